"""`forebuy.forecast` against plain rules and LightGBM, on sales that none of them has seen.

At six dates in a panel's last quarter, each method gets the earlier rows and forecasts the next
four periods at the prices really charged. The loss is the pinball loss at the 50%, 80% and 95%
quantiles, scaled by each series' earlier mean, as a ratio to that of `recent`, the mean of the last
eight periods. The bias is the forecast means over the sales, less 1. A series is behind if its loss
is above that of `recent`. Only every second series is raced: the half that was set aside.
[The evidence](evidence.md#the-data) describes the panels and
the peers.

`python -m bench.forecast SALES.csv week` races a panel of your own. It needs `item`, `date` and
`quantity`, and may have `store`, `price`, `cost` and controls. Its `cover80` and `cover95` are the
shares of periods whose sales were at or below those quantiles.
"""

import sys
import time
import warnings
from functools import partial

import numpy as np
import pandas as pd

import forebuy
from bench.measure import SHARED, Measurement, paper_seconds, seconds

TITLE = "Forecasts"
QUANTILES = (0.5, 0.8, 0.95)
COLUMNS = ["mean", *(f"q{q}" for q in QUANTILES)]
KNOWN = {"item", "store", "date", "quantity", "price", "cost"}


def keys(frame):
    return [key for key in ("item", "store") if key in frame]


def controls(frame):
    return [column for column in frame if column not in KNOWN]


def each_series(rule):
    def method(past, future, period):
        history = dict(list(past.groupby(keys(past))))
        parts = [
            pd.DataFrame(dict(zip(COLUMNS, rule(history[name], rows), strict=True)), rows.index)
            for name, rows in future.groupby(keys(future))
        ]
        return pd.concat(parts).loc[future.index]

    return method


@each_series
def recent(past, future):
    """The mean of the last eight periods, with that rule's own past errors."""
    level = past.quantity.rolling(8, min_periods=1).mean()
    errors = (past.quantity - level.shift()).dropna()
    return level.iloc[-1], *np.maximum(level.iloc[-1] + errors.quantile(QUANTILES), 0)


@each_series
def regression(past, future):
    """Log sales on log price and the controls; with no price, the last 24 periods as they fell."""
    if "price" not in past:
        return past.quantity.tail(24).mean(), *past.quantity.tail(24).quantile(QUANTILES)

    def design(rows):
        return np.column_stack([np.ones(len(rows)), np.log(rows.price), rows[controls(past)]])

    sales = np.log(np.maximum(past.quantity, 0.5))
    slopes = np.linalg.lstsq(design(past), sales)[0]
    factors, usual = np.exp(sales - design(past) @ slopes), np.exp(design(future) @ slopes)
    return usual * factors.mean(), *(usual * factors.quantile(q) for q in QUANTILES)


def lightgbm(past, future, period):
    """One model for all series, on each one's recent levels, relative price and controls."""
    import lightgbm as lgb

    rows = pd.concat([past, future], ignore_index=True)
    series = rows.groupby(keys(rows)).ngroup()
    scale = np.maximum(rows.quantity.groupby(series).transform("mean"), 0.1)
    sales, features = rows.quantity / scale, rows[controls(past)].copy()

    def before(column, window, how):
        rolled = column.groupby(series).transform(
            lambda x: x.shift(2).rolling(window, min_periods=1).agg(how)
        )
        return rolled.mask(rows.quantity.isna() & rows.quantity.groupby(series).shift(2).isna())

    for window, how in ((4, "mean"), (13, "mean"), (13, "median"), (52, "mean"), (26, "std")):
        features[f"{how}{window}"] = before(sales, window, how).groupby(series).ffill()
    features["scale"] = scale
    if "price" in rows:
        features["item"] = rows["item"].astype("category")
        features["price"] = rows.price / rows.price.groupby(series).transform("mean")
        for window in (4, 13):
            usual = before(rows.price, window, "mean").groupby(series).ffill()
            features[f"price{window}"] = rows.price / usual
    known = rows.quantity.notna()
    goals = [{"objective": "tweedie"}, *({"objective": "quantile", "alpha": q} for q in QUANTILES)]
    settings = {"learning_rate": 0.05, "num_leaves": 15, "verbose": -1, "num_threads": 1}
    found = [
        lgb.train(settings | goal, lgb.Dataset(features[known], sales[known]), 200)
        .predict(features[~known])
        .clip(0)
        * scale[~known].to_numpy()
        for goal in goals
    ]
    return pd.DataFrame(dict(zip(COLUMNS, found, strict=True)))


def ours(past, future, period):
    return forebuy.forecast(past, future, period, quantiles=QUANTILES, controls=controls(past))


def _groups(past, test):
    """Which rows are of the nearest and the furthest period, and at a tenth off the usual price."""
    groups = {"near": test.date == test.date.min(), "far": test.date == test.date.max()}
    if "price" in past:
        usual = test.join(past.groupby(keys(past)).price.median().rename("usual"), keys(past)).usual
        groups |= {"promoted": test.price < 0.9 * usual, "quiet": test.price >= 0.9 * usual}
    return pd.DataFrame(groups)


def race(sales, period, methods):
    dates = np.sort(sales.date.unique())
    starts = np.linspace(0.75 * len(dates), len(dates) - 4, 6).astype(int)
    scored = {name: [] for name in methods}
    spent, series, groups = dict.fromkeys(methods, 0.0), [], []
    sales = sales.set_axis(sales.groupby(keys(sales)).ngroup().rename("series"))
    for start in starts:
        past = sales[sales.date < dates[start]].reset_index(drop=True)
        seen = past.groupby(keys(past)).quantity.agg(["mean", "size"]).query("size >= 16")
        test = sales[sales.date.isin(dates[start : start + 4])].join(seen, keys(past), how="inner")
        series += list(test.index)
        test = test.reset_index(drop=True)
        scale, sold = np.maximum(test["mean"].to_numpy(), 0.1), test.quantity.to_numpy()
        future = test.drop(columns=["quantity", "mean", "size"])
        groups.append(_groups(past, test))
        for name, method in methods.items():
            began = time.process_time()
            found = method(past.copy(), future.copy(), period)[COLUMNS].to_numpy(float)
            spent[name] += time.process_time() - began
            scored[name].append(np.column_stack([sold, found]) / scale[:, None])
    results, by_series, groups = {}, {}, pd.concat(groups)
    for name, parts in scored.items():
        sold, mean, *bounds = np.concatenate(parts).T
        over = sold - np.array(bounds)
        level = np.array(QUANTILES)[:, None]
        losses = np.maximum(level * over, (level - 1) * over).mean(axis=0)
        by_series[name] = pd.Series(losses).groupby(series).sum()
        results[name] = {
            "loss": losses.mean(),
            "behind": (by_series[name] > by_series["recent"]).mean(),
            "cover80": (over[1] <= 1e-9).mean(),
            "cover95": (over[2] <= 1e-9).mean(),
            "bias": mean.sum() / sold.sum() - 1,
            "seconds": spent[name],
            **{group: (over[2] <= 1e-9)[rows].mean() for group, rows in groups.items()},
        }
    unit = results["recent"]["loss"]
    return {
        name: {key: round(float(x / unit if key == "loss" else x), 3) for key, x in row.items()}
        for name, row in results.items()
    }


METHODS = {"recent": recent, "regression": regression, "lightgbm": lightgbm, "forebuy": ours}
PANELS = {
    "panels/orange-juice": "week",
    "panels/cheese": "week",
    "panels/car-parts": "month",
    "races/giftware": "week",
    "races/retail": "week",
    "races/bakery": "day",
}
GROUPS = ("near", "far", "promoted", "quiet")


def drifting(items):
    """Invented weekly sales, whose levels walk by 6% a week under noise of 12%."""
    rng, shape = np.random.default_rng(0), (110, items)
    logs = rng.normal(0, 0.06, shape).cumsum(axis=0) + rng.normal(0, 0.12, shape)
    dates = pd.date_range("2020-01-06", periods=110, freq="7D", name="date")
    table = pd.DataFrame(rng.poisson(200 * np.exp(logs)), dates)
    return table.melt(var_name="item", value_name="quantity", ignore_index=False).reset_index()


def panels():
    for name, period in PANELS.items():
        if not (file := SHARED / "data" / f"{name}.csv").exists():
            print(f"  skipped: there is no {file}")
            continue
        sales = pd.read_csv(file, parse_dates=["date"], dtype={"item": str, "store": str})
        sales = sales.drop(columns="in_stock", errors="ignore").dropna(subset="quantity")
        aside = sales[sales.groupby(keys(sales)).ngroup() % 2 == 1]
        yield file.stem, aside.sort_values("date", kind="stable"), period
    yield "drifting", drifting(80), "week"


def run():
    warnings.filterwarnings("ignore", "Series with too few sales")
    for name, sales, period in panels():
        found = race(sales, period, METHODS)
        own = found.pop("forebuy")
        for peer, row in found.items():
            yield Measurement(f"{name}: loss of {peer}", row["loss"])
        best = min(row["loss"] for row in found.values())
        yield Measurement(f"{name}: loss of forebuy", own["loss"], at_most=best)
        for group in filter(own.__contains__, GROUPS):
            # Whole numbers force a count's quantile above its share.
            most = 97 if sales.quantity.median() > 20 else None
            held = 100 * own[group]
            yield Measurement(f"{name}: at or below its 95% quantile, {group}", held, "%", most, 92)
        yield Measurement(f"{name}: its bias", 100 * own["bias"], "%")
        yield Measurement(f"{name}: series behind the last eight periods", 100 * own["behind"], "%")
    sales = drifting(1000)
    is_past = sales.date < sales.date.max() - pd.Timedelta(weeks=3)
    drawn = partial(forebuy.DefaultForecaster().sample, sales[is_past], sales[~is_past], 256, 0)
    each = seconds(drawn, 1, warm_up=False) / 1000 / paper_seconds()
    yield Measurement("a series of 1,000, fitted and drawn, over the paper's case", each, at_most=2)


if __name__ == "__main__":
    table = pd.read_csv(sys.argv[1], parse_dates=["date"], dtype={"item": str, "store": str})
    print(pd.DataFrame(race(table.sort_values("date", kind="stable"), sys.argv[2], METHODS)).T)

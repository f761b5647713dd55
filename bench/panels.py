"""Every series of two public panels through a catalogue, from its sales to its plan.

[The evidence](evidence.md#the-data) describes them. Orange juice has a free price and a
fitted cost. Each weekly series is also fitted beforehand and solved alone, at a single plan's
tighter tolerance. Cheese has no costs, so it gets 70% of its usual price.
"""

import statistics
import time

import pandas as pd

import forebuy
from bench.fitted import scaled
from bench.measure import REFERENCE, SHARED, Measurement, paper_seconds, seconds
from forebuy.scenario import build_scenario

TITLE = "Real panels"
FOLDER = SHARED / "data" / "panels"
HALF_A_YEAR = {
    "period": "week",
    "horizon": 26,
    "stock": {"holding_rate": 0.0023, "shortage_rate": 0.25},
}


def panel(name):
    """The panel's sales, or None with the reason."""
    if not (file := FOLDER / f"{name}.csv").exists():
        print(f"  skipped: there is no {file}")
        return None
    sales = pd.read_csv(file, parse_dates=["date"], dtype={"item": str, "store": str})
    return sales.sort_values("date", kind="stable")


def _orange_juice(sales):
    """Each brand in each shop, with its own costs, promotions and a free price."""
    series = sales[["item", "store"]].drop_duplicates()
    rows = {"item": series["item"], "where": "store=" + series.store}
    items = {f"{table}.{key}": rows[key] for table in ("cost", "demand") for key in rows}
    base = HALF_A_YEAR | {
        "cost": {"history": "sales", "column": "cost"},
        "demand": {"history": "sales", "controls": ["deal", "feature"]},
    }
    return base, pd.DataFrame({"item": series["item"] + " " + series.store, **items})


def _car_parts(sales):
    base = {
        "period": "month",
        "horizon": 12,
        "cost": {"model": "constant", "level": 10},
        "demand": {"history": "sales"},
        "stock": {"holding_rate": 0.01, "shortage_rate": 0.25},
    }
    return base, sales[["item"]].drop_duplicates()


def planned(name, sales):
    """The catalogue of a panel, and the processor time of one item."""
    base, items = {"orange-juice": _orange_juice, "car-parts": _car_parts}[name](sales)
    base |= {"annual_interest": 0.06}
    forebuy.plan_catalogue(base, items[:2], data={"sales": sales}, workers=1)  # compiles
    start = time.process_time()
    plans = forebuy.plan_catalogue(base, items, data={"sales": sales}, workers=1)
    return plans, (time.process_time() - start) / len(items)


def _problem(series):
    """A weekly series' fitted problem, over half a year."""
    series = series.drop(columns=["item", "store"], errors="ignore")
    controls = [name for name in series if name not in ("date", "quantity", "price", "cost")]
    cost = {"model": "constant", "level": round(0.7 * series["price"].median(), 2)}
    tables = HALF_A_YEAR | {
        "annual_interest": 0.06,
        "cost": {"history": "sales", "column": "cost"} if "cost" in series else cost,
        "demand": {"history": "sales", "controls": controls, "no_curve": "fixed"},
    }
    return build_scenario(tables, lambda _: series).problem


def _solved_alone(name, sales):
    times, missed = [], 0
    for _, series in sales.groupby([key for key in ("item", "store") if key in sales]):
        problem, start = _problem(series), time.perf_counter()
        policy = forebuy.solve(problem)
        missed += not (policy.expected_profit and policy.converged)
        times.append((time.perf_counter() - start) / paper_seconds())
    label, median = f"{name}: a solve over the paper's case", statistics.median(times)
    yield Measurement(f"{label}: median", median, at_most=scaled(7))
    yield Measurement(f"{label}: worst", max(times), at_most=scaled(30))
    slow = sum(each > scaled(30) for each in times)
    yield Measurement(f"{name}: of {len(times)} solves, above that limit", slow, "")
    yield Measurement(f"{name}: solves that missed the tolerance", missed, "", 0)


def run():
    paper = forebuy.load(REFERENCE / "core-paper.toml")
    for name in ("orange-juice", "car-parts"):
        if (sales := panel(name)) is None:
            continue
        plans, each = planned(name, sales)
        unit = seconds(lambda: forebuy.solve(paper), 21)
        yield Measurement(f"{name}: items that failed", (plans.error != "").sum(), "", 0)
        yield Measurement(f"{name}: missed tolerances", (~plans.converged).sum(), "", 0)
        yield Measurement(f"{name}: an item over the paper's case", each / unit, at_most=40)
    for name in ("orange-juice", "cheese"):
        if (sales := panel(name)) is not None:
            yield from _solved_alone(name, sales)

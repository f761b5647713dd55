"""Rerun the study in docs/evidence.md on files of month-end spot and futures prices.

python scripts/cover_study.py wti.csv heating-oil.csv natgas.csv --expires-early natgas

Each file has the columns date, spot and f1 to f4, a row for each month's last trading day.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import forebuy
from forebuy.files.tables import read_table
from forebuy.messages.figures import percent
from forebuy.scenario import Scenario, build_scenario

WARM_UP = 36
MONTHS = 3
NEED = 100.0
TOLERANCE = 1e-3
CAUTIONS = {"advice, caution 0": 0.0, "advice, caution 0.5": 0.5}
RESAMPLES = 2000


def read_prices(path: Path) -> pd.DataFrame:
    """The spot price and the first four futures, by date."""
    table = read_table(path)
    columns = {name: table.numbers(name).to_numpy() for name in ("spot", "f1", "f2", "f3", "f4")}
    return pd.DataFrame(columns, pd.DatetimeIndex(table.dates()))


def scenario_on(past: pd.DataFrame, quotes: np.ndarray) -> Scenario:
    """A buyer with a certain need in each of the next months, who knows only the `past`."""
    today = past.index[-1]
    months = [str(today.to_period("M") + ahead) for ahead in range(1, MONTHS + 1)]
    files = {
        "history": past.spot.rename_axis("date").reset_index(),
        "quotes": pd.DataFrame(
            {"month": ["cash", *months], "price": [past.spot.iloc[-1], *quotes]}
        ),
    }
    tables = {
        "period": "month",
        "horizon": MONTHS + 1,
        "annual_interest": 0.06,
        "now": {"date": today.date()},
        "cost": {"history": "history", "quotes": "quotes"},
        "demand": {"curve": "fixed", "mean": [0, *[NEED] * MONTHS]},
        "stock": {"holding_rate": 0.01, "shortage_rate": 10},
    }
    return build_scenario(tables, files.__getitem__)


def bill_of(study: forebuy.ContractStudy, spot: np.ndarray) -> float:
    """What the advised schedule, and the plan around it, came to at the real `spot` prices."""
    fixed = study.best_free.quantities
    problem = study.problem.replace(contract={"quantity": fixed, "unit_cost": study.unit_costs})
    policy, stock, bill = forebuy.solve(problem, TOLERANCE), 0.0, 0.0
    for month, cost in enumerate(spot):
        order = policy.decide(stock, cost, month).spot_order
        stock = max(stock + fixed[month] + order - NEED * (month > 0), 0.0)
        paid = order * cost + problem.contract_payment(month)
        bill += problem.discount_factor**month * (paid + stock * problem.stock.holding(cost, month))
    return float(bill)


def quarters(prices: pd.DataFrame, expires_early: bool) -> Iterator[dict[str, float]]:
    """At each quarter's end: what each way to buy then paid over the next, and two budgets."""
    months, columns = prices.index.to_period("M"), ["f2", "f3", "f4"]
    columns = ["f1", "f2", "f3"] if expires_early else columns
    for at in range(WARM_UP, len(prices) - MONTHS):
        past, spot = prices.iloc[: at + 1], prices.spot.to_numpy()[at : at + MONTHS + 1]
        if months[at].month % MONTHS or months[at + MONTHS] != months[at] + MONTHS:
            continue
        quotes = past[columns].iloc[-1].to_numpy()
        scenario = scenario_on(past, quotes)
        units = NEED * scenario.problem.discount_factor ** np.arange(1, MONTHS + 1)
        row = {
            "year": months[at + 1].year,
            "quarter's budget": units.sum() * spot[0],
            "year's budget": units.sum() * past.spot[past.index.month == 12].iloc[-1],
            "never": units @ spot[1:],
            "always": units @ quotes,
        }
        for name, caution in CAUTIONS.items():
            study = forebuy.contract(scenario, caution=caution, tolerance=TOLERANCE)
            row[name] = bill_of(study, spot)
            row[f"{name} fixes"] = study.best_free.quantities.sum() / NEED / MONTHS
        yield row


def with_interval(sums: pd.DataFrame, figure: Callable[[np.ndarray], np.ndarray]) -> str:
    """`figure` of the columns' totals, and its 95% interval from drawing whole years again."""
    draws = np.random.default_rng(0).integers(len(sums), size=(RESAMPLES, len(sums)))
    low, high = np.quantile(figure(sums.to_numpy()[draws].sum(axis=1).T), [0.025, 0.975])
    shares = [percent(float(each), 1, True) for each in (figure(sums.sum().to_numpy()), low, high)]
    return f"{shares[0]} ({shares[1]} to {shares[2]})"


def report(name: str, rows: pd.DataFrame) -> None:
    """Each way's saving and its cut in surprise, against never covering."""

    def by_year(way: str, each: Callable[[pd.Series], pd.Series]) -> pd.DataFrame:
        return rows[[way, "never"]].apply(each).groupby(rows.year.to_numpy()).sum()

    for way in ("always", *CAUTIONS):
        bills = by_year(way, lambda bill: bill / rows["usual bill"])
        cells = [with_interval(bills, lambda total: 1 - total[0] / total[1])]
        for budget in ("quarter's budget", "year's budget"):
            squares = by_year(way, lambda bill, budget=budget: (bill / rows[budget] - 1) ** 2)
            cells.append(with_interval(squares, lambda total: 1 - np.sqrt(total[0] / total[1])))
        fixed = percent(float(np.mean(rows.get(f"{way} fixes", 1.0))), 0)
        print(" | ".join([name, str(len(rows)), way, fixed, *cells]), flush=True)
    surprises = (
        percent(float(np.sqrt(np.mean((rows.never / rows[budget] - 1) ** 2))))
        for budget in ("quarter's budget", "year's budget")
    )
    print(f"{name} | {len(rows)} | never | 0% | | surprise {' | surprise '.join(surprises)}")


def main(arguments: list[str]) -> None:
    """Run the study on the files that `arguments` name."""
    parser = argparse.ArgumentParser(description="Walk the advice on cover through real futures.")
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument(
        "--expires-early",
        action="append",
        default=[],
        metavar="NAME",
        help="a file's name without its ending, in which next month is priced by f1 and not f2",
    )
    asked, found = parser.parse_args(arguments), []
    print("series | quarters | way | fixed | saving | cut, quarter's budget | cut, year's budget")
    try:
        for path in asked.files:
            rows = pd.DataFrame(quarters(read_prices(path), path.stem in asked.expires_early))
            if rows.empty:
                parser.exit(2, f"Error: {path} needs over {WARM_UP + MONTHS} months.\n")
            # Each series then counts alike when they are pooled.
            rows["usual bill"] = rows.never.mean()
            report(path.stem, rows)
            found.append(rows)
    except forebuy.ForebuyError as error:
        parser.exit(2, f"Error: {error}\n")
    report("all", pd.concat(found, ignore_index=True))


if __name__ == "__main__":
    main(sys.argv[1:])

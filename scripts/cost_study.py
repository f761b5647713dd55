"""Rerun the studies in docs/evidence.md on files that you have downloaded.

python scripts/cost_study.py pink-sheet CMO-Historical-Data-Monthly.xlsx [--window 120]
python scripts/cost_study.py traded natgas.csv wti.csv [--column spot]
python scripts/cost_study.py energy wti-daily.csv wti-weekly.csv
python scripts/cost_study.py reverting
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from forebuy.errors import ForebuyError, InputError
from forebuy.files.tables import ReadOptions, read_table
from forebuy.messages.figures import percent
from forebuy.model import PERIODS_PER_YEAR
from forebuy.periods import natural_period
from forebuy.scenario import Scenario, build_scenario
from forebuy.scenario.series import read_series
from forebuy.studies.backtest import backtest

FIRST_MONTH = "1980-01-01"
INTEREST = 0.06
MONTHLY_HOLDING_RATE = 0.01


def scenario_for(costs: pd.Series, **tables: object) -> Scenario:
    """A scenario whose cost history is `costs`."""
    history = pd.DataFrame({"date": costs.index, "cost": costs.to_numpy()})
    common = {"annual_interest": INTEREST, "cost": {"history": "costs"}}
    return build_scenario(common | tables, lambda _: history)


def manufacturer(costs: pd.Series) -> Scenario:
    """A certain need each month, bought on spot, and a shortage too dear to use."""
    stock = {"holding_rate": MONTHLY_HOLDING_RATE, "shortage_rate": 10}
    demand = {"curve": "fixed", "mean": 100}
    return scenario_for(costs, period="month", horizon=12, demand=demand, stock=stock)


def distributor(costs: pd.Series) -> Scenario:
    """An invented seller with a pre-order discount, whose margins suit the average cost."""
    period, level = natural_period(costs.index), float(costs.mean())
    if period not in ("day", "week"):
        raise InputError("this is not a daily or weekly series", "Give one that is.")
    share_of_month = 12 / PERIODS_PER_YEAR[period]
    return scenario_for(
        costs,
        period=period,
        horizon=26,
        demand={
            "curve": "linear",
            "intercept": 2000,
            "slope": 1000 / (0.15 * level),
            "pass_through": 1.0,
            "noise": {"sd": 120},
        },
        price={"min_margin": 0.05 * level, "max_margin": 0.25 * level},
        stock={"holding_rate": MONTHLY_HOLDING_RATE * share_of_month, "shortage_cost": 0.1 * level},
        forward={"cost_ratio": {"day": 0.998, "week": 0.99}[period]},
    )


def complete_series(path: Path) -> Iterator[tuple[str, pd.Series]]:
    """The Pink Sheet's series that have a price in every month from 1980 on."""
    table = read_table(path, ReadOptions(sheet="Monthly Prices"))
    dates = table.dates()
    for name in table.columns[1:]:
        costs = pd.Series(table.numbers(name).to_numpy(), pd.DatetimeIndex(dates))
        costs = costs[costs.index >= FIRST_MONTH]
        if (costs > 0).all():
            yield name, costs


def month_ends(paths: list[Path], column: str | None) -> Iterator[tuple[str, pd.Series]]:
    """Each file's prices. The fit takes the last of each month."""
    return ((path.stem, read_series(path, column).values) for path in paths)


def timing(series: Iterable[tuple[str, pd.Series]], window: int | None) -> None:
    """Each series' savings on buying as needed, then their spread."""
    savings = []
    print("series | savings | told from zero | hindsight")
    for name, costs in series:
        result = backtest(manufacturer(costs), window=window)
        gain, as_needed = result.gains["as_needed"], result.policies["as_needed"]
        best = (result.policies["hindsight"].profit - as_needed.profit) / as_needed.purchase_cost
        print_row(name, gain.share, "yes" if gain.is_clear else "no", best)
        savings.append(gain.share)
    print("\nseries | median | mean | worst | best")
    print_row(f"all ({len(savings)})", *pd.Series(savings).agg(["median", "mean", "min", "max"]))


def energy(paths: list[Path]) -> None:
    """The gain and its sources, as shares of the purchases of buying as needed."""
    print(
        "series | periods | gain | low | high | pricing | discount | timing | over pre-ordering"
        " | over a markup"
    )
    for path in paths:
        scenario = distributor(read_series(path).values)
        result = backtest(scenario, refit_every={"day": 28, "week": 4}[scenario.problem.period])
        gain = result.gains["as_needed"]
        others = (result.gains[name].total for name in ("always_preorder", "fixed_markup"))
        figures = gain.total, gain.low, gain.high, gain.pricing, gain.discount, gain.timing
        purchases = result.policies["as_needed"].purchase_cost
        shares = (figure / purchases for figure in (*figures, *others))
        print_row(path.stem, f"{result.to_dict()['periods']:,}", *shares)


def reverting(histories: int) -> None:
    """What `auto` earns on simulated costs that really revert, beside the true model."""
    truth = {"cost.reversion": 0.2, "cost.volatility": 0.1, "cost.long_run": 50}
    months, earned = pd.date_range("1980-01", periods=480, freq="MS"), np.zeros(2)
    for seed in range(histories):
        logs = np.random.default_rng(seed).normal(-(0.1**2) / 2, 0.1, len(months))
        for month in range(1, len(months)):
            logs[month] += 0.8 * logs[month - 1]
        scenario = manufacturer(pd.Series(50 * np.exp(logs), months))
        for at, each in enumerate((scenario, scenario.with_values(truth))):
            earned[at] += backtest(each, start=240, refit_every=3).gains["as_needed"].total
    print(f"auto earns {percent(earned[0] / earned[1], 0)} of the true model's gain")


def print_row(*cells: str | float) -> None:
    """One line of a table, with shares as percentages."""
    texts = (cell if isinstance(cell, str) else percent(cell, 2, signed=True) for cell in cells)
    print(" | ".join(texts), flush=True)


def main(arguments: list[str]) -> None:
    """Run the study that `arguments` name."""
    parser = argparse.ArgumentParser(description="Rerun a study of the cost fit.")
    studies = parser.add_subparsers(dest="study", required=True)
    monthly = studies.add_parser("pink-sheet", help="the World Bank's monthly prices")
    monthly.add_argument("file", type=Path)
    traded = studies.add_parser("traded", help="single days' prices, one series a file")
    traded.add_argument("files", type=Path, nargs="+")
    traded.add_argument("--column", help="the column of prices")
    for study in (monthly, traded):
        study.add_argument("--window", type=int, help="fit to this many months, not to all")
    fuels = studies.add_parser("energy", help="daily or weekly prices, one series a file")
    fuels.add_argument("files", type=Path, nargs="+")
    simulated = studies.add_parser("reverting", help="simulated costs that really revert")
    simulated.add_argument("--histories", type=int, default=8)
    asked = parser.parse_args(arguments)
    try:
        if asked.study == "energy":
            energy(asked.files)
        elif asked.study == "reverting":
            reverting(asked.histories)
        elif asked.study == "traded":
            timing(month_ends(asked.files, asked.column), asked.window)
        else:
            timing(complete_series(asked.file), asked.window)
    except ForebuyError as error:
        parser.exit(2, f"Error: {error}\n")


if __name__ == "__main__":
    main(sys.argv[1:])

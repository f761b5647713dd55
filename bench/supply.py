"""What lead times, price breaks, a service target and sticky prices add to the time of a solve.

A group of cases against the paper's case is given by its median.

`compare`, `contract` and the plan's report solve many times over. The
slowest is `contract` with a service target or near-best orders. A wider `--tolerance` shortens
them.
"""

import statistics
from collections.abc import Iterator

import forebuy
from bench.fitted import fitted_cases
from bench.measure import REFERENCE, Measurement, in_papers, solving, times_as_long

TITLE = "Lead times and terms"
BREAKS = [{"quantity": 60, "discount": 0.02}, {"quantity": 120, "discount": 0.05}]
TARGET = {"stock.shortage_cost": None, "stock.fill_rate": 0.98}
LADDER = {"price.min": 7.0, "price.max": 10.8}
STICKY = {"price.step": 0.2, "price.change_cost": 5, "now.price": 9.0}


def _cases(kind: str) -> list[forebuy.Problem]:
    return [forebuy.load(file) for file in sorted((REFERENCE / "supply").glob(f"{kind}-*.toml"))]


def _ratio(problem: forebuy.Problem, other: forebuy.Problem) -> float:
    return times_as_long(solving(problem), solving(other))


def _at_once(problem: forebuy.Problem) -> forebuy.Problem:
    changes = {"spot.lead_time": 0, "now.on_order": None}
    return problem.with_values(changes | ({"forward.lead_time": 1} if problem.forward else {}))


def run() -> Iterator[Measurement]:
    worst = max(_ratio(problem, _at_once(problem)) for problem in _cases("exact"))
    yield Measurement("an exact lead time / none: worst", worst, at_most=3)
    base = forebuy.load(REFERENCE / "core-base.toml")
    ranged, breaks = base.with_values(LADDER), base.with_values({"spot.price_breaks": BREAKS})
    yield Measurement("with two price breaks / without", _ratio(breaks, base), at_most=3)
    yield Measurement(
        "with a fill rate / without", _ratio(base.with_values(TARGET), base), at_most=6
    )
    sticky = _ratio(ranged.with_values(STICKY), ranged)
    yield Measurement("with 20 sticky prices / without", sticky, at_most=20)

    near = _cases("near")
    solving(near[0])()
    groups = {"the near-best cases": near}
    for lead_time in (2, 8):
        changes = {"spot.lead_time": lead_time, "stock.shortage": "lost"}
        fitted = [problem.with_values(changes) for problem, _, _ in fitted_cases()]
        groups[f"fitted items, lost sales, lead time {lead_time}"] = fitted
    for name, problems in groups.items():
        if problems:
            median = statistics.median(map(in_papers, problems))
            yield Measurement(f"{name} / the paper's case", median, at_most=150)
    fresh = base.with_values({"forward": None, "stock.shelf_life": 3, "spot.lead_time": 1})
    yield Measurement("a shelf life and a price / the paper's case", in_papers(fresh), at_most=1000)
    lost = base.with_values({"forward": None, "stock.shortage": "lost", "horizon": 60})
    short, long = (lost.with_values({"spot.lead_time": periods}) for periods in (3, 24))
    growth = times_as_long(solving(long), solving(short), 1)
    yield Measurement("near-best with eight times the lead time", growth, at_most=8)

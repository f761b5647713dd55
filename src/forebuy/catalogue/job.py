"""What a worker does: plan an item from a job that carries all of its data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from forebuy.errors import ForebuyError
from forebuy.fit.demand.priors import NO_PRIORS, Priors
from forebuy.model import Problem, set_dotted
from forebuy.scenario import FitCache, Scenario, build_scenario
from forebuy.scenario.demand import demand_from_history
from forebuy.scenario.fits import OpenFile
from forebuy.studies.plan import plan

if TYPE_CHECKING:
    from forebuy.files.sales import SalesRows
    from forebuy.files.tables import Source
    from forebuy.fit.cost import CostFit
    from forebuy.fit.demand import DemandFit
    from forebuy.scenario.series import Reading

Outcome: TypeAlias = dict[str, Any] | ForebuyError
"""The object that `plan --json` prints, or why there is none."""

Deliver: TypeAlias = Callable[[Iterable[tuple[int, Outcome]]], None]
"""Takes the outcomes of finished jobs, each after its item's index."""

_PRICES = "the price history"


@dataclass(frozen=True, eq=False)
class Job:
    """The item at `index`. Jobs that travel together send what they share only once.

    `answer` gives the outcome, where another is wanted than that of `plan --json`.
    """

    index: int
    base: Mapping[str, Any]
    changes: Mapping[str, Any]
    tolerance: float
    files: Mapping[str, Source] = field(default_factory=dict)
    sales: SalesRows | None = None
    priors: Priors = NO_PRIORS
    cost_fit: tuple[Reading, CostFit] | None = None
    answer: Callable[[Job], dict[str, Any]] | None = None


def plan_batch(jobs: Sequence[Job]) -> list[tuple[int, Outcome]]:
    """Each job's outcome. No item's failure stops another."""
    return [(job.index, _outcome(job)) for job in jobs]


def as_failure(error: Exception) -> ForebuyError:
    """`error` as a message that is safe to send between processes."""
    if isinstance(error, ForebuyError):
        return type(error)(*error.args)
    if isinstance(error, MemoryError):
        return ForebuyError("There was not enough memory. Use fewer workers or a wider tolerance.")
    return ForebuyError(
        f"Forebuy failed on this item ({type(error).__name__}: {error}). Please report it."
    )


def _outcome(job: Job) -> Outcome:
    try:
        if job.answer:
            return job.answer(job)
        return plan(scenario_of(job), tolerance=job.tolerance).to_dict()
    except Exception as error:
        return as_failure(error)


def scenario_of(job: Job) -> Scenario | Problem:
    """The job's tables, with their histories fitted."""
    tables = set_dotted(job.base, job.changes)
    if isinstance(forward := tables.get("forward"), Mapping) and callable(forward.get("price")):
        return Problem(**tables)  # A scenario's tables cannot hold a function.
    # The sales are not among the files, and the scenario asks for them only to list its inputs.
    open_file: Any = job.files.get
    return build_scenario(tables, open_file, cache=_Prepared(job))


class _Prepared(FitCache):
    """Takes up what the caller has already read or fitted for a job."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job

    def cost(self, *asked: Any) -> tuple[Reading, CostFit]:
        return self._job.cost_fit or super().cost(*asked)

    def demand(self, table: Mapping[str, Any], open_file: OpenFile, *asked: Any) -> DemandFit:
        sources: dict[str, Any] = {table["history"]: self._job.sales}
        # One item without a curve is no reason to leave it unbought.
        table = {"no_curve": "fixed", **table}
        if "price_history" in table:
            # One workbook may hold both, so the file's name cannot tell the prices from the sales.
            sources[_PRICES] = open_file(table["price_history"])
            table = {**table, "price_history": _PRICES}
        period, horizon, costs = asked
        values = costs and costs.values
        return demand_from_history(
            table, sources.__getitem__, period, horizon, values, self._job.priors
        )

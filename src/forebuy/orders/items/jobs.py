"""The catalogue's jobs for the lines of a list, and where their answers are kept."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from forebuy.catalogue.base import Base
from forebuy.catalogue.items import Items
from forebuy.catalogue.job import Job
from forebuy.catalogue.jobs import Jobs
from forebuy.errors import ForebuyError, InputError
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.lines import Line
from forebuy.orders.items.advice import Advice, advise
from forebuy.orders.items.scenario import item_scenario
from forebuy.scenario import Scenario


class OrderJobs(Jobs):
    """Job k is for the line `planned[k]`. Lines with a fault or with no sales have none."""

    def __init__(self, exports: Exports, tolerance: float) -> None:
        self._history, settings = exports.history, exports.settings
        self.sales_period = exports.history.period
        self.advise = partial(advise, self.sales_period, settings.is_target_assumed)
        self.planned = [
            at for at, line in enumerate(exports.lines) if line.has_sales and not line.stock.fault
        ]
        self._terms = exports.terms
        self._lines = lines = [exports.lines[at] for at in self.planned]
        changes = [_changes(line, exports) for line in lines]
        keys = sorted({key for each in changes for key in each}, key=lambda k: (k.count("."), k))
        values = {key: [each.get(key, "") for each in changes] for key in keys}
        codes, rows = [line.item for line in lines], [line.stock.row for line in lines]
        items = Items(exports.taken["stock"].file, codes, rows, values, ())
        base = Base({**settings.base.tables, "demand": self._history.fitting}, settings.base.file)
        super().__init__(base, items, tolerance, {})

    def common_key(self) -> str:
        return super().common_key() + repr(self.advise.args)

    def admit(self, index: int, common_key: str) -> str:
        return super().admit(index, common_key + "+" * self._may_top_up(index))

    def placed(self, index: int, error: ForebuyError) -> ForebuyError:
        """A stock sheet's columns are no keys, so an error about its figures names none."""
        if not isinstance(error, InputError) or error.file:
            return error
        if error.key.partition(".")[0] != "now" and error.key not in self.items.values:
            return error
        cause = f"{error.key.rpartition('.')[2].replace('_', ' ')}: {error.cause}"
        return InputError(cause, error.remedy, f"row {self.items.rows[index]}", self.items.name)

    def _without_fit(self, index: int) -> Job:
        line = self._lines[index]
        sales, priors = self._history.lent(line.sold_as, line.shop)
        answer = partial(self.advise, may_top_up=self._may_top_up(index))
        return replace(super()._without_fit(index), sales=sales, priors=priors, answer=answer)

    def _may_top_up(self, index: int) -> bool:
        """Valuing larger orders takes another solve, which only a threshold calls for."""
        terms = self._terms.get(self._lines[index].supplier.casefold())
        return bool(terms and (terms.minimum or terms.free_from))


def _changes(line: Line, exports: Exports) -> dict[str, Any]:
    """The line's own figures, and what the sales plan for it."""
    history, settings = exports.history, exports.settings
    changes = line.changes(settings, exports.date)
    if history.period != settings.period or not isinstance(horizon := changes["horizon"], int):
        return changes
    controls, prices = history.plan(line.sold_as, line.shop, horizon)
    if controls:
        changes["demand.controls"] = history.fitting["controls"] | controls
    if prices and line.price and not settings.base.tables.get("price"):
        changes["price"] = {"fixed": [prices.get(period, line.price) for period in range(horizon)]}
    return changes


class Answers:
    """Each line's advice or the reason why it has none, by the line's place in the list."""

    def __init__(self, jobs: OrderJobs) -> None:
        self._jobs = jobs
        self.advice: dict[int, Advice] = {}
        self.errors: dict[int, str] = {}

    def put(self, index: int, row: Mapping[str, Any]) -> None:
        """Keep a job's answer."""
        self.advice[self._jobs.planned[index]] = Advice(**row)

    def fail(self, index: int, message: str) -> None:
        """Keep a job's failure."""
        self.errors[self._jobs.planned[index]] = message

    def again(self, place: int, quantity: float) -> Advice:
        """A line's advice with one more quantity tried."""
        return Advice(**self._jobs.advise(self._job(place), [quantity]))

    def scenario(self, place: int) -> Scenario:
        """What a line was planned as."""
        return item_scenario(self._jobs.sales_period, self._job(place))[0]

    def _job(self, place: int) -> Job:
        return self._jobs.make(self._jobs.planned.index(place))

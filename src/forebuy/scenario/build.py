"""From a scenario's tables to the problem that they describe."""

from __future__ import annotations

import datetime
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from forebuy.errors import InputError
from forebuy.files.toml import MAX_BYTES, parse_toml, read_start
from forebuy.messages import Mention, Message, Text, joined
from forebuy.messages.events import Exposed
from forebuy.messages.scenario import ScenarioHistory
from forebuy.model import Demand, FixedDemand, Period, Price, Problem, set_dotted
from forebuy.model.base import PerPeriod
from forebuy.model.price import STICKY_KEYS
from forebuy.scenario.assumed import guesses_in
from forebuy.scenario.dating import checked_timing, fit_from, fitted_date, said_once, stated_date
from forebuy.scenario.fits import FitCache, OpenFile, stated_values, with_stated_values
from forebuy.scenario.keys import FORMAT, check_keys, with_holidays
from forebuy.scenario.quotes.tables import has_quotes, path_reason, set_aside, with_path
from forebuy.scenario.slips import scenario_slips
from forebuy.store.bundle import ZIP_START, is_archive, names_a_file, unpack
from forebuy.store.formats import check_format

if TYPE_CHECKING:
    from forebuy.fit.cost import CostFit
    from forebuy.fit.demand import DemandFit
    from forebuy.scenario.quotes.path import QuotedPath
    from forebuy.scenario.series import Reading


class Listed(NamedTuple):
    """The `quantity` that an order list has for a scenario, and `why` a plan's may differ."""

    quantity: float
    pack: float
    why: Message

    def agrees_with(self, order: float) -> bool:
        """Whether `order` is within 2%, or rounds to the same packs."""
        return abs(order - self.quantity) < max(self.pack * (1 - 1e-6), 0.02 * self.quantity)


@dataclass(frozen=True, eq=False)
class Scenario:
    """A problem, the `tables` that it was written as, and the fits that filled them in."""

    problem: Problem
    tables: Mapping[str, Any] = field(repr=False)
    name: str
    cost_history: Reading | None = field(repr=False)
    cost_fit: CostFit | None = field(repr=False)
    demand_fit: DemandFit | None = field(repr=False)
    inputs: tuple[Path, ...]
    warnings: tuple[Message, ...]
    _open_file: OpenFile = field(repr=False)
    _cache: FitCache = field(repr=False)
    quotes: QuotedPath | None = field(default=None, repr=False)
    _guesses: Mapping[str, Any] = field(default_factory=dict, repr=False)
    _listed: Listed | None = field(default=None, repr=False)

    @property
    def assumed(self) -> dict[str, Any]:
        """By dotted key, the figures that `fit` guessed and that nothing has replaced."""
        return {
            key: guess
            for key, guess in self._guesses.items()
            if set_dotted(self.tables, {key: guess}) == self.tables
        }

    @property
    def slips(self) -> list[Message]:
        """Those of the `warnings` that say a figure is probably in another unit."""
        return scenario_slips(self.problem, self.cost_history, self.cost_fit)

    @property
    def cost_reason(self) -> str:
        """Which model was fitted to the cost history and why. It is empty without a history.

        With quotes or an expected path, it tells of those instead.
        """
        if reason := path_reason(self.problem, self.quotes, self.cost_fit is not None):
            return reason
        if self.cost_fit is None:
            return ""
        if not (stated := [Mention("key", key) for key in stated_values(self.tables["cost"])]):
            return self.cost_fit.reason
        replaced = " The scenario's own values replace the fitted ones for: "
        return Text(self.cost_fit.reason, replaced, joined(stated, ", "), ".")

    @property
    def notes(self) -> tuple[Message, ...]:
        """The small print: what was read from the histories, and how demand was fitted."""
        notes: list[Message] = []
        if costs := self.cost_history:
            say = ScenarioHistory.costs_on_sheet if costs.sheet else ScenarioHistory.costs
            notes.append(say(column=costs.column, file=Path(costs.file).name, sheet=costs.sheet))
            notes += costs.notes
        if self.cost_fit and not (costs and costs.purchases):
            notes += self.cost_fit.notes
        if self.quotes:
            notes += self.quotes.notes
        if self.demand_fit:
            if why := self.demand_fit.reason:
                notes.append(why)
            notes += self.demand_fit.notes
        return tuple(notes)

    def _fitted_demand(self, count: int) -> Demand:
        """The demand that was fitted to the sales, over `count` periods from the plan's date."""
        fit, problem = self.demand_fit, self.problem
        assert fit
        return _by_period(fit._forecast.planned(count), fit, problem.date, count, problem.period)

    def with_values(self, changes: Mapping[str, Any]) -> Scenario:
        """A checked copy with values changed by dotted key. Only what changes is fitted again."""
        tables = set_dotted(self.tables, changes)
        changed = build_scenario(tables, self._open_file, self.name, self._cache)
        return replace(changed, _guesses=_untouched(self._guesses, changes))


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a scenario file."""
    return load_scenario(path).problem


def load_scenario(
    path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None
) -> Scenario:
    """A scenario file or archive with its fits, after any `changes` by dotted key."""
    file = Path(path)
    content = read_start(file, MAX_BYTES + 1)
    is_packed = content.startswith(ZIP_START) and is_archive(file)
    bundle = unpack(file, str(file)) if is_packed else None
    tables = bundle.tables if bundle else parse_toml(content, str(file))
    try:
        tables = set_dotted(tables, changes or {})
    except InputError as error:
        raise error.in_file(file) from None
    if bundle:
        return replace(build_scenario(tables, bundle.open_file, str(file)), inputs=(file,))
    guesses = _untouched(guesses_in(content), changes or {})
    if "cost.level" in guesses and isinstance(cost := (changes or {}).get("now.cost"), float):
        # Beside a guess for later periods, today's real cost would look like a bargain or a peak.
        tables = set_dotted(tables, {"cost.level": cost})
        del guesses["cost.level"]
    scenario = build_scenario(tables, ScenarioFolder(file.absolute()), str(file))
    return replace(scenario, _guesses=guesses)


def _untouched(guesses: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A value that is given is the user's own, even if it equals the guess."""
    return {key: guess for key, guess in guesses.items() if key not in changes}


def build_scenario(
    tables: Mapping[str, Any], open_file: OpenFile, name: str = "", cache: FitCache | None = None
) -> Scenario:
    """The scenario of `tables`. It reaches data only through `open_file(history)`.

    Errors name the file `name`. Scenarios that share a `cache` read and fit a history once.
    """
    try:
        return _build(tables, open_file, name, cache or FitCache())
    except InputError as error:
        raise error.in_file(name) from None


@dataclass(frozen=True)
class ScenarioFolder:
    """Finds files relative to a scenario file."""

    scenario: Path

    def __call__(self, name: str) -> Path:
        # A scenario written on Windows should also run elsewhere.
        return self.scenario.parent / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111


def _build(tables: Mapping[str, Any], open_file: OpenFile, name: str, cache: FitCache) -> Scenario:
    check_format(tables.get("format", FORMAT), FORMAT)
    check_keys(tables)
    values = {key: value for key, value in tables.items() if key not in ("format", "holidays")}
    cost, demand = (_with_history(values.get(key)) for key in ("cost", "demand"))
    reading = cost_fit = demand_fit = None
    warnings: list[Message] = []
    fitting = with_holidays(demand or {}, tables)
    if fitting and not demand:
        warnings.append(Exposed.no_history())
    # A [now] that is no table is left for the problem to refuse.
    now_is_table = isinstance(values.get("now", {}), Mapping)
    if has_quotes(values) and now_is_table and not stated_date(values):
        values["now"] = {**values.get("now", {}), "date": datetime.date.today()}
    if cost or demand:
        timing = checked_timing(values)
        period, date = timing.period, stated_date(values)
        if cost:
            reading, cost_fit = cache.cost(cost, open_file, period, timing.horizon)
            if now_is_table:
                values["now"] = {"cost": cost_fit.last_cost, **values.get("now", {})}
            values["period"] = period = period or cost_fit.period
        if demand:
            asked = open_file, period, timing.horizon, reading, _planned_prices(values.get("price"))
            demand_fit = fit_from(date, fitting, lambda table: cache.demand(table, *asked))
            values["price"] = _fitted_price(values.get("price"), demand_fit)
        if date is None:
            date, of_date = fitted_date(cost_fit, demand_fit, "start" in (demand or ()))
            warnings += of_date
            if now_is_table:
                values["now"] = {**values.get("now", {}), "date": date}
        if demand_fit:
            count = timing.periods or 1
            values["demand"] = _by_period(demand_fit.demand, demand_fit, date, count, period)
        if cost and cost_fit:
            cost_fit = cost_fit.moved_to(date)
            values["cost"] = with_stated_values(cost_fit.process, cost)
    values, quotes = with_path(values, tables.get("cost"), open_file)
    problem = Problem(**values)
    warnings += [*(quotes.warnings if quotes else ()), *set_aside(tables.get("cost"))]
    fits = (reading, cost_fit, demand_fit)
    warnings += [text for fit in fits if fit is not None for text in fit.warnings]
    if demand_fit and demand_fit.price and _range_without_curve(problem):
        problem = problem.replace(price=demand_fit.price)
        warnings.append(ScenarioHistory.price_range_unused())
    inputs = _inputs(open_file, tables["cost"] if cost or quotes else {}, demand or {})
    unique = tuple(said_once([*scenario_slips(problem, reading, cost_fit), *warnings]))
    return Scenario(problem, tables, name, *fits, inputs, unique, open_file, cache, quotes)


def _by_period(
    demand: Demand, fit: DemandFit, date: datetime.date | None, count: int, period: Period | None
) -> Demand:
    """A `demand` of the `fit` for `count` of the plan's periods, which may be shorter."""
    if not (date and period and fit.period) or fit.period == period:
        return demand
    from forebuy.fit.demand.spreading import spread_out

    forecast = fit._forecast
    net_price = forecast.typical_price - demand.pass_through * forecast.cost_today
    return spread_out(demand, date, count, period, fit.period, net_price)


def _planned_prices(stated: Any) -> PerPeriod | None:
    """The fixed prices of a [price] table. One with a fault is left for the problem to refuse."""
    if isinstance(stated, Mapping) and "fixed" in stated:
        with suppress(InputError):
            return Price(fixed=stated["fixed"]).fixed
    return None


def _fitted_price(stated: Any, fit: DemandFit) -> Any:
    """A [price] table that only says how prices change takes its range from the sales."""
    if not isinstance(stated, Mapping):
        return fit.price if stated is None else stated
    bounds = {key: value for key, value in stated.items() if key not in STICKY_KEYS}
    if isinstance(fit.demand, FixedDemand):
        return bounds or fit.price
    return stated if bounds or fit.price is None else dict(fit.price) | dict(stated)


def _range_without_curve(problem: Problem) -> bool:
    """Whether the top of the price range would look like free money."""
    has_range = problem.price is not None and problem.price.is_free
    return has_range and isinstance(problem.demand, FixedDemand)


def _with_history(table: Any) -> Mapping[str, Any] | None:
    return table if isinstance(table, Mapping) and "history" in table else None


def _inputs(open_file: OpenFile, *tables: Mapping[str, Any]) -> tuple[Path, ...]:
    names = [table[key] for table in tables for key in table if names_a_file(key)]
    own = [open_file.scenario] if isinstance(open_file, ScenarioFolder) else []
    return tuple(path for path in [*own, *map(open_file, names)] if isinstance(path, Path))

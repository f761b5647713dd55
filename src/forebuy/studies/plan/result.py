"""`plan`, and the result that it returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

from forebuy.errors import InputError
from forebuy.evaluate.state import State
from forebuy.messages import Message, joined, json_keys
from forebuy.messages.plan import PlanInput, PlanSupply
from forebuy.model import ContinuousCost, Problem
from forebuy.model.base import is_list
from forebuy.scenario import Scenario
from forebuy.solver import Decision, Policy, solve
from forebuy.store.policy import SavedPolicy
from forebuy.studies.plan import ahead, cautions, overflow, service, sticky, sureness, waste, words
from forebuy.studies.plan.ahead import Ahead
from forebuy.studies.plan.holding import Holding
from forebuy.studies.plan.parts import order_parts
from forebuy.studies.plan.situation import Situation
from forebuy.studies.plan.sureness import PriceInterval
from forebuy.studies.plan.what_if import NoView, at_other_costs, with_no_view
from forebuy.studies.plan.why import explain
from forebuy.studies.subject import as_row
from forebuy.summary import Fact, Result, Summary
from forebuy.tolerance import DEFAULT_TOLERANCE

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class Plan(Result):
    """The advice for one state. All but `figures` and `input_warnings` is worked out on demand."""

    policy: Policy
    scenario: Scenario | None
    situation: Situation
    expected_profit: float
    cost_reason: str
    fit_warnings: tuple[Message, ...]
    notes: tuple[Message, ...]
    was_solved: bool
    """False if the policy came ready made, in which case nothing here solves."""
    sureness: PriceInterval | None = None
    assumed: Mapping[str, Any] = field(default_factory=dict)
    slips: Sequence[Message] = ()
    _holding: Holding | None = None

    @property
    def decision(self) -> Decision:
        """What to buy, pre-order and charge."""
        return self.situation.decision

    @property
    def figures(self) -> dict[str, Any]:
        """The state, the decisions and the profit, as one flat row."""
        now = self.situation
        return {
            **as_row(now.decision),
            "expected_profit": self.expected_profit,
            "error_estimate": float(self.policy.error_estimate),
            "converged": bool(self.policy.converged),
            "profit_is_average": now.problem.maximises_average,
            "inventory": now.inventory,
            "cost": now.cost,
            "period": now.period,
            "cost_model": now.problem.cost.model,
            "date": now.problem.date.isoformat(),
            "optimal": bool(self.policy.optimal),
            "spot_arrives": now.orders[0].arrives,
            "forward_arrives": now.orders[1].arrives,
            "order_value": now.order_value,
            "on_order": float(now.state.on_order.sum()),
            "keeps_price": self._holds_price or sticky.keeps_price(now),
            **(self.sureness.to_dict() if self.sureness else dict.fromkeys(sureness.KEYS)),
        }

    @property
    def _holds_price(self) -> bool:
        """Whether the price stays only because the sales cannot tell a better one."""
        return self.sureness is not None and self.sureness.instead_of is not None

    @property
    def input_warnings(self) -> list[Message]:
        """The warnings that take no second solve: the plan's, the solver's and the fits'."""
        now = self.situation
        return [
            *(self.slips or cautions.below_cost(now)),
            *cautions.still_assumed(now, self.assumed),
            *cautions.cautions(now),
            *overflow.warnings(now, self._overflow),
            *waste.warnings(now, self._waste),
            *self.policy.warnings,
            *self.fit_warnings,
        ]

    @property
    def warnings(self) -> list[Message]:
        """`input_warnings`, after any slip and one if much rests on the cost forecast."""
        forecast = cautions.rests_on_forecast(self.situation, self.no_view)
        return list(dict.fromkeys([*self.slips, *forecast, *self.input_warnings]))

    @cached_property
    def _waste(self) -> waste.Waste:
        return waste.expected_waste(self.situation)

    @cached_property
    def _overflow(self) -> overflow.Overflow:
        return overflow.chance_of_overflow(self.situation)

    @cached_property
    def no_view(self) -> NoView | None:
        """What it would do with no view on the cost, if it has one and may solve."""
        now, followed = self.situation, self.policy
        if self._holding and self.sureness and self.sureness.instead_of is not None:
            followed = self._holding.policy_for(now.state, self.sureness.instead_of)
        return with_no_view(now, followed) if self.was_solved else None

    @cached_property
    def ahead(self) -> Ahead | None:
        """Storing against later delivery, if the cost has an expected path."""
        return ahead.looking_ahead(self.situation, self.scenario.quotes if self.scenario else None)

    @cached_property
    def why(self) -> list[str]:
        """The reasons for the decisions, a sentence each."""
        now = self.situation
        keeping = "" if self._holds_price else sticky.sentence(now, *self._triggers)
        return [*explain(now), *filter(None, [keeping, sureness.sentence(now, self.sureness)])]

    @cached_property
    def _triggers(self) -> tuple[sticky.Trigger | None, sticky.Trigger | None]:
        return (None, None) if self._holds_price else sticky.triggers(self.situation)

    @cached_property
    def other_costs(self) -> dict[float, Decision]:
        """The decision at this cost and a few around it."""
        return at_other_costs(self.situation, self._holding)

    @property
    def frame(self) -> pd.DataFrame:
        """`other_costs`, a row for each."""
        import pandas as pd

        return pd.DataFrame(self._rows())

    @property
    def headlines(self) -> dict[str, Fact]:
        """The summary's headline figures, by a key that a layout can choose them by."""
        found = words.facts(self.situation, self.expected_profit, self.sureness)
        date = {"date": found.pop("date")}
        found |= overflow.facts(self.situation, self._overflow)
        return found | waste.facts(self.situation, self._waste) | date

    def summary(self) -> Summary:
        now = self.situation
        outlook = [self.cost_reason, words.outlook(now), words.no_view(now, self.no_view)]
        why = [*self.why, ahead.sentence(now, self.ahead), words.near_best(now)]
        paragraphs = [joined(filter(None, sentences)) for sentences in (why, outlook)]
        return Summary(
            words.title(now),
            list(self.headlines.values()),
            list(filter(None, paragraphs)),
            self.warnings,
            [*words.cost_tables(now, self.other_costs), *ahead.tables(now, self.ahead)],
            [*self.notes, words.accuracy(now)],
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.figures,
            **asdict(order_parts(self.situation)),
            "expected_next_cost": self.situation.next_cost,
            "cost_reason": self.cost_reason,
            "chance_of_running_out": self.situation.chance_of_running_out,
            "chance_of_overflow": self._overflow.chance,
            "expected_waste": self._waste.of_orders,
            "price_changes_below": self._triggers[0] and self._triggers[0].cost,
            "price_changes_above": self._triggers[1] and self._triggers[1].cost,
            "why": self.why,
            "what_if": self._rows(),
            "no_view": self.no_view and as_row(self.no_view.decision),
            "ahead": self.ahead and self.ahead.to_dict(),
            "assumed": list(self.assumed),
            **service.figures(self.situation),
            **json_keys(warnings=self.warnings, notes=self.notes),
        }

    def _rows(self) -> list[dict[str, float]]:
        return [{"cost": cost, **as_row(each)} for cost, each in self.other_costs.items()]


def plan(
    source: Scenario | Problem | Policy | SavedPolicy,
    inventory: float | None = None,
    cost: float | None = None,
    period: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    *,
    on_order: Sequence[float] | None = None,
    last_price: float | None = None,
    by_age: Sequence[float] | None = None,
) -> Plan:
    """The advice with `inventory` in stock at the spot `cost`; None means today's.

    Entry k − 1 of `on_order` arrives k periods after `period`. `last_price` stands for `now.price`,
    and `by_age` for `now.by_age`.
    A scenario or a problem is solved with that state as its `now`. A policy is only asked.
    """
    if not isinstance(source, Scenario | Problem | Policy | SavedPolicy):
        cause = f"a {type(source).__name__} is not a scenario, a problem or a policy"
        raise InputError(cause, "Read a file with forebuy.load_scenario(path).")
    reason, warnings = "", tuple[Message, ...]()
    scenario = source if isinstance(source, Scenario) else None
    notes: tuple[Message, ...] = scenario.notes if scenario else ()
    if isinstance(source, SavedPolicy):
        notes = (PlanInput.saved_policy(),)
    if isinstance(source, Scenario | SavedPolicy):
        reason, warnings = source.cost_reason, source.warnings
        source = source.problem if isinstance(source, Scenario) else source.policy
    solves = isinstance(source, Problem)
    stated = source if isinstance(source, Problem) else source.problem
    problem = _in_state(stated, inventory, cost, period)
    history: dict[str, Any] = {} if last_price is None else {"price": last_price}
    if on_order is not None:
        history["on_order"] = [*[0.0] * period, *on_order] if is_list(on_order) else on_order
    if by_age is not None:
        history |= {"by_age": by_age, "inventory": inventory or 0.0}
    if history:
        problem = problem.replace(now=dict(problem.now) | history)
    slips = cautions.likely_slips(problem, stated, scenario)
    superseded = scenario.slips if scenario else slips
    warnings = tuple(text for text in warnings if text not in superseded)
    try:
        policy = solve(problem, tolerance) if isinstance(source, Problem) else source
    except InputError as refusal:
        raise refusal.but(remedy=joined([*slips[:1], refusal.remedy])) from None
    state = State.today(problem, int(period))
    decision = state.decision(policy)
    situation = Situation(problem, state.inventory, state.cost, state.period, decision, policy)
    profit = float(state.value(policy))
    holding, sure = sureness.holding_of(situation, scenario), None
    if scenario and holding:
        situation = replace(situation, decision=holding.decision(state, decision))
        sure = sureness.interval(situation, scenario, holding, decision.price)
    guessed = dict(scenario.assumed) if scenario else {}
    if inventory is not None or by_age is not None:
        guessed.pop("now.inventory", None)
    if on_order is None and problem.has_lead_times and (period or not solves):
        notes += (PlanSupply.old_open_orders(),)
    notes += tuple(waste.notes(situation))
    listed = scenario._listed if scenario and scenario.problem == problem and not period else None
    if listed and not listed.agrees_with(decision.spot_order):
        warnings += (listed.why,)
    if scenario and not slips:
        warnings += tuple(cautions.cost_off_history(scenario, situation))
    said = reason, warnings, notes
    return Plan(policy, scenario, situation, profit, *said, solves, sure, guessed, slips, holding)


def _in_state(
    problem: Problem, inventory: float | None, cost: float | None, period: int
) -> Problem:
    end = problem.periods
    if not isinstance(period, Integral) or period < 0 or (end is not None and period >= end):
        remedy = f"Give a whole number from 0{f' to {end - 1}' if end else ' up'}; 0 is today."
        raise InputError(f"{period!r} is not a period of the horizon", remedy, "period")
    if cost is None and period and not isinstance(problem.cost, ContinuousCost):
        levels = problem.cost.levels_in(period)
        cost = float(levels[0]) if len(levels) == 1 else None
    if isinstance(process := problem.cost, ContinuousCost) and process.expected:
        cost = process.path_at(period) if cost is None and period else cost
        if cost is not None:
            # Another cost is a move of the market, and not a bargain against an unchanged path.
            moved = problem.now.replace(cost=cost)
            path = process.after_move_to(moved.cost or 0.0, end or 1)
            problem = problem.replace(now=moved, cost=path)
    state = {"inventory": inventory, "cost": cost}
    changes = {key: value for key, value in state.items() if value is not None}
    return problem.replace(now=problem.now.replace(**changes)) if changes else problem

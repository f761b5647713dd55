"""The strategies side by side, and what follows from their differences."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Literal, TypeAlias

import pandas as pd

from forebuy.messages import Message, json_keys
from forebuy.messages.figures import error_money, known_money, money, percent
from forebuy.model import Problem
from forebuy.model.problem import as_outcome, outcome_label, outcome_name
from forebuy.studies.compare import stickiness
from forebuy.studies.compare.stickiness import Pace
from forebuy.studies.gain import ProfitGain
from forebuy.studies.strategies import PriceRule, Sourcing
from forebuy.studies.subject import listed, profit_basis, span, titled
from forebuy.summary import Fact, Result, Summary, Table

Pricing: TypeAlias = PriceRule | Literal["dynamic", "stated"]
Timing: TypeAlias = Literal["planned", "no view", "as needed"]
PRICE_RULES: dict[PriceRule, str] = {
    "static": "a static price",
    "markup": "a fixed markup",
    "margin": "a fixed margin",
}

GAIN = "Expected gain"
NO_VIEW = "no view on the cost"
_PRICING = {
    "dynamic": "Dynamic price",
    "stated": "As stated",
    "static": "Static price",
    "markup": "Fixed markup",
    "margin": "Fixed margin",
}
_SOURCING = {
    "spot": "spot only",
    "forward": "pre-order only",
    "both": "both channels",
    "none": "no orders",
}
_TIMING = {"no view": "No view on the cost", "as needed": "Buying as needed"}
_FAIRNESS = (
    "Each strategy is solved as well as the plan, and meets the same futures. The give or take is "
    "the error of the arithmetic, and not the risk."
)
_MEANING = {
    "complements": "complements: together they earn {} more than the sum of each alone",
    "substitutes": "substitutes: together they earn {} less than the sum of each alone",
    "too close to call": "too close to call between complements and substitutes",
}


@dataclass(frozen=True)
class Strategy:
    """One way to price, source and time orders. `setting` is its price, markup or margin.

    A strategy that the model refuses has NaN for each figure. The errors of two strategies add up
    to that of their difference.
    """

    pricing: Pricing
    sourcing: Sourcing
    profit: float = math.nan
    error_estimate: float = math.nan
    setting: float = math.nan
    timing: Timing = "planned"

    @property
    def label(self) -> str:
        """Its name in words."""
        if self.timing != "planned":
            return f"{_TIMING[self.timing]}, {_SOURCING[self.sourcing]}"
        return f"{_PRICING[self.pricing]}, {_SOURCING[self.sourcing]}"


@dataclass(frozen=True)
class Routine:
    """The best simple routine: a few words for each freedom given up, and the plan's `gain`."""

    habits: tuple[str, ...]
    gain: ProfitGain


def _signed_sum(terms: list[tuple[int, Strategy]]) -> ProfitGain:
    # With no noise and no grid error, rounding alone must not decide a verdict.
    errors = sum(s.error_estimate + 1e-12 * abs(s.profit) for _, s in terms)
    return ProfitGain(sum(sign * s.profit for sign, s in terms), errors)


def _relationship(gain: ProfitGain) -> str:
    if not gain.is_clear:
        return "too close to call"
    return "complements" if gain.value > 0 else "substitutes"


def _row(strategy: Strategy) -> dict[str, Any]:
    return {"strategy": strategy.label, **asdict(strategy)}


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """The `strategies`, the scenario's own first. A gain is None if it lacks one of its terms.

    `habits` price and source as the scenario does, but do not time their orders.
    """

    problem: Problem
    strategies: tuple[Strategy, ...]
    warnings: tuple[Message, ...]
    paces: tuple[Pace, ...] = ()
    habits: tuple[Strategy, ...] = ()
    routine: Routine | None = None

    def _gain(self, *terms: tuple[int, Pricing, Sourcing]) -> ProfitGain | None:
        known = {(s.pricing, s.sourcing): s for s in self.strategies if not math.isnan(s.profit)}
        if any(term[1:] not in known for term in terms):
            return None
        return _signed_sum([(sign, known[pricing, sourcing]) for sign, pricing, sourcing in terms])

    def value_of_dynamic_pricing(self, over: PriceRule = "static") -> ProfitGain | None:
        """What a dynamic price adds to a "static" one, a "markup" or a "margin"."""
        sourcing = self.strategies[0].sourcing
        return self._gain((1, "dynamic", sourcing), (-1, over, sourcing))

    @property
    def best_price_rule(self) -> PriceRule | None:
        """The simple rule that comes closest to a dynamic price, and so is the fair yardstick."""
        gains = {rule: self.value_of_dynamic_pricing(rule) for rule in PRICE_RULES}
        known = {rule: gain.value for rule, gain in gains.items() if gain}
        return min(known, key=known.__getitem__, default=None)

    def value_of_timing(self) -> ProfitGain | None:
        """What choosing when to buy adds to the best of the `habits`."""
        habit = self._best_habit()
        return self.lead_over(habit) if habit else None

    def lead_over(self, other: Strategy) -> ProfitGain:
        """What the plan earns beyond `other`."""
        return _signed_sum([(1, self.strategies[0]), (-1, other)])

    def _best_habit(self) -> Strategy | None:
        return max(self.habits, key=lambda habit: habit.profit, default=None)

    def value_of_dual_sourcing(self, over: Sourcing = "spot") -> ProfitGain | None:
        """What both channels add to "spot" alone or "forward" alone."""
        pricing = self.strategies[0].pricing
        return self._gain((1, pricing, "both"), (-1, pricing, over))

    def interaction(self, over: Sourcing = "spot") -> ProfitGain | None:
        """The paper's λ1 (over "spot") or λ2 (over "forward"). Above 0 means complements."""
        return self._gain(
            (1, "dynamic", "both"),
            (1, "static", over),
            (-1, "static", "both"),
            (-1, "dynamic", over),
        )

    @property
    def frame(self) -> pd.DataFrame:
        """One row for each strategy."""
        return pd.DataFrame(list(map(_row, self.strategies)))

    def to_dict(self) -> dict[str, Any]:
        def fields(gain: ProfitGain | None) -> dict[str, Any] | None:
            return asdict(gain) if gain else None

        def judged(gain: ProfitGain | None) -> dict[str, Any] | None:
            return asdict(gain) | {"relationship": _relationship(gain)} if gain else None

        channels: tuple[Sourcing, ...] = ("spot", "forward")
        routine = self.routine
        return {
            "strategies": self.frame.to_dict("records"),
            "value_of_dynamic_pricing": {
                f"over_{rule}": fields(self.value_of_dynamic_pricing(rule)) for rule in PRICE_RULES
            },
            "best_price_rule": self.best_price_rule,
            "habits": list(map(_row, self.habits)),
            "value_of_timing": fields(self.value_of_timing()),
            "value_of_dual_sourcing": {
                f"over_{one}": fields(self.value_of_dual_sourcing(one)) for one in channels
            },
            "interaction": {f"over_{one}": judged(self.interaction(one)) for one in channels},
            "value_over_routine": routine and {**asdict(routine.gain), "habits": [*routine.habits]},
            "price_changes": [asdict(each) for each in self.paces],
            **json_keys(warnings=self.warnings),
        }

    def summary(self) -> Summary:
        problem = self.problem
        title = "What flexible pricing and a second channel are worth"
        tables = [self._table()] if self.habits or self.strategies[1:] else []
        tables += [stickiness.table(problem, self.paces)] if self.paces else []
        return Summary(
            titled(problem, title if problem.price_is_free else "What the plan is worth"),
            self._facts(),
            self._paragraphs(),
            self.warnings,
            tables,
            [*self._interactions(), profit_basis(problem), _FAIRNESS],
        )

    @property
    def headline(self) -> Fact:
        """The gain in all, which is also that of the approval page."""
        if self.routine is None:
            return Fact(GAIN, "none claimed", "the plan buys as needed, and sets the stock to keep")
        rival = f"the best simple routine: {listed(self.routine.habits)}"
        return self._fact(GAIN, self.routine.gain, f"{span(self.problem)}, over {rival}")

    def _fact(self, label: str, gain: ProfitGain, note: str) -> Fact:
        currency = self.problem.currency
        return Fact(label, gain.amount(currency), f"{note} ({gain.doubt(currency)})")

    def _outcome(self, strategy: Strategy) -> str:
        if math.isnan(strategy.profit):
            return "n/a"
        amount = as_outcome(self.problem, strategy.profit)
        return known_money(amount, strategy.error_estimate, self.problem.currency)

    def _facts(self) -> list[Fact]:
        rule, habit = self.best_price_rule or "static", self._best_habit()
        untimed = _TIMING[habit.timing].lower() if habit else ""
        gains = [
            ("Dynamic pricing", self.value_of_dynamic_pricing(rule), PRICE_RULES[rule]),
            ("Pre-ordering", self.value_of_dual_sourcing("spot"), "buying spot only"),
            ("Buying spot", self.value_of_dual_sourcing("forward"), "pre-ordering only"),
            ("Timing the orders", self.value_of_timing(), untimed),
        ]
        verb = "saves" if self.problem.price is None else "adds"
        return [
            Fact(outcome_label(self.problem), self._outcome(self.strategies[0])),
            *(
                self._fact(f"{freedom} {verb}", gain, f"over {baseline}")
                for freedom, gain, baseline in gains
                if gain is not None
            ),
            *([self.headline] if self.routine else []),
        ]

    def _paragraphs(self) -> list[str]:
        problem = self.problem
        paragraphs = [stickiness.sentence(problem, self.paces)] if self.paces else []
        if rule := self.best_price_rule:
            paragraphs.append(
                f"Dynamic pricing is set against {PRICE_RULES[rule]}, because no other simple rule "
                "does as well here. Its lead over the weaker ones would flatter it."
            )
        habits = self.routine.habits if self.routine else ()
        if NO_VIEW in habits or any(habit.timing == "no view" for habit in self.habits):
            paragraphs.append(
                "With no view, a buyer takes each cost to stay where it is, and otherwise orders "
                "as well as can be. The gain over that is only as real as the cost forecast."
            )
        if not (self.habits or self.strategies[1:]):
            paragraphs.append(
                "There is no simpler strategy to compare with, so no gain is claimed. With no "
                "price to choose, one way to order and no move of the cost to buy ahead of, the "
                "plan is to buy as needed. Its work is to set the stock to keep."
            )
        elif problem.price is not None and not problem.price_is_free:
            paragraphs.append(
                "Dynamic pricing is not valued: that needs a range of prices, and demand that "
                "responds to the price."
            )
        if self.strategies[0].sourcing != "both":
            paragraphs.append(
                "A second channel is not valued: that needs both spot buying and pre-ordering "
                "open in the scenario."
            )
        return paragraphs

    def _interactions(self) -> list[str]:
        currency = self.problem.currency
        firms = (
            ("buys only spot", "pre-ordering", self.interaction("spot")),
            ("only pre-orders", "spot buying", self.interaction("forward")),
        )
        return [
            f"For a firm that {habit} and has a static price, dynamic pricing and {channel} are "
            f"{_MEANING[_relationship(gain)].format(gain.amount(currency).lstrip('-'))} "
            f"({gain.doubt(currency)})."
            for habit, channel, gain in firms
            if gain is not None
        ]

    def _table(self) -> Table:
        problem, own, rows = self.problem, self.strategies[0], []
        currency = problem.currency
        for strategy in (*self.strategies, *self.habits):
            setting, lead = strategy.setting, self.lead_over(strategy)
            shown = ""
            if not math.isnan(setting):
                shown = (
                    percent(setting) if strategy.pricing == "markup" else money(setting, currency)
                )
            row = [strategy.label, shown, self._outcome(strategy), "", ""]
            if strategy is not own and not math.isnan(strategy.profit):
                row[3:] = lead.amount(currency), error_money(lead.error_estimate, currency)
            rows.append(row)
        held = "A markup or margin is on the spot cost, and is held within the price range."
        if problem.price_is_sticky:
            held += " Each rule pays for its changes of price."
        header = [
            "Strategy",
            "Set at",
            outcome_name(problem).capitalize(),
            "Plan's lead",
            "Give or take",
        ]
        if not any(row[1] for row in rows):
            header, *rows = ([line[0], *line[2:]] for line in (header, *rows))
        return Table("Strategies", header, rows, held if problem.price_is_free else "")

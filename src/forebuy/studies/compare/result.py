"""The strategies side by side, and what follows from their differences."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any, Literal, TypeAlias

import pandas as pd

from forebuy.model import Problem
from forebuy.model.outcome import as_outcome, outcome_label, outcome_name
from forebuy.studies.compare import stickiness
from forebuy.studies.compare.stickiness import Pace
from forebuy.studies.strategies import PriceRule, Sourcing
from forebuy.studies.subject import profit_basis, titled
from forebuy.summary import Fact, Result, Summary, Table, money, number, percent

Pricing: TypeAlias = PriceRule | Literal["dynamic", "stated"]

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
_MEANING = {
    "complements": "complements: together they earn {} more than the sum of each alone",
    "substitutes": "substitutes: together they earn {} less than the sum of each alone",
    "too close to call": "too close to call between complements and substitutes",
}


@dataclass(frozen=True)
class Strategy:
    """One way to price and source. `setting` is its static price, markup or margin.

    A strategy that the model refuses has NaN for each figure.
    """

    pricing: Pricing
    sourcing: Sourcing
    profit: float = math.nan
    error_estimate: float = math.nan
    setting: float = math.nan

    @property
    def label(self) -> str:
        """Its name in words."""
        return f"{_PRICING[self.pricing]}, {_SOURCING[self.sourcing]}"


@dataclass(frozen=True)
class Gain:
    """A difference of profits, with the sum of their errors."""

    value: float
    error_estimate: float

    @property
    def is_clear(self) -> bool:
        """Whether the difference is larger than its error."""
        return abs(self.value) > self.error_estimate


def _relationship(gain: Gain) -> str:
    if not gain.is_clear:
        return "too close to call"
    return "complements" if gain.value > 0 else "substitutes"


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """The `strategies`, the scenario's own first. A gain is None if it lacks one of its terms."""

    problem: Problem
    strategies: tuple[Strategy, ...]
    warnings: tuple[str, ...]
    paces: tuple[Pace, ...] = ()

    def _gain(self, *terms: tuple[int, Pricing, Sourcing]) -> Gain | None:
        known = {(s.pricing, s.sourcing): s for s in self.strategies if not math.isnan(s.profit)}
        if any(term[1:] not in known for term in terms):
            return None
        signed = [(sign, known[pricing, sourcing]) for sign, pricing, sourcing in terms]
        # With no noise and no grid error, rounding alone must not decide a verdict.
        errors = sum(s.error_estimate + 1e-12 * abs(s.profit) for _, s in signed)
        return Gain(sum(sign * s.profit for sign, s in signed), errors)

    def value_of_dynamic_pricing(self, over: PriceRule = "static") -> Gain | None:
        """What a dynamic price adds to a "static" one, a "markup" or a "margin"."""
        sourcing = self.strategies[0].sourcing
        return self._gain((1, "dynamic", sourcing), (-1, over, sourcing))

    def value_of_dual_sourcing(self, over: Sourcing = "spot") -> Gain | None:
        """What both channels add to "spot" alone or "forward" alone."""
        pricing = self.strategies[0].pricing
        return self._gain((1, pricing, "both"), (-1, pricing, over))

    def interaction(self, over: Sourcing = "spot") -> Gain | None:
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
        return pd.DataFrame([{"strategy": s.label, **asdict(s)} for s in self.strategies])

    def to_dict(self) -> dict[str, Any]:
        def fields(gain: Gain | None) -> dict[str, Any] | None:
            return asdict(gain) if gain else None

        def judged(gain: Gain | None) -> dict[str, Any] | None:
            return asdict(gain) | {"relationship": _relationship(gain)} if gain else None

        rules: tuple[PriceRule, ...] = ("static", "markup", "margin")
        channels: tuple[Sourcing, ...] = ("spot", "forward")
        return {
            "strategies": self.frame.to_dict("records"),
            "value_of_dynamic_pricing": {
                f"over_{rule}": fields(self.value_of_dynamic_pricing(rule)) for rule in rules
            },
            "value_of_dual_sourcing": {
                f"over_{one}": fields(self.value_of_dual_sourcing(one)) for one in channels
            },
            "interaction": {f"over_{one}": judged(self.interaction(one)) for one in channels},
            "price_changes": [asdict(each) for each in self.paces],
            "warnings": list(self.warnings),
        }

    def summary(self) -> Summary:
        return Summary(
            titled(self.problem, "What flexible pricing and a second channel are worth"),
            self._facts(),
            self._paragraphs(),
            self.warnings,
            [self._table(), *([stickiness.table(self.problem, self.paces)] if self.paces else [])],
            [profit_basis(self.problem)],
        )

    def _money(self, amount: float, digits: int = 4) -> str:
        return "n/a" if math.isnan(amount) else money(amount, self.problem.currency, digits)

    def _facts(self) -> list[Fact]:
        gains = [
            ("Dynamic pricing", self.value_of_dynamic_pricing(), "a static price"),
            ("Dynamic pricing", self.value_of_dynamic_pricing("markup"), "a fixed markup"),
            ("Dynamic pricing", self.value_of_dynamic_pricing("margin"), "a fixed margin"),
            ("Pre-ordering", self.value_of_dual_sourcing("spot"), "buying spot only"),
            ("Buying spot", self.value_of_dual_sourcing("forward"), "pre-ordering only"),
        ]
        own = as_outcome(self.problem, self.strategies[0].profit)
        facts = [Fact(outcome_label(self.problem), self._money(own, 6))]
        verb = "saves" if self.problem.price is None else "adds"
        for freedom, gain, baseline in gains:
            label = f"{freedom} {verb}"
            if gain is not None and gain.is_clear:
                facts.append(Fact(label, self._money(gain.value), f"over {baseline}"))
            elif gain is not None:
                most = self._money(abs(gain.value) + gain.error_estimate, 2)
                facts.append(Fact(label, "nothing clear", f"over {baseline} (at most {most})"))
        return facts

    def _paragraphs(self) -> list[str]:
        paragraphs = [stickiness.sentence(self.problem, self.paces)] if self.paces else []
        firms = (
            ("buys only spot", "pre-ordering", self.interaction("spot")),
            ("only pre-orders", "spot buying", self.interaction("forward")),
        )
        for habit, channel, gain in firms:
            if gain is not None:
                meaning = _MEANING[_relationship(gain)].format(self._money(abs(gain.value)))
                paragraphs.append(
                    f"For a firm that {habit}, dynamic pricing and {channel} are {meaning} "
                    f"(error up to {self._money(gain.error_estimate, 2)})."
                )
        if self.problem.price_is_free and self.problem.demand.pass_through:
            paragraphs.append(
                "Your market's prices follow the cost, so a static price falls out of line with "
                "them. The fixed markup and margin are the fairer yardsticks."
            )
        if not self.problem.price_is_free:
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

    def _table(self) -> Table:
        rows = []
        for strategy in self.strategies:
            setting = strategy.setting
            shown = percent(setting) if strategy.pricing == "markup" else self._money(setting)
            rows.append(
                [
                    strategy.label,
                    "" if math.isnan(setting) else shown,
                    self._money(as_outcome(self.problem, strategy.profit), 6),
                    self._money(
                        as_outcome(self.problem, strategy.profit - self.strategies[0].profit)
                    ),
                    number(strategy.error_estimate, 2),
                ]
            )
        held = "A markup or margin is on the spot cost, and is held within the price range."
        if self.problem.price_is_sticky:
            held += " Each rule pays for its changes of price."
        header = [
            "Strategy",
            "Set at",
            outcome_name(self.problem).capitalize(),
            "Difference",
            "Error",
        ]
        return Table("Strategies", header, rows, held if self.problem.price_is_free else "")

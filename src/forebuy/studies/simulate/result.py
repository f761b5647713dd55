"""What a simulation found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from forebuy.messages import Message, json_keys
from forebuy.messages.figures import known_money, number, percent, quantity
from forebuy.messages.rollouts import MonteCarlo
from forebuy.model import Array, Problem
from forebuy.model.problem import as_outcome, outcome_name
from forebuy.solver import Policy
from forebuy.solver.service import standard_error
from forebuy.studies.subject import profit_basis, titled
from forebuy.summary import Fact, Result, Summary, Table

_QUANTILES = {f"p{share:02d}": share / 100 for share in (1, 5, 25, 50, 75, 95, 99)}
_SHOWN_PERIODS = 13
_SERVICE_LUCK = 0.005


def _interval(sample: Array) -> tuple[float, float]:
    """The 95% confidence interval of the mean."""
    from scipy.special import stdtrit

    half = float(stdtrit(len(sample) - 1, 0.975)) * standard_error(sample)
    return float(sample.mean()) - half, float(sample.mean()) + half


@dataclass(frozen=True, eq=False, repr=False)
class PolicyOutcome:
    """How one policy did.

    `profits` has one figure a path. `by_period` has the means of cost, stock (at the period's
    close), spot_order, forward_order, price, demand, profit and waste; `_low` and `_high` columns
    hold the middle 90% of the first five. `expected_profit` is the solver's figure, or NaN.
    `service_level` is the share of periods with no shortage. The figures `after_lead_time` leave
    out the first periods, which no order of today can reach.
    """

    profits: Array
    fill_rate: float
    by_period: pd.DataFrame
    expected_profit: float
    service_level: float
    fill_rate_after_lead_time: float
    service_level_after_lead_time: float

    @property
    def mean(self) -> float:
        """The mean profit."""
        return float(self.profits.mean())

    @property
    def standard_error(self) -> float:
        """The standard error of the mean."""
        return standard_error(self.profits)

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% confidence interval of the mean."""
        return _interval(self.profits)

    @property
    def quantiles(self) -> dict[str, float]:
        """Percentiles of profit, from `p01` to `p99`."""
        levels = np.quantile(self.profits, list(_QUANTILES.values()))
        return dict(zip(_QUANTILES, levels.tolist(), strict=True))

    def quantile(self, share: float) -> tuple[float, float]:
        """A quantile of profit, and half its 95% interval by order statistics."""
        reach = 2 * (share * (1 - share) / len(self.profits)) ** 0.5
        shares = np.clip([share - reach, share, share + reach], 0, 1)
        low, level, high = np.quantile(self.profits, shares).tolist()
        return level, (high - low) / 2

    @property
    def worst_5_percent(self) -> float:
        """The CVaR at 5%: the mean profit of the worst 5% of paths."""
        return float(np.sort(self.profits)[: max(len(self.profits) // 20, 1)].mean())

    @property
    def waste(self) -> float:
        """The mean units thrown out in a period."""
        return float(self.by_period.waste.mean())

    @property
    def chance_of_loss(self) -> float:
        """The share of paths whose profit is below 0."""
        return float((self.profits < 0).mean())


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """Each policy's `outcomes` by name. The first, "forebuy", is that of `policy`."""

    problem: Problem
    policy: Policy
    paths: int
    periods: int
    seed: int
    outcomes: Mapping[str, PolicyOutcome]
    warnings: tuple[Message, ...]

    @property
    def outcome(self) -> PolicyOutcome:
        """How Forebuy's policy did."""
        return next(iter(self.outcomes.values()))

    def difference(self, name: str, baseline: str = "forebuy") -> tuple[float, float, float]:
        """How much more `name` earns than `baseline`, and that figure's 95% interval."""
        gains = self.outcomes[name].profits - self.outcomes[baseline].profits
        return (float(gains.mean()), *_interval(gains))

    def _figures(self, name: str) -> dict[str, float]:
        outcome = self.outcomes[name]
        keys = ("difference", "difference_low", "difference_high")
        return {
            "mean_profit": outcome.mean,
            "standard_error": outcome.standard_error,
            **dict(zip(("mean_low", "mean_high"), outcome.interval, strict=True)),
            "expected_profit": outcome.expected_profit,
            "worst_5_percent": outcome.worst_5_percent,
            "chance_of_loss": outcome.chance_of_loss,
            "fill_rate": outcome.fill_rate,
            "service_level": outcome.service_level,
            "fill_rate_after_lead_time": outcome.fill_rate_after_lead_time,
            "service_level_after_lead_time": outcome.service_level_after_lead_time,
            "waste": outcome.waste,
            **outcome.quantiles,
            **dict(zip(keys, self.difference(name), strict=True)),
        }

    @property
    def frame(self) -> pd.DataFrame:
        """One row for each policy. `difference` is its mean profit less Forebuy's."""
        return pd.DataFrame([{"policy": name, **self._figures(name)} for name in self.outcomes])

    def to_dict(self) -> dict[str, Any]:
        policies = {
            name: self._figures(name) | {"by_period": outcome.by_period.to_dict("records")}
            for name, outcome in self.outcomes.items()
        }
        return {
            "paths": self.paths,
            "periods": self.periods,
            "seed": self.seed,
            "mean_profit": self.outcome.mean,
            "standard_error": self.outcome.standard_error,
            "expected_profit": self.policy.expected_profit,
            "error_estimate": self.policy.error_estimate,
            "policies": policies,
            **json_keys(warnings=self.warnings),
        }

    def summary(self) -> Summary:
        rivals = list(self.outcomes)[1:]
        return Summary(
            titled(self.problem, f"Simulation of {self.paths:,} futures"),
            self._facts(),
            [self._verdict(name) + self._missed_target(name) for name in rivals],
            self.warnings,
            [*([self._policy_table()] if rivals else []), self._period_table()],
            [profit_basis(self.problem), *self._endless_note(), MonteCarlo.seed(seed=self.seed)],
        )

    def _outcome(self, profit: float, error: float) -> str:
        return known_money(as_outcome(self.problem, profit), error, self.problem.currency)

    def _range(self, *ends: tuple[float, float]) -> str:
        """From the lower outcome to the higher, each given as a profit and its error."""
        ordered = sorted(ends, key=lambda end: as_outcome(self.problem, end[0]))
        return " to ".join(dict.fromkeys(self._outcome(*end) for end in ordered))

    def _interval(self, low: float, high: float) -> str:
        return self._range((low, (high - low) / 2), (high, (high - low) / 2))

    @property
    def likely_range(self) -> str:
        """Where the outcome lies in 9 futures out of 10, rounded to what is known."""
        return self._range(self.outcome.quantile(0.05), self.outcome.quantile(0.95))

    @property
    def risks(self) -> list[Fact]:
        """The summary's figures on the spread of the outcome."""
        own, name = self.outcome, outcome_name(self.problem)
        likely = f"9 futures in 10 give {self.likely_range}"
        loss = Fact("Chance of a loss", percent(own.chance_of_loss))
        return [
            Fact(f"Median {name}", self._outcome(*own.quantile(0.5)), likely),
            Fact("Worst 5%", self._worst(own), f"their mean {name}"),
            *([loss] if self.problem.price else []),
        ]

    def _mean(self, outcome: PolicyOutcome) -> str:
        return self._outcome(outcome.mean, 2 * outcome.standard_error)

    def _worst(self, outcome: PolicyOutcome) -> str:
        return self._outcome(outcome.worst_5_percent, outcome.quantile(0.05)[1])

    def _facts(self) -> list[Fact]:
        own, name = self.outcome, outcome_name(self.problem)
        wasted, span = quantity(own.waste, self.problem.unit), self.problem.period or "period"
        waste = Fact("Thrown away", wasted, f"a {span}")
        return [
            Fact(f"Mean {name}", self._mean(own), f"95% interval {self._interval(*own.interval)}"),
            Fact("Solver's figure", self._outcome(own.expected_profit, self.policy.error_estimate)),
            *self.risks,
            self._service("Fill rate", "fill_rate", "demand met at once from stock"),
            self._service("Service level", "service_level", "periods with no shortage"),
            *([waste] if self.problem.perishes else []),
        ]

    def _service(self, label: str, key: str, meaning: str) -> Fact:
        if self.periods > (first := self.problem.quickest_lead_time) > 0:
            later = percent(getattr(self.outcome, f"{key}_after_lead_time"))
            meaning += f"; {later} from {self.problem.period or 'period'} {first} on"
        if wanted := getattr(self.problem.stock, key):
            meaning += f"; the target is {percent(wanted)}"
        return Fact(label, percent(getattr(self.outcome, key)), meaning)

    def _verdict(self, name: str) -> str:
        gain, low, high = self.difference("forebuy", name)
        # Each of the two solutions has an error of its own, whatever the count of futures.
        if abs(gain) <= high - gain + 2 * self.policy.error_estimate:
            interval = f"95% interval of the difference: {self._interval(low, high)}"
            return f"Forebuy and {name} are too close to call ({interval})."
        sizes = abs(gain), *sorted((abs(low), abs(high)))
        amount, *ends = (known_money(size, high - gain, self.problem.currency) for size in sizes)
        interval = f"95% interval {' to '.join(ends)}"
        verb = "spends" if self.problem.price is None else "earns"
        side = "more" if as_outcome(self.problem, gain) > 0 else "less"
        return f"Forebuy {verb} {amount} {side} than {name} ({interval})."

    def _missed_target(self, name: str) -> str:
        """No shortage is charged under a target, so a rival can win by serving less."""
        if self.problem.stock.target is None:
            return ""
        key, wanted = self.problem.stock.target
        achieved, own = (
            getattr(outcome, f"{key}_after_lead_time")
            for outcome in (self.outcomes[name], self.outcome)
        )
        if not achieved < min(wanted, own) - _SERVICE_LUCK:
            return ""
        return (
            f" But {name} misses the target, with a {key.replace('_', ' ')} of "
            f"{percent(achieved)}, and its figure bears no cost for that."
        )

    def _policy_table(self) -> Table:
        rows = [
            [
                name,
                self._mean(one),
                self._outcome(gain, high - gain),
                self._worst(one),
                percent(one.chance_of_loss) if self.problem.price else "n/a",
                percent(one.fill_rate),
            ]
            for name, one in self.outcomes.items()
            for gain, _, high in [self.difference(name)]
        ]
        mean = f"Mean {outcome_name(self.problem)}"
        header = ["Policy", mean, "Difference", "Worst 5%", "Loss chance", "Fill rate"]
        return Table("On the same futures", header, rows)

    def _period_table(self) -> Table:
        columns = {"cost": "Cost", "spot_order": "Buy spot", "forward_order": "Pre-order"}
        columns |= {"price": "Price"} if self.problem.price else {}
        columns |= {"demand": "Demand", "stock": "Stock left"}
        shown = np.unique(np.linspace(0, self.periods - 1, _SHOWN_PERIODS).round().astype(int))
        means = self.outcome.by_period[list(columns)].to_numpy()
        rows = [[str(period), *map(number, means[period])] for period in shown]
        note = "" if len(shown) == self.periods else "The JSON output has every period."
        return Table("Forebuy's means by period", ["Period", *columns.values()], rows, note)

    def _endless_note(self) -> list[Message]:
        if self.problem.periods is not None:
            return []
        if self.problem.maximises_average:
            return [MonteCarlo.long_run_average(periods=self.periods)]
        weight = self.problem.discount_factor**self.periods
        return [MonteCarlo.solver_values_rest(periods=self.periods, weight=weight)]

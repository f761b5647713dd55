"""What a simulation found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from forebuy.messages import Message, json_keys
from forebuy.messages.figures import money, number, percent, quantity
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
    close), spot_order, forward_order, price, demand, profit and waste;
    `_low` and `_high` columns hold
    the middle 90% of the first five. `expected_profit` is the solver's figure, or NaN.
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

    def _money(self, *amounts: float, digits: int = 4) -> str:
        return " to ".join(money(amount, self.problem.currency, digits) for amount in amounts)

    def _outcomes(self, *profits: float, digits: int = 4) -> str:
        return self._money(*sorted(as_outcome(self.problem, p) for p in profits), digits=digits)

    def _facts(self) -> list[Fact]:
        own, levels = self.outcome, self.outcome.quantiles
        name, interval = outcome_name(self.problem), self._outcomes(*own.interval, digits=5)
        wasted, span = quantity(own.waste, self.problem.unit), self.problem.period or "period"
        waste = Fact("Thrown away", wasted, f"a {span}")
        loss = [Fact("Chance of a loss", percent(own.chance_of_loss))]
        return [
            Fact(f"Mean {name}", self._outcomes(own.mean, digits=5), f"95% interval {interval}"),
            Fact("Solver's figure", self._outcomes(own.expected_profit, digits=5)),
            Fact(
                f"Median {name}",
                self._outcomes(levels["p50"]),
                f"9 futures in 10 give {self._outcomes(levels['p05'], levels['p95'])}",
            ),
            Fact("Worst 5%", self._outcomes(own.worst_5_percent), f"their mean {name}"),
            *(loss if self.problem.price else []),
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
        if low <= 0 <= high or abs(gain) <= self.policy.error_estimate:
            interval = f"95% interval of the difference: {self._outcomes(low, high)}"
            return f"Forebuy and {name} are too close to call ({interval})."
        interval = f"95% interval {self._money(*sorted((abs(low), abs(high))))}"
        verb = "spends" if self.problem.price is None else "earns"
        side = "more" if as_outcome(self.problem, gain) > 0 else "less"
        return f"Forebuy {verb} {self._money(abs(gain))} {side} than {name} ({interval})."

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
                *map(self._outcomes, (one.mean, self.difference(name)[0], one.worst_5_percent)),
                percent(one.chance_of_loss) if self.problem.price else "n/a",
                percent(one.fill_rate),
            ]
            for name, one in self.outcomes.items()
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

"""What is on offer: stated prices, or else the forward quotes, with the quantities left open."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forebuy.errors import InputError
from forebuy.messages import Mention, Message, Text
from forebuy.messages.figures import money
from forebuy.messages.studies import ContractOffer
from forebuy.model import Array, ContinuousCost, Contract, IsoelasticDemand, Problem
from forebuy.model.ordering import OrderRule
from forebuy.model.supply import ChannelName
from forebuy.solver import Policy
from forebuy.studies.contract.lots import Lots
from forebuy.studies.outlook import expected_costs, lumpy_features
from forebuy.studies.roughly import sample_paths
from forebuy.studies.subject import checked_number

SET_A_LIMIT = Text("Give the largest delivery (", Mention("flag", "max-quantity"), ")")
_PATHS = 500
_GIVE_TERMS = Text(
    Text("Add a ", Mention("table", "contract"), " table with quantity and "),
    Text(Mention("key", "unit_cost"), ", or give ", Mention("flag", "unit-cost"), ". "),
    Text("Or give ", Mention("key", "cost.quotes"), "."),
)


@dataclass(frozen=True, eq=False)
class Offer:
    """The `terms` offered for a problem, and the `largest` delivery that may be chosen.

    Arrays have a value for each period, or one in all if the horizon is endless. `priced`
    says in which periods there is a quote; None means a stated price in every one. A schedule that
    is chosen keeps to the `lots`, if there are any.
    """

    without: Problem
    terms: Contract
    largest: float
    priced: tuple[bool, ...] | None = None
    lots: Lots | None = None

    @property
    def length(self) -> int:
        """How many quantities a schedule has."""
        return self.without.periods or 1

    @property
    def quantities(self) -> Array:
        """The deliveries on offer."""
        return self._where_priced(np.full(self.length, self.terms.quantity))

    @cached_property
    def limits(self) -> Array:
        """The largest delivery that may be chosen in each period."""
        limits = self._where_priced(np.full(self.length, self.largest))
        if self.priced and self._channel:
            limits = np.minimum(limits, [rule.largest for rule in self._rules])
        return self.lots.within(limits) if self.lots else limits

    @property
    def is_on_spot_anyway(self) -> bool:
        """Whether the plan could place the same orders itself, at the same expected price."""
        spot = self.without.spot
        return bool(self.priced) and spot.is_open and spot.max_order is None

    def could_order(self, schedule: Array) -> bool:
        """Whether the supplier would take each of these quoted deliveries as an order."""
        return all(rule.allows(size) for rule, size in zip(self._rules, schedule, strict=True))

    def _where_priced(self, quantities: Array) -> Array:
        return np.where(True if self.priced is None else self.priced, quantities, 0.0)

    def allowed(self, schedule: Array) -> Array:
        """The nearest schedule that may be chosen."""
        if self.lots:
            return self.lots.nearest(np.maximum(schedule, 0.0), self.limits)
        whole = self.without.demand.whole_units
        return np.asarray(np.clip(np.rint(schedule) if whole else schedule, 0.0, self.limits))

    def schedule_of(self, policy: Policy) -> Array:
        """The deliveries that `policy` was solved for."""
        return np.array([policy.problem.delivery(period) for period in range(self.length)])

    @cached_property
    def unit_costs(self) -> Array:
        """The price of a unit in each period, in an order of the usual size."""
        return self.prices(np.zeros(self.length))

    def prices(self, schedule: Array) -> Array:
        """A unit's price in each delivery. Fixing a quote spares none of an order's terms."""
        listed = np.full(self.length, self.terms.unit_cost)
        if not (self.priced and self._channel):
            return listed
        sizes = np.where(schedule > 0, schedule, self.lots.usual if self.lots else 1.0)
        interest = self._interest
        return _bills(self._rules, sizes, listed / interest) / sizes * interest

    def invoices(self, schedule: Array) -> Array:
        """What each delivery is invoiced at, with no interest."""
        listed, problem = np.full(self.length, self.terms.unit_cost), self.without
        if not (self.priced and self._channel):
            return np.asarray(schedule * listed)
        channel, whole = problem.open_channels[self._channel], problem.demand.whole_units
        rules = [channel.rule(period, whole, 1.0) for period in self._ordered_in]
        return _bills(rules, schedule, listed / self._interest)

    @property
    def _channel(self) -> ChannelName | None:
        return next(iter(self.without.open_channels), None)

    @property
    def _interest(self) -> float:
        """An order is paid for when it is placed, and a contract on delivery."""
        return self.without.discount_factor**-self.without.quickest_lead_time

    @property
    def _ordered_in(self) -> list[int]:
        return [max(period - self.without.quickest_lead_time, 0) for period in range(self.length)]

    @cached_property
    def _rules(self) -> list[OrderRule]:
        """The terms of the order that each delivery stands for."""
        assert self._channel
        return [self.without.order_rule(self._channel, period) for period in self._ordered_in]

    @cached_property
    def weights(self) -> Array:
        """What one unit of money in each period adds to the profit."""
        discount = self.without.discount_factor
        if self.without.periods is None:
            return np.array([1.0 if discount == 1 else 1 / (1 - discount)])
        return discount ** np.arange(self.length, dtype=float)

    def with_deliveries(self, quantities: ArrayLike) -> Problem:
        """The problem with one quantity for all periods, or one for each, at these prices."""
        schedule = self._where_priced(np.ravel(quantities))
        terms = self.terms.replace(quantity=schedule.tolist() if np.ptp(schedule) else schedule[0])
        if self.priced:
            terms = terms.replace(unit_cost=self.prices(schedule))
        return self.without.replace(contract=terms)

    def check_bounded(self) -> None:
        """Refuse an offer on which a unit earns money just by being kept to the end."""
        problem = self.without
        if problem.periods is None or np.isfinite(self.largest):
            return
        costs = expected_costs(problem, self.length)
        holding = np.array([problem.stock.holding(costs[t], t) for t in range(self.length)])
        outlay = self.weights * self.unit_costs + np.cumsum((self.weights * holding)[::-1])[::-1]
        salvage = problem.discount_factor**self.length * problem.end.salvage_ratio * costs[-1]
        for period in np.flatnonzero((salvage > outlay * (1 + 1e-9)) & (self.limits > 0)):
            raise InputError(
                f"a unit delivered in period {period} at "
                f"{money(self.unit_costs[period], problem.currency)} is worth more at the end than "
                "it costs to buy and hold, so the best schedule is unbounded",
                Text(SET_A_LIMIT, ", or lower ", Mention("key", "end.salvage_ratio"), "."),
                "contract.unit_cost",
            )


def _bills(rules: Sequence[OrderRule], sizes: Array, costs: Array) -> Array:
    return np.array([rule.bill(*order) for rule, *order in zip(rules, sizes, costs, strict=True)])


def offer_for(
    problem: Problem,
    quantity: float | Sequence[float] | None,
    unit_cost: float | Sequence[float] | None,
    max_quantity: float | None,
    quoted: Sequence[bool] | None,
) -> Offer:
    """The offer. With no stated price it is the expected path, in the periods that are `quoted`."""
    terms: dict[str, Any] = dict(problem.contract) if problem.contract else {"quantity": 0.0}
    given = {"quantity": quantity, "unit_cost": unit_cost}
    terms |= {key: value for key, value in given.items() if value is not None}
    priced = None
    if "unit_cost" not in terms:
        terms["unit_cost"], priced = _at_the_path(problem, quoted)
    checked = problem.replace(contract=terms).contract
    assert isinstance(checked, Contract)
    if max_quantity is not None:
        largest = checked_number(max_quantity, "max_quantity")
    else:
        # The model keeps a delivery that does not fit, but the search should not count on that.
        largest = max(problem.stock.capacity or math.inf, float(np.max(checked.quantity)))
    if problem.demand.whole_units:
        largest = float(np.floor(largest))
    return Offer(problem.replace(contract=None), checked, largest, priced)


def _at_the_path(problem: Problem, quoted: Sequence[bool] | None) -> tuple[Array, tuple[bool, ...]]:
    path = problem.cost.expected if isinstance(problem.cost, ContinuousCost) else None
    if not path or not problem.periods:
        raise InputError("there is no contract to value", _GIVE_TERMS, "contract")
    # What is bought at a period's quote arrives a lead time later, and is paid for on arrival.
    lead = problem.quickest_lead_time
    known = [*[False] * (lead + 1), *([True] * len(path) if quoted is None else quoted)]
    known = (known + [False] * problem.periods)[: problem.periods]
    channel = next(iter(problem.open_channels), None)
    priced = tuple(
        has_quote and (channel is None or problem.order_rule(channel, period - lead).is_open)
        for period, has_quote in enumerate(known)
    )
    if not any(priced):
        cause = "no later period of the horizon has a quote, so there is nothing to fix"
        raise InputError(cause, "Give a longer horizon, or nearer quotes.", "horizon")
    costs = np.r_[[problem.cost_now] * lead, expected_costs(problem, problem.periods - 1 - lead)]
    return costs / problem.discount_factor**lead, priced


class Trade(NamedTuple):
    """Each period's mean demand and mean `arrivals`, and the size of the usual `order`."""

    demands: Array
    arrivals: Array
    order: float


def usual_trade(policy: Policy) -> Trade:
    """What `policy` sells and buys."""
    problem, demands, orders = policy.problem, [], []
    length, leads = problem.periods or 1, problem.lead_times
    arrivals = np.zeros(length + max(leads))
    for step in sample_paths(policy, _PATHS, length):
        demands.append(problem.demand.mean_at(step.choice.price, step.cost, step.period).mean())
        for lead, order in zip(leads, step.choice[:2], strict=True):
            arrivals[step.period + lead] += order.mean()
            orders.append(order[order > 0])
    sizes = np.concatenate(orders)
    usual = float(np.median(sizes)) if sizes.size else float(max(demands))
    return Trade(np.array(demands), arrivals[:length].round(9), usual)


def full_cover(offer: Offer, trade: Trade) -> Array:
    """The mean demand that stock and open orders do not meet, in each period with a price.

    Lots must come before they are needed, so in lots it is what the plan would order anyway.
    """
    problem, demands = offer.without, trade.demands
    if offer.lots and trade.arrivals.any():
        return offer.lots.nearest(trade.arrivals, offer.limits, offer.lots.usual)
    arriving = np.r_[max(problem.now.inventory, 0.0), problem.open_orders, 0 * demands]
    short = np.cumsum(demands - arriving[: len(demands)])
    unmet = np.maximum.accumulate(np.maximum(short, 0.0))
    return offer.allowed(np.diff(unmet, prepend=0.0).round(9))


def with_lots(offer: Offer, usual_order: float) -> tuple[Offer, tuple[Message, ...]]:
    """The offer, bound by the lots of the quickest channel, or it would gain by ignoring them.

    At quotes, a fee, a minimum or a break also calls for whole orders, of the plan's usual size.
    """
    problem = offer.without
    if not problem.open_channels:
        return offer, ()
    name, channel = next(iter(problem.open_channels.items()))
    rules = [problem.terms(name, period) for period in channel.distinct_periods()]
    is_batched = offer.priced and any(r.has_batches(problem.demand.whole_units) for r in rules)
    if not (channel.lot_size or (is_batched and usual_order)):
        return offer, ()
    least = max(rule.smallest for rule in rules) if offer.priced else 0.0
    size = channel.lot_size or _round_order(max(usual_order, least), problem.demand.whole_units)
    counts = offer.quantities / size
    if channel.lot_size and not np.allclose(counts, counts.round()):
        return offer, (ContractOffer.not_in_lots(lot=size, unit=problem.unit),)
    least = max(math.ceil(least / size - 1e-9), 1) * size
    bound = replace(offer, lots=Lots(size, least, max(round(usual_order / size) * size, least)))
    say = ContractOffer.in_lots if channel.lot_size else ContractOffer.in_usual_orders
    notes = [say(lot=size, unit=problem.unit)]
    if offer.priced and (np.any(channel.fixed_cost) or channel.price_breaks):
        notes.append(ContractOffer.bears_terms())
    return bound, tuple(notes)


def _round_order(size: float, whole: bool) -> float:
    """Up to three digits, so that it still reaches its break."""
    step = 10.0 ** (math.floor(math.log10(size)) - 2)
    step = max(step, 1.0) if whole else step
    return float(f"{math.ceil(size / step - 1e-6) * step:.3g}")


def reasons_for_several_peaks(problem: Problem) -> list[str]:
    """What keeps profit from being surely concave in the schedule. With none, a peak is the top."""
    demand, noise = problem.demand, problem.demand.noise
    inelastic = isinstance(demand, IsoelasticDemand) and demand.elasticity < 1
    skewed = noise is not None and noise.depends_on_centre and not noise.whole_units
    end_is_convex = problem.end.salvage_ratio > problem.end.backlog_ratio
    features = {
        "lost sales": problem.loses_sales,
        "a shelf life": problem.perishes,
        "a service target": problem.stock.target is not None,
        "a storage capacity": problem.stock.capacity is not None,
        "an elasticity below 1": inelastic and problem.price_is_free,
        "noise whose shape changes with the price": skewed and problem.price_is_free,
        "salvage above the cost of a backlog": end_is_convex and problem.periods is not None,
    }
    return lumpy_features(problem) + [name for name, present in features.items() if present]

"""An item's plans: each supplier alone, and each slow one with a quick one beside it.

Every supplier is valued as if it were the only one, on one forecast. At their own choices they give
the same service once their goods have come. So they differ by the whole cost of the units at stake,
by what buying ahead saves, and by what goes short while a quicker one could have delivered.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from forebuy.items.item import Item
from forebuy.orders.sourcing.bridge import Bridge, arrival, beside, bridge, until
from forebuy.orders.sourcing.one_price import as_priced, at_one_price
from forebuy.orders.sourcing.plans import Later, Leg, Plan, Plans
from forebuy.orders.sourcing.whole_cost import usual_order, whole_cost, with_rises_capped
from forebuy.orders.valuation import Valuation
from forebuy.orders.valuation.charging import suggested_price
from forebuy.orders.valuation.cost_path import first_cost
from forebuy.orders.valuation.members import newly_known
from forebuy.orders.valuation.quantities import value_forecast
from forebuy.orders.valuation.scenario import item_scenario

# An item leaves its own supplier only to save more than this share of the cost.
_LOYALTY = 1e-4

Also = Mapping[int, Sequence[float]]


def value_sources(items: Mapping[int, Item], tolerance: float, also: Also | None = None) -> Plans:
    """`items` are those of `items_by_source`. Some quantities from each may be valued `also`."""
    also = also or {}
    if len(items) == 1:
        item, known = items[0], item_scenario(items[0])
        plan = Plan((Leg(0, value_forecast(item, *known, tolerance, also.get(0, ()))),))
        return Plans((plan,), newly_known(item, *known))
    return Plans(tuple(_Comparison(at_one_price(items), tolerance, also).plans()))


class _Comparison:
    def __init__(self, items: Mapping[int, Item], tolerance: float, also: Also) -> None:
        self._tolerance, self._also = tolerance, also
        scenario, self._forecast = item_scenario(items[0])
        self._problem = scenario.problem
        self._items = {
            at: with_rises_capped(item, [other for other in items.values() if other is not item])
            for at, item in items.items()
        }
        fit, price = self._forecast.fit, self._problem.now.price
        self._suggested = suggested_price(as_priced(items), fit, price)
        self._alone: dict[int, Valuation] = {}
        for at, item in self._items.items():
            self._alone[at] = self._value(at, item)
        usable = [at for at in items if not _is_shut_out(self._alone[at])] or [0]
        self._costs = {
            at: whole_cost(items[at], self._alone[at], self._problem) * (1 + _LOYALTY * bool(at))
            for at in usable
        }
        self._cheapest = min(usable, key=self._costs.__getitem__)
        # To wait for a supplier that takes no order today, it must be the cheapest.
        usable = [at for at in usable if at == self._cheapest or not items[at].supply.order_days[0]]
        self._usable = sorted(usable, key=lambda at: arrival(items[at]))
        self._bridges = {
            (quick, slow): self._bridge(quick, slow)
            for slow in usable
            for quick in usable
            if self._may_bridge(quick, slow)
        }

    def plans(self) -> Iterator[Plan]:
        """The quickest supplier's first."""
        lateness: dict[int, float] = {}
        for at in self._usable:
            bridges = {quick: each for (quick, slow), each in self._bridges.items() if slow == at}
            missed = {quick: lateness[quick] + each.gross for quick, each in bridges.items()}
            lateness[at] = max(missed.values(), default=0.0)
            own, units = self._alone[at], self._units(at)
            premium = (self._costs[at] - self._costs[self._cheapest]) * units
            level = self._saving(at) - premium - self._neglect(at)
            later = self._later_bridges(at)
            if later and not self._items[later.source].may_top_up:
                own = self._main(at, later, later.source, 0.0)
                yield Plan((Leg(at, own),), level - lateness[at], units, later)
            else:
                yield Plan((Leg(at, own),), level - lateness[at], units)
            for quick, each in bridges.items():
                if (today := each.valuation.wanted) and self._costs[quick] > self._costs[at]:
                    later = self._later_bridges(at, quick)
                    legs = Leg(at, self._main(at, later, quick, today)), Leg(quick, each.valuation)
                    yield Plan(legs, level - missed[quick] + each.net, units, later)

    def _later_bridges(self, slow: int, quick: int | None = None) -> Later | None:
        """The quick supplier's next orders serve customers who would wait through a long gap.

        The slow one's order must not buy for them again. Sales that are lost it never buys for.
        """
        quick = self._usable[0] if quick is None else quick
        first, problem = self._items[quick], self._problem
        if problem.loses_sales or not problem.stock.target:
            return None
        alone = self._alone[quick]
        units = self._alone[slow].short - alone.short - alone.shortages[0]
        is_dearer = self._costs[slow] < self._costs[quick] and first_cost(first) < (
            alone.price or math.inf
        )
        is_gap = units > usual_order(first, alone, problem) / 2
        return Later(quick, units) if is_dearer and is_gap else None

    def _main(self, at: int, later: Later | None, quick: int, today: float) -> Valuation:
        """A slow supplier's order, beside what the `quick` one gets `today` and `later`."""
        item = beside(self._items[at], self._items[quick], today, later.units if later else 0.0)
        return self._value(at, item)

    def _value(self, at: int, item: Item) -> Valuation:
        scenario, forecast = item_scenario(item, self._forecast)
        found = value_forecast(item, scenario, forecast, self._tolerance, self._also.get(at, ()))
        own = self._alone.get(0, found)  # Every supplier's row suggests the same price.
        return replace(
            found, suggested=self._suggested, new_price=own.new_price, price_gain=own.price_gain
        )

    def _may_bridge(self, quick: int, slow: int) -> bool:
        items, alone = self._items, self._alone
        is_sooner = not items[quick].supply.order_days[0] and arrival(items[quick]) < arrival(
            items[slow]
        )
        return is_sooner and alone[slow].short > alone[quick].short and alone[quick].as_needed > 0

    def _bridge(self, quick: int, slow: int) -> Bridge:
        first, later = self._items[quick], self._items[slow]
        gap = self._value(quick, until(first, later))
        return bridge(first, later, gap, self._alone[slow], self._problem)

    def _need(self, at: int) -> float:
        """The own choice, without what is bought ahead."""
        return min(self._alone[at].as_needed, self._alone[at].wanted)

    def _saving(self, at: int) -> float:
        own = self._alone[at]
        return float(own.gain(own.wanted) - own.gain(self._need(at)))

    def _neglect(self, at: int) -> float:
        """A supplier of large packs meets a target over many weeks, but maybe not in this."""
        cheapest, need = self._alone[self._cheapest], self._need(self._cheapest)
        left = float(cheapest.shortage(need))
        if self._need(at) or (served := cheapest.shortages[0] - left) <= 0:
            return 0.0
        return float(cheapest.gain(need)) * min(
            max(self._alone[at].shortages[0] - left, 0) / served, 1
        )

    def _units(self, at: int) -> float:
        """Those that would else come from the cheapest supplier, whose pipeline can wait."""
        cheapest, own = self._cheapest, self._alone[self._cheapest]
        usual = min(self._need(cheapest), usual_order(self._items[cheapest], own, self._problem))
        if at == cheapest:
            return usual
        if not (gap := self._bridges.get((at, cheapest))):
            return max(self._need(at), usual)
        return max(self._need(at), gap.valuation.wanted + usual) - gap.allowed_for


def _is_shut_out(valuation: Valuation) -> bool:
    """Whether the item needs an order, but this supplier's least is too large."""
    return not valuation.wanted and bool(valuation.needed or valuation.is_capped)

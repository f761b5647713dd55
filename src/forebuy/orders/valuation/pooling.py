"""A depot's or a part's line as one that has all its members' demand and stock."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forebuy.items.item import Item, Pool
from forebuy.items.selling import Selling, Stream
from forebuy.items.supply import Batch, Coming
from forebuy.model import Array, FixedDemand
from forebuy.orders.inputs.batches import adding_up_to
from forebuy.orders.valuation.blend import Moments
from forebuy.orders.valuation.paths import DemandPaths
from forebuy.orders.valuation.pooled_paths import PooledPaths

_FEWEST_ERRORS, _MOST_CORRELATION = 8, 0.95
_SHARES = (np.arange(40) + 0.5) / 40


class Pooled(NamedTuple):
    """How many `shops` and `kits` draw on a line, and their stock and open orders in its units.

    Of those, the `reserved` units keep the shops' minimum stock, and the `stranded` ones lie where
    they will not be needed in time. `local` are equally likely demands in the line's own place
    until the next transfers.
    """

    shops: int
    kits: int
    in_shops: float
    in_kits: float
    reserved: float
    stranded: float
    local: list[float]

    @classmethod
    def of(cls, pool: Pool, paths: DemandPaths, stranded: float) -> "Pooled":
        """For the pool's `paths`."""
        held = {False: 0.0, True: 0.0}
        for member in pool.members:
            held[bool(member.kit)] += member.per * member.position
        reserved, local = sum(member.per * member.reserve for member in pool.members), []
        if isinstance(paths, PooledPaths) and any(member.shop for member in pool.members):
            local = np.quantile(paths.flows.local(pool.cycle), _SHARES).tolist()
        shops, kits = ({getattr(m, name) for m in pool.members} - {""} for name in ("shop", "kit"))
        units = held[False], held[True], reserved, stranded
        return cls(len(shops), len(kits), *units, local if any(local) else [])


def echelon(item: Item) -> Item:
    """With its members' stock and open orders, and with the trip to the shops in every delivery."""
    if not (pool := item.pool):
        return item
    supply, trip = item.supply, pool.trip

    def later(orders: tuple[Coming, ...]) -> tuple[Coming, ...]:
        return tuple(Coming(units, tuple(day + trip for day in days)) for units, days in orders)

    batches = [Batch(m.per * b.units, b.last_day) for m in pool.members for b in m.batches]
    coming = [Coming(m.per * c.units, c.days) for m in pool.members for c in m.coming]
    on_hand = held_by(item)
    is_shared = sum(member.sales is not None for member in pool.members) > 1
    supply = replace(
        supply,
        lead_days=tuple(day + trip for day in supply.lead_days),
        batches=adding_up_to(on_hand, (*supply.batches, *batches)),
        coming=tuple(sorted((*later(supply.coming), *coming))),
        doubtful=later(supply.doubtful),
        recalled=later(supply.recalled),
        shelf_life=max(supply.shelf_life - trip, 1.0),
        is_scattered=is_shared and bool(batches or coming),
    )
    return replace(item, on_hand=on_hand, supply=supply)


def held_by(item: Item) -> float:
    """In hand, with what its members have free."""
    members = item.pool.members if item.pool else ()
    free = (m.per * (sum(b.units for b in m.batches) - m.owed - m.reserve) for m in members)
    return round(item.on_hand + math.fsum(free), 9)


def correlation_of(sellings: Mapping[int, Selling]) -> float:
    """The mean correlation between the errors of any two members' past forecasts."""
    by_period = defaultdict(list)
    for each in sellings.values():
        errors = np.array(list(each.errors.values()))
        if len(errors) >= _FEWEST_ERRORS and errors.std():
            for period, score in zip(
                each.errors, (errors - errors.mean()) / errors.std(), strict=True
            ):
                by_period[period].append(score)
    pairs = sum(len(own) * (len(own) - 1) for own in by_period.values())
    products = sum(sum(own) ** 2 - float(np.dot(own, own)) for own in by_period.values())
    return float(np.clip(products / pairs, 0.0, _MOST_CORRELATION)) if pairs else 0.0


def summed(
    streams: Mapping[int, Stream], pool: Pool, correlation: float, periods: int
) -> FixedDemand:
    """A demand with the mean and the spread of their sum, for whatever needs it by the period."""
    means, variances, lasting = [], [], []
    for at, stream in streams.items():
        own, per = np.resize(stream.means, periods), pool.members[at].per
        sds = [float(stream.demand.sd_at(mean, t)) if mean else 0.0 for t, mean in enumerate(own)]
        means.append(per * own)
        variances.append(np.square(per * np.array(sds)))
        lasting.append(stream.demand.correlation * variances[-1].sum())
    mean: Array = np.maximum(np.sum(means, axis=0), 1e-9)
    apart, together = np.sum(variances, axis=0), np.sqrt(variances).sum(axis=0) ** 2
    variance = (1 - correlation) * apart + correlation * together
    is_whole = all(s.demand.whole_units and pool.members[at].per == 1 for at, s in streams.items())
    chance = np.minimum(variance / mean, float(is_whole))
    share = sum(lasting) / (apart.sum() or 1.0) * variance.sum() / float(mean @ mean)
    return Moments(mean, chance, (variance - chance * mean) / mean**2, share).demand(is_whole)

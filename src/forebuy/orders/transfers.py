"""What each depot sends its shops today.

A depot buys for the target as if all its stock could meet any shop's demand. If each shop got only
what meets that target alone, the two shortages would add up. So what the depot can spare goes out
too, until a shop is seldom short while the depot has stock.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.orders.choices import Choice
from forebuy.orders.inputs.limits import least_order
from forebuy.orders.rows import Cause, Row
from forebuy.orders.valuation.choice import in_packs
from forebuy.orders.valuation.result import PACE_DAYS

_MOST_STEPS = 200
# Units whose worth differs by less than this share are alike, and go to the least served.
_ALIKE = 0.005
_USUAL_TARGET = 0.95
# Spare stock is sent until a shop's shortage is this share of what its target allows.
_SHARE_OF_SHORTAGE = 0.1


class Claim(NamedTuple):
    """Up to so many units are `wanted`, in whole `pack`s and at `least` so many at once.

    Each of the `quantities` leaves so many `shortages`, and a unit short has this `worth`. Spare
    stock is of use up to the `ample` units.
    """

    wanted: float
    pack: float
    least: float
    quantities: Sequence[float]
    shortages: Sequence[float]
    worth: float = 1.0
    ample: float = 0.0

    def beyond(self) -> "Claim":
        """For spare stock, once it has what it wanted."""
        return self._replace(
            wanted=round(max(self.ample - self.wanted, 0.0), 9),
            least=self.pack if self.wanted else self.least,
            quantities=[each - self.wanted for each in self.quantities],
        )


def with_transfers(choices: Sequence[Sequence[Choice]]) -> list[Sequence[Choice]]:
    """Each supplied shop's own choice becomes a transfer, as far as its depot's stock goes."""
    found = {own[0].rows[0]: own for own in choices}
    for depot, shops in _depots(choices):
        for row, units in zip(shops, _sent(depot, shops), strict=True):
            cause = Cause.ITEM if units == row.wanted else Cause.DEPOT
            sent = replace(row, quantity=units, cause=cause)
            found[row] = [Choice((replace(row, quantity=0.0, unlimited=0.0, sent=sent),))]
    return list(found.values())


def leaving(choices: Sequence[Sequence[Choice]]) -> dict[int, float]:
    """By its place, what each depot with a minimum or maximum stock sends. They hold after that."""
    return {
        depot.place: math.fsum(_sent(depot, shops))
        for depot, shops in _depots(choices)
        if depot.line.is_pooled and (depot.line.stock.min_stock or depot.line.stock.max_stock)
    }


def _depots(choices: Sequence[Sequence[Choice]]) -> Iterator[tuple[Row, list[Row]]]:
    """Each with its shops, by name."""
    rows, shops = [own[0].rows[0] for own in choices], defaultdict(list)
    for row in rows:
        shops[row.line.item, row.line.depot].append(row)
    for row in rows:
        if row.line.shop and (own := shops.get((row.line.item, row.line.shop))):
            yield row, sorted(own, key=lambda each: each.line.shop)


def _sent(depot: Row, shops: Sequence[Row]) -> list[float]:
    """The depot keeps the shares of its own customers, and of shops that order on another day."""
    shares = _shares(depot, shops)
    return [units * row.line.can_order for row, units in zip(shops, shares, strict=False)]


def _shares(depot: Row, shops: Sequence[Row]) -> list[float]:
    """Every shop's need comes before any spare stock, and so does the depot's minimum."""
    claims = [_claim(row) if row.line.can_order else _later_claim(row, depot) for row in shops]
    claims += _own_claim(depot)
    if not all(claim.worth > 0 for claim in claims if claim.shortages[0]):
        claims = [claim._replace(worth=1.0) for claim in claims]
    given = shared(_sendable(depot, [row for row in shops if row.wanted]), claims)
    if any(units < claim.wanted for units, claim in zip(given, claims, strict=True)):
        return given
    further = [claim.beyond() for claim in claims]
    spare = min(_sendable(depot, shops), depot.line.position - (depot.line.stock.min_stock or 0.0))
    more = shared(max(spare - math.fsum(given), 0.0), further)
    return [round(first + second, 9) for first, second in zip(given, more, strict=True)]


def _sendable(depot: Row, shops: Sequence[Row]) -> float:
    """The stock in hand that lasts the longest trip. One that could not be read is none."""
    if depot.line.stock.fault:
        return 0.0
    trip = max((row.line.supply.lead_days[-1] for row in shops), default=0)
    return math.fsum(units for units, last_day in depot.line.supply.batches if last_day >= trip)


def shared(stock: float, claims: Sequence[Claim]) -> list[float]:
    """Pack by pack, to the claim where a unit saves the most."""
    if math.fsum(claim.wanted for claim in claims) <= stock + 1e-9:
        return [claim.wanted for claim in claims]
    given, waiting = [0.0] * len(claims), list[tuple[int, float, int, float]]()
    top = max(claim.worth for claim in claims) or 1.0

    def offer(at: int) -> None:
        claim, has = claims[at], given[at]
        packs = max(min(claim.wanted, stock) // (_MOST_STEPS * claim.pack), 1)
        most = min(claim.wanted, has + math.floor(stock / claim.pack + 1e-9) * claim.pack)
        after = round(min(max(has + packs * claim.pack, claim.least), most), 9)
        if after > has and after >= claim.least - 1e-9:
            before, then = np.interp([has, after], claim.quantities, claim.shortages)
            saves = claim.worth * (before - then) / (after - has)
            heapq.heappush(waiting, (-round(saves / top / _ALIKE), has / claim.wanted, at, after))

    for at in range(len(claims)):
        offer(at)
    while waiting:
        *_, at, after = heapq.heappop(waiting)
        if after - given[at] <= stock + 1e-9:
            stock, given[at] = stock - (after - given[at]), after
        offer(at)
    return given


def _claim(row: Row) -> Claim:
    """A shop with only a minimum stock to keep comes last."""
    found, line = row.valuation, row.line
    curve = (found.quantities, found.shortages) if found else ([0.0], [0.0])
    return Claim(row.wanted, line.pack_size, least_order(line), *curve, _margin(row), _ample(row))


def _later_claim(shop: Row, depot: Row) -> Claim:
    """For its next order day, unless the depot has a delivery by then."""
    line, coming = shop.line, depot.line.supply.coming
    is_restocked = any(each.days[-1] <= line.supply.order_days[0] for each in coming)
    wanted = (
        0.0 if is_restocked or shop.error else in_packs(max(shop.net_need, 0.0), line.pack_size)
    )
    # Its demand is sure to be short without them, and its safety stock about half as sure.
    reserve = min(shop.safety_stock, wanted)
    curve = [0.0, wanted - reserve, wanted], [wanted - reserve / 2, reserve / 2, 0.0]
    return Claim(wanted, line.pack_size, line.pack_size, *curve, _margin(shop), wanted + reserve)


def _ample(row: Row) -> float:
    """It stops where a unit is likelier to spoil than to save a sale."""
    if not (found := row.valuation) or found.is_capped or not row.weekly_demand:
        return row.wanted
    before, until = np.interp([row.line.lead_days, found.covers_until], PACE_DAYS, found.pace)
    allowed = _SHARE_OF_SHORTAGE * (1 - (row.target or _USUAL_TARGET)) * (until - before)
    last = max(int(np.argmin(np.add(found.shortages, found.wastes))), found.best)
    shortages, quantities = found.shortages[: last + 1], found.quantities[: last + 1]
    units = float(np.interp(-allowed, np.negative(shortages), quantities))
    units = min(in_packs(units, row.line.pack_size), quantities[-1])
    return max(units, row.wanted) if units >= least_order(row.line) else row.wanted


def _own_claim(depot: Row) -> list[Claim]:
    """For its own customers until the next transfers."""
    if not (depot.valuation and depot.valuation.pooled and depot.valuation.pooled.local):
        return []
    demands: Array = np.array(depot.valuation.pooled.local)
    levels, step = np.append(0.0, demands), min(depot.line.pack_size, 1.0)
    shortages = np.maximum(demands - levels[:, None], 0.0).mean(axis=1)
    wanted, ample = (in_packs(float(e), step) for e in np.quantile(demands, [_USUAL_TARGET, 1]))
    return [Claim(wanted, step, step, levels.tolist(), shortages.tolist(), _margin(depot), ample)]


def _margin(row: Row) -> float:
    price = row.valuation.price if row.valuation else row.line.price
    return (price or 0.0) - (row.line.unit_cost or 0.0)

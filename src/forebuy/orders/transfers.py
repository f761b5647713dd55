"""What each depot sends its shops today."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.orders.choices import Choice
from forebuy.orders.inputs.limits import least_order
from forebuy.orders.inputs.network import Network
from forebuy.orders.rows import Cause, Row

_MOST_STEPS = 200
# Units whose worth differs by less than this share are alike, and go to the least served.
_ALIKE = 0.005
_OWN_TARGET = 0.95


class Claim(NamedTuple):
    """Up to so many units are `wanted`, in whole `pack`s and at `least` so many at once.

    Each of the `quantities` leaves so many `shortages`, and a unit short has this `worth`.
    """

    wanted: float
    pack: float
    least: float
    quantities: Sequence[float]
    shortages: Sequence[float]
    worth: float = 1.0


def with_transfers(choices: Sequence[Sequence[Choice]], network: Network) -> list[Sequence[Choice]]:
    """Each supplied shop's own choice becomes a transfer, as far as its depot's stock goes."""
    found, by_depot = list(choices), defaultdict(list)
    for own in choices:
        if (row := own[0].rows[0]).line.depot:
            by_depot[network.depot_of(row.line)].append(row)
    for place, shops in by_depot.items():
        depot, shops = choices[place][0].rows[0], sorted(shops, key=lambda row: row.line.shop)
        claims = [*map(_claim, shops), *_own_claim(depot)]
        if not all(claim.worth > 0 for claim in claims if claim.wanted):
            claims = [claim._replace(worth=1.0) for claim in claims]
        for row, units in zip(shops, shared(sendable(depot, shops), claims), strict=False):
            cause = Cause.DEPOT if units < row.wanted else Cause.ITEM
            sent = replace(row, quantity=units, cause=cause)
            found[row.place] = [Choice((replace(row, quantity=0.0, unlimited=0.0, sent=sent),))]
    return found


def sendable(depot: Row, shops: Sequence[Row]) -> float:
    """The stock in hand that lasts the longest trip. One that could not be read is none."""
    if depot.line.stock.fault:
        return 0.0
    trip = max((row.line.supply.lead_days[-1] for row in shops if row.wanted), default=0)
    return math.fsum(units for units, last_day in depot.line.supply.batches if last_day >= trip)


def shared(stock: float, claims: Sequence[Claim]) -> list[float]:
    """Pack by pack, to the claim where a unit saves the most."""
    if math.fsum(claim.wanted for claim in claims) <= stock + 1e-9:
        return [claim.wanted for claim in claims]
    given, waiting = [0.0] * len(claims), list[tuple[int, float, int, float]]()
    top = max(claim.worth for claim in claims)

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
    return Claim(row.wanted, line.pack_size, least_order(line), *curve, _margin(row))


def _own_claim(depot: Row) -> list[Claim]:
    """For its own customers until the next transfers."""
    if not (depot.valuation and depot.valuation.pooled and depot.valuation.pooled.local):
        return []
    demands: Array = np.array(depot.valuation.pooled.local)
    levels, step = np.append(0.0, demands), min(depot.line.pack_size, 1.0)
    shortages = np.maximum(demands - levels[:, None], 0.0).mean(axis=1)
    wanted = math.ceil(float(np.quantile(demands, _OWN_TARGET)) / step) * step
    return [Claim(wanted, step, step, levels.tolist(), shortages.tolist(), _margin(depot))]


def _margin(row: Row) -> float:
    price = row.valuation.price if row.valuation else row.line.price
    return (price or 0.0) - (row.line.unit_cost or 0.0)

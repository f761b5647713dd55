"""What a worker does to replay lines that share a depot or a supplier's shipments."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from forebuy.errors import ForebuyError, InputError
from forebuy.files.buying.terms import Size, Terms
from forebuy.model import Array
from forebuy.orders.replay.by_list import LineError, by_list
from forebuy.orders.replay.by_rule import by_rule
from forebuy.orders.replay.past_items import LineReplay
from forebuy.orders.replay.stock_point import StockPoint, open_at
from forebuy.studies.real_sales.figures import Freight
from forebuy.studies.real_sales.spreadsheet import AS_IT_IS
from forebuy.studies.real_sales.track import Track


class Group(NamedTuple):
    """The `lines` by their places, each depot before its shops, and the `terms` that they share."""

    lines: Mapping[int, LineReplay]
    terms: Mapping[str, Terms]


class Played(NamedTuple):
    """Each line has a track or an error, by its place. The `freight` is on the group's terms."""

    tracks: dict[int, Track]
    errors: dict[int, ForebuyError]
    freight: Freight


def replay_group(group: Group, tolerance: float) -> Played:
    """A line that fails is left out with its shops, and the others are played again."""
    errors: dict[int, ForebuyError] = {}
    while True:
        points = _stock_points(group, errors)
        try:
            _play(list(points.values()), group.terms, tolerance)
        except LineError as failed:
            errors |= {at: failed.error for at, each in points.items() if each is failed.point}
        else:
            tracks = {at: each.track() for at, each in points.items()}
            return Played(tracks, errors, _freight(points.values(), group.terms))


def _freight(points: Iterable[StockPoint], terms: Mapping[str, Terms]) -> Freight:
    """On each step's order, at today's unit costs."""
    orders = defaultdict[tuple[str, int, int], Array](lambda: np.zeros(len(Size._fields)))
    for point in (each for each in points if each.replay.row.supplier in terms and not each.depot):
        replay, quantities = point.replay, point.orders[:, [0, 1 + AS_IT_IS]]
        for step, buyer in np.argwhere(quantities).tolist():
            size = quantities[step, buyer] * np.array(replay.line.unit_size)
            orders[replay.row.supplier, replay.offset + step, buyer] += size
    paid = [0.0, 0.0]
    for (supplier, _, buyer), size in orders.items():
        paid[buyer] += terms[supplier].freight_on(Size(*size.tolist()))
    return Freight(*paid)


def _stock_points(group: Group, errors: dict[int, ForebuyError]) -> dict[int, StockPoint]:
    """Those that cannot be made join the `errors`."""
    points: dict[int, StockPoint] = {}
    for at, replay in group.lines.items():
        if replay.depot in errors:
            errors[at] = errors[replay.depot]
        if at in errors:
            continue
        try:
            points[at] = StockPoint(replay)
        except InputError as error:
            errors[at] = error
            continue
        if replay.depot is not None:
            points[at].depot = points[replay.depot]
            points[replay.depot].shops.append(points[at])
    return {at: each for at, each in points.items() if each.replay.has_customers or each.shops}


def _play(points: list[StockPoint], terms: Mapping[str, Terms], tolerance: float) -> None:
    for point in points:
        point.stock_up()
    for step in range(max((e.replay.offset + len(e.demand) for e in points), default=0)):
        playing = open_at(points, step)
        for point, at in playing:
            point.shelf.receive(at)
        has_list = any(at in point.replay.order_steps for point, at in playing)
        # The spreadsheet's cycle may fall between the list's order days.
        if has_list or any(at in point.replay.rule_steps for point, at in playing):
            advised = by_list(playing, terms, tolerance) if has_list else {}
            ruled = by_rule(playing)
            for point, at in playing:
                point.order(at, np.append(advised.get(point, 0.0), ruled[point]))
        for point, at in playing:
            point.shelf.sell(at, float(point.demand[at]))

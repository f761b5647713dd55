"""One line's shelf in a replay. Its first buyer follows the list, and the others a spreadsheet."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.evaluate.shelf import Shelf
from forebuy.messages import Mention, Text
from forebuy.model import Array
from forebuy.orders.replay.own_buying import own_columns
from forebuy.orders.replay.past_items import LineReplay, PastItems
from forebuy.orders.valuation import Valuation
from forebuy.orders.valuation.result import PACE_DAYS
from forebuy.studies.real_sales.spreadsheet import AS_IT_IS, SHIFTS, recent, window_of
from forebuy.studies.real_sales.track import Track, sales_columns, sales_to_meet


class Advice(NamedTuple):
    """The list's `valuation` at a `step`, at the `cost` known then."""

    step: int
    cost: float
    valuation: Valuation


class StockPoint:
    """Steps count from the start of its own replay. A depot has `shops`, and each its `depot`.

    The spreadsheet's buyers differ by their safety factors.
    """

    def __init__(self, replay: LineReplay) -> None:
        actual, first, steps, supply = replay.actual, replay.first, replay.steps, replay.line.supply
        if (life := steps.life(supply.shelf_life)) == 0:
            remedy = Text("Replay daily sales with ", Mention("key", "period", '"day"'), ".")
            raise InputError(f"its goods keep for less than a {steps.step}", remedy)
        self.replay, self.past, self._edges = replay, PastItems(replay), steps.edges
        self.problem = self.past.scenario.problem
        self._unscored = int(self._edges.searchsorted(replay.reached))
        self._recorded, self._sales, self._scored = sales_to_meet(actual, first, self._unscored)
        self._sales = self._sales * replay.has_customers
        self.demand = steps.spread(self._sales[first:], actual)
        rules = life, self.problem.loses_sales, supply.freshest_first
        self.shelf = Shelf(len(self.demand), 1 + len(SHIFTS), *rules)
        self.orders, self.advice = np.zeros(self.shelf.served.shape), list[Advice]()
        self.depot: StockPoint | None = None
        self.shops: list[StockPoint] = []

    def period_at(self, step: int) -> int:
        """The place of a step's period in the actual sales."""
        return self.replay.first + int(self._edges.searchsorted(step, "right")) - 1

    def sold_lately(self, step: int) -> Array:
        """To its own customers, in the periods that the spreadsheet looks back on."""
        window = window_of(self.replay.steps.period)
        return recent(self._recorded, self.period_at(step), window) * self.replay.has_customers

    def stock_up(self) -> None:
        """Each period gets its usual sales, and its shops', for the steps that no order reaches."""
        edges, points = self._edges, (self, *self.shops)
        pasts = [each.sold_lately(0) for each in points if each.replay.offset == self.replay.offset]
        shares = np.clip((self.replay.first_arrival - edges[:-1]) / np.diff(edges), 0.0, 1.0)
        due = sum(past.mean() for past in pasts) * np.cumsum(shares)
        is_whole = not any((past % 1).any() for past in pasts)
        amounts = np.diff(np.ceil(due - 1e-9) if is_whole else due, prepend=0.0)
        for step, units in zip(edges[:-1][shares > 0].tolist(), amounts.tolist(), strict=False):
            self.shelf.order(step, max(units, 0.0))

    def order(self, step: int, units: Array) -> None:
        """So many for each buyer, from the supplier or out of the depot's stock."""
        self.orders[step], lead = units, self.replay.lead
        if self.depot:
            self.shelf.order_aged(step + lead, self.depot.shelf.taken(units, lead))
        else:
            self.shelf.order(step + lead, units)

    def track(self) -> Track:
        """Once every step has been played."""
        replay, shelf, steps = self.replay, self.shelf, self.replay.steps
        ordered, served, waste = map(steps.sums, (self.orders, shelf.served, shelf.waste))
        served = np.minimum(served, self._sales[replay.first :, None].clip(0))
        left, rule = steps.closing(shelf.closing_stock), 1 + AS_IT_IS
        columns = {
            **sales_columns(replay.actual, replay.first, self._sales, self._scored),
            **self._promises(),
            "spot_order": ordered[:, 0],
            "forward_order": 0.0,
            "served": served[:, 0],
            "closing_stock": left[:, 0],
            "waste": waste[:, 0],
            "rule_waste": waste[:, rule],
            "rule_order": ordered[:, rule],
            "rule_served": served[:, rule],
            "rule_closing_stock": left[:, rule],
        }
        if replay.receipts:
            columns |= own_columns(replay.receipts, replay.line, steps, self.demand)
        of_rule, target = (served[:, 1:], left[:, 1:].clip(min=0)), self.problem.stock.target
        return Track(pd.DataFrame(columns), *of_rule, target, self._unscored, waste[:, 1:])

    def _promises(self) -> dict[str, Sequence[float]]:
        """For each period, those of the last advice by its start, or else of the first."""
        steps, edges = self.replay.steps, self._edges.tolist()
        latest = np.searchsorted([each.step for each in self.advice], edges[:-1], "right") - 1
        own = [self.advice[max(at, 0)] for at in latest]
        forecast = []
        for each, start, stop in zip(own, edges, edges[1:], strict=False):
            since = steps.day(min(each.step, start))
            days = steps.day(start) - since, steps.day(stop) - since
            units = float(np.ptp(np.interp(days, PACE_DAYS, each.valuation.pace)))
            forecast.append(units * self._own_share(start))
        levels = [each.valuation.service_level for each in own]
        return {
            "cost": [each.cost for each in own],
            "forecast": forecast,
            "promised_fill_rate": [each.valuation.fill_rate for each in own],
            "promised_service_level": levels
            if self.replay.has_customers
            else [math.nan] * len(own),
        }

    def _own_share(self, step: int) -> float:
        """A depot's forecast includes its shops', which are on their own tracks."""
        if not self.shops:
            return 1.0
        return float(self.sold_lately(step).sum() / (self.all_sold_lately(step).sum() or 1.0))

    def all_sold_lately(self, step: int) -> Array:
        """With what its shops sold."""
        pasts = [self.sold_lately(step), *(e.sold_lately(at) for e, at in self.open_shops(step))]
        count = min(map(len, pasts))
        return np.asarray(np.sum([past[-count:] for past in pasts], axis=0))

    def open_shops(self, step: int) -> list[tuple["StockPoint", int]]:
        """Those that are being replayed at this step, each with its own count of it."""
        return open_at(self.shops, step + self.replay.offset)


def open_at(points: Sequence[StockPoint], step: int) -> list[tuple[StockPoint, int]]:
    """Those that are being replayed at their group's `step`, each with its own count of it."""
    own = ((each, step - each.replay.offset) for each in points)
    return [(each, at) for each, at in own if 0 <= at < len(each.demand)]

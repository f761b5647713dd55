"""The order list against a spreadsheet's rule, for money, on real sales that neither has seen.

`../shared/order_race.py` plays them, and [the evidence](evidence.md#order-races) has the
rules. Each figure is the list's cost over the spreadsheet's, summed over the race's windows. Its
limit is the better of a one-page prototype and of solving each line's policy in whole periods.
"""

import runpy
from statistics import fmean
from typing import NamedTuple

from bench.measure import SHARED, Measurement

TITLE = "Order races"


class Race(NamedTuple):
    """Each window has so many `rounds`, and ends so many periods `before` the sales do."""

    rules: dict
    before: tuple[int, ...]
    to_beat: float
    rounds: int = 6
    every: int = 1


_DAILY = {"period": "day", "margin": 2}
RACES = {
    "retail": Race({"period": "week"}, (24, 32, 40, 48), 0.856, every=4),
    "giftware": Race({"period": "week", "holding": 0.05}, (0, 8, 16), 0.929),
    "bakery": Race(_DAILY | {"lead": 0, "life": 1, "holding": 0}, (0, 120), 0.894, 28),
    "restaurant": Race(_DAILY | {"lead": 1, "life": 3, "holding": 0.002}, (0, 120), 0.645, 56),
}


def run():
    if not (script := SHARED / "order_race.py").is_file():
        return
    referee, shares = runpy.run_path(str(script)), []
    for name, race in RACES.items():
        sales = referee["read"](SHARED / "data" / "races" / f"{name}.csv", race.every)
        game, players = referee["Game"](sales, **race.rules), {"ours": referee["forebuy"]}
        windows = [referee["race"](game, players, race.rounds, each) for each in race.before]
        ours, theirs = (
            sum(each[who]["cost"] for each in windows) for who in (*players, "spreadsheet")
        )
        yield Measurement(name, ours / theirs, at_most=race.to_beat)
        yield Measurement(
            f"{name}: its worst window", max(each["ours"]["ratio"] for each in windows)
        )
        shares.append(ours / theirs / race.to_beat)
    yield Measurement("the mean of the four over their limits", fmean(shares), at_most=0.96)

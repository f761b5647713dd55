"""One line's forecast, in the form in which a depot or a part takes it over."""

from collections.abc import Mapping
from dataclasses import dataclass

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.history.zeros import Silence
from forebuy.messages import Message
from forebuy.model import Array, Demand


@dataclass(frozen=True, eq=False)
class Stream:
    """All that it takes to draw one line's sales.

    The periods between the `edges` have these `means` and the noise of `demand`, and `daily` is the
    mean of each day. If it `is_guessed`, a stand-in has a part in it. A user's forecaster gave the
    `draws`.
    """

    demand: Demand
    means: Array
    edges: Numbers
    daily: Array
    is_guessed: bool = False
    draws: Array | None = None


@dataclass(frozen=True, eq=False)
class Selling:
    """A line's forecast without its fit, so that it is small enough to keep for the lines it feeds.

    `errors` are the misses of its latest forecasts, by period. The rest is as a valuation has it.
    """

    stream: Stream
    errors: Mapping[int, float]
    periods_seen: int
    silent_weeks: float
    silence: Silence | None
    is_stopped: bool
    effects: tuple[Message, ...]
    warnings: tuple[Message, ...]


Known = dict[tuple[str, int | str], Selling]
"""The forecasts that have been made, by the line's name and their horizon."""

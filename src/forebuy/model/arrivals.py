"""When orders arrive: in whole periods, and on which day of the period before that."""

import math
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from forebuy.model.supply import CHANNELS
from forebuy.model.timing import in_periods, whole_periods


class LeadTime(NamedTuple):
    """A channel's equally likely lead times, each rounded up to whole periods, in `samples`.

    `whole` is their mean, rounded up. The goods are there once the share `day` of the last of
    those periods has passed, which is 1 for a whole number of periods.
    """

    whole: int
    samples: tuple[int, ...]
    day: float

    @property
    def is_uncertain(self) -> bool:
        return self.samples[0] != self.samples[-1]

    def one_more(self) -> "LeadTime":
        """The same, a period later."""
        return LeadTime(self.whole + 1, tuple(each + 1 for each in self.samples), self.day)


class DeliveryDay(NamedTuple):
    """The one moment within a period at which goods can come, and whose orders do.

    It is when this `share` of the period has passed, or 0 if all come at a period's start. Goods
    that are counted as due at the start of period k then come within period k − 1.
    """

    share: float = 0.0
    spot: bool = False
    forward: bool = False


@lru_cache(maxsize=256)
def lead_time_of(durations: tuple[float | str, ...], period: str | None) -> LeadTime:
    """Equally likely `durations`, counted in periods."""
    samples = [whole_periods(each, period) for each in durations]
    early = min(n - in_periods(each, period) for n, each in zip(samples, durations, strict=True))
    day = 1 - early if early > 1e-9 else 1.0
    return LeadTime(math.ceil(fmean(samples) - 1e-9), tuple(sorted(samples)), day)


def delivery_day(leads: dict[str, LeadTime]) -> DeliveryDay:
    """The day of the quickest of the open channels' `leads` that takes any time.

    A slower channel shares it if its goods are there by then.
    """
    days = {name: lead.day for name, lead in leads.items() if lead.whole}
    if (share := next(iter(days.values()), 1.0)) == 1:
        return DeliveryDay()
    return DeliveryDay(share, *(days.get(name, 1.0) <= share + 1e-9 for name in CHANNELS))

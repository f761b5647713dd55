"""From one week's list to the next.

A front end gathers an `Asked`, has it `merged` with `open_archive`'s choices once, and gives it to
`read_week`. `order_list` applies `Exports.recollection.by_hand`, which has the archive's own
quantities if it holds this same list. `OrderList.to_bytes(".zip")` is the next archive, and
`saved_choices` gives one where there is no list yet.

merging      the archive's choices, under those of this week
recalling    the earlier list's lines, as this week's
tracing      what became of one line's orders
comparing    what changed, and how the forecasts did
saving       this week's archive
"""

from forebuy.orders.memory.merging import ArchiveSource, merged, open_archive, with_archive
from forebuy.orders.memory.recalling import read_week
from forebuy.orders.memory.saving import saved_choices, saved_list

__all__ = [
    "ArchiveSource",
    "merged",
    "open_archive",
    "read_week",
    "saved_choices",
    "saved_list",
    "with_archive",
]

"""All that is given for one list."""

import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from forebuy.files.schemas.choices import offers_name
from forebuy.files.tables import Upload
from forebuy.items.base import Base, BaseSource
from forebuy.messages import Message
from forebuy.orders.inputs.reading import Sources
from forebuy.store.order_list import SavedChoices

SystemSource = str | os.PathLike[str] | Upload


@dataclass(frozen=True, eq=False)
class Asked:
    """The arguments of `plan_orders`.

    Of the `archive` only the memory is used. `orders.memory.merged` brings in its choices, and
    leaves what it `said` of them.
    """

    sources: Sources
    settings: BaseSource | Base | None = None
    read: Mapping[str, Any] = field(default_factory=dict)
    date: datetime.date | str | None = None
    system: SystemSource | None = None
    accept_prices: bool = False
    budget: float | None = None
    archive: SavedChoices | None = None
    forget: Sequence[str] = ()
    said: Sequence[Message] = ()

    @property
    def kept_offers(self) -> dict[str, Mapping[str, float]]:
        """The files of offers that are the archive's, with the regular costs that they met."""
        saved = self.archive
        costs = (
            {e.content: saved.offer_costs.get(e.name, {}) for e in saved.offers} if saved else {}
        )
        return {
            offers_name(place): costs[file.content]
            for place, file in enumerate(self.sources.offers)
            if isinstance(file, Upload) and file.content in costs
        }

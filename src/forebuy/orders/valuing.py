"""The lines of a list, valued on the workers or taken from the journal."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from forebuy.batch.dispatch import Executor
from forebuy.batch.resume import Resume
from forebuy.batch.run import BatchRun
from forebuy.items.item import Item
from forebuy.orders.choices import Choice, choices_of
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.items import Items
from forebuy.orders.sourcing import Plans, items_by_source, value_sources
from forebuy.store.journal import Journal


class Valuing:
    """The `plans` of the lines at some `places`, and the `errors` of those that failed."""

    def __init__(
        self,
        exports: Exports,
        items: Items,
        places: Sequence[int],
        executor: Executor,
        journal: Path | None,
        tolerance: float,
    ) -> None:
        def by_source(place: int) -> dict[int, Item]:
            return items_by_source(items.at(place), exports.lines[place])

        def keep(place: int, found: Plans) -> None:
            self.plans[place] = found
            items.known.update(found.forecasts)

        self.plans: dict[int, Plans] = {}
        value = partial(value_sources, tolerance=tolerance)
        self.batch = BatchRun(value, places, by_source, keep, executor)
        if journal:
            self.batch.resume = Resume(
                Journal(journal, exports.files),
                shared=tolerance,
                inputs=by_source,
                label=lambda place: exports.lines[place].item,
                to_row=Plans.to_row,
                from_row=Plans.from_row,
            )
        self.batch.run()
        self.errors = {at: items.placed(at, error) for at, error in self.batch.failures.items()}

    def choices(self, place: int, exports: Exports) -> list[Choice]:
        """For the line at that `place` of the `exports`, whether or not it was valued."""
        return choices_of(place, exports, self.plans.get(place), self.errors.get(place))

"""Run a function over many items: take what the journal has, and send the rest to workers."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from forebuy.batch.dispatch import Executor
from forebuy.batch.resume import Result, Resume
from forebuy.batch.task import Finished, Task, as_failure
from forebuy.errors import ForebuyError
from forebuy.messages import Message

Item = TypeVar("Item")


@dataclass(eq=False)
class BatchRun(Generic[Item, Result]):
    """`keep(place, function(make(place)))` for each of `places`, in any order.

    Items are made as they are needed, so a long batch never holds them all. One that fails is put
    under `failures`, and is tried again by the next run. `reused` results came from the journal,
    the oldest of them from `oldest_date`.
    """

    function: Callable[[Item], Result]
    places: Sequence[int]
    make: Callable[[int], Item]
    keep: Callable[[int, Result], None]
    executor: Executor
    resume: Resume[Result] | None = None
    failures: dict[int, ForebuyError] = field(init=False, default_factory=dict)
    reused: int = field(init=False, default=0)
    oldest_date: str = field(init=False, default_factory=lambda: datetime.date.today().isoformat())
    warnings: tuple[Message, ...] = field(init=False, default=())

    def run(self) -> None:
        """Give every item a result or a failure."""
        self._keys: dict[int, str] = {}
        self._left = self._not_in_journal(self.resume) if self.resume else self.places
        self._done = 0
        if self._left:
            self.warnings = self.executor.dispatch(
                self._tasks(),
                lambda: len(self._left) - self._done,
                getattr(self.function, "func", self.function).__module__,
                self._deliver,
            )

    def tidy_journal(self, *others: "BatchRun[Item, Result]") -> None:
        """Drop the entries that neither it nor the `others` use, once the results are safe."""
        if self.resume:
            runs = (self, *others)
            keys = {key for run in runs for at, key in run._keys.items() if at not in run.failures}
            self.resume.journal.keep_only(keys)

    def _not_in_journal(self, resume: Resume[Result]) -> list[int]:
        key_of = resume.keys()
        for place in self.places:
            try:
                self._keys[place] = key_of(place)
            except Exception as error:
                self.failures[place] = as_failure(error)
        wanted = {key: place for place, key in self._keys.items()}
        for entry in resume.journal.entries():
            if entry.key in wanted and (result := resume.from_row(entry.row)) is not None:
                self.keep(wanted.pop(entry.key), result)
                self.reused += 1
                self.oldest_date = min(self.oldest_date, entry.date)
        return list(wanted.values())

    def _tasks(self) -> Iterator[Task]:
        self._deliver([])  # A journal that cannot be written fails before any work.
        for place in self._left:
            try:
                item = self.make(place)
            except Exception as error:
                self._deliver([(place, as_failure(error))])
            else:
                yield Task(place, self.function, item)

    def _deliver(self, finished: Iterable[Finished]) -> None:
        """Results are on disk before they count as progress."""
        entries, resume = [], self.resume
        for place, result in finished:
            self._done += 1
            if isinstance(result, ForebuyError):
                self.failures[place] = result
                continue
            self.keep(place, result)
            if resume:
                entries.append((resume.label(place), self._keys[place], resume.to_row(result)))
        if resume:
            resume.journal.add(entries)
        if self.executor.progress:
            self.executor.progress(self._done, len(self._left))

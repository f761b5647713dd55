"""One run's books: which items are done, which are left, and where finished ones are kept."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Protocol

from forebuy.catalogue.job import Job, Outcome, as_failure
from forebuy.catalogue.jobs import Jobs
from forebuy.catalogue.rows import flat_row
from forebuy.errors import ForebuyError, InputError
from forebuy.store.journal import Journal
from forebuy.summary import Progress


class Store(Protocol):
    """Where each item's row, or the reason why it has none, is put."""

    def put(self, index: int, row: Mapping[str, Any]) -> None: ...
    def fail(self, index: int, message: str) -> None: ...


class Tally:
    """Failures are not journalled, so every run tries them again."""

    def __init__(
        self,
        jobs: Jobs,
        rows: Store,
        journal: Journal | None,
        progress: Progress | None,
        as_row: Callable[[dict[str, Any]], dict[str, Any]] = flat_row,
    ) -> None:
        self._jobs, self._journal, self._progress = jobs, journal, progress
        self.rows, self._as_row = rows, as_row
        self.failures: dict[int, ForebuyError] = {}
        self.reused, self.oldest_date = 0, datetime.date.today().isoformat()
        self._keys: dict[int, str] = {}
        self.done = 0
        common = jobs.common_key() if journal else ""
        for index in range(len(jobs.items)):
            try:
                self._keys[index] = jobs.admit(index, common)
            except Exception as error:
                self._fail(index, as_failure(error))
        self.left = self._resume(journal) if journal else list(self._keys)

    def jobs(self) -> Iterator[Job]:
        """A job for each item that is left."""
        if self._journal:
            self._journal.add([])
        self.deliver([])
        for index in self.left:
            try:
                yield self._jobs.make(index)
            except Exception as error:
                self.deliver([(index, as_failure(error))])

    def deliver(self, outcomes: Iterable[tuple[int, Outcome]]) -> None:
        """Take in finished jobs. They are on disk before they count as progress."""
        finished = []
        for index, outcome in outcomes:
            self.done += 1
            if isinstance(outcome, ForebuyError):
                self._fail(index, outcome)
            else:
                self.rows.put(index, row := self._as_row(outcome))
                finished.append((self._jobs.items.codes[index], self._keys[index], row))
        if self._journal and finished:
            self._journal.add(finished)
        if self._progress:
            self._progress(self.done, len(self.left))

    def refuse_a_common_fault(self) -> None:
        """One error for every item, and in none's own cell, is a fault of the base or its data."""
        errors = list(self.failures.values())
        is_common = len(errors) == len(self._jobs.items) > 1 and len(set(map(str, errors))) == 1
        if is_common and isinstance(errors[0], InputError):
            raise errors[0].in_file(self._jobs.base.name)

    def tidy_journal(self) -> None:
        """Once the result is safe, drop the entries of other inputs."""
        if self._journal:
            keys = {key for index, key in self._keys.items() if index not in self.failures}
            self._journal.keep_only(keys)

    def _resume(self, journal: Journal) -> list[int]:
        wanted = {key: index for index, key in self._keys.items()}
        for entry in journal.entries():
            if entry.key in wanted:
                self.rows.put(wanted.pop(entry.key), entry.row)
                self.reused += 1
                self.oldest_date = min(self.oldest_date, entry.date)
        return list(wanted.values())

    def _fail(self, index: int, error: ForebuyError) -> None:
        self.failures[index] = self._jobs.placed(index, error)
        self.rows.fail(index, str(self.failures[index]))

"""Tasks to workers in chunks, the same way on this machine and on a cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol

from forebuy.batch.cluster import Cluster, check_scheduler
from forebuy.batch.local import LocalWorkers
from forebuy.batch.task import Deliver, Task
from forebuy.cores import cores
from forebuy.errors import ForebuyError, InputError
from forebuy.messages import Message
from forebuy.summary import Progress

MOST_WORKERS = 512

# Larger chunks spare Dask's overhead; smaller ones lose less to a kill.
_LARGEST_CHUNK = 16
_CHUNKS_LEFT_A_WORKER = 4
_DIED = (
    "The worker died each time that it planned this item, perhaps for want of memory. Use a "
    "shorter horizon, a wider tolerance or fewer workers."
)


class Workers(Protocol):
    """`warm_up` takes the first few tasks. Both it and `run` return those whose worker died."""

    count: int
    warnings: tuple[Message, ...]

    def warm_up(self, tasks: Iterator[Task], deliver: Deliver) -> list[Task]: ...
    def run(self, chunks: Iterator[Sequence[Task]], deliver: Deliver) -> list[Task]: ...
    def close(self) -> None: ...


@dataclass(frozen=True)
class Executor:
    """Where a batch runs: on a Dask `scheduler`, or on local `workers`, perhaps `started` early."""

    scheduler: Any = None
    workers: int | None = None
    progress: Progress | None = None
    started: Workers | None = None
    largest_chunk: int = _LARGEST_CHUNK

    def __post_init__(self) -> None:
        count = self.workers
        if count is not None and (type(count) is not int or not 1 <= count <= MOST_WORKERS):
            remedy = f"Give a whole number from 1 to {MOST_WORKERS}."
            raise InputError(f"{count!r} is not a number of workers", remedy, "workers")
        if self.scheduler is not None:
            check_scheduler(self.scheduler)
            if count is not None:
                raise InputError("a cluster has its own workers", "Leave this out.", "workers")

    def dispatch(
        self, tasks: Iterator[Task], left: Callable[[], int], module: str, deliver: Deliver
    ) -> tuple[Message, ...]:
        """Deliver all that are `left` of `tasks`, whose code is in `module`. Returns warnings."""
        with closing(self._open(left(), module)) as workers:
            lost = workers.warm_up(tasks, deliver)
            chunks = _chunks(tasks, left(), max(workers.count, 1), self.largest_chunk)
            lost += workers.run(chunks, deliver)
            # Alone, an item that kills its worker can be told from those that went down with it.
            for task in lost:
                if workers.run(iter([[task]]), deliver):
                    deliver([(task.place, ForebuyError(_DIED))])
            return workers.warnings

    def _open(self, count: int, module: str) -> Workers:
        if self.scheduler is not None:
            return Cluster(self.scheduler)
        return self.started or LocalWorkers(min(self.workers or cores(), count - 1), module)


def _chunks(tasks: Iterator[Task], count: int, workers: int, largest: int) -> Iterator[list[Task]]:
    """They shrink towards the end, so that the workers finish together."""
    while True:
        size = min(max(count // (_CHUNKS_LEFT_A_WORKER * workers), 1), largest)
        if not (chunk := list(islice(tasks, size))):
            return
        count -= size
        yield chunk

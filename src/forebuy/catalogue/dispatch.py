"""Jobs to workers in batches, the same way on this machine and on a cluster."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from typing import Any, Protocol

from forebuy.catalogue.cluster import Cluster
from forebuy.catalogue.job import Deliver, Job
from forebuy.catalogue.local import LocalWorkers, cores
from forebuy.catalogue.tally import Tally
from forebuy.errors import ForebuyError

# Larger batches spare Dask's overhead; smaller ones lose less to a kill.
_LARGEST_BATCH = 16
_BATCHES_LEFT_A_WORKER = 4
_DIED = (
    "The worker died each time that it planned this item, perhaps for want of memory. Use a "
    "shorter horizon, a wider tolerance or fewer workers."
)


class Workers(Protocol):
    """`lead_in` takes the first few jobs. Both it and `run` return those whose worker died."""

    count: int

    def lead_in(self, jobs: Iterator[Job], deliver: Deliver) -> list[Job]: ...
    def run(self, batches: Iterator[Sequence[Job]], deliver: Deliver) -> list[Job]: ...
    def close(self) -> None: ...


def dispatch(tally: Tally, scheduler: Any, processes: int | None, started: Workers | None) -> None:
    """Give `tally` one outcome for each item that it has left, on any workers already `started`."""
    jobs, deliver = tally.jobs(), tally.deliver
    workers: Workers
    if started is not None:
        workers = started
    elif scheduler is None:
        workers = LocalWorkers(min(processes or cores(), len(tally.left) - 1))
    else:
        workers = Cluster(scheduler)
    with closing(workers):
        lost = workers.lead_in(jobs, deliver)
        lost += workers.run(_batches(jobs, tally, max(workers.count, 1)), deliver)
        # Alone, an item that kills its worker can be told from those that only went down with it.
        for job in lost:
            if workers.run(iter([[job]]), deliver):
                deliver([(job.index, ForebuyError(_DIED))])


def _batches(jobs: Iterator[Job], tally: Tally, workers: int) -> Iterator[list[Job]]:
    """They shrink towards the end, so that the workers finish together."""
    left = len(tally.left) - tally.done
    while True:
        size = min(max(left // (_BATCHES_LEFT_A_WORKER * workers), 1), _LARGEST_BATCH)
        if not (batch := list(islice(jobs, size))):
            return
        left -= size
        yield batch

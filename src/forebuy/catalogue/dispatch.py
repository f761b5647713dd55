"""Jobs to workers in batches, the same way on this machine and on a cluster."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from typing import Any, Protocol

from forebuy.catalogue.cluster import Cluster
from forebuy.catalogue.job import Deliver, Job
from forebuy.catalogue.local import LocalWorkers, cores
from forebuy.errors import ForebuyError

# Larger batches spare Dask's overhead; smaller ones lose less to a kill and end more evenly.
_LARGEST_BATCH = 16
_FEWEST_BATCHES_A_WORKER = 32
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


def dispatch(
    jobs: Iterator[Job], total: int, deliver: Deliver, scheduler: Any, processes: int | None
) -> None:
    """Deliver one outcome for each of about `total` jobs."""
    workers: Workers
    if scheduler is None:
        workers = LocalWorkers(min(processes or cores(), total - 1))
    else:
        workers = Cluster(scheduler)
    with closing(workers):
        lost = workers.lead_in(jobs, deliver)
        size = total // (_FEWEST_BATCHES_A_WORKER * max(workers.count, 1))
        size = min(max(size, 1), _LARGEST_BATCH)
        lost += workers.run(iter(lambda: list(islice(jobs, size)), []), deliver)
        # Alone, an item that kills its worker can be told from those that only went down with it.
        for job in lost:
            if workers.run(iter([[job]]), deliver):
                deliver([(job.index, ForebuyError(_DIED))])

"""This machine's cores, under Dask's process scheduler.

The processes are loky's. The standard library's would run the user's script again in each worker
unless it has a `__main__` guard.
"""

from __future__ import annotations

import gc
import importlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import loky

from forebuy.errors import ForebuyError

if TYPE_CHECKING:
    from forebuy.catalogue.job import Deliver, Job

_LIBRARIES = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM", "NUMBA_NUM")
_ONE_THREAD = {f"{library}_THREADS": "1" for library in _LIBRARIES}
# Dask holds a whole graph and its results, so a long catalogue goes as several.
_BATCHES_A_WORKER = 64
_BYTES_WORTH_A_WORKER = 500


class LocalWorkers:
    """Worker processes that start at once, and end when the caller does, however it ends."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool: Any = None
        self._started: Future[None] = Future()
        self._lifeline, self._held_end = multiprocessing.Pipe(duplex=False)
        if count > 1:
            self._start()

    def lead_in(self, jobs: Iterator[Job], deliver: Deliver) -> list[Job]:
        """Plan here until the workers are up and the kernels are compiled for them to load."""
        from forebuy.catalogue.job import plan_batch

        has_solved = False
        for job in jobs:
            outcomes = plan_batch([job])
            deliver(outcomes)
            has_solved |= isinstance(outcomes[0][1], dict)
            if has_solved and self._started.done():
                break
        return []

    def run(self, batches: Iterator[Sequence[Job]], deliver: Deliver) -> list[Job]:
        """Plan the batches, and return the jobs that were under way when a worker died."""
        lost: list[Job] = []
        while wave := list(islice(batches, _BATCHES_A_WORKER * self.count)):
            # Dask starts with the key that sorts last.
            waiting = {f"plan-{len(wave) - place:06}": batch for place, batch in enumerate(wave)}
            while waiting:
                lost += self._compute(waiting, deliver)
        return lost

    def close(self) -> None:
        """End the workers now."""
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None
        self._held_end.close()
        self._lifeline.close()

    def _compute(self, waiting: dict[Any, Sequence[Job]], deliver: Deliver) -> list[Job]:
        import dask.multiprocessing

        from forebuy.catalogue.job import plan_batch

        running: dict[Any, Sequence[Job]] = {}

        def starting(key: Any, *_: Any) -> None:
            running[key] = waiting.pop(key)

        def finished(key: Any, outcomes: list[Any], *_: Any) -> None:
            deliver(outcomes)
            outcomes.clear()
            del running[key]

        if self._pool is None:
            self._start()
        if self._started.exception():
            raise _cannot_start(self._started.exception())
        graph = {key: (partial(plan_batch, batch),) for key, batch in waiting.items()}
        try:
            dask.multiprocessing.get(
                graph,
                list(graph),
                pool=self._pool,
                chunksize=1,
                optimize_graph=False,
                callbacks=[(None, None, starting, finished, None)],
            )
        except BrokenExecutor:
            self._pool.shutdown(kill_workers=True)
            self._pool = None
        return [job for batch in running.values() for job in batch]

    def _start(self) -> None:
        try:
            self._pool = loky.ProcessPoolExecutor(
                self.count, initializer=_prepare, initargs=(self._lifeline,), env=_ONE_THREAD
            )
            with _interrupts_blocked():
                self._started = self._pool.submit(os.getpid)
        except (OSError, NotImplementedError) as error:
            raise _cannot_start(error) from None


@contextmanager
def head_start(items: Path, count: int | None) -> Iterator[LocalWorkers | None]:
    """For a long table, workers that load their libraries while the caller loads its own."""
    count = cores() if count is None else count
    is_long = items.is_file() and items.stat().st_size > count * _BYTES_WORTH_A_WORKER
    if not is_long or not 1 < count <= cores():
        yield None
        return
    with closing(LocalWorkers(count)) as workers:
        yield workers


def cores() -> int:
    """The cores that this process may use, within any container's limit."""
    return int(loky.cpu_count())


def _cannot_start(error: BaseException | None) -> ForebuyError:
    reason = str(error).partition("\n")[0]
    return ForebuyError(f"Worker processes cannot start ({reason}). Run with --workers 1.")


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Workers inherit the block, so a Ctrl-C while they start up prints no traceback of theirs."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare(lifeline: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_caller, args=(lifeline,), daemon=True).start()
    gc.disable()  # Imports make little garbage, and what they keep need never be searched again.
    for module in ("dask.multiprocessing", "forebuy.catalogue.job"):
        importlib.import_module(module)
    gc.freeze()
    gc.enable()


def _end_with_caller(lifeline: Any) -> None:
    """Nothing is ever sent, so the read returns only when the caller's end closes."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)

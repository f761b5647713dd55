"""This machine's cores, under Dask's process scheduler.

The processes are loky's. The standard library's would run the user's script again in each worker
unless it has a `__main__` guard.
"""

import gc
import importlib
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import islice
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

import loky
from loky.backend import resource_tracker as loky_tracker
from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess

from forebuy.batch.task import Deliver, Task, run_tasks
from forebuy.cores import ONE_CORE, cores
from forebuy.errors import ForebuyError
from forebuy.messages import Mention, Message, Text

_LIBRARIES = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM", "NUMBA_NUM")
_ONE_THREAD = {f"{library}_THREADS": "1" for library in _LIBRARIES} | ONE_CORE
# Dask holds a whole graph and its results, so a long batch goes as several.
_CHUNKS_A_WORKER = 64
_BYTES_WORTH_A_WORKER = 500


class _Process(LokyProcess):  # type: ignore[misc]
    """Without psutil or pgrep loky falls back on `kill`, which its own processes lack."""

    kill = LokyProcess.terminate


class _Context(LokyContext):  # type: ignore[misc]
    Process = _Process


class LocalWorkers:
    """Worker processes that import `module` at once, and end when the caller does, however."""

    warnings: tuple[Message, ...] = ()

    def __init__(self, count: int, module: str) -> None:
        self.count, self._module = count, module
        self._pool: Any = None
        self._started: Future[None] = Future()
        self._lifeline, self._held_end = multiprocessing.Pipe(duplex=False)
        if count > 1:
            self._start()

    def warm_up(self, tasks: Iterator[Task], deliver: Deliver) -> list[Task]:
        """Work here until the workers are up and the kernels are compiled for them to load."""
        has_solved = False
        for task in tasks:
            outcomes = run_tasks([task])
            deliver(outcomes)
            has_solved |= not isinstance(outcomes[0][1], ForebuyError)
            if has_solved and self._started.done():
                break
        return []

    def run(self, chunks: Iterator[Sequence[Task]], deliver: Deliver) -> list[Task]:
        """Run the chunks, and return the tasks that were under way when a worker died."""
        lost: list[Task] = []
        while wave := list(islice(chunks, _CHUNKS_A_WORKER * self.count)):
            # Dask starts with the key that sorts last.
            waiting = {f"plan-{len(wave) - place:06}": chunk for place, chunk in enumerate(wave)}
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

    def _compute(self, waiting: dict[Any, Sequence[Task]], deliver: Deliver) -> list[Task]:
        import dask.multiprocessing

        running: dict[Any, Sequence[Task]] = {}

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
        graph = {key: (partial(run_tasks, chunk),) for key, chunk in waiting.items()}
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
        return [task for chunk in running.values() for task in chunk]

    def _start(self) -> None:
        # Without psutil or pgrep, loky warns that it cannot find a worker's children. It has none.
        warnings.filterwarnings("ignore", category=UserWarning, module="loky.backend.utils")
        prepare = partial(_prepare, self._lifeline, self._module)
        try:
            _start_trackers()
            with _interrupts_blocked():
                self._pool = loky.ProcessPoolExecutor(
                    self.count, context=_Context(), initializer=prepare, env=_ONE_THREAD
                )
                self._started = self._pool.submit(os.getpid)
        except (OSError, NotImplementedError) as error:
            raise _cannot_start(error) from None


@contextmanager
def head_start(items: Path, count: int | None, module: str) -> Iterator[LocalWorkers | None]:
    """For a long table, workers that load their libraries while the caller loads its own."""
    count = cores() if count is None else count
    is_long = items.is_file() and items.stat().st_size > count * _BYTES_WORTH_A_WORKER
    if not is_long or not 1 < count <= cores():
        yield None
        return
    with closing(LocalWorkers(count, module)) as workers:
        yield workers


def _cannot_start(error: BaseException | None) -> ForebuyError:
    reason = str(error).partition("\n")[0]
    alone = Mention("flag", "workers", "1")
    return ForebuyError(Text(f"Worker processes cannot start ({reason}). Run with ", alone, "."))


def _start_trackers() -> None:
    """The processes that free semaphores. Left for loky to start, one would unblock Ctrl-C."""
    if os.name == "posix":
        resource_tracker.ensure_running()
    # It inherits these options. After a Ctrl-C it would warn of what it cleans up anyway.
    sys.warnoptions.append("ignore::UserWarning")
    try:
        loky_tracker.ensure_running()
    finally:
        sys.warnoptions.pop()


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


def _prepare(lifeline: Any, module: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_caller, args=(lifeline,), daemon=True).start()
    gc.disable()  # Imports make little garbage, and what they keep need never be searched again.
    importlib.import_module("dask.multiprocessing")
    importlib.import_module(module)
    gc.freeze()
    gc.enable()


def _end_with_caller(lifeline: Any) -> None:
    """Nothing is ever sent, so the read returns only when the caller's end closes."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)

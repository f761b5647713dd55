"""Solves that share nothing, side by side. The kernels let go of Python's lock."""

import os
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import TypeVar

from forebuy.stopping import stop_check

Task = TypeVar("Task")
Result = TypeVar("Result")

# Beyond this, Python's own share of a solve leaves nothing to gain, and each takes its memory.
_MOST_THREADS = 4


def in_threads(
    work: Callable[[Task], Result], tasks: Iterable[Task]
) -> Generator[Result, None, None]:
    """The results in order. Once the caller stops or is interrupted, so does the work."""
    callers_check, is_over = stop_check.get(), threading.Event()

    def check() -> None:
        callers_check()
        if is_over.is_set():
            raise CancelledError

    count = min(os.cpu_count() or 1, _MOST_THREADS)
    pool = ThreadPoolExecutor(count, initializer=stop_check.set, initargs=(check,))
    try:
        yield from pool.map(work, tasks)
    finally:
        is_over.set()
        pool.shutdown(cancel_futures=True)

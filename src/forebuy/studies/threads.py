"""Work side by side, as the kernels let go of Python's lock.

A policy keeps caches, and widens its grids for the far states that it is asked about. So only one
thread at a time may ask it, in a fixed order, and then no figure depends on the number of cores.
Any thread may read its settings, or solve another problem like it.
"""

import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import TypeVar

from forebuy.cores import cores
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

    count = min(cores(), _MOST_THREADS)
    pool = ThreadPoolExecutor(count, initializer=stop_check.set, initargs=(check,))
    try:
        yield from pool.map(work, tasks)
    finally:
        is_over.set()
        pool.shutdown(cancel_futures=True)

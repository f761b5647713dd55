"""Long work on a thread of its own, which tells how far it is and can be stopped."""

import threading
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from forebuy.stopping import stop_check
from forebuy.summary import Progress

_Done = TypeVar("_Done")


class _Stopped(BaseException):
    """Like Ctrl+C, it passes every `except Exception`, and a batch ends its workers on the way."""


class Job(Generic[_Done]):
    """`work` starts at once. It is given a `Progress`, which may end it, as may a solve."""

    def __init__(self, work: Callable[[Progress], _Done]) -> None:
        self.steps = (0, 0)
        """Those done and those in all, which is 0 until the work has counted them."""
        self.is_stopped = False
        self._found: list[_Done] = []
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """End the work at its next step. A result that is already there stays."""
        if self._thread.is_alive():
            self.is_stopped = True

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the work has ended, after waiting that long for it."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def result(self) -> _Done:
        """What the work gives or raises, once it has ended. A stopped job has nothing to give."""
        self.wait()
        if self._error:
            raise self._error
        return self._found[0]

    def _run(self, work: Callable[[Progress], _Done]) -> None:
        stop_check.set(self._end_if_stopped)
        try:
            self._found.append(work(self._advance))
        except _Stopped:
            pass
        except Exception as error:
            self._error = error

    def _advance(self, done: int, total: int) -> None:
        self._end_if_stopped()
        self.steps = done, total

    def _end_if_stopped(self) -> None:
        if self.is_stopped:
            raise _Stopped


def stop_jobs(results: Iterable[object]) -> None:
    """Stop those of `results` that are still being worked out."""
    for each in list(results):
        if isinstance(each, Job):
            each.stop()

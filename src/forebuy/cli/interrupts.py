"""Ctrl+C ends a command quietly, with exit code 130. A second one does not wait for cleaning up."""

from __future__ import annotations

import atexit
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import NoReturn

INTERRUPTED = 130
# C code calls these or runs under them, and may swallow an exception of theirs or crash on it.
_FRAGILE = ("importlib._bootstrap", "llvmlite", "numba.core.serialize")


@contextmanager
def quiet_interrupts() -> Iterator[None]:
    """For the whole work of a process: Ctrl+C unwinds this block, and later exits at once."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        yield
        return
    # After its exit functions Python runs no handler, so it is left to finish.
    atexit.register(signal.signal, signal.SIGINT, signal.SIG_IGN)
    try:
        signal.signal(signal.SIGINT, _interrupt)
        yield
    finally:
        # Libraries turn a KeyboardInterrupt into other errors, so its type cannot tell.
        if signal.signal(signal.SIGINT, _exit_now) is _exit_now:
            raise SystemExit(INTERRUPTED) from None


def _interrupt(_: int, frame: FrameType | None) -> None:
    signal.signal(signal.SIGINT, _exit_now)
    sys.unraisablehook = _raise_again
    if (caller := _caller_of_fragile_code(frame)) is None:
        raise KeyboardInterrupt
    _raise_on_return_to(caller)


def _raise_again(lost: sys.UnraisableHookArgs) -> None:
    """Python drops an exception that is raised in a `__del__` or in a weak reference's callback."""
    if lost.exc_type is KeyboardInterrupt:
        frame = sys._getframe(1)
        _raise_on_return_to(_caller_of_fragile_code(frame) or frame)


def _caller_of_fragile_code(frame: FrameType | None) -> FrameType | None:
    """The frame that called the outermost fragile one since our own code last ran, if any."""
    caller = None
    while frame and not (module := str(frame.f_globals.get("__name__"))).startswith("forebuy"):
        frame = frame.f_back
        if module.startswith(_FRAGILE):
            caller = frame
    return caller


def _raise_on_return_to(frame: FrameType) -> None:
    def interrupt(*_: object) -> NoReturn:
        raise KeyboardInterrupt

    # A frame's own trace function is only called while the thread has one.
    sys.settrace(lambda *_: None)
    frame.f_trace = interrupt


def _exit_now(*_: object) -> NoReturn:
    os._exit(INTERRUPTED)

"""Lets one thread end another's long solve, between two of its steps."""

from collections.abc import Callable
from contextvars import ContextVar

stop_check: ContextVar[Callable[[], None]] = ContextVar("stop_check", default=lambda: None)
"""What a thread sets to a function that raises once its work is no longer wanted."""


def may_stop() -> None:
    """Call this in loops that run for long with no progress to report."""
    stop_check.get()()

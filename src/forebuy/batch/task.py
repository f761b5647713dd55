"""One call of the function, and what comes back from a worker."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from forebuy.errors import ForebuyError


class Task(NamedTuple):
    """The call for the item at `place`. Tasks that travel together send what they share once."""

    place: int
    function: Callable[[Any], Any]
    item: Any


Finished: TypeAlias = tuple[int, Any]
"""An item's place, and its result or a `ForebuyError`."""

Deliver: TypeAlias = Callable[[Iterable[Finished]], None]


def run_tasks(tasks: Sequence[Task]) -> list[Finished]:
    """No item's failure stops another."""
    finished = []
    for place, function, item in tasks:
        try:
            finished.append((place, function(item)))
        except Exception as error:
            finished.append((place, as_failure(error)))
    return finished


def as_failure(error: Exception) -> ForebuyError:
    """`error` as a message that is safe to send between processes."""
    if isinstance(error, ForebuyError):
        return type(error)(*error.args)
    if isinstance(error, MemoryError):
        return ForebuyError("There was not enough memory. Use fewer workers or a wider tolerance.")
    return ForebuyError(
        f"Forebuy failed on this item ({type(error).__name__}: {error}). Please report it."
    )

"""What every part of a problem shares: it is frozen, strict and fails with one clear message."""

import difflib
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, ValidationError

from forebuy.errors import InputError
from forebuy.messages import Mention

Array: TypeAlias = NDArray[np.float64]

LARGEST_NUMBER = 1e30


class MissingKeyError(InputError):
    """A key that must be given is not."""


class NotANumberError(InputError):
    """A value that must be a number is something else, such as text."""


def key_named(name: str, value: str | None = None) -> Mention:
    """A scenario's key, for an error's words."""
    return Mention("key", name, value)


def missing_key(key: str) -> MissingKeyError:
    """The error for leaving out `key`."""
    return MissingKeyError("missing", "Add this key.", key)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        cause = f"{repr(value)[:40]} is not a number"
        raise NotANumberError(cause, "Give a plain number, without quotes.")
    if not -LARGEST_NUMBER <= value <= LARGEST_NUMBER:
        raise InputError(
            f"{str(value)[:40]} is not a usable number",
            f"Give a finite number no larger than {LARGEST_NUMBER:g}.",
        )
    return float(value)


def non_negative(value: Any) -> float:
    """`value` as a plain number of 0 or more."""
    if _number(value) < 0:
        raise InputError(f"{value:g} is negative", "Give 0 or more.")
    return float(value)


def _positive(value: Any) -> float:
    if _number(value) <= 0:
        raise InputError(f"{value:g} is not positive", "Give a number above 0.")
    return float(value)


def check_share(value: float, remedy: str, key: str) -> None:
    """Refuse a `value` above 1."""
    if value > 1:
        raise InputError(f"{value:g} is above 1", remedy, key)


def is_list(value: Any) -> bool:
    """Whether `value` is a list, a tuple, an array or a series."""
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def _one_or_many(check: Callable[[Any], float]) -> BeforeValidator:
    return BeforeValidator(lambda v: tuple(map(check, v)) if is_list(v) else check(v))


def _numbers(value: Any) -> tuple[float, ...]:
    if not is_list(value):
        raise InputError("this is not a list", "Give a list of numbers, like [1.0, 2.0].")
    return tuple(map(_number, value))


Number = Annotated[float, BeforeValidator(_number)]
NonNegative = Annotated[float, BeforeValidator(non_negative)]
Positive = Annotated[float, BeforeValidator(_positive)]
Numbers = Annotated[tuple[float, ...], BeforeValidator(_numbers)]

PerPeriod: TypeAlias = float | tuple[float, ...]
NumberPerPeriod = Annotated[PerPeriod, _one_or_many(_number)]
NonNegativePerPeriod = Annotated[PerPeriod, _one_or_many(non_negative)]
PositivePerPeriod = Annotated[PerPeriod, _one_or_many(_positive)]


def in_period(value: PerPeriod, period: int) -> float:
    """A per-period value in `period`. The last one serves after the end."""
    return value[min(period, len(value) - 1)] if isinstance(value, tuple) else value


def as_stated(values: Array) -> PerPeriod:
    """One number if that says it all, and else one for each period."""
    return tuple(values.tolist()) if np.ptp(values) else float(values[0])


def nearest_key_remedy(key: str, known: list[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else all of them."""
    nearest = difflib.get_close_matches(key.lower(), known, n=1, cutoff=0.6)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(known)}."


class Part(BaseModel):
    """One table of a scenario."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        known = list(type(self).model_fields)
        for key in values:
            if key not in known:
                raise InputError("unknown key", nearest_key_remedy(key, known), key)
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _explain(error) from None

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return type(self)(**(dict(self) | changes))

    @property
    def varies_by_period(self) -> bool:
        """Whether any value differs from one period to another."""
        return bool(self.per_period_lengths())

    def per_period_lengths(self) -> dict[str, int]:
        """The length of each list that gives one value a period, by dotted key."""
        lengths: dict[str, int] = {}
        for key, value in self:
            if isinstance(value, Part):
                lengths |= {f"{key}.{k}": n for k, n in value.per_period_lengths().items()}
            elif isinstance(value, tuple):
                lengths[key] = len(value)
        return lengths

    def distinct_periods(self) -> range:
        """The periods that show every value: just the first, unless some are listed by period."""
        return range(max(self.per_period_lengths().values(), default=1))


def one_of(tag: str, kinds: Mapping[str, type[Part]]) -> PlainValidator:
    """Validate a table as the kind that its `tag` key names."""

    def build(value: Any) -> Part:
        if isinstance(value, Part) and type(value) in kinds.values():
            return value
        if not isinstance(value, Mapping):
            raise InputError("this is not a table", f"Give a table with a '{tag}' key.")
        name = value.get(tag)
        if isinstance(name, str) and name in kinds:
            return kinds[name](**value)
        if name is not None:
            remedy = nearest_key_remedy(str(name), list(kinds))
            raise InputError(f"unknown {tag} {name!r}", remedy, tag)
        for misspelt in difflib.get_close_matches(tag, list(value), n=1):
            raise InputError("unknown key", f"Did you mean '{tag}'?", misspelt)
        raise InputError("missing", f"Set it to one of: {', '.join(kinds)}.", tag)

    return PlainValidator(build)


def _explain(error: ValidationError) -> InputError:
    """The first of pydantic's complaints, as a place, a cause and a remedy."""
    first = error.errors()[0]
    key = ".".join(str(part) for part in first["loc"])
    inner = first.get("ctx", {}).get("error")
    if isinstance(inner, InputError):
        return inner.but(key=".".join(filter(None, (key, inner.key))))
    if first["type"] == "missing":
        return missing_key(key)
    if first["type"] == "model_type":
        return InputError("this is not a table", "Give a table of keys and values.", key)
    remedy = first["msg"].replace("Input should be", "Give") + "."
    return InputError(f"{repr(first['input'])[:40]} is not allowed here", remedy, key)

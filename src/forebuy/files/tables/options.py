"""What a user can say to settle how a table is read."""

from dataclasses import dataclass

from forebuy.errors import InputError

NONE = "none"
"""As a column's name: the file has no such column, whatever its headings say."""

ORDERS = ("day-first", "month-first", "year-first")
_CHOICES = {"date_order": ORDERS, "decimal": (".", ",")}


@dataclass(frozen=True)
class ReadOptions:
    """Each is worked out from the file when it is None."""

    sheet: str | int | None = None
    date_column: str | int | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for key, choices in _CHOICES.items():
            if (value := getattr(self, key)) not in (None, *choices):
                remedy = f"Use {' or '.join(map(repr, choices))}."
                raise InputError(f"{value!r} is not one of its values", remedy, key)


AUTOMATIC = ReadOptions()

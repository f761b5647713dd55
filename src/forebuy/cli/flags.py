"""The settings that a message names, as the flags that set them."""

import re

from forebuy.files import EXPORTS
from forebuy.messages import Mention

SHARED_WITH_COSTS = ("sheet", "date_column", "date_order", "decimal", "encoding")
_EXPORT = re.compile(rf"({'|'.join(EXPORTS)}|offers\d+)(\.|$)")


def flag(key: str, value: str | None = None) -> str:
    """The flag that is named after the last part of `key`, with any `value` ready for a shell."""
    name = f"--{key.rpartition('.')[2].replace('_', '-')}"
    if value is None:
        return name
    return f"{name} {value}" if re.fullmatch(r"\w[-\w]*", value) else f'{name} "{value}"'


def as_flag(mention: Mention) -> str | None:
    """A setting's flag. A scenario's key stays one, as it is set in that file."""
    kind, key, value = mention
    return flag(key, value) if kind == "setting" and "." not in key and key != "period" else None


def as_fit_flag(mention: Mention) -> str | None:
    """`forebuy fit` has no scenario yet, and a flag for each key of the two histories."""
    kind, key, value = mention
    table, _, name = key.rpartition(".")
    if table == "demand" and name in SHARED_WITH_COSTS:
        name = f"sales_{name}"
    return flag(name, value) if kind == "setting" else None


def as_orders_flag(mention: Mention) -> str | None:
    """`forebuy orders` reads several files, and has one flag for the choices about them all."""
    kind, key, value = mention
    if kind != "setting" or not _EXPORT.match(key):
        return as_flag(mention)
    choice = "..." if value is None else value
    return f'--read "{key}={choice}"' if " " in choice else f"--read {key}={choice}"

"""The settings that a message names, as the flags that set them."""

from __future__ import annotations

import re

from forebuy.messages import Mention, Wording

_SHARED_WITH_COSTS = ("sheet", "date_column", "date_order", "decimal", "encoding")


def as_flag(mention: Mention) -> str | None:
    """The flag for `key`. A scenario's key stays one, as it is set in that file."""
    kind, key, value = mention
    if kind != "setting":
        return None
    return None if "." in key or key == "period" else _flag(key, value)


def _flag(key: str, value: str | None) -> str:
    flag = f"--{key.replace('_', '-')}"
    if value is None:
        return flag
    return f"{flag} {value}" if re.fullmatch(r"\w[-\w]*", value) else f'{flag} "{value}"'


def as_fit_flag(mention: Mention) -> str | None:
    """`forebuy fit` has no scenario yet, and a flag for each key of the two histories."""
    kind, key, value = mention
    if kind != "setting":
        return None
    table, _, name = key.rpartition(".")
    return _flag(
        f"sales_{name}" if table == "demand" and name in _SHARED_WITH_COSTS else name, value
    )


def as_orders_flag(mention: Mention) -> str | None:
    """`forebuy orders` reads five files, and has one flag for the choices about them all."""
    kind, key, value = mention
    if kind != "setting":
        return None
    if key.partition(".")[0] not in ("sales", "stock", "purchases", "open_orders", "suppliers"):
        return as_flag(mention)
    choice = "..." if value is None else value
    return f'--read "{key}={choice}"' if " " in choice else f"--read {key}={choice}"


def wording_of(command: str) -> Wording:
    """How `command` words a setting."""
    return {"fit": as_fit_flag, "orders": as_orders_flag}.get(command, as_flag)

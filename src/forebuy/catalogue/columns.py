"""What the columns of an item table mean: scenario keys, and the values in their cells."""

import difflib
import re
from typing import Any

from forebuy.errors import InputError
from forebuy.files.tables import DataTable
from forebuy.items.base import check_known
from forebuy.model import set_dotted
from forebuy.scenario import parse_toml
from forebuy.scenario.keys import COST_HISTORY_KEYS, KNOWN_KEYS
from forebuy.store.legacy import LATER_KEYS

ITEM = "item"
UNSET = "unset"

_UNIT_COST = re.compile(r"unit[ _-]?cost")
_CONTROLS = "demand.controls."
_TEXT_KEYS = ("name", "unit", "currency", "item", *COST_HISTORY_KEYS)
_TEXT_ENDINGS = ("_column", "_history", "_sheet")
_SWITCH_KEYS = ("enabled", "trend", "season", "instrument", "borrow")
_TRUE, _FALSE = ("true", "yes"), ("false", "no")
_ALL_KEYS = [f"{table}.{key}".lstrip(".") for table, keys in KNOWN_KEYS.items() for key in keys]


def key_of(table: DataTable, column: str) -> str | None:
    """The scenario key that a column sets, or None if it is the user's own, like `supplier`."""
    if column.lower().startswith(_CONTROLS):
        return _CONTROLS + column[len(_CONTROLS) :]
    if re.search(r" \(column \d+\)$", column) and _is_meant_as_key(column.rpartition(" (")[0]):
        raise InputError("this column stands twice", "Keep one of the two.")
    key = column.lower()
    if _UNIT_COST.fullmatch(key):
        return "now.cost"
    if key in KNOWN_KEYS and not all(t == UNSET or t[:1] in "{" for t in table.text(column)):
        example = {"cost": "now.cost", "price": "price.fixed", "stock": "now.inventory"}
        remedy = f"Name a key, like {example.get(key, f'{key}.{KNOWN_KEYS[key][0]}')}"
        raise InputError("this names a whole table", f"{remedy}, or rename the column.")
    if key in _ALL_KEYS or key == ITEM:
        return key
    if _is_dotted(key):
        _check_dotted(key)
        return key
    if (nearest := _nearest_keys(key)) and not key_for_own_heading(key):
        remedy = f"Name it {' or '.join(nearest[:3])} to use it, or something else to pass it over."
        raise InputError("this looks like a scenario key, but is not one", remedy)
    return None


def key_for_own_heading(column: str) -> str | None:
    """The key that a heading like `Lead time` could be renamed to. Such a column is passed over."""
    return next((key for key in _nearest_keys(column.lower()) if key in LATER_KEYS), None)


def values_of(table: DataTable, column: str, key: str) -> list[Any]:
    """A value for each row: "" where the base holds, None to unset, or the cell's InputError."""
    texts, last = table.text(column), key.rpartition(".")[2]
    if last in _TEXT_KEYS or last.endswith(_TEXT_ENDINGS):
        return [None if text == UNSET else text for text in texts]
    is_switch = last in _SWITCH_KEYS
    numbers = table.numbers(column).tolist()
    return [_value(text, number, is_switch) for text, number in zip(texts, numbers, strict=True)]


def _value(text: str, number: float, is_switch: bool) -> Any:
    if text.lower() in (*_TRUE, *_FALSE):
        return text.lower() in _TRUE
    if is_switch and number in (0, 1):
        return bool(number)
    if number == number:
        return int(number) if number.is_integer() and abs(number) < 2**53 else number
    if text.startswith(("[", "{")):
        try:
            return parse_toml(f"value = {text}".encode())["value"]
        except InputError as error:
            return InputError(error.cause, error.remedy)
    # A mark like N/A or #REF! stays text, so that the item fails and the base is not used unseen.
    return None if text == UNSET else text


def _is_dotted(key: str) -> bool:
    """`now.inventory` is, and a heading like `Art. no.` is not."""
    first, dot, _ = key.partition(".")
    return bool(dot) and (first.strip() in KNOWN_KEYS or bool(re.fullmatch(r"\w+(\.\w+)+", key)))


def _is_meant_as_key(column: str) -> bool:
    return _is_dotted(column.lower()) or column.lower() in (ITEM, *_ALL_KEYS)


def _check_dotted(key: str) -> None:
    try:
        check_known(set_dotted({}, {key: 0}))
    except InputError as error:
        nearest = _nearest_keys(key)
        remedy = f"Did you mean '{nearest[0]}'?" if nearest else error.remedy
        raise InputError("unknown key", remedy) from None
    if (table := key.rpartition(".")[0]) not in KNOWN_KEYS:
        raise InputError("unknown key", f"{table} is not a table, so it has no keys of its own.")


def _nearest_keys(name: str) -> list[str]:
    """The keys that `name` is a slip for: misspelt, or with no table or the wrong one."""
    words = re.sub(r"\W+", "_", name).strip("_")
    if words in ("items", "where"):
        return []
    spelt = {key.replace(".", "_"): key for key in _ALL_KEYS if key not in KNOWN_KEYS}
    near = [spelt[key] for key in difflib.get_close_matches(words, spelt, n=1, cutoff=0.9)]
    last = words if "." not in name else name.rpartition(".")[2]
    ends = {key.rpartition(".")[2] for key in _ALL_KEYS}
    ending = difflib.get_close_matches(last, ends, n=1, cutoff=0.88)
    return near or [key for key in _ALL_KEYS if [key.rpartition(".")[2]] == ending]

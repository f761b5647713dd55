"""Which keys a scenario may have, and where an unknown one was probably meant to be."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from forebuy.errors import InputError
from forebuy.files.remarks import keys_under
from forebuy.messages import Mention, Text
from forebuy.model import Contract, End, Forward, Noise, Now, Price, Problem, Spot, Stock
from forebuy.model.base import Part, nearest_key_remedy
from forebuy.model.costs import COST_MODELS
from forebuy.model.demand import DEMAND_CURVES

_Part = TypeVar("_Part", bound=Part)

FORMAT = 1
READ_KEYS = ("sheet", "date_column", "date_order", "decimal", "encoding")
LEDGER_COLUMN_KEYS = ("column", "quantity_column", "item_column", "supplier_column")
COST_HISTORY_KEYS = ("history", *LEDGER_COLUMN_KEYS, "item", "where", *READ_KEYS)
SALES_KEYS = (
    *("history", *READ_KEYS, "quantity_column", "price_column", "revenue_column", "item_column"),
    *("item", "stock_column", "stockout_column", "shop_column", "where"),
    *("price_history", "price_sheet", "no_curve"),
)
QUOTE_READ_KEYS = ("sheet", "date_order", "decimal", "encoding")
_QUOTE_SETTINGS = ("column", "unit", "currency", "scale", "gap", *QUOTE_READ_KEYS)
QUOTE_KEYS = ("quotes", *(f"quotes_{key}" for key in _QUOTE_SETTINGS), "exchange_rate")


def _fields(*parts: type[Part]) -> list[str]:
    return list(dict.fromkeys(key for part in parts for key in part.model_fields))


KNOWN_KEYS = {
    "": ["format", "holidays", *_fields(Problem)],
    "now": _fields(Now),
    "cost": [*_fields(*COST_MODELS.values()), *COST_HISTORY_KEYS, *QUOTE_KEYS],
    "demand": [*_fields(*DEMAND_CURVES.values()), "history"],
    "demand.noise": _fields(Noise),
    "demand.relative_noise": _fields(Noise),
    "price": _fields(Price),
    "stock": _fields(Stock),
    "spot": _fields(Spot),
    # A pre-order price that is a function can only come from Python.
    "forward": [key for key in _fields(Forward) if key != "price"],
    "contract": _fields(Contract),
    "end": _fields(End),
}


def check_keys(values: Mapping[str, Any], table: str = "") -> None:
    """Refuse the first unknown key, before a missing one can hide that it is only misspelt."""
    known = KNOWN_KEYS[table]
    if table == "demand" and not set(values) <= set(known):
        known = [*known, *demand_history_keys()]
    for key, value in values.items():
        dotted = f"{table}.{key}".lstrip(".")
        if key not in known:
            raise InputError("unknown key", _remedy(str(key), known), dotted)
        if dotted in KNOWN_KEYS and isinstance(value, Mapping):
            check_keys(value, dotted)
    if table == "cost" and "quotes" not in values:
        for key in values.keys() & set(QUOTE_KEYS):
            remedy = Text("Add ", Mention("key", "quotes", '"FILE"'), ".")
            raise InputError("this needs quotes to read", remedy, f"cost.{key}")
    if table in ("cost", "demand") and "history" not in values:
        kinds = COST_MODELS if table == "cost" else DEMAND_CURVES
        _refuse_history_keys(values, [*_fields(*kinds.values()), *QUOTE_KEYS], table)


def part_of(kind: type[_Part], name: str, table: Any, *keys: str) -> _Part:
    """The part that the table `name` gives with these `keys`, or with all that the part has."""
    if not isinstance(table, Mapping):
        raise InputError("this is not a table", "Give a table of keys and values.", name)
    with keys_under(f"{name}."):
        return kind(**{key: table[key] for key in keys or kind.model_fields if key in table})


def demand_history_keys() -> tuple[str, ...]:
    """The keys of a [demand] table that has a history. The fit's are slow to import."""
    from forebuy.fit.demand.options import DemandOptions

    return (*SALES_KEYS, *DemandOptions.model_fields)


def with_holidays(demand: Mapping[str, Any], tables: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a fit, with the `holidays` at the top of `tables` unless it has its own."""
    if tables.get("holidays") is None:
        return dict(demand)
    from forebuy.fit.demand.options import DemandOptions

    return {"holidays": DemandOptions(holidays=tables["holidays"]).holidays, **demand}


def _refuse_history_keys(values: Mapping[str, Any], own: list[str], table: str) -> None:
    for key, value in values.items():
        if key not in own or (key in ("model", "curve") and str(value) == "auto"):
            history, heading = Mention("key", "history", '"FILE"'), Mention("table", table)
            remedy = Text("Add ", history, " to ", heading, ", or state the values instead.")
            raise InputError("this needs a history to read", remedy, f"{table}.{key}")


def _remedy(key: str, known: list[str]) -> str:
    homes = [table for table, keys in KNOWN_KEYS.items() if key in keys]
    if "forward" in known and re.sub("[-_ ]", "", key.lower()).startswith("preorder"):
        return "Did you mean 'forward'?"
    if key in KNOWN_KEYS and key != "cost":
        return f"Write it as a heading of its own: [{key}]."
    if homes == [""]:
        return "It belongs at the top of the file, above the first [table] heading."
    if homes:
        return f"It belongs under {' or '.join(f'[{table}]' for table in homes if table)}."
    return nearest_key_remedy(key, known)

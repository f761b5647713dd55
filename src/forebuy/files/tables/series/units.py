"""Costs in different currencies or for different units, which no fit can compare."""

import re
from collections.abc import Iterable

from forebuy.errors import InputError
from forebuy.files.tables.cells import is_missing
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values import book_words as heads
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.numbers import unit_in
from forebuy.messages import Text, setting
from forebuy.messages.figures import listed

_SPELLINGS = (
    "usd $ us$ dollar dollars",
    "eur € euro euros",
    "gbp £",
    "jpy ¥ 円 yen",
    "kg kgs kilo kilos kilogram kilograms kilogramm кг 公斤 千克",
    "t mt to ton tons tonne tonnes tonnen т 吨",
    "l lt ltr litre litres liter liters л",
    "lb lbs pound pounds",
    "gal gallon gallons",
    "ea each pc pcs piece pieces unit units st stk stück un und ud uds u pz szt шт",
    "box boxes bx",
    "case cases cs",
    "bag bags",
)
_SAME = {word: words.split()[0] for words in _SPELLINGS for word in words.split()}


def unit_columns(table: DataTable) -> list[str]:
    """The columns that name each row's currency or unit."""
    return [
        name
        for name in table.columns
        if (heads.CURRENCY.inside(name) or heads.UNIT.are(name) or _ends_with_unit(name))
        and table.kind(name) is Kind.TEXT
    ]


def _ends_with_unit(name: str) -> bool:
    return bool(
        re.search(r"(?i)(uom|unit of measure|(order|price|base|purchase) unit|einheit)$", name)
    )


def check_units(table: DataTable, columns: Iterable[str]) -> None:
    """Refuse rows whose `columns` name more than one currency or unit."""
    for name in columns:
        if mixed := _different(table.labels(name)[0]):
            choices = [f"{name}={each}" for each in mixed]
            what = "currencies" if heads.CURRENCY.inside(name) else "units"
            remedy = Text(
                "Convert them to one, or keep one, as with ", setting("where", choices[0]), "."
            )
            cause = f"mixes the {what} {listed(mixed)}"
            raise table.error(cause, remedy, name, choices)


def mixed_signs(table: DataTable, columns: Iterable[str]) -> InputError | None:
    """What stops a fit if the numbers in `columns` carry different signs, as $5 and 5 EUR do."""
    for name in columns:
        if mixed := _different(map(unit_in, table.labels(name)[0])):
            cause = f"mixes {listed(sorted(mixed))}, and nothing was converted"
            remedy = "Convert them all to one currency and one unit."
            return table.error(cause, remedy, name)
    return None


def _different(labels: Iterable[str]) -> list[str]:
    """One spelling of each, if there are several."""
    found: dict[tuple[str, ...], str] = {}
    for label in labels:
        if not is_missing(label):
            words = re.split(r"[/ ]+(?:per )?", label.casefold().replace(".", "").strip("/ "))
            found.setdefault(tuple(_SAME.get(word, word) for word in words), label)
    return list(found.values()) if len(found) > 1 else []

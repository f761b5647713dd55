"""Costs in different currencies or for different units, which no fit can compare."""

from collections.abc import Iterable

from forebuy.errors import InputError
from forebuy.files.schemas.schema import schema_of
from forebuy.files.tables.cells import is_missing
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.numbers import unit_in
from forebuy.files.units import currency_of, unit_of, unit_of_price
from forebuy.files.vocabulary import says
from forebuy.messages import Text, setting
from forebuy.messages.figures import listed


def unit_columns(table: DataTable) -> list[str]:
    """The columns that name each row's currency or unit."""
    roles = schema_of("purchases").roles
    names = [name for name in table.columns if table.kind(name) is Kind.TEXT]
    return [n for n in names if roles["currency"].fit(n) or roles["unit"].fit(n)]


def check_units(table: DataTable, columns: Iterable[str]) -> None:
    """Refuse rows whose `columns` name more than one currency or unit."""
    for name in columns:
        if mixed := _different(table.labels(name)[0]):
            choices = [f"{name}={each}" for each in mixed]
            what = "currencies" if says(name, "currency") else "units"
            remedy = Text(
                "Convert them to one, or keep one, as with ", setting("where", choices[0]), "."
            )
            cause = f"mixes the {what} {listed(mixed)}"
            raise table.error(cause, remedy, name, choices)


def mixed_signs(table: DataTable, columns: Iterable[str]) -> InputError | None:
    """What stops a fit if the numbers in `columns` carry different signs, as $5 and 5 EUR do."""
    for name in columns:
        is_signed = len(table.signs.get(name, ())) > 1
        if is_signed and (mixed := _different(map(unit_in, table.labels(name)[0]))):
            cause = f"mixes {listed(sorted(mixed))}, and nothing was converted"
            remedy = "Convert them all to one currency and one unit."
            return table.error(cause, remedy, name)
    return None


def _different(labels: Iterable[str]) -> list[str]:
    """One spelling of each, if there are several."""
    found: dict[object, str] = {}
    for label in labels:
        if not is_missing(label):
            found.setdefault((currency_of(label), unit_of_price(label) or _as_unit(label)), label)
    return list(found.values()) if len(found) > 1 else []


def _as_unit(label: str) -> object:
    return None if currency_of(label) else unit_of(label.strip("/ "))

"""Known systems' exports, with their real headings and invented rows. Nothing here is solved.

`system_exports/` has the cases, in a file named as the system's own. A case gives what its `csv`
should make of each of the `lines`, the items that are `held` back, and the codes of what it rightly
`warns` of. One that names no `export` needs no entry to be read rightly.
"""

import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from support import ROOT

from forebuy import InputError
from forebuy.files import systems
from forebuy.files.schemas.choices import ROLES
from forebuy.files.schemas.schema import schema_of
from forebuy.files.tables.formats.source import Upload
from forebuy.files.toml import parse_toml
from forebuy.messages.exports import Matching
from forebuy.messages.orders import OrderAssumed
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.exports import Sources, read_asked

TODAY = datetime.date(2026, 12, 7)
KNOWN = systems.known_systems()
SYSTEMS = {
    path.stem: systems.read_system(path)
    for path in sorted(Path(systems.__file__).parent.glob("*.toml"))
}
EXPORTS = [(file, export) for file, system in SYSTEMS.items() for export in system.exports]
FACTS = {
    "stock": ("stock", "coming", "cost", "price", "supplier"),
    "sales": ("sold", "cost", "price"),
    "purchases": ("cost", "supplier"),
    "open_orders": ("coming",),
}


class Case(NamedTuple):
    system: str
    kind: str
    csv: str
    lines: dict
    export: str = ""
    variant: str = ""
    held: tuple = ()
    warns: tuple = ()

    def __str__(self):
        return "-".join(filter(None, (self.system, self.kind, self.export, self.variant)))


CASES = [
    Case(path.stem, **case)
    for path in sorted((Path(__file__).parent / "system_exports").glob("*.toml"))
    for case in parse_toml(path.read_bytes(), path.name)["cases"]
]


def read(case):
    """The case's file, beside plain ones that add no cost, price, supplier or order."""
    texts = {
        "sales": "Date,SKU,Qty\n"
        + "".join(f"2026-11-{day},{item},2\n" for day in (23, 30) for item in case.lines),
        "stock": "SKU,On hand\n" + "".join(f"{item},1\n" for item in case.lines),
        case.kind: case.csv,
    }
    files = {kind: Upload(f"{kind}.csv", text.encode()) for kind, text in texts.items()}
    return read_asked(Asked(Sources(**files), date=TODAY))


def read_or_question(case):
    try:
        return read(case)
    except InputError as error:
        return error


def by_week(coming):
    weeks = [max(-(-order.days[0] // 7), 1) for order in coming]
    return np.bincount(weeks, [order.units for order in coming])[1:].tolist() if coming else []


def lines_of(exports, kind):
    """What a file of this kind decides about each line, but for what is empty."""
    found = {}
    for line in (each for each in exports.lines if not each.stock.hold):
        facts = {
            "stock": line.position - line.on_order,
            "coming": by_week(line.supply.coming),
            "cost": round(line.unit_cost or 0, 6),
            "price": round(line.price or 0, 6),
            "supplier": line.supplier,
            "sold": exports.history.units_sold(line.item, line.shop),
        }
        found[line.name] = {name: facts[name] for name in FACTS[kind] if facts[name]}
    return found


def titles_said(exports):
    return [note.facts["export"] for note in exports.notes if Matching.read_as.made(note)]


def check_figures(exports, case):
    assert lines_of(exports, case.kind) == case.lines
    assert [line.item for line in exports.lines if line.stock.hold] == list(case.held)


@pytest.mark.parametrize("case", CASES, ids=str)
def test_an_export_is_read_as_it_comes(case):
    exports, system = read(case), SYSTEMS[case.system]
    check_figures(exports, case)
    own = [each for each in system.exports if (each.kind, each.name) == (case.kind, case.export)]
    assert titles_said(exports) == [systems.title(system, each) for each in own]
    warnings = [each for each in exports.warnings if not OrderAssumed.default_lead_time.made(each)]
    assert [each.code for each in warnings] == list(case.warns)


@pytest.mark.slow
@pytest.mark.parametrize("case", [case for case in CASES if case.export], ids=str)
def test_without_its_file_an_export_is_read_rightly_or_asked_about(case, monkeypatch):
    others = tuple(each for each in KNOWN if each != SYSTEMS[case.system])
    monkeypatch.setattr(systems, "known_systems", lambda: others)
    exports = read_or_question(case)
    if isinstance(exports, InputError):
        assert all(question.choices for question in exports.questions)
    else:
        assert titles_said(exports) == []
        check_figures(exports, case)


def test_shopify_stock_under_the_names_of_places_is_asked_about():
    csv = "Handle,Title,Option1 Name,Option1 Value,SKU,HS Code,COO,Leeds,York\n"
    asked = read_or_question(
        Case("shopify", "stock", csv + "seal,Seal,Size,10,A1,401693,DE,40,17", {"A1": {}})
    )
    assert asked.setting == "stock.on_hand_column"
    assert {"Leeds", "York"} <= set(asked.choices)


@pytest.mark.parametrize(
    "headings",
    [
        "Item ID,Item Name,Stock On Hand,Rate",
        "Order Number,Order Status,Order Date,SKU,Quantity,Item Cost,Item Price",
        "Posting Date,Customer,Item Code,Qty Sold,Stock Qty",
        "Posting Date,Supplier,Item Code,Qty Bought,Stock Qty",
        "Type,Date,Num,Name,Item,Qty,Invoiced,Backordered,Amount,Open Balance",
    ],
)
def test_a_table_whose_columns_mean_something_else_is_no_known_export(headings):
    assert systems.recognised(headings.split(","), KNOWN) == []


def test_every_export_has_a_case():
    tested = {(c.system, c.kind, c.export) for c in CASES if c.export}
    assert tested == {(file, export.kind, export.name) for file, export in EXPORTS}


def test_every_export_has_sources_and_only_roles_and_marks_of_its_kind():
    for file, export in EXPORTS:
        assert export.sources, (file, export.name)
        assert set(export.columns) <= set(ROLES[export.kind]), (file, export.name)
        assert set(export.marks) <= set(schema_of(export.kind).marks), (file, export.name)


def test_the_docs_name_every_export_in_its_place():
    page = (ROOT / "docs" / "systems.md").read_text(encoding="utf-8")
    rows = [line.split("|")[1:-1] for line in page.splitlines() if line.startswith("| ")]
    cells = {name.strip(): dict(zip(FACTS, row, strict=False)) for name, *row in rows}
    for file, export in EXPORTS:
        assert f"**{export.name}**: {export.menu}" in cells[SYSTEMS[file].name][export.kind]

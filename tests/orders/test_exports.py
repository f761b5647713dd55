"""Reading a buyer's exports. Nothing here is solved."""

import datetime

import pytest

from forebuy import InputError
from forebuy.files.tables.formats.source import Upload
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.exports import Sources, read_asked

TODAY = datetime.date(2026, 12, 7)
SALES = "Date,SKU,Qty,Price\n" + "".join(
    f"2026-11-{d:02},007,{d},9.5\n" for d in (2, 9, 16, 23, 30)
)


def read(stock, read=None, settings=None, **texts):
    texts = {"sales": SALES, "stock": stock, **texts}
    files = {name: Upload(f"{name}.csv", text.encode()) for name, text in texts.items()}
    return read_asked(Asked(Sources(**files), settings, read or {}, TODAY))


@pytest.mark.parametrize(
    "headings",
    [
        "SKU;Description;Supplier;On hand;On order;Lead time (days);Unit cost;Price;"
        "Pack size;Minimum order;Service level",
        "Item no;Item name;Vendor;Qty on hand;Qty on order;Lead days;Last cost;Sell price;"
        "Case qty;MOQ;Service level %",
        "item;description;supplier;on_hand;on_order;lead_time_days;unit_cost;price;"
        "pack_size;min_order;service_level",
        "Part number;Desc;Supplier name;Stock;Open PO qty;LeadTimeDays;Cost;List price;"
        "Order multiple;Min order qty;Target service",
        "Artikelnummer;Bezeichnung;Lieferant;Bestand;Bestellt;Lieferzeit (Tage);EK-Preis;"
        "VK-Preis;VPE;Mindestbestellmenge;Servicegrad",
        "Référence;Désignation;Fournisseur;Stock;En commande;Délai (jours);Prix d'achat;"
        "Prix de vente;Colisage;Commande minimum;Taux de service",
        "Código;Descripción;Proveedor;Existencias;En pedido;Plazo (días);Coste;Precio;"
        "Unidades por caja;Pedido mínimo;Nivel de servicio",
        "Codice;Descrizione;Fornitore;Giacenza;In ordine;Tempo di consegna (gg);Costo;"
        "Prezzo;Confezione;Ordine minimo;Livello di servizio",
        "Artikel;Omschrijving;Leverancier;Voorraad;Besteld;Levertijd dagen;Inkoopprijs;"
        "Verkoopprijs;Verpakking;Minimumafname;Servicegraad",
        "商品コード;商品名;仕入先;在庫;発注残;リードタイム(日);原価;売価;入数;最小発注数;サービス率",
    ],
)
def test_ordinary_headings_are_known(headings):
    exports = read(f"{headings}\n007;Seal;Alder;12;24;10;5,25;9,5;6;18;98%\n")
    line, stock = exports.lines[0], exports.lines[0].stock
    assert (line.item, stock.description, line.supplier) == ("007", "Seal", "Alder")
    assert (stock.on_hand, line.supply.coming, line.lead_days) == (12, ((24, (10,)),), 10)
    assert (line.unit_cost, line.price, line.pack_size, line.min_order) == (5.25, 9.5, 6, 18)
    assert stock.service_level == pytest.approx(0.98)
    assert list(exports.taken["stock"].columns.values()) == headings.split(";")


@pytest.mark.parametrize(
    ("stock", "key", "choice", "days"),
    [
        ("SKU,Stock A,Stock B\n007,1,2", "stock.on_hand_column", "Stock B", 14),
        ("SKU,Have\n007,2", "stock.on_hand_column", "Have", 14),
        ("SKU,Stock,Lead time\n007,2,3", "stock.lead_time_unit", "weeks", 21),
    ],
)
def test_an_unclear_heading_is_asked_about(stock, key, choice, days):
    with pytest.raises(InputError) as asked:
        read(stock)
    assert asked.value.setting == key
    assert choice in asked.value.choices
    line = read(stock, {key: choice}).lines[0]
    assert (line.stock.on_hand, line.lead_days) == (2, days)


@pytest.mark.parametrize("headings", ["Product,Matchcode", "Item,Our ref"])
def test_the_items_are_in_the_column_that_has_the_codes_of_the_sales(headings):
    assert read(f"{headings},On hand\nSeal,007,1\nRing,A8,2").lines[0].item == "007"


def test_open_orders_arrive_when_due_and_are_not_counted_twice():
    coming = (
        "PO,SKU,Qty ordered,Qty received,Due date,Status\n1,7,30,10,2026-12-16,Open\n"
        "2,7,5,0,2026-11-20,Open\n3,7,99,0,2026-12-10,Cancelled\n4,X,1,0,2026-12-10,Open\n"
    )
    exports = read("SKU,On hand,On order,Lead time weeks\n007,1,32,4", open_orders=coming)
    assert exports.lines[0].supply.coming == ((5, tuple(range(1, 18))), (7, (28,)), (20, (9,)))
    assert exports.lines[0].overdue == 5
    assert any("a full lead time" in note for note in exports.notes)
    assert any('left out: "X"' in warning for warning in exports.warnings)


@pytest.mark.parametrize("due", ["46372", "20261216", "16/12/2026"])
def test_a_date_due_is_never_the_quantity(due):
    exports = read("SKU,On hand\n007,1", open_orders=f"SKU,Qty,Due\n007,8,{due}\n")
    assert exports.lines[0].supply.coming == ((8, (9,)),)


def test_a_ledger_fills_in_the_supplier_the_cost_and_the_lead_time():
    ledger = "Order date,Received date,Supplier,SKU,Qty,Unit cost\n" + "".join(
        f"2026-0{month}-01,2026-0{month}-21,Alder,007,10,{month}\n" for month in range(1, 7)
    )
    line = read("SKU,On hand\n007,1", purchases=ledger).lines[0]
    assert (line.supplier, line.unit_cost, line.lead_days) == ("Alder", 6, 20)


@pytest.mark.parametrize(
    ("cells", "words"),
    [("5,950,1", "in cents"), ("120,9.5,24", "whole pack"), ("10,9.5,1", "below its cost")],
)
def test_a_slip_of_unit_is_named_before_any_solve(cells, words):
    assert words in read(f"SKU,On hand,Unit cost,Price,Pack size\n007,1,{cells}").warnings[0]


@pytest.mark.parametrize(
    ("stock", "more", "words"),
    [
        ("SKU,On hand\nX1,1", {}, "none of its items"),
        ("SKU,On hand\n007,1", {"read": {"stock.onhand_column": "A"}}, "on_hand_column"),
        ("SKU,On hand\n007,1", {"settings": {"stock": {"fill_rate": 95}}}, "0.95 for 95%"),
    ],
)
def test_bad_input_names_its_cause(stock, more, words):
    with pytest.raises(InputError, match=words):
        read(stock, **more)


@pytest.mark.parametrize("second", ["5,box,$24", "5,each,€2"])
def test_purchases_that_cannot_be_used_are_pointed_out(second):
    ledger = f"Date,Item,Qty,Unit,Unit price\n2026-10-01,007,60,each,$2\n2026-11-02,007,{second}\n"
    exports = read("SKU,On hand,Lead days\n007,1,7", purchases=ledger)
    line = exports.lines[0]
    assert (line.unit_cost, line.ledger_fault.code) == (None, "order_exports.unusable_purchases")
    assert f"007: {line.ledger_fault}" in exports.warnings
    assert "purchases.csv" in line.ledger_fault

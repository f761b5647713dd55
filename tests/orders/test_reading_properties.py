"""What must not change a list, on seeded exports with many kinds of row."""

import numpy as np
import pandas as pd
import pytest
from orders.exports import WEEKS, account, read

from forebuy import InputError

SEEDS = range(6)
HEADINGS = {
    "SKU": ("Artikelnummer", "Code article", "Артикул", "商品コード"),
    "Supplier": ("Lieferant", "Fournisseur", "Поставщик", "仕入先"),
    "Bin": ("Lagerplatz", "Emplacement", "Ячейка", "棚番"),
    "On hand": ("Lagerbestand", "Stock", "В наличии", "在庫数"),
    "Reserved": ("Reserviert", "Réservé", "Резерв", "引当数"),
    "Unit cost": ("Einkaufspreis", "Prix d'achat", "Цена закупки", "仕入単価"),
    "Pack size": ("VPE", "Colisage", "Кратность", "入数"),
    "Lead time (days)": ("Lieferzeit Tage", "Délai (jours)", "Срок поставки, дней", "納期(日)"),
    "Max stock": ("Höchstbestand", "Stock maximum", "Максимальный остаток", "最大在庫"),
    "Date": ("Datum", "Date", "Дата", "日付"),
    "Quantity": ("Menge", "Quantité", "Количество", "数量"),
    "Price": ("Preis", "Prix", "Цена", "単価"),
    "Status": ("Status", "Statut", "Статус", "状態"),
    "Received": ("Geliefert", "Reçu", "Получено", "已收"),
    "Due date": ("Liefertermin", "Date prévue", "Дата поставки", "納品予定日"),
}
UNRELATED = (
    *("Customer No", "Customs code", "Weight", "Stock alert", "Reorder qty", "Account", "Zone"),
    *("Compare at price", "Last year sales", "Tax rate", "Row", "Rating", "Opening value"),
)
NEEDED = {"stock": "On hand", "sales": "Quantity", "open_orders": "Quantity"}


def invented(seed):
    draw, items = np.random.default_rng(seed), [f"K{n}" for n in range(8)]

    def some(count, low=0, high=50):
        return draw.integers(low, high, count)

    stock = pd.DataFrame({"SKU": items, "Supplier": draw.choice(["Alder", "Birch"], 8)})
    stock = stock.assign(**{"Unit cost": some(8, 2) + 0.25, "Pack size": some(8, 2, 13)})
    stock = stock.assign(**{"Lead time (days)": some(8, 1), "Max stock": some(8, 200, 900)})
    stock = pd.concat([stock.assign(Bin="R1"), stock[:3].assign(Bin="R2")])
    stock = stock.assign(**{"On hand": some(11, 10, 99), "Reserved": some(11, 0, 9)})
    sales = pd.DataFrame([(d, i) for d in WEEKS for i in [*items, "K99"]], columns=["Date", "SKU"])
    sales = sales.assign(Quantity=some(54, 1), Price=some(54, 60, 70) + 0.5)
    sales["Status"] = draw.choice(["Paid", "Cancelled"], 54, p=[0.9, 0.1])
    orders = pd.DataFrame({"SKU": draw.choice([*items, "K99"], 9), "Quantity": some(9, 20)})
    orders = orders.assign(Received=some(9, 0, 30), **{"Due date": "2026-12-17"})
    ledger = sales[["Date", "SKU", "Quantity"]].assign(Supplier="Alder", **{"Unit cost": 3.5})
    tables = {"stock": stock, "sales": sales, "open_orders": orders, "purchases": ledger[::2]}
    return draw, tables


def read_tables(tables, **how):
    return read(**{kind: table.to_csv(index=False, **how) for kind, table in tables.items()})


def basis(exports):
    """All that the orders depend on."""
    return {
        line.item: (
            *(line.supplier, line.stock.on_hand, line.supply, line.unit_cost, line.pack_size),
            *(line.lead_days, line.stock.max_stock, line.stock.fault, line.price),
            exports.history.rows(line.item).frame.sort_index().to_dict("split"),
        )
        for line in exports.lines
    }


CHANGES = {
    "rows": lambda table, draw, _: table.iloc[draw.permutation(len(table))],
    "columns": lambda table, draw, _: table[draw.permutation(table.columns)],
    "unrelated": lambda table, draw, _: table.assign(
        **{name: draw.integers(1, 900, len(table)) for name in draw.choice(UNRELATED, 5)}
    ),
    "language": lambda table, _, seed: table.rename(columns=lambda n: HEADINGS[n][seed % 4]),
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("change", CHANGES)
def test_no_order_changes(change, seed):
    draw, tables = invented(seed)
    changed = {kind: CHANGES[change](table, draw, seed) for kind, table in tables.items()}
    assert basis(read_tables(changed)) == basis(read_tables(tables))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", NEEDED)
def test_a_needed_column_that_is_taken_away_is_asked_for(kind, seed):
    draw, tables = invented(seed)
    tables[kind] = CHANGES["unrelated"](tables[kind].drop(columns=NEEDED[kind]), draw, seed)
    with pytest.raises(InputError) as asked:
        read_tables(tables)
    assert asked.value.setting == f"{kind}.{'on_hand' if kind == 'stock' else 'quantity'}_column"


@pytest.mark.parametrize("seed", SEEDS)
def test_the_accounts_add_up_and_tie_to_the_files(seed):
    _, tables = invented(seed)
    exports = read_tables(tables, sep=";", decimal=",", lineterminator="\r\n")
    for kind, table in tables.items():
        figures = table[NEEDED.get(kind, "Quantity")]
        assert account(exports, kind)["read"] == (len(table), figures.sum())
    used = {
        "stock": sum(line.stock.on_hand for line in exports.lines),
        "open_orders": sum(line.on_order for line in exports.lines),
        "sales": sum(exports.history.units_sold(line.item, "") for line in exports.lines),
    }
    assert {kind: account(exports, kind)["used"][1] for kind in used} == used

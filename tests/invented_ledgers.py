"""Invented purchase ledgers, and the many forms in which books write them."""

import csv
import io

import numpy as np
import pandas as pd

from forebuy.files.ledger.columns import LedgerColumns
from forebuy.files.tables import read_tables
from forebuy.scenario.series import SeriesSource

HEADINGS = {
    "en": "Date|Order no|Supplier|Item|Qty|Unit Price|Amount|Status|Freight|VAT 20%|Cancelled",
    "de": "Belegdatum|Beleg-Nr.|Lieferant|Artikelbezeichnung|Bestellmenge|Einzelpreis|Nettobetrag"
    "|Status|Frachtkosten|MwSt 19%|storniert",
    "fr": "Date|N° facture|Fournisseur|Désignation|Qté|P.U. HT|Montant HT|État|Frais de port|TVA"
    "|Annulée",
    "es": "Fecha|Factura|Proveedor|Artículo|Cantidad|Precio unitario|Importe|Estado|Portes|IVA"
    "|Anulado",
    "pl": "Data|Nr faktury|Dostawca|Nazwa towaru|Ilość|Cena netto|Wartość netto|Status|Transport"
    "|VAT|Anulowane",
    "ru": "Дата|Номер|Поставщик|Номенклатура|Кол-во|Цена|Сумма|Статус|Доставка|НДС|Отменен",
    "ja": "仕入日付|伝票番号|仕入先|商品名|数量|単価|金額|状態|送料|消費税|キャンセル",
    "zh": "日期|单号|供应商|物料名称|采购数量|单价|金额|状态|运费|增值税|已取消",
}
COLUMNS = ["date", "order", "supplier", "item", "quantity", "price", "amount", "status"]
ITEMS = {"Flour": 0.62, "Sugar": 0.95, "Carriage bolt": 14.0, "00124": 410.0}


def read_ledger(source):
    return SeriesSource(read_tables(source), LedgerColumns(), None).ledger


def walk(draw, count, volatility=0.01):
    """Irregular days, and a market that walks at random."""
    days = np.cumsum(draw.integers(2, 15, count))
    steps = draw.normal(0, volatility * np.sqrt(np.diff(days, prepend=0)))
    return pd.Timestamp("2024-01-10") + pd.to_timedelta(days, "D"), np.exp(np.cumsum(steps))


def purchases(draw, orders=20):
    """Orders of one to four items. Two orders may fall on one day."""
    dates, market = walk(draw, orders)
    dates = dates.where(np.arange(orders) % 7 != 6, np.roll(dates, 1))
    lines = []
    for order, (date, level) in enumerate(zip(dates, market, strict=True)):
        supplier, premium = [("Northmill", 1.0), ("Sweet, Sons & Co", 1.08)][draw.integers(2)]
        for item in draw.permutation(list(ITEMS))[: draw.integers(1, 5) if order else 4]:
            price, quantity = round(ITEMS[item] * level * premium, 2), int(draw.integers(2, 400))
            line = (date, f"P{order + 100}", supplier, str(item), quantity, price)
            lines.append((*line, round(quantity * price, 2), "ok"))
    return pd.DataFrame(lines, columns=COLUMNS)


def costs_of(lines, item):
    """What `item` cost on each day, found without the reader."""
    sums = lines[lines["item"] == item].groupby("date")[["amount", "quantity"]].sum()
    return sums["amount"] / sums["quantity"]


def written(lines, draw):
    """`lines` in a random language and layout, among lines that are no purchases."""
    *names, freight, tax, cancelled = HEADINGS[draw.choice(list(HEADINGS))].split("|")
    firsts = lines.drop_duplicates("order")
    charge = {"quantity": 1, "price": 150.0, "amount": 150.0}
    others = [
        firsts.iloc[::3].assign(item=freight, **charge),
        firsts.iloc[1::4].assign(item=tax, **charge),
        firsts.iloc[2::5].assign(quantity=-2, price=3.0, amount=-6.0),
        firsts.iloc[3::6].assign(order=lambda f: f.order + "9", status=cancelled, **charge),
    ]
    rows = pd.concat([lines, *others]).sort_values(["date", "order"], kind="stable")
    rows = rows.reset_index(drop=True).astype(object)
    form = draw.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%Y-%m-%d 09:30:00"])
    rows["date"] = [date.strftime(form) for date in rows["date"]]
    separator, mark = [(",", "."), (";", ","), ("\t", ".")][draw.integers(3)]
    for name in ("price", "amount"):
        rows[name] = [f"{value:.2f}".replace(".", mark) for value in rows[name]]
    dropped = [[], ["price"], ["amount"]][draw.integers(3)]
    layout = draw.choice(["plain", "newest first", "first line", "headings"])
    if layout == "first line":
        rows.loc[rows["order"].duplicated(), ["date", "order", "supplier", "status"]] = ""
    kept = [name for name in draw.permutation(COLUMNS) if name not in dropped]
    if layout == "headings":
        kept.remove("item")
        body = []
        for item, group in rows.groupby("item"):
            body += [[item], *(["", *row] for row in group[kept].to_numpy()), [f"Total {item}"]]
    else:
        body = rows[kept].to_numpy()[:: -1 if layout == "newest first" else 1].tolist()
    header = [""] * (layout == "headings") + [names[COLUMNS.index(name)] for name in kept]
    text = io.StringIO()
    titles = [["Invented purchases"], []] if draw.integers(2) else []
    csv.writer(text, delimiter=separator).writerows([*titles, header, *body])
    return text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"]))

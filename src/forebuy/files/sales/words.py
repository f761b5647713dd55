"""The words that head the columns of sales exports."""

import re
from typing import Literal, TypeAlias

from forebuy.files.tables.values.book_words import ITEM
from forebuy.files.tables.values.words import COUNTER, WHEN, Words

Role: TypeAlias = Literal["quantity", "price", "revenue", "either", "code", "other", "unknown"]

_PRICE = Words(
    "price unitprice rate asp preis einzelpreis stückpreis verkaufspreis prix precio preço prezzo "
    "prijs pris cena fiyat цена 価格 単価 价格 单价 價格 가격 단가"
)
_QUANTITY = Words(
    "quantity qty units volume vol count pieces pcs cases barrels bbl gallons litres liters tons "
    "tonnes kg lbs demand sold menge anzahl stück absatz quantité qté cantidad unidades "
    "quantidade quantità aantal antal ilość množství adet количество 数量 數量 販売数 销量 수량 "
    "销售量 銷量 銷售量 個数 판매량"
)
_REVENUE = Words(
    "revenue revenues turnover takings income umsatz erlös gesamtpreis chiffre+d+affaires ingresos "
    "receita ricavi fatturato omzet przychód выручка 売上 売上高 金額 销售额 金额 매출"
)
_SUM = Words("total extended subtotal gesamt summe totale totaal 合計")
_EITHER = Words(
    "sales amount value betrag wert montant ventes importe ventas vendas importo vendite bedrag "
    "сумма"
)
_PER = Words("per unit each")
_OTHER = Words(
    "cost cogs purchase competitor rival tax vat discount margin profit stock inventory 成本 原価 "
    "kosten einkaufspreis mwst rabatt coût costo returned returns refunded refund forecast "
    "budget target on+hand last+year prior+year change growth % exchange+rate fx conversion "
    "interest+rate fill+rate order+count customer+count store+count transaction+count"
)
# "Sales net of returns" are sales, and "Price excl. VAT" is a price.
_TAKEN_OFF = re.compile(r"(?i)[ _(](?:net[ _]of|less|after|excl?|excluding)[ _.].*")
_UNIT_SALES = Words("unit+sales")
_LISTED = Words("list regular catalogue catalog msrp rrp listenpreis uvp")
_MONEY = r"[$€£¥]|\b(?:usd|eur|gbp|chf|jpy|cny|dollars?|euros?|cents?)\b"
_MONEY_PER = re.compile(rf"(?:{_MONEY}) ?(?:/|per ) ?(\w+)")
STOCK = Words(
    "stock inventory on+hand onhand soh closing+stock stock+on+hand in+stock bestand lagerbestand "
    "endbestand existencias inventario estoque giacenza voorraad остаток 库存 在庫 재고"
)
STOCKOUT = Words(
    "stockout stockouts stock+out out+of+stock outofstock oos sold+out soldout ausverkauft rupture "
    "agotado esgotado esaurito uitverkocht 缺货 欠品 품절"
)
_NO_LEVEL = Words(
    "value cost price min minimum max maximum safety reorder target days weeks turn turns turnover "
    "received receipts in+transit on+order change adjustment wert valeur valor"
)
SHOP = Words(
    "store shop branch outlet location site filiale laden magasin boutique tienda sucursal loja "
    "negozio winkel sklep магазин 门店 店舗 店铺 매장"
)
_ITEM_CODE = Words("stockcode stock+code")
_CODE = Words("id no nr number code invoice order customer store zip nummer kunde")


def role_of(name: str) -> Role:
    """What a column of numbers holds, by its name. "either" is a quantity or an amount of money."""
    spaced = name.casefold().replace("_", " ")
    if _ITEM_CODE.are(name):
        return "code"
    if _OTHER.within(_TAKEN_OFF.sub("", name)) or STOCK.within(name) or STOCKOUT.within(name):
        return "other"
    if per := _MONEY_PER.search(spaced):
        return "revenue" if WHEN.are(per[1]) else "price"
    if _PRICE.within(name):
        return "revenue" if _SUM.within(name) else "price"
    if _REVENUE.within(name):
        return "price" if _PER.within(name) else "revenue"
    if re.search(_MONEY, spaced) and (_EITHER.within(name) or _QUANTITY.within(name)):
        return "revenue"
    if _QUANTITY.within(name) or _UNIT_SALES.within(name):
        return "quantity"
    if _SUM.within(name) or _EITHER.within(name):
        return "either"
    known = COUNTER.are(name) or WHEN.within(name) or _CODE.within(name) or ITEM.within(name)
    return "code" if known else "unknown"


def is_stock_level(name: str) -> bool:
    """Whether `name` is for the units in stock, and not for their code, value or limits."""
    return STOCK.within(name) and not any(
        each.within(name) for each in (_NO_LEVEL, _CODE, _ITEM_CODE)
    )


def is_list_price(name: str) -> bool:
    """Whether `name` is for a price before any discount."""
    return _LISTED.within(name)


def is_plain_name(name: str) -> bool:
    """Whether `name` is just the word, like "Price" and unlike "List price"."""
    return any(words.are(name) for words in (_PRICE, _QUANTITY, _REVENUE))

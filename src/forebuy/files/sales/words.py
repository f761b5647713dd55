"""The words that head the columns of sales exports."""

from __future__ import annotations

from typing import Literal, TypeAlias

from forebuy.files.tables.words import COUNTER, WHEN, Words

Role: TypeAlias = Literal["quantity", "price", "revenue", "either", "code", "other", "unknown"]

ITEM = Words(
    "item sku product article material part description grade upc ean gtin stock+code itemcode "
    "productid artikel artikelnummer artikelnr produkt produit référence artículo producto produto "
    "articolo prodotto towar товар 商品 品名 品目 产品 상품"
)
YES = Words("yes y true x on ja j oui sí si sim tak да はい 是")
NO = Words("no n false off none nein non não nie нет いいえ 否")

_PRICE = Words(
    "price unitprice rate asp preis einzelpreis stückpreis verkaufspreis prix precio preço prezzo "
    "prijs pris cena fiyat цена 価格 単価 价格 单价 價格 가격 단가"
)
_QUANTITY = Words(
    "quantity qty units volume vol count pieces pcs cases barrels bbl gallons litres liters tons "
    "tonnes kg lbs demand sold menge anzahl stück absatz quantité qté cantidad unidades "
    "quantidade quantità aantal antal ilość množství adet количество 数量 數量 販売数 销量 수량"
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
    "cost cogs purchase competitor rival tax vat discount margin profit stock inventory "
    "kosten einkaufspreis mwst rabatt coût costo"
)
_ITEM_CODE = Words("stockcode stock+code")
_CODE = Words("id no nr number code invoice order customer store zip nummer kunde")


def role_of(name: str) -> Role:
    """What a column of numbers holds, by its name. "either" is a quantity or an amount of money."""
    if _ITEM_CODE.are(name):
        return "code"
    if _OTHER.within(name):
        return "other"
    if _PRICE.within(name):
        return "revenue" if _SUM.within(name) else "price"
    if _REVENUE.within(name):
        return "price" if _PER.within(name) else "revenue"
    if _QUANTITY.within(name):
        return "quantity"
    if _SUM.within(name) or _EITHER.within(name):
        return "either"
    known = COUNTER.are(name) or WHEN.within(name) or _CODE.within(name) or ITEM.within(name)
    return "code" if known else "unknown"


def is_plain_name(name: str) -> bool:
    """Whether `name` is just the word, like "Price" and unlike "List price"."""
    return any(words.are(name) for words in (_PRICE, _QUANTITY, _REVENUE))

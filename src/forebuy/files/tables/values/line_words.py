"""The words that mark a line of an order as something other than goods that changed hands."""

from forebuy.files.tables.values.book_words import TAX
from forebuy.files.tables.values.words import SUM, Words, fold

FREIGHT = Words(
    "freight shipping carriage delivery postage haulage transport transportation courier handling "
    "cartage fracht frachtkosten versand versandkosten porto lieferkosten transportkosten "
    "lieferpauschale frachtpauschale anlieferung maut port fret livraison expédition flete fletes "
    "portes transporte envío frete trasporto spedizione vracht vrachtkosten verzendkosten frakt "
    "fragt rahti przesyłka wysyłka dostawa doprava poštovné szállítás nakliye kargo navlun ongkir "
    "μεταφορικά доставка транспортные перевозка фрахт شحن 送料 運賃 配送料 運送費 运费 運費 "
    "快递费 배송비 운송비 운임 운반비"
)
FEE = Words(
    "fee fees charge charges surcharge duty customs insurance deposit rounding gebühr gebühren "
    "zuschlag mindermengenzuschlag zoll pfand frais douane gastos recargo arancel taxa spese "
    "toeslag avgift gebyr opłata poplatek сбор пошлина 手数料 手续费 关税 수수료"
)
REBATE = Words(
    "discount rebate credit refund rabatt skonto gutschrift remise avoir descuento abono desconto "
    "sconto korting rabat скидка 値引 値引き 折扣 할인"
)
_FILLERS = Words(
    "and of for on in to the at cost costs inbound inward inwards sales input fuel small minimum "
    "order extra express service services import packing packaging only und kosten verpackung "
    "pauschale de du et d sur y e di del do da en spese koszt koszty za bedeli ücreti услуги "
    "расходы на по %"
)
CANCELLED = Words(
    "cancelled canceled cancel cancellation void voided deleted rejected declined failed expired "
    "storniert storno abgebrochen annulé annulée annulation cancelado cancelada anulado anulada "
    "annullato annullata stornato geannuleerd makulerad annullerad avbruten annulleret kansellert "
    "peruttu peruutettu anulowane anulowany anulowana zrušeno stornováno törölve anulat iptal "
    "batal dibatalkan отменен отменена отменено аннулирован скасовано ملغي キャンセル 取消 作废 "
    "交易关闭 취소"
)
NOT_PLACED = Words("draft rfq quotation entwurf brouillon devis borrador rascunho bozza черновик")
REFUNDED = Words(
    "refunded refund returned return credit+note credit+memo vendor+credit bill+credit gutschrift "
    "retoure rücksendung erstattet avoir remboursé remboursée retour abono nota+de+crédito "
    "devolución reembolsado devolução estornado nota+di+credito reso rimborsato creditnota "
    "terugbetaald kreditfaktura kreditnota korekta zwrot dobropis iade возврат 返品 返金 退货 "
    "退款 반품 환불"
)
IN_PART = Words(
    "partially partial partly part no not non teilweise nicht partiellement parcialmente "
    "parzialmente gedeeltelijk частично 一部 部分 부분"
)
_CHARGES = {"freight": FREIGHT, "tax": TAX, "credit or return": REBATE, "fee": FEE, "total": SUM}
_ANY_CHARGE = Words(" ".join(word for each in _CHARGES.values() for word in each.spelt))


CHARGES = ("freight", "tax", "fee")


def charge_in(label: str) -> tuple[str, bool] | None:
    """The kind of charge that `label` names, and whether it names nothing else.

    "Freight charge" is surely one. "Carriage bolt" and "Freight, 12 May" only may be.
    """
    words = [word for word in fold(label).split() if not word.isdecimal()]
    if not _ANY_CHARGE.among(words):
        return None
    found = [kind for kind, known in _CHARGES.items() if known.among(words)]
    lists = (*_CHARGES.values(), _FILLERS)
    return found[0], all(any(known.among([word]) for known in lists) for word in words)

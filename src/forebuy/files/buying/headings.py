"""What a column of a stock sheet, of open orders or of suppliers' terms holds, by its heading."""

import re

from forebuy.files.tables.series.headings import is_supplier
from forebuy.files.tables.values import book_words as heads
from forebuy.files.tables.values.line_words import FREIGHT
from forebuy.files.tables.values.words import DATE, Words, fold

_ON_HAND = Words(
    "stock inventory on+hand onhand in+stock instock soh qoh oh balance bestand vorrat auf+lager "
    "existencias existencia inventario estoque saldo giacenza scorta voorraad lager lagersaldo "
    "beholdning varasto varastosaldo stan zapas skladem zásoba készlet stoc stok tồn+kho απόθεμα "
    "остаток остатки залишок المخزون מלאי คงเหลือ 在庫 库存 庫存 现存 재고"
)
AVAILABLE = Words("available avail free+stock verfügbar disponible disponível disponibile")
_ON_ORDER = Words(
    "on+order onorder ordered in+transit incoming inbound on+po open+po open+orders open+order "
    "po+qty on+purchase+order due+in bestellt bestellbestand offene+bestellung offene+bestellungen "
    "im+zulauf zulauf unterwegs en+commande commandé commandée en+pedido pedido pedidos pedida "
    "en+tránsito em+trânsito encomendado in+ordine ordinato in+arrivo besteld in+bestelling "
    "beställt bestilt tilattu zamówione objednáno siparişte в+пути заказано 発注残 発注済 注文残 "
    "在途 已订购 입고예정 발주잔량"
)
_RESERVED = Words(
    "reserved allocated committed reserviert réservé reservado riservato impegnato gereserveerd "
    "резерв 引当"
)
_LEAD_TIME = Words(
    "lead leadtime lt delivery+time delivery+days days+to+deliver lieferzeit lieferfrist "
    "wiederbeschaffungszeit wbz délai plazo tiempo+de+entrega prazo tempo+di+consegna "
    "tempi+di+consegna levertijd ledtid leveranstid leveringstid toimitusaika czas+dostawy "
    "czas+realizacji dodací+lhůta teslim+süresi tedarik+süresi срок+поставки リードタイム 納期 "
    "交期 交货期 提前期 리드타임"
)
DAYS = Words(
    "d day days tag tage tagen j jour jours día días dia dias giorni gg dag dagen dagar dage "
    "päivää dni dny nap zile gün дн дней дни 日 日数 天 天数 일"
)
WORKING = Words("working business workdays werktage arbeitstage ouvrés hábiles úteis lavorativi")
WEEKS = Words(
    "w wk wks week weeks woche wochen sem semaine semaines semana semanas settimana settimane "
    "weken veckor uger uker viikkoa tygodnie tyg týdny hafta нед недель недели 週 週間 周 주"
)
MONTHS = Words("mo month months monat monate mois mes meses mesi maanden мес месяцев ヶ月 个月")
_PACK = Words(
    "pack packsize case+size case+qty case+quantity casepack per+case per+box per+carton box+qty "
    "box+size carton lot+size multiple multiples increment vpe ve verpackungseinheit packungsgröße "
    "gebinde gebindegröße losgröße colisage conditionnement pcb por+caja embalaje múltiplo "
    "embalagem por+caixa confezione imballo verpakking colli förpackning pakning pakkauskoko "
    "opakowanie opakowaniu balení koli упаковка упаковке кратность 入数 入り数 ロット 箱规 "
    "包装 입수"
)
_PER_PACK = Words("pack case box carton vpe gebinde colis caja caixa")
PACKS = Words("packs cases boxes cartons")
_LEAST = Words(
    "min minimum mínimo mínima minimo minimale minimal minimalna minimalne minsta минимальный "
    "минимальная мин 最小 最低 起订 최소"
)
_MIN_ORDER = Words(
    "moq mindestbestellmenge mindestmenge mindestabnahme mbm minimumafname 起订量 最小発注"
)
_MIN_VALUE = Words("mov mindestbestellwert mindestauftragswert mindestwert")
_ORDERING = Words("order ord purchase buy bestelhoeveelheid bestel партия")
_FREE = Words(
    "free paid prepaid threshold frei frachtfrei versandkostenfrei franco gratis gratuit gratuito "
    "grátis бесплатная 無料 包邮"
)
_FREE_ALONE = Words("frachtfrei versandkostenfrei frei+haus franco 送料無料 包邮")
_FILL_RATE = Words("fill+rate fillrate lieferfähigkeit lieferbereitschaft 充足率 满足率")
_SERVICE = Words(
    "service+level servicelevel service+target target+service service+% csl servicegrad "
    "serviceniveau taux+de+service niveau+de+service nivel+de+servicio nível+de+serviço "
    "livello+di+servizio servicegraad servicenivå poziom+obsługi уровень+сервиса サービス率 "
    "服务水平 서비스+수준"
)
_BUYING = Words("buy supplier vendor landed einkauf ek inkoop inköp kaufpreis pa")
_SELLING = Words("rrp msrp pvp uvp vk 売価 售价 판매가")
_LIMIT = Words(
    "max maximum safety reorder target par turn turns turnover cover opening code id status type "
    "sold sales last+year meldebestand mindestbestand sicherheitsbestand höchstbestand sécurité "
    "seguridad segurança máximo"
)
_OPEN = Words(
    "open outstanding remaining balance pending due offen offene rest restmenge reliquat restante "
    "pendiente pendente residua openstaand 残 未交"
)
_RECEIVED = Words("received delivered geliefert reçue reçu recibida recibido recebida ricevuta")
PROMOTION = Words(
    "promo promotion promotions promoted deal feature featured display advert campaign on+offer "
    "aktion werbung promoción promoção promozione oferta actie kampanj promocja акция 特売 促销 "
    "행사"
)
LATEST = Words("last latest current letzter aktueller dernier último ultimo laatste")
_NAME = Words("nom nombre nome naam namn navn nimi title")
_MONEY = re.compile(r"(?i)[$€£¥]|\b(usd|eur|gbp|chf)\b")


def figure_role(name: str) -> str:
    """What a column of figures in a stock sheet holds; "" if nothing that an order needs."""
    is_sum = heads.AMOUNT.inside(name) or heads.WHOLE_LINE.inside(name)
    is_money = is_sum or bool(_MONEY.search(name))
    if heads.SUPPLIER.are(name):
        return ""
    if _FILL_RATE.inside(name):
        return "fill_rate"
    if _SERVICE.inside(name):
        return "service_level"
    if _FREE_ALONE.inside(name) or (FREIGHT.inside(name) and _is_threshold(name)):
        return "free_freight"
    if FREIGHT.inside(name) and not _LEAD_TIME.inside(name) and not heads.PER_UNIT.within(name):
        return "" if DAYS.within(name) else "freight"
    if _LEAD_TIME.inside(name):
        return "" if heads.QUANTITY.within(name) or "demand" in fold(name) else "lead_time"
    if role := _minimum_role(name, is_money):
        return role
    if _LEAST.within(name) or heads.DISCOUNT.inside(name):
        return ""
    if heads.COST.inside(name) or heads.PRICE.inside(name) or _SELLING.within(name):
        return _money_role(name)
    if _PACK.inside(name):
        return "" if _ON_HAND.inside(name) or is_money else "pack_size"
    if _LIMIT.inside(name) or is_money or DAYS.within(name) or WEEKS.within(name):
        return "on_hand" if fold(name) in ("total stock", "total on hand") else ""
    if _ON_ORDER.inside(name):
        return "on_order"
    if _RESERVED.inside(name):
        return "reserved"
    if _ON_HAND.inside(name) or AVAILABLE.inside(name):
        return "on_hand"
    return "quantity" if heads.QUANTITY.inside(name) else ""


def _is_threshold(name: str) -> bool:
    return _FREE.inside(name) or _LEAST.within(name)


def _minimum_role(name: str, is_money: bool) -> str:
    if _MIN_VALUE.inside(name):
        return "supplier_minimum"
    if _MIN_ORDER.inside(name):
        return "min_order"
    if not _LEAST.within(name) or _ON_HAND.inside(name) or heads.PRICE.inside(name):
        return ""
    if is_money or (heads.SUPPLIER.inside(name) and not heads.QUANTITY.inside(name)):
        return "supplier_minimum"
    return "min_order" if _ORDERING.inside(name) or heads.ORDERED.inside(name) else ""


def _money_role(name: str) -> str:
    if heads.WHOLE_LINE.inside(name) or _ON_ORDER.inside(name) or "holding" in fold(name):
        return ""
    if _ON_HAND.within(name) and not heads.PER_UNIT.within(name):
        return ""
    if heads.COST.inside(name) or _BUYING.within(name):
        if heads.AMOUNT.within(name) and not heads.BEFORE_TAX.within(name):
            return ""
        return "pack_cost" if _PER_PACK.within(name) else "unit_cost"
    return "" if _PER_PACK.within(name) else "price"


def order_figure_role(name: str) -> str:
    """The same for a table of open orders: "open", "received", "quantity" or ""."""
    if any(each.inside(name) for each in (heads.AMOUNT, heads.PRICE, heads.COST, heads.CODE)):
        return ""
    if _OPEN.inside(name) or "on order" in fold(name):
        return "open"
    if _RECEIVED.inside(name):
        return "received"
    return "quantity" if heads.QUANTITY.inside(name) or _ON_ORDER.inside(name) else ""


def date_role(name: str) -> str:
    """What a column of dates holds: "due", "ordered", "date" if it does not say, or ""."""
    if LATEST.within(name):
        return ""
    if heads.PROMISED.inside(name) or heads.DELIVERED.inside(name) or "arriv" in fold(name):
        return "due"
    return "ordered" if heads.ORDERED.inside(name) else "date" if DATE.are(name) else ""


def label_role(name: str) -> str:
    """What a column of names holds: "supplier", "shop", "description" or ""."""
    if heads.DESCRIPTION.inside(name) and not heads.SUPPLIER.inside(name):
        return "description"
    if is_supplier(name):
        return "supplier"
    if heads.PLACE.within(name) and not heads.QUANTITY.inside(name):
        return "shop"
    is_name = "name" in fold(name) or _NAME.within(name) or name.endswith(("名", "명"))
    return "description" if is_name and not heads.SUPPLIER.inside(name) else ""

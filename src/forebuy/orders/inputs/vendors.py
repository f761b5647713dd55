"""How each supplier names and prices our items, which the list itself has no need of."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from forebuy.files.buying.suppliers import SupplierTerms
from forebuy.files.buying.terms import Size
from forebuy.files.units import CENTS, currency_of
from forebuy.orders.inputs.currencies import Currencies
from forebuy.orders.inputs.line_maker import LineMaker
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.sources import OfferBook


class Article(NamedTuple):
    """An item at one supplier: their `code`, their name for a `pack`, and a stated `cost`.

    That is in this `currency`. An order takes it only for want of an exchange rate.
    """

    code: str = ""
    currency: str = ""
    pack: str = ""
    cost: float | None = None


class Vendors:
    """Suppliers go by their names in lower case. "" is our own currency."""

    def __init__(
        self,
        lines: Sequence[Line],
        book: OfferBook,
        maker: LineMaker,
        money: Currencies,
        stated: SupplierTerms,
    ) -> None:
        self._money, self._stated = money, stated
        self._articles: dict[str, dict[str, Article]] = defaultdict(dict)
        lines = [line for line in lines if not line.depot]
        for line in lines:
            self._add_rows(line, maker)
        for item, supplier in {line.item: line.supplier.casefold() for line in lines}.items():
            self._add_offers(item, supplier, book)
        for articles in self._articles.values():
            self._drop_supplier_numbers(articles)

    def article(self, item: str, supplier: str) -> Article:
        """Empty where the exports say nothing."""
        return self._articles[supplier].get(item, Article())

    def currency(self, supplier: str) -> str:
        """That of its terms, or else of most of its prices."""
        if stated := self._stated.currencies.get(supplier):
            return self._foreign(stated)
        named = Counter(each.currency for each in self._articles[supplier].values() if each.cost)
        return min(named, key=lambda each: (-named[each], each), default="")

    def rate(self, currency: str) -> float | None:
        """Our money for one of `currency`, if that is known."""
        return self._money.known_rate(currency)

    def ours(self, stated: str) -> str:
        """What to call our currency, given what the settings do. A bare $ may be any dollar."""
        return self._money.ours or (stated if stated == "$" else currency_of(stated))

    def unconverted_freight(self, supplier: str, order: Size) -> float:
        """In the currency of its terms. With no exchange rate, the list leaves it out."""
        terms = self._stated.terms.get(supplier)
        return terms.freight_on(order) if terms and supplier in self._stated.currencies else 0.0

    def _add_rows(self, line: Line, maker: LineMaker) -> None:
        for row in line.stock, *line.stock.others:
            supplier = maker.supplier_of(row).casefold()
            currency = self._foreign(row.currency or self._stated.currencies.get(supplier, ""))
            old = self.article(line.item, supplier)
            if not row.unit_cost:
                currency = old.currency
            code, pack = row.supplier_code or old.code, row.purchase_unit or old.pack
            found = Article(code, currency, pack, row.unit_cost or old.cost)
            self._articles[supplier][line.item] = found

    def _add_offers(self, item: str, own: str, book: OfferBook) -> None:
        for name, offers in book.of(item).items():
            supplier = name or own
            found = self.article(item, supplier)
            for offer in offers:
                found = found._replace(code=found.code or offer.code)
                if not offer.factor and offer.holds_on(book.today):
                    currency = self._foreign(self._money.meant_by(offer.currency, supplier))
                    cost = offer.cost / (self.rate(currency) or 1.0)
                    found = found._replace(currency=currency, cost=cost)
            self._articles[supplier][item] = found

    def _drop_supplier_numbers(self, articles: dict[str, Article]) -> None:
        """A column of "supplier codes" may hold the supplier's own number, and not the item's."""
        is_one_for_all = len(articles) > 1 and len({each.code for each in articles.values()}) == 1
        for item, each in articles.items():
            if each.code and (is_one_for_all or each.code.casefold() in self._stated.names):
                articles[item] = each._replace(code="")

    def _foreign(self, currency: str) -> str:
        return "" if currency in (self._money.ours, CENTS) else currency

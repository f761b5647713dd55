"""The files of offers, read against the stock sheet's items, suppliers and money."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path

from forebuy.errors import InputError
from forebuy.files.offers.offer import Offer
from forebuy.files.offers.read import read_offers
from forebuy.files.offers.workbook import sorted_out
from forebuy.files.vocabulary import fold, is_word
from forebuy.items.codes import Codes
from forebuy.messages import Message
from forebuy.messages.offer_files import MOST_NAMED, OfferFile
from forebuy.orders.inputs.currencies import Currencies
from forebuy.orders.inputs.kept_offers import still_current
from forebuy.orders.inputs.line_maker import LineMaker
from forebuy.orders.inputs.quotes import cost_on, overlapping
from forebuy.orders.inputs.reading import Files, as_choices
from forebuy.orders.inputs.sources import OfferBook
from forebuy.orders.inputs.stock import StockIndex

_SHORTEST_NAME = 3


class OurSide:
    """The `Buyer` that offers are read against."""

    def __init__(
        self, index: StockIndex, maker: LineMaker, money: Currencies, named: Iterable[str]
    ) -> None:
        self._index, self._maker, self._money = index, maker, money
        self.known, self.by_code, self.supplier = (
            cache(maker.known),
            index.items,
            cache(self._supplier),
        )
        self._items: dict[str, dict[str, None]] = defaultdict(dict)
        self._coded: dict[str, dict[tuple[str, str], None]] = defaultdict(dict)
        for line in index.lines:
            for row in (line, *line.others):
                supplier = maker.supplier_of(row)
                self._items[supplier][line.item] = None
                if row.supplier_code:
                    self._coded[row.supplier_code][line.item, supplier] = None
        self._codes = Codes(self._coded)
        self.suppliers = {*self._items, *map(maker.spelled, named)} - {""}
        self._by_stem = defaultdict(list)
        for name in self.suppliers:
            self._by_stem[_stem(name)].append(name)

    def by_supplier_code(self, label: str, supplier: str) -> tuple[str, str]:
        """Two suppliers may have one code for different items."""
        code = self._codes.find(label) if label else None
        found = [
            each
            for each in self._coded.get(code or "", ())
            if supplier in ("", each[1]) or not each[1]
        ]
        if len({item for item, _ in found}) != 1:
            return "", ""
        return found[0] if len(found) == 1 else (found[0][0], "")

    def items_of(self, supplier: str) -> list[str]:
        """Those that it supplies; or all, for ""."""
        return list(self._items.get(supplier, ()) if supplier else self._index.codes)

    def supplier_in(self, text: str) -> str:
        """The one supplier that `text` names or is the number of, or ""."""
        if text and "\n" not in text and (own := self.supplier(text)) in self.suppliers:
            return own
        words = f" {fold(text)} "
        found = [
            names
            for stem, names in self._by_stem.items()
            if len(stem) >= _SHORTEST_NAME and f" {stem} " in words
        ]
        return found[0][0] if len(found) == 1 == len(found[0]) else ""

    def rates(self, currencies: Sequence[str], suppliers: Sequence[str]) -> list[float | None]:
        """Our money for one of each currency, or else of each supplier's."""
        pairs = Counter(zip(currencies, suppliers, strict=True))
        named = {pair: self._money.meant_by(*pair) for pair in pairs}
        self._money.adopt(Counter(named[pair] for pair in pairs.elements()))
        rates = {pair: self._money.known_rate(named[pair]) for pair in pairs}
        return [rates[pair] for pair in zip(currencies, suppliers, strict=True)]

    def _supplier(self, name: str) -> str:
        """The stock sheet's "Northmill" is a letter's "Northmill Ltd."."""
        spelled, alike = self._maker.spelled(name), self._by_stem.get(_stem(name), ())
        return alike[0] if spelled not in self.suppliers and len(alike) == 1 else spelled


def _stem(name: str) -> str:
    words = fold(name.replace(".", "")).split()
    while len(words) > 1 and is_word(words[-1], "company"):
        words.pop()
    return " ".join(words)


def offer_book(
    files: Files,
    index: StockIndex,
    maker: LineMaker,
    money: Currencies,
    today: datetime.date,
    kept: Mapping[str, Mapping[str, float]],
) -> OfferBook:
    """Every file's offers. Each file's match and account join those of the other `files`.

    Those that were `kept` in an archive come with the regular costs that they first met.
    """
    if not files.offers:
        return OfferBook((), today)
    ours = OurSide(index, maker, money, files.terms.spellings.values())
    by_file, errors = {}, []
    for name, sheets in files.offers.items():
        found = sorted_out(sheets, ours, today)
        files.matches[name] = found.prices
        try:
            own, files.accounts[name] = read_offers(found, ours, today)
        except InputError as error:
            errors.append(as_choices(error, name))
        else:
            by_file[name] = own
    if errors:
        raise errors[0].with_others(errors[1:])
    offers, costs, stale = still_current(by_file, kept, ours, today)
    offers, said = _with_a_base(_as_own(offers, ours), ours)
    book = OfferBook(offers, today)
    book.regular_costs = costs
    if new := sorted({each.supplier for each in offers} - ours.suppliers - {""}):
        said.append(OfferFile.new_supplier(suppliers=new))
    book.said += [*stale, *said, *_overlaps(book, ours)]
    return book


def _as_own(offers: list[Offer], ours: OurSide) -> list[Offer]:
    """An item with no supplier is bought from the only one that offers it."""
    named = defaultdict(set)
    for each in offers:
        named[each.item].add(each.supplier)
    own = {
        item for item, names in named.items() if len(names) == 1 and not ours.known(item).supplier
    }
    return [each._replace(supplier="") if each.item in own else each for each in offers]


def _with_a_base(offers: list[Offer], ours: OurSide) -> tuple[list[Offer], list[Message]]:
    """Without the percentages of a cost that neither an export nor another offer gives."""
    priced = {(each.item, each.supplier) for each in offers if not each.factor}

    def has_base(offer: Offer) -> bool:
        is_known = offer.supplier.casefold() in ours.known(offer.item).costs
        return is_known or (offer.item, offer.supplier) in priced

    bare = [each for each in offers if not has_base(each)]
    said = [
        OfferFile.no_base(file=e.file, count=len(bare), item=e.item, row=e.row) for e in bare[:1]
    ]
    return list(filter(has_base, offers)), said


def _overlaps(book: OfferBook, ours: OurSide) -> Iterator[Message]:
    found = {}
    for item in book.items:
        for supplier, offers in book.of(item).items():
            regular = ours.known(item).costs.get(supplier)
            if pair := next(overlapping(offers, regular, book.today), None):
                found[item] = (*pair, offers, regular)
    for item, (one, other, offers, regular) in list(found.items())[:1]:
        day = max(one.first or book.today, other.first or book.today, book.today)
        places = (f"row {each.row} of {Path(each.file).name}" for each in (one, other))
        yield OfferFile.overlap(
            **dict(zip(("one", "other"), places, strict=True)),
            count=len(found),
            items=list(found)[:MOST_NAMED],
            item=item,
            day=day,
            cost=one.cost,
            other_cost=other.cost,
            taken=cost_on(day, one.least, offers, regular) or math.nan,
        )

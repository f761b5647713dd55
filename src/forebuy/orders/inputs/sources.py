"""A line's offers as its own supplier's quotes, and as the other suppliers that it could have."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from forebuy.files.buying.stock_line import StockLine
from forebuy.files.buying.terms import Terms
from forebuy.files.offers.offer import Offer
from forebuy.items.offers import Quote, Tier, quote_on
from forebuy.items.supply import Supply
from forebuy.messages import Message
from forebuy.messages.base import Template
from forebuy.messages.offer_files import MOST_NAMED, OfferFile
from forebuy.orders.inputs.lead_times import LeadTimes
from forebuy.orders.inputs.lines import Source
from forebuy.orders.inputs.order_days import FEWEST, Schedules
from forebuy.orders.inputs.quotes import quotes_of


class OfferBook:
    """The offers in use, by item and supplier. An item's own supplier is ""."""

    def __init__(self, offers: Iterable[Offer], today: datetime.date) -> None:
        self.today, self.said = today, list[Message]()
        self.regular_costs: Mapping[str, Mapping[str, float]] = {}
        self._terms: dict[tuple[Template, str], dict[str, None]] = defaultdict(dict)
        self._offers: dict[str, dict[str, list[Offer]]] = defaultdict(lambda: defaultdict(list))
        for offer in offers:
            self._offers[offer.item][offer.supplier.casefold()].append(offer)

    @property
    def items(self) -> list[str]:
        """Those that have offers."""
        return list(self._offers)

    def messages(self) -> Iterator[Message]:
        """What was `said` in reading them, and what they did to packs and lead times."""
        yield from self.said
        for (say, what), items in self._terms.items():
            yield say(what=what, count=len(items), items=list(items)[:MOST_NAMED])

    def note(self, say: Template, what: str, item: str) -> None:
        """Count `item` in the one message about `what`."""
        self._terms[say, what][item] = None

    def first_cost(self, item: str) -> float | None:
        """For an item with no other cost: its own supplier's regular price, or else any."""
        own = [each for each in self.of(item).get("", ()) if not each.factor]
        order = {e: (not e.holds_on(self.today), bool(e.last), e.least) for e in own}
        return min(own, key=order.__getitem__).cost if own else None

    def deal_expires(self, item: str, regular: float) -> datetime.date | None:
        """The last day of any goods that its own supplier offers for less."""
        own = self.of(item).get("", ())
        return min((e.expire for e in own if e.expire and e.cost < regular), default=None)

    def with_own_terms(self, stock: StockLine) -> StockLine:
        """With the pack and the lead time of its own supplier's offers, where it has none."""
        if not (offers := self.of(stock.item).get("")):
            return stock
        offered = _with_terms(StockLine(stock.item), offers)
        for name, what in ("pack_size", "pack size"), ("lead_days", "lead time"):
            ours, theirs = getattr(stock, name), getattr(offered, name)
            if theirs and theirs != (ours or 1):
                say = OfferFile.terms_differ if ours else OfferFile.terms_taken
                self.note(say, what, stock.item)
        return _with_terms(stock, offers)

    def of(self, item: str) -> Mapping[str, Sequence[Offer]]:
        """By supplier, in lower case."""
        return self._offers.get(item, {})

    def path(self, offers: Sequence[Offer], regular: float | None) -> tuple[Quote, ...]:
        """One supplier's quotes, with every break that it states."""
        return quotes_of(_from_any(offers, 0.0), regular, self.today)

    def quotes(self, item: str, regular: float | None, smallest: float) -> tuple[Quote, ...]:
        """Its own supplier's, who takes no order below `smallest`. None if the cost stays."""
        if not (regular and (offers := self.of(item).get(""))):
            return ()
        quotes = quotes_of(_from_any(offers, smallest), regular, self.today)
        return () if quotes == quotes_of((), regular, self.today) else quotes


def _from_any(offers: Sequence[Offer], smallest: float) -> list[Offer]:
    """A break that every order reaches is none."""
    reached: dict[object, float] = defaultdict(float)
    for each in offers:
        if each.least <= max(smallest, 1):
            reached[each.first, each.last] = max(reached[each.first, each.last], each.least)
    return [
        each._replace(least=0.0) if each.least == reached[each.first, each.last] else each
        for each in offers
        if each.least >= reached[each.first, each.last]
    ]


class OtherSources:
    """Makes a `Source` of each other supplier that the stock sheet or an offer has for a line."""

    def __init__(
        self, book: OfferBook, leads: LeadTimes, schedules: Schedules, terms: Mapping[str, Terms]
    ) -> None:
        self._book, self._leads, self._schedules, self._terms = book, leads, schedules, terms

    def of(
        self,
        stock: StockLine,
        rows: Sequence[StockLine],
        regular: float,
        pack: float,
        usual: Supply,
    ) -> tuple[Source, ...]:
        """`rows` are the other suppliers' on the stock sheet, with their costs in our money."""
        offers, on_sheet = self._book.of(stock.item), {row.supplier.casefold(): row for row in rows}
        found = []
        for key in sorted((offers.keys() | on_sheet.keys()) - {""}):
            own = offers.get(key, ())
            row = on_sheet.get(key) or StockLine(stock.item, stock.shop, supplier=own[0].supplier)
            found.append(self._source(_with_terms(row, own), own, regular, pack, usual))
        return tuple(filter(None, found))

    def _source(
        self, row: StockLine, offers: Sequence[Offer], regular: float, pack: float, usual: Supply
    ) -> Source | None:
        pack, least = row.pack_size or pack, row.min_order or 0.0
        offers = _from_any(offers, max(least, pack))
        quotes = quotes_of(offers, row.unit_cost, self._book.today)
        schedule = self._schedules.of(row, row.supplier)
        days = self._schedules.days(schedule, max(usual.order_days[-1], quotes[-1].first_day))
        priced = [day for day in days if quote_on(quotes, day).tiers]
        if not priced:
            return None
        days = self._schedules.days(schedule, days[-1] + priced[0] * FEWEST)
        return Source(
            row.supplier,
            tuple(Quote(first, _from_0(tiers, regular)) for first, tiers, _ in quotes),
            pack,
            max(least, quote_on(quotes, priced[0]).tiers[0].least),
            schedule,
            days[days.index(priced[0]) :],
            self._lead_days(row, usual),
            self._terms.get(row.supplier.casefold(), Terms()).may_top_up,
        )

    def _lead_days(self, row: StockLine, usual: Supply) -> tuple[int, ...]:
        """A default would make it seem quicker or slower than the item's own, and split orders."""
        if self._leads.is_known(row, row.supplier):
            return self._leads.of(row, row.supplier).days
        self._book.note(OfferFile.lead_time_borrowed, row.supplier, row.item)
        return usual.lead_days


def _with_terms(stock: StockLine, offers: Sequence[Offer]) -> StockLine:
    """With the pack and the lead time of its supplier's offers, where the stock sheet has none."""
    packs = [each.pack_size for each in offers if each.pack_size]
    leads = [each.lead_days for each in offers if each.lead_days]
    return replace(
        stock,
        pack_size=stock.pack_size or min(packs, default=None),
        lead_days=stock.lead_days or max(leads, default=None),
    )


def _from_0(tiers: tuple[Tier, ...], regular: float) -> tuple[Tier, ...]:
    return (Tier(0.0, tiers[0].unit_cost if tiers else regular), *tiers[1:])

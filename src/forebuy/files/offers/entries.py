"""The offers that the chosen columns make in each row."""

from collections.abc import Iterator, Sequence

import numpy as np

from forebuy.files.buying.terms import LeadRange
from forebuy.files.offers.choice import Chosen
from forebuy.files.offers.columns import Age
from forebuy.files.offers.offer import Offer, Span
from forebuy.files.offers.screening import Entry
from forebuy.files.offers.sheet import Sheet
from forebuy.files.offers.small_print import SmallPrint
from forebuy.files.offers.validity import Validity
from forebuy.files.tables.cells import Mask
from forebuy.files.vocabulary import says
from forebuy.messages.offer_files import MOST_NAMED, OfferFile


class Entries:
    """Makes the offers, and says what had to be assumed for them."""

    def __init__(
        self,
        sheet: Sheet,
        chosen: Sequence[Chosen],
        validity: Validity,
        leads: Sequence[LeadRange | None],
        small_print: SmallPrint,
    ) -> None:
        self._small_print = small_print
        self._sheet, self._chosen, self._validity, self._leads = sheet, chosen, validity, leads
        self._latest = max(filter(None, (each.column.span.first for each in chosen)), default=None)
        has_price = sheet.any_of(~np.isnan(each.prices.costs) for each in chosen)
        is_single = sheet.any_of(each.prices.is_single for each in chosen) | ~has_price
        self._packs = np.where(is_single & ("pack_size" in sheet.match), sheet.stated_packs, np.nan)

    def all(self) -> list[Entry]:
        """An item's own row goes before one for all of its supplier's items."""
        found = []
        for each in self._chosen:
            own = list(self._of(each))
            self._say_units(each)
            self._say_days(each, [entry.offer for entry in own])
            found += own
        named = {each.ladder for each in found if not each.row.is_general}
        return [each for each in found if not (each.row.is_general and each.ladder in named)]

    def _of(self, chosen: Chosen) -> Iterator[Entry]:
        sheet, (column, prices, is_present) = self._sheet, chosen
        pairs = zip(prices.least, self._small_print.least, strict=True)
        stated = [own if own and own.amount else words or own for own, words in pairs]
        least = sheet.in_stock_units(stated, prices.sold_by)
        most = sheet.in_stock_units(self._small_print.most, prices.sold_by)
        is_read = np.array([each is not None for each in prices.least], bool)
        is_used = prices.is_given & is_read & ~self._validity.unread & ~self._is_replaced(chosen)
        codes = sheet.texts(sheet.match.column("supplier_code"))
        for at in np.flatnonzero(is_used).tolist():
            row, is_change = sheet.rows[at], np.isnan(prices.costs[at])
            factor = float(prices.factors[at]) if is_change else None
            span = column.span
            if (
                not is_present and span.first == self._latest
            ):  # A row's days are its latest price's.
                span = self._validity.spans[at].filled(span)
            offer = Offer(
                row.known.item,
                row.supplier,
                float(prices.costs[at] if factor is None else factor * sheet.usual[at]),
                0.0 if is_present and not column.tier else float(least[at]),
                span.first,
                span.last,
                factor,
                float(self._packs[at]) if self._packs[at] > 0 else None,
                self._leads[at],
                sheet.table.name,
                int(sheet.table.rows[row.place]),
                float(most[at]) if self._small_print.most[at] and not is_present else None,
                self._small_print.expires[at],
                prices.currencies[at],
                "" if row.is_general else codes[at],
            )
            has_rate = is_change or not np.isnan(prices.rates[at])
            yield Entry(offer, row, "" if has_rate else prices.currencies[at] or "other money")

    def _is_replaced(self, chosen: Chosen) -> Mask:
        """The rows in which a present price has already given way to a new one that is no deal."""
        sheet, spans = self._sheet, self._validity.spans
        has_begun = np.array([span.has_begun(sheet.today) for span in spans], bool)
        is_for_good = np.array([not span.last for span in spans], bool)
        newer = (
            each.prices.is_given & (is_for_good | (each.prices.costs > chosen.prices.costs))
            for each in self._chosen
            if chosen.is_present and not (each.is_present or any(each.column.span))
            if each.column.tier == chosen.column.tier
        )
        return np.asarray(sheet.any_of(newer) & has_begun)

    def _say_units(self, chosen: Chosen) -> None:
        sheet, (column, prices, _) = self._sheet, chosen
        converted = OfferFile.for_packs, prices.is_converted
        for say, rows in converted, (OfferFile.unit_by_cost, prices.is_guessed):
            items = list(dict.fromkeys(sheet.rows[at].known.item for at in np.flatnonzero(rows)))
            if items and column.role not in ("change", "discount"):
                place = {"file": sheet.table.name, "column": column.name}
                sheet.table.say(say(**place, count=len(items), items=items[:MOST_NAMED]))

    def _say_days(self, chosen: Chosen, offers: Sequence[Offer]) -> None:
        table, column = self._sheet.table, chosen.column
        if chosen.is_present or column.tier:
            return
        spans = {Span(each.first, each.last) for each in offers if not each.least}
        is_fall = says(column.name, "fall") and not says(column.name, "discount", "rebate")
        is_change = column.role == "change" or (column.role == "discount" and is_fall)
        if (column.age is Age.NEW or is_change) and Span() in spans:
            table.say(OfferFile.no_start(file=table.name))
        is_off = column.role == "discount" and not is_change and any(e.factor for e in offers)
        if (column.age is Age.DEAL or is_off) and not all(span.last for span in spans):
            table.say(OfferFile.no_end(file=table.name))
        starts = [each.first for each in offers if each.factor and each.first and not each.last]
        if starts and min(starts) < self._sheet.today:
            table.say(OfferFile.maybe_counted(file=table.name, day=min(starts)))

"""Costs and terms in our own money."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from forebuy.files.buying.suppliers import SupplierTerms
from forebuy.files.buying.terms import Terms
from forebuy.files.units import CENTS, currency_of
from forebuy.messages import Message
from forebuy.messages.offer_files import OfferFile
from forebuy.messages.orders import OrderExports


class Currencies:
    """Ours is that of the settings, or else the commonest of those that have no exchange rate."""

    def __init__(self, stated: str, named: Counter[str], terms: SupplierTerms) -> None:
        self._terms, self._unknown, self._adopted = terms, set[str](), ""
        # A bare $ may be any of several dollars.
        is_named = self._commonest(named & Counter([currency_of(stated)]))
        is_clear = is_named or (len(stated) == 3 and stated.isalpha())
        self.ours = currency_of(stated) if is_clear else self._commonest(named)
        self._stated = currency_of(stated)

    def rate(self, currency: str, supplier: str = "") -> float | None:
        """Our money for one of `currency`, or else of the supplier's. None if that is not known."""
        currency = currency or self._terms.currencies.get(supplier.casefold(), "")
        if (rate := self.known_rate(currency)) is None:
            self._unknown.add(currency)
        return rate

    def known_rate(self, currency: str) -> float | None:
        """As `rate`, for one who will say so if there is none."""
        if currency in ("", self.ours):
            return 1.0
        return 0.01 if currency == CENTS else self._terms.rates.get(currency)

    def meant_by(self, currency: str, supplier: str) -> str:
        """An offer with none is in its supplier's. A bare $ is their dollar, or else ours."""
        theirs = self._terms.currencies.get(supplier.casefold(), "")
        if currency == "$":
            return next((each for each in (theirs, self.ours) if each.endswith("D")), "USD")
        return currency or theirs

    def adopt(self, named: Counter[str]) -> None:
        """Where no export says what our money is, the offers may."""
        if not self.ours:
            is_stated = self._stated not in ("", "USD")
            self.ours = self._stated if is_stated else self._commonest(named)
            self._adopted = "" if self._stated else self.ours

    def _commonest(self, named: Counter[str]) -> str:
        rates = self._terms.rates
        ours = [each for each in named if each not in ("", CENTS) and rates.get(each, 1) == 1]
        return min(ours, key=lambda each: (-named[each], each), default="")

    def terms(self) -> dict[str, Terms]:
        """Each supplier's. A sum that cannot be converted is left out."""
        found = {}
        for supplier, terms in self._terms.terms.items():
            sums = {name: getattr(terms, name) for name in ("minimum", "free_from", "freight")}
            rate = (self.rate("", supplier) or 0.0) if any(sums.values()) else 1.0
            found[supplier] = replace(terms, **{name: rate * each for name, each in sums.items()})
        return found

    def messages(self) -> Iterator[Message]:
        """What was converted, and what could not be."""
        if self._adopted:
            yield OfferFile.our_money(currency=self._adopted)
        if self._unknown:
            yield OrderExports.no_exchange_rate(currencies=sorted(self._unknown), ours=self.ours)
        for currency, rate in self._terms.rates.items():
            if currency and rate != 1:
                yield OrderExports.exchanged(currency=currency, rate=rate)

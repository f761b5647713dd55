"""The files of offers, read against the stock sheet's items."""

import datetime
from collections.abc import Callable, Sequence

from forebuy.files.offers.offer import Known, Offer
from forebuy.files.offers.read import read_offers
from forebuy.orders.inputs.currencies import Currencies
from forebuy.orders.inputs.reading import Files
from forebuy.orders.inputs.sources import OfferBook
from forebuy.orders.inputs.stock import StockIndex


def offer_book(
    files: Files,
    index: StockIndex,
    known: Callable[[str], Known],
    money: Currencies,
    today: datetime.date,
) -> OfferBook:
    """The offers in use."""

    def find(labels: Sequence[str]) -> list[Known | None]:
        return [known(item) if item else None for item in index.items(labels)]

    offers: list[Offer] = []
    for name, match in files.matches.items():
        if match.schema.kind == "offers":
            own, files.accounts[name] = read_offers(match, find, money.rate, today)
            offers += own
    return OfferBook(offers, today)

"""The menu of cover alone, for a report: it needs no search for the best schedule on average."""

from __future__ import annotations

from typing import TYPE_CHECKING

from forebuy.errors import InputError
from forebuy.solver import Policy, sketch
from forebuy.studies.contract.cover import CautiousSearch, Cover, cover_menu
from forebuy.studies.contract.free import MAX_PERIODS
from forebuy.studies.contract.terms import full_cover, offer_for, usual_trade, with_fees

if TYPE_CHECKING:
    from forebuy.scenario.quotes.path import QuotedPath

NO_QUOTES = (
    "No prices are quoted or offered, so the expected costs stand in for them. Ask for real "
    "prices before you fix anything."
)


def cover_at_the_path(own: Policy, quotes: QuotedPath | None) -> tuple[Cover, tuple[str, ...]]:
    """The menu at the expected path of a problem with no contract, and its warnings."""
    problem = own.problem
    offer = offer_for(problem, None, None, None, quotes.within if quotes else None)
    if offer.length > MAX_PERIODS:
        raise InputError(f"cover needs at most {MAX_PERIODS} periods", key="horizon")
    without = own if own.optimal else sketch(problem)
    usual = usual_trade(without)
    offer, _ = with_fees(offer, usual.fee)
    search = CautiousSearch(offer, full_cover(offer, usual.demands), usual.arrivals, without)
    cover = cover_menu(search, without, None)
    return cover, () if quotes else (NO_QUOTES,)

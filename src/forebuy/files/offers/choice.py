"""Which of a list's columns of prices say what we pay. Our own costs decide."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from forebuy.files.offers.breaks import Quantity, breaks_in
from forebuy.files.offers.columns import Age, Column
from forebuy.files.offers.dates import without_dates
from forebuy.files.offers.prices import NEAR, SAME, Prices, distances, priced, read_prices, typical
from forebuy.files.offers.sheet import Sheet
from forebuy.files.vocabulary import says
from forebuy.messages.offer_files import OfferFile
from forebuy.model import Array

_ABOVE_OURS = 1.1


class Chosen(NamedTuple):
    """The `prices` of a `column` that is used. One that `is_present` takes no row's dates."""

    column: Column
    prices: Prices
    is_present: bool = False

    @property
    def is_final(self) -> bool:
        """Whether it is the price after a change, so that no change is to be made to it."""
        return not self.is_present and (self.column.age >= Age.NEW or bool(self.column.span.first))


def choose(sheet: Sheet, columns: Sequence[Column], is_dated: bool) -> list[Chosen]:
    """One column of prices for each date and each quantity."""
    rivals = defaultdict(list)
    for column in columns:
        if column.role == "unit_cost":
            prices = read_prices(sheet, column.name, column.least, is_off=column.age is not Age.NEW)
            rivals[column.span, column.tier, column.age].append(Chosen(column, prices))
    chosen = [each for own in rivals.values() for each in _nearest(sheet, own, is_dated)]
    chosen = _beside_newer(sheet, _in_force(chosen, sheet.today))
    for column, prices, _ in chosen:
        is_read = (sheet.numbers(column.name)[0] >= 0) | prices.is_given
        sheet.blame(column.name, ~is_read, "4.50")
    in_cells = (column for column in columns if column.role == "breaks")
    return [*chosen, *(each for column in in_cells for each in _of_breaks(sheet, column))]


def off_ours(sheet: Sheet, costs: Array) -> float:
    """How far these typically are from our costs."""
    return typical(distances(costs, sheet.usual))


def pass_over(sheet: Sheet, names: list[str]) -> None:
    """Warn that these columns are not used."""
    sheet.table.say(OfferFile.passed_over(file=sheet.table.name, columns=names, count=len(names)))


def _nearest(sheet: Sheet, rivals: list[Chosen], is_dated: bool) -> list[Chosen]:
    """The nearest to our costs. The same price for a case fills its gaps, or is a break."""
    fullest = max(each.prices.is_given.sum() for each in rivals)

    def rank(each: Chosen) -> tuple[object, ...]:
        name, prices = each.column.name, each.prices
        return (
            2 * prices.is_given.sum() < fullest,
            min(off_ours(sheet, prices.costs), 9) // SAME,
            says(name, "gross"),
            says(name, "list"),
            not says(name, "net", "cost", "wholesale"),
            prices.is_guessed.sum(),
            prices.is_converted.sum(),
            name,
        )

    best, *others = sorted(rivals, key=rank)
    prices, breaks, doubtful = best.prices, list[Chosen](), []
    is_blind = np.isnan(sheet.usual).all()
    for column, own, _ in others:
        prices = replace(prices, is_single=prices.is_single | own.is_single)
        if says(column.name, "gross", "list"):
            continue
        if (own.sold_by > 0).any() != (best.prices.sold_by > 0).any():
            is_ours, is_theirs = (distances(e.costs, sheet.usual) < NEAR for e in (prices, own))
            prices = prices.mixed(own, is_theirs & ~is_ours)
            breaks += _case_break(Chosen(column, own), prices)
        elif is_blind or off_ours(sheet, own.costs) < NEAR or np.isnan(own.costs).all():
            is_same = typical(distances(own.costs, prices.costs)) < SAME / 10
            doubtful += [column.name] if own.is_given.any() and not is_same else []
    # Dates are seldom given for prices that stay as they are.
    is_idle = is_dated and not (distances(prices.costs, sheet.usual) > SAME).any()
    if doubtful and (is_idle or is_blind):
        sheet.match.ask("unit_cost", likely=[*doubtful, best.column.name])
    elif doubtful:
        pass_over(sheet, doubtful)
    return [best._replace(prices=prices), *breaks]


def _case_break(case: Chosen, single: Prices) -> list[Chosen]:
    """A unit may be cheaper in a whole case."""
    own = case.prices
    is_near = distances(own.costs, single.costs) < NEAR
    is_break = (own.sold_by > 1) & is_near & (own.costs < single.costs * (1 - SAME))
    costs, least = np.where(is_break, own.costs, np.nan), [Quantity(1.0)] * len(is_break)
    found = Chosen(case.column._replace(tier="a case"), replace(own, costs=costs, least=least))
    return [found] if is_break.any() else []


def _start(chosen: Chosen, today: datetime.date) -> datetime.date | None:
    """The first day of an edition that has begun, and has no end."""
    first, last = chosen.column.span
    return first if first and first <= today and not last else None


def _in_force(chosen: list[Chosen], today: datetime.date) -> list[Chosen]:
    """Without the editions that a later one has replaced by now."""
    latest = max(filter(None, (_start(each, today) for each in chosen)), default=None)
    return [each for each in chosen if _start(each, today) in (None, latest)]


def _beside_newer(sheet: Sheet, chosen: list[Chosen]) -> list[Chosen]:
    """Beside a new price or a deal, the other is the present one: ours, or only a list price."""
    newest = max((each.column.age for each in chosen if not each.column.tier), default=Age.OLD)
    is_newer = [each.is_final for each in chosen]
    if not any(is_newer):
        is_newer = [each.column.age >= newest for each in chosen]
    newer = [each for each, it in zip(chosen, is_newer, strict=True) if it]
    older = [each for each, it in zip(chosen, is_newer, strict=True) if not it]
    if not older:
        return chosen
    base = min(older, key=lambda each: (bool(each.column.tier), off_ours(sheet, each.prices.costs)))
    above = typical(np.where(sheet.is_own_cost, base.prices.costs / sheet.usual, np.nan), 1.0)
    if above >= _ABOVE_OURS and not any(each.column.tier for each in older):
        return [_as_change(sheet, each, base, above) for each in newer]
    if any(_start(each, sheet.today) for each in newer):
        return newer
    kept = (each for each in older if each is base or each.column.tier)
    return [*(each._replace(is_present=True) for each in kept), *newer]


def _as_change(sheet: Sheet, new: Chosen, old: Chosen, above: float) -> Chosen:
    """We pay less than the list price, and that moves as the list price does."""
    prices, factors = new.prices, new.prices.costs / old.prices.costs
    is_nearer = off_ours(sheet, factors * sheet.usual) < off_ours(sheet, prices.costs)
    if new.column.age is Age.DEAL or not is_nearer:
        return new
    names = {"file": sheet.table.name, "old": old.column.name, "new": new.column.name}
    sheet.table.say(OfferFile.as_change(**names, above=above - 1))
    return new._replace(prices=replace(prices, costs=sheet.full(), factors=factors))


def _of_breaks(sheet: Sheet, column: Column) -> Iterator[Chosen]:
    """As if each of a cell's breaks had a column. A cell with a single price has no break."""
    cells = [breaks_in(without_dates(text, sheet.today)) for text in sheet.texts(column.name)]
    plain = read_prices(sheet, column.name, column.least, is_off=True)
    is_plain = np.array([not each for each in cells], bool)
    sheet.blame(column.name, is_plain & ~plain.is_given, "1+: 4.00; 100+: 3.60")
    costs, factors = (np.where(is_plain, each, np.nan) for each in (plain.costs, plain.factors))
    yield Chosen(column, replace(plain, costs=costs, factors=factors))
    for place, breaks in enumerate(zip_longest(*cells), 1):
        values = np.array([e.figure if e and not e.is_share else np.nan for e in breaks])
        factors = np.array([1 - e.figure if e and e.is_share else np.nan for e in breaks])
        signs, least = [e.sign if e else "" for e in breaks], [e and e.least for e in breaks]
        prices = priced(sheet, column.name, values, factors, signs, least)
        yield Chosen(column._replace(tier=f"break {place}"), prices)

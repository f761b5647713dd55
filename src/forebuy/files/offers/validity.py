"""The days that each row of offers holds for: its own, those that the user gave, or the title's."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.files.offers.dates import Cue, Dating, dates_in, names_later_day
from forebuy.files.offers.offer import Span
from forebuy.files.offers.sheet import Sheet
from forebuy.files.schemas.figures import days
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import Tier
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import says
from forebuy.messages import Text, setting
from forebuy.messages.offer_files import OfferFile

_ROLES: dict[str, Cue] = {"valid_until": "last", "valid_from": "first"}


class Validity(NamedTuple):
    """Each row's `spans`, and the rows whose days are `unread`. `dating` reads any other text."""

    spans: list[Span]
    unread: Mask
    dating: Dating


def take_date_columns(match: Match, today: datetime.date) -> None:
    """A column of prices may be headed "From 1 Feb", and one of quantities "From"."""
    for role in _ROLES:
        names = [name for name in match.candidates(role) if _may_date(match, role, name, today)]
        # Under a bare "Date", days that are past may only be those of the export.
        names.sort(
            key=lambda n: (match.fits(n)[role].tier > Tier.LIKELY, not _is_ahead(match, n, today))
        )
        if names:
            match.take(role, names[0])


def warn_of_other_dates(match: Match, today: datetime.date) -> None:
    """Days to come that are neither the goods' nor a delivery's may be the prices'."""
    for name in match.free:
        is_of_goods = says(name, "expiry", "delivery", "available", "stock", "promised", "shipped")
        if (
            match.table.kind(name) is Kind.DATE
            and not is_of_goods
            and _is_ahead(match, name, today)
        ):
            match.table.say(OfferFile.other_dates(file=match.table.name, column=name))


def validity_of(sheet: Sheet) -> Validity:
    """A row whose date cannot be read must not hold from today."""
    match, table, today = sheet.match, sheet.table, sheet.today
    remarks = [
        name
        for name in match.free
        if table.kind(name) is Kind.TEXT and says(name, "remark", "special", "promotion", "status")
        if any(dates_in(text, today, is_loose=False) for text in table.labels(name)[0])
    ]
    dated = [name for role in _ROLES for name in match.columns(role)]
    cells = [text for name in (*dated, *remarks) for text in table.labels(name)[0]]
    dating = Dating(match, [*cells, *table.columns, table.title, table.footer], today)
    spans, unread = [Span()] * len(sheet.rows), np.zeros(len(sheet.rows), bool)
    for role, cue in _ROLES.items():
        if name := match.column(role):
            own = _of_column(sheet, dating, role, cue)
            is_open = [says(text, "open_ended") for text in sheet.texts(name)]
            is_empty = np.array([not any(each) for each in own], bool) & ~np.array(is_open, bool)
            unread |= sheet.blame(name, is_empty, "2027-02-01")
            spans = list(map(Span.filled, spans, own))
    for name in remarks:
        spans = list(map(Span.filled, spans, map(dating.span_in_prose, sheet.texts(name))))
        match.marking.add(name)
    stated = Span(_stated(match, "valid_from"), _stated(match, "valid_until"))
    return Validity([each.filled(stated) for each in spans], unread, dating)


def span_of_title(sheet: Sheet, dating: Dating) -> Span:
    """That of the lines above and below the table, or of its sheet's name."""
    table, found = sheet.table, Span()
    for line in (*table.title.splitlines(), *table.footer.splitlines(), str(table.sheet or "")):
        if (more := found.filled(dating.span_in_prose(line))) != found:
            table.say(OfferFile.title_dates(file=table.name, text=line[:120]))
            found = more
    return found


def span_of_cover(sheet: Sheet, dating: Dating, covers: Sequence[DataTable]) -> Span:
    """The first that a letter on another sheet gives, unless it is over or has no bearing now."""
    for table in covers:
        cells = (text for name in table.columns for text in (name, *table.labels(name)[0]))
        for text in (*table.title.splitlines(), *cells, *table.footer.splitlines()):
            span = dating.span_in_prose(text)
            if any(day and day >= sheet.today for day in span):
                place = {"file": table.name, "sheet": table.sheet}
                sheet.table.say(OfferFile.dates_elsewhere(**place, text=text[:120]))
                return span
    return Span()


def _may_date(match: Match, role: str, name: str, today: datetime.date) -> bool:
    tier, labels = match.fits(name)[role].tier, match.sample.labels(name)
    if match.table.kind(name) is Kind.NUMBER:
        return match.sample.holds_days(name)
    if not any(dates_in(text, today, is_loose=True) for text in labels):
        # "TBC" must not pass for no date, but "Valid" may head yes and no.
        is_words = not any(text[:1].isdecimal() for text in labels)
        is_meant = is_words or match.table.kind(name) is Kind.DATE or says(name, "valid", "date")
        return tier is Tier.EXACT and is_meant and not match.sample.is_switch(name)
    if says(name, "expiry") and tier > Tier.LIKELY:  # "Best before" is the goods' last day.
        return name.casefold().startswith("expir")
    is_one_day = len(set(labels) - {""}) == 1 and not says(name, "month", "period")
    return tier <= Tier.LIKELY or _is_ahead(match, name, today) or not is_one_day


def _is_ahead(match: Match, name: str, today: datetime.date) -> bool:
    return any(names_later_day(text, today, is_loose=True) for text in match.sample.labels(name))


def _of_column(sheet: Sheet, dating: Dating, role: str, cue: Cue) -> list[Span]:
    match, name = sheet.match, sheet.match.heading(role)
    cells = sheet.texts(name)
    if any(text.isdecimal() and len(text) > 4 for text in cells):  # 46400, or 20270201
        every = days(match, role, sheet.today)
        return [Span(**{cue: every[place]}) for place in sheet.places]
    is_whole = not says(name, "starts", "ends", "date") and "valid_until" not in match
    is_whole = is_whole and says(name, "month", "period", "promotion")
    spans = {text: dating.span(text, cue, is_whole) for text in set(cells)}
    return [spans[text] for text in cells]


def _stated(match: Match, key: str) -> datetime.date | None:
    if not (text := match.choices.formats.get(key)):
        return None
    try:
        return datetime.date.fromisoformat(text[:10])
    except ValueError:
        remedy = Text("Give one like ", setting(key, "2027-02-01"), ".")
        raise InputError(f'"{text[:40]}" is not a date', remedy, file=match.table.name) from None

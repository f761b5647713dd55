"""The buyer's own forecast on a stock sheet, which an ERP's projected stock must not pass for."""

import re

import numpy as np

from forebuy.files.buying.stock_figures import StockFigures
from forebuy.files.schemas.figures import figures
from forebuy.files.schemas.match import Match, Term
from forebuy.files.schemas.schema import Tier
from forebuy.files.vocabulary import phrase, says
from forebuy.messages.exports import StockForecast
from forebuy.model import Array

_DAYS = {
    ("daily", "day", "days"): 1.0,
    ("weekly", "week", "weeks"): 7.0,
    ("monthly", "month", "months"): 365 / 12,
    ("quarterly", "quarter"): 365 / 4,
    ("yearly", "year"): 365.0,
}
_COUNT = re.compile(r"(\d+)[ -]?([^\W\d_]+)")
_YEAR_OR_PART = re.compile(r"(?i)(?:19|20)\d\d|(?<![a-z])(?:[fc]y ?\d\d|[qh][1-4])(?!\d)")
_A_PERIOD = re.compile(r"(?i)\b(?:a|each) (\w+)")
# A projection equals the stock wherever nothing is coming or going.
_SHARE_LIKE_STOCK = 0.3


def take_forecast(match: Match) -> None:
    """A rate is a forecast of sales. A bare "Forecast" is one only if its cells show that."""
    names, exact = match.candidates("forecast", Tier.WEAK), match.candidates("forecast", Tier.EXACT)
    rates = [name for name in exact if _is_rate(name)]
    unclear = [] if match.export else [name for name in names if not _follows_stock(match, name)]
    own = [name for name in unclear if name in exact and _is_buyers(match, name)]
    match.take("forecast", *(sorted(rates, key=lambda name: _days(name) != 7) or own)[:1])
    if unclear and "forecast" not in match:
        match.table.say(StockForecast.passed_over(column=unclear[0]))


def weekly_forecasts(match: Match, read: StockFigures, places: int) -> tuple[Array, float]:
    """The units a week in each of a row's `places`, and the days that the column is for."""
    days = _days(name := match.heading("forecast"))
    if name and not days:
        match.table.say(StockForecast.taken_as_weekly(column=name))
    elif name and days != 7:
        match.table.say(StockForecast.converted(column=name, days=days))
    if name and places > 1:
        match.table.say(StockForecast.shared_out(column=name, count=places))
    days = days or 7.0
    return read.quantities("forecast") * 7 / days / places, days


def _days(heading: str) -> float | None:
    """The time that a heading's figures are for: "per month", "Annual", or "next 4 weeks"."""
    for count, text in (*_COUNT.findall(_YEAR_OR_PART.sub(" ", heading)), ("1", heading)):
        if found := [days for words, days in _DAYS.items() if says(text, *words)]:
            return int(count) * found[0]
    return None


def _is_rate(heading: str) -> bool:
    """A "Forecast month" may be a date, and "Forecast 30 days" the stock by then."""
    is_per = says(heading, "per", "periodic") or any(map(_days, _A_PERIOD.findall(heading)))
    is_demand = says(heading, "sales", "sold") and _COUNT.search(heading)
    return bool(_days(heading) and (is_demand or (is_per and not re.search(r"\d", heading))))


def _follows_stock(match: Match, name: str) -> bool:
    own, stock = figures(match, "forecast", [Term(name)]).values, figures(match, "on_hand").values
    is_same = (own == stock)[np.nan_to_num(own) != 0]
    return bool((own < 0).any() or is_same.sum() > _SHARE_LIKE_STOCK * len(is_same))


def _is_buyers(match: Match, name: str) -> bool:
    """A system fills in every row that has stock, and a buyer only those of new items."""
    is_bare = phrase(name).has_only("forecast", "sales", "sold") and not re.search(r"\d", name)
    has_gaps = (match.table.blanks(name) & ~np.isnan(figures(match, "on_hand").values)).any()
    return is_bare and bool(has_gaps or name == "forecast" or match.candidates("like_item"))

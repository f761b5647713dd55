"""Whether a list's prices include tax, which our costs do not."""

import re

import numpy as np

from forebuy.errors import InputError
from forebuy.files.offers.choice import Chosen
from forebuy.files.offers.prices import SAME, distances, typical
from forebuy.files.offers.sheet import Sheet
from forebuy.files.schemas.figures import figures
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.options import NONE
from forebuy.files.vocabulary import fold, says
from forebuy.messages import Text, setting
from forebuy.messages.figures import percent
from forebuy.messages.offer_files import OfferFile
from forebuy.model import Array

_RATE = re.compile(r"(\d+(?:[.,]\d+)?) ?%")
_LEAST_TAX, _MOST_MARKUP = 1.02, 2.0


def tax_in(sheet: Sheet, chosen: Chosen, is_undated: Mask) -> Array:
    """The share of tax on top of each row's price. Where that may be a rise, this asks."""
    match, name, costs = sheet.match, chosen.column.name, chosen.prices.costs
    if stated := match.choices.formats.get("tax"):
        return _noted(sheet, sheet.full(_stated(sheet, stated)))
    lines = [name, *sheet.table.title.splitlines(), *sheet.table.footer.splitlines()]
    told = [line for line in lines if _includes_tax(line, is_heading=line is name)]
    told = [] if says(name, "net") else told
    if told and not np.isnan(rates := _rates(sheet, told[0])).all():
        rates = np.nan_to_num(rates)
        # A buyer who cannot claim the tax back has it in the costs too.
        is_ours = typical(distances(costs, sheet.usual)) < SAME
        return sheet.full(0.0) if is_ours else _noted(sheet, rates)
    is_asked = sheet.is_own_cost & (is_undated | bool(told)) & ~np.isnan(costs)
    ratios = np.where(is_asked, costs / sheet.usual, np.nan)
    ratio = typical(ratios, 1.0)
    items = {
        row.known.item
        for row, own in zip(sheet.rows, ratios, strict=True)
        if abs(own / ratio - 1) < SAME
    }
    priced = {row.known.item for row, cost in zip(sheet.rows, costs, strict=True) if cost > 0}
    is_even = len(items) > max(len(priced) / 2, 1)
    if _LEAST_TAX < ratio < _MOST_MARKUP and (is_even or told):
        _ask(sheet, name, ratio - 1)
    return sheet.full(0.0)


def _includes_tax(text: str, is_heading: bool) -> bool:
    words = fold(text).split()
    has_tax = is_heading or any(says(word, "tax") for word in words)
    return (
        has_tax
        and any(says(word, "gross") or word in ("include", "includes") for word in words)
        and not any(says(word, "net", "not") for word in words)
    )


def _rates(sheet: Sheet, text: str) -> Array:
    """As the text that says "including tax" has it, or a column."""
    if len(found := _RATE.findall(text)) == 1:
        return sheet.full(float(found[0].replace(",", ".")) / 100)
    sheet.match.settle("tax")
    rates = figures(sheet.match, "tax").values[sheet.places]
    is_rate = sheet.match.says("tax", "percent", "rate") or any(
        "%" in t for t in sheet.texts(sheet.match.column("tax"))
    )
    return np.where(rates < 1, rates, rates / 100) if is_rate else sheet.full()


def _noted(sheet: Sheet, rates: Array) -> Array:
    if rates.any():
        sheet.table.say(OfferFile.less_tax(file=sheet.table.name, tax=float(rates.max())))
    return rates


def _stated(sheet: Sheet, text: str) -> float:
    if text == NONE:
        return 0.0
    if (
        not (found := _RATE.fullmatch(f"{text.rstrip('% ')}%"))
        or 0 < (rate := float(found[1].replace(",", "."))) < 1
    ):
        remedy = Text("Give one like ", setting("tax", "20%"), ", or ", setting("tax", NONE), ".")
        raise InputError(f'"{text[:40]}" is no rate of tax', remedy, file=sheet.table.name)
    return rate / 100


def _ask(sheet: Sheet, name: str, share: float) -> None:
    rate = percent(round(share * 200) / 200).replace(".0", "")
    cause = f"most prices are {rate} above your costs, which may be a rise or tax"
    remedy = Text(
        *("If it is tax, use ", setting("tax", rate), ". If it is a rise, use "),
        *(setting("tax", NONE), ", or give its first day with ", setting("valid_from"), "."),
    )
    sheet.match.questions.setdefault("tax", sheet.table.error(cause, remedy, name, [rate, NONE]))

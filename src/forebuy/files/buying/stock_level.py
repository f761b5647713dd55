"""Which columns of a stock sheet make the stock that can be sold. Their sums are the evidence."""

from itertools import permutations

import numpy as np

from forebuy.files.schemas.identities import bridge, products
from forebuy.files.schemas.match import Match, Term
from forebuy.files.schemas.schema import Tier, explains
from forebuy.files.vocabulary import is_word, phrase, says
from forebuy.messages.exports import BuyingFile

_DEDUCTIONS = ("reserved", "unavailable")
_MOST_LEVELS = 4

_Bridges = dict[tuple[str, str], list[Term]]


def take_stock_level(match: Match) -> None:
    """Settle the stock by the strongest evidence that there is, and what comes off it."""
    _explain_false_levels(match)
    bridges = _bridges(match)
    best = (
        _by_sums(match, bridges)
        or _by_value(match)
        or match.candidates("on_hand", Tier.LIKELY)
        or match.candidates("available")
        or match.candidates("on_hand")
        or match.candidates("projected")
        or _by_parts(match)
    )
    if "on_hand" not in match.terms and best and (answers := _rivals(match, best[0], bridges)):
        match.ask("on_hand", likely=answers)
    match.choose("on_hand", best)
    match.settle("on_hand")
    if match.says("on_hand", "packs") and "on_hand" not in match.stated:
        match.terms["on_hand"] += map(Term, match.candidates("loose")[:1])
    if level := match.column("on_hand"):
        _take_deductions(match, level, bridges)


def _explain_false_levels(match: Match) -> None:
    """A flag under "In stock", and an item's total that stands again beside each of its bins."""
    table, item = match.table, match.column("item")
    levels = match.candidates("on_hand", Tier.WEAK)[:_MOST_LEVELS]
    flags = {name for name in levels if match.sample.is_switch(name)}
    if len(table) > 1 and any(_is_only_a_level(match, name) for name in set(levels) - flags):
        match.explained |= flags
    for whole, part in permutations(levels, 2) if item else ():
        codes = table.labels(str(item))[1]
        totals, parts = (np.nan_to_num(table.numbers(name).to_numpy()) for name in (whole, part))
        if (totals != parts).any() and np.allclose(np.bincount(codes, parts)[codes], totals):
            match.explained.add(whole)


def _is_only_a_level(match: Match, name: str) -> bool:
    """Stocks of 0 and 1 look like flags, and are no such thing beside a column "CBM" or "kg"."""
    fits = match.fits(name)
    is_better = any(fit.tier < fits["on_hand"].tier for fit in fits.values())
    return not is_better and says(name, "on_hand", "stock", "balance", "quantity", "count")


def _bridges(match: Match) -> _Bridges:
    """How one level of stock leads to another: on hand, less what is reserved, is available."""
    starts = match.columns("on_hand")[:1] or match.candidates("on_hand", Tier.WEAK)[:_MOST_LEVELS]
    ends = [*match.candidates("available"), *match.candidates("projected"), *starts]
    signs: dict[str, int] = {}
    for names, sign in (
        (_possible(match, *_DEDUCTIONS), -1),
        (_possible(match, "on_order") + match.figures("inward", "received"), 1),
        (match.figures("outward", "sold", "backorder") + match.unknown(), -1),
    ):
        signs |= {name: sign for name in names if name not in (*signs, *ends)}
    terms = [Term(*each) for each in signs.items()]
    found = {(a, b): bridge(match.sample, a, b, terms) for a in starts for b in ends if a != b}
    return {pair: steps for pair, steps in found.items() if steps is not None}


def _possible(match: Match, *roles: str) -> list[str]:
    return [name for r in roles for name in match.columns(r) or match.candidates(r, Tier.WEAK)]


def _by_sums(match: Match, bridges: _Bridges) -> list[str]:
    """The level that promises and orders start from, or that goods which came and went lead to."""
    held, found = _possible(match, "on_order", *_DEDUCTIONS), []
    for (start, end), steps in bridges.items():
        is_start = any(term.column in held or "available" in match.fits(end) for term in steps)
        if is_start or (steps and not says(start, "on_hand")):
            found.append(start if is_start else end)
            match.explained |= {start, end}
    return found[:1]


def _by_value(match: Match) -> list[str]:
    """The only level that, times the cost, is the stock's value."""
    levels = match.candidates("on_hand", Tier.WEAK) or match.unknown()
    money = match.candidates("unit_cost"), match.candidates("stock_value")
    valued = {level for level, *_ in products(match.sample, levels, *money)}
    if len(valued) != 1 or match.candidates("available"):
        return []
    match.explained |= valued
    return list(valued)


def _by_parts(match: Match) -> list[str]:
    """A total of places, such as "Shop floor" and "Back room", or cases beside loose units."""
    names = [name for name in match.table.value_columns() if name not in match.columns("item")]
    parts = [name for name in names if explains(phrase(name), "place bin quantity measure")]
    for total in (name for name in match.free if name in names and is_word(name, "whole")):
        for place in (name for name in parts if says(name, "place", "bin")):
            others = [Term(name) for name in parts if name != place]
            if "on_hand" not in match.terms and (
                steps := bridge(match.sample, place, total, others)
            ):
                summed = {place, *(term.column for term in steps)}
                match.explained |= summed
                match.drop(*(role for role in ("shop", "bin") if match.column(role) in summed))
                return [total]
    packs = [name for name in match.candidates("on_hand", Tier.WEAK) if says(name, "packs")]
    return packs if len(packs) == 1 and match.candidates("loose") else []


def _rivals(match: Match, best: str, bridges: _Bridges) -> list[str]:
    """The answers to offer, if only a heading speaks for `best` and another gainsays it."""
    if best not in match.free:
        return []
    fit, projected = match.fits(best).get("on_hand"), match.candidates("projected", Tier.EXACT)
    if not fit:  # What is available leaves out goods on their way between one's own places.
        moving = [name for name in match.candidates("moving") if match.sample.figures(name).any()]
        return [" + ".join([best, *moving]), best] if moving else []
    # A projection that no columns lead to knows of orders that the sheet does not show.
    is_detailed = match.candidates("reserved") or match.candidates("available")
    if projected and not is_detailed and not any(end in projected for _, end in bridges):
        return [*projected, best]
    plain = [n for n in match.candidates("on_hand") if match.fits(n)["on_hand"].tier > Tier.LIKELY]
    return plain if fit.tier is Tier.LIKELY else []


def _take_deductions(match: Match, level: str, bridges: _Bridges) -> None:
    """What is promised or damaged comes off the stock once, and only if the stock includes it."""
    own = {end: steps for (start, end), steps in bridges.items() if start == level}
    steps = {term.column for each in own.values() for term in each}
    available = [name for name in match.table.columns if "available" in match.fits(name)]
    for role in (*_DEDUCTIONS, "on_order"):
        names = match.candidates(role, Tier.WEAK)
        if role == "on_order" and any(map(own.get, available)):
            # The level is today's, so goods that lead on from it have yet to come.
            names = names or match.figures("inward")
        if shown := [name for name in names if name in steps]:
            match.take(role, *shown)
            match.explained |= {*shown, *(end for end in own if own[end])}
    terms = match.terms["on_hand"]
    if level in available or says(level, "projected", "gross") or any(t.sign < 0 for t in terms):
        match.drop(*_DEDUCTIONS)
    elif available and len(terms) == 1 and not match.export:
        _check_available(match, level, available[0], own.get(available[0]))


def _check_available(match: Match, level: str, available: str, steps: list[Term] | None) -> None:
    """Take what is available as the stock, if more comes off than the headings account for."""
    whole, free = match.sample.numbers(level), match.sample.numbers(available)
    if steps is None:  # Not all that is promised need have been set aside yet.
        promised = sum(map(match.sample.figures, _possible(match, "reserved")[:1]))
        is_explained = np.any(promised) and not np.any((free < whole - promised) | (free > whole))
    else:
        named = [name for role in _DEDUCTIONS for name in match.columns(role)]
        is_explained = all(term.sign > 0 or term.column in named for term in steps)
    if is_explained:
        match.explained.add(available)
        for role in _DEDUCTIONS if steps else ():
            match.take(role)
    elif "on_hand" not in match.stated:
        match.explained |= {level, available}
        if np.any(free > np.maximum(whole, 0)):
            table = match.table
            table.say(BuyingFile.stock_mismatch(file=table.name, stock=level, other=available))
        else:
            match.terms["on_hand"] = [Term(available)]
            match.drop(*_DEDUCTIONS)

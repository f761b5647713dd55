"""A list of kits, or bills of materials: a row for each part of each kit."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forebuy.files.accounts import Account
from forebuy.files.schemas.figures import days, figures, row_units, texts
from forebuy.files.schemas.labels import IsKnown
from forebuy.files.schemas.marks import read_marks
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.order_lines import TWICE, repeated_rows
from forebuy.files.schemas.schema import Tier
from forebuy.files.tables.cells import Mask
from forebuy.files.units import RowUnits
from forebuy.files.vocabulary import says
from forebuy.messages.network import KitFile
from forebuy.model import Array


@dataclass(frozen=True, eq=False)
class KitTable:
    """Each row's kit and part as typed, and the quantity in one kit, in the row's `units`.

    A quantity that is not a number above 0 is NaN, and its row is still in use.
    """

    match: Match
    account: Account
    kits: list[str]
    parts: list[str]
    quantities: Array
    units: RowUnits


def read_kits(match: Match, is_known: IsKnown, today: datetime.date) -> KitTable:
    """A kit may be named once, above the rest of its parts."""
    match.settle("level", "valid_from", "valid_until")
    _take_labels(match, is_known)
    match.check()
    table, named, parts = match.table, texts(match, "kit"), texts(match, "item")
    goes_on = np.array([not kit for kit in named])
    heads = np.maximum.accumulate(np.where(goes_on, 0, np.arange(len(table))))
    kits = np.array(named, dtype=object)[heads].tolist()
    kits = _by_level(match, kits, parts)
    _take_quantities(match, kits)
    match.settle("unit")
    match.check()
    read = figures(match, "quantity")
    stated = read.values if "quantity" in match else np.ones(len(table))
    account = Account(table, stated)
    account.leave_out(TWICE, repeated_rows(table, account.used))
    for reason, is_marked in read_marks(match).items():
        account.leave_out(reason, is_marked | is_marked[heads])
    valid = zip(days(match, "valid_from", today), days(match, "valid_until", today), strict=True)
    holds = [(first or today) <= today <= (last or today) for first, last in valid]
    if (lapsed := account.leave_out("not valid today", ~np.array(holds))).any():
        table.say(KitFile.not_valid(file=table.name, rows=list(map(str, table.rows[lapsed]))))
    account.leave_out("no kit", np.array([not kit for kit in kits]))
    is_bare = np.array([not part for part in parts])
    account.leave_out("a kit's heading", is_bare & ~goes_on)
    if (unnamed := account.leave_out("no part", is_bare) & (stated > 0)).any():
        table.say(KitFile.no_part(file=table.name, rows=list(map(str, table.rows[unnamed]))))
    account.leave_out("a quantity of 0", stated == 0)
    made = pd.Series(figures(match, "kit_quantity").values).groupby(kits).ffill().to_numpy()
    each = stated / np.where(made > 0, made, 1.0)
    is_sound: Mask = (each > 0) & np.isfinite(each) & ~read.signed("%")
    units = row_units(match, "quantity", read)
    return KitTable(match, account, kits, parts, np.where(is_sound, each, np.nan), units)


def _by_level(match: Match, kits: list[str], parts: Sequence[str]) -> list[str]:
    """In an indented list, a deeper row under the same kit belongs to the last row above its level.

    A part that is opened up under several kits is then listed once.
    """
    levels = [text.lstrip(".") for text in texts(match, "level")]
    found, above, owners = list(kits), list[tuple[int, int]](), dict[str, int]()
    for at, level in enumerate(levels):
        if not (level.isdecimal() and parts[at]):
            continue
        above = [(n, row) for n, row in above if n < int(level) and kits[row] == kits[at]]
        if above and (parent := parts[row := above[-1][1]]) != kits[at]:
            found[at] = parent if owners.setdefault(parent, row) == row else ""
        above.append((int(level), at))
    if found != kits:
        match.table.say(KitFile.indented(file=match.table.name, column=match.heading("level")))
    return found


def _take_labels(match: Match, is_known: IsKnown) -> None:
    """Where only the kit or only the part is headed so, a plain "Item" is the other."""
    named = [*match.columns("kit"), *match.columns("item")]
    names = [n for n in match.free if match.fits(n).keys() & {"kit", "item"}]
    parts = [n for n in names if says(n, "component")]
    kits = [n for n in names if n not in parts and "kit" in match.fits(n)]
    if parts and not kits and "kit" not in match:  # "Part" may be the kit, beside "Component".
        kits = [n for n in parts if says(n, "kit", "assembly") and len(parts) > 1][:1]
    plain = [n for n in names if n not in (*parts, *kits)]

    def rank(name: str) -> tuple[int, bool]:
        return -sum(map(is_known, match.sample.labels(name))), says(name, "name", "description")

    for role, headed in ("kit", kits), ("item", parts):
        if headed := [name for name in headed if name not in named]:
            # Beside a kit's name may stand its code, under a plain heading.
            alike = [n for n in plain if _go_together(match, n, headed[0])]
            match.take(role, min([*headed, *alike], key=rank))
            named, plain = named + match.columns(role), [n for n in plain if n not in alike]
    for role in ("kit", "item"):
        if role not in match and named and plain:
            match.take(role, min(plain, key=rank))
        elif role not in match and role not in match.questions:
            what = match.schema.roles[role].in_words
            likely = plain if role == "kit" else plain[::-1]
            match.ask(role, f"has no column headed like the {what}", likely)


def _go_together(match: Match, name: str, other: str) -> bool:
    """Whether two columns name the same things. With a row for each, that cannot be told."""
    pairs = set(zip(match.table.text(name), match.table.text(other), strict=True))
    is_paired = len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})
    return is_paired and len(pairs) < len(match.table)


def _take_quantities(match: Match, kits: Sequence[str]) -> None:
    """A second quantity that is the same for all parts of a kit is the number of kits made."""
    if len(match.columns("quantity") + match.candidates("quantity", Tier.WEAK)) > 1:
        for name in match.candidates("kit_quantity", Tier.EXACT):
            if match.table.numbers(name).groupby(np.array(kits)).nunique().max() <= 1:
                match.take("kit_quantity", name)
    match.settle("quantity")
    if "quantity" in match.terms or "quantity" in match.questions:
        return
    if [name for name in match.figures() if not match.fits(name)] or match.candidates(
        "quantity", Tier.WEAK
    ):
        match.ask("quantity", "has no column headed like the quantity in a kit")
    else:
        match.table.say(KitFile.one_of_each(file=match.table.name))

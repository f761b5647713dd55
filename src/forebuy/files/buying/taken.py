"""What was made of an export, for a buyer to check and to use again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from forebuy.files.accounts import Account, Outcome
from forebuy.files.schemas.doubts import column_doubts, other_kind
from forebuy.files.schemas.match import Match
from forebuy.files.systems import Export
from forebuy.files.tables.options import NONE
from forebuy.messages import Message, reworded, under
from forebuy.messages.exports import BuyingFile, Matching


@dataclass(frozen=True)
class Taken:
    """The heading for each role, what became of the rows, and the choices as an `export`."""

    file: str
    columns: dict[str, str] = field(default_factory=dict)
    outcomes: Sequence[Outcome] = ()
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    headings: tuple[str, ...] = ()
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    separator: str = ""
    export: Export | None = None

    @classmethod
    def of(cls, match: Match, account: Account) -> Taken:
        """Once everything has been read. Its messages name settings by their keys in `read`."""
        table, kind = match.table, match.choices.file
        roles = [role for role in match.schema.named_roles if role in match]
        roles.sort(key=lambda role: table.columns.index(str(match.column(role))))
        columns = {role: match.heading(role) for role in roles}
        table.say(*column_doubts(match))
        if other := other_kind(match):
            table.say(Matching.wrong_file(file=table.name, given=match.schema.words, other=other))
        used = {name for role in roles for name in match.columns(role)} | match.marking
        if unused := [name for name in table.columns if name not in used]:
            table.say(BuyingFile.columns_ignored(file=table.name, columns=unused))
        notes, warnings = (
            tuple(reworded(m, under(kind)) for m in each) for each in (table.notes, table.warnings)
        )
        about = table.columns, table.sheet, table.sheets, table.separator
        return cls(
            table.name, columns, account.outcomes(), notes, warnings, *about, _as_export(match)
        )


def _as_export(match: Match) -> Export:
    """What the user or a known system settled. The rest is worked out as it was this time."""
    # Dates may come from several columns, and statuses are read wherever they stand.
    found = [r for r, about in match.schema.roles.items() if r != "date" and about.several != "all"]
    settled = {*match.stated, *(role for role in found if role in match)}
    roles = [role for role in match.schema.named_roles if role in settled]
    known = match.export
    return Export(
        kind=match.schema.kind,
        name=match.schema.words.removeprefix("a "),
        recognise=[name for role in roles for name in match.columns(role)],
        columns={role: match.heading(role) or NONE for role in roles},
        passed_over=known.passed_over if known else [],
        only=known.only if known else {},
        marks=known.marks if known else {},
        read={} if match.schema.is_letter else match.choices.formats,
    )

"""A result in a buyer's words, ready for a terminal, a page or a notebook to lay out.

Every string here is plain text. Whatever shows it must escape it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

from forebuy.messages import Wording, reworded

Progress = Callable[[int, int], None]
"""Called by long runs with the steps done and the steps in all."""


@dataclass(frozen=True)
class Fact:
    """One headline figure."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Table:
    """A small table of formatted cells. The columns at `words` are text, even with digits."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    words: Sequence[int] = ()


@dataclass(frozen=True)
class Summary:
    """Read from the top: facts, paragraphs, warnings, tables, then the small print."""

    title: str
    facts: Sequence[Fact] = ()
    paragraphs: Sequence[str] = ()
    warnings: Sequence[str] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()

    def reworded(self, wording: Wording) -> Summary:
        """With the settings that its warnings and notes name in a front end's words."""
        warnings = [reworded(text, wording) for text in self.warnings]
        return replace(self, warnings=warnings, notes=[reworded(n, wording) for n in self.notes])

    def __str__(self) -> str:
        facts = [f"{fact.label}: {fact.value} {fact.note}".rstrip() for fact in self.facts]
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        tables = [_table_text(table) for table in self.tables]
        return "\n".join([self.title, *facts, *self.paragraphs, *warnings, *tables, *self.notes])

    def _repr_html_(self) -> str:
        facts = "".join(
            f"<li>{escape(fact.label)}: <b>{escape(fact.value)}</b> {escape(fact.note)}</li>"
            for fact in self.facts
        )
        return "".join(
            [
                f"<h3>{escape(self.title)}</h3><ul>{facts}</ul>",
                *(f"<p>{escape(text)}</p>" for text in self.paragraphs),
                *(f"<p><b>Warning:</b> {escape(text)}</p>" for text in self.warnings),
                *(_table_html(table) for table in self.tables),
                *(f"<p><small>{escape(text)}</small></p>" for text in self.notes),
            ]
        )


class Result(ABC):
    """What a command computes. It prints its own summary, also in a notebook."""

    @abstractmethod
    def summary(self) -> Summary:
        """The result in plain words."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""

    def __str__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def _table_text(table: Table) -> str:
    lines = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    body = ["  ".join(map(str.rjust, line, widths)) for line in lines]
    return "\n".join([table.title, *body, table.note]).strip("\n")


def _table_html(table: Table) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    rows = line(table.header, "th") + "".join(line(row, "td") for row in table.rows)
    note = f"<p><small>{escape(table.note)}</small></p>" if table.note else ""
    return f"<table><caption>{escape(table.title)}</caption>{rows}</table>{note}"

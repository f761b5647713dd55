"""A summary laid out for a terminal. Users' text is never read as markup or control codes."""

import re

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from forebuy.summary import Summary, Table

_WIDEST = 100
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

_DATE = re.compile(r"\d{4}-\d\d-\d\d|")


def printable(text: str) -> str:
    """`text` with control characters spelt out."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def print_summary(summary: Summary) -> None:
    """Print `summary` to stdout, and its warnings to stderr."""
    out, errors = Console(highlight=False), Console(highlight=False, stderr=True)
    width = min(out.width, _WIDEST)
    out.print(_text(summary.title, "bold"), width=width)
    if summary.facts:
        facts = Grid.grid(padding=(0, 2), pad_edge=True)
        for fact in summary.facts:
            facts.add_row(_text(fact.label), _text(fact.value, "bold"), _text(fact.note))
        out.print("", facts, width=width)
    for paragraph in summary.paragraphs:
        out.print()
        out.print(_text(paragraph), width=width)
    for warning in summary.warnings:
        errors.print()
        errors.print(_text(f"Warning: {warning}", "yellow"), soft_wrap=not errors.is_terminal)
    for table in summary.tables:
        out.print()
        out.print(_text(table.title, "bold"), width=width)
        out.print(_grid(table))
        if table.note:
            out.print(_text(table.note), width=width)
    if summary.notes:
        out.print()
        out.print(_text("\n".join(summary.notes), "dim"), width=width)


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def _grid(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False)
    for index, heading in enumerate(table.header):
        # Folding, unlike Rich's default ellipsis, never hides a digit.
        is_figure = index and index not in table.words
        cells = [row[index] for row in table.rows]
        # A date keeps its width, and the words beside it give way.
        grid.add_column(
            _text(heading),
            justify="right" if is_figure else "left",
            overflow="fold",
            no_wrap=bool(is_figure) and all(map(_DATE.fullmatch, cells)),
        )
    for row in table.rows:
        grid.add_row(*map(_text, row))
    return grid

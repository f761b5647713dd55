"""Sections laid out as one HTML page that needs no other file and no network."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from forebuy import __version__
from forebuy.present.charts.style import TITLE_HEIGHT
from forebuy.present.terminal import printable
from forebuy.summary import Fact, Summary, Table

_WORDY_CELL = 28
_HYPHENATED_FIGURE = re.compile(r"\d{4}-\d\d-\d\d|(?<!\S)-[^\w\s&]?\d[\d,.]{0,24}")
_FIGURE = re.compile(r"^\W*\d")


@dataclass(frozen=True)
class Section:
    """A summary, with charts between its warnings and its tables.

    An approval is a sheet of its own, with its tables first and a line to sign. `findings` are
    what another section gives to it.
    """

    summary: Summary
    charts: Sequence[go.Figure] = ()
    findings: Sequence[Fact] = ()
    is_approval: bool = False

    @classmethod
    def saying(cls, sentence: str, findings: Sequence[Fact] = ()) -> Section:
        """A section of one sentence, with no title yet."""
        return cls(Summary("", paragraphs=[sentence]), findings=findings)


def page_html(sections: Sequence[Section]) -> str:
    """The page of `sections`. The first one's title is the page's."""
    library = files("plotly").joinpath("package_data", "plotly.min.js")
    has_charts = any(section.charts for section in sections)
    return _template().render(
        sections=sections,
        embedded=embedded_chart,
        prose=_prose,
        column_kinds=_column_kinds,
        library=Markup(library.read_text(encoding="utf-8")) if has_charts else "",
        version=__version__,
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("forebuy.present.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable_unless_markup,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html")


def _printable_unless_markup(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def embedded_chart(chart: go.Figure) -> dict[str, Any]:
    """The chart without its title and caption, which the page sets as text so that they wrap."""
    figure = json.loads(chart.to_json())
    layout = figure["layout"]
    question = layout.pop("title", {}).get("text", "")
    layout["height"] -= TITLE_HEIGHT
    layout["margin"] = layout["margin"] | {"t": 10}
    extras: dict[str, Any] = layout.pop("meta")
    return extras | {"question": html.unescape(question), "figure": figure}


def _prose(text: str) -> Markup:
    """`text`, escaped, with no line break inside a date or after a minus sign."""
    escaped = html.escape(printable(text))
    return Markup(_HYPHENATED_FIGURE.sub(r'<span class="whole">\g<0></span>', escaped))


def _column_kinds(table: Table) -> list[str]:
    """Figures stand to the right and never wrap; words stand to the left."""
    kinds = []
    for place in range(len(table.header)):
        cells = [row[place] for row in table.rows]
        is_short = all(len(cell) <= _WORDY_CELL for cell in cells)
        has_figures = 2 * sum(bool(_FIGURE.search(cell)) for cell in cells) >= sum(map(bool, cells))
        is_figure = is_short and has_figures and place not in table.words
        kinds.append("figure" if is_figure else "words")
    return kinds

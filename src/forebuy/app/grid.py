"""A table with one column to type in. The browser gets a page of it, so its length costs nothing.

Streamlit's own editor sends every row, and reports a cell too late for a click on a download.
"""

from collections.abc import Callable, Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import streamlit as st

from forebuy.app.form import Form
from forebuy.orders.edits import LineKey


class Column(NamedTuple):
    """Its `name` is also its class in app.css. That of the column to type in is "quantity"."""

    name: str
    heading: str
    is_figure: bool


class GridRow(NamedTuple):
    """A row with a `key` can be opened and typed in. Its `refusal` stands in its last cell."""

    cells: Sequence[str]
    key: LineKey | None = None
    is_by_hand: bool = False
    refusal: str = ""


class View(NamedTuple):
    """The `first` row that is shown, and the column that the rows are sorted `by`, if any."""

    first: int = 0
    by: str = ""
    is_rising: bool = False


class Grid(NamedTuple):
    """`size` rows are shown at a time. The `draft` remembers the view under the grid's `name`."""

    draft: Form
    name: str
    size: int
    usual: View = View()

    @property
    def view(self) -> View:
        """As the user left it."""
        found: View = self.draft.form.get(f"view of {self.name}", self.usual)
        return found

    def look(self, **changes: Any) -> None:
        """Change the view."""
        self.draft.form[f"view of {self.name}"] = self.view._replace(**changes)

    def page(self, count: int) -> slice:
        """Those of `count` rows that are in view."""
        first = min(self.view.first, max(count - 1, 0) // self.size * self.size)
        return slice(first, first + self.size)

    def show(
        self,
        columns: Sequence[Column],
        rows: Sequence[GridRow],
        count: int,
        on_type: Callable[[LineKey, str], None],
        on_open: Callable[[LineKey], None],
    ) -> None:
        """Draw the `rows` of the page, of `count` in all."""
        state, key = st.session_state, f"grid-{self.name}"
        taken: dict[str, int] = self.draft.form.setdefault(f"taken from {self.name}", {})

        def take_typing() -> None:
            # The browser sends all that is not yet confirmed, as two messages may arrive as one.
            for each in state[key].get("typed") or ():
                if each["serial"] > taken.get(each["window"], 0):
                    taken[each["window"]] = each["serial"]
                    on_type(tuple(each["key"]), each["text"])

        _component()(
            key=key,
            data={
                "columns": [each._asdict() for each in columns],
                "rows": [each._asdict() for each in rows],
                "view": self.view._replace(first=self.page(count).start)._asdict(),
                "size": self.size,
                "count": count,
                "taken": taken,
            },
            on_typed_change=take_typing,
            on_open_change=lambda: on_open(tuple(state[key]["open"])),
            on_look_change=lambda: self.look(**state[key]["look"]),
        )


@cache
def _component() -> Callable[..., object]:
    script = files("forebuy.app").joinpath("grid.js").read_text("utf-8")
    return st.components.v2.component("forebuy_grid", js=script, isolate_styles=False)

"""The exports and settings of an order list, and the list that they give."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

from forebuy.app.form import Form
from forebuy.app.job import Job
from forebuy.batch.dispatch import Executor
from forebuy.files.schemas.choices import ROLES, offers_name, unnumbered
from forebuy.files.tables import Upload
from forebuy.model import leaves, set_dotted
from forebuy.orders.inputs.exports import Exports, Sources, read_exports
from forebuy.orders.result import OrderList, check_budget
from forebuy.orders.run import order_list
from forebuy.store.examples import ORDER_DATE, example_folder
from forebuy.store.order_list import KEPT, SavedChoices
from forebuy.summary import Progress

NEEDED = ("sales", "stock")
PLANNING = "list"
_NO_SETTINGS = ("read", "budget", "date", "accept_prices")
# Fewer items are planned before a second process has started.
_WORTH_WORKERS = 40


@dataclass(eq=False)
class ListDraft(Form):
    """`tables` are a base scenario, with the keywords of `plan_orders` that are in `_NO_SETTINGS`.

    `files` and their `names` go by the kinds in `choices.ROLES`, or are the buyer's own "system".
    Further offers are "offers2" and so on.
    `usual` are the kinds that an opened archive was made with, and `by_hand` the quantities that
    the buyer set, by row.
    """

    names: dict[str, str] = field(default_factory=dict)
    usual: tuple[str, ...] = ()
    by_hand: dict[tuple[str, str, str], float] = field(default_factory=dict)
    is_example: bool = False

    @classmethod
    def of_example(cls) -> ListDraft:
        """The invented distributor."""
        paths = {kind: example_folder("distributor") / f"{kind}.csv" for kind in ROLES}
        paths = {kind: path for kind, path in paths.items() if path.is_file()}
        files = {kind: path.read_bytes() for kind, path in paths.items()}
        names = {kind: path.name for kind, path in paths.items()}
        return cls({"date": ORDER_DATE}, files, names=names, is_example=True)

    @property
    def period(self) -> str:
        return super().period if self.get("period") else "week"

    def change(self, changes: Mapping[str, Any]) -> None:
        """Another budget only shares the money anew. Anything else makes a new list."""
        if set(changes) == {"budget"}:
            self.tables = set_dotted(self.tables, changes)
        else:
            super().change(changes)
            self.by_hand = {}

    def use_file(self, kind: str, name: str, content: bytes) -> None:
        """Take an export. The choices stay, and none of the example's files does."""
        self._leave_example()
        self.files[kind], self.names[kind] = content, name
        self.change({})

    @property
    def offers(self) -> list[str]:
        """The kinds of the files of offers, in their order."""
        count = sum(unnumbered(kind) == "offers" for kind in self.files)
        return list(map(offers_name, range(count)))

    def add_offers(self, name: str, content: bytes) -> None:
        """Take one more file of offers. It replaces one of the same name, but not with its days."""
        self._leave_example()
        same = (kind for kind in self.offers if self.names[kind] == name)
        kind = next(same, offers_name(len(self.offers)))
        if self.files.get(kind, content) != content:
            self.change({f"read.{kind}.{key}": None for key in ("valid_from", "valid_until")})
        self.use_file(kind, name, content)

    def drop_file(self, kind: str) -> None:
        """Go on without an export, and without the choices about it."""
        if kind in (offers := self.offers):  # Those after it move up, and the last place goes.
            for own, later in pairwise(offers[offers.index(kind) :]):
                self.files[own], self.names[own] = self.files[later], self.names[later]
                choices = self.get(f"read.{later}")
                self.change({f"read.{own}": None})
                self.change({f"read.{own}": choices})
            kind = offers[-1]
        self.files.pop(kind, None)
        self.names.pop(kind, None)
        self.usual = tuple(each for each in self.usual if each != kind)
        self.change({f"read.{kind}": None})

    def saved(self) -> SavedChoices:
        """All that next week's list needs beside its exports."""
        own: dict[str, Any] = {"accept_prices": bool(self.get("accept_prices"))}
        if not self.is_example:
            own |= {kind: self._upload(kind) for kind in KEPT} | {"offers": self._offer_files()}
        given = (kind for kind in ROLES if kind in self.files or kind in self.usual)
        kinds = tuple(kind for kind in given if kind != "offers")
        return SavedChoices(self._settings(), self._read(), self.get("budget"), kinds, **own)

    def take_up(self, saved: SavedChoices) -> None:
        """Use the choices of an archive, with any exports that are here already."""
        self._leave_example()
        given = self._offer_files()
        for kind in self.offers:  # The saved choices are for the saved offers, which come first.
            del self.files[kind], self.names[kind]
        own: dict[str, Any] = {f"read.{key}": value for key, value in saved.read.items()}
        own |= {"budget": saved.budget, "date": self.get("date")}
        own |= {"accept_prices": saved.accept_prices or None}
        self.tables, self.usual = set_dotted(saved.settings, own), saved.exports
        self.change({})
        for kind, file in saved.files.items():
            if kind not in self.files:
                self.use_file(kind, file.name, file.content)
        for file in given:
            self.add_offers(file.name, file.content)

    @property
    def is_complete(self) -> bool:
        """Whether the exports that every list needs are there."""
        return all(kind in self.files for kind in NEEDED)

    def exports(self) -> Exports:
        """The exports as they were read. This solves nothing."""
        single: dict[str, Any] = {kind: self._upload(kind) for kind in ROLES if kind != "offers"}
        sources = Sources(**single, offers=self._offer_files())
        asked = (sources, self._settings(), self._read(), self.get("date"), self._upload("system"))
        return self.once("exports", lambda: read_exports(*asked, bool(self.get("accept_prices"))))

    def _check(self) -> None:
        check_budget(self.get("budget"))
        if self.is_complete:
            self.exports()

    def planning(self) -> Callable[[Progress], OrderList]:
        """The long part of the work, for the job that is named `PLANNING`."""
        exports = self.exports()
        workers = None if len(exports.lines) >= _WORTH_WORKERS else 1
        return lambda progress: order_list(exports, Executor(None, workers, progress))

    def orders(self) -> OrderList:
        """The list within the budget, with the quantities that were set by hand."""
        planned = self.once(PLANNING, lambda: Job(self.planning())).result()
        budget = self.get("budget")
        orders = planned
        if budget is not None:
            orders = self.once(("budget", budget), lambda: planned.with_budget(budget))
        steps: tuple[object, ...] = (budget,)
        for step in self.by_hand.items():
            steps += step
            orders = self.once(steps, partial(orders.with_quantity, *step))
        return orders

    def set_quantity(self, row: int, quantity: float | None) -> None:
        """Overrule the list in one row, or with None go back to it. Broken packs are refused."""
        item, shop, supplier = self.orders().orders[["item", "shop", "supplier"]].iloc[row]
        key = item, shop, supplier
        by_hand = {each: amount for each, amount in self.by_hand.items() if each != key}
        if quantity is not None:
            self.orders().with_quantity(row, quantity)
            by_hand[key] = quantity
        self.by_hand = by_hand

    def _upload(self, kind: str) -> Upload | None:
        return Upload(self.names[kind], self.files[kind]) if kind in self.files else None

    def _offer_files(self) -> tuple[Upload, ...]:
        return tuple(filter(None, map(self._upload, self.offers)))

    def _settings(self) -> dict[str, Any]:
        return {key: value for key, value in self.tables.items() if key not in _NO_SETTINGS}

    def _read(self) -> dict[str, str]:
        return leaves(self.get("read") or {})

    def _leave_example(self) -> None:
        if self.is_example:
            self.tables, self.files, self.names, self.form = {}, {}, {}, {}
            self.is_example = False

"""The exports and settings of an order list, and the list that they give."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

from forebuy.app.form import Form
from forebuy.app.job import Job
from forebuy.app.order_list.hand import Hand
from forebuy.app.wording import FormWording
from forebuy.batch.dispatch import Executor
from forebuy.files.schemas.choices import ROLES, offers_name, unnumbered
from forebuy.files.tables import Upload
from forebuy.messages import Message, Wording
from forebuy.messages.memory import Archive
from forebuy.model import leaves, set_dotted
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.exports import Exports, Sources
from forebuy.orders.memory import merged, open_archive, read_week
from forebuy.orders.result import OrderList, check_budget
from forebuy.orders.run import order_list
from forebuy.store.examples import ORDER_DATE, example_folder
from forebuy.store.order_list import KEPT, SavedChoices
from forebuy.summary import Progress

NEEDED = ("sales", "stock")
PLANNING = "list"
_NO_SETTINGS = ("read", "budget", "date", "accept_prices", "forget")
_NOT_PLANNED_ON = ("budget", "buyer")
# Fewer items are planned before a second process has started.
_WORTH_WORKERS = 40


class Opened(NamedTuple):
    """The archive in the file `name`, and what was `said` of its choices."""

    name: str
    saved: SavedChoices
    said: Sequence[Message]


@dataclass(eq=False)
class ListDraft(Form):
    """`tables` are a base scenario, with the keywords of `plan_orders` that are in `_NO_SETTINGS`.

    `files` and their `names` go by the kinds in `choices.ROLES`, or are the buyer's own "system".
    Further offers are "offers2" and so on. The `borrowed` keys still have the values of the
    `archive`. The quantities by `hand` outlast every change.
    """

    names: dict[str, str] = field(default_factory=dict)
    archive: Opened | None = None
    hand: Hand = field(default_factory=Hand)
    wording: Wording = field(default_factory=FormWording)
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
        """A budget or the buyer's details plan no item again. Anything else makes a new list."""
        if changes and all(key.partition(".")[0] in _NOT_PLANNED_ON for key in changes):
            self.tables = set_dotted(self.tables, changes)
            self.borrowed -= set(changes)
        else:
            super().change(changes)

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
        """Go on without an export, and keep the choices for its next file. An offer's go."""
        if kind in (offers := self.offers):  # Those after it move up, and the last place goes.
            for own, later in pairwise(offers[offers.index(kind) :]):
                self.files[own], self.names[own] = self.files[later], self.names[later]
                choices = self.get(f"read.{later}")
                self.change({f"read.{own}": None})
                self.change({f"read.{own}": choices})
            kind = offers[-1]
            self.change({f"read.{kind}": None})
        self.files.pop(kind, None)
        self.names.pop(kind, None)
        if self.archive:  # It is left out on purpose, so it is not missed.
            usual = tuple(each for each in self.archive.saved.exports if each != kind)
            self.archive = self.archive._replace(saved=replace(self.archive.saved, exports=usual))
        self.change({})

    def take_up(self, archive: Upload) -> None:
        """Fill what is still open from last week's `archive`, in place of any earlier one."""
        saved = open_archive(archive)
        self._leave_example()
        self.drop_archive()
        asked, own = merged(self._asked(), saved), set(leaves(self.tables))
        assert isinstance(asked.settings, Mapping)
        rest: dict[str, Any] = {f"read.{key}": value for key, value in asked.read.items()}
        rest |= {"budget": asked.budget, "accept_prices": "yes" if asked.accept_prices else None}
        self.change(leaves(asked.settings) | rest)
        self.borrowed = set(leaves(self.tables)) - own
        for kind, file in {**asked.sources.named, "system": asked.system}.items():
            if isinstance(file, Upload):
                self.use_file(kind, file.name, file.content)
        # The form shows what was taken, and Orders warns of the budget until another is typed.
        said = [e for e in asked.said if not (Archive.taken.made(e) or Archive.budget.made(e))]
        self.archive = Opened(archive.name, saved, said)

    def drop_archive(self) -> None:
        """Go on without it, and without those of its choices and files that are still its own."""
        if not self.archive:
            return
        held, self.archive = self.archive.saved.files.values(), None
        self.change(dict.fromkeys([*self.borrowed, "forget"]))
        for kind in [*KEPT, *reversed(self.offers)]:
            if any(self.files.get(kind) is file.content for file in held):
                self.drop_file(kind)

    @property
    def is_complete(self) -> bool:
        """Whether the exports that every list needs are there."""
        return all(kind in self.files for kind in NEEDED)

    def exports(self) -> Exports:
        """The exports as they were read. This solves nothing."""
        return self.once("exports", lambda: read_week(self._asked()))

    def _asked(self) -> Asked:
        single: dict[str, Any] = {kind: self._upload(kind) for kind in ROLES if kind != "offers"}
        offers = tuple(filter(None, map(self._upload, self.offers)))
        settings = {key: value for key, value in self.tables.items() if key not in _NO_SETTINGS}
        asked = Asked(
            Sources(**single, offers=offers),
            set_dotted({}, leaves(settings)),  # Without the tables that have been emptied.
            leaves(self.get("read") or {}),
            self.get("date"),
            self._upload("system"),
            bool(self.get("accept_prices")),
            self.get("budget"),
        )
        if not self.archive:
            return asked
        _, saved, said = self.archive
        return replace(asked, archive=saved, said=said, forget=self.get("forget") or ())

    def _check(self) -> None:
        check_budget(self.get("budget"))
        if self.is_complete:
            self.exports()

    def planning(self) -> Callable[[Progress], OrderList]:
        """The long part of the work, for the job that is named `PLANNING`."""
        exports = self.exports()
        workers = None if len(exports.lines) >= _WORTH_WORKERS else 1
        return lambda progress: order_list(exports, Executor(None, workers, progress))

    def advice(self) -> OrderList:
        """The list within the budget, with no quantity set by hand."""
        budget = self.get("budget")

        def within_budget() -> OrderList:
            planned = self.once(PLANNING, lambda: Job(self.planning())).result()
            planned = planned.worded(self.wording).with_quantities({})
            return planned if budget is None else planned.with_budget(budget)

        return self._latest("advice", budget, within_budget)

    def orders(self) -> OrderList:
        """The list as it is shown and sent."""
        advice, by_hand = self.advice(), self.hand.quantities(self.exports().recollection.by_hand)
        return self._latest("orders", (advice, by_hand), lambda: advice.with_quantities(by_hand))

    def addressed(self) -> OrderList:
        """The list with the buyer's details as they are now, to send it or to save it."""
        orders, buyer = self.orders(), self.get("buyer") or {}
        return self._latest("addressed", (orders, buyer), lambda: orders.with_buyer(**buyer))

    def _latest(self, name: str, asked: object, make: Callable[[], OrderList]) -> OrderList:
        """Like `once`, but only the last is kept, as a long list takes much memory."""
        if name not in self.results or self.results[name][0] != asked:
            self.results[name] = asked, make()
        found: OrderList = self.results[name][1]
        return found

    def _upload(self, kind: str) -> Upload | None:
        return Upload(self.names[kind], self.files[kind]) if kind in self.files else None

    def _leave_example(self) -> None:
        if self.is_example:
            self.tables, self.files, self.names, self.form = {}, {}, {}, {}
            self.hand, self.is_example = Hand(), False

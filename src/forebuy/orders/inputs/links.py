"""The line that each shop is sent its goods from, and those that each kit takes its parts from."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from forebuy.files.buying.stock_line import Hold
from forebuy.messages.network import KitFile
from forebuy.orders.inputs.kits import Recipes
from forebuy.orders.inputs.lines import Line

Link = tuple[int, float]
"""The place of a line that is drawn on, and its units for one of the line that draws."""


class Links(NamedTuple):
    """What is `drawn_on` by the line at a place. `unlisted` has the kits of parts with no line."""

    drawn_on: Mapping[int, Sequence[Link]]
    unlisted: Mapping[str, Sequence[str]]


def linked(lines: Sequence[Line], recipes: Recipes) -> tuple[list[Line], Links]:
    """The `lines` with each kit settled as sent whole or as made up, and their links."""
    linker = _Linker(lines, recipes)
    drawn_on = {at: own for at in range(len(lines)) if (own := linker.link(at))}
    unlisted = {part: list(kits) for part, kits in linker.unlisted.items()}
    return linker.lines, Links(drawn_on, unlisted)


class _Linker:
    """Links one line after another, and changes the kits among its own copy of the `lines`."""

    def __init__(self, lines: Sequence[Line], recipes: Recipes) -> None:
        self.lines, self._recipes = list(lines), recipes
        self.unlisted: dict[str, dict[str, None]] = defaultdict(dict)
        self._places = {(line.item, line.shop): at for at, line in enumerate(lines)}
        self._buying, counts = defaultdict(list), Counter[tuple[str, str]]()
        for at, line in enumerate(lines):
            if line.depot:
                counts[line.shop, line.depot] += 1
            else:
                self._buying[line.item].append(at)
        self._usual_depots = dict(sorted(counts, key=counts.__getitem__))

    def link(self, at: int) -> list[Link]:
        line, stock = self.lines[at], self.lines[at].stock
        if line.item not in self._recipes:
            return (
                [(self._places[line.item, line.depot], 1.0)]
                if line.depot and not stock.hold
                else []
            )
        if line.depot and stock.hold is Hold.KIT and self._is_sent_whole(line):
            self.lines[at] = replace(line, stock=replace(stock, hold=None), is_kit=True)
            return [(self._places[line.item, line.depot], 1.0)]
        self.lines[at] = replace(line, stock=replace(stock, supplied_from=""), is_kit=True)
        depot, found = line.depot or self._usual_depots.get(line.shop), Counter[int]()
        for part, units in self._parts(line.item, line.shop, depot):
            if (place := self._line_of(part, line.shop, depot)) is not None:
                found[place] += units  # type: ignore[assignment]
            elif part not in self._buying:
                self.unlisted[part][line.item] = None
            elif line.sells:
                doubts = (*self.lines[at].doubts, KitFile.no_place(part=part, shop=line.shop))
                self.lines[at] = replace(self.lines[at], doubts=doubts)
        return list(found.items())

    def _is_sent_whole(self, kit: Line) -> bool:
        """Else the shop makes it up from its own parts, as it does if those make more kits."""
        parts = [each for each in self._parts(kit.item, kit.shop, None) if each[0] in self._buying]
        if not all((part, kit.shop) in self._places for part, _ in parts):
            return True
        held = ((self.lines[self._places[part, kit.shop]].position, n) for part, n in parts)
        from_parts = min((units / each for units, each in held if each), default=0.0)
        at = self._places[kit.item, kit.depot]
        depot = self.lines[at]
        if 0 < depot.position <= from_parts:
            doubt = KitFile.not_sent(units=depot.position)
            self.lines[at] = replace(depot, doubts=tuple(dict.fromkeys((*depot.doubts, doubt))))
        return depot.position > max(from_parts, 0.0)

    def _parts(self, kit: str, shop: str, depot: str | None) -> Iterator[tuple[str, float]]:
        """A kit within it that is stocked neither there nor at the depot stands for its parts."""
        for part, units in self._recipes[kit].items():
            if part in self._recipes and self._places.keys().isdisjoint(
                {(part, shop), (part, depot)}
            ):
                inner = self._parts(part, shop, depot)
                yield from ((each, units * count) for each, count in inner)
            else:
                yield part, units

    def _line_of(self, part: str, shop: str, depot: str | None) -> int | None:
        """In the kit's own place, or at its depot, or in the one place that buys the part."""
        for place in (shop, depot):
            if place is not None and (part, place) in self._places:
                return self._places[part, place]
        buying = self._buying.get(part, [])
        return buying[0] if len(buying) == 1 else None

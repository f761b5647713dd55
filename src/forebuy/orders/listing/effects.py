"""The holidays, events and closures within the lines' plans, each named once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from forebuy.messages import Message
from forebuy.messages.events import ListEffects
from forebuy.orders.rows import Row

_NAMING = ("event", "last", "shop")
_MOST_NAMED = 30


def effect_notes(rows: Sequence[Row]) -> Iterator[Message]:
    """By date. Where several lines share an effect, the one that sells most stands for them."""
    found: dict[tuple[str, ...], list[tuple[float, str, Message]]] = defaultdict(list)
    for row in rows:
        for each in row.valuation.effects if row.valuation and not row.is_second else ():
            key = (each.facts["first"], each.code, *(each.facts.get(n, "") for n in _NAMING))
            found[key].append((row.weekly_demand or 0.0, row.line.name, each))
    for _, lines in sorted(found.items())[:_MOST_NAMED]:
        _, line, message = max(lines)
        say = ListEffects.many_lines if len(lines) > 1 else ListEffects.one_line
        yield say(line=line, message=message, count=len(lines))
    if len(found) > _MOST_NAMED:
        yield ListEffects.later(count=len(found) - _MOST_NAMED)

"""What each kind of table may hold: the roles of its columns, and the marks on its rows.

A kind is a TOML file beside this one. A role or a mark that `common.toml` also has starts from
that one. A pattern is concepts of the vocabulary, all of which a heading must have, and a | gives
a choice: "minimum stock|level".
"""

from __future__ import annotations

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from forebuy.files.vocabulary import CONCEPTS, Phrase, phrase

ANY = "any"


class Tier(IntEnum):
    """How strongly a heading speaks for a role."""

    EXACT = 0
    LIKELY = 1  # It also has words that are not known.
    FALLBACK = 2  # It would do for several roles, as "Qty" does.
    WEAK = 3  # Both of those.


class Fit(NamedTuple):
    """A heading's claim to a role. The least is the best."""

    tier: Tier
    leanings: tuple[bool, ...]
    pattern: int
    length: int


@dataclass(frozen=True, eq=False)
class Role:
    """A column has this role if its heading fits a pattern and its cells are of the `type`.

    Every other known word of the heading must be one that the role `allows`, and none one that it
    has `never`: so "Stock alert count" is no stock. Of `several` columns that fit, the "plainest"
    is taken and a tie is asked about; "ask" also asks where one is plainer; "add" offers their sum
    as well; "sum" and "first" never ask; and "all" takes each. An unused column that `matters` is
    warned about. One that `is_auxiliary` cannot be named: it helps to choose others, or
    `stands_for` one. A table without a role that `is_usual` is unlikely to be of this kind. The
    column of the role that it is `signed_by` gives the unit of each figure. One that
    `is_count` is never in a currency.
    """

    name: str
    type: Literal["label", "text", "number", "duration", "switch", "date", "any"]
    headings: Sequence[str]
    words: str = ""
    otherwise: Sequence[str] = ()
    allows: str = ""
    never: str = ""
    prefers: Sequence[str] = ()
    avoids: Sequence[str] = ()
    several: Literal["plainest", "ask", "add", "sum", "first", "all"] = "plainest"
    low: float | None = None
    is_count: bool = False
    is_needed: bool = False
    is_usual: bool = False
    is_auxiliary: bool = False
    stands_for: str = ""
    signed_by: str = ""
    matters: bool = False

    @property
    def in_words(self) -> str:
        """What a buyer calls it."""
        return self.words or self.name.replace("_", " ")

    def fit(self, heading: str) -> Fit | None:
        """How well `heading` fits, if it does."""
        words = phrase(heading)
        if words.has(*_concepts(self.never)):
            return None
        for place, pattern in enumerate((*self.headings, *self.otherwise)):
            allowed = f"{pattern} {self.allows}"
            if has_pattern(words, pattern) and explains(words, allowed):
                is_vague = self.allows != ANY and not explains(words, allowed, is_strict=True)
                tier = Tier(is_vague + Tier.FALLBACK * (place >= len(self.headings)))
                leanings = [has_pattern(words, each) for each in self.avoids]
                leanings += [not has_pattern(words, each) for each in self.prefers]
                length = sum(not word.has("filler") for word in words.words)
                return Fit(tier, tuple(leanings), place, length)
        return None


@dataclass(frozen=True, eq=False)
class Mark:
    """Something that a row can be, such as cancelled.

    It shows as a yes under one of the `headings`, or a no under one of the `denials`. There a date
    is a yes if `dates`, and a 1 is none if it `counts` units. Or it shows as a word of `cells`,
    with none of `unless`, `under` a heading with one of those words, or alone in a cell `anywhere`.
    The column must also have a word of `beside`, and a cell no other known word if it `is_strict`.
    """

    name: str
    headings: Sequence[str] = ()
    denials: Sequence[str] = ()
    cells: str = ""
    unless: str = ""
    under: str = "status kind"
    beside: str = ""
    dates: bool = False
    counts: bool = False
    anywhere: bool = False
    is_strict: bool = False


@dataclass(frozen=True, eq=False)
class Schema:
    """A `kind` of table. Its `signs`, patterns over all of its headings, tell it from others.

    A table of the kinds `alike` may stand in for it. An unused column of figures with one of the
    `important` words is warned about. A table that `is_letter` comes from outside, each time in
    another layout, so nothing that was learnt of one holds for the next.
    """

    kind: str
    words: str
    roles: Mapping[str, Role]
    marks: Mapping[str, Mark] = field(default_factory=dict)
    signs: Sequence[str] = ()
    alike: Sequence[str] = ()
    important: str = ""
    is_letter: bool = False

    @property
    def named_roles(self) -> list[str]:
        """The roles whose column a user or a system can name."""
        return [name for name, role in self.roles.items() if not role.is_auxiliary]


@cache
def schema_of(kind: str) -> Schema:
    """The schema in the file of that name."""
    own, common = _source(kind), _source("common")

    def parts(key: str, part: Any) -> dict[str, Any]:
        stated = own.get(key, {})
        return {name: part(name, **common[key].get(name, {}) | stated[name]) for name in stated}

    stated: dict[str, Any] = own | {"roles": parts("roles", Role), "marks": parts("marks", Mark)}
    return Schema(kind, **stated)


@lru_cache(maxsize=4096)
def fits_of(schema: Schema, heading: str) -> dict[str, Fit]:
    """The roles that `heading` fits."""
    return {name: fit for name, role in schema.roles.items() if (fit := role.fit(heading))}


def has_pattern(words: Phrase, pattern: str) -> bool:
    """Whether `words` have each part of `pattern`, and are as many as those."""
    parts = pattern.split()
    return len(words.words) >= len(parts) and all(words.has(*_concepts(each)) for each in parts)


def explains(words: Phrase, concepts: str, is_strict: bool = False) -> bool:
    """Whether every word is one of `concepts`. Unless `is_strict`, it may also not be known."""
    allowed = _concepts(concepts)
    others = [word for word in words.words if not word.has(*allowed, "filler")]
    return ANY in allowed or all(word.is_idle and not is_strict for word in others)


def is_foreign(heading: str) -> bool:
    """Whether no word of `heading` is known, but for a unit."""
    return explains(phrase(heading), "measure money")


@cache
def _concepts(text: str) -> tuple[str, ...]:
    concepts = tuple(text.replace("|", " ").split())
    assert CONCEPTS.issuperset(set(concepts) - {ANY}), text
    return concepts


@cache
def _source(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))

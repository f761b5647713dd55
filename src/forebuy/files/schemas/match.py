"""Which column has which role: as the user says, as a known system has it, or by the evidence."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.files import systems
from forebuy.files.schemas.choices import Choices, unnumbered
from forebuy.files.schemas.schema import Fit, Tier, fits_of, is_foreign, schema_of
from forebuy.files.schemas.types import Sample
from forebuy.files.tables import DataTable
from forebuy.files.tables.layout.names import choose_one
from forebuy.files.tables.options import NONE
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import phrase
from forebuy.messages.exports import Matching

_SIGN = re.compile(r" ([-+]) ")
_MOST_OFFERED = 20


class Term(NamedTuple):
    """A column that is added to a role's figure, or taken off it."""

    column: str
    sign: int = 1


class Match:
    """The columns of a `table` by role. A reader may `take` some, and then has the rest settled.

    `questions` are what the user must still answer. `explained` are the columns that have no role
    but are understood, and `marking` those that mark rows. `stated` are the roles that the user or
    a known `export` settled.
    """

    def __init__(self, table: DataTable, choices: Choices) -> None:
        self.table, self.choices = table, choices
        self.schema = schema_of(unnumbered(choices.file))
        self.sample = Sample(table)
        self.terms: dict[str, list[Term]] = {}
        self.questions: dict[str, InputError] = {}
        self.explained: set[str] = set()
        self.marking: set[str] = set()
        self.export: systems.Export | None = None
        self._fits: dict[str, dict[str, Fit]] = {}
        for role in self.schema.roles:
            if (name := choices.column(role)) is not None:
                self._take_named(role, name)
        self._recognise()
        self.stated = set(self.terms)

    def __contains__(self, role: str) -> bool:
        return bool(self.terms.get(role))

    def use(self, table: DataTable) -> None:
        """Go on with other cells under the same headings."""
        self.table, self.sample, self._fits = table, Sample(table), {}

    def column(self, role: str) -> str | None:
        """The role's column, or the first of its sum."""
        return self.terms[role][0].column if role in self else None

    def columns(self, role: str) -> list[str]:
        """All of the role's columns."""
        return [term.column for term in self.terms.get(role, ())]

    def heading(self, role: str) -> str:
        """As a user would name it: "Stock", or "Stock - Damaged"."""
        terms = (f"{'+' if sign > 0 else '-'} {name}" for name, sign in self.terms.get(role, ()))
        return " ".join(terms).removeprefix("+ ")

    def says(self, role: str, *concepts: str) -> bool:
        """Whether the heading of the role's column has a word for one of `concepts`."""
        return phrase(self.column(role) or "").has(*concepts)

    @property
    def free(self) -> list[str]:
        """The columns that nothing accounts for yet."""
        taken = {term.column for terms in self.terms.values() for term in terms} | self.explained
        return [name for name in self.table.columns if name not in taken]

    def fits(self, name: str) -> dict[str, Fit]:
        """The roles that both the heading and the cells of a column fit."""
        if name not in self._fits:
            roles, holds = self.schema.roles, self.sample.holds
            by_heading = fits_of(self.schema, name).items()
            self._fits[name] = {role: fit for role, fit in by_heading if holds(roles[role], name)}
        return self._fits[name]

    def candidates(self, role: str, worst: Tier = Tier.FALLBACK) -> list[str]:
        """The free columns that fit `role`, the best first. A settled role has none."""
        names = [] if role in self.terms else self.free
        names = [n for n in names if role in fits_of(self.schema, n) and role in self.fits(n)]
        names = [name for name in names if self.fits(name)[role].tier <= worst]
        # The heading breaks a tie, so that the order of the columns never matters.
        return sorted(names, key=lambda name: (self._rank(role, name), name.casefold()))

    def figures(self, *concepts: str) -> list[str]:
        """The free columns of numbers, or those whose headings have one of `concepts`."""
        free = self.free
        names = [name for name in self.table.value_columns() if name in free]
        return [name for name in names if not concepts or phrase(name).has(*concepts)]

    def unknown(self) -> list[str]:
        """The free columns of numbers whose headings say nothing that the schema knows."""
        return [name for name in self.figures() if is_foreign(name) and not self.fits(name)]

    def take(self, role: str, *names: str | Term) -> None:
        """Give `role` to the sum of these columns, or to none, unless it is settled."""
        self.terms.setdefault(role, [Term(n) if isinstance(n, str) else n for n in names])

    def drop(self, *roles: str) -> None:
        """Do without those of `roles` that are not stated, whatever columns they might have."""
        for role in set(roles) - self.stated:
            self.explained |= {*self.candidates(role), *self.columns(role)}
            self.terms[role] = []

    def settle(self, *roles: str) -> None:
        """Give each of `roles`, or each role that can be named, its column; or else ask."""
        # A status is read wherever it stands.
        for role in roles or [each for each in self.schema.named_roles if each != "status"]:
            about = self.schema.roles[role]
            self.choose(role, self.candidates(role))
            if about.is_needed and self._is_open(role):
                weak = self.candidates(role, Tier.WEAK)
                if about.type == "number" and len(weak) == 1 and not self.unknown():
                    self.take(role, *weak)
                else:
                    self.ask(role, f"has no column headed like the {about.in_words}")

    def choose(self, role: str, names: Sequence[str]) -> None:
        """Give `role` the first of `names`, or ask if its heading is no better than another."""
        about = self.schema.roles[role]
        if not names or not self._is_open(role):
            return
        if len(names) == 1 or about.several in ("all", "sum", "first"):
            self.take(role, *(names[:1] if about.several == "first" else names))
            return
        is_strict = about.several in ("ask", "add")
        ranks = {name: self._rank(role, name) for name in names}
        if is_strict:  # "Stock" beside "Stock Leeds" may be the total, or another place.
            ranks = {name: (rank[0] >= Tier.FALLBACK, *rank[1:3]) for name, rank in ranks.items()}
        tied = [name for name in names if ranks[name] == ranks[names[0]]]
        if about.several == "add":
            tied = [name for name in tied if self.sample.figures(name).sum()] or tied[:1]
        tied[1:] = [name for name in tied[1:] if not self.sample.are_same(tied[0], name)]
        everything = list(dict.fromkeys([*names, *self.candidates(role)]))
        if len(tied) == 1:
            self.take(role, *tied)
        elif is_strict and (total := self._total_of(tied) or self._total_of(everything)):
            self.take(role, total)
            self.explained |= set(tied)
        else:
            is_summed = about.several == "add" or about.type == "duration"
            whole = [" + ".join(tied)] if is_strict or is_summed else []
            are_parts = is_summed or self._rank(role, tied[0])[0] is Tier.LIKELY
            self.ask(role, likely=[*whole, *tied] if are_parts else [*tied, *whole])

    def ask(self, role: str, cause: str = "", likely: Sequence[str] = ()) -> None:
        """Leave `role` to the user. The `likely` answers are offered first."""
        about, table = self.schema.roles[role], self.table
        cause = cause or f"has several columns that may be the {about.in_words}"
        offered = [*likely, *self.candidates(role, Tier.WEAK)]
        if not likely:
            others = [name for name in self.free if self.sample.holds(about, name)]
            offered += sorted(others, key=lambda name: bool(self.fits(name)))
        offered = [*list(dict.fromkeys(offered))[:_MOST_OFFERED], NONE]
        remedy = choose_one(f"{role}_column", offered, ask="Name it")
        self.questions[role] = table.error(cause, remedy, choices=offered)

    def check(self) -> None:
        """Raise every question at once."""
        if self.questions:
            first, *others = self.questions.values()
            raise first.with_others(others)

    def _is_open(self, role: str) -> bool:
        return role not in self.terms and role not in self.questions

    def _rank(self, role: str, name: str) -> tuple[Any, ...]:
        fits, roles = self.fits(name), self.schema.roles
        if role not in fits:
            role = next(each for each in fits if roles[each].stands_for == role)
        # "Lager" is a stock or a place, so beside "Bestand" it is the place.
        is_shared = any(
            other != role and fit.tier <= fits[role].tier and not roles[other].is_auxiliary
            for other, fit in fits.items()
        )
        is_sparse = self.sample.blank_share(name) > 0.9
        return fits[role].tier, is_sparse, is_shared, *fits[role][1:]

    def _total_of(self, names: Sequence[str]) -> str | None:
        """The column that adds up the others."""
        whole = sum(map(self.sample.figures, names))
        return next((n for n in names if np.allclose(2 * self.sample.figures(n), whole)), None)

    def _take_named(self, role: str, name: str | int) -> None:
        if name == NONE and name not in self.table.columns:
            self.take(role)
            return
        try:
            self.take(role, *self._terms_of(name))
        except InputError as error:
            about = self.schema.roles[role]
            is_key = about.is_needed and about.type == "label"
            choices = [*error.choices, *([] if is_key else [NONE])]
            remedy = choose_one(f"{role}_column", choices, ask="Name it")
            self.questions[role] = error.but(remedy=remedy, choices=choices)

    def _terms_of(self, name: str | int) -> list[Term]:
        if isinstance(name, str) and name not in self.table.columns:
            parts = _signed(name)
            if all(systems.headed(part, self.table.columns) for part, _ in parts):
                return [Term(self.table.find(part), sign) for part, sign in parts]
        return [Term(self.table.find(name))]

    def _recognise(self) -> None:
        """Take the roles that the user left open from the first system that has this export."""
        table, own, kind = self.table, self.choices.system, self.schema.kind
        for among in ([own] if own else [], systems.known_systems()):
            for system, export in systems.recognised(table.columns, among):
                if export.kind == kind:
                    self._take_export(export)
                    table.say(Matching.read_as(export=systems.title(system, export, system is own)))
                    return
            if own and not self.schema.is_letter and any(each.kind == kind for each in own.exports):
                table.say(Matching.not_as_saved(file=table.name, system=own.name))

    def _take_export(self, export: systems.Export) -> None:
        self.export, free = export, self.free
        for role, stated in export.columns.items():
            for formula in [stated] if isinstance(stated, str) else stated:
                terms = [] if formula == NONE else self._found(formula, free)
                if role not in self.questions and (terms or formula == NONE):
                    self.take(role, *terms)
        self.explained |= {n for each in export.passed_over for n in systems.headed(each, free)}

    def _found(self, formula: str, free: Sequence[str]) -> list[Term]:
        """A formula's columns. Exports differ, so only its first need be there."""
        parts = [Term(formula)] if systems.headed(formula, free) else _signed(formula)
        terms = [[Term(name, sign) for name in systems.headed(part, free)] for part, sign in parts]
        is_there = any(self.table.kind(term.column) is not Kind.BLANK for term in terms[0])
        return [term for each in terms for term in each] if is_there else []


def _signed(formula: str) -> list[Term]:
    signs_and_names = _SIGN.split(f" + {formula}")[1:]
    pairs = zip(signs_and_names[::2], signs_and_names[1::2], strict=True)
    return [Term(name.strip(), int(f"{sign}1")) for sign, name in pairs]

"""What is doubtful about a table's columns, once they have their roles."""

from collections.abc import Iterator
from copy import copy

from forebuy.files import systems
from forebuy.files.schemas.choices import ROLES, Choices
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import Tier, fits_of, has_pattern, schema_of
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import Phrase, phrase
from forebuy.messages import Message, setting
from forebuy.messages.exports import Matching

_CLEAR_LEAD, _SIGN_WEIGHT = 2, 2
_MANY_DATES = 4


def column_doubts(match: Match) -> Iterator[Message]:
    """Figures under a heading that is only partly understood, and those that were passed over."""
    file, roles = match.table.name, match.schema.roles
    for role in match.schema.named_roles:
        is_figure, name = roles[role].type in ("number", "duration"), match.heading(role)
        if is_figure and match.columns(role) == [name] and role not in match.stated:
            fit, key = match.fits(name).get(role), setting(f"{role}_column")
            if fit and fit.tier in (Tier.LIKELY, Tier.WEAK) and name not in match.explained:
                yield Matching.vague(file=file, column=name, role=roles[role].in_words, key=key)
    if names := [name for name in match.free if _looks_important(match, name)]:
        yield Matching.unused(file=file, columns=names, count=len(names))


def _looks_important(match: Match, name: str) -> bool:
    table, schema, sample = match.table, match.schema, match.sample
    is_figure = table.kind(name) is Kind.NUMBER
    if table.kind(name) in (Kind.BLANK, Kind.DATE) or (sample.is_switch(name) and not is_figure):
        return False
    if is_figure and not sample.figures(name).any():
        return False
    claims = [role for role in fits_of(schema, name) if schema.roles[role].matters]
    if not is_figure:
        # Words under "Pack size" or "On order" are figures that could not be read.
        exact = [role for role in claims if fits_of(schema, name)[role].tier is Tier.EXACT]
        return not match.fits(name) and any(role not in match.terms for role in exact)
    if claims and not match.fits(name).keys() & {"label", "item"}:
        used = [column for role in claims for column in match.columns(role)]
        is_settled = any(role in match.stated or match.terms.get(role) == [] for role in claims)
        is_vague = all(fits_of(schema, name)[role].tier >= Tier.FALLBACK for role in claims)
        is_minor = is_vague and (match.export or schema.kind == "sales")
        is_copy = any(sample.are_same(name, each) for each in used)
        # A discount is often given both as a share and as a sum.
        is_copy = is_copy or (claims == ["discount"] and not phrase(name).has("percent"))
        return not (is_settled or is_copy or is_minor)
    is_named = phrase(name).has(*schema.important.split())
    return is_named and not match.fits(name) and not match.export


def other_kind(match: Match) -> str | None:
    """What the table looks like, if that is clearly not what it was given as."""
    table, own = match.table, match.schema
    if match.export:
        return None
    for system, export in systems.recognised(table.columns, systems.known_systems()):
        if export.kind not in own.alike:
            return systems.title(system, export)
    dates = table.date_columns()
    is_history = bool(dates) and len(match.sample.labels(dates[0])) > _MANY_DATES
    kinds = [kind for kind in ROLES if kind not in (own.kind, *own.alike)]
    kinds = [kind for kind in kinds if not schema_of(kind).is_letter]
    if (is_history and "date" in own.roles) or match.columns("due"):
        kinds = [kind for kind in kinds if kind not in ("stock", "suppliers")]
    as_given = _likeness(Match(copy(table), Choices(own.kind)), Tier.WEAK)
    # A bare "Qty" makes no ledger a stock sheet.
    worst = Tier.LIKELY if as_given else Tier.FALLBACK
    scores = {kind: _likeness(Match(copy(table), Choices(kind)), worst, 1) for kind in kinds}
    best = max(kinds, key=scores.__getitem__)
    return schema_of(best).words if scores[best] >= as_given + _CLEAR_LEAD else None


def _likeness(match: Match, worst: Tier, least_signs: int = 0) -> int:
    """The roles that its columns fit and the signs that it has; 0 if it lacks a usual role."""
    roles, columns = match.schema.roles, match.table.columns
    fits = [(roles[role], fit) for name in columns for role, fit in match.fits(name).items()]
    named = [(role.stands_for or role.name, fit.tier) for role, fit in fits]
    found = {name for name, tier in named if tier <= worst and not roles[name].is_auxiliary}
    if any((role.is_needed or role.is_usual) and name not in found for name, role in roles.items()):
        return 0
    words = Phrase(tuple(word for name in columns for word in phrase(name).words))
    signs = sum(has_pattern(words, each) for each in match.schema.signs)
    return len(found) + _SIGN_WEIGHT * signs if signs >= least_signs else 0

"""Which columns name the items and the shops: those whose labels the other exports have."""

from collections.abc import Callable, Iterable, Sequence

from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import Tier, schema_of
from forebuy.files.schemas.types import Sample
from forebuy.files.tables import DataTable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import is_word, phrase

IsKnown = Callable[[str], bool]
"""Whether another export has this label."""

_TOP_ROWS = 20_000
_NAMING_OTHERS = {"replaced_by", "like_item", "supplied_from"}


def item_columns(table: DataTable, names: Iterable[str]) -> list[str]:
    """Those of `names` that are headed like items, the likeliest first."""
    role, sample = schema_of("purchases").roles["item"], Sample(table)

    def is_item(name: str) -> bool:
        words, fit = phrase(name), role.fit(name)
        if not fit or not sample.holds(role, name):
            return False
        if words.has("reference") and words.has_only("reference", "code"):
            return _recurs(table, name)
        if fit.tier > Tier.LIKELY:
            return False
        is_code = words.has("code", "barcode") or words.has_only("item")
        return is_code or table.kind(name) is not Kind.NUMBER

    def rank(name: str) -> tuple[bool, ...]:
        # A code tells items apart better than a description, which may be retyped.
        words = phrase(name)
        is_short = all(
            label.isdecimal() and len(label) < 4 for label in sample.labels(name) if label
        )
        return (
            sample.blank_share(name) > 0.5,
            words.has("category", "kind") and not words.has("code"),
            # Short numbers under "Item" may count an order's lines, but under "SKU" they do not.
            is_short and not words.has("code"),
            words.has("description", "name"),
            not (words.has("code", "barcode") or is_word(name, "item")),
        )

    return sorted(filter(is_item, names), key=rank)


def take_by_labels(match: Match, role: str, headed: Sequence[str], is_known: IsKnown) -> None:
    """Give `role` to the column with the most known labels, or else to the first one `headed` so.

    A column with another heading must be mostly known labels, and not be of numbers with a role.
    """
    table, sample = match.table, match.sample
    others = [
        name
        for name in match.free
        if name not in headed and not match.fits(name).keys() & _NAMING_OTHERS
        if table.kind(name) is Kind.TEXT or name in match.unknown() or "label" in match.fits(name)
    ]
    counts = {name: sum(map(is_known, sample.labels(name))) for name in (*headed, *others)}
    least = 1 if role == "item" else 2
    others = [n for n in others if counts[n] >= max(least, len(sample.labels(n)) / 2)]
    most = max((counts[name] for name in (*headed, *others)), default=0)

    def rank(name: str) -> tuple[object, ...]:
        words = phrase(name)
        is_own_code = words.has("code") and not words.has("barcode")
        is_name = words.has("description", "name", "category", "kind")
        is_sku = "sku" in name.casefold()
        return name not in headed, is_name, -counts[name], not is_own_code, not is_sku, name

    matching = sorted((n for n in (*headed, *others) if 2 * counts[n] > most), key=rank)
    if found := matching or headed:
        match.take(role, found[0])


def _recurs(table: DataTable, name: str) -> bool:
    """Whether labels come back on other dates, as an item's do and an invoice's do not."""
    top = table.taken(slice(_TOP_ROWS))
    if not top.date_columns():
        return True
    filled = ~top.blanks(name)
    codes, days = (top.labels(each)[1][filled] for each in (name, top.date_columns()[0]))
    return len(set(zip(codes, days, strict=True))) > 1.2 * len(set(codes))

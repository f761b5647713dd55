"""A file of offers, read with what the other exports know."""

import datetime
from collections.abc import Callable, Sequence

import numpy as np

from forebuy.files.accounts import Account
from forebuy.files.buying.cells import Cells
from forebuy.files.offers.offer import Known, Offer
from forebuy.files.schemas.figures import currencies, days, figures, texts
from forebuy.files.schemas.match import Match


def read_offers(
    match: Match,
    find: Callable[[Sequence[str]], list[Known | None]],
    rate: Callable[[str, str], float | None],
    today: datetime.date,
) -> tuple[list[Offer], Account]:
    """A row for each offer."""
    match.settle()
    leads = Cells(match).lead_days()
    match.check()
    account, known, costs = (
        Account(match.table),
        find(texts(match, "item")),
        figures(match, "unit_cost"),
    )
    moneys, codes = currencies(match, "unit_cost", costs)
    least, packs = (np.nan_to_num(figures(match, r).values) for r in ("min_order", "pack_size"))
    firsts, lasts = days(match, "valid_from", today), days(match, "valid_until", today)
    offers = []
    for at, (own, name) in enumerate(zip(known, texts(match, "supplier"), strict=True)):
        if own and costs.values[at] > 0 and (ours := rate(moneys[codes[at]], name or own.supplier)):
            supplier = "" if name.casefold() == own.supplier.casefold() else name
            cost, pack = float(costs.values[at]) * ours, float(packs[at]) or None
            offers.append(
                Offer(
                    own.item,
                    supplier,
                    cost,
                    float(least[at]),
                    firsts[at],
                    lasts[at],
                    None,
                    pack,
                    leads[at],
                    match.choices.file,
                    at,
                )
            )
    account.leave_out("no offer", ~np.isin(np.arange(len(known)), [each.place for each in offers]))
    return offers, account

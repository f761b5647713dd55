"""Small invented exports, read without solving anything."""

import datetime

from forebuy.files.tables import Upload
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.exports import Sources, read_asked

TODAY = datetime.date(2026, 12, 7)
WEEKS = [TODAY - datetime.timedelta(weeks=back) for back in range(6, 0, -1)]
STOCK = "SKU,On hand,Lead days\nA1,10,7\nB2,100,7"


def weekly(header, *rows):
    """`rows` for each of six weeks, with the date for their {d}."""
    return "\n".join([header, *(row.format(d=day) for day in WEEKS for row in rows)])


SALES = weekly("Date,SKU,Qty", "{d},A1,20", "{d},B2,5")
BY_SHOP = weekly("Date,Shop,SKU,Qty", "{d},North,A1,30", "{d},High Street,A1,10")


def read(
    stock=STOCK, sales=SALES, read=None, date=TODAY, system=None, settings=None, offers=(), **others
):
    texts = {"sales": sales, "stock": stock, **others}
    files = {kind: Upload(f"{kind}.csv", text.encode()) for kind, text in texts.items()}
    lists = [Upload(f"offers{n or ''}.csv", text.encode()) for n, text in enumerate(offers)]
    return read_asked(Asked(Sources(**files, offers=lists), settings, read or {}, date, system))


def line(exports, item="A1", shop=""):
    (found,) = (each for each in exports.lines if (each.item, each.shop) == (item, shop))
    return found


def sold(exports, item="A1", shop=""):
    """Units a week."""
    return exports.history.units_sold(item, shop) / len(WEEKS)


def codes(exports):
    """Of its warnings, without their topics."""
    return [each.code.partition(".")[2] for each in exports.warnings]


def account(exports, kind):
    """The rows and units by outcome, which must add up to what was read."""
    whole, *parts = exports.taken[kind].outcomes
    assert (whole.name, whole.rows) == ("read", sum(each.rows for each in parts))
    assert abs(whole.units - sum(each.units for each in parts)) < 1e-6
    return {each.name: (each.rows, each.units) for each in (whole, *parts)}

"""What an order list says of order days, late deliveries and goods that spoil."""

from forebuy.messages.base import note, warning

_FOR_ITEMS = "For {count:counted item}, "


class DatesRead:
    """Dates in a buyer's table."""

    no_year = warning(
        'In {file}, dates under "{column}" have no year, and were read as the nearest such day: '
        '"{text}" as {day}.'
    )


class Ordering:
    """The days on which suppliers take orders."""

    from_ledger = note(
        "The cycle of orders is counted from the last purchase in the ledger for "
        "{suppliers:listed 5}. One that has run out starts again today."
    )
    from_today = warning(
        "No ledger shows the last order from {suppliers:listed 5}, so a cycle of orders starts "
        "today. If their turn has not come, leave their orders out."
    )


class Arrivals:
    """Lead times, and orders that are late."""

    varies = note(_FOR_ITEMS + "the lead time varies as the supplier's do in the ledger.")
    slips = warning(
        "Deliveries that took about a year longer than usual, or more, were taken for slips in the "
        "ledger's dates: those from {suppliers:listed 5}."
    )
    slower = warning(
        "The ledger shows that {suppliers:listed 5} often {count:plural take takes} longer than "
        "stated: {seen:number} days or more in one delivery of five, against {stated:number}. The "
        "stated time was used. To plan on the ledger's, leave it empty."
    )
    billed = warning(
        "Open orders of {file} that are billed and past their date were taken to have come: "
        "{items:listed 8}. If one has not, change its status."
    )
    late = warning("{units:number} on order should have come. They are counted on.")
    given_up = warning("{units:number} on order are far overdue, and are not counted.")
    both_ways = warning(
        "{units:number} on order are far overdue, and are not counted, so it needs "
        "{without:number 9}. If they do come, it needs {otherwise:number 9}. Ask the supplier."
    )


class Keeping:
    """Shelf life and dates of expiry."""

    unit_guessed = warning(
        'The shelf lives under "{column}" were read as days. If they are not, put the unit in the '
        "heading."
    )
    by_month = warning(
        'The dates under "{column}" were read as months, through which the stock lasts: "{text}" '
        "until {day}."
    )
    taken_to_keep = warning(
        "No shelf life is given, so the goods are taken to keep. If any spoil, give the stock "
        "sheet a column for the shelf life, or set {key[stock.shelf_life]}."
    )
    taken_as_fresh = warning(
        _FOR_ITEMS + "stock in hand has no date of expiry, and was taken to be fresh today."
    )
    expired = warning("{units:number} in stock are past their date, and are not counted.")
    expiring = warning(
        "About {units:number 2} of the {held:number} in stock will expire unsold. The first "
        "date is {day}."
    )
    wasteful = warning(
        "About {waste:number 2} of the {quantity:number 9} ordered would be thrown away, which is "
        "more than would sell. {why}"
    )
    gap = warning(
        "It keeps {life:counted day}, and deliveries are {gap} days apart, so no order can last "
        "until the next. If you order more often, give the supplier's order days."
    )

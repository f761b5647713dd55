"""What the readers of sales, ledgers, quotes and a buyer's other exports say."""

from collections.abc import Mapping

from forebuy.messages.base import note, warning

_LEAD_TIMES = 'The lead times under "{column}" were read as {unit}.'
_EXPIRED = "{names:listed} expired before {today} and {count:plural were was} left out."
_STALE = "The quotes are out of date: they are from {as_of}, {days:,} days ago."
_PASTE = "Paste today's quotes, or give the day that they are for ({key[now.date]})."


def in_roles(columns: Mapping[str, str]) -> dict[str, object]:
    """The facts of a `columns_read` note, from each role's heading."""
    read = ", ".join(f'"{name}" as the {role}' for role, name in columns.items())
    return {"columns": columns, "read": read}


class SalesFile:
    """A sales export."""

    columns_read = note("In the sales, read {read}.")
    stockout_column = note('In the sales, read "{column}" as a mark for running out.')
    item_chosen = note('The rows are those with "{item}" under "{column}".')
    columns_as_items = note("Each column of numbers was read as the quantities of one item.")
    rows_left_out = note("Rows left out ({reason}): {count:,}.")
    no_dates = warning(
        "The sales have no dates, so each row is one period, the oldest first. If they have, use "
        "{setting[date_column]}."
    )
    price_guessed = warning(
        '"{column}" was taken as the price of one unit. If it is the quantity, use '
        "{setting[quantity_column]}."
    )
    one_unit_a_row = warning(
        "Each row counts as one unit. If one of {columns:listed} is the quantity, use "
        "{setting[quantity_column]}."
    )
    constant_quantity = warning(
        '"{column}" was taken as the quantity, but it never changes. If that is "{other}", use '
        "{setting[quantity_column]}."
    )
    revenue_mismatch = warning(
        '"{quantity}" times "{price}" does not give "{revenue}". If that is what customers paid, '
        "use {setting[revenue_column]}; if it is the quantity, {setting[quantity_column]}."
    )
    discount_ignored = warning(
        '"{discount}" was not taken off "{price}". If the price is before discounts, give a '
        "column of what customers paid."
    )
    errors_imputed = warning(
        '"{column}" has an error in {count:counted row}, the first in row {row}. Each was taken '
        "as the mean of the rows around it. Correct them."
    )


class LedgerFile:
    """A purchase ledger."""

    columns_read = note("In the costs, read {read}. For another cost, use {setting[column]}.")
    cost_from_amount = note('The unit cost is "{amount}" over "{quantity}".')
    cost_after_discounts = note(
        'The unit cost is "{amount}" over "{quantity}", which is after discounts.'
    )
    price_basis = note('"{price}" was divided by the units in "{basis}".')
    discount_ignored = warning('"{discount}" was not taken off "{price}".')
    amount_mismatch = warning(
        '"{quantity}" times "{price}" does not give "{amount}". If that is what the goods cost '
        "you, use {setting[column]:{amount}}."
    )
    free_text_items = warning(
        '"{column}" has {count:,} different texts, but the costs run on steadily, so they were '
        "read as those of one item."
    )
    mixed_units = warning("The {place} {cause}.")


class BuyingFile:
    """A stock sheet, open orders or suppliers' terms."""

    columns_ignored = note("In {file}, these columns were passed over: {columns:listed}.")
    lead_time_unit = note(_LEAD_TIMES)
    lead_time_unit_guessed = warning(
        _LEAD_TIMES + " If that is wrong, use {setting[lead_time_unit]}."
    )
    terms_sheet = note('The suppliers\' terms are those on the sheet "{sheet}".')
    packs_as_units = note('"{column}" counts packs, and was turned into units.')
    rows_without_item = warning("Rows of {file} with no item were left out: {rows:listed}.")
    blank_stock = warning("An empty cell for the stock was read as 0: {items:listed}.")
    target_capped = warning("No stock gives a {target} of 100%, so {taken:percent} was taken.")
    no_open_orders = note("{file} lists no open orders.")
    closed_orders = note("Lines of {file} that are closed or cancelled: {count:,}.")
    unclear_order_dates = warning(
        'In {file}, a day under "{column}" was read as the date due if it lies ahead, and else as '
        "the date ordered. To settle it, use {setting[due_column]} or {setting[ordered_column]}."
    )


class QuotesFile:
    """A table of forward quotes."""

    fallback_price = note('{name} has no price there, so its "{column}" serves.')
    unpriced = warning("Quotes with no price were left out: {names:listed}.")
    unreadable = warning("Quotes with no readable delivery were left out: {names:listed}.")
    months_as_days = warning(
        "The deliveries look like months that a spreadsheet turned into days, so the day was "
        "read as the year: 27 February as February 2027."
    )
    expired = warning("The quote{count:plural} for " + _EXPIRED + " Are the rest today's?")
    stale = warning(f"{_STALE} {_PASTE}")
    stale_and_expired = warning(f"{_STALE} {_EXPIRED} {_PASTE}")
    paste_anew = note(_PASTE)

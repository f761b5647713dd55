"""What the readers of sales, ledgers, quotes and a buyer's other exports say."""

from collections.abc import Mapping

from forebuy.messages.base import note, warning

_LEAD_TIMES = 'The lead times under "{column}" were read as {unit}.'
_EXPIRED = "{names:listed} expired before {today} and {count:plural were was} left out."
_STALE = "The quotes are out of date: they are from {as_of}, {days:,} days ago."
_DISCOUNT_TAKEN = '"{discount}" was taken off "{price}".'
_PASTE = "Paste today's quotes, or give the day that they are for ({key[now.date]})."


def in_roles(columns: Mapping[str, str]) -> dict[str, object]:
    """The facts of a `columns_read` note, from each role's heading."""
    read = ", ".join(f'"{name}" as the {role}' for role, name in columns.items())
    return {"columns": columns, "read": read}


class Matching:
    """How any table's columns got their roles."""

    read_as = note("Read as {export}.")
    not_as_saved = warning(
        '{file} lacks columns that the system "{system}" names, so its own headings decided.'
    )
    vague = warning(
        'In {file}, "{column}" was read as the {role}, though its heading is only partly '
        "understood. Confirm or change that with {key}."
    )
    unused = warning(
        "In {file}, {columns:listed 8} {count:plural look looks} important and "
        "{count:plural were was} not used."
    )
    wrong_file = warning(
        "{file} was given as {given}, but looks like {other}. Is it the wrong file?"
    )


class SalesFile:
    """A sales export."""

    quantity_guessed = warning(
        '"{column}" was taken as the units sold, as no heading says so. If it is money, or '
        "anything else, use {setting[quantity_column]}."
    )
    discount_taken = note(_DISCOUNT_TAKEN)
    signed_ledger = warning(
        '"{column}" has many figures with a minus, as in a ledger of stock movements. So those '
        "were read as the sales."
    )
    other_kinds = warning(
        'Rows with {kinds:listed 6} under "{column}" count as sales. If not, take them out.'
    )
    other_currencies = warning(
        "The prices in {count:counted row} of the sales are not in {usual}, and were left out. "
        "Their quantities count."
    )
    impossible_dates = warning(
        "Left out for a date that cannot be right: {count:counted sale}, such as {day} in "
        "row {row}."
    )
    odd_promotion = warning(
        '"{column}" is neither yes nor no in {count:counted row}, such as "{cell}" in row {row}. '
        "That was read as no promotion."
    )
    units_not_converted = warning(
        "The quantities are in different units, and {count:counted row} could not be converted, "
        "the first being row {row}. They count as they stand."
    )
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
    discount_taken = note(_DISCOUNT_TAKEN)
    discount_ignored = warning('"{discount}" was not taken off "{price}".')
    unclear_basis = warning(
        'The M under "{basis}" may be a thousand or a metre, so {count:counted price} '
        "cannot be used."
    )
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
    packs_as_units = note('"{column}" is in packs or other units, and was converted.')
    rows_without_item = warning("Rows of {file} with no item were left out: {rows:listed}.")
    blank_stock = warning("An empty cell for the stock was read as 0: {items:listed}.")
    target_capped = warning("No stock gives a {target} of 100%, so {taken:percent} was taken.")
    no_open_orders = note("{file} lists no open orders.")
    cell_unused = warning("{why}")
    no_quantity = warning(
        "Open orders of {file} with no quantity were left out: rows {rows:listed 8}."
    )
    unknown_statuses = warning(
        'In {file}, rows with {statuses:listed} under "{column}" count like any other, as that is '
        "not understood."
    )
    stock_mismatch = warning(
        'In {file}, "{other}" is more than "{stock}" in some rows, and no column explains that. '
        '"{stock}" was taken. For the other, use {setting[on_hand_column]}.'
    )
    stocked_in_packs = warning(
        "In {file}, the unit of {count:counted row} is a pack, which also has a size. Their stock "
        "and costs were read as those of single units."
    )
    freight_as_share = warning(
        'The figures under "{column}" are all below 1, so they were read as shares of an order\'s '
        "value: 0.08 as 8%."
    )
    cost_unit_guessed = warning(
        'In {file}, "{cost}" was read as the cost of one unit of {unit}. If it is not, put the '
        'unit in its heading, as in "Cost per case" or "Cost per piece".'
    )
    wholesale_cost = warning(
        '"{column}" was read as the unit cost. If it is what you sell for, use '
        "{setting[unit_cost_column]:none}."
    )
    expired = warning(
        'Stock that is past its date under "{column}" was not counted: {items:listed 8}.'
    )
    odd_expiry = warning(
        'A date under "{column}" cannot be right, so the stock was counted: {items:listed 8}.'
    )
    said_discontinued = warning(
        'Its description, "{description}", may mean that it is not to be ordered.'
    )
    no_stock_column = warning("With no column for the stock, every item was taken to have none.")
    several_prices = note(
        "Several columns may be the selling price, so none was taken: {columns:listed}. Name one "
        "with {setting[price_column]}."
    )
    latest_count = warning(
        '{file} has each item on several dates, so only its latest by "{column}" was taken.'
    )
    other_suppliers = note(
        "Rows that differ in supplier repeat the same stock. The preferred supplier, or else the "
        "cheapest, is the item's own, and the list may also buy from those in "
        "{count:counted row} more."
    )
    rows_added_up = warning(
        "These items stand in several rows of {file}, whose stock was added up: {items:listed 5}."
    )
    unclear_order_dates = warning(
        'In {file}, a day under "{column}" was read as the date due if it lies ahead, and else as '
        "the date ordered. To settle it, use {setting[due_column]} or {setting[ordered_column]}."
    )


class StockForecast:
    """The buyer's own forecast, in a column of the stock sheet."""

    converted = note('"{column}" is for {days:number 3} day{days:plural}, and was made weekly.')
    taken_as_weekly = warning(
        '"{column}" was read as the units that will sell in a week. If it is for a month or a '
        "year, say so in its heading."
    )
    shared_out = warning(
        '"{column}" was shared evenly among the {count} places that have a column of stock.'
    )
    passed_over = warning(
        '"{column}" was not used, as it may be projected stock or be for any length of time. If '
        'it is the units that will sell, head it "Forecast per week" or "Forecast per month".'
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

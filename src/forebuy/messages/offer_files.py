"""What is said of suppliers' offers, as they are read."""

from forebuy.messages.base import note, warning

MOST_NAMED = 20
"""A message's facts name at most so many items."""
_LEFT_OUT = "Left out of {file}: {count:counted offer} "
_FIRST = ', the first being for "{item}" in row {row}'
_ITEMS = "{count:counted item} ({items:listed 3})"


class OfferFile:
    """How a file of offers was understood, and which of its rows could not be used."""

    no_rows = note("{file} has no offers.")
    columns = note("In {file}, the offers are those under {columns:listed 12}.")
    no_item = warning(
        "Left out of {file}: {count:counted row} whose code matches no item on the stock sheet, "
        "such as {codes:listed 3}. If these are the supplier's codes for your items, add a column "
        '"Supplier code" to the stock sheet.'
    )
    no_group = warning(
        "Left out of {file}: {count:counted row} for a group that none of the supplier's items is "
        'in, such as {groups:listed 3}. Name the groups in a column "Category" of the stock sheet, '
        "or give a row for each item."
    )
    limit_not_kept = warning(
        "In {file}, {count:counted offer} {count:plural have has} a limit" + _FIRST + ". The list "
        "keeps to one only on a deal from the item's own supplier, so check the order."
    )
    no_code = warning(
        "Left out of {file}: {count:counted row} with a price but no item, the first being row "
        '{row}. For all of a supplier\'s items, write "all".'
    )
    unreadable = warning(
        'Left out of {file}: {count:counted cell} under "{column}" that cannot be read, the first '
        'being "{cell}" in row {row}. Write it like {example}.'
    )
    backwards = warning(_LEFT_OUT + "with the last day before the first" + _FIRST + ".")
    lapsed = warning(_LEFT_OUT + "that {count:plural have has} lapsed" + _FIRST + ", on {day}.")
    too_late = warning(_LEFT_OUT + "for over two years from now" + _FIRST + ". Check the year.")
    gone = warning(_LEFT_OUT + "that another supplier marks as not available" + _FIRST + ".")
    short_dated = warning(
        _LEFT_OUT + "of another supplier's goods that expire within half a year" + _FIRST + ". If "
        "you can sell them in time, order them by hand."
    )
    deal_expires = warning(
        "The goods on offer expire on {day}, so no more is bought ahead than sells by then. Check "
        "that they will do for your need."
    )
    conditions = warning(
        "In {file}, {texts:listed 4} {count:plural were was} not read, and may change what you "
        "pay, or when. The prices were used as they stand. Give a least quantity or a day a "
        "column, put a charge into the price, and a least spend or freight into the suppliers' "
        "terms. Keep to any other condition by hand."
    )
    no_rate = warning(
        _LEFT_OUT + "in {currency}, which has no exchange rate" + _FIRST + ". Give the currency "
        "and its exchange rate in the suppliers' terms."
    )
    no_unit = warning(
        _LEFT_OUT + "for a quantity that no pack size converts" + _FIRST + ". Give the pack size."
    )
    no_base = warning(
        _LEFT_OUT + "to change a cost that is not known" + _FIRST + ". Give that supplier's cost."
    )
    far_off = warning(
        _LEFT_OUT + "far off the usual cost" + _FIRST + ": {cost:money} against {usual:money}. "
        "Check the unit and the currency. If it is right, change the cost on the stock sheet."
    )
    large = warning(
        "In {file}, {count:counted offer} {count:plural are is} far from the usual cost, and "
        "{count:plural were was} used" + _FIRST + ": {cost:money} against {usual:money}. Check "
        "{count:plural them it}."
    )
    overlap = warning(
        "Offers overlap for " + _ITEMS + ': for "{item}" on {day}, {one} gives {cost:money}, and '
        "{other} gives {other_cost:money}. The list takes {taken:money}. If that is wrong, take "
        "one out."
    )
    no_start = warning(
        "{file} does not say when its changes start, so they hold from today. If they start later, "
        "give the day with {setting[valid_from]}."
    )
    no_end = warning(
        "{file} does not say when its deals end, so they are taken to last, and nothing is bought "
        "ahead for them. Give the last day with {setting[valid_until]}."
    )
    maybe_counted = warning(
        "In {file}, a percentage that started on {day} was put on top of your costs. If those "
        "include it already, take it out of the offers."
    )
    other_dates = warning(
        'In {file}, "{column}" has days to come, but was not used. If the prices start or end on '
        "them, name it with {setting[valid_from_column]} or {setting[valid_until_column]}."
    )
    title_dates = note('The dates of {file} are those in "{text}".')
    title_supplier = note('{file} is taken to be from "{supplier}", whom its title names.')
    whose = warning(
        "{file} names no supplier, so each offer is taken to be from its item's own: "
        "{suppliers:listed 3}. If it is one supplier's list, say whose with {setting[supplier]}."
    )
    stranger = warning(
        '{file} is headed "{text}", which names none of your suppliers, so its offers are taken to '
        'be from "{supplier}". If they are another\'s, say whose with {setting[supplier]}.'
    )
    lead_time_borrowed = warning(
        'No lead time is given for "{what}", so for ' + _ITEMS + " it is taken to be as quick as "
        "the item's own supplier. Give one in the offers or in the suppliers' terms."
    )
    new_supplier = note("The offers bring in suppliers that no item has: {suppliers:listed 5}.")
    for_packs = note(
        'In {file}, the price under "{column}" is for another unit than the stock\'s for '
        + _ITEMS
        + ", and was converted."
    )
    unit_by_cost = warning(
        'In {file}, the price under "{column}" is near your cost for ' + _ITEMS + " only if it is "
        "for a pack or another measure, so it was taken to be. Check the new costs."
    )
    less_tax = note("Tax of {tax:percent} was taken off the prices in {file}.")
    as_change = warning(
        'In {file}, the prices under "{old}" are {above:percent 0} above your costs, so only the '
        'change from there to "{new}" was applied to yours.'
    )
    change_is = note('In {file}, a figure under "{column}" is taken to be {meaning}.')
    passed_over = warning(
        "In {file}, {columns:listed 4} may also say what you pay, but {count:plural were was} not "
        "used. To use one, name it with {setting[unit_cost_column]} or {setting[discount_column]}."
    )
    quantity_guessed = warning(
        'In {file}, "{column}" is taken to be the least order that gets the price. If it is '
        "something else, use {setting[min_order_column]:none}."
    )
    other_sheets = warning(
        'Only the sheet "{sheet}" of {file} was read, but {others:listed 4} also '
        "{count:plural name names} your items. Give the file again for each, and name its sheet."
    )
    dates_elsewhere = warning(
        'The dates of {file} are taken from the sheet "{sheet}", which says "{text}". If they are '
        "others, give them with {setting[valid_from]} or {setting[valid_until]}."
    )
    terms_taken = note("The {what} of " + _ITEMS + " is that of the supplier's offer.")
    terms_differ = warning(
        "The offers give another {what} than the stock sheet for " + _ITEMS + ". The stock "
        "sheet's was kept."
    )
    our_money = note("{currency} has no exchange rate, so it is taken to be your own money.")
    recurring = note(
        "For {count:counted item}, the ledger shows a deal every so often, and the list expects "
        "the next."
    )

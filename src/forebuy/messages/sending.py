"""What there is to say of purchase orders, and of a workbook that is read back."""

from forebuy.messages.base import note, warning


class Sending:
    """The purchase orders."""

    no_buyer = warning(
        "The purchase orders do not say who is buying. Give {key[buyer.name]}, "
        "{key[buyer.address]} and {key[buyer.email]}."
    )
    no_supplier = warning(
        "Order {number} names no supplier, as none is known for {items:listed 5}. Fill one in "
        "before you send it."
    )
    no_price = warning(
        "No price is known for {items:listed 5}, so the purchase orders give none, and their "
        "totals leave {count:plural them it} out."
    )
    converted = warning(
        'The order to "{supplier}" is in {currency}, but the price of {items:listed 5} is not '
        "known in that. It is converted at your exchange rate, and may not be what they ask."
    )
    freight_left_out = warning(
        "{system}'s layout has no place for freight. After the import, add it to the "
        "{count:plural orders order} to {suppliers:listed 5}."
    )
    shop_as_text = warning(
        "Each shop's lines are an order of their own, which names the shop only as text. After "
        "the import, choose each order's place of delivery in {system}."
    )
    guarded = warning(
        "{names:listed 5} would be run as a formula by a spreadsheet, so the CSV has an apostrophe "
        "before {count:plural each it}. Take that off, or {system} will not know the name."
    )
    set_aside = note("Moved {count:counted file} of earlier orders to {folder}.")
    stale_copies = warning(
        "The folder still has {files:listed 5}, named after an order that has since changed or "
        "gone. Send only the new files."
    )


class ReadBack:
    """An edited workbook."""

    kept = note("{file} has {count:counted line} set by hand.")
    gave_way = warning(
        "To keep the budget, the list differs from {file} on {count:counted line} that you did not "
        "change: {lines:listed 10}. To order just what the workbook has, make the list with no "
        "budget."
    )
    other_day = warning(
        "The list differs from {file} on {count:counted line} that you did not change: "
        "{lines:listed 10}. That workbook is of another day. For its list, give "
        "{setting[date]:{day}}."
    )
    other_advice = warning(
        "The list differs from {file} on {count:counted line} that you did not change: "
        "{lines:listed 10}. For the workbook's list, give the exports, the settings and the budget "
        "that it was made from."
    )
    other_costs = warning(
        "The list has another unit cost than {file} on {count:counted line}: {lines:listed 10}. "
        "Only quantities are read back. Put a new cost in the stock sheet or in an offer."
    )
    other_total = warning("The list spends {spent:,.2f}, and the total in {file} is {shown:,.2f}.")
    undated = warning(
        "{file} has lost its notes, and with them its date. Check that it is current."
    )
    no_item = warning("{file} has a quantity with no item, which is left out: {lines:listed 10}.")
    emptied = warning(
        "{count:counted line} of {file} {count:plural are is} deleted or without a quantity, and "
        "so not ordered: {lines:listed 10}."
    )
    added_up = warning("{file} has several rows for {lines:listed 10}. They are added up.")
    other_sheet = warning(
        "In {file}, {lines:listed 10} {count:plural were was} changed on a sheet that the "
        "workbook's totals do not follow. The list has the changed {count:plural quantities "
        "quantity}."
    )

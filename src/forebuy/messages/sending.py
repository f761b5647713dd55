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

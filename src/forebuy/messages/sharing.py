"""What an order list says of how its lines shared money."""

from forebuy.messages.base import note, warning


class Sharing:
    """The budget, and suppliers' minimums."""

    near_best = note(
        "The list is too long to try every way of meeting its budget and its suppliers' terms. The "
        "best way would gain at most {most_lost:,.2f} more."
    )
    more_money = note(
        "The budget serves this week's needs first, and then the deals that return most. Another "
        "{spend:,.2f} for deals would earn {gain:,.2f} after holding, and its best part "
        "{rate:.1%} on the money."
    )
    hand_without_line = warning(
        "The {quantity:number 9} set by hand for {line} are not ordered, as the stock sheet has "
        "no such line."
    )
    hand_refused = warning(
        "The {quantity:number 9} set by hand for {line} are not used, as {cause}. The list has "
        "its own advice there. {remedy}"
    )
    raised_beside_failed = warning(
        "It was raised from {wanted:number 9} for the supplier's terms, but the order lacks "
        "{failed}, which failed. Put that right first: this line may need no raising."
    )
    waits_beside_failed = warning(
        "Its {wanted:number 9} wait for a larger order from the supplier, but the order lacks "
        "{failed}, which failed. Put that right first: this line may not need to wait."
    )

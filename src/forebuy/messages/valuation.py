"""What the valuation of a line had to change, or found."""

from forebuy.messages.base import warning


class LineAim:
    """Where a line cannot be ordered for as the settings ask."""

    cost_unknown = warning(
        "With no unit cost, its costs cannot be weighed against each other. It is ordered for a "
        "fill rate of {fill_rate:percent 0}."
    )
    shortage_free = warning(
        "As the settings have it, being short of it costs nothing. It is ordered for a fill rate "
        "of {fill_rate:percent 0}. Give it a selling price, or a higher {key[stock.shortage_cost]}."
    )
    terms_unused = warning(
        "With no unit cost, it is ordered as if the settings had no fixed cost, price break, free "
        "price or moving cost."
    )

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
    terms_need_a_cost = warning(
        "With no unit cost, it is ordered only until the next delivery. The settings' fixed cost, "
        "price breaks, limits, free price and moving cost play no part."
    )
    terms_need_days = warning(
        "As its stock expires, it is ordered only until the next delivery. The settings' fixed "
        "cost, price breaks, limits, free price and moving cost play no part. To weigh those, give "
        'a shelf life and {key[period]:"day"}.'
    )
    coarse_forecast = warning(
        "Its order lasts {days:counted day}, but its forecast is by the {period}, which makes the "
        'safety stock too large. Give {key[period]:"week"}.'
    )
    price_not_followed = warning(
        "Its order does not follow the suggested price. That takes our own forecast, a finite "
        "horizon, and a {key[period]} that is the sales' own."
    )


class BuyingAhead:
    """What a buyer should check before paying for stock that is not needed yet."""

    long_cover = warning(
        "With {units:number 6} bought ahead, stock lasts over half a year. If it may stop "
        "selling, give it a maximum stock, or set {key[stock.obsolescence]}."
    )


class InPeriods:
    """How a line differs once it is put in a scenario's periods."""

    open_orders_dated = warning(
        "An open order whose day is uncertain is planned for the middle of its likely days."
    )
    order_days_moved = warning(
        "It is planned with at most one order a {period}, and not on its supplier's own days. "
        'To use those, plan with {key[period]:"day"} and a finite horizon.'
    )
    expiry_left_out = warning(
        "Its goods are planned as if they kept, since their shelf life is not known or is too "
        "short for a plan by the {period}."
    )
    expiry_rounded = warning("Its shelf life and expiry dates are rounded down to whole {period}s.")
    demand_moved = warning(
        "Its forecast for each {period} is planned as if that {period} began on today's day."
    )
    breaks_left_out = warning(
        "Its quantity breaks change with the date, and a plan's cannot. Each period has the cost "
        "of the least order."
    )
    offers_left_out = warning(
        "Its plan has no offers beyond today's cost. Those take a finite horizon, and settings "
        "with no moving cost."
    )
    limit_left_out = warning("Its plan takes a deal to be for any quantity, and it has a limit.")
    deals_left_out = warning("Its plan counts on no deal that has not been offered.")
    differs = warning(
        "The order list has {quantity:number 6} for this line. It follows each day until the next "
        "delivery and keeps to the line's limits, where this plan works in whole {period}s and "
        "meets any target on average over its horizon."
    )

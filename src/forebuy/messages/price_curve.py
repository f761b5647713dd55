"""What a demand fit says of how sales answer the price."""

from forebuy.messages.base import note, warning

_INELASTIC = (
    "Demand is inelastic: 1% more on the price loses only {elasticity:number 2}% of demand. A "
    "higher price earns more, so the advice is simply the upper price bound ({bound:number})"
)
_SET_THE_BOUND = (
    ". Sales cannot show what rivals and customers would do in the long run: set the bound "
    "yourself."
)
_EFFECT = (
    "1% more on the price went with {effect:+z.2f}% in sales "
    "(95% interval {low:+z.2f}% to {high:+z.2f}%)"
)
_CHASING = (
    "If you raise prices when demand is high, customers mind the price more than this fit says."
)
_NOT_USED = "): it explains too little of your price moves, so it was not used."


class PriceCurve:
    """Warnings that matter only to someone who sets the price by the curve."""

    none = warning(
        "These sales give no demand curve. {why}. Purchases can still be planned at a fixed price, "
        'with {key[curve]:"fixed"}.'
    )
    inelastic = warning(_INELASTIC + _SET_THE_BOUND)
    inelastic_above_a_cost = warning(
        _INELASTIC + " at any cost above {cost:number 2}" + _SET_THE_BOUND
    )
    few_price_changes = warning(
        "The curve rests on {count} price change{count:plural}. Whatever else changed at the same "
        "time is counted as an effect of the price."
    )
    cost_above_prices = warning(
        "Today's cost ({cost:number}) is above the highest price that the sales support "
        "({price:number}). Check that both are for the same unit, and set the price bounds."
    )
    hidden_pass_through = warning(
        "Your price has moved so closely with the cost that the sales cannot show whether "
        "customers forgive a rise that the cost explains. The fit assumes not. If your rivals' "
        "prices follow the cost, they mind your own price moves more than it says: state the "
        "curve and its {key[pass_through]} yourself, or vary your margin for a while and fit again."
    )


class NoPriceCurve:
    """Why the sales support no curve. Each goes inside another message, and has no full stop."""

    no_prices = note(
        "No prices were found for the dates of the sales ({key[price_column]} names them)"
    )
    one_price = note("The price never changed from {price:number}, so its effect cannot be seen")
    few_prices = note("Prices cover {count:counted {period}}, and a curve needs {needed}")
    few_sales = note("There are sales in {count:counted {period}}, and a curve needs {needed}")
    collinear = note(
        "The price moved only along with the trend, the season, a control or the cost that is "
        "passed through, so its own effect cannot be told from theirs ({key[trend]:false} and "
        "{key[season]:false} rule those two out)"
    )
    slight = note(
        "The effect of the price is so slight that it cannot be told from zero: " + _EFFECT
    )
    too_steep = note(
        f"The slope is too steep to believe: {_EFFECT}. Most likely something else moved with the "
        "price"
    )
    wrong_sign = note(
        f"The slope has the wrong sign: {_EFFECT}. Most likely prices rose because demand was "
        "high, which says nothing of what a price change would do"
    )
    unclear = note("The effect of the price cannot be told from zero: " + _EFFECT)


class PriceSlope:
    """Why the curve was taken, and which price moves its slope comes from."""

    best_curve = note("The {curve} curve did best on held-out periods. {method}")
    usual_curve = note(
        "No other curve did clearly better than the {curve} one on held-out periods. {method}"
    )
    plain = note("This is a plain regression. " + _CHASING)
    no_moving_cost = note(
        "This is a plain regression, as no moving cost covers the same dates. " + _CHASING
    )
    exogenous = note(
        "Sales answered the price moves that the cost explains as they did the others, so there is "
        "no sign that your prices chase demand, and the slope comes from all of them."
    )
    instrumented = note(
        "The cost is the instrument (first-stage F {strength}): the slope comes only from price "
        "moves that the cost explains, so prices that chase demand do not bias it."
    )
    pass_through = note(
        "Customers minded price rises less when the cost rose too, as they do when rivals pass it "
        "on. So the cost is part of the curve and cannot also be its instrument: the slope comes "
        "from price moves that the cost does not explain. " + _CHASING
    )
    weak_anyway = note(
        "{method} The cost would be a weak instrument anyway (first-stage F = {strength:.1f})."
    )
    weak_instrument = warning(
        "The cost is a weak instrument (first-stage F = {strength:,.1f}, and {needed:g} is needed"
        + _NOT_USED
    )
    vague_instrument = warning(
        "The cost is a weak instrument (first-stage F {strength}, but it leaves the slope wide open"
        + _NOT_USED
    )

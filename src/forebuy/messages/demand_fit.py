"""What a demand fit says. `period` is the word for one period, such as "week"."""

from forebuy.messages.base import note, warning

_NO_ROWS = "There are no rows for {count:counted {period}}, the first being {first}. "
_AS_ZERO = (
    "They count as no sales, at the last price seen unless prices are given apart. If the records "
    "are missing, use {setting[empty_periods]:missing}."
)
_LEFT_OUT = "They are left out. If nothing was sold, use {setting[empty_periods]:zero}."


class DemandHistory:
    """From rows of sales to each period's demand."""

    no_quantity_column = note("There is no quantity column, so each row counts as one unit.")
    blank_quantities = note("Rows left out for want of a quantity: {count:,}.")
    returns = note(
        "Returns, taken off their period's quantity and kept out of its price: {count:,}."
    )
    every_row_twice = warning("Every row is there twice, and both were counted. Check the export.")
    copied_rows = warning(
        "Rows left out as exact copies of their date's only other row: {count:,}. If they are "
        "further sales, add them to those rows."
    )
    partial_periods = note("Left out because the rows cover only a part: {periods}.")
    gaps_taken_as_zero = warning(_NO_ROWS + _AS_ZERO)
    gaps_taken_as_missing = warning(
        "There is no sale in {count:counted {period}}, the first being {first}, which chance does "
        "not explain. They are left out, as sold out or not recorded. If nothing was wanted, use "
        "{setting[empty_periods]:zero}."
    )
    gaps_stated_as_zero = note(_NO_ROWS + _AS_ZERO)
    gaps_stated_as_missing = note(_NO_ROWS + _LEFT_OUT)
    outliers = warning(
        "Left out as likely mistakes: {count:counted {period}} with a {column} far from all the "
        "others, the first being {first} ({value:,.6g}). Check those rows."
    )
    troughs = warning(
        "Taken as no guide to demand: {count:counted {period}} with sales far below those around "
        "them, the first being {first} ({value:,.6g}). Was the item out of stock, or is the "
        "{period} not complete?"
    )
    mixed_prices = warning(
        "Prices within one {period} differ by about {spread:percent 0}. If the rows are for "
        "several items, choose one; if the prices are for whole orders, they are revenue and need "
        "a quantity beside them."
    )
    quantity_discounts = note(
        "Larger orders pay less, which is a discount and not an answer to the price. So the price "
        "is that of small orders. The average unit fetched {discount:percent} less."
    )
    shops_changed = warning(
        "Shops that opened: {opened:,}; that closed: {closed:,}; the latest in {latest}. Earlier "
        "sales are scaled to the {open_now:,} open now."
    )
    always_sold_out = warning(
        "The stock ran out in nearly every {period} with a sale, so the sales cannot show how "
        "much more was wanted. Demand may be higher than this fit says."
    )
    nothing_to_sell = note("Left out for want of stock to sell: {count:counted {period}}.")
    before_launch = note("Left out as before the item was on sale: {count:counted {period}}.")
    lost_sales = note(
        "The stock ran out in {count:counted {period}}, whose sales are a floor under demand. "
        "About {lost:percent 0} of all demand was lost that way, and the fit counts it."
    )
    unpriced = note("Left out for want of a price: {count:counted {period}}.")
    too_few_costs = note(
        "The costs cover {known:,} of the {count:counted {period}} of sales, which is too few to "
        "use."
    )
    some_costs = note(
        "The costs cover {known:,} of the {count:counted {period}} of sales, so what they add "
        "comes from those."
    )


class DemandForecast:
    """What the forecast rests on, and what it assumes about the time after the history."""

    control_lacks_sales = warning(
        "The control '{control}' was left out: there are too few sales to show what it does."
    )
    control_adds_nothing = warning(
        "The control '{control}' was left out: it never changes, or only along with the trend or "
        "another control."
    )
    few_sales = warning(
        "There are sales in only {with_sales:counted {period}} of {count:,}, so the forecast is "
        "rough. Check it against what you know of the item."
    )
    no_season = note("It takes {years:g} years of sales to fit a season, so the plan has none.")
    trend_may_be_season = warning(
        "It takes {years:g} years of sales to fit a season, so the plan has none, and what looks "
        "like a trend may be one."
    )
    moving_level = note(
        "The level of demand moves, so half of today's comes from the last "
        "{half_life:counted {period}}."
    )
    prior_from_shops = note("Slopes, season and noise lean on those of this item in other shops.")
    prior_from_items = note("The forecast leans a little on those of similar items.")
    blended_with_trees = note(
        "{weight:percent 0} of the near forecast is from one model of all the items' sales."
    )
    stated_noise = note("The plan uses the noise that you state, not the fitted one.")
    slope_has_faded = warning(
        "Sales answer the price less than half as strongly as they once did, so the fit starts "
        "with {first}."
    )
    old_sales = warning(
        "The fit ends with {last}, {gap:counted {period}} before the plan starts. Demand may have "
        "changed since."
    )
    sales_after_start = warning(
        "The sales run on to {last}, past the date of the plan, and the fit uses them all."
    )
    last_period_low = warning(
        "Sales in {last} are far below the fit. If that {period} is not complete, take it out."
    )
    endless_average = warning(
        "An endless horizon has one curve for all periods, so the plan takes an average {period} "
        "at today's level and does not follow the trend or the season. Give a finite horizon to "
        "follow them."
    )

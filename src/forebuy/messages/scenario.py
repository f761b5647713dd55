"""What a scenario says of its histories, of its quotes, and of dates that do not agree."""

from forebuy.messages.base import note, warning

_NOT_TODAY = (
    ", so this plan is for the {period} after them, from {date}, and not for today. Bring them up "
    "to date, or give the date ({key[now.date]})."
)
_TO_PLAN_FOR_TODAY = " To plan for today, take out {key[now.date]}."


class ScenarioHistory:
    """Which series were read, and what became of the scenario's own values."""

    costs = note('The costs are "{column}" in {file}.')
    costs_on_sheet = note('The costs are "{column}" in {file}, sheet "{sheet}".')
    prices = note('The prices are "{column}" in {file}.')
    sales_spread = note(
        "The sales are totals for each {own}. They were fitted so, and spread evenly over its "
        "{period}s, which are taken to vary independently. Sales by the {period} would show how "
        "much those really vary."
    )
    price_range_unused = warning(
        "The sales history gave no demand curve, so the {table[price]} range is set aside and the "
        "price is held where it last was."
    )


class PlanDate:
    """Where the day of a plan, `date`, and the dates of its files do not agree."""

    histories_ended = warning("The histories ended over a year ago" + _NOT_TODAY)
    histories_run_ahead = warning("The histories run past today" + _NOT_TODAY)
    histories_stale = warning(
        "The histories are stale: the costs end on {costs_end}, and the sales with {sales_end}. "
        "Bring them up to date, and make sure that {key[now.cost]} is today's cost."
    )
    before_costs_end = warning(
        "This plan is for {date}, but the costs run on to {last}, and the fit uses them all."
        + _TO_PLAN_FOR_TODAY
    )
    before_histories_end = warning(
        "This plan is for {date}, but the costs run on to {costs_end} and the sales to "
        "{sales_end}, and the fits use them all." + _TO_PLAN_FOR_TODAY
    )
    long_before_quotes = warning(
        "This plan is for {date}, but the nearest quote is {quote}." + _TO_PLAN_FOR_TODAY
    )


class ExpectedPath:
    """From forward quotes to an expected cost. `quote` names a delivery, such as "Mar 27"."""

    source = note("The quotes are {place}{file}{scaled}.")
    converted = note("Each quote is converted: {steps}. That is × {factor:number 6} in all.")
    own_cents = note(
        "The quotes are in {quoted}, taken as hundredths of {currency}. If they are another "
        "currency's, give {key[cost.exchange_rate]}."
    )
    rate_stays = note("The exchange rate is taken to stay. Fixing a quote does not fix that.")
    interpolated = note(
        "{count} {period}{count:plural} {count:plural have has} no quote, and "
        "{count:plural lie lies} on the line between the prices on either side."
    )
    flat_after_quotes = note("After the last quote, {quote}, the cost is expected to stay there.")
    rest_as_quoted = note("Shorter quotes come before {quote}. Its rest is {price:number}.")
    rest_keeps_average = note(
        "Shorter quotes come before {quote}. Its rest is {price:number}, which keeps its average."
    )
    overruled = note("Shorter quotes cover all of {quotes:listed}, and come first.")
    wide_basis = warning(
        "Your cost is {share:percent 0} away from the quotes. Check their unit and currency; "
        "{setting[scale]} converts them."
    )
    no_later_quote = warning(
        "No quote reaches past this {period}, so they say nothing of later costs."
    )
    replaces_forecast = warning(
        "The expected path says where the cost is going, so it replaces {keys}."
    )

"""Where the day of a plan and the dates of its files do not agree."""

from forebuy.messages.base import warning

_NOT_TODAY = (
    ", so this plan is for the {period} after them, from {date}, and not for today. Bring them up "
    "to date, or give the date ({key[now.date]})."
)
_TO_PLAN_FOR_TODAY = " To plan for today, take out {key[now.date]}."


class PlanDate:
    """`date` is the day of the plan."""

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

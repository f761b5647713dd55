"""What a cost fit says. `period` is the word for one period, such as "week"."""

from forebuy.messages.base import note, warning

_JUMP = "The cost jumps from {before:number} to {after:number} on {date}{others}"
_NO_MOVE = ". That is no move of the market, so it is taken out before fitting."


class CostHistory:
    """What a buyer should know about a cost history before trusting its fit."""

    spread = note(
        "The cost history has {spacing}. Each move is taken to have built up over the {period}s "
        "between. If the values are averages, a {period}'s move is understated."
    )
    period_guessed = warning("No period is set, so one period is {length}, as in the cost history.")
    unusable_cost = warning(
        "The cost of {cost:number} on {date} was left out: the cost models need values above 0."
    )
    unusable_costs = warning(
        "{count:,} zero or negative costs, the first {cost:number} on {date}, were left out: the "
        "cost models need values above 0."
    )
    last_cost_unusable = warning(
        "The last value was among those left out, so the last cost is an earlier one."
    )
    jump_left_out = warning(
        _JUMP + ", which looks like a change of unit or a typing slip. The fit leaves the jump out "
        "and takes the last value's unit as right. Correct the file."
    )
    jump_kept = warning(
        _JUMP + ". The fit takes that as a real move. If it is a change of unit or currency, "
        "convert the earlier values."
    )
    short = warning("The history has only {count} {period}s, so the fitted values are rough.")
    many_gaps = warning(
        "The history has no value in {missing:,} of its {count:,} {period}s. The fit allows for "
        "the gaps."
    )
    stale = warning(
        "The history is stale: it ends on {last}, {days:,} days ago. Bring it up to date, and make "
        "sure that {key[now.cost]} is today's cost."
    )
    ends_in_future = warning(
        "The history ends in the future, on {last}. Remove forecasts, and check the dates."
    )
    late_season = warning(
        "The season counts from the history's last date, {last}, so the advice is for that time "
        "of year. Add today's cost to the history to plan for today."
    )
    unclear_reversion = warning(
        "The history does not clearly show reversion, so buying ahead on it is a bet. "
        '{key[cost.model]:"auto"} would take a random walk.'
    )


class CostOffset:
    """Steady differences within a ledger, which are taken out of its costs."""

    by_supplier = note(
        'Against "{supplier}", the last supplier, there is a steady gap: {gaps}' + _NO_MOVE
    )
    at_a_break = note(
        "There is a steady gap by order size: from {size:number} on, {gap}" + _NO_MOVE
    )
    by_size = note(
        "There is a steady gap by order size: for twice as much, {gap} a unit" + _NO_MOVE
    )


class HistoryChoice:
    """Which rows and columns `fit` took."""

    cost_column = note('The costs are "{column}" in {file}.')
    only_item = warning('{file} has no item "{item}", so its "{taken}" was taken.')
    costs_in_sales_unused = warning("The costs in the sales were not used: {cause}.")

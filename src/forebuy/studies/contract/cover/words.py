"""The menu in a buyer's words. Cover buys certainty, so nothing here is called a saving."""

import math
from collections.abc import Sequence

from forebuy.messages.figures import (
    counted,
    error_money,
    known_money,
    money,
    number,
    percent,
    quantity,
)
from forebuy.model import Problem
from forebuy.model.problem import as_outcome, outcome_name
from forebuy.studies.contract.cover.menu import (
    ADVISED,
    CAUTIOUS,
    FULL_COVER,
    MENU_CAUTION,
    NO_COVER,
    Cover,
    Option,
)
from forebuy.studies.gain import ProfitGain
from forebuy.studies.subject import period_name
from forebuy.summary import Fact, Table

_MOST_DATES = 4


def facts(problem: Problem, cover: Cover, caution: float | None) -> list[Fact]:
    """How much the advised schedule fixes, or else the cautious one, and what comes of it."""
    option, none, name = featured(cover), cover.options[NO_COVER], outcome_name(problem)
    currency = problem.currency
    label = f"Fix, at a caution of {MENU_CAUTION if caution is None else caution:g}"
    if not option.quantities.any():
        return [Fact(label, "nothing")]
    amount = quantity(option.quantities.sum(), problem.unit, 6)
    lots = sum(month.lots or 0 for month in cover.months)
    value = money(sum(month.value for month in cover.months), problem.currency)
    share = f"{percent(option.share, 0)} of the need"
    price = ProfitGain(option.cost, option.error_estimate)
    found = [
        Fact(label, amount, f"{counted(lots, 'lot') + ', ' if lots else ''}for {value} ({share})"),
        Fact("Cover costs, on average", price.amount(currency), f"({price.doubt(currency)})"),
        *(
            Fact(what, shown(problem, option), f"({shown(problem, none)} with no cover)")
            for what, shown in (
                (f"Average {name} with that", _mean),
                (f"{name.capitalize()} in the worst 5% of futures", _worst),
            )
        ),
    ]
    now, planned = (quantity(each.spot_order, problem.unit) for each in (option, none))
    if now != planned:
        found.append(Fact("Buy now, with that", now, f"({planned} with no cover)"))
    return found


def featured(cover: Cover) -> Option:
    """The option that was searched for."""
    return cover.options.get(ADVISED) or cover.options[CAUTIOUS]


def paragraphs(problem: Problem, cover: Cover) -> list[str]:
    """What cover does for this firm, and what it does if sales fall short."""
    return [text for text in (_trade(problem, cover), _slump(problem, cover)) if text]


def menu_table(problem: Problem, cover: Cover) -> Table:
    """A row for each option."""
    name = outcome_name(problem)
    rows = [
        [
            option.name,
            percent(option.share, 0),
            _mean(problem, option),
            _worst(problem, option),
            ProfitGain(option.cost, option.error_estimate).amount(problem.currency)
            if option.quantities.any()
            else "",
        ]
        for option in cover.options.values()
    ]
    worst = max(option.worst_standard_error for option in cover.options.values())
    mean = max(option.error_estimate for option in cover.options.values())
    note = (
        f"The worst 5% is the mean of the worst futures among {cover.paths:,} that played no part "
        f"in choosing a schedule, to within {error_money(2 * worst, problem.currency)}. It leaves "
        "out a lasting change in demand and a supplier that fails to deliver. What cover costs is "
        "against a buyer who fixes nothing and orders as well as the plan, to within "
        f"{error_money(mean, problem.currency)}."
    )
    header = ["", "Need fixed", f"Average {name}", "Worst 5%", "Cover costs"]
    return Table("From no cover to full cover", header, rows, note)


def month_tables(problem: Problem, cover: Cover) -> list[Table]:
    """What to fix under each contract month, if anything."""
    if not (months := cover.months):
        return []

    def cash(amount: float) -> str:
        return money(amount, problem.currency)

    def arrives(periods: Sequence[int]) -> str:
        names = [period_name(problem, period) for period in periods]
        return ", ".join(names) if len(names) <= _MOST_DATES else f"{names[0]} to {names[-1]}"

    is_quoted = months[0].quote is not None
    lots, amount = sum(m.lots or 0 for m in months), sum(m.quantity for m in months)
    columns = {
        "Contract" if is_quoted else "Delivery": [*(m.contract for m in months), "In all"],
        "Quote": [*(number(m.quote, 5) for m in months if m.quote is not None), ""],
        "Lots": [*(str(m.lots) for m in months if m.lots), str(lots)],
        (problem.unit or "Units"): [*(number(m.quantity) for m in months), number(amount)],
        "Your price": [*(cash(m.unit_cost) for m in months), ""],
        "Sum": [*(cash(m.value) for m in months), cash(sum(m.value for m in months))],
        "To arrive": [*(arrives(m.periods) for m in months), ""],
    }
    columns = {name: cells for name, cells in columns.items() if len(cells) > len(months)}
    if all(arrives(month.periods) == month.contract for month in months):
        del columns["To arrive"]
    note = (
        "Each delivery is agreed now, in place of a later order. Your price is that order's quote "
        "in your own unit, with your gap. Between two quoted months it lies on the line between "
        "them, and stands under the later."
    )
    rows = list(zip(*columns.values(), strict=True))
    return [Table("What to fix", list(columns), rows, note if is_quoted else "")]


def _trade(problem: Problem, cover: Cover) -> str:
    option, none, full = featured(cover), cover.options[NO_COVER], cover.options[FULL_COVER]
    if cover.is_hedged_already:
        part = "partly " if option.worst > none.worst and option.share > 0.1 else ""
        return (
            f"You are {part}hedged already: when the cost moves by 1, your selling price follows "
            f"by {cover.pass_on:g}. Fixing the cost adds risk, because the price can then fall "
            f"while the cost cannot: full cover takes the {outcome_name(problem)} in the worst 5% "
            f"from {_worst(problem, none)} to {_worst(problem, full)}."
        )
    if not option.quantities.any():
        return "At this caution, fixing is not clearly worth its price."
    doubt = 2 * math.hypot(option.worst_standard_error, none.worst_standard_error)
    safer = known_money(abs(option.worst - none.worst), doubt, problem.currency)
    if option.worst < none.worst:
        return f"This schedule makes the worst 5% worse by {safer}."
    price = known_money(abs(option.cost), option.error_estimate, problem.currency)
    average = f"costs {price} on average"
    if abs(option.cost) <= option.error_estimate:
        average = "costs too little on average to be measured"
    elif option.cost < 0:
        average = (
            f"is {price} better on average, but only if the cost forecast and the terms are right"
        )
    beyond = " What exceeds the need is stored for later, or against high demand."
    return (
        f"Fixing buys certainty. It makes the worst 5% better by {safer} and "
        f"{average}. If the cost falls, you will pay more than the market."
        f"{beyond if option.share > 1.02 else ''}"
    )


def _slump(problem: Problem, cover: Cover) -> str:
    if (slump := cover.slump) is None or cover.is_hedged_already:
        return ""
    which = "full cover" if slump.option == FULL_COVER else f"the {slump.option.lower()} schedule"
    start = f"If demand runs {percent(slump.share, 0)} below the forecast throughout"
    if slump.surplus < 0.005 * cover.need.sum():
        return f"{start}, you still use all that {which} fixes, and buy less on top of it."
    surplus = quantity(float(f"{slump.surplus:.2g}"), problem.unit)
    side = "worse" if slump.loss > 0 else "better"
    return (
        f"{start}, you must still take what was fixed: {which} then ends with "
        f"{surplus} more in store than no cover, and does "
        f"{known_money(abs(slump.loss), slump.error_estimate, problem.currency)} {side} on average."
    )


def _mean(problem: Problem, option: Option) -> str:
    # Half of the error of a difference is this option's, which for no cover is the plan's own.
    error = option.error_estimate / 2
    return known_money(as_outcome(problem, option.mean), error, problem.currency)


def _worst(problem: Problem, option: Option) -> str:
    error = 2 * option.worst_standard_error + option.error_estimate / 2
    return known_money(as_outcome(problem, option.worst), error, problem.currency)

"""The menu in a buyer's words. Cover buys certainty, so nothing here is called a saving."""

from forebuy.messages.figures import money, percent, quantity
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
from forebuy.summary import Fact, Table


def facts(problem: Problem, cover: Cover, caution: float | None) -> list[Fact]:
    """How much the advised schedule fixes, or else the cautious one, and what comes of it."""
    option, none, name = featured(cover), cover.options[NO_COVER], outcome_name(problem)
    label = f"Fix, at a caution of {MENU_CAUTION if caution is None else caution:g}"
    if not option.quantities.any():
        return [Fact(label, "nothing")]
    amount = quantity(option.quantities.sum(), problem.unit)
    return [
        Fact(label, amount, f"({percent(option.share, 0)} of the need)"),
        *(
            Fact(what, _outcome(problem, own), f"({_outcome(problem, other)} with no cover)")
            for what, own, other in (
                (f"Average {name} with that", option.mean, none.mean),
                (f"{name.capitalize()} in the worst 5% of futures", option.worst, none.worst),
            )
        ),
    ]


def featured(cover: Cover) -> Option:
    """The option that was searched for."""
    return cover.options.get(ADVISED) or cover.options[CAUTIOUS]


def paragraphs(problem: Problem, cover: Cover) -> list[str]:
    """What cover does for this firm, and what it does if sales fall short."""
    return [text for text in (_trade(problem, cover), _slump(problem, cover)) if text]


def menu_table(problem: Problem, cover: Cover) -> Table:
    """A row for each option."""
    name, none = outcome_name(problem), cover.options[NO_COVER]
    rows = [
        [
            option.name,
            percent(option.share, 0),
            _outcome(problem, option.mean),
            _outcome(problem, option.worst),
            "" if option is none else _money(problem, none.mean - option.mean),
        ]
        for option in cover.options.values()
    ]
    error = max(option.worst_standard_error for option in cover.options.values())
    note = (
        f"The worst 5% is the mean of the worst futures among {cover.paths:,} that played no part "
        f"in choosing a schedule, to within {money(2 * error, problem.currency, 2)}. It leaves "
        "out a lasting change in demand and a supplier that fails to deliver."
    )
    if cover.sampling_error:
        within = money(cover.sampling_error, problem.currency, 2)
        note += f" The averages are simulated too, so what cover costs is known to within {within}."
    if CAUTIOUS in cover.options:
        note += " The cautious row is from a quick search; stating a caution gives a longer one."
    header = ["", "Need fixed", f"Average {name}", "Worst 5%", "Cover costs"]
    return Table("From no cover to full cover", header, rows, note)


def _trade(problem: Problem, cover: Cover) -> str:
    option, none, full = featured(cover), cover.options[NO_COVER], cover.options[FULL_COVER]
    if cover.is_hedged_already:
        part = "partly " if option.worst > none.worst and option.share > 0.1 else ""
        return (
            f"You are {part}hedged already: when the cost moves by 1, your selling price follows "
            f"by {cover.pass_on:g}. Fixing the cost adds risk, because the price can then fall "
            f"while the cost cannot: full cover takes the {outcome_name(problem)} in the worst 5% "
            f"from {_outcome(problem, none.worst)} to {_outcome(problem, full.worst)}."
        )
    if not option.quantities.any():
        return "At this caution, fixing is not clearly worth its price."
    safer, price = option.worst - none.worst, none.mean - option.mean
    if safer < 0:
        return f"This schedule makes the worst 5% worse by {_money(problem, -safer)}."
    average = f"costs {_money(problem, price)} on average"
    if abs(price) < cover.sampling_error:
        average = "costs too little on average to be measured"
    elif price < 0:
        average = (
            f"is {_money(problem, -price)} better on average, but only if the cost forecast and "
            "the terms are right"
        )
    beyond = " What exceeds the need is stored for later, or against high demand."
    return (
        f"Fixing buys certainty. It makes the worst 5% better by {_money(problem, safer)} and "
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
    side = "worse" if slump.loss > 0 else "better"
    return (
        f"{start}, you must still take what was fixed: {which} then ends with "
        f"{quantity(slump.surplus, problem.unit, 3)} more in store than no cover, and does "
        f"{_money(problem, abs(slump.loss))} {side} on average."
    )


def _money(problem: Problem, amount: float) -> str:
    return money(round(amount, 6), problem.currency, 3)


def _outcome(problem: Problem, profit: float) -> str:
    return money(as_outcome(problem, profit), problem.currency, 4)

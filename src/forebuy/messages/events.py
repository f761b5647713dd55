"""What is said of holidays, of days that stand out every year, and of the buyer's calendar."""

from forebuy.messages.base import note, warning


class Effects:
    """What moves one item's demand on certain days."""

    closed = note("Closed from {first} to {last}.")
    stated = note("From {first} to {last}, demand is {factor:number} times the usual, as stated.")
    in_one_shop = note(
        'From {first} to {last}, demand in "{shop}" is {factor:number} times the usual, as stated. '
        "That shop has {share:percent 0} of the sales."
    )
    learnt = note("For {event} ({first}), past sales show {factor:number} times the usual demand.")
    yearly = note("Sales stand out on {event} every year, at {factor:number} times the usual.")
    not_learnt = note("The sales have no past date of {event} ({first}), so it changes nothing.")


class Exposed:
    """What holidays and the calendar could not do for a history."""

    no_dates = warning("The sales have no dates, so holidays and events change nothing.")
    no_history = warning(
        "What holidays do is learnt from past sales. The demand is stated, so {key[holidays]} "
        "changes nothing."
    )
    too_coarse = note(
        "Totals by the {period} cannot show what a holiday does, so that is left to the season."
    )
    closed_periods = note("Left out as closed, or nearly so: {count:counted {period}}.")
    sold_when_closed = warning(
        "There are sales on {count:counted date} that the calendar has as closed, the first being "
        "{first}. They are left out. Check the calendar."
    )


_LEFT_OUT = "Left out of {file}: {count:counted row} "
_FIRST = ", the first being row {row}. "


class CalendarFile:
    """The rows of a buyer's calendar that change nothing."""

    no_rows = note("{file} lists no closures or events.")
    no_date = warning(_LEFT_OUT + "with no date that can be read" + _FIRST + "Correct it.")
    backwards = warning(
        _LEFT_OUT + "with the last day before the first" + _FIRST + "Correct the dates."
    )
    odd_factor = warning(
        _LEFT_OUT
        + "whose factor is no plain number from 0 to {most}"
        + _FIRST
        + "Write 1.5 for half as much again, and 0.8 for a fifth less."
    )
    empty = warning(_LEFT_OUT + "with neither an event nor a factor" + _FIRST + "Give one.")
    one_day = warning(
        "In {file}, a factor with no last day holds for one day only, as in row {row}. If it "
        "should last, give the last day."
    )
    copies = warning(_LEFT_OUT + "the same as another" + _FIRST + "Each counts once.")
    strays = warning(
        _LEFT_OUT + "whose {role} matches none in the exports" + _FIRST + "Check {names:listed 5}."
    )
    never_seen = warning(
        "These events of {file} have no factor, and no past dates within the sales, so they change "
        "nothing: {events:listed 5}. Give a factor, or add their past dates."
    )


class ListEffects:
    """The effects within the plans of a list's lines."""

    one_line = note("{line}: {message}")
    many_lines = note("{line}: {message} Lines with those dates: {count:,}.")
    later = note("The plans have {count:counted effect} more, on those dates or later.")
    in_replay = note(
        "The calendar's closures and events were known ahead, and each effect was learnt from "
        "earlier sales alone. A stated factor may be hindsight, so it counted only for days "
        "that had passed."
    )


class MarkedHolidays:
    """A column of the sales that marks holidays."""

    read = note(
        'The column "{column}" marks {count:counted holiday}, whose effects were learnt. Mark '
        "those to come in rows with no quantity."
    )
    too_many = note(
        'The column "{column}" marks {share:percent 0} of the days, which is too many for '
        "holidays. It was not used."
    )

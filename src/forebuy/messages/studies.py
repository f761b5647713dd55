"""What a comparison, a contract study, a sweep and a report warn of, and their small print."""

from forebuy.messages.base import note, warning


class CompareStrategy:
    no_figure = warning("{strategy} has no figure: {reason}")
    misses_tolerance = warning("{strategy} misses the tolerance; see its error.")
    misses_target = warning(
        "“{strategy}” cannot reach the service target, and its figure bears no cost for that."
    )
    beats_the_plan = warning(
        "“{strategy}” did {amount} better than the plan, whose advice is only near the best. "
        "Consider that simpler strategy."
    )
    static_escapes_steps = warning(
        "The static price earns more than the dynamic one, because it is not held to "
        "{key[price.step]} or {key[price.max_change]}."
    )
    static_escapes_range = warning(
        "The static price earns more than the dynamic one, because it is not held to the "
        "scenario's price range. A wider range would pay."
    )
    static_outside_range = warning(
        "The static price lies outside today's range of {low:g} to {high:g}."
    )


class ContractOffer:
    no_quotes = warning(
        "No prices are quoted or offered, so the expected costs stand in for them. Ask for real "
        "prices before you fix anything."
    )
    search_stopped = warning(
        "The search for the free schedule stopped early: a better one may exist."
    )
    overfills = warning(
        "The {schedule} schedule often overfills the store, first in period {period}. Its worth "
        "assumes that the excess is kept at the usual cost."
    )
    in_lots = note(
        "Deliveries are whole lots of {lot:quantity {unit} 6}, with a contract and without."
    )
    in_usual_orders = note(
        "Deliveries are multiples of {lot:quantity {unit} 6}, the plan's usual order."
    )
    not_in_lots = note(
        "The offer is not in your lots of {lot:quantity {unit} 6}, so no schedule is held to them. "
        "A part of each one's worth may come from that alone."
    )
    bears_terms = note("Each delivery bears the order fees and discounts of any other order.")


class SweepPoint:
    one_value_for_all = warning(
        "{key} has a value for each period; the sweep sets one value for all periods."
    )
    no_answer = warning("At {where}: there is no answer: {reason}")
    warns = warning("At {where}: {warning}")


class ReportPart:
    warns = warning("{warning} See “{title}”.")
    more_warnings = warning("Read the {count} more under “{title}” before you approve.")
    backtest_lost = warning(
        "Replayed on past costs, the advice clearly did worse than a simple habit."
    )

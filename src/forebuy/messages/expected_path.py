"""What is said of turning forward quotes into an expected cost."""

from forebuy.messages.base import note, warning


class ExpectedPath:
    """`quote` is the name of a delivery, such as "Mar 27"."""

    source = note("The quotes are {place}{file}{scaled}.")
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

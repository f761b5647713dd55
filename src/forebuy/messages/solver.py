"""What a policy says of its own accuracy."""

from forebuy.messages.base import warning


class SolverAccuracy:
    tolerance_missed = warning(
        "The solver could not reach the tolerance within its limits: the profit may be off by "
        "{error:number 2}, where {allowed:number 2} was asked for."
    )
    far_state = warning("Far from today's state: {message}")


class Assumptions:
    """Which of the paper's assumptions a curve or a noise from Python breaks."""

    flat = warning(
        "Demand does not fall between prices of {low:number} and {high:number}, and the paper "
        "assumes that it falls strictly. The highest of such prices is always the best."
    )
    not_concave = warning(
        "Revenue is not concave in demand between prices of {low:number} and {high:number}, "
        "against the paper's Assumption 1. The solver does not need that, but the best policy may "
        "not be a base stock with a list price, and the price may jump."
    )
    kinked = warning(
        "Revenue has a kink near a price of {price:number}, against the paper's Assumption 1. The "
        "price may stay there over a range of costs."
    )
    negative = warning(
        "At a price of {price:number}, demand is below 0 with a chance of {chance:percent}. The "
        "paper assumes that it never is. Such a period returns units to the stock."
    )

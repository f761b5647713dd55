"""What a policy says of its own accuracy."""

from forebuy.messages.base import warning


class SolverAccuracy:
    tolerance_missed = warning(
        "The solver could not reach the tolerance within its limits: the profit may be off by "
        "{error:number 2}, where {allowed:number 2} was asked for."
    )
    far_state = warning("Far from today's state: {message}")

"""Whether a problem's result is told as a profit or as a cost."""

from forebuy.model.problem import Problem


def outcome_name(problem: Problem) -> str:
    """What a person is told about: the "cost" if nothing is sold, else the "profit"."""
    return "cost" if problem.price is None else "profit"


def as_outcome(problem: Problem, profit: float) -> float:
    """A profit, or a difference of profits, as the figure that `outcome_name` names."""
    return 0.0 - profit if problem.price is None else profit


def outcome_label(problem: Problem) -> str:
    """The heading of the solver's figure, such as "Expected profit" or "Average cost"."""
    return f"{'Average' if problem.maximises_average else 'Expected'} {outcome_name(problem)}"

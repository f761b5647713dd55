"""The solver: a problem in, its best policy out. Start reading at `recursion`."""

from __future__ import annotations

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver.accuracy.refinement import refine, repeat
from forebuy.solver.kernels.jit import can_keep_kernels, on_compile
from forebuy.solver.policy.exact import ExactAnswers
from forebuy.solver.policy.policy import Decision, Policy
from forebuy.solver.stages.timing import position_suffices
from forebuy.tolerance import DEFAULT_TOLERANCE, check_tolerance

__all__ = ["Decision", "Policy", "can_keep_kernels", "on_compile", "solve", "solve_like"]


def solve(problem: Problem, tolerance: float = DEFAULT_TOLERANCE) -> Policy:
    """The best policy for `problem`.

    `tolerance` is the error allowed in the expected profit, as a share of that profit or of one
    period's turnover, whichever is larger.
    """
    if not isinstance(problem, Problem):
        remedy = "Give a Problem: build one, or read a scenario file with forebuy.load."
        raise InputError(f"a {type(problem).__name__} cannot be solved", remedy, "problem")
    check_tolerance(tolerance)
    if problem.stock.target or not position_suffices(problem):
        raise InputError(
            "this mix of lead times or service target is not solved yet", "", "problem"
        )
    solution = refine(problem.with_lasting_errors(), tolerance)
    return Policy(problem, ExactAnswers(solution, tolerance), tolerance)


def solve_like(policy: Policy, problem: Problem) -> Policy:
    """One pass over a slightly different `problem` on the grids of `policy`, for searches.

    The error estimate is that of `policy`, so confirm a search's result with `solve`.
    """
    solution = repeat(policy._answers.solution, problem.with_lasting_errors())
    return Policy(problem, ExactAnswers(solution, policy.tolerance), policy.tolerance)

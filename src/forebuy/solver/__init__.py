"""The solver: a problem in, its best policy out. Start reading at `exact/recursion.py`."""

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver.answers import PolicyAnswers
from forebuy.solver.exact.accuracy.refinement import SKETCH, refine
from forebuy.solver.exact.policy import ExactPolicy
from forebuy.solver.exact.stages.menu import is_searched
from forebuy.solver.exact.stages.timing import position_suffices
from forebuy.solver.heuristic.policy import HeuristicPolicy
from forebuy.solver.kernels.jit import can_keep_kernels, on_compile
from forebuy.solver.kernels.second_core import compiling_on_two_cores, prepare_price_step
from forebuy.solver.policy.policy import Decision, Policy
from forebuy.solver.policy.target import meet_target, search, with_shortage_cost
from forebuy.tolerance import DEFAULT_TOLERANCE, check_tolerance

__all__ = [
    "Decision",
    "Policy",
    "can_keep_kernels",
    "compiling_on_two_cores",
    "on_compile",
    "sketch",
    "solve",
    "solve_like",
    "with_shortage_cost",
]


def solve(problem: Problem, tolerance: float = DEFAULT_TOLERANCE) -> Policy:
    """The best policy for `problem`.

    `tolerance` is the error allowed in the expected profit, as a share of that profit or of one
    period's turnover, whichever is larger. Where open orders cannot be summed up in one number,
    the policy is heuristic and not `optimal`, and its profit is simulated.
    """
    if not isinstance(problem, Problem):
        remedy = "Give a Problem: build one, or read a scenario file with forebuy.load."
        raise InputError(f"a {type(problem).__name__} cannot be solved", remedy, "problem")
    check_tolerance(tolerance)
    return _solve(problem, tolerance)


def sketch(problem: Problem) -> Policy:
    """A policy from one coarse pass, for searches and replays. Its profit is not for showing."""
    return _solve(problem, SKETCH)


def _solve(problem: Problem, tolerance: float) -> Policy:
    def answers(solved: Problem) -> PolicyAnswers:
        if position_suffices(solved):
            return ExactPolicy(refine(solved, tolerance), tolerance)
        return HeuristicPolicy.solve(solved, tolerance)

    prepare_price_step(is_searched(problem))
    if problem.stock.target is None:
        return Policy(problem, answers(problem.with_lasting_errors()), tolerance)
    found = meet_target(problem.with_lasting_errors(), answers)
    return Policy(problem, found.answers, tolerance, found.shortage_cost)


def solve_like(policy: Policy, problem: Problem, own_grids: bool = False) -> Policy:
    """A quick solve of a slightly different `problem`, for searches and replays.

    It takes over the corrections of a heuristic `policy`, and starts from its shortage cost. Unless
    it has its `own_grids`, it is one pass with the error estimate of `policy`: confirm a search's
    result with `solve`.
    """
    solved, target, old = problem.with_lasting_errors(), problem.stock.target, policy._answers
    is_alike = (not target) == (not policy.problem.stock.target)
    if position_suffices(solved) != policy.optimal or not is_alike:
        return _solve(problem, policy.tolerance)
    if target is None:
        return Policy(problem, old.repeat(solved, own_grids), policy.tolerance)
    start = old.repeat(with_shortage_cost(solved, policy.shortage_cost), own_grids)
    found = search(solved, start, policy.shortage_cost, target[1])
    return Policy(problem, found.answers, policy.tolerance, found.shortage_cost)

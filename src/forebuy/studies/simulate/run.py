"""Roll each policy out on common random numbers, and keep what each earned."""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.evaluate.draws import draw_long_run_cost
from forebuy.evaluate.rollout import DecisionRule, Step, follow
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import walk
from forebuy.messages import Message
from forebuy.messages.rollouts import MonteCarlo
from forebuy.model import Array, Problem
from forebuy.model.problem import as_outcome
from forebuy.model.timing import MAX_HORIZON
from forebuy.scenario import Scenario
from forebuy.solver import Policy, solve
from forebuy.studies.simulate.players import OWN_NAME, Player, Rivals, named_rivals, player_for
from forebuy.studies.simulate.result import PolicyOutcome, Simulation
from forebuy.studies.subject import checked_count, unpack
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE

MAX_PATHS = 1_000_000
MAX_PATH_PERIODS = 1_000_000_000
ENDLESS_PERIODS = 260
_FADED = 1e-4
_FEW_PATHS = 200
_SURPRISING_ERRORS = 4.5
_VALUED_COSTS = 256


class _Futures(NamedTuple):
    """The draws that every player meets."""

    paths: int
    periods: int
    seed: int
    errors_last: bool = True

    def walk(
        self, problem: Problem, choose: DecisionRule, start: State | None = None
    ) -> Iterator[Step]:
        paths, periods, seed, errors_last = self
        return walk(problem, choose, paths, periods, seed, start, errors_last=errors_last)


def simulate(
    subject: Scenario | Problem | Policy,
    against: Rivals = (),
    *,
    paths: int = 10_000,
    seed: int = 0,
    periods: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate the best policy, and those in `against`, on the same draws.

    `against` lists policies, or maps names to them. Each is a strategy's name, the best policy
    of another scenario or problem, a `Policy`, or a function of (inventory, cost, period) that
    returns (spot_order, forward_order, price); it also gets `on_order`, `last_price` and `by_age`
    if it names them. `periods` is for endless horizons.
    """
    problem, warnings = unpack(subject.problem if isinstance(subject, Policy) else subject)
    paths = checked_count(paths, "paths", 2, MAX_PATHS)
    seed = checked_count(seed, "seed", 0, 2**64)
    periods = played_periods(problem, periods)
    if paths * periods > MAX_PATH_PERIODS:
        cause = f"{paths:,} paths of {periods:,} periods pass the limit of {MAX_PATH_PERIODS:,}"
        raise InputError(cause, f"Give at most {MAX_PATH_PERIODS // periods:,}.", "paths")
    rivals = named_rivals(against)
    own = subject if isinstance(subject, Policy) else solve(problem, tolerance)
    players = [Player(OWN_NAME, follow(own), own)]
    players += [player_for(name, rival, own) for name, rival in rivals.items()]
    return _simulation(players, _Futures(paths, periods, seed), warnings, progress)


def played_profits(policy: Policy, host: Policy, paths: int, seed: int) -> Array:
    """Each path's profit with `policy` in the world of `host`, which values what is left.

    That is the solver's world, where errors do not last, so these can be added to its figures.
    """
    futures = _Futures(paths, played_periods(host.problem), seed, errors_last=False)
    return _play(Player("", follow(policy)), host, futures, lambda: None).profits


def _simulation(
    players: list[Player],
    futures: _Futures,
    warnings: tuple[Message, ...],
    progress: Progress | None,
) -> Simulation:
    own = players[0].policy
    assert own is not None
    problem, (paths, periods, seed, _) = own.problem, futures
    done, walks = count(1), len(players) * (2 if problem.maximises_average else 1)

    def tick() -> None:
        if progress:
            progress(next(done), walks * periods)

    outcomes = {p.name: _play(p, own, futures, tick) for p in players}
    warnings += own.warnings
    for player in players:
        warnings += _disagreement(player, outcomes[player.name])
    if paths < _FEW_PATHS:
        warnings += (MonteCarlo.few_paths(paths=paths),)
    return Simulation(problem, own, paths, periods, seed, outcomes, warnings)


def played_periods(problem: Problem, wanted: int | None = None) -> int:
    """The horizon, or how much of an endless one is played."""
    if problem.periods is not None:
        if wanted not in (None, problem.periods):
            cause = f"the scenario has a horizon of its own ({problem.periods})"
            raise InputError(cause, "Leave this out, or change the horizon.", "periods")
        return problem.periods
    if wanted is not None:
        return checked_count(wanted, "periods", 1, MAX_HORIZON)
    if problem.maximises_average:
        return ENDLESS_PERIODS
    return min(math.ceil(math.log(_FADED) / math.log(problem.discount_factor)), ENDLESS_PERIODS)


def _play(
    player: Player, own: Policy, futures: _Futures, tick: Callable[[], None]
) -> PolicyOutcome:
    problem, solved, periods = own.problem, player.policy or own, futures.periods
    profits, rows, service = np.zeros(futures.paths), [], []
    for step in futures.walk(problem, player.choose):
        profits += problem.discount_factor**step.period * step.accounts.profit
        wanted = np.maximum(step.demand, 0.0).sum()
        service.append((step.accounts.served.sum(), wanted, 1 - step.is_short.mean()))
        rows.append(_describe(step))
        tick()
    last = step.next_state
    if problem.maximises_average:
        profits = _long_run_averages(player.choose, solved, futures, tick)
    elif problem.periods:
        profits += problem.discount_factor**periods * step.end_value(problem)
    else:
        profits += problem.discount_factor**periods * _worth_of_rest(solved, last)
    expected = player.policy.expected_profit if player.policy else math.nan
    overall, in_reach = _service(service), _service(service[problem.quickest_lead_time :])
    return PolicyOutcome(profits, overall[0], pd.DataFrame(rows), expected, overall[1], *in_reach)


def _service(by_period: list[tuple[float, float, float]]) -> tuple[float, float]:
    """The fill rate and the service level, from what was served, wanted and not short."""
    if not by_period:
        return math.nan, math.nan
    served, wanted, never_short = np.mean(by_period, axis=0).tolist()
    return served / wanted if wanted else math.nan, never_short


def _describe(step: Step) -> dict[str, float]:
    row: dict[str, float] = {"period": step.period}
    series = {"cost": step.cost, "stock": step.accounts.closing_stock, **step.choice._asdict()}
    edge = int(0.05 * len(step.cost))
    for name, values in series.items():
        ordered = np.sort(values)
        row[name] = float(values.mean())
        row[f"{name}_low"], row[f"{name}_high"] = float(ordered[edge]), float(ordered[-1 - edge])
    means = {"demand": step.demand, "profit": step.accounts.profit, "waste": step.accounts.waste}
    return row | {name: float(values.mean()) for name, values in means.items()}


def _disagreement(player: Player, outcome: PolicyOutcome) -> tuple[Message, ...]:
    policy = player.policy
    if policy is None or len(outcome.profits) < _FEW_PATHS:
        return ()
    slack = _SURPRISING_ERRORS * outcome.standard_error + policy.error_estimate
    if abs(outcome.mean - policy.expected_profit) <= slack + policy.allowed_error:
        return ()
    problem = policy.problem
    simulated, solved = (
        as_outcome(problem, each) for each in (outcome.mean, policy.expected_profit)
    )
    figures = {"simulated": simulated, "solved": solved, "currency": problem.currency}
    lasts = problem.demand.correlation > 0
    message = MonteCarlo.errors_last if lasts else MonteCarlo.disagrees_with_solver
    return (message(policy=player.name, **figures),)


def _long_run_averages(
    choose: DecisionRule, policy: Policy, futures: _Futures, tick: Callable[[], None]
) -> Array:
    """Each path's average profit from a stationary cost, plus the change in relative value."""
    problem, (paths, periods, seed, _) = policy.problem, futures
    costs = draw_long_run_cost(problem, paths, [seed])
    start = State.today(problem).repeated(paths)._replace(cost=costs)
    total: Array = -_worth_of_rest(policy, start)
    for step in futures.walk(problem, choose, start):
        total += step.accounts.profit
        tick()
    total += _worth_of_rest(policy, step.next_state)
    return total / periods


def _worth_of_rest(policy: Policy, state: State) -> Array:
    """Each path's relative value. Many distinct costs are slow, so those are interpolated."""

    def at(costs: Array) -> Array:
        known = state.history_for(policy)
        return np.asarray(policy.relative_value(state.inventory, costs, **known))

    distinct = np.unique(state.cost)
    if len(distinct) <= 2 * _VALUED_COSTS:
        return at(state.cost)
    # Half the nodes split the paths evenly and half the range, so no gap is wide or crowded.
    low, high = distinct[distinct > 0][0], distinct[-1]
    evenly = np.quantile(distinct, np.linspace(0, 1, _VALUED_COSTS))
    nodes = np.union1d(evenly, np.geomspace(low, high, _VALUED_COSTS)[1:-1])
    above = np.maximum(np.searchsorted(nodes, state.cost), 1)
    ends = nodes[[above - 1, above]]
    values = at(ends)
    share = (state.cost - ends[0]) / (ends[1] - ends[0])
    return np.asarray(values[0] + share * (values[1] - values[0]))

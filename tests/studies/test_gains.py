"""Where there is nothing to gain, every gain is zero within its stated error."""

import itertools

import numpy as np
import pytest
from nothing_to_gain import nothing_to_gain

import forebuy
from forebuy.messages.figures import error_money, known_money
from forebuy.studies.contract.cover import search
from forebuy.studies.gain import Contest

CASES = [(0, False), (2, False), (3, True)]
GAINS = {
    "timing": lambda found: found.value_of_timing(),
    "pricing": lambda found: found.value_of_dynamic_pricing(),
    "channel": lambda found: found.value_of_dual_sourcing("spot"),
    "breaks": lambda found: found.value_of_timing(),
}


@pytest.fixture
def short_search(monkeypatch):
    monkeypatch.setattr(search, "_MOST_LOT_TRIALS", 6)
    monkeypatch.setattr(search, "_PATHS", 500)
    monkeypatch.setattr(search, "_RPROP_STEPS", 2)
    monkeypatch.setattr(search, "_FLAT_TRIALS", 1)
    monkeypatch.setattr(search, "_COMPASS_PERIODS", 0)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "near_best"), CASES)
@pytest.mark.parametrize("kind", GAINS)
def test_a_freedom_that_is_worth_nothing_gains_nothing(kind, seed, near_best):
    problem = nothing_to_gain(kind, seed, near_best)
    found = forebuy.compare(problem, tolerance=1e-3)
    for gain in (GAINS[kind](found), found.routine.gain):
        assert abs(gain.value) <= gain.error_estimate < 0.01 * found.strategies[0].profit
    assert found.headline.value == "nothing clear"
    assert not found.warnings


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "near_best"), CASES[1:])
@pytest.mark.parametrize("kind", ["cover", "cover with a fee"])
def test_cover_at_the_expected_cost_gains_nothing(kind, seed, near_best, short_search):
    problem = nothing_to_gain(kind, seed, near_best)
    found = forebuy.contract(problem, caution=0.3, tolerance=1e-3)
    assert found.cover.need.any()
    for option in found.cover.options.values():
        # Played afresh, because the study itself never claims a gain here.
        signed = found._offer.with_deliveries(option.quantities)
        run = forebuy.simulate(forebuy.solve(problem, 1e-3), {"it": signed}, paths=2000, seed=9)
        assert run.difference("it")[1] <= option.error_estimate
        assert 0 <= option.cost <= option.error_estimate - run.difference("it")[1]


@pytest.mark.slow
def test_a_real_gain_of_a_near_best_plan_is_found_again_on_other_draws():
    rising = nothing_to_gain("timing", 0, True).with_values({"cost.expected": [4.4, 4.7]})
    gain = forebuy.compare(rising, tolerance=1e-3).value_of_timing()
    blind = rising.with_values({"cost.expected": None})
    _, low, high = forebuy.simulate(rising, {"it": blind}, seed=7).difference("forebuy", "it")
    assert gain.value > 5 * gain.error_estimate
    assert low - gain.error_estimate <= gain.value <= high + gain.error_estimate


@pytest.mark.slow
def test_a_misled_rival_loses_for_ever_if_the_horizon_is_endless():
    """Never ordering ahead pays 12 a period, against 12 every second period and 5 to hold."""
    tables = {
        "horizon": "endless",
        "discount": 0.998,
        "cost": {"model": "constant", "level": 4},
        "demand": {"curve": "fixed", "mean": 10},
        "stock": {"holding_cost": 0.5, "shortage_cost": 50},
    }
    own = forebuy.solve(forebuy.Problem(**tables, spot={"fixed_cost": 12}), 1e-5)
    contest = Contest(own)
    earned = contest.earned(contest.solve(forebuy.Problem(**tables)), is_misled=True)
    assert earned.profit == pytest.approx(-52 / 0.002, abs=10)


def in_lots(seed, **changes):
    rng = np.random.default_rng(seed)
    problem = nothing_to_gain("timing", seed, False, horizon=4)
    lot = round(problem.demand.mean * rng.uniform(0.8, 1.6))
    changes |= {"spot.lot_size": lot, "cost.expected": None, "stock.fill_rate": None}
    return problem.with_values(changes | {"stock.shortage_cost": 3}), lot, rng.uniform(3.5, 4.3, 4)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "by_steps"), [(0, False), (1, True)])
def test_the_best_lots_are_those_of_an_exhaustive_search(seed, by_steps, monkeypatch):
    if by_steps:
        monkeypatch.setattr("forebuy.studies.contract.lots._every_schedule", lambda *_: [])
    problem, lot, prices = in_lots(seed)
    found = forebuy.contract(problem, unit_cost=prices).best_free

    def profit(counts):
        signed = problem.replace(contract={"quantity": lot * np.array(counts), "unit_cost": prices})
        return forebuy.solve(signed).expected_profit

    every = [counts for counts in itertools.product(range(5), repeat=4) if sum(counts) <= 4]
    assert not (found.quantities % lot).any()
    assert found.profit == pytest.approx(max(map(profit, every)), abs=found.error_estimate)


@pytest.mark.slow
def test_the_cautious_lots_are_those_of_an_exhaustive_search():
    problem, lot, _ = in_lots(4, horizon=3, **{"cost.volatility": 0.2})
    found = forebuy.contract(problem, unit_cost=4.1, caution=0.5, tolerance=1e-3).best_free

    def score(counts):
        signed = problem.replace(contract={"quantity": lot * np.array(counts), "unit_cost": 4.1})
        outcome = forebuy.simulate(signed, paths=20_000, seed=11, tolerance=1e-3).outcome
        return (outcome.mean + outcome.worst_5_percent) / 2

    every = [counts for counts in itertools.product(range(3), repeat=3) if sum(counts) <= 3]
    assert found.quantities.any()
    assert tuple(found.quantities / lot) == max(every, key=score)


@pytest.mark.parametrize(
    ("amount", "error", "shown", "doubt"),
    [
        (4827, 1218, "$4,800", "$1,300"),
        (-1_531_667, 3100, "-$1,532,000", "$4,000"),
        (2526.237, 0.05, "$2,526.24", "$0.05"),
        (2526.237, 0.6, "$2,526.20", "$0.60"),
        (0.01437, 0.008, "$0.014", "$0.008"),
        (-3, 2000, "$0", "$2,000"),
        (15, 0, "$15.00", "$0"),
    ],
)
def test_an_amount_is_rounded_to_what_is_known(amount, error, shown, doubt):
    assert (known_money(amount, error, "$"), error_money(error, "$")) == (shown, doubt)

"""Theorems 3 to 8: how the best policy answers the cost, its trend and the pre-order price."""

from collections import defaultdict

import numpy as np
import pytest
from scipy import optimize, stats
from verification.paper_worlds import (
    PERIODS,
    QUANTITY_SLACK,
    SEEDS,
    STOCKS,
    TOLERANCE,
    VALUE_SLACK,
    WORTH_SLACK,
    Tally,
    World,
    random_tables,
    world,
)

from forebuy import Problem, solve

pytestmark = pytest.mark.slow


def assert_ordered(pairs, names, enough):
    """Each name is no larger in the first of a pair, and clearly smaller in `enough` pairs."""
    tallies = {name: Tally(WORTH_SLACK if name == "worth" else QUANTITY_SLACK) for name in names}
    for low, high in pairs:
        for name, tally in tallies.items():
            tally.ordered(getattr(low, name), getattr(high, name))
    assert {name: t.strict for name, t in tallies.items() if t.strict < enough} == {}


def swapped(pairs):
    return [(second, first) for first, second in pairs]


def both_use_spot(pairs):
    return [pair for pair in pairs if all(view.uses_spot for view in pair)]


def rising_costs(**changes):
    return [pair for seed in SEEDS for pair in world(seed, **changes).rising_costs()]


def concave_process(seed):
    """The paper's two processes, in which the next cost is concave in this one."""
    tables, random = random_tables(seed), np.random.default_rng(seed)
    process = {"volatility": random.uniform(0.08, 0.15), "drift": -np.log(tables["discount"])}
    process["model"] = "mean-reverting" if seed % 2 else "random-walk"
    if seed % 2:
        process |= {"reversion": random.uniform(0.1, 0.6), "long_run": 4.0}
    return Problem(**tables | {"cost": process})


def values_by_cost(policy, period):
    return policy.value(STOCKS[::8, None], np.linspace(3.4, 4.6, 5), period)


def test_theorem_3a_the_value_is_convex_and_decreasing_in_the_cost():
    falls, bends = Tally(VALUE_SLACK * 4), Tally(VALUE_SLACK * 4)
    for seed in range(8):
        policy = solve(concave_process(seed), TOLERANCE)
        for period in range(PERIODS):
            steps = np.diff(values_by_cost(policy, period))
            falls.ordered(steps, 0)
            bends.ordered(steps[:, :-1], steps[:, 1:])
    assert min(falls.strict, bends.strict) >= 20


def walk_with_spread(spreads):
    """c' = c ± 0.4 or c, the jumps having the chance `spreads[t]` in period t."""
    levels = [4 + 0.4 * np.arange(-2 - t, 3 + t) for t in range(PERIODS)]
    transition = [
        sum(
            chance * np.eye(len(now), len(now) + 2, shift)
            for shift, chance in enumerate((spread / 2, 1 - spread, spread / 2))
        )
        for now, spread in zip(levels[:-1], spreads, strict=True)
    ]
    return {"model": "chain", "levels": levels, "transition": [*transition, np.eye(11)]}


def test_theorem_3b_a_wider_spread_in_one_period_earns_more():
    gains = Tally(VALUE_SLACK)
    for seed in range(12):
        spreads = np.random.default_rng(seed).uniform(0.1, 0.5, PERIODS - 1)
        wider = spreads + 0.5 * (np.arange(PERIODS - 1) == seed % 3)
        calm, volatile = (
            solve(Problem(**random_tables(seed) | {"cost": walk_with_spread(each)}), TOLERANCE)
            for each in (spreads, wider)
        )
        for period in range(PERIODS):
            costs = calm.problem.cost.levels_in(period)
            gains.ordered(*(p.value(STOCKS[::8, None], costs, period) for p in (calm, volatile)))
    assert gains.strict >= 15


def test_theorem_3b_more_volatility_earns_more_in_the_papers_two_processes():
    gains = Tally(VALUE_SLACK * 4)
    for seed in range(4):
        calm = concave_process(seed)
        volatile = calm.with_values({"cost.volatility": calm.cost.volatility + 0.05})
        gains.ordered(*(values_by_cost(solve(each, TOLERANCE), 0) for each in (calm, volatile)))
    assert gains.strict == 4


def best_demand(problem, unit_cost):
    best = optimize.minimize_scalar(
        lambda price: (unit_cost - price) * problem.demand.mean_at(price), bounds=(6, 11)
    )
    return float(problem.demand.mean_at(best.x))


def test_theorem_4a_the_list_price_looks_only_at_todays_cost():
    cases = [(world(seed), view) for seed in SEEDS for view in world(seed).views if view.uses_spot]
    assert len(cases) > 100
    for case, view in cases:
        expected = best_demand(case.problem, view.cost)
        assert view.base_demand == pytest.approx(expected, abs=QUANTITY_SLACK)


def test_theorem_4b_stock_is_worth_more_at_a_higher_cost():
    assert_ordered(rising_costs(), ["worth"], 100)


def test_theorem_4c_a_higher_cost_raises_the_price():
    assert_ordered(swapped(rising_costs()), ["demand"], 100)
    assert_ordered(swapped(both_use_spot(rising_costs())), ["base_demand"], 50)


def test_theorem_5a_with_both_channels_safety_stock_is_a_newsvendors():
    held = 0
    for case in map(world, SEEDS):
        noise = case.problem.demand.noise
        half = noise.sd * 3**0.5
        is_normal = noise.distribution == "normal"
        scatter = stats.norm(0, noise.sd) if is_normal else stats.uniform(-half, 2 * half)
        for view in (view for view in case.views if view.uses_both):
            held += 1
            underage = case.shortage - (1 - case.cost_ratio) * view.cost
            expected = scatter.ppf(underage / (case.shortage + case.holding))
            assert view.base_safety == pytest.approx(expected, abs=QUANTITY_SLACK)
    assert held > 40


def test_theorem_5b_with_cheap_pre_orders_a_higher_cost_lowers_the_stock():
    cases = [case for case in map(world, SEEDS) if case.cost_ratio <= 1]
    pairs = [(high, low) for case in cases for low, high in case.rising_costs() if low.uses_both]
    assert_ordered(pairs, ["base_safety", "order_up_to", "stocked"], 15)


def test_theorem_5c_with_dear_pre_orders_a_higher_cost_raises_the_safety_stock():
    cases = [world(seed, growth=1.3, cost_ratio=1.1) for seed in SEEDS[:6]]
    pairs = [(low, high) for case in cases for low, high in case.rising_costs() if high.uses_both]
    assert_ordered(pairs, ["base_safety"], 5)


def slowing_worlds():
    """A cost ratio of 1, and an expected rise that is smaller at a higher cost."""
    cases = [world(seed, cost_ratio=1.0) for seed in SEEDS[:8]]
    return [
        case
        for case in cases
        if all(b.next_cost - b.cost <= a.next_cost - a.cost for a, b in case.rising_costs())
    ]


def slowing_pairs():
    return [(high, low) for case in slowing_worlds() for low, high in case.rising_costs()]


def test_theorem_6a_the_worth_of_stock_rises_by_less_than_the_cost():
    margins = Tally(WORTH_SLACK)
    for high, low in slowing_pairs():
        margins.ordered(high.worth - high.cost, low.worth - low.cost)
    assert margins.strict > 100


def test_theorem_6b_a_higher_cost_lowers_every_level():
    assert_ordered(slowing_pairs(), ["base_safety", "order_up_to", "threshold"], 25)


def test_theorem_6c_a_higher_cost_lowers_the_pre_order():
    assert_ordered(slowing_pairs(), ["preorder"], 25)
    assert_ordered(both_use_spot(slowing_pairs()), ["base_preorder"], 25)


@pytest.fixture(scope="module")
def higher_trend():
    """Pairs of views up to the one period from which the cost is more likely to rise."""
    pairs = defaultdict(list)
    for seed in SEEDS[2:]:
        tables, when = random_tables(seed), seed // 2 % (PERIODS - 1)
        lifted = random_tables(seed, lift=1.0)["cost"]["transition"]
        tables["cost"]["transition"][when] = lifted[when]
        for usual, higher in zip(world(seed).views, World(tables).views, strict=True):
            pairs[np.sign(usual.period - when)].append((usual, higher))
    return pairs[-1], pairs[-1] + pairs[0]


def test_theorem_7a_a_higher_trend_makes_stock_worth_more_before_it(higher_trend):
    assert_ordered(higher_trend[0], ["worth"], 30)


def test_theorem_7b_a_higher_trend_raises_pre_orders(higher_trend):
    assert_ordered(higher_trend[1], ["preorder", "threshold"], 20)
    assert_ordered(both_use_spot(higher_trend[1]), ["base_preorder"], 20)


def test_theorem_7c_a_higher_trend_raises_spot_orders_only_without_pre_orders(higher_trend):
    assert_ordered(higher_trend[1], ["order_up_to", "stocked"], 7)
    dual = [(usual, higher) for usual, higher in higher_trend[1] if usual.uses_both]
    assert len(dual) > 20
    for usual, higher in dual:
        assert higher.order_up_to == pytest.approx(usual.order_up_to, abs=QUANTITY_SLACK)


def assert_same_list_price(pairs):
    assert len(both_use_spot(pairs)) > 50
    for one, other in both_use_spot(pairs):
        assert one.base_demand == pytest.approx(other.base_demand, abs=QUANTITY_SLACK)


def test_theorem_7d_a_higher_trend_keeps_the_list_price_and_cuts_discounts(higher_trend):
    assert_same_list_price(higher_trend[1])
    assert_ordered(swapped(higher_trend[1]), ["demand"], 30)


def test_theorem_7e_a_higher_trend_raises_the_safety_stock(higher_trend):
    assert_ordered(higher_trend[1], ["base_safety", "safety"], 7)


def dearer_preorders(ratios=(None, None), seeds=SEEDS[:9], **changes):
    pairs = []
    for seed in seeds:
        cheap = world(seed, cost_ratio=ratios[0], **changes) if ratios[0] else world(seed)
        dear = world(seed, cost_ratio=ratios[1] or cheap.cost_ratio + 0.06, **changes)
        pairs += zip(cheap.views, dear.views, strict=True)
    return pairs


def test_theorem_8a_dearer_pre_orders_make_stock_worth_more():
    assert_ordered(dearer_preorders(), ["worth"], 75)


def test_theorem_8b_dearer_pre_orders_raise_spot_orders_and_safety_stock():
    assert_ordered(dearer_preorders(), ["base_safety", "safety", "order_up_to", "stocked"], 40)


def test_theorem_8c_dearer_pre_orders_keep_the_list_price_and_cut_discounts():
    assert_same_list_price(dearer_preorders())
    assert_ordered(swapped(dearer_preorders()), ["demand"], 50)


def test_theorem_8d_when_costs_fall_dearer_pre_orders_are_smaller():
    pairs = dearer_preorders((0.6, 0.7), SEEDS[:6], growth=0.74)
    assert all(cheap.next_cost <= cheap.cost for cheap, _ in pairs if cheap.period < PERIODS - 1)
    margins = Tally(WORTH_SLACK)
    for cheap, dear in pairs:
        margins.ordered(dear.worth - 0.7 * dear.cost, cheap.worth - 0.6 * cheap.cost)
    assert margins.strict > 50
    assert_ordered(swapped(pairs), ["preorder"], 25)
    assert_ordered(swapped(both_use_spot(pairs)), ["base_preorder"], 25)

"""The backtest keeps fair books, sees no future, and is never ahead of hindsight."""

import datetime

import numpy as np
import pandas as pd
import pytest
from cost_paths import cost_path, scenario_on
from partial_backtests import advice_books, without_hindsight
from scipy.optimize import linprog

from forebuy.errors import InputError
from forebuy.scenario import build_scenario, load_scenario
from forebuy.store.examples import example_folder
from forebuy.studies.backtest import backtest, hindsight
from forebuy.studies.backtest.ledger import interval_half_width
from forebuy.studies.backtest.timeline import periods_before
from forebuy.studies.plan import plan

RATE = 1.06 ** (1 / 12) - 1
REVERTING = cost_path(48, 0, reversion=0.6)
PRICED = {
    "demand": {"curve": "linear", "intercept": 300, "slope": 2.5},
    "price": {"min": 40, "max": 115},
}
NOISE = {"demand.noise": {"sd": 15}}
DISCOUNT = {"forward": {"cost_ratio": 0.97}}
FEATURES = {
    "plain": {},
    "priced": PRICED | DISCOUNT,
    "noisy": PRICED | DISCOUNT | NOISE,
    "lost sales": {"stock.shortage": "lost", "price.fixed": 90} | NOISE | DISCOUNT,
    "limits": {"spot": {"min_order": 130, "max_order": 250}},
    "lots and capacity": {"spot.lot_size": 30, "stock.capacity": 240},
    "fixed costs": {"spot.fixed_cost": 300, "forward": {"cost_ratio": 0.97, "fixed_cost": 100}},
    "contract": {"contract": {"quantity": [50, 0, 20, 150], "unit_cost": 48}},
    "contract only": {"contract": {"quantity": 100, "unit_cost": 48}, "spot.enabled": False},
    "pre-orders only": {"spot.enabled": False, "forward": {"cost_ratio": 0.97, "premium": 0.2}},
    "lists": {"demand.mean": [100, 50, 0, 150], "stock.holding_cost": [0.1, 0.2, 0.3, 0.4]},
    "endless": {"horizon": "endless", "annual_interest": 1.0},
    "margins": PRICED | {"price": {"min_margin": 5, "max_margin": 30}},
    "whole units": {"demand.mean": 4, "demand.noise": {"distribution": "poisson"}},
    "relative noise": {"demand.relative_noise": {"distribution": "gamma", "sd": 0.2}},
    "free backlog": {"stock.shortage_rate": 0},
}


def books(result, policy="forebuy"):
    return result.frame[result.frame.policy == policy].reset_index(drop=True)


@pytest.mark.slow
@pytest.mark.parametrize("changes", FEATURES.values(), ids=FEATURES)
def test_stock_and_cash_add_up_in_every_period(changes):
    scenario = scenario_on(REVERTING, changes)
    result, problem = backtest(scenario, start=-3, refit_every=3), scenario.problem
    for name, record in result.policies.items():
        rows = books(result, name)
        arrived = rows.opening_stock + rows.contract_delivery + rows.spot_order
        assert np.allclose(arrived - rows.demand + rows.lost_sales, rows.closing_stock)
        carried = (rows.closing_stock + rows.forward_order).shift(fill_value=0)
        assert np.allclose(rows.opening_stock, carried)

        forward = problem.forward
        prepaid = rows.forward_order * (forward.unit_cost(rows.cost) if forward else 0)
        fees = problem.spot.fixed_cost * (rows.spot_order > 0)
        fees += forward.fixed_cost * (rows.forward_order > 0) if forward else 0
        paid = rows.cost * rows.spot_order + prepaid + fees + 48 * rows.contract_delivery
        assert np.allclose(rows.purchase_cost, paid)
        earned = rows.price * (rows.demand - rows.lost_sales)
        kept = earned - paid - rows.holding_cost - rows.shortage_cost - rows.interest
        assert np.allclose(rows.cash_flow, kept)
        left = rows.closing_stock.iloc[-1] * rows.cost.iloc[-1] + prepaid.iloc[-1]
        assert record.profit == pytest.approx(kept.sum() + left)
        if problem.demand.sd_at(1.0) == 0:
            best = result.policies["hindsight"].profit
            assert record.profit <= best + 1e-9 * abs(best)
    for name, gain in result.gains.items():
        lead = result.policies["forebuy"].profit - result.policies[name].profit
        parts = gain.pricing + gain.discount + gain.timing + gain.order_fees
        assert (gain.total, parts) == pytest.approx((lead, lead), abs=1e-4)
    assert "simulated" in str(result)


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"spot.fixed_cost": 5000}, {"stock": {}}])
def test_as_needed_buys_each_periods_demand_whatever_tempts_it_to_wait(changes):
    result = without_hindsight(scenario_on(REVERTING, changes), start=-4, refit_every=4)
    assert list(books(result, "as_needed").spot_order) == pytest.approx([100] * 4)
    fees = 4 * changes.get("spot.fixed_cost", 0)
    cost = 100 * REVERTING.iloc[-4:].sum() + fees
    assert result.policies["as_needed"].purchase_cost == pytest.approx(cost)


def test_as_needed_has_the_same_pricing_freedom_and_the_markup_is_fixed():
    result = without_hindsight(scenario_on(REVERTING, PRICED), start=-8, refit_every=8, markup=0.5)
    costs = REVERTING.iloc[-8:].to_numpy()
    assert list(books(result, "as_needed").price) == pytest.approx((120 + costs) / 2, rel=2e-3)
    assert list(books(result, "fixed_markup").price) == pytest.approx(1.5 * costs)
    lost_margin = 2.5 * ((120 + costs) / 2 - 1.5 * costs) ** 2
    lead = result.gains["fixed_markup"].pricing - result.gains["as_needed"].pricing
    assert lead == pytest.approx(lost_margin.sum(), rel=1e-3)


def test_without_a_given_markup_the_best_one_is_found():
    changes = {
        "demand": {"curve": "isoelastic", "scale": 1e8, "elasticity": 3},
        "price": {"min": 30, "max": 200},
    }
    rows = books(without_hindsight(scenario_on(REVERTING, changes), start=-3), "fixed_markup")
    assert list(rows.price / rows.cost) == pytest.approx([3 / 2] * 3, rel=2e-3)


def cheapest_plan(costs, ratio):
    """The least cost of 100 units a period, by a linear program in spot, pre-order and stock."""
    count = len(costs)
    same, before = np.eye(count), np.eye(count, k=-1)
    prices = np.r_[costs, ratio * costs * (1 + RATE), (0.01 + RATE) * costs]
    balance = np.hstack([same, before, before - same])
    return linprog(prices, A_eq=balance, b_eq=np.full(count, 100)).fun


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_hindsight_matches_a_linear_program(seed):
    values = cost_path(54, seed)
    result = backtest(scenario_on(values, DISCOUNT | {"horizon": 1}), refit_every=30)
    best = cheapest_plan(values.iloc[36:].to_numpy(), 0.97)
    assert result.policies["hindsight"].profit == pytest.approx(-best, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["plain", "priced", "limits", "lots and capacity", "fixed costs", "pre-orders only"]
)
def test_hindsight_leads_on_its_own_ledger_when_a_lucky_bet_ends_with_a_full_store(name):
    rising = cost_path(42, 3, volatility=0.02, drift=0.04, long_run=12)
    result = backtest(scenario_on(rising, FEATURES[name] | {"cost.drift": 0.04}), refit_every=6)
    assert books(result).closing_stock.iloc[-1] > 50
    best = result.policies["hindsight"].profit
    for record in result.policies.values():
        assert record.profit <= best + 1e-6 * abs(best)


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [0.97, 1.02])
def test_always_preordering_buys_each_need_a_period_early(ratio):
    changes = {"forward.cost_ratio": ratio, "cost.model": "random-walk"}
    result = without_hindsight(scenario_on(REVERTING, changes), refit_every=12)
    rows = books(result, "always_preorder")
    assert list(rows.spot_order) == pytest.approx([100] + [0] * 11, abs=1e-6)
    assert list(rows.forward_order) == pytest.approx([100] * 12)
    if ratio < 1:
        assert result.gains["as_needed"].discount > 1000
        assert result.gains["always_preorder"].total == pytest.approx(0, abs=1e-3)


@pytest.mark.slow
def test_sharing_grids_between_refits_moves_no_order_by_a_percent_of_demand(monkeypatch):
    scenario = scenario_on(REVERTING, PRICED | DISCOUNT | NOISE)
    shared = advice_books(scenario, start=-8)
    monkeypatch.setattr("forebuy.studies.backtest.rolling_horizon._SOLVES_ON_SAME_GRIDS", 0)
    alone = advice_books(scenario, start=-8)
    for column in ("spot_order", "forward_order"):
        assert np.allclose(shared[column], alone[column], atol=0.01 * alone.demand.mean())


@pytest.mark.slow
def test_hindsight_goes_on_past_the_longest_horizon(monkeypatch):
    monkeypatch.setattr(hindsight, "MAX_HORIZON", 30)
    monkeypatch.setattr(hindsight, "_STRETCH", 15)
    values = cost_path(110, reversion=0.8, volatility=0.05)
    result = backtest(scenario_on(values, {"horizon": 1}), refit_every=80)
    best = cheapest_plan(values.iloc[36:].to_numpy(), 10)
    assert result.policies["hindsight"].profit == pytest.approx(-best, rel=1e-6)


def test_at_a_flat_cost_the_whole_gain_is_the_discount_less_its_interest():
    result = backtest(scenario_on(cost_path(46, volatility=0), {"forward.cost_ratio": 0.99}))
    gain = result.gains["as_needed"]
    assert gain.discount == pytest.approx(100 * 50 * (9 * 0.01 - 10 * 0.99 * RATE))
    assert (gain.pricing, gain.timing) == (0, 0)
    assert result.policies["forebuy"].profit < result.policies["hindsight"].profit


def test_timing_and_the_record_follow_from_the_stock_held():
    result = without_hindsight(scenario_on(REVERTING), start=30)
    rows, record = books(result), result.policies["forebuy"]
    earned = rows.opening_stock * rows.cost.diff().fillna(0)
    lead = earned - (0.01 + RATE) * rows.cost * rows.closing_stock
    assert result.gains["as_needed"].timing == pytest.approx(lead.sum())
    by_year = lead.groupby(rows.date.dt.year).sum()
    assert record.worst_year == by_year.idxmin()
    assert record.worst_year_gain == pytest.approx(by_year.min())
    falls = [-lead[a:b].sum() for a in range(len(lead)) for b in range(a, len(lead) + 1)]
    assert record.deepest_fall == pytest.approx(max(falls))
    assert record.peak_stock == pytest.approx(rows.closing_stock.max() + 100)
    assert record.peak_stock > 100
    assert record.fill_rate == 1
    assert record.average_price_paid == pytest.approx(
        np.average(rows.cost, weights=rows.spot_order)
    )


def seasonal(count):
    values = cost_path(count, reversion=0.5, volatility=0.03)
    return values * (1 + 0.2 * np.sin(values.index.month * np.pi / 6))


@pytest.mark.slow
@pytest.mark.parametrize("values", [REVERTING, seasonal(72)], ids=["reverting", "seasonal"])
def test_each_decision_is_what_plan_would_have_said_that_day(values):
    changes = PRICED | DISCOUNT | NOISE
    rows = advice_books(scenario_on(values, changes), start=-3, tolerance=1e-4)
    for row in rows.itertuples():
        now = {"now.inventory": row.opening_stock, "now.date": row.date}
        then = scenario_on(values[: row.date], changes | now)
        said = plan(then).decision
        did = (row.spot_order, row.forward_order, row.price)
        assert did == pytest.approx((said.spot_order, said.forward_order, said.price))


@pytest.mark.slow
def test_keeping_a_solution_while_only_the_volatility_shifts_changes_next_to_nothing():
    scenario = scenario_on(cost_path(130, volatility=0.04), PRICED | DISCOUNT | NOISE)
    kept = advice_books(scenario, start=-10)
    for row in kept[::3].itertuples():
        then = cost_path(130, volatility=0.04)[: row.date]
        said = plan(scenario_on(then, PRICED | DISCOUNT | NOISE), row.opening_stock).decision
        did = (row.spot_order, row.forward_order, row.price)
        assert did == pytest.approx((said.spot_order, said.forward_order, said.price), abs=1.0)


@pytest.mark.slow
def test_following_one_solution_through_the_lists_orders_as_solving_each_period_does():
    need = [100 + 10 * (period % 5) for period in range(18)]
    changes = NOISE | {"horizon": 18, "demand.mean": need, "cost.model": "random-walk"}
    scenario = scenario_on(cost_path(60, volatility=0.02), changes)
    kept, fresh = (
        advice_books(scenario, start=-5, refit_every=5, tolerance=t) for t in (1e-2, 1e-4)
    )
    assert list(kept.spot_order) == pytest.approx(list(fresh.spot_order), abs=1.0)


@pytest.mark.slow
def test_between_refits_the_season_moves_on():
    scenario = scenario_on(seasonal(108))
    often, once = (advice_books(scenario, start=-12, refit_every=n) for n in (1, 12))
    assert once.closing_stock.max() > 100
    assert np.abs(once.closing_stock - often.closing_stock).mean() < 30


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"window": 24, "refit_every": 3}])
def test_changing_the_future_moves_no_earlier_decision(options):
    days = cost_path(990, reversion=0.05, volatility=0.03, freq="B")
    days.iloc[[400, 860]] = -5.0
    cut = pd.Timestamp("1993-07-15")
    # Another unit, another model, gaps and zeros, from the middle of a month on.
    future = 100 * days[cut:] * np.exp(np.linspace(0, 1, len(days[cut:])))
    future.iloc[10:40] = np.nan
    future.iloc[-3:] = 0
    changes = PRICED | DISCOUNT | NOISE | {"demand.pass_through": 1.0}
    changes |= {"price": {"min_margin": 10, "max_margin": 80}}
    ledgers = [
        without_hindsight(scenario_on(values, changes), start=39, **options).frame
        for values in (days, pd.concat([days[days.index < cut], future]))
    ]
    before = [ledger[ledger.date < cut].reset_index(drop=True) for ledger in ledgers]
    assert len(before[0]) == 4 * 3
    pd.testing.assert_frame_equal(*before, check_exact=True)
    assert ledgers[0].spot_order.sum() != ledgers[1].spot_order.sum()


@pytest.mark.slow
def test_a_window_forgets_what_came_before_it():
    rising = REVERTING * np.minimum(np.linspace(0.1, 2.5, 48), 1)
    asked = {"cost.model": "mean-reverting"}
    same, other = (
        advice_books(scenario_on(v, asked), start=-6, window=24) for v in (REVERTING, rising)
    )
    assert same.equals(other)
    whole = [advice_books(scenario_on(v, asked), start=-12) for v in (REVERTING, rising)]
    assert not whole[0].equals(whole[1])


@pytest.mark.slow
def test_every_policy_meets_the_same_luck_and_the_seed_sets_it():
    scenario = scenario_on(REVERTING, PRICED | NOISE)

    def luck(seed):
        frame = backtest(scenario, start=-2, refit_every=2, seed=seed).frame
        return (frame.demand - frame.expected_demand).to_numpy().reshape(-1, 2)

    first = luck(1)
    assert np.allclose(first, first[0])
    assert np.array_equal(first, luck(1))
    assert not np.allclose(first, luck(2))


@pytest.mark.slow
def test_auto_earns_nine_tenths_of_what_the_true_model_earns():
    truth = {"cost.reversion": 0.2, "cost.volatility": 0.1, "cost.long_run": 50}
    earned = np.zeros(2)
    for seed in range(2):
        values = cost_path(480, seed, reversion=0.2)
        for at, changes in enumerate([{}, truth]):
            scenario = scenario_on(values, changes | {"horizon": 12})
            profit = advice_books(scenario, start=360, refit_every=40).profit.sum()
            earned[at] += profit + 100 * values.iloc[360:].sum()
    assert earned[0] >= 0.9 * earned[1] > 0


@pytest.mark.slow
def test_the_interval_covers_zero_95_times_in_100_although_gains_come_in_streaks():
    paths = [
        np.log(cost_path(300, seed, reversion=0.3, long_run=1, freq=None)) for seed in range(400)
    ]
    gains = [path.to_numpy() + 0.1**2 / 2 / 0.3 for path in paths]
    covered = np.mean([abs(gain.sum()) < interval_half_width(gain) for gain in gains])
    naive = np.mean([abs(gain.sum()) < 1.96 * gain.std() * 300**0.5 for gain in gains])
    assert covered == pytest.approx(0.95, abs=0.03)
    assert naive < 0.7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "changes", "words"),
    [
        (cost_path(60, 2), {"cost.model": "random-walk"}, "found nothing better to do"),
        (cost_path(60, 2), {"forward.cost_ratio": 0.99}, "cannot be told from zero"),
        (cost_path(60, 2, volatility=0.01), {"forward.cost_ratio": 0.9}, "clearly beat"),
        (cost_path(60, volatility=0), {"cost.drift": 0.1}, "clearly did worse"),
        (cost_path(40), {}, "too few periods"),
    ],
)
def test_the_verdict_is_plain(values, changes, words):
    assert (
        words
        in without_hindsight(scenario_on(values, changes), refit_every=12).summary().paragraphs[0]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "changes", "words"),
    [
        (REVERTING * 3, PRICED, "nothing sold above cost"),
        (REVERTING, PRICED | {"price.max": 60}, "sat on a bound in 100%"),
        (REVERTING.drop(REVERTING.index[-3:-1]), {}, "No cost is known for 2"),
        (REVERTING, {"annual_interest": None}, "no interest"),
        (REVERTING, {"cost.long_run": 50}, "flatters"),
        (REVERTING, {"end.salvage_ratio": 1}, "could not be solved"),
    ],
)
def test_what_could_mislead_is_warned_of(values, changes, words):
    result = without_hindsight(scenario_on(values, changes), start=-4, refit_every=4)
    (row,) = (row for row in result.to_dict()["messages"] if words in row["text"])
    assert (row["code"].partition(".")[0], row["severity"]) == ("cost_replay", "warning")
    assert row["text"] in result.warnings


def test_margins_that_follow_the_cost_are_not_called_dated():
    changes = PRICED | {"price": {"min_margin": 2, "max_margin": 4}}
    result = without_hindsight(scenario_on(REVERTING, changes), start=-4, refit_every=4)
    assert "sat on a bound" not in " ".join(result.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("is_fitted", [False, True])
def test_a_demand_curve_that_was_fitted_to_later_sales_is_owned_up_to(is_fitted):
    changes = {"horizon": 2} | ({"demand": {"history": "sales.csv"}} if is_fitted else {})
    result = without_hindsight(
        load_scenario(example_folder("oil") / "scenario.toml", changes), start=-2
    )
    assert ("fitted once, to all the sales" in " ".join(result.notes)) == is_fitted


@pytest.mark.parametrize(
    "start", [44, "44", -4, "1993-09", "1993-08-15", datetime.date(1993, 9, 1)]
)
def test_a_start_can_be_given_in_several_ways(start):
    assert periods_before(REVERTING.index, start) == 44


def test_a_year_and_plain_period_numbers_also_serve():
    assert len(books(without_hindsight(scenario_on(REVERTING), start=1993, refit_every=12))) == 12
    numbered = scenario_on(REVERTING.set_axis(range(1, 49)))
    assert without_hindsight(numbered, start=-2).to_dict()["first_date"] == "period 47"


def test_days_without_a_quote_keep_the_last_cost():
    values = cost_path(45, volatility=0.01, freq="B")
    rows = advice_books(scenario_on(values, {"period": "day"}), refit_every=30)
    expected = values.iloc[36:].asfreq("D").ffill()
    assert list(zip(rows.date, rows.cost, strict=True)) == list(expected.items())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": 5}, "start: 5 leaves 5 periods of warm-up"),
        ({"start": 1950}, "start: 1950 leaves 0 periods of warm-up"),
        ({"start": "2030-01"}, "nothing to test"),
        ({"start": "1/2/1993"}, "not a date or a count"),
        ({"start": "1993-13"}, "no date 1993-13"),
        ({"window": 3}, "window: 3 is not usable"),
        ({"refit_every": 0}, "refit_every"),
        ({"markup": 0.2}, "no price to choose"),
        ({"tolerance": 0}, "^tolerance: 0 is not"),
    ],
)
def test_bad_options_are_refused_by_name(options, words):
    with pytest.raises(InputError, match=words):
        backtest(scenario_on(REVERTING), **options)


@pytest.mark.slow
def test_a_scenario_that_cannot_be_replayed_is_refused():
    with pytest.raises(InputError, match="too short a history to backtest"):
        backtest(scenario_on(cost_path(30)))
    with pytest.raises(InputError, match="on 1993-01-01, profit is unbounded"):
        backtest(scenario_on(REVERTING, {"end.salvage_ratio": 2}))
    with pytest.raises(InputError, match="past the limit"):
        backtest(scenario_on(cost_path(25_040, volatility=0.001, freq="D"), {"period": "day"}))
    stated = dict(scenario_on(REVERTING).tables) | {"cost": {"model": "constant", "level": 1}}
    with pytest.raises(InputError, match=r"cost\.history: missing"):
        backtest(build_scenario(stated, lambda name: name))

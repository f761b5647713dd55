"""A budget and suppliers' terms, against trying every list."""

import os
import subprocess
import sys
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from forebuy.files.buying.terms import Terms
from forebuy.orders.allocation import exact
from forebuy.orders.allocation.by_hand import around_fixed
from forebuy.orders.allocation.knapsack import solve_knapsack
from forebuy.orders.allocation.menus import Options


def random_case(rng, items, most_entries=5):
    menus = []
    for _ in range(items):
        packs = np.append(0, rng.integers(1, 4) + np.arange(rng.integers(1, most_entries)))
        gains = np.append(0, np.cumsum(-np.sort(-rng.normal(4, 12, len(packs) - 1))))
        values = packs * round(rng.uniform(3, 40), 2)
        sizes = np.column_stack([values, packs, packs * (1 + 5 * (len(menus) % 2))])
        loads = np.outer(packs, [10 + 7 * (len(menus) % 3), 0.1 + 0.15 * (len(menus) % 4)])
        sizes = np.column_stack([sizes, loads])
        menus.append(Options("abc"[rng.integers(3)], sizes, gains, int(gains.argmax())))
    terms = {
        name: Terms(*(rng.random(3) < 0.5) * rng.uniform([40, 80, 3], [250, 400, 25]).round())
        for name in "ab"
    }
    return menus, terms


def outcome(menus, picks, terms):
    """The gain and the spend, from the rules as the docs state them."""
    gain, spend = sum(menu.gains[pick] for menu, pick in zip(menus, picks, strict=True)), 0.0
    for name in "abc":
        value = round(
            sum(m.values[k] for m, k in zip(menus, picks, strict=True) if m.supplier == name), 6
        )
        rule = terms.get(name, Terms())
        is_under = value < rule.free_from
        if value and (value < rule.minimum or (is_under and not rule.freight)):
            return -np.inf, np.inf
        spend += value + rule.freight * bool(value and (is_under or not rule.free_from))
        gain -= rule.freight * bool(value and is_under)
    return gain, spend


def priced(menus, terms, budget):
    """As a long list is solved."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exact, "_MOST_ENTRIES", 0)
        return solve_knapsack(menus, terms, budget)


def check(menus, terms, budget, every, judge):
    """The programme finds the best of `every` list, and a price comes within its own bound."""
    limit = 1e9 if budget is None else budget + 1e-9
    best = max(gain for gain, spend in every if spend <= limit)
    exactly, by_price = solve_knapsack(menus, terms, budget), priced(menus, terms, budget)
    assert not exactly.most_lost
    for picks, most_lost, _ in (exactly, by_price):
        gain, spend = judge(menus, picks, terms)
        assert spend <= limit
        assert gain >= best - most_lost - 1e-5


@pytest.mark.parametrize("seed", range(20))
def test_the_list_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    menus, terms = random_case(rng, 5)
    every = [outcome(menus, p, terms) for p in product(*(range(len(m.values)) for m in menus))]
    just_enough = rng.choice([spend for _, spend in every if spend < np.inf])
    for budget in (None, just_enough, max(just_enough - 0.01, 0), rng.uniform(0, 200)):
        check(menus, terms, budget, every, outcome)


def outcome_with_counts_and_rates(menus, picks, terms):
    gain, spend = sum(menu.gains[pick] for menu, pick in zip(menus, picks, strict=True)), 0.0
    for name, rule in terms.items():
        own = [(m, k) for m, k in zip(menus, picks, strict=True) if m.supplier == name]
        value, packs, units = sum((m.sizes[k, :3] for m, k in own), np.zeros(3)).round(6)
        if 0 < value < rule.minimum or 0 < packs < rule.minimum_packs:
            return -np.inf, np.inf
        if 0 < units < rule.minimum_units:
            return -np.inf, np.inf
        spend += value
        if value < (rule.free_from or np.inf):
            spend += rule.freight * bool(value) + rule.freight_rate * value
        if value < rule.free_from:
            wanted = min(sum(m.values[m.best] for m, _ in own), rule.free_from)
            gain -= rule.freight * bool(value) + rule.freight_rate * wanted
    return gain, spend


@pytest.mark.parametrize("seed", range(20))
def test_the_list_is_the_best_of_all_with_counted_minimums_and_a_freight_rate(seed):
    rng = np.random.default_rng(seed)
    menus, terms = random_case(rng, 4)
    menus[0].sizes[:, 0] *= seed % 2  # A line with no cost.
    for name in "abc":
        packs, units = (rng.random(2) < 0.5) * rng.integers([3, 5], [9, 30])
        terms[name] = replace(
            terms.get(name, Terms()),
            freight_rate=rng.choice([0.08, 0.3]),
            minimum_packs=packs,
            minimum_units=units,
        )
    lists = product(*(range(len(m.values)) for m in menus))
    every = [outcome_with_counts_and_rates(menus, picks, terms) for picks in lists]
    just_enough = rng.choice([spend for _, spend in every if spend < np.inf])
    for budget in (None, just_enough, max(just_enough - 0.01, 0)):
        check(menus, terms, budget, every, outcome_with_counts_and_rates)


def outcome_in_containers(menus, picks, terms):
    """The first container is not to be saved, and no more than three are sent."""
    gain, spend = sum(menu.gains[pick] for menu, pick in zip(menus, picks, strict=True)), 0.0
    for name, rule in terms.items():
        own = (m.sizes[k] for m, k in zip(menus, picks, strict=True) if m.supplier == name)
        value, _, _, kilos, volume = sum(own, np.zeros(5)).round(6)
        loads = kilos / (rule.container_weight or np.inf), volume / rule.container_volume
        count = np.ceil(round(max(loads), 9))
        if count > 3 or 0 < kilos < rule.minimum_weight:
            return -np.inf, np.inf
        spend += value + rule.freight * count
        gain -= rule.freight * max(count - 1, 0)
    return gain, spend


@pytest.mark.parametrize("seed", range(20))
def test_the_containers_are_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    menus = [replace(m, supplier="ab"[at // 3]) for at, m in enumerate(random_case(rng, 5)[0])]
    menus = [replace(m, gains=m.gains + 5 * m.sizes[:, 1]) for m in menus]
    menus = [replace(m, best=int(m.gains.argmax())) for m in menus]
    terms = {
        name: Terms(
            freight=rng.uniform(2, 30),
            minimum_weight=rng.choice([0, 60]),
            container_weight=rng.choice([0, 70, 120]),
            container_volume=rng.choice([0.6, 1.2, 2.5]),
            most_containers=3,
        )
        for name in "ab"
    }
    lists = product(*(range(len(m.values)) for m in menus))
    every = [outcome_in_containers(menus, picks, terms) for picks in lists]
    for budget in (None, rng.choice([spend for _, spend in every if spend < np.inf]), 0.0):
        check(menus, terms, budget, every, outcome_in_containers)


@pytest.mark.parametrize("seed", range(10))
def test_the_rest_is_shared_around_a_fixed_quantity(seed):
    rng = np.random.default_rng(seed)
    menus, terms = random_case(rng, 5)
    menus[0] = Options("a", menus[0].sizes[-1:], menus[0].gains[-1:], 0)
    for stated in (None, 0.0, rng.uniform(100, 500)):
        kept, budget = around_fixed(menus, terms, stated)
        every = [outcome(menus, p, kept) for p in product(*(range(len(m.values)) for m in menus))]
        check(menus, kept, budget, every, outcome)
        # Nothing gives way that need not.
        every = [outcome(menus, p, terms) for p in product(*(range(len(m.values)) for m in menus))]
        if min(spend for _, spend in every) <= (1e9 if stated is None else stated):
            assert (kept, budget) == (terms, stated)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_price_on_money_comes_near_the_programme(seed):
    menus, terms = random_case(np.random.default_rng(seed), 60, most_entries=9)
    best = outcome(menus, solve_knapsack(menus, terms, 1500).picks, terms)[0]
    picks, most_lost, _ = priced(menus, terms, 1500)
    gain, spend = outcome(menus, picks, terms)
    assert spend <= 1500
    assert best - most_lost - 1e-5 <= gain <= best + 1e-5
    assert most_lost <= 0.005 * best


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="it calls the C library by its POSIX name")
def test_what_highs_prints_never_reaches_a_pipe():
    program = """
import ctypes
from forebuy.orders.allocation import milp
solve, say = milp.milp, ctypes.CDLL(None).puts
milp.milp = lambda *given, **named: say(b"of HiGHS") and solve(*given, **named)
say(b"before")
choice = milp.ChoiceMilp()
choice.at_most(choice.choice([2.0, 1.0]), [0.0, 1.0], 1)
print(choice.solve().tolist())
"""
    buffered = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    said = subprocess.check_output([sys.executable, "-c", program], env=buffered, text=True)
    assert said == "before\n[0.0, 1.0]\n"

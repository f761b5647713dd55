"""The compiled step of stock by age, against a shelf that holds each unit by itself."""

import numba
import numpy as np
import pytest

from forebuy.solver.kernels.shelf import STOCK, new_shelves, receive, step

pytestmark = pytest.mark.slow


@numba.njit
def play(shelf, held, life, arrivals, demands, freshest, loses_sales):
    for units, last in held:
        receive(shelf, units, last)
    out = np.empty((len(demands), 3))
    for t in range(len(demands)):
        out[t, :2] = step(shelf, t, arrivals[t], life, demands[t], freshest[t], loses_sales)
        out[t, 2] = shelf[STOCK]
    return out


def unit_by_unit(held, life, arrivals, demands, freshest, loses_sales):
    units, owed = [last for count, last in held for _ in range(int(count))], 0
    for t, (arrival, demand, fresh) in enumerate(zip(arrivals, demands, freshest, strict=True)):
        served = min(owed, arrival)
        units, owed = sorted(units + [t + life - 1] * (arrival - served)), owed - served
        short = max(demand - len(units), 0)
        for customer in range(demand - short):
            units.pop(-1 if customer < fresh else 0)
        owed += 0 if loses_sales else short
        waste, units = units.count(t), [last for last in units if last > t]
        yield short, waste, len(units) - owed


@pytest.mark.parametrize("life", [1.0, 3.0, 700.0, np.inf])
@pytest.mark.parametrize("share", [0, 0.4, 1])
@pytest.mark.parametrize("loses_sales", [True, False])
def test_the_step_agrees_with_single_units(life, share, loses_sales):
    random = np.random.default_rng(1)
    arrivals, demands = 2 * random.poisson(2.1, 300), random.poisson(4, 300)
    flows = arrivals, demands, random.binomial(demands, share)
    # Out of order, and one batch outlasts the first arrivals.
    held = np.array([[9.0, 6.0], [7.0, 0.0], [2.0, 1.0], [1.0, 0.0]])
    shelf = new_shelves(1, 4 if life == np.inf else int(life) + 3)[0]
    found = play(shelf, held, life, *(flow.astype(float) for flow in flows), loses_sales)
    assert found.tolist() == [list(row) for row in unit_by_unit(held, life, *flows, loses_sales)]

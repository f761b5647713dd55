"""Taking the view out of a problem keeps its uncertainty and expects today's cost."""

import numpy as np
import pytest

from forebuy.model import Problem
from forebuy.studies.no_view import without_view

REVERTING = {"model": "mean-reverting", "volatility": 0.1, "reversion": 0.2, "long_run": 6}
CHAIN = {"model": "chain", "levels": [4, 6], "transition": [[0.5, 0.5], [0.5, 0.5]]}


def problem(cost, **changes):
    demand = {"curve": "fixed", "mean": 10}
    return Problem(**{"horizon": 3, "now": {"cost": 4}, "cost": cost, "demand": demand} | changes)


@pytest.mark.parametrize(
    "cost",
    [
        {"model": "random-walk", "volatility": 0.1},
        {"model": "constant", "level": 4},
        REVERTING | {"reversion": 0},
        {
            "model": "chain",
            "levels": [2, 4, 6],
            "transition": [[1, 0, 0], [0.5, 0, 0.5], [0, 0, 1]],
        },
    ],
)
def test_a_cost_that_is_expected_to_stay_has_no_view(cost):
    assert without_view(problem(cost)) is None


@pytest.mark.parametrize(
    ("cost", "volatility"),
    [
        (REVERTING, 0.1),
        ({"model": "random-walk", "volatility": 0.1, "drift": 0.02}, 0.1),
        ({"model": "random-walk", "volatility": 0.1, "season": [-0.1, 0.1]}, 0.1),
        (CHAIN, np.log(1 + (1 / 5) ** 2) ** 0.5),
        ({"model": "constant", "level": [4, 4, 5]}, 0),
    ],
)
def test_the_view_goes_and_the_spread_stays(cost, volatility):
    neutral = without_view(problem(cost))
    assert neutral.cost.expected_next(4, 1) == pytest.approx(4)
    assert getattr(neutral.cost, "volatility", 0) == pytest.approx(volatility)
    assert without_view(neutral) is None


def test_an_endless_average_gets_a_cost_that_has_an_average():
    assert without_view(problem(REVERTING, horizon="endless")).cost.level == 4

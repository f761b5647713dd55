"""The fan agrees with costs drawn one period at a time."""

import numpy as np
import pytest
from support import reference_problem

from forebuy.evaluate.draws import draw_next_cost
from forebuy.present.charts.cost import forecast

REVERTING = {"model": "mean-reverting", "volatility": 0.1, "reversion": 0.3, "long_run": 6}
SEASONAL = {"model": "random-walk", "volatility": 0.05, "season": [0.2, -0.1, 0.0, -0.1]}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"cost": REVERTING},
        {"cost": SEASONAL},
        {"cost": {"model": "constant", "level": [*range(1, 9)]}},
    ],
    ids=["chain", "reverting", "seasonal", "known"],
)
@pytest.mark.parametrize("period", [0, 3])
def test_the_fan_matches_drawn_costs(changes, period):
    problem = reference_problem(changes=changes | {"now.cost": 4 if not changes else 1})
    costs = np.full(40_000, 4.0)
    fan = np.array(forecast(problem.cost, 4.0, period, 4))
    for step in range(5):
        drawn = [costs.mean(), *np.quantile(costs, [0.05, 0.25, 0.75, 0.95], method="lower")]
        # The chain's first step has exactly a quarter of its chance on the lowest level.
        kept = [0, 1, 4] if not changes and step == 1 else slice(None)
        assert fan[kept, step] == pytest.approx(np.array(drawn)[kept], rel=0.01)
        costs = draw_next_cost(problem, costs, period + step, (0, step))


def test_a_walk_from_zero_stays_there():
    fan = forecast(reference_problem(changes={"cost": SEASONAL}).cost, 0.0, 0, 3)
    assert fan.is_certain
    assert not np.any(fan)

"""Random problems in which one of the plan's freedoms is worth nothing."""

import numpy as np

from forebuy.model import Problem, set_dotted


def nothing_to_gain(kind, seed, near_best, horizon=7):
    """Lost sales and a lead time make the policy `near_best`."""
    rng = np.random.default_rng(seed)
    lead, mean = int(rng.integers(2, 4)) if near_best else 0, float(rng.integers(40, 120))
    lot = float(rng.choice([0, 1.5, 3]) * mean) or None
    service = {"fill_rate": 0.97} if rng.random() < 0.3 else {"shortage_cost": 3}
    tables = {
        "horizon": horizon,
        "discount": 0.995,
        "now": {"cost": 4, "inventory": (lead + rng.uniform(0, 1.5)) * mean},
        "cost": {"model": "random-walk", "volatility": rng.uniform(0.02, 0.08)},
        "demand": {"curve": "fixed", "mean": mean, "noise": {"sd": rng.uniform(0.1, 0.3) * mean}},
        "price": {"fixed": 7},
        "stock": {"holding_cost": rng.uniform(0.02, 0.2), "shortage": "lost", **service},
        "spot": {"lead_time": lead, "lot_size": lot},
        "end": {"salvage_ratio": 0.8},
    }
    flat = {"cost.expected": [4 + 1e-6] * horizon}
    changes = {
        "timing": flat,
        "cover": flat,
        "cover with a fee": flat | {"spot.lot_size": None, "spot.fixed_cost": 0.4 * mean},
        # The price may move by a millionth.
        "pricing": {
            "price": {"min": 7, "max": 7 + 1e-6},
            "demand.curve": "linear",
            "demand.mean": None,
            "demand.intercept": mean + 70,
            "demand.slope": 10,
        },
        # Too dear to be worth the chance of a higher cost.
        "channel": {"forward": {"cost_ratio": 1.3, "lot_size": lot}},
        "breaks": {"spot.price_breaks": [{"quantity": 4 * mean, "discount": 1e-7}]},
    }
    return Problem(**set_dotted(tables, changes[kind]))

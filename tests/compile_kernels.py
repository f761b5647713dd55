"""Compiles the solver's kernels, so that no test worker or benchmark has to. `make` runs it."""

from support import ROOT, reference_problem

import forebuy

FEATURES = [
    {},
    {"cost": {"model": "random-walk", "volatility": 0.05}},
    {"horizon": 200, "demand.noise.distribution": "gamma"},
    {"price.step": 0.5, "price.change_cost": 5, "now.price": 9.0},
    {"demand.relative_noise": {"distribution": "lognormal", "sd": 0.2}},
    {"stock.shortage": "lost", "stock.shortage_cost": None, "stock.fill_rate": 0.95},
    {"stock.shortage": "lost", "forward": None, "spot.lead_time": 2},
]

if __name__ == "__main__":
    for changes in FEATURES:
        forebuy.plan(reference_problem(changes=changes), tolerance=0.01)
    forebuy.solve(forebuy.load_policy(ROOT / "tests/stored/policy-2-nested-grids.npz").problem)

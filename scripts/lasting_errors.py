"""Set what the solver promises against a simulation of errors that last, for docs/evidence.md.

python scripts/lasting_errors.py [SCENARIO ...] [--paths N]
"""

import argparse
from collections.abc import Iterator

import forebuy

NOISES = {
    "steady": {"mean": 100, "relative_noise": {"distribution": "gamma", "sd": 0.3}},
    "slow": {"mean": 2, "noise": {"distribution": "negative-binomial", "dispersion": 0.5}},
}
# The noise, what a shortage becomes, the lead time, and the periods between orders.
SETTINGS = [
    ("steady", "backlog", 0, 1),
    ("steady", "backlog", 1, 1),
    ("steady", "backlog", 3, 1),
    ("steady", "backlog", 8, 1),
    ("steady", "lost", 3, 1),
    ("slow", "backlog", 3, 1),
    ("steady", "backlog", 0, 4),
    ("steady", "backlog", 1, 4),
]
CORRELATIONS = (0.0, 0.2, 0.5)


def cases() -> Iterator[tuple[str, forebuy.Problem]]:
    """Half a year with a fill rate of 95%. Units are all but free, so the cost is that of stock."""
    for noise, shortage, lead_time, cycle in SETTINGS:
        for correlation in CORRELATIONS:
            mean = NOISES[noise]["mean"]
            problem = forebuy.Problem(
                horizon=26,
                now={"inventory": mean, "on_order": [mean] * max(lead_time - 1, 0) or None},
                cost={"model": "constant", "level": 0.001},
                demand={"curve": "fixed", "correlation": correlation, **NOISES[noise]},
                stock={"holding_cost": 1, "fill_rate": 0.95, "shortage": shortage},
                spot={"lead_time": lead_time, "open": [True] + [False] * (cycle - 1)},
            )
            yield f"{noise}, {shortage}, lead time {lead_time}, every {cycle}", problem


def row(name: str, problem: forebuy.Problem, paths: int) -> str:
    """The promised and simulated fill rates, and how far the solver's figure is from the mean."""
    policy = forebuy.solve(problem)
    outcome = forebuy.simulate(policy, paths=paths).outcome
    gap = outcome.mean / policy.expected_profit - 1
    error = abs(outcome.standard_error / policy.expected_profit)
    return (
        f"| {name} | {problem.demand.correlation:g} | {policy.service.fill_rate:.1%} "
        f"| {outcome.fill_rate_after_lead_time:.1%} | {gap:+.1%} ± {error:.1%} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", help="files to measure instead of the usual cases")
    parser.add_argument("--paths", type=int, default=20_000)
    options = parser.parse_args()
    given = [(path, forebuy.load(path)) for path in options.scenarios]
    print("| case | correlation | promised | simulated | cost against the solver's |")
    for name, problem in given or cases():
        print(row(name, problem, options.paths), flush=True)


if __name__ == "__main__":
    main()

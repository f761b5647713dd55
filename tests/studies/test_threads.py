"""Studies that work side by side give the same figures on any number of cores."""

import pytest
from support import reference_problem

import forebuy
from forebuy.present.report.plan import plan_sections
from forebuy.studies import threads

pytestmark = pytest.mark.slow

ROUGH = 1e-2
EXACT = {"horizon": 4, "cost": {"model": "random-walk", "volatility": 0.1}}
NEAR_BEST = EXACT | {"forward": None, "spot.lead_time": 2, "stock.shortage": "lost"}


def compared(problem):
    return forebuy.compare(problem, tolerance=ROUGH).to_dict()


def covered(problem):
    return forebuy.contract(
        problem, unit_cost=problem.cost_now, caution=0, tolerance=ROUGH
    ).to_dict()


def reported(problem):
    return [part.summary for part in plan_sections(forebuy.plan(problem, tolerance=ROUGH))]


@pytest.mark.parametrize("changes", [EXACT, NEAR_BEST], ids=["exact", "near-best"])
@pytest.mark.parametrize("study", [compared, covered, reported])
def test_no_figure_depends_on_the_cores(study, changes, monkeypatch, few_paths):
    problem = reference_problem("core-base", changes)
    monkeypatch.setattr(threads, "cores", lambda: 1)
    alone = repr(study(problem))
    monkeypatch.setattr(threads, "cores", lambda: 4)
    assert repr(study(problem)) == alone

"""Parts of a backtest, for tests that need not wait for the rest."""

from forebuy.studies.backtest.rolling_horizon import RollingHorizon
from forebuy.studies.backtest.run import TOLERANCE, BacktestOptions, _books, replay
from forebuy.studies.backtest.timeline import timeline_of


def without_hindsight(scenario, start=None, window=None, refit_every=1, markup=None, seed=0):
    return replay(
        scenario, BacktestOptions(start, window, refit_every, markup, seed, TOLERANCE), False
    )


def advice_books(scenario, start=None, window=None, refit_every=1, tolerance=TOLERANCE):
    """Forebuy's own ledger, with no benchmark."""
    problem, fit = scenario.problem, scenario.cost_fit
    timeline = timeline_of(problem, fit, start)
    advice = RollingHorizon(scenario, problem, timeline, fit.model, window, refit_every, tolerance)
    return _books(problem, timeline, {"forebuy": advice}, 0, None)["forebuy"]

"""Backtests of the last few years: on past costs, and on the real sales."""

from dataclasses import replace

from forebuy.messages import joined
from forebuy.messages.figures import counted
from forebuy.messages.studies import ReportPart
from forebuy.model import PERIODS_PER_YEAR
from forebuy.present.charts import charts
from forebuy.present.report.page import Section
from forebuy.studies.backtest.run import TOLERANCE, BacktestOptions, replay
from forebuy.studies.backtest.timeline import WARM_UP
from forebuy.studies.effort import is_dear
from forebuy.studies.plan import Plan
from forebuy.studies.real_sales import SalesBacktest, backtest_sales
from forebuy.summary import Summary

_YEARS, _YEARS_IF_SLOW = 3, 1
_MONTHS = 12
_MOST_PERIODS = 365
_FEWEST_PERIODS = 8
_REFITS_A_YEAR = 4


def section(plan: Plan) -> Section:
    """The gains over the usual habits, and the command that gives the whole backtest."""
    scenario = plan.scenario
    if scenario is None or scenario.cost_fit is None:
        return Section.saying("There is no backtest: it needs a scenario with a cost history.")
    year = PERIODS_PER_YEAR[scenario.problem.period or "month"]
    is_slow = is_dear(plan.policy) or scenario.problem.per_period_lengths()
    years = _YEARS_IF_SLOW if is_slow and year > _MONTHS else _YEARS
    periods = min(years * year, _MOST_PERIODS, len(scenario.cost_fit.series) - WARM_UP)
    if periods < _FEWEST_PERIODS:
        return Section.saying(
            f"There is no backtest: it needs a cost history of {WARM_UP + _FEWEST_PERIODS} periods."
        )
    refit_every = year // _REFITS_A_YEAR
    options = BacktestOptions(-periods, None, refit_every, None, 0, TOLERANCE)
    result = replay(scenario, options, hindsight=False)
    whole, found, period = result.summary(), result.to_dict(), plan.situation.period_word
    span = f"{counted(found['periods'], period)}, {found['first_date']} to {found['last_date']}"
    lead_in = (
        f"The advice was replayed over {span}, knowing only the costs up to each date, and "
        "refitted each quarter."
    )
    warnings = list(whole.warnings)
    if any(gain.high < 0 for gain in result.gains.values()):
        warnings.append(ReportPart.backtest_lost())
    command = f"forebuy backtest SCENARIO --start -{periods} --refit-every {refit_every}"
    notes = [*whole.notes, f"For the details, run: {command}"]
    summary = Summary("", whole.facts, [joined([lead_in, *whole.paragraphs])], warnings, (), notes)
    drawn = charts(result)
    return Section(summary, [drawn[f"gain_over_{name}"] for name in result.gains])


def real_sales_section(plan: Plan) -> Section:
    """The replay of a plan whose scenario has sales."""
    assert plan.scenario is not None
    command = "forebuy backtest SCENARIO --real-sales"
    return evidence(backtest_sales(plan.scenario), "The advice was", command)


def evidence(result: SalesBacktest, subject: str, command: str) -> Section:
    """A replay as a part of another report. `subject` starts the sentence that introduces it."""
    whole = result.summary()
    lead_in = f"{subject} replayed over the {result.span}, and met the sales that really came."
    summary = replace(
        whole,
        paragraphs=[joined([lead_in, *whole.paragraphs[:-1]]), *whole.paragraphs[-1:]],
        warnings=[*whole.warnings, *result.alarms],
        notes=[*whole.notes, f"For the details, run: {command}"],
    )
    return Section(summary, list(charts(result).values())[:2], findings=result.finding)

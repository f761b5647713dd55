"""`backtest --real-sales` for one scenario."""

from collections.abc import Collection, Iterator

from forebuy.errors import InputError
from forebuy.fit.demand.history.calendar import Calendar
from forebuy.messages import Message, Text, setting
from forebuy.messages.rollouts import SalesReplay
from forebuy.scenario import Scenario
from forebuy.studies.backtest.timeline import Start
from forebuy.studies.real_sales.adviser import Adviser, review_every
from forebuy.studies.real_sales.hindcast import Hindcast
from forebuy.studies.real_sales.result import ReplayLabels, SalesBacktest
from forebuy.studies.real_sales.spreadsheet import window_of
from forebuy.studies.real_sales.track import Track, first_order, track
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE, check_tolerance


def backtest_sales(
    scenario: Scenario,
    *,
    start: Start = None,
    tolerance: float = 1e-3,
    progress: Progress | None = None,
) -> SalesBacktest:
    """Walk through the scenario's sales: refit on the past, order, and meet what was really sold.

    `start` is that of the first order: a date, a year, or the count of periods before it. A
    negative count takes that many at the end. By default the last year is replayed.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("a backtest needs a scenario", "Pass what load_scenario returns.")
    if scenario.demand_fit is None:
        remedy = "A backtest on real sales needs them: name a file of dates and quantities."
        raise InputError("missing", remedy, "demand.history", scenario.name)
    if (own := scenario.demand_fit.period) and scenario.problem.period not in (None, own):
        remedy = Text("Replay them with ", setting("period", own), ".")
        raise InputError(f"the sales are totals for each {own}", remedy, "period", scenario.name)
    check_tolerance(tolerance)
    problem, adviser = scenario.problem, Adviser(tolerance)
    try:
        hindcast = Hindcast(scenario, scenario.demand_fit)
        actual, lead_time = hindcast.actual, problem.quickest_lead_time
        first = first_order(actual, lead_time, start)
        found = track(actual, first, lead_time, hindcast, adviser, progress)
    except InputError as error:
        raise error.in_file(scenario.name) from None
    calendar = actual.calendar
    title = f"{problem.name}, backtest" if problem.name else "Backtest"
    return SalesBacktest(
        ReplayLabels(title, calendar.word, problem.unit, problem.currency),
        (*method_notes([found], calendar, tolerance), *_notes(scenario, hindcast)),
        tuple(method_warnings([found], calendar)),
        {problem.name: found},
    )


def method_notes(
    tracks: Collection[Track], calendar: Calendar, tolerance: float
) -> Iterator[Message]:
    """How each buyer ordered, and which periods count."""
    word = calendar.word
    yield SalesReplay.planned_from_past(period=word)
    yield SalesReplay.spreadsheet_rule(window=window_of(calendar.period), period=word)
    if any(each.lead_time for each in tracks):
        yield SalesReplay.lead_time_unscored()
    if lost := sum(int((~each.frame.scored).iloc[each.lead_time :].sum()) for each in tracks):
        yield SalesReplay.lost_records(count=lost, period=word)
    if (every := review_every(calendar.period, tolerance)) > 1:
        yield SalesReplay.seldom_reviewed(every=every, period=word, tolerance=DEFAULT_TOLERANCE)


def method_warnings(tracks: Collection[Track], calendar: Calendar) -> Iterator[Message]:
    """What makes the figures look better than they are."""
    if out := sum(int((each.frame.sold_out & each.frame.scored).sum()) for each in tracks):
        yield SalesReplay.sold_out(count=out, period=calendar.word)


def _notes(scenario: Scenario, hindcast: Hindcast) -> Iterator[Message]:
    problem = scenario.problem
    if hindcast.held_a_margin:
        yield SalesReplay.market_prices()
    if hindcast.costs.took_a_view:
        yield SalesReplay.bought_ahead()
    if scenario.cost_fit is None:
        yield SalesReplay.no_cost_history()
    elif scenario.quotes or "expected" in scenario.tables["cost"]:
        yield SalesReplay.quotes_left_out()
    if len(problem.open_channels) > 1:
        yield SalesReplay.rule_has_one_channel()
    if problem.periods is None:
        yield SalesReplay.endless_horizon()

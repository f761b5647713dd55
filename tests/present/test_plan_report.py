"""The plan's report: its order, its figures, and what it says when a part cannot be had."""

import re
import shlex

import pytest
from random_scenarios import random_case
from reports import figure_in, figures_of, text_of, write_awkward_scenario
from support import reference_problem

import forebuy
from forebuy.errors import InputError
from forebuy.present.report import report_html
from forebuy.present.report.plan import futures, past, plan_sections, rule, worth
from forebuy.present.report.plan.basis import assumptions

pytestmark = pytest.mark.slow

WALK = {"model": "random-walk", "volatility": 0.05}
CONSTANT = {"model": "constant", "level": 4}


def short(changes=None, name="core-base"):
    return reference_problem(name, {"horizon": 3} | (changes or {}))


@pytest.fixture
def scenario(tmp_path):
    return forebuy.load_scenario(write_awkward_scenario(tmp_path))


def test_the_parts_come_in_order_with_the_warnings_on_top(scenario):
    plan, steps = forebuy.plan(scenario), []
    text = text_of(report_html(plan, lambda *step: steps.append(step)))
    marks = [
        "Buy now",
        "and not for today",
        "Where has the cost been",
        "How much should we order",
        "Next month: how much to buy spot",
        "How high or low could the profit be?",
        "each simpler strategy",
        "How far ahead of buying as needed",
        "solved this with an estimated error",
        "Assumptions",
        "Fitted to the cost history",
        f"Made with Forebuy {forebuy.__version__}",
    ]
    places = [text.index(mark) for mark in marks]
    assert places == sorted(places)
    assert all(fact.value in text[: places[2]] for fact in plan.summary().facts)
    assert "error" not in text[: places[2]]
    assert all(words in text for words in (*plan.summary().paragraphs, *plan.warnings))
    assert not re.search("[\u0370-\u03ff]", text)
    assert steps == [(done, 6) for done in range(1, 7)]


@pytest.mark.parametrize("case", ["core-base", "ext-fixed-both", "ext-contract"])
def test_next_periods_tables_are_what_planning_again_would_say(case):
    problem = reference_problem(case)
    policy = forebuy.solve(problem)
    spot, forward, price = rule.section(forebuy.plan(problem)).summary.tables
    for table, field in ((spot, "spot_order"), (forward, "forward_order"), (price, "price")):
        stocks = [figure_in(cell) for cell in table.header if cell.endswith("in stock")]
        for cost, *cells in table.rows:
            for stock, cell in zip(stocks, cells, strict=False):
                wanted = getattr(policy.decide(stock, figure_in(cost), 1), field)
                last_digit = 10.0 ** -len(cell.partition(".")[2])
                assert figure_in(cell) == pytest.approx(wanted, abs=last_digit / 2)
            if table is not price and cells[-1] != "never":
                around = [figure_in(cells[-1]) + side for side in (-1, 1)]
                below, above = getattr(policy.decide(around, figure_in(cost), 1), field)
                assert below > 0 == above


def test_the_worth_is_that_of_compare():
    problem = short()
    shown = worth.section(forebuy.plan(problem)).charts[0].data[0].x
    comparison = forebuy.compare(problem)
    gains = [comparison.value_of_dynamic_pricing(each) for each in ("static", "markup", "margin")]
    gains += [comparison.value_of_dual_sourcing(each) for each in ("spot", "forward")]
    assert list(shown) == pytest.approx(sorted(gain.value for gain in gains), 1e-4)


def test_the_first_sheet_is_the_approval():
    dated = {"period": "week", "now.date": "2027-01-04", "spot.fixed_cost": 7}
    plan = forebuy.plan(short(dated))
    sheet = plan_sections(plan)[0].summary
    facts = {fact.label: fact for fact in sheet.facts}
    spot, forward = sheet.tables[0].rows
    assert (spot[-1], forward[-1]) == ("at once (2027-01-04)", "next week (2027-01-11)")
    assert facts["Date"].value == "2027-01-04"
    spend = figure_in(facts["Total to spend"].value)
    assert spend == pytest.approx(figure_in(spot[3]) + figure_in(forward[3]), abs=0.02)
    assert spend == pytest.approx(plan.figures["order_value"], abs=0.01)
    low, high = map(figure_in, facts["Range of outcomes"].value.split(" to "))
    assert low < plan.expected_profit < high
    met = forebuy.simulate(plan.policy, seed=5).outcome.fill_rate
    assert float(facts["Expected fill rate"].value[:-1]) == pytest.approx(100 * met, abs=0.5)

    # The routine that it names, stated as a scenario of its own and played on other draws.
    gain = facts["Expected gain"]
    named = re.search(r"spot buying only, one price of ([\d.]+),? and no view", gain.note)
    routine = {"forward": None, "price": {"fixed": float(named[1])}, "now.cost": 4}
    routine["cost"] = {"model": "random-walk", "volatility": 0.2}
    played = forebuy.simulate(plan.policy, {"it": short(dated | routine)}, seed=5)
    assert figure_in(gain.value) == pytest.approx(-played.difference("it")[0], rel=0.15)


def test_the_command_that_it_quotes_gives_the_same_backtest(scenario, cli):
    section = past.section(forebuy.plan(scenario))
    words = shlex.split(section.summary.notes[-1].partition("run: forebuy ")[2])
    gains = cli(*(scenario.name if w == "SCENARIO" else w for w in words), "--json").json["gains"]
    shown = [chart.data[0].y[-1] for chart in section.charts]
    assert shown == pytest.approx([gain["total"] for gain in gains.values()], abs=1e-3)


def test_a_later_parts_warning_also_stands_on_top(scenario):
    top, _, *parts = plan_sections(forebuy.plan(scenario.with_values({"annual_interest": None})))
    (warning,) = parts[4].summary.warnings
    assert "no interest" in warning
    assert f"{warning} See “How it would have done”." in top.summary.warnings


def test_a_study_that_refuses_costs_only_its_own_part(scenario, monkeypatch):
    def refuse(*arguments, **options):
        raise InputError("too long a history", "Start later.", "start")

    monkeypatch.setattr(past, "replay", refuse)
    text = text_of(report_html(forebuy.plan(scenario)))
    assert "This part is left out: start: too long a history." in text
    assert "Assumptions" in text


@pytest.mark.parametrize(
    ("changes", "period", "sentence"),
    [
        ({"cost": CONSTANT}, 0, "The cost is taken to stay at 4.00."),
        ({"cost": CONSTANT, "demand.noise": None}, 0, "no spread in the profit"),
        ({"cost": CONSTANT | {"level": [4, 5, 3]}}, 0, "known in advance"),
        ({"cost": WALK, "now.cost": 0}, 0, "a markup on a cost of 0"),
        ({"horizon": 1}, 0, "This period: how much to buy spot"),
        ({"horizon": "endless", "discount": 0.8}, 0, "In 52 periods"),
        ({"demand": {"curve": "fixed", "mean": 9}, "price": None}, 0, "Median cost"),
        ({"forward": None, "price": {"fixed": 8}, "cost": CONSTANT}, 0, "none claimed"),
        ({"forward": None, "price": {"fixed": 8}}, 0, "routine: no view on the cost"),
        ({"forward": None, "price": {"fixed": 8}, "spot.enabled": False}, 0, "nothing to choose"),
        ({"forward": {"price": lambda cost: 0.97 * cost}}, 0, "a Python function"),
        ({}, 1, "this plan is for period 1"),
    ],
)
@pytest.mark.usefixtures("few_rollouts")
def test_an_odd_scenario_gets_a_whole_report(changes, period, sentence):
    page = report_html(forebuy.plan(short(changes), period=period))
    text = text_of(page)
    assert sentence in text
    assert "There is no backtest" in text
    assert not re.search(r"\b(nan|inf|None)\b|n/a", text)
    assert all(figure["data"] for figure in figures_of(page))


def test_a_saved_policys_report_is_about_the_state_asked_for(tmp_path):
    problem = short({"cost": WALK, "horizon": 2})
    forebuy.save_policy(forebuy.solve(problem), tmp_path / "policy.npz")
    saved = plan_sections(forebuy.plan(forebuy.load_policy(tmp_path / "policy.npz"), 150))
    fresh = plan_sections(forebuy.plan(problem, 150))
    assert saved[4].summary.facts == fresh[4].summary.facts
    assert saved[4].summary.facts != futures.section(forebuy.plan(problem)).summary.facts
    assert saved[0].summary.facts == fresh[0].summary.facts


def test_every_key_of_a_scenario_has_words():
    problems = (forebuy.Problem(**random_case(seed, seed % 2 == 1).scenario) for seed in range(80))
    rows = [row for problem in problems for row in assumptions(problem).rows]
    assert {key for words, _, key in rows if words == key} == set()


def test_a_zero_that_matters_is_listed():
    rows = assumptions(short({"forward.max_order": 0, "spot.enabled": False})).rows
    listed = {key: value for _, value, key in rows}
    assert (listed["forward.max_order"], listed["spot.enabled"]) == ("0 units", "no")
    assert listed["cost.levels"] == "3 values, from 3.00 to 5.50"
    assert "forward.fixed_cost" not in listed

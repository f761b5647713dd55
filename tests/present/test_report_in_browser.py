"""Every command's report in Chromium, for a scenario whose names all look like markup."""

import re
from dataclasses import replace

import browser
import pytest
from browser import LAPTOP, NO_OPTIMISING, PHONE, chromium, visit, visit_report
from reports import COLUMN, CURRENCY, FILE, NAME, UNIT, write_awkward_scenario

import forebuy
from forebuy.cli.main import main
from forebuy.present.report.page import page_html
from forebuy.present.report.plan import approval
from forebuy.summary import Fact

pytestmark = pytest.mark.slow

RIVAL = "<b>rival.toml"
COMMANDS = {
    "plan": [],
    "compare": ["--static-price", "9", "--markup", "1", "--margin", "4"],
    "simulate": ["--paths", "300", "--against", RIVAL],
    "sweep": ["--vary", "now.cost=3,4", "--vary", "forward.cost_ratio=0.95,1"],
    "contract": ["--tolerance", "0.01"],
    "backtest": ["--refit-every", "6"],
    "fit": ["--costs", FILE],
}
MAIN = re.compile(r"<title>.*?</title>|<main>(.*?)</main>", re.DOTALL)
CHARTS = """figures => figures.map(figure => ({
    question: figure.querySelector("h3").textContent,
    marks: figure.querySelectorAll(".js-line, .point, .hm image").length,
    axis: figure.querySelector(".xtitle")?.textContent,
}))"""
CUT_OFF = """() => {
    const outside = (inner, frame) => {
        const [a, b] = [inner, frame].map(each => each.getBoundingClientRect());
        const overhangs = [b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom];
        return a.width && Math.max(...overhangs) > 1;
    };
    const within = (inner, frame) => [...document.querySelectorAll(inner)]
        .filter(each => outside(each, each.closest(frame))).map(each => each.textContent);
    return [
        ...within(".chart text", ".chart"),
        ...within("td, th", ".scroller"),
        ...within("h1, p, dd, figure, .chart .main-svg", "main"),
    ];
}"""
A4_WITHOUT_MARGINS = {"width": 688, "height": 1000}


@pytest.fixture(scope="module")
def opened():
    with chromium(NO_OPTIMISING) as running:
        yield running


@pytest.fixture(scope="module")
def reports(tmp_path_factory, opened):
    """What each command's --report writes, all on one page, since Plotly is slow to load."""
    folder = tmp_path_factory.mktemp("reports")
    (folder / RIVAL).write_text(write_awkward_scenario(folder).read_text().replace("0.97", "1.1"))
    pages, parts = {}, []
    for command, options in COMMANDS.items():
        subject = [] if command == "fit" else ["scenario.toml"]
        with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit, match=r"^0$"):
            patch.chdir(folder)
            main([command, *subject, *options, "--report", f"{command}.html"])
        pages[command] = page = (folder / f"{command}.html").read_text(encoding="utf-8")
        parts.append(MAIN.findall(page)[1].replace("<section", f"<section data-of={command}"))
    assert len({MAIN.sub("", page) for page in pages.values()}) == 1
    whole = pages["plan"].replace(MAIN.findall(pages["plan"])[1], "".join(parts))
    (folder / "all.html").write_text(whole, encoding="utf-8")
    with visit_report(opened, folder / "all.html", LAPTOP) as seen:
        yield seen


@pytest.mark.parametrize("command", COMMANDS)
def test_every_chart_is_drawn(command, reports):
    charts = reports.page.locator(f"[data-of={command}] figure").evaluate_all(CHARTS)
    assert charts
    assert all(c["question"].endswith("?") and c["marks"] and c["axis"] for c in charts), charts


def test_names_stay_text_in_the_page_and_its_charts(reports):
    page, plan = reports.page, reports.page.locator("[data-of=plan]")
    assert page.inner_text("h1") == page.title() == f"{NAME}: plan for the month of 2019-01-01"
    assert all(name in "".join(plan.all_inner_texts()) for name in (UNIT, CURRENCY, COLUMN, FILE))
    axes = plan.locator(".ytitle").all_text_contents()
    assert {f"Order ({UNIT})", f"Price ({CURRENCY} per unit)"} <= set(axes)


def test_a_name_stays_text_in_a_legend_and_a_hover(reports):
    chart = reports.page.locator("[data-of=simulate] .chart").first
    assert RIVAL in chart.locator(".legendtext").all_text_contents()
    chart.evaluate("chart => Plotly.Fx.hover(chart, [{curveNumber: 1, pointNumber: 20}])")
    assert chart.locator(".hovertext .name").text_content() == RIVAL
    chart.evaluate("chart => Plotly.Fx.unhover(chart)")


def test_nothing_is_cut_off_at_any_size_and_there_is_no_error_and_no_request(reports):
    page = reports.page
    assert page.evaluate(CUT_OFF) == []

    page.emulate_media(media="print")
    page.set_viewport_size(A4_WITHOUT_MARGINS)
    assert page.evaluate(CUT_OFF) == []

    page.emulate_media(media="screen")
    page.set_viewport_size(PHONE)
    page.wait_for_selector(f"body[data-drawn='{PHONE['width']}']")
    assert page.evaluate(CUT_OFF) == []
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert reports.errors == reports.outside_requests == []


def test_the_fullest_approval_prints_on_one_sheet(opened, tmp_path):
    changes = {"name": "A long name " * 8, "now.on_order": [5, 9], "spot.lead_time": 1}
    changes |= {"demand": {"curve": "fixed", "mean": 50}, "price": {"fixed": 9}, "horizon": 6}
    plan = forebuy.plan(forebuy.load_scenario(write_awkward_scenario(tmp_path), changes))
    findings = [Fact("A finding", "$2,070,000 to $2,640,000", "and its note " * 10)] * 4
    pages = []
    for length in (1, 8, 30):
        warnings = [f"{count} " + "Wordy warning, " * length for count in range(30)]
        sheet, reasons = approval.sections(plan, findings, warnings)
        assert [*sheet.summary.warnings[:-1], *reasons.summary.warnings] == warnings
        short_reasons = replace(reasons, summary=replace(reasons.summary, warnings=()))
        pages.append(page_html([sheet, short_reasons]))
    (path := tmp_path / "sheet.html").touch()
    with visit(opened, path.as_uri()) as seen:
        for page in pages:
            path.write_text(page, encoding="utf-8")
            seen.page.reload()
            seen.page.wait_for_selector("body[data-drawn]")
            for paper in ("A4", "Letter"):
                assert len(re.findall(rb"/Type /Page\b", seen.page.pdf(format=paper))) == 2


def test_the_helper_notices_errors_and_requests(opened, tmp_path):
    path = tmp_path / "noisy.html"
    path.write_text("<img src='other.png'><script>alert('x'); missing()</script>")
    with visit(opened, path.as_uri()) as seen:
        assert seen.outside_requests == [(tmp_path / "other.png").as_uri()]
        assert {"a dialog opened: x", "missing is not defined"} <= set(seen.errors)


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip), ("true", pytest.fail)])
def test_without_a_browser_tests_skip_but_never_in_ci(ci, outcome, monkeypatch):
    monkeypatch.setattr(browser.shutil, "which", lambda name: None)
    monkeypatch.setenv("CI", ci)
    with pytest.raises(BaseException, match="no Chromium") as stopped, chromium():
        pass
    assert stopped.type is outcome.Exception

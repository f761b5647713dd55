"""`forebuy paper` against the published numbers and an independent lattice solution."""

import numpy as np
import pandas as pd
import pytest
from support import reference_problem

import forebuy
from forebuy.present.charts import charts
from forebuy.studies.effort import Yardstick
from forebuy.studies.paper import settings
from forebuy.studies.strategies import best_price_rule, sourcing_variants

pytestmark = pytest.mark.slow

INDEPENDENT_PROFITS = {
    10: [1.5422, 1.2168, 0.9440, 0.6363, 0.3576, 0.1286, -0.0096, -0.0865],
    50: [3.8268, 3.4609, 3.1299, 2.7285, 2.3493, 2.0349, 1.8546, 1.7564],
}
INDEPENDENT_FIGURE_2 = [
    [2.0577, 1.5224, 1.1413, 0.4780, 0.2927, 0.1592],
    [2.1064, 1.5782, 1.2212, 0.6014, 0.4028, 0.2555],
    [2.1619, 1.6524, 1.3130, 0.7444, 0.5314, 0.3676],
]


@pytest.fixture(scope="module")
def run():
    steps = []
    return forebuy.reproduce_paper(progress=lambda *step: steps.append(step)), steps


@pytest.fixture
def tables(run):
    return run[0].tables


def test_the_settings_are_those_of_the_reference_case():
    assert settings.tables_problem().with_values({"now.cost": 0.5}) == reference_problem(
        "core-paper"
    )


@pytest.mark.parametrize("horizon", INDEPENDENT_PROFITS)
def test_profits_match_the_independent_solution(tables, horizon):
    ours = tables["strategies"].set_index("horizon").loc[horizon, "dynamic_both"]
    np.testing.assert_allclose(ours, INDEPENDENT_PROFITS[horizon], atol=0.001)


@pytest.mark.parametrize(
    ("horizon", "cost", "sourcing"), [(10, 0.05, "spot"), (20, 0.95, "forward"), (30, 0.59, "both")]
)
def test_a_cell_read_off_the_long_solves_equals_its_own_search(tables, horizon, cost, sourcing):
    problem = settings.tables_problem().with_values({"horizon": horizon, "now.cost": cost})
    variant = sourcing_variants(problem)[sourcing]
    best = best_price_rule(variant, "static", Yardstick(forebuy.solve(variant)))
    cell = tables["strategies"].set_index(["horizon", "cost"]).loc[horizon, cost]
    assert cell[f"static_{sourcing}"] == pytest.approx(best.policy.expected_profit, abs=5e-4)
    assert cell[f"static_price_{sourcing}"] == pytest.approx(best.value, abs=0.005)


def test_table_1_comes_out_at_the_fitted_price_and_keeps_its_sign_at_the_best(tables):
    table = tables["table-1"]
    np.testing.assert_allclose(table["ours_fitted_price"], table["published"], atol=0.008)
    assert (table["ours"] > 0).all()
    assert abs(table["ours"] - table["published"]).max() == pytest.approx(0.071, abs=0.002)


def test_table_2_differs_as_the_docs_say(tables):
    table = tables["table-2"]
    assert (table["ours"] < 0).all()
    assert (table["ours_fitted_price"] * table["published"] > 0).sum() == 34
    gaps = table[["ours", "ours_fitted_price"]].sub(table["published"], axis=0).abs().max()
    np.testing.assert_allclose(gaps, [0.064, 0.057], atol=0.001)


def test_the_three_chains_share_figure_1s_mean():
    for jump in (3, 4, 5):
        means = settings.volatility_problem(jump).cost.expected_next(settings.LEVELS, 0)
        np.testing.assert_allclose(means[[0, 8, 9, 20]], [0.185, 0.365, 0.5, 0.815])
        np.testing.assert_allclose(means, settings.LEVELS[settings.CENTRES])


def test_figure_2_matches_the_independent_profits_and_the_published_gains(tables):
    ours, printed = (tables["figure-2"][c].to_numpy().reshape(3, 6) for c in ("ours", "published"))
    np.testing.assert_allclose(ours, INDEPENDENT_FIGURE_2, atol=0.001)
    np.testing.assert_allclose(ours - ours[0], printed - printed[0], atol=0.003)


def test_figure_3_matches_the_independent_pre_orders(tables):
    table = tables["figure-3"]
    np.testing.assert_allclose(table["ours"], [0.078, 0, 0, 0, 0], atol=0.002)
    np.testing.assert_allclose(table["ours_backlog_settled"], [0.16, 0, 0.01, 0.02, 0], atol=0.007)


def test_the_closing_claims_hold_as_often_as_the_docs_say(run):
    counts = [(claim.held, claim.cases) for claim in run[0].claims]
    assert counts == [(39, 40), (28, 40), (8, 8), (32, 32), (40, 40), (36, 40), (32, 40)]


def test_progress_counts_every_solve(run):
    steps = run[1]
    assert steps == [(done + 1, len(steps)) for done in range(len(steps))]


def test_the_frame_and_the_charts_show_the_published_numbers(run):
    result = run[0]
    assert result.frame["result"].value_counts(sort=False).tolist() == [40, 40, 21, 18, 5]
    assert result.frame[["cost", "published", "ours"]].notna().all(axis=None)
    drawn = {trace.name: list(trace.y) for trace in charts(result)["figure-3"].data}
    assert drawn["Published"] == [0.347, 0.070, 0.194, 0.178, 0.120]
    assert drawn["As stated"] == pytest.approx(result.tables["figure-3"]["ours"].tolist())


def test_the_command_writes_the_tables_and_one_offline_page(cli, tmp_path, run, monkeypatch):
    monkeypatch.setattr("forebuy.studies.paper.reproduce_paper", lambda progress: run[0])
    tables = run[0].tables
    folder = tmp_path / "new" / "folder"
    printed = cli("paper", folder, "--json").json
    assert {path.name for path in folder.iterdir()} == {"paper.html", *(f"{n}.csv" for n in tables)}
    for name, table in tables.items():
        np.testing.assert_allclose(pd.read_csv(folder / f"{name}.csv"), table, atol=1e-5)
        np.testing.assert_allclose(pd.DataFrame(printed["tables"][name]), table)
    page = (folder / "paper.html").read_text(encoding="utf-8")
    assert page.count("<figure") == 6
    assert "<script src" not in page
    assert "0.76" in page


def test_a_file_in_the_folders_place_is_refused(cli, tmp_path):
    (tmp_path / "taken").write_text("mine")
    refused = cli("paper", tmp_path / "taken")
    assert refused.code == 2
    assert "cannot be made a folder" in refused.err
    assert (tmp_path / "taken").read_text() == "mine"

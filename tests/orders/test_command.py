"""`forebuy orders`, as a buyer runs it."""

import json

import pytest
from invented_exports import TODAY, distributor, write


@pytest.fixture
def files(tmp_path):
    return write(distributor(3, seed=2, weeks=40), tmp_path)


def orders(cli, files, *more):
    flags = [word for name, path in files.items() for word in (f"--{name.replace('_', '-')}", path)]
    return cli("orders", *flags, "--date", TODAY, *more)


def test_the_list_is_written_and_a_second_budget_solves_nothing(cli, files, tmp_path, monkeypatch):
    out, report = tmp_path / "list.json", tmp_path / "list.html"
    found = orders(cli, files, "--out", out, "--report", report, "--json", "--workers", 1).json
    assert found == json.loads(out.read_text())
    assert [row["item"] for row in found["orders"]] == ["00010", "00017", "00024"]
    values = [row["quantity"] * row["unit_cost"] for row in found["orders"]]
    assert [row["value"] for row in found["orders"]] == pytest.approx(values)
    assert found["total_value"] == pytest.approx(sum(values))
    assert f"{found['total_value'] + found['freight']:,.2f}" in report.read_text()

    monkeypatch.setattr("forebuy.batch.dispatch.Executor.dispatch", None)
    budget = found["total_value"] / 2
    cut = orders(cli, files, "--out", out, "--budget", budget, "--json").json
    assert (found["reused"], cut["reused"]) == (0, 3)
    assert 0 <= cut["total_value"] + cut["freight"] <= budget < found["total_value"]


def test_a_failed_item_exits_1_and_the_others_are_listed(cli, files):
    files["stock"].write_text("SKU,On hand,Lead time weeks\n00010,0,500\n00017,0,1\n")
    run = orders(cli, {name: files[name] for name in ("sales", "stock")}, "--json", "--workers", 1)
    failed, other = json.loads(run.out)["orders"]
    assert (run.code, failed["quantity"], other["error"], other["value"]) == (1, 0, "", None)
    assert "row 2" in failed["error"]
    assert "No unit cost is known" in run.err


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (("--budget", "-5"), "--budget: -5.0 is not a sum"),
        (("--budget", "nan"), "--budget"),
        (("--date", "7/12"), "--date"),
        (("--read", "Qty"), "--read"),
        (("--read", "stock.on_hand_column=Nope"), "--read stock.on_hand_column="),
        (("--out", "list.pdf"), ".xlsx"),
        (("--out", "stock"), "one of the inputs"),
        (("--journal", "sales"), "one of the inputs"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_lost(cli, files, more, words):
    before = {path: path.read_bytes() for path in files["stock"].parent.iterdir()}
    run = orders(cli, files, more[0], files.get(more[1], more[1]))
    assert run.code == 2
    assert words in run.err
    assert before == {path: path.read_bytes() for path in files["stock"].parent.iterdir()}

"""Items share cost histories and one long sales table."""

import pandas as pd
import pytest
from small_catalogue import assert_same_plans, plain_loop, read_result, run_catalogue

import forebuy
import forebuy.fit.cost
import forebuy.scenario.demand
from forebuy.errors import InputError
from forebuy.store.examples import write_example


@pytest.fixture
def base(tmp_path):
    write_example(tmp_path, "catalogue")
    path = tmp_path / "base.toml"
    path.write_text(path.read_text().replace("horizon = 13", "horizon = 2"))
    return path


def read(path):
    return pd.read_csv(path, dtype={"item": str})


def counting(monkeypatch, module, name):
    calls, original = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *a, **k: calls.append(a) or original(*a, **k))
    return calls


@pytest.fixture
def unborrowed(base):
    base.write_text(base.read_text().replace("[demand]", "[demand]\nborrow = false"))


@pytest.mark.slow
def test_without_borrowing_the_example_plans_as_each_item_would_alone(
    base, unborrowed, cli, monkeypatch
):
    items, out = base.with_name("items.csv"), base.with_name("plans.csv")
    changes = [row.dropna().rename({"item": "demand.item"}) for _, row in read(items).iterrows()]
    plans = plain_loop(base, map(dict, changes))
    fits = counting(monkeypatch, forebuy.fit.cost, "fit_cost")
    splits = counting(monkeypatch, forebuy.scenario.demand, "read_sales_by_item")
    counts = cli("catalogue", base, items, "--out", out, "--workers", 1, "--json").json
    assert (counts["planned"], len(fits), len(splits)) == (8, 2, 1)
    assert_same_plans(read_result(out), plans)


@pytest.mark.slow
def test_only_items_whose_data_changed_are_planned_again(base, unborrowed):
    items = pd.DataFrame({"item": ["00123", "00124", "1E5"]})

    def reused():
        return run_catalogue(base, items, journal=base.with_name("journal"), workers=1).reused

    assert (reused(), reused()) == (0, 3)
    sales, costs = base.with_name("sales.csv"), base.with_name("costs.csv")
    sales.write_text(sales.read_text() + "2026-12-18,00124,5,13.5\n")
    assert reused() == 2
    costs.write_text(costs.read_text().replace("2026-12-18,9.4,", "2026-12-18,9.5,"))
    assert reused() == 0


@pytest.mark.slow
def test_the_journal_notices_when_what_an_item_borrowed_has_changed(base):
    items, sales = pd.DataFrame({"item": ["00123"]}), base.with_name("sales.csv")

    def run():
        return run_catalogue(base, items, journal=base.with_name("journal"), workers=1)

    first = run()
    assert "similar items" in first.frame["notes"][0]
    table = read(sales)
    pd.concat([table[table.item != "1E5"], table[table.item == "1E5"]]).to_csv(sales, index=False)
    assert run().reused == 1
    others = table.item != "00123"
    table["quantity"] *= (table.price / table.groupby("item").price.transform("mean")) ** -(
        2 * others
    )
    table.to_csv(sales, index=False)
    again = run()
    assert again.reused == 0
    assert again.frame["expected_demand"][0] != first.frame["expected_demand"][0]


def test_an_item_with_no_curve_is_planned_at_its_present_price(base):
    sales = read(base.with_name("sales.csv"))
    sales.loc[sales.item == "00123", "price"] = 14.25
    items = pd.DataFrame({"item": ["00123"]})
    (row,) = forebuy.plan_catalogue(base, items, data={"sales.csv": sales}, workers=1).itertuples()
    assert (row.error, row.price) == ("", 14.25)
    assert "never changed" in row.warnings


def test_an_item_never_takes_anothers_sales_unasked(base):
    columns = {"item": ["00123", "123", "new", "cu-15"], "demand.item": ["", "", "00123", ""]}
    result = forebuy.plan_catalogue(base, pd.DataFrame(columns), workers=1)
    assert 'no sales of "123". If it is "00123"' in result["error"][1]
    assert result["price"][2] == result["price"][0]
    assert result["error"][3] == ""


def test_sales_with_no_item_column_are_not_added_up_for_every_item(base):
    sales = read(base.with_name("sales.csv")).rename(columns={"item": "zq"})
    items = pd.DataFrame({"item": ["CU-15", "CU-25"]})
    with pytest.raises(InputError, match="no column of items"):
        forebuy.plan_catalogue(base, items, data={"sales.csv": sales}, workers=1)


def test_an_items_own_workbook_may_hold_its_sales_and_its_prices(base, unborrowed):
    sales = read(base.with_name("sales.csv")).query("item == 'CU-15'")
    with pd.ExcelWriter(base.with_name("own.xlsx")) as book:
        sales[["date", "quantity"]].to_excel(book, sheet_name="sold", index=False)
        sales[["date", "price"]].to_excel(book, sheet_name="list", index=False)
    own = {"demand.history": "own.xlsx", "demand.price_history": "own.xlsx"}
    own["demand.price_sheet"] = "list"
    items = pd.DataFrame([{"item": "CU-15"}, {"item": "own", **own}])
    result = forebuy.plan_catalogue(base, items, workers=1)
    assert_same_plans(result, plain_loop(base, [{"demand.item": "CU-15"}, own]))


@pytest.mark.slow
def test_data_frames_stand_in_for_files(base):
    items = pd.DataFrame({"item": ["00123", "1E5"], "cost.column": ["copper", "aluminium"]})
    from_files = forebuy.plan_catalogue(base, items, workers=1)
    data = {name: read(base.with_name(name)) for name in ("costs.csv", "sales.csv")}
    for name in data:
        base.with_name(name).unlink()
    from_frames = forebuy.plan_catalogue(base, items, data=data, workers=1)
    # The notes name where the data came from.
    pd.testing.assert_frame_equal(
        from_frames.drop(columns=["notes", "messages"]),
        from_files.drop(columns=["notes", "messages"]),
    )


def test_a_history_is_never_overwritten(base, cli):
    sales = base.with_name("sales.csv")
    before = sales.read_bytes()
    run = cli("catalogue", base, base.with_name("items.csv"), "--out", sales)
    assert (run.code, sales.read_bytes()) == (2, before)

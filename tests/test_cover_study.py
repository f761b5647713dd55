"""The script that walks the advice on cover through futures sees no later price."""

import runpy

import pandas as pd
import pytest
from cost_paths import cost_path
from support import ROOT

pytestmark = pytest.mark.slow

script = runpy.run_path(str(ROOT / "scripts" / "cover_study.py"))


def test_fixing_at_flat_quotes_meets_the_budget_whatever_the_spot_price_does_later(
    tmp_path, capsys
):
    spot = cost_path(42, freq="ME")
    prices = pd.DataFrame(dict.fromkeys(["spot", "f1", "f2", "f3", "f4"], spot))
    shocked = prices.copy()
    shocked.iloc[39:] *= 1.2
    (calm,), (wild,) = (script["quarters"](each, False) for each in (prices, shocked))
    assert wild["never"] == pytest.approx(1.2 * calm["never"])
    for row in (calm, wild):
        assert row["advice, caution 0"] == pytest.approx(row["never"])
        assert row["advice, caution 0.5"] == pytest.approx(calm["quarter's budget"])
    prices.to_csv(tmp_path / "flat.csv", index_label="date")
    script["main"]([str(tmp_path / "flat.csv")])
    assert "+100.0% (+100.0% to +100.0%)" in capsys.readouterr().out.splitlines()[3]

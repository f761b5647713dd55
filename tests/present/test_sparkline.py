"""The terminal chart."""

import pandas as pd

from forebuy.present.sparkline import chart


def test_bars_rise_with_the_values_and_a_gap_stays_blank():
    values = pd.Series([0.0, 5, 10, 15], index=[1, 2, 3, 6])
    assert chart(values, width=4, height=2).splitlines()[0].endswith("█")
    assert chart(pd.Series([0.0, 5, 10, 15], index=[1, 2, 3, 4]), 4, 2).splitlines()[:2] == [
        "15   ▃█",
        " 0 ▁▆██",
    ]
    assert " " in chart(values, width=12, height=2).splitlines()[1][3:]


def test_one_wild_value_among_thousands_shows():
    values = pd.Series(1.0, pd.date_range("2010-01-01", periods=4000))
    values.iloc[1234] = 100
    assert chart(values).splitlines()[0].count("█") == 1


def test_a_constant_series_is_flat():
    assert set(chart(pd.Series(3.0, index=range(9))).splitlines()[-2][2:]) == {"█"}

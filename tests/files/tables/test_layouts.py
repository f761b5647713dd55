"""Published series whose dates are not one plain column."""

import pytest

from forebuy import read_series
from forebuy.files.tables import Upload

NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
VALUES = {(year, month): year - 1800 + month / 4 for year in (2024, 2025) for month in range(1, 13)}


def read(*rows, **chosen):
    return read_series(Upload("a.csv", "\n".join(rows).encode()), **chosen)


def year(number):
    return ",".join(str(VALUES[number, month]) for month in range(1, 13))


@pytest.mark.parametrize(
    "rows",
    [
        [f"Year,{','.join(NAMES)}", f"2024,{year(2024)}", f"2025,{year(2025)}"],
        ["Index", f",{','.join(NAMES)},Annual", f"2025,{year(2025)},9", f"2024,{year(2024)},9"],
        [
            "年," + ",".join(f"{m}月" for m in range(1, 13)),
            *(f"{y}年,{year(y)}" for y in (2024, 2025)),
        ],
        [
            "Month,2024,2025",
            *(f"{n},{VALUES[2024, m]},{VALUES[2025, m]}" for m, n in enumerate(NAMES, 1)),
        ],
        [";;Index", *(f"{y};{NAMES[m - 1]};{value}" for (y, m), value in VALUES.items())],
        [",,Index", *(f"{y if m == 1 else ''},{m},{value}" for (y, m), value in VALUES.items())],
    ],
)
def test_years_and_months_apart(rows):
    assert {(d.year, d.month): value for d, value in read(*rows).values.items()} == VALUES


@pytest.mark.parametrize(
    "form",
    [
        "{day}.12.2026 {start}:00 - {next}.12.2026 {end}:00",
        "12/{day}/2026 {start}:00 - {end}:00",
        "2026-12-{day}T{start}:00Z/2026-12-{next}T{end}:00Z",
        "2026-12-{day},{start}:00-{end}:00",
    ],
)
def test_ranges_of_time_give_each_day_s_mean(form):
    rows = [
        f"{form.format(day=day, start=start, end=end, next=day + (end == '00'))},{day + step}"
        for day in (13, 14)
        for start, end, step in (("00", "12", 1), ("12", "00", 4))
    ]
    reading = read("# Invented", "When," + "Hours," * ("," in form) + "Price", *rows)
    assert {d.day: value for d, value in reading.values.items()} == {13: 15.5, 14: 16.5}
    assert not reading.warnings


def test_a_bar_in_a_label_is_no_separator():
    reading = read("Day,Area,Price", "2026-01-13,BZN|DE,5", "2026-01-14,BZN|DE,6")
    assert list(reading.values) == [5, 6]


def test_a_label_written_once_for_its_years():
    rows = ("Item,Year,Q1,Q2,Q3,Q4", "Tin,2025,1,2,3,4", ",2026,5,6,7,8", "Zinc,2025,9,9,9,9")
    assert list(read(*rows, item="Tin").values) == list(range(1, 9))


def test_a_range_of_days_is_dated_its_last():
    reading = read("Week,Price", "08.01.2024 - 12.01.2024,5", "15.01.2024 - 19.01.2024,6")
    assert [day.day for day in reading.values.index] == [12, 19]


def test_flags_of_two_letters():
    rows = [
        "geo\t2024-01\t2024-02\t2024-03\t2024-04",
        "M,DE\t1.5 \t2.5 bp\t: c\t4.5 e",
        "M,FR\t1\t1\t1\t1",
    ]
    reading = read(*rows, item="DE")
    assert (list(reading.values), reading.warnings) == ([1.5, 2.5, 4.5], ())

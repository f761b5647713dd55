"""Dates such as 01/21 and 21-Jan, which only their whole column can show to be months."""

import pandas as pd
import pytest

from forebuy.errors import InputError
from forebuy.files.tables import ReadOptions, Upload
from forebuy.scenario.series import read_series

MONTHS = pd.date_range("1998-03-01", "2014-02-01", freq="MS")
MONTH_FORMS = ["%m/%y", "%y/%m", "%m-%y", "%y-%m", "%m.%y", "%y-%b", "%y %B", "%b-%y", "%b '%y"]


def read(texts, header="Date,Price", **options):
    rows = [f"{text},{price}.5" for price, text in enumerate(texts)]
    content = "\n".join([header, *rows, "Total,9"]).strip().encode()
    return read_series(Upload("costs.csv", content), options=ReadOptions(**options)).values


def assert_read_as(values, dates):
    assert values.to_dict() == {date: price + 0.5 for price, date in enumerate(dates)}


@pytest.mark.parametrize("run", range(4))
@pytest.mark.parametrize("form", MONTH_FORMS)
def test_months_with_two_digit_years(form, run):
    """Any two of a form, a run of dates and a header occur together."""
    dates = [MONTHS[:48], MONTHS[:-49:-1], MONTHS[-14:], MONTHS[::3]][run]
    headers = ["Date,Price", "Monat,Preis", "Billed in,Price", ""]
    header = headers[(run + MONTH_FORMS.index(form)) % 4]
    assert_read_as(read(dates.strftime(form), header), dates)


def test_months_that_excel_has_half_taken_for_days():
    texts = [f"{d.year - 2000}-{d:%b}" if d.year > 2000 else f"{d:%b-%y}" for d in MONTHS]
    assert_read_as(read(texts), MONTHS)


@pytest.mark.parametrize("form", ["%d/%m", "%m/%d", "%d-%b", "%d.%m."])
@pytest.mark.parametrize("spacing", ["D", "B", "W-FRI", "MS", "ME", "BMS", "SMS"])
def test_days_without_a_year_are_never_taken_for_months(form, spacing):
    days = pd.date_range("2023-01-01", "2024-03-31", freq=spacing)[-120:]
    with pytest.raises(InputError, match="is not a date"):
        read(days.strftime(form))


@pytest.mark.parametrize("form", ["%d%m%Y", "%m%d%Y"])
@pytest.mark.parametrize("lost_zero", [False, True])
def test_digits_run_together_with_the_year_last(form, lost_zero):
    days = pd.date_range("2023-11-03", periods=20, freq="W-FRI")
    assert_read_as(read([text.lstrip("0" * lost_zero) for text in days.strftime(form)]), days)


def test_run_together_digits_that_read_two_ways_need_the_order():
    texts = ["01022024", "01032024", "01042024"]
    with pytest.raises(InputError, match=r"row 2: .* `date_order = .day-first"):
        read(texts)
    assert_read_as(read(texts, date_order="month-first"), pd.date_range("2024-01-02", periods=3))

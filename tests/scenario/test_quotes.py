"""Forward quotes are read as people paste them, and become the buyer's own expected cost."""

import datetime as dt
import io

import pandas as pd
import pytest
from cost_paths import cost_path

from forebuy.errors import InputError
from forebuy.files.tables import Upload
from forebuy.model import set_dotted
from forebuy.scenario import build_scenario, load_scenario, scenario_text
from forebuy.store.bundle import Bundle

TABLES = {
    "period": "month",
    "horizon": 3,
    "now": {"cost": 70, "date": dt.date(2026, 12, 21)},
    "cost": {"model": "random-walk", "volatility": 0.1, "quotes": "quotes.csv"},
    "demand": {"curve": "fixed", "mean": 100},
}
PLAIN = "Month,Price\nCash,70\nJan 27,71\nFeb 27,72.5\nMar 27,73\n"


def quoted(content, changes=None):
    data = content.encode() if isinstance(content, str) else content
    return build_scenario(set_dotted(TABLES, changes or {}), lambda name: Upload(name, data))


def path(content, changes=None):
    return list(quoted(content, changes).problem.cost.expected)


@pytest.mark.parametrize(
    "names",
    [
        "Spot|January 2027|February 2027|March 2027",
        "cash|2027-01|2027-02|2027-03",
        "Cash|01/2027|2/27|202703",
        "CLY00 (Cash)|CLF27 (Jan '27)|CLG27 (Feb '27)|CLH27 (Mar '27)",
        "CLY00|CLF27|CLG7|CLH2027",
        "Cash|F7|G7|H7",
        "Spot|/CLF7|CLG27.NYM|@CL H27",
        "Cash|JAN27|Feb-27|27-Mar",
        "Cash|Jan|Feb|Mar",
        "Kasse|Januar 2027|Februar 2027|März 2027",
        "Cash|2027-01-01|2027-02-01|2027-03-01",
        "Cash|46388|46419|46447",
        "Cash|1/29/2027|2/26/2027|3/31/2027",
        "Cash|2026-01-27|2026-02-27|2026-03-27",
    ],
)
@pytest.mark.parametrize("header", ["", "Contract,Settle\n"])
def test_deliveries_are_read_however_they_are_written(names, header):
    rows = zip(names.split("|"), (70, 71, 72.5, 73), strict=True)
    assert path(header + "".join(f"{name},{price}\n" for name, price in rows)) == [71, 72.5, 73]


@pytest.mark.parametrize(
    "text",
    [
        "Crude oil\nMonth,Open,High,Low,Last,Change,Settle,Est. Volume\nCash,-,-,-,70,UNCH,70,0\n"
        'JAN 27,70.1,72B,70A,71.4,+.5,71.00,"120,300"\nFEB 27,-,-,-,-,UNCH,72.50,0\n'
        'MAR 27,72,74,71,73.3A,-.2,73.00,"2,027"\nTotal,,,,,,,"122,327"\n',
        "Contract\tLast\tChange\tOpen\tPrevious\tTime\nCash\t70.00s\tunch\t0\t70\t12/18/26\n"
        "CLF27\t71.00s\t+1\t70\t70\t12/18/26\nCLG27\tUNCH\tunch\t0.00\t72.5\t12/18/26\n"
        "CLH27\t73.00s\t-1\t74\t74\t12/18/26\n",
        "Monat;Preis\nKasse;70,00\nJan 27;71,00\nFeb 27;72,50\nMär 27;73,00\n",
        "Month Open Settle\nCash 69 70\nJan 27 70 71\nFeb 27 71 72.5\nMar 27 72 73\n",
        "Cash 70\nJan 27 71\nFeb 27 72.5\nMar 27 73\n",
        ",Cash,Jan 27,Feb 27,Mar 27\nPrice,70,71,72.5,73\n",
        "Month,Price\nMar 27,$73\nFeb 27,$72.50\nG27,$72.50\nJan 27,$71\nCash,$70\n",
        "Month,Last\nCash,70'0\nJan 27,71'0\nFeb 27,72'4\nMar 27,73-0\n",
        "Trade date,Month,Price\n2026-12-17,Jan 27,60\n2026-12-18,Cash,70\n2026-12-18,Jan 27,71\n"
        "2026-12-18,Feb 27,72.5\n2026-12-18,Mar 27,73\n",
    ],
)
def test_tables_are_read_however_they_are_laid_out(text):
    scenario = quoted(text)
    assert list(scenario.problem.cost.expected) == [71, 72.5, 73]
    assert not scenario.warnings


def test_a_workbook_with_real_dates_reads_the_same():
    months = ["Cash", *pd.date_range("2027-01", periods=3, freq="MS")]
    book = io.BytesIO()
    pd.DataFrame({"Delivery": months, "Quote": [70, 71, 72.5, 73]}).to_excel(book, index=False)
    assert path(book.getvalue()) == [71, 72.5, 73]


@pytest.mark.parametrize("quarter", ["Q1 27", "Q1-2027", "1Q27", "2027-Q1", "Jan-Mar 27"])
def test_the_shorter_quote_wins_and_the_longer_keeps_its_average(quarter):
    text = f"Cash,70\nJan 27,71\n{quarter},73\nCal 27,75\n"
    found = path(text, {"horizon": 13})
    rest_of_quarter, rest_of_year = (73 * 90 - 71 * 31) / 59, (75 * 365 - 73 * 90) / 275
    assert found == pytest.approx([71, *[rest_of_quarter] * 2, *[rest_of_year] * 10])
    assert path(text, {"period": "quarter", "horizon": 1}) == pytest.approx([73])


def test_a_gap_lies_on_the_line_between_its_neighbours_and_the_end_is_flat():
    scenario = quoted("Cash,70\nJan 27,71\nMar 27,75\n", {"horizon": 5})
    assert list(scenario.problem.cost.expected) == pytest.approx([71, 73, 75, 75, 75])
    assert scenario.quotes.quoted == (True, False, True, False, False)
    assert scenario.quotes.within == (True, True, True, False, False)
    assert "1 month has no quote" in " ".join(scenario.notes)


def test_a_week_takes_the_mean_of_its_days():
    found = path(PLAIN, {"period": "week", "horizon": 7})
    assert found[1:] == pytest.approx([71, 71, 71, 71, 72.5, 72.5])


def test_the_path_starts_at_the_buyers_own_cost_and_names_the_gap():
    scenario = quoted(PLAIN, {"now.cost": 74})
    assert list(scenario.problem.cost.expected) == [75, 76.5, 77]
    assert "plus a gap of 4" in scenario.cost_reason
    no_cash = PLAIN.replace("Cash,70\n", "")
    assert path(no_cash) == [70, 71.5, 72]
    assert path(no_cash, {"cost.quotes_gap": 0}) == [71, 72.5, 73]
    assert quoted(PLAIN, {"now.cost": None}).problem.cost_now == 70
    cents = path(PLAIN, {"now.cost": 0.7, "cost.quotes_scale": 0.01})
    assert cents == pytest.approx([0.71, 0.725, 0.73])


def converted(ours, unit=None, currency=None, rate=None, **more):
    theirs = {"quotes_unit": unit, "quotes_currency": currency, "exchange_rate": rate, **more}
    changes = dict(zip(("currency", "unit"), ours.split("/"), strict=True)) | {"now.cost": None}
    return quoted(PLAIN, changes | {f"cost.{key}": value for key, value in theirs.items()})


@pytest.mark.parametrize(
    ("terms", "factor"),
    [
        (("$/kg", "lb", "cents"), 0.0220462),
        (("USD/kilos", "cents a pound"), 0.0220462),
        (("€/kg", "pound", "US cents", 0.9), 0.0198416),
        (("EUR/kg", "¢/lb", "USD", 0.9), 0.0198416),
        (("€/60 kg bag", "USc/lb", None, 0.9), 1.190496),
        (("$/gallons", "bbl"), 1 / 42),
        (("£/kg", "tonne", "GBp"), 1e-5),
        (("pence/litre", None, "GBP"), 100),
        (("$/bushels", "bushel", "USD", 1.35), 1.35),
        (("kr/", None, None, 7), 7),
    ],
)
def test_quotes_in_other_units_are_converted(terms, factor):
    assert converted(*terms).problem.cost.expected[0] == pytest.approx(71 * factor, rel=1e-5)


def test_the_conversion_is_shown_step_by_step():
    shown = "÷ 100 for US cents, × 0.9 € for 1 USD, × 2.20462 lb in 1 kg. That is × 0.0198416"
    assert shown in " ".join(converted("€/kg", "lb", "US cents", 0.9).notes)
    assert "taken as hundredths of €" in " ".join(converted("€/kg", "lb", "cents").notes)


@pytest.mark.parametrize(
    ("terms", "more", "complaint"),
    [
        (("€/kg", "lb", "US cents"), {}, "exchange_rate: missing.* 1 USD costs in EUR"),
        (("€/kg", "kg", "EUR", 0.9), {}, "exchange_rate: .*your own currency"),
        (("$/kg", "bushel"), {}, "quotes_unit: .*how many bushel make 1 kg"),
        (("$/g", "oz"), {}, "two ounces"),
        (("$/", "lb"), {}, "unit: .*not named"),
        (("$/kg", "€/lb", "USD"), {}, "Name the currency once"),
        (("$/kg", "lb"), {"quotes_scale": 0.01}, "quotes_scale: .*not both"),
        (("$/kg", 5), {}, "cost.quotes_unit"),
    ],
)
def test_a_conversion_is_never_guessed(terms, more, complaint):
    with pytest.raises(InputError, match=complaint):
        converted(*terms, **more)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (PLAIN + "CLX26,60\n", 'quote for "CLX26" expired'),
        ("Settlements of 2026-11-02\n" + PLAIN, "out of date: they are from 2026-11-02"),
        (PLAIN + "Apr 27,UNCH\n", "no price were left out: .*Apr 27"),
        (PLAIN + "Balmo,70.2\n", "no readable delivery were left out: .*Balmo"),
    ],
)
def test_what_is_left_out_or_old_gets_one_warning(text, warning):
    scenario = quoted(text)
    assert list(scenario.problem.cost.expected) == [71, 72.5, 73]
    assert pd.Series(scenario.warnings).str.contains(warning).tolist() == [True]


@pytest.mark.parametrize(
    ("text", "changes", "complaint"),
    [
        (PLAIN, {"now.cost": 1.7}, "another unit.*cost.quotes_scale.*barrels and gallons"),
        (PLAIN, {"now.cost": 154}, "another unit.*pounds and kilograms"),
        (PLAIN, {"now.date": dt.date(2027, 5, 1)}, "out of date: the last, Mar 27"),
        (PLAIN + "CLG27,72\n", {}, "Feb 27 is given twice, at 72.5 in row 4 and at 72 in row 6"),
        (PLAIN.replace("72.5", "7250"), {}, "go from 71 to 7,250"),
        (PLAIN.replace("72.5", "-1"), {}, "row 4: the price of Feb 27 is -1"),
        ("Month,WTI,Brent\nJan 27,71,75\n", {}, "several columns.*cost.quotes_column"),
        ("a,b\nc,d\n", {}, "no deliveries with prices"),
        (PLAIN, {"period": None}, "length of a period"),
        (PLAIN, {"horizon": "endless"}, "endless"),
        (PLAIN, {"cost.expected": [70]}, "Keep one"),
        (PLAIN, {"cost.quotes_scale": 0}, "cost.quotes_scale: 0 is not positive"),
        (PLAIN, {"cost.quotes": None, "cost.quotes_gap": 1}, "needs quotes"),
    ],
)
def test_unusable_quotes_get_one_clear_error(text, changes, complaint):
    with pytest.raises(InputError, match=complaint):
        quoted(text, changes)


def test_quotes_travel_in_an_archive_and_take_the_volatility_of_a_history(tmp_path):
    history = cost_path(120, reversion=0.4, long_run=70).to_csv(index_label="date").encode()
    tables = TABLES | {"cost": {"history": "costs.csv", "quotes": "quotes.csv"}}
    files = {"costs.csv": history, "quotes.csv": PLAIN.encode()}
    (tmp_path / "all.zip").write_bytes(Bundle(tables, files).archive())
    scenario = load_scenario(tmp_path / "all.zip")
    assert scenario.problem.cost.expected == (71, 72.5, 73)
    assert scenario.problem.cost.reversion == scenario.cost_fit.process.reversion > 0
    (tmp_path / "quotes.csv").write_text(PLAIN)
    (tmp_path / "plain.toml").write_text(scenario_text(TABLES))
    assert tmp_path / "quotes.csv" in load_scenario(tmp_path / "plain.toml").inputs


def test_a_date_that_was_left_long_before_the_quotes_is_warned_of():
    (warning,) = quoted(PLAIN, {"now.date": dt.date(2026, 1, 5)}).warnings
    assert "2026-01-05, but the nearest quote is Jan 27" in warning
    assert warning.endswith("take out now.date.")

"""One invented series, in the forms in which people and programs save it."""

import pandas as pd
import pytest

from forebuy.files.tables import ReadOptions, Upload
from forebuy.scenario.series import read_series

DAYS = ["2024-01-12", "2024-01-19", "2024-01-26"]
MONTHS = ["2023-11-01", "2023-12-01", "2024-01-01"]
VALUES = [1078.5, 980.25, 1102.0]
ROWS = "2024-01-12,1078.5\n2024-01-19,980.25\n2024-01-26,1102\n"
CLEAN = "Date,Price\n" + ROWS
GERMAN = "12.01.2024;1.078,50\n19.01.2024;980,25\n26.01.2024;1.102,00\n"


def read(text, column=None, encoding="utf-8", **options):
    return read_series(Upload("costs.csv", text.encode(encoding)), column, ReadOptions(**options))


def pairs(reading):
    return [(f"{day:%Y-%m-%d}", value) for day, value in reading.values.items()]


def table(dates, values=VALUES):
    return "Date\tPrice\n" + "".join(f"{d}\t{v}\n" for d, v in zip(dates, values, strict=True))


LAYOUTS = {
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", " "),
    "aligned": "Date         Price\n" + ROWS.replace(",", "    "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "quotes": '"' + CLEAN.strip().replace(",", '", "').replace("\n", '"\n"') + '"',
    "whole lines quoted": '"' + CLEAN.strip().replace("\n", '"\n"') + '"',
    "sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "markdown": "| Date | Price |\n|---|--:|\n| "
    + ROWS.replace(",", " | ").replace("\n", " |\n| "),
    "fenced": f"```csv\n{CLEAN}```\n",
    "titles": "Resin, delivered; monthly\nPrinted 31.01.2024, page 1\n\n" + CLEAN,
    "a date as title": "2024-02-01\n" + CLEAN,
    "details above": "Exported,2024-02-01\nRows,3\n\n" + CLEAN,
    "details touching": "Date,2024-02-01\nAuthor,Ana\n" + CLEAN,
    "comments": "# invented, for tests\n# date,price\n" + CLEAN,
    "blank under header": "Date,Price\n\n" + ROWS,
    "units row": "Date,Price\n,USD/t\n" + ROWS,
    "total and notes": CLEAN + "Total,3160.75\n\nSource: invented, 2024, page 3\n* provisional\n",
    "unnamed total": CLEAN + ",3160.75\n",
    "empty rows and columns": ",,,\n,Date,,Price\n,"
    + ROWS.replace(",", ",,").replace("\n", "\n,,,\n,"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "header on each page": CLEAN.replace("2024-01-19", "Date,Price\n2024-01-19"),
    "values first": "Price,Date\n1078.5,2024-01-12\n980.25,2024-01-19\n1102,2024-01-26\n",
    "newest first": "Date,Price\n2024-01-26,1102\n2024-01-19,980.25\n2024-01-12,1078.5\n",
    "unsorted": "Date,Price\n2024-01-19,980.25\n2024-01-26,1102\n2024-01-12,1078.5\n",
    "a row twice": CLEAN + "2024-01-19,980.25\n",
    "a remark beside": CLEAN.replace("980.25", "980.25,after the strike"),
    "row numbers": ",Date,Price\n0,2024-01-12,1078.5\n1,2024-01-19,980.25\n2,2024-01-26,1102\n",
    "row names without a heading": '"Date","Price"\n"1",2024-01-12,1078.5\n"2",2024-01-19,980.25\n'
    '"3",2024-01-26,1102\n',
    "year, month and day": "Year,Month,Day,Price\n" + ROWS.replace("-", ","),
    "dates across": "Item,2024-01-05,2024-01-12,2024-01-19,2024-01-26\nPrice,,1078.5,980.25,1102\n",
}


@pytest.mark.parametrize("form", LAYOUTS)
def test_a_layout_reads_as_the_clean_file(form):
    reading = read(LAYOUTS[form])
    assert pairs(reading) == list(zip(DAYS, VALUES, strict=True))
    assert reading.column == "Price"


QUOTES = "2024-01-12,1078.5,9,8,7,600\n2024-01-19,980.25,9,8,7,500\n2024-01-26,1102,9,8,7,400\n"
DOWNLOADS = {
    "no header": ("column 2", ROWS),
    "numeric name": ("7203", "Date,7203\n" + ROWS),
    "pandas series": ("column 2", ",0\n" + ROWS),
    "contract month as name": ("Mar-24", "Date,Mar-24\n" + ROWS),
    "yahoo": ("Close", f"Date,Close,Adj Close,High,Low,Volume\n{QUOTES}2024-01-29{',null' * 5}"),
    "yfinance": (
        "Close",
        "Price,Close,High,Low,Open,Volume\nTicker,CL=F,CL=F,CL=F,CL=F,CL=F\nDate,,,,,\n" + QUOTES,
    ),
    "yfinance by ticker": (
        "Close",
        "Ticker,CL=F,CL=F,CL=F,CL=F,CL=F\nPrice,Close,High,Low,Open,Volume\nDate,,,,,\n" + QUOTES,
    ),
    "investing": (
        "Price",
        '\ufeff"Date","Price","Open","High","Low","Vol.","Change %"\n'
        '"01/26/2024","1,102.00","9.1","9.2","9.0","31.2K","12.42%"\n'
        '"01/19/2024","980.25","9.2","9.3","9.1","","-9.11%"\n'
        '"01/12/2024","1,078.50","9.3","9.4","9.2","1.02M","0.30%"\n',
    ),
    "nasdaq": (
        "Close/Last",
        "Date,Close/Last,Volume,Open\n01/26/2024,$1102.00,N/A,$9\n01/19/2024,$980.25,12,$8\n"
        "01/12/2024,$1078.50,13,$7\n",
    ),
    "stooq": (
        "<CLOSE>",
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>,<VOL>\nHG.F,W,20240112,000000,9,1078.5,0\n"
        "HG.F,W,20240119,000000,8,980.25,0\nHG.F,W,20240126,000000,7,1102,0\n",
    ),
    "exchange settlements": ("Settle", "Date,Settle,Last,High,Low,Volume\n" + QUOTES),
    "ecb": (
        "OBS_VALUE",
        "KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,UNIT_MULT\n"
        + "".join(f"EXR.W.X,W,{row},A,4,0\n" for row in ROWS.split()),
    ),
    "ecb portal": (
        "Rate (EXR.W)",
        '"DATE","TIME PERIOD","Rate (EXR.W)"\n"2024-01-12","12 Jan 2024","1078.5"\n'
        '"2024-01-19","19 Jan 2024","980.25"\n"2024-01-26","26 Jan 2024","1102"\n',
    ),
    "bundesbank": (
        "BBX.W.1",
        '"";BBX.W.1;BBX.W.1_FLAGS\n"";"Erfundener Kurs";\nDezimalstellen;2;\nEinheit;EUR;\n'
        "Stand vom;01.02.2024 15:58:01 Uhr;\n2024-01-05;.;Kein Wert vorhanden\n"
        '2024-01-12;1078,5;\n2024-01-19;980,25;\n2024-01-26;1102;\n"";"Bemerkung: erfunden"\n',
    ),
    "insee": (
        "Cours inventé",
        '"Libellé";"Cours inventé";"Codes"\n"idBank";"010002000";""\n'
        '"Dernière mise à jour";"01/02/2024 08:45";""\n"Période";"";""\n'
        '"2024-01-26";"1102";"P"\n"2024-01-19";"980.25";"A"\n"2024-01-12";"1078.5";"A"\n',
    ),
    "mislabelled dates": ("WTI", "Back to Contents,Data 1\nSourcekey,RWTC\nDate,WTI\n" + ROWS),
    "german": ("Preis (€/t)", "Datum;Preis (€/t)\n" + GERMAN + "Summe;3.160,75\n"),
    "german, no header": ("column 2", GERMAN),
    "erp list": (
        "Preis",
        "01.02.2024  Einkauf  1\n" + "-" * 24 + "\n|Datum |Preis |\n|" + "-" * 22 + "|\n|"
        + GERMAN.strip().replace(";", "|").replace("\n", " |\n|") + " |\n" + "-" * 24,
    ),
    "unix times": ("close", "time,close\n1705017600,1078.5\n1705622400,980.25\n1706227200,1102"),
}  # fmt: skip


@pytest.mark.parametrize("form", DOWNLOADS)
def test_a_download_gives_its_obvious_column(form):
    column, text = DOWNLOADS[form]
    reading = read(text)
    assert pairs(reading) == list(zip(DAYS, VALUES, strict=True))
    assert column in reading.column
    assert not reading.warnings


@pytest.mark.parametrize(
    ("encoding", "date", "price"),
    [
        *((name, "Día", "Preço €") for name in ("utf-8", "utf-8-sig", "cp1252", "utf-32")),
        *((name, "Día", "Preço €") for name in ("utf-16", "utf-16-le", "utf-16-be")),
        ("cp932", "日付", "終値（円）"),
        ("euc_jp", "日付", "価格"),
        ("gbk", "日期", "收盘价"),
        ("cp950", "日期", "價格"),
        ("cp949", "날짜", "가격"),
        ("cp1251", "Дата", "Цена"),
        ("cp1250", "Data", "Zamknięcie"),
    ],
)
def test_names_survive_the_encoding(encoding, date, price):
    reading = read(f"{date},{price}\n{ROWS}", price, encoding)
    assert (reading.date_column, reading.column, list(reading.values)) == (date, price, VALUES)
    assert not reading.warnings


@pytest.mark.parametrize(
    "form",
    [
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%m-%Y", "%Y/%m/%d", "%Y.%m.%d"),
        *(
            "R6.%m.%d",
            "Week ending %d %b %Y",
            "%Y%m%d",
            "%d %B %Y",
            "%b %d, %Y",
            "%d-%b-%y",
            "%d%b%Y",
            "%B %dth, %Y",
        ),
        *("%A, %d %B %Y", "%d. Januar %Y", "%d janv. %Y", "%d de enero de %Y", "%d января %Y г."),
        *("%Y年%m月%d日", "%Y년 %m월 %d일", "令和6年%m月%d日", "%Y/%m/%d(金)", "%Y. %m. %d."),
        *("%G-W%V", "%G W%V", "%GW%V-%u", "KW %V/%G", "%Y-%m-%d 00:00:00", "%Y-%m-%dT23:30:00Z"),
        *("%Y-%m-%d 00:00:00+09:00", "%Y-%m-%dT23:59:59.999-0500", "%m/%d/%Y 4:00:00 PM"),
        *("%d.%m.%Y 17:30 Uhr", "%a, %d %b %Y 09:00:00 GMT", "%a %b %d 09:00:00 CET %Y"),
        *("'%Y-%m-%d", '="%Y-%m-%d"', "%Y%m%d 16:00", "%Y%m%d160000"),
    ],
)
def test_a_form_of_day(form):
    dates = [pd.Timestamp(day).to_pydatetime().strftime(form) for day in DAYS]
    assert pairs(read(table(dates))) == list(zip(DAYS, VALUES, strict=True))


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ("45303|45310|45317", DAYS),
        ("45303,75|45310,5|45317", DAYS),
        ("2024-01-12|19/01/2024|45317", DAYS),
        ("2023-11|2023-12|2024-01", MONTHS),
        ("2023M11|2023M12|2024M01", MONTHS),
        ("202311|202312|202401", MONTHS),
        ("11/2023|12/2023|1/2024", MONTHS),
        ("11.2023|12.2023|01.2024", MONTHS),
        ("Nov-23|Dec-23|Jan-24", MONTHS),
        ("2023 NOV|2023 DEC|2024 JAN", MONTHS),
        ("Novembre 2023|Décembre 2023|Janvier 2024", MONTHS),
        ("2023年11月|2023年12月|2024年1月", MONTHS),
        ("2023年11月份|2023年12月份|2024年01月份", MONTHS),
        ("2023-Q4|2024Q1|Q2 2024", ["2023-10-01", "2024-01-01", "2024-04-01"]),
        ("4Q23|1Q24|2Q24", ["2023-10-01", "2024-01-01", "2024-04-01"]),
        ("2020-W52|2020-W53|2021-W01", ["2020-12-25", "2021-01-01", "2021-01-08"]),
        ("24-01-26|24-02-02|24-02-09", ["2024-01-26", "2024-02-02", "2024-02-09"]),
        ("2024-01-08/2024-01-12|2024-01-15 to 2024-01-19|2024-01-26", DAYS),
        ("2021|2022|2023", ["2021-01-01", "2022-01-01", "2023-01-01"]),
        ("15/12/68|15/12/99|15/12/00", ["1968-12-15", "1999-12-15", "2000-12-15"]),
        ("01.02.2024|01.03.2024|01.04.2024", ["2024-02-01", "2024-03-01", "2024-04-01"]),
        ("01/02/2024|08/02/2024|15/02/2024", ["2024-02-01", "2024-02-08", "2024-02-15"]),
        ("01/02/2024|01/09/2024|01/16/2024", ["2024-01-02", "2024-01-09", "2024-01-16"]),
    ],
)
def test_a_column_of_dates(dates, expected):
    assert pairs(read(table(dates.split("|")))) == list(zip(expected, VALUES, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Year,Month,Price\n2023,11,1078.5\n2023,12,980.25\n2024,1,1102\n",
        "Jahr;Monat;Preis\n2023;November;1078,5\n;Dezember;980,25\n2024;Januar;1102\n",
        "Series,Year,Period,Value\nX,2023,M11,1078.5\nX,2023,M12,980.25\nX,2024,M01,1102\n",
        '"Title","Price"\n"2023","1000"\n"2023 Q4","990"\n"2023 NOV","1078.5"\n'
        '"2023 DEC","980.25"\n"2024 JAN","1102"\n',
    ],
)
def test_months_beside_their_years(text):
    assert pairs(read(text)) == list(zip(MONTHS, VALUES, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Period,Cost\n1,1078.5\n2,980.25\n3,1102\n",
        "Invented costs\n\nweek;cost\n3;1102\n2;980,25\n1;1078,5\n",
        "Period,Cost\nWeek 1,1078.5\nWeek 2,980.25\nWeek 3,1102\n",
        "1,1078.5\n2,980.25\n3,1102\n",
        "Cost\n1078.5\n980.25\n1102\n",
        "Preis\n1078,5\n980,25\n1102\n",
    ],
)
def test_plain_period_numbers(text):
    assert read(text).values.to_dict() == dict(zip([1, 2, 3], VALUES, strict=True))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1,078.50|980.25|1,102", VALUES),
        ("1.078,50|980,25|1.102", VALUES),
        ("1 078,5|980,25|1\u202f102", VALUES),
        ("CHF 1'078.50|CHF 980.25|CHF 1’102.00", VALUES),
        ("$1,078.50|$ 980.25|$1,102.00", VALUES),
        ("1.078,50 €|980,25 €|1.102,00 €", VALUES),
        ("R$ 1.078,50|R$ 980,25|R$ 1.102,00", VALUES),
        ("１０７８．５円|９８０．２５円|１１０２円", VALUES),
        ("1078.5 USD/t|980.25 USD/t|1102 USD/t", VALUES),
        ("ARS 1078.5/t|ARS 980.25/t|ARS 1102/t", VALUES),
        ("1078.5 per tonne|980.25 per tonne|1102 per tonne", VALUES),
        ("1.0785E+03|9.8025e2|+1102", VALUES),
        ("1078.5 (p)|980.25*|1102 r", VALUES),
        ("(36.98)|36.98-|−36.98", [-36.98] * 3),
        ("-$5.5|$-5.5|0", [-5.5, -5.5, 0]),
        ("₹1,23,456.5|12,34,567|.5", [123456.5, 1234567, 0.5]),
        ("1,234|987|640", [1234, 987, 640]),
        ("1,234|1,250|1,3", [1.234, 1.25, 1.3]),
        ("1,234|0,987|1,002", [1.234, 0.987, 1.002]),
        ("1.191|1.245|1.242", [1.191, 1.245, 1.242]),
    ],
)
def test_a_column_of_numbers(cells, expected):
    assert list(read(table(DAYS, cells.split("|"))).values) == expected


@pytest.mark.parametrize("mark", [".", "null", "N/A", "#N/A", "…", "", " ", "-", "NaN", "#DIV/0!"])
def test_a_missing_value_is_skipped_and_counted(mark):
    reading = read(table(DAYS, [mark, 980.25, 1102]))
    assert pairs(reading) == list(zip(DAYS[1:], VALUES[1:], strict=True))
    assert [(s.reason, s.first_rows) for s in reading.skipped] == [("no value", (2,))]
    assert not reading.warnings


def test_every_line_is_a_value_a_header_or_counted():
    rows = "2024-02-02,.\n\n2024-02-09,about 5\n2024-02-30,7\n2024-01-26,1102\nTotal,1\n"
    reading = read(f"Title\n\n{CLEAN}{rows}")
    assert {s.reason.split(" (")[0]: s.first_rows for s in reading.skipped} == {
        "title or note above the table": (1, 2),
        "repeated date": (6,),
        "no value": (7,),
        "empty": (8,),
        "not a number": (9,),
        "no date": (10,),
        "total or note below the table": (12,),
    }
    assert '"about 5" is not a number' in reading.warnings[0]
    assert '"2024-02-30" is not a date' in reading.warnings[1]


def test_a_mistyped_first_date_is_not_taken_for_a_header():
    reading = read("Date,Price\n2024-01-5x,7\n" + ROWS)
    assert (reading.column, list(reading.values)) == ("Price", VALUES)
    assert "row 2" in reading.warnings[0]


def test_several_prices_within_a_day_give_their_mean():
    reading = read(
        table(["1/13/2024 1:00 PM", "1/13/2024 9:00 AM", "1/14/2024 9:00 AM"], [1, 2, 3])
    )
    assert list(reading.values) == [1.5, 3]
    assert not reading.warnings


def test_two_values_for_a_date_without_times_get_a_warning():
    reading = read(table(["2024-01-13", "2024-01-13", "2024-01-14"], [1, 2, 3]))
    assert list(reading.values) == [1.5, 3]
    assert "More than one value" in reading.warnings[0]


def test_tables_side_by_side_keep_their_own_dates():
    text = "Date,Tin,,Date,Zinc\n2024-01-12,1,,2023-05-01,3\n2024-01-19,2,,2023-06-01,4\n"
    assert pairs(read(text, "zinc")) == [("2023-05-01", 3), ("2023-06-01", 4)]
    assert pairs(read(text, "tin")) == [("2024-01-12", 1), ("2024-01-19", 2)]


def test_a_label_picks_one_of_several_stacked_series():
    text = "Date,Metal,Price\n" + "".join(
        f"{day},Tin,{value}\n{day},Zinc,5\n" for day, value in zip(DAYS, VALUES, strict=True)
    )
    assert list(read(text, "tin").values) == list(read(text, "Price for Tin").values) == VALUES


@pytest.mark.parametrize(
    "header",
    [
        "Price,Close,Close,Open,Open\nTicker,CL,BZ,CL,BZ\nDate,,,,",
        ",CL,,BZ,\nDate,Open,Close,Open,Close",
    ],
)
def test_repeated_names_are_told_apart_by_the_other_header_row(header):
    text = header + "".join(f"\n{day},1,2,3,4" for day in DAYS)
    assert read(text, "BZ close").values.iloc[0] == (2 if header.startswith("Price") else 4)


@pytest.mark.parametrize("weeks", ["2024-02|2024-03|2024-04", "202402|202403|202404"])
def test_a_heading_tells_weeks_from_months(weeks):
    text = table(weeks.split("|")).replace("Date", "Week")
    assert pairs(read(text)) == list(zip(DAYS, VALUES, strict=True))


def test_a_column_of_times_is_no_column_of_labels():
    text = "Date,Time,Price\n" + "".join(f"{day},15:00,5\n{day},09:00,6\n" for day in DAYS)
    assert list(read(text).values) == [5.5, 5.5, 5.5]


def test_one_impossible_date_does_not_turn_the_others_round():
    reading = read(table(["15/01/24", "16/01/24", "31/02/24", "18/01/24"], [5, 6, 7, 8]))
    assert pairs(reading) == [("2024-01-15", 5), ("2024-01-16", 6), ("2024-01-18", 8)]
    assert "31/02/24" in reading.warnings[0]


def test_a_mistyped_year_and_mixed_currencies_are_pointed_out():
    reading = read(CLEAN + "2042-02-02,$5\n2024-02-09,6 EUR\n")
    assert 'mixes "$", "EUR"' in reading.warnings[0]
    assert "row 5, 2042-02-02, lies far" in reading.warnings[1]

"""Times, durations, two-digit years, and the dates of other programs."""

import io
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pyreadstat
import pytest

from reportgen import analyze
from reportgen.errors import InputError
from tests.data.tables import cells, column_file, kinds


def days(*parts):
    return (datetime(*parts) - datetime(1970, 1, 1)) / timedelta(days=1)


@pytest.mark.parametrize(
    ("typed", "values", "unit"),
    [
        (["0:03:30", "NA", "0:10:00"], [3.5, None, 10], "minutes"),
        (["0:00:12.5", "0:00:40"], [12.5, 40], "seconds"),
        (["26:30:00", "3:15:00", "-1:00:00"], [26.5, 3.25, -1], "hours"),
        (["9:30", "17:45"], [9.5, 17.75], "hours"),
        (["25:30", "48:15"], [25.5, 48.25], "minutes"),
        (["58:30", "1:02:15", "49:00"], [58.5, 62.25, 49], "minutes"),
        (["9:30", "10:15:36"], [9.5, 10.26], "hours"),
        (["1:52.5", "2:06.0"], [1.875, 2.1], "minutes"),
        (["12:30 AM", "1:15 pm", "12:00 PM"], [0.5, 13.25, 12], "hours"),
        (["4 days 12:00:00", "5 days, 6:00:00"], [4.5, 5.25], "days"),
        (["PT1H30M", "PT45S"], [90, 0.75], "minutes"),
        (["1h 30m", "45m", "2h"], [90, 45, 120], "minutes"),
    ],
)
def test_times_are_numbers_in_a_fitting_unit(read, typed, values, unit):
    table = read(column_file(*typed))
    assert (cells(table, "y"), table.column("y").unit) == (pytest.approx(values), unit)
    assert kinds(table) & {"times", "two_field_times"}


def test_the_spec_chooses_the_unit_or_keeps_levels(read):
    text = column_file("3:30", "4:15")
    assert cells(read(text, variables={"y": {"unit": "s"}}), "y") == [210, 255]
    assert cells(read(text, factors={"y": []}), "y") == ["3:30", "4:15"]


@pytest.mark.parametrize("typed", [["1:10", "1:20", "1:40"], ["1:5", "6:10", "11:15"], ["24h", "48h", "24h"]])
def test_what_only_looks_like_times_is_levels(read, typed):
    assert cells(read(column_file(*typed)), "y") == typed


def test_a_mistyped_time_is_refused(refusal):
    assert "case 2: y is '0:75:00', which is not a time" in refusal(column_file("0:10:00", "0:75:00", "0:20:00"))


@pytest.mark.parametrize("shown", ["mm:ss", "h:mm", "[h]:mm:ss"])
def test_a_workbook_does_not_wrap_at_24_hours(read, shown):
    book = openpyxl.Workbook()
    book.active.append(["x", "y"])
    for hours in (6, 24, 30):
        book.active.append([hours, hours / 24])
        book.active.cell(book.active.max_row, 2).number_format = shown
    book.save(buffer := io.BytesIO())
    assert cells(read(buffer.getvalue()), "y") == [6, 24, 30]


def test_times_in_parquet(read):
    table = read(pd.DataFrame({"x": [time(9, 30), None], "y": pd.to_timedelta([210, None], "s")}).to_parquet())
    assert (cells(table, "x"), cells(table, "y"), table.column("y").unit) == ([9.5, None], [3.5, None], "minutes")


def test_a_second_file_is_read_in_the_unit_of_the_first(tmp_path):
    for name, minutes in (("a", range(10, 130, 10)), ("b", range(200, 260, 10))):
        rows = (f"{timedelta(minutes=m)},{m % 7},{2 * m + (-1) ** (m // 10)}\n" for m in minutes)
        (tmp_path / f"{name}.csv").write_text("t,z,y\n" + "".join(rows))
    spec = {"data": str(tmp_path / "a.csv"), "model": "y ~ t + z", "selection": {"validation": str(tmp_path / "b.csv")}}
    selection = analyze(spec | {"stages": ["fit", "selection"]}).to_dict()["selection"]
    # y is twice the minutes, give or take 1. In hours, each error would be about 440.
    assert selection["validation"]["errors"][0]["rmse"] < 10


def stats_file(folder, kind, display, values):
    frame = pd.DataFrame({"x": range(len(values)), "y": values})
    getattr(pyreadstat, f"write_{kind}")(frame, folder / "f", variable_format={"y": display})
    return (folder / "f").read_bytes()


SPSS_SECONDS = (date(2024, 4, 1) - date(1582, 10, 14)).total_seconds()
DAYS_FROM_1960 = (date(2024, 4, 1) - date(1960, 1, 1)).days


@pytest.mark.parametrize(
    ("kind", "display", "stored"),
    [
        *[("sav", display, SPSS_SECONDS) for display in ("DATE11", "ADATE10", "MOYR8", "QYR8", "DATETIME20")],
        *[("dta", display, DAYS_FROM_1960) for display in ("%td", "%tdDD/NN/CCYY", "%-td", "%d")],
        *[("dta", "%tcDDmonCCYY_HH:MM", DAYS_FROM_1960 * 86_400_000), ("dta", "%tm", 771), ("dta", "%tq", 257)],
        ("dta", "%tw", 64 * 52 + 13),
        *[("xport", display, DAYS_FROM_1960) for display in ("DATE9.", "MONYY7.", "E8601DA10.", "YYMMDDN8.")],
        ("xport", "E8601DT19.", DAYS_FROM_1960 * 86_400),
    ],
)
def test_date_formats_of_spss_stata_and_sas(read, tmp_path, kind, display, stored):
    table = read(stats_file(tmp_path, kind, display, [float(stored), None]))
    assert (cells(table, "y"), table.column("y").is_date) == ([days(2024, 4, 1), None], True)


@pytest.mark.parametrize(
    ("kind", "display", "ticks"), [("sav", "TIME8", 1), ("xport", "HHMM5.", 1), ("dta", "%tcHH:MM", 1000)]
)
def test_their_times_do_not_wrap(read, tmp_path, kind, display, ticks):
    assert cells(read(stats_file(tmp_path, kind, display, [9000.0 * ticks, 90_000.0 * ticks])), "y") == [2.5, 25]


def test_a_bad_date_matters_only_if_its_column_is_used(read, tmp_path):
    table = read(stats_file(tmp_path, "sav", "DATE11", [SPSS_SECONDS, 9e15]))
    assert cells(table, "x") == [0, 1]
    with pytest.raises(InputError, match=r"case 2: y is .* no date in the years 1 to 9999"):
        table.column("y")


@pytest.mark.parametrize("date_format", [None, "dd/mm/yy"])
@pytest.mark.parametrize(
    "years", [(1950, 1968, 1981), (1968, 1999, 2004), (1924, 1929, 1931, 1960), (2024, 2029, 2031), (1931, 1975, 2020)]
)
def test_two_digit_years_form_one_run(read, years, date_format):
    table = read(column_file(*(f"25/03/{year % 100:02}" for year in years)), date_format=date_format)
    assert cells(table, "y") == [days(year, 3, 25) for year in years]
    assert table.column("y").notes[-1].texts == (str(years[0]), str(years[-1]))


def test_two_digit_years_that_fill_a_century_are_refused(refusal):
    assert "Write each year in full" in refusal(column_file(*(f"25/03/{year:02}" for year in range(0, 100, 2))))


@pytest.mark.parametrize(
    "typed",
    [
        *("2024/03/05 1:00:00 PM GMT+1", "2024/03/05 5:30:00 p. m. GMT+5:30", "2024/03/05 7:00:00 AM GMT-5"),
        *("2024/03/05 12:00:00 PM EST", "Tue Mar 05 2024 13:00:00 GMT+0100 (Central European Time)"),
    ],
)
def test_timestamps_with_a_zone(read, typed):
    assert cells(read(column_file(typed)), "y") == [days(2024, 3, 5, 12)]

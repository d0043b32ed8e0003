"""Rows at the head and the foot of a table that are not cases, or may not be."""

import io
import statistics

import openpyxl
import pandas as pd
import pytest

from tests.data.files import workbook
from tests.data.tables import cells, contents, kinds

X = [3.4, 10.5, 12.4, 7.1, 1.9, 15.3, 8.8, 5.2, 11.6, 14.7, 6.3, 9.1]
Y = [17.5, 28.3, 30.6, 21.2, 14.8, 39.9, 25.4, 19.7, 33.1, 36.2, 22.6, 27.3]
TOWNS = "Ayr Bath Cork Deal Ely Frome Goole Hull Ilkley Jarrow Kendal Leeds".split()  # noqa: SIM905
SITES = [f"S{number}" for number in range(1, 13)]


def file(head="", foot="", labels=SITES, header="site,x,y"):
    rows = "".join(f"{label},{x},{y}\n" for label, x, y in zip(labels, X, Y, strict=True))
    return f"{header}\n{head}{rows}{foot}"


def row(label, measure):
    return f"{label},{measure(X):.4f},{measure(Y):.4f}\n"


def cv(values):
    return statistics.stdev(values) / statistics.mean(values)


MEAN, SD = row("Mean", statistics.mean), row("SD", statistics.stdev)


def assert_is_clean(table, noted):
    assert (cells(table, "x"), cells(table, "y"), kinds(table)) == (X, Y, set(noted.split()))


@pytest.mark.parametrize("labels", [SITES, TOWNS])
@pytest.mark.parametrize(
    "foot",
    [
        MEAN + SD + row("CV", cv),
        row("RSD %", lambda values: 100 * cv(values)) + MEAN + SD,
        MEAN + row("SD", statistics.pstdev),
        row("SD", statistics.pstdev),
        row("Keskiarvo", statistics.mean) + row("Hajonta", statistics.stdev) + row("Suurin", max),
        row("", statistics.mean) + row("", statistics.stdev),
        "\n" + MEAN + "Skewness,0.02,0.11\n" + SD,
        row("Whole county", sum) + row("Per town", statistics.mean),
    ],
)
def test_summaries_at_the_foot_are_known_by_their_numbers(read, foot, labels):
    assert_is_clean(read(file(foot=foot, labels=labels)), "totals")


@pytest.mark.parametrize("labels", [SITES, TOWNS])
@pytest.mark.parametrize("head", [row("Whole county", sum), row("", sum), MEAN + SD, f"County,{sum(X):.1f},27.0\n"])
def test_summaries_at_the_head(read, head, labels):
    assert_is_clean(read(file(head, labels=labels)), "totals")


def test_a_total_may_stand_above_its_own_rows(read):
    text = "g,x,y\nA total,3,30\na,1,10\na,2,20\nB total,9,75\nb,4,35\nb,5,40\n"
    assert cells(read(text), "x") == [1, 2, 4, 5]


@pytest.mark.parametrize(
    ("head", "noted", "unit"),
    [
        (",2019,2020\n", "headings", None),
        ("Year,2019,2019\n", "headings", None),
        ("(1),(2),(3)\n", "headings", None),
        (",(1),(2)\n", "headings", None),
        ("-1,-2,-3\n", "headings", None),
        ("1,2,3\n", "headings", None),
        (",2019/20,2020/21\n", "headings", None),
        (",($000),($000)\n", "units_row", "$000"),
        (",1/s,1/min\n", "units_row", "1/s"),
        ("name,10^3/L,m2\n", "units_row", "10^3/L"),
        (",kg,\n", "units_row", "kg"),
        (",kg,cm\n(1),(2),(3)\n", "headings", "kg"),
        ('Response ID,How old are you?,Score\n"{""Id"":""0""}","{""Id"":""1""}","{""Id"":""2""}"\n', "headings", None),
    ],
)
def test_further_header_rows(read, head, noted, unit):
    for labels in (SITES, TOWNS):
        table = read(file(head, labels=labels))
        assert_is_clean(table, noted)
        assert table.column("x").unit == unit
        assert noted != "units_row" or unit in table.notes[0].text


@pytest.mark.parametrize("head", ["2019,2020", "(1),(2)", "($000),($000)", "1/s,mg/L"])
def test_a_header_row_above_nothing_but_numbers(read, head):
    assert cells(read(f"x,y\n{head}\n" + "".join(f"{x},{y}\n" for x, y in zip(X, Y, strict=True))), "x") == X


@pytest.mark.parametrize("first", ["S0,BDL,BDL", "Alton,BDL,<LOD", "S0,dry,lost", "Alton,absent,absent", "S0,4..5,"])
def test_a_first_case_with_words_in_it_is_no_heading(refusal, first):
    assert "case 1: x is" in refusal(file(first + "\n", labels=SITES if first[0] == "S" else TOWNS))


@pytest.mark.parametrize("edge", ["head", "foot"])
@pytest.mark.parametrize("case", ["London,950.2,2210.7", "London,1,2", "London,2019,35.5", "London,(4.5),(20.5)"])
def test_an_extreme_case_at_an_edge_calls_for_no_remark(read, edge, case):
    table = read(file(labels=TOWNS, **{edge: case + "\n"}))
    assert (len(table), table.notes) == (13, ())


def test_years_in_columns_of_years_are_a_case(read):
    table = read("name,x,y\n" + "".join(f"{town},{1900 + 7 * n},{1950 + 6 * n}\n" for n, town in enumerate(TOWNS)))
    assert (len(table), table.notes) == (12, ())


@pytest.mark.parametrize(
    ("text", "case"),
    [
        (file(foot="Target,10,30\n"), 13),
        (file("Limit,500,900\n"), 1),
        (file(foot="\nLimit,500,900\n", labels=TOWNS), 13),
        (file("County,115.0,340.0\n", labels=TOWNS), 1),
        (file(foot=MEAN + "Skewness,0.021,0.114\n", labels=TOWNS), 13),
    ],
)
def test_any_other_row_that_is_unlike_the_body_stays_and_is_named(read, text, case):
    table = read(text)
    assert len(table) == 13
    assert [note.cases for note in table.notes if note.kind == "odd_row"] == [(case,)]


def test_cases_below_a_total_stay(read):
    table = read(file(foot=row("Total", sum) + "S13,4.4,18.1\nS14,9.9,27.7\n"))
    assert (cells(table, "x"), kinds(table)) == ([*X, 4.4, 9.9], {"totals"})


LOGGER = (
    '"TOA5","Mast","CR1000","2211","CR1000.Std.32","CPU:mast.CR1","4012","Hourly"\n"TIMESTAMP","RECORD","x","y"\n'
    '"TS","RN","Deg C","m/s"\n"","","Avg","Max"\n'
) + "".join(f'"2024-03-05 {hour:02}:00:00",{hour},{X[hour]},{Y[hour]}\n' for hour in range(12))


@pytest.mark.parametrize("wanted", [("x", "y"), ()])
def test_a_data_logger(read, wanted):
    table = read(LOGGER, wanted)
    assert (table.names, cells(table, "x")) == (("TIMESTAMP", "RECORD", "x", "y"), X)
    assert (table.column("x").unit, table.column("TIMESTAMP").is_date) == ("Deg C", True)


def test_exports_joined_end_to_end(read):
    assert cells(read(file(",kg,cm\n") * 2), "x") == X * 2


def test_surveymonkey(read):
    head = "Respondent ID,Start Date,Age?,Which fruit?,,Rate us,\n,,Open-Ended Response,Apple,Pear,Price,Speed\n"
    rows = [
        f"{900 + n},03/{13 + n}/2024,{20 + n},{'Apple' * (n % 2)},{'Pear' * (n > 3)},{n % 5},{n % 3}" for n in range(12)
    ]
    table = read(head + "\n".join(rows), ["Age?", "Speed"])
    assert table.names[2:] == ("Age?", "Which fruit? Apple", "Which fruit? Pear", "Rate us Price", "Speed")
    assert (cells(table, "Age?"), table.column("Age?").unit) == (list(range(20, 32)), None)


def test_surveymonkey_with_only_closed_questions(read):
    rows = "".join(f"{900 + n},{'ab'[n % 2]},{'cde'[n % 3]}\n" for n in range(12))
    table = read("Respondent ID,x,y\n,Response,Response\n" + rows)
    assert (len(table), table.column("x").levels) == (12, ("a", "b"))


OVER_YEARS = [["Town", "Jobs", None, "Pay", None], [None, 2019, 2020, 2019, 2020]]
OVER_YEARS += [[town, x, x + 1, y, y + 1] for town, x, y in zip(TOWNS, X, Y, strict=True)]


def merged_workbook():
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=OVER_YEARS)))
    for area in ("A1:A2", "B1:C1", "D1:E1"):
        book.active.merge_cells(area)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def from_pandas():
    columns = pd.MultiIndex.from_product([["Jobs", "Pay"], [2019, 2020]])
    return pd.DataFrame([row[1:] for row in OVER_YEARS[2:]], pd.Index(TOWNS, name="Town"), columns).to_csv()


@pytest.mark.parametrize("wanted", [(), ("Jobs 2019", "Pay 2019"), ("Town", "Jobs 2019")])
@pytest.mark.parametrize(
    "make",
    [merged_workbook, from_pandas, lambda: pd.DataFrame(OVER_YEARS, dtype=object).to_csv(header=False, index=False)],
)
def test_headings_merged_over_years(read, make, wanted):
    table = read(make(), wanted)
    assert table.names == ("Town", "Jobs 2019", "Jobs 2020", "Pay 2019", "Pay 2020")
    assert (cells(table, "Jobs 2019"), cells(table, "Pay 2019")) == (X, Y)


def test_a_heading_over_two_years_names_neither(refusal):
    assert "no column Jobs" in refusal(merged_workbook(), ["Jobs"])


def test_the_spec_may_use_names_from_both_rows(read):
    assert contents(read(file(",x,y\n", header="site,Size,"), ["site", "x", "y"])) == {"site": SITES, "x": X, "y": Y}


def test_a_first_name_may_start_with_a_hash(read):
    assert contents(read("# rooms,y\n3,10\n4,12\n", ["# rooms", "y"])) == {"# rooms": [3, 4], "y": [10, 12]}


PRINTED = """\
                     x   y     grade
Mazda RX4         21.0 110      Good
Mazda RX4 Wag     21.0  NA Very Good
Hornet 4 Drive    21.4  93      Fair
Hornet Sportabout 18.7 175      Good
"""


@pytest.mark.parametrize(
    "text", [PRINTED, "> cars\n" + PRINTED, "".join(f"## {line}\n" for line in PRINTED.splitlines())]
)
def test_a_frame_as_r_prints_it(read, text):
    table = read(text)
    grades = ["Good", "Very Good", "Fair", "Good"]
    assert contents(table) == {"x": [21, 21, 21.4, 18.7], "y": [110, None, 93, 175], "grade": grades}
    assert table.labels.levels == ("Mazda RX4", "Mazda RX4 Wag", "Hornet 4 Drive", "Hornet Sportabout")


def test_a_tibble_as_r_prints_it(read):
    text = "# A tibble: 3 × 2\n      x     y\n  <dbl> <int>\n1   1.5    10\n2   2.5    20\n3   4      35\n"
    table = read(text)
    assert (contents(table), table.column("x").unit) == ({"x": [1.5, 2.5, 4], "y": [10, 20, 35]}, None)

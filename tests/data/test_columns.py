"""Giving a column its type."""

import pytest

from reportgen import analyze
from reportgen.data.levels import find_level
from reportgen.data.numbers import parse_number
from tests.data.tables import cells, column_file, kinds, notes


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("-34,79", -34.79), ("−7.6e−2", -0.076), ("67.9 %", 67.9), ("$1,234.50", 1234.5), ("1.234,5 €", 1234.5)],
        *[("1 234 567", 1234567), ("1’234.5", 1234.5), ("12,34,567", 1234567), ("(1,200)", -1200), ("-$5", -5)],
        *[("１２", 12), ("0,123", 0.123), (".5", 0.5), ("+3.", 3)],
    ],
)
def test_numbers_as_typed(text, value):
    assert parse_number(text).value == value


@pytest.mark.parametrize("text", ["4..8", "1,23,4", "1_000", "10²", "0x1f", "inf", "1e999", "--1", "(1", "1 2", "$5%"])
def test_what_is_no_number(text):
    assert parse_number(text) is None


@pytest.mark.parametrize(
    ("typed", "values", "noted"),
    [
        (["1", "", "NA", "2"], [1, None, None, 2], ""),
        (["1", "n/a", ".", "#DIV/0!", "-", "None", "2"], [1, None, None, None, None, None, 2], "missing"),
        (["1,234", "987"], [1234, 987], "grouped"),
        (["1,234", "0,5"], [1.234, 0.5], "decimal_comma"),
        (["1.234", "1.234.567"], [1234, 1234567], "grouped"),
        (["52.5%", "0", "7%"], [52.5, 0, 7], "percent"),
        (["£5", "(£2.50)"], [5, -2.5], "currency bracketed"),
        ([f"{n}.5 kg" for n in range(12)], [n + 0.5 for n in range(12)], "unit"),
        (["3", "-999", "5", "8"], [3, -999, 5, 8], "likely_code"),
        (["30", "99", "55", "80"], [30, 99, 55, 80], ""),
        (["None", "Low", "None", "-"], ["None", "Low", "None", "-"], "word_kept"),
        (["a", "b"] * 4 + ["-", "missing"], ["a", "b"] * 4 + [None, None], "missing_level"),
        (["+", "++"] * 4 + ["-"], ["+", "++"] * 4 + ["-"], "word_kept"),
        (["yes"] * 8 + ["-"], ["yes"] * 8 + ["-"], "word_kept"),
        (["a", "b"] * 4 + ["unknown"], ["a", "b"] * 4 + ["unknown"], "word_kept"),
        (["K", "Ca"] * 4 + ["Na"], ["K", "Ca"] * 4 + ["Na"], ""),
        (["1", "not measured", "Err:502", "(missing)", "2"], [1, None, None, None, 2], "missing"),
        ([" $ (1,200.50)", " $ 3.00 "], [-1200.5, 3], "grouped currency bracketed"),
        (["1.50-", "2·5", "1.5D+02", "2×10⁻²", "3 x 10^2"], [-1.5, 2.5, 150, 0.02, 300], ""),
        (["20231231", "20240101"], [20231231, 20240101], "packed_dates"),
        (["1970-01-02 01:00:00 +0100", "13.1.1970."], [1, 12], "dates"),
        (["EU", "NA", "APAC"], ["EU", "NA", "APAC"], "na_kept"),
        (["M", "NA", "F", "#N/A"], ["M", None, "F", None], "missing_level"),
        (["stock", "Stock ", "Stock", "Big  Co", "big co"], ["Stock"] * 3 + ["Big  Co"] * 2, "levels_merged"),
        (["AA", "Aa", "aa"], ["AA", "Aa", "aa"], "case_kept"),
        (["Stock"] * 3 + ["Stcok"], ["Stock"] * 3 + ["Stcok"], "likely_typo"),
        (["Stage II"] * 3 + ["Stage III"], ["Stage II"] * 3 + ["Stage III"], ""),
        (["1", "2", "3+"] * 2, ["1", "2", "3+"] * 2, "mixed"),
        (["None", "10", "20"] * 2, ["None", "10", "20"] * 2, "mixed"),
        (["2009-10", "2010-11"], ["2009-10", "2010-11"], ""),
    ],
)
def test_columns(read, typed, values, noted):
    table = read(column_file(*typed))
    assert cells(table, "y") == values
    assert kinds(table) == set(noted.split())


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (["4.1", "4..870", "5"], "data.csv, case 2: y is '4..870', which is not a number."),
        (["0", "1", "0", "1", "O", "1"], "case 5: y is 'O'"),
        (["1.5", "2,5", "3.5"], "case 2: y is '2,5', but the column is read with a decimal point"),
        (["<1"] * 9 + [f"{n}.5" for n in range(8)], "The same goes for 8 more cases."),
        (["1", "1e999", "2"], "infinite"),
        (["$1", "€2", "$3"], "case 2: y is '€2', but other cases are in $"),
        (["52%", "0.58"], "other cases are percentages"),
        (["01/02/2024", "03/04/2024"], "data.date_format"),
        (["13/02/2024", "14/02/2024", "02/15/2024"], "case 3: y is '02/15/2024', which is not a date like the others"),
        (["2024-01-31", "2024-02-30", "2024-03-01"], "case 2"),
    ],
)
def test_refusals(refusal, typed, message):
    assert message in refusal(column_file(*typed))


def test_a_typo_is_harmless_in_an_unused_column_or_an_excluded_case(read):
    text = column_file("4.1", "4..8", "5")
    assert cells(read(text), "x") == [1, 2, 3]
    assert cells(read(text, exclude=[2]), "y") == [4.1, None, 5]


@pytest.mark.parametrize("mark", ".,")
def test_a_doubtful_mark_is_settled_by_the_spec_or_by_another_column(read, refusal, mark):
    text = f"x;y\n1;1{mark}250\n2;980\n"
    assert "data.decimal" in refusal(text)
    assert cells(read(text, decimal=mark), "y") == [1.25, 980]
    other = "," if mark == "." else "."
    assert cells(read(text.replace("2;", f"2{other}5;")), "y") == [1250, 980]


# as.numeric(as.Date("2024-03-05")) is 19787.
@pytest.mark.parametrize(
    ("typed", "date_format"),
    [
        *[(text, None) for text in ("2024-03-05", "2024/3/5", "5.3.2024", "5 March 2024", "05-Mar-24", "05MAR2024")],
        *[(text, None) for text in ("Tuesday, March 5th, 2024", "2024年3月5日", "2024-03-05T01:00+01:00")],
        *[("05/03/2024", "dd/mm/yyyy"), ("3/5/24 12:00 AM", "%m/%d/%y"), ("20240305", "%Y%m%d")],
        *[("05/03/2024", "dd-mmm-yyyy"), ("05/03/2024", "%d %B %Y"), ("03/05/2024", "%b %d, %Y")],
    ],
)
def test_dates(read, typed, date_format):
    table = read(column_file(typed, "NA", typed), date_format=date_format)
    assert cells(table, "y") == [19787, None, 19787]
    assert table.column("y").is_date
    assert cells(table, "x") == [1, 2, 3]


def test_one_date_settles_the_order_of_day_and_month(read):
    assert cells(read(column_file("03/05/2024", "03/15/2024 18:00")), "y") == [19787, 19797.75]


@pytest.mark.parametrize("levels", [("Jan", "Feb", "Apr"), ("run 2", "run 10"), ("Q4 2020", "Q1 2021"), ("Tue", "Fri")])
def test_text_for_the_order_is_put_in_true_order(read, levels):
    table = read(column_file(*levels[::-1]), order="y")
    assert (table.column("y").levels, cells(table, "y")) == (levels, list(levels[::-1]))


def test_other_text_for_the_order_must_be_listed(read, refusal):
    assert "data.factors" in refusal(column_file("early", "late"), order="y")
    assert read(column_file("a", "b"), order="y", factors={"y": ["b", "a"]}).column("y").levels == ("b", "a")


def test_levels_sort_by_the_alphabet_or_by_value(read):
    assert read(column_file("b", "Émile", "A", "Zed")).column("y").levels == ("A", "b", "Émile", "Zed")
    assert read(column_file("10", "9", "01"), factors={"y": []}).column("y").levels == ("01", "9", "10")


def test_declared_levels(read, refusal):
    table = read(column_file("1.0", "na", "NA", "2"), factors={"y": ["2", "NA", "1"]})
    assert (table.column("y").levels, cells(table, "y")) == (("2", "NA", "1"), ["1", "NA", "NA", "2"])
    assert "case 2: y is 'c', but data.factors lists only a, b" in refusal(
        column_file("a", "c"), factors={"y": ["a", "b"]}
    )
    assert [find_level(text, ["No", "Yes", "1"]) for text in ("yes ", "1.0", "maybe")] == [1, 2, None]


def test_declared_missing_codes(read):
    table = read(column_file("1", "-99.0", "Refused", "2", "3"), missing=[-99, "refused"])
    assert (cells(table, "y"), notes(table)) == ([1, None, None, 2, 3], [])


def test_with_groups_a_typo_stops_only_its_own(read):
    table = read("g,x,y\na,1,1.5\nb,2,2x\na,3,3.5\nc,4,4..5\nb,5,5.5\n", by="g")
    assert table.unreadable_in("a") == {}
    assert table.columns["y"].values[[0, 2]].tolist() == [1.5, 3.5]
    assert str(table.unreadable_in("b")["y"]).startswith("data.csv, case 2: y is '2x'")
    assert str(table.unreadable_in("c")["y"]).startswith("data.csv, case 4: y is '4..5'")
    assert "y" in table.unreadable


def test_labels_and_groups_stay_as_typed(read):
    table = read("x,y\n007,North\nNA,north\n1.10,NA\n", label="x", by="y", variables={"y": {"label": "Region"}})
    assert table.labels.levels == ("007", "NA", "1.10")
    assert (cells(table, "y"), table.column("y").label) == (["North", "north", "NA"], "Region")


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        (["481", "19.1K", "2.3k", "1.2M"], [481, 19100, 2300, 1200000]),
        (["481", *(f"{n}.5K" for n in range(1, 13))], [481, *range(1500, 13000, 1000)]),
        (["$950", "$1.5m", "$2bn"], [950, 1.5e6, 2e9]),
        ([f"{n}K" for n in range(290, 302)], list(range(290, 302))),
        (["7.25", *(f"{n}.5 m" for n in range(1, 13))], [7.25, *(n + 0.5 for n in range(1, 13))]),
        (["5K", "10K", "800"] * 3, ["5K", "10K", "800"] * 3),
    ],
)
def test_letters_after_numbers_are_multiples_or_a_unit(read, typed, values):
    assert cells(read(column_file(*typed)), "y") == values


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (["295", *(f"{n}K" for n in range(290, 302))], "K could mean thousands or kelvin"),
        (["481", *(f"{n}.5 mil" for n in range(1, 13))], "case 1: y is '481', but other cases are in 'mil'"),
        *[(["1.5", cell, "2.5"], "such as a detection limit") for cell in ("<0.5", "> 100", "BDL", "<LOQ")],
        *[(["1.5", cell, "2.5"], "If that is a flag") for cell in ("31.2 p", "31.2(e)", "31.2*", "31.2 bp")],
    ],
)
def test_a_refusal_names_the_cause(refusal, typed, message):
    assert message in refusal(column_file(*typed))


def test_a_star_is_missing_unless_the_levels_are_stars(read):
    assert cells(read(column_file("a", "*", "b")), "y") == ["a", None, "b"]
    assert cells(read(column_file("ns", "*", "**")), "y") == ["ns", "*", "**"]


def test_a_bare_na_among_quoted_levels_is_missing(read):
    assert cells(read('"x","y"\n1,"AA"\n2,NA\n3,"AG"\n'), "y") == ["AA", None, "AG"]
    assert cells(read('"x","y"\n1,"ZA"\n2,NA\n\n3,"NA"\n4,"KE"\n'), "y") == ["ZA", None, "NA", "KE"]
    assert cells(read("x,y\n1,ZA\n2,NA\n3,KE\n"), "y") == ["ZA", "NA", "KE"]


@pytest.mark.parametrize(
    ("codes", "formula", "rank"),
    [("3.1 3.9 3.10", "y ~ factor(g)", 3), ("3 4 3.0", "y ~ factor(g)", 2), ("3.1 3.9 3.10", "y ~ g", 2)],
)
def test_factor_keeps_apart_codes_that_are_equal_as_numbers(tmp_path, codes, formula, rank):
    (tmp_path / "d.csv").write_text("g,y\n" + "".join(f"{g},{y**2 % 7}\n" for y, g in enumerate(codes.split() * 4)))
    assert (
        analyze({"data": str(tmp_path / "d.csv"), "model": formula, "stages": ["fit"]}).to_dict()["fit"]["rank"] == rank
    )

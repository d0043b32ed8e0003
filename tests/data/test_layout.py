"""Finding the table in a text file."""

import gzip

import pytest

from reportgen.data.read import read_text_table
from reportgen.data.sources.one_column import PADDED
from tests.data.files import workbook
from tests.data.tables import cells, contents, kinds

CLEAN = {"id": ["a", "b", "c"], "x": [1.5, 2, 4], "y": [10, 25, 30]}
BODY = "a,1.5,10\nb,2,25\nc,4,30\n"
PLAIN = "id,x,y\n" + BODY


@pytest.mark.parametrize(
    ("text", "noted"),
    [
        (PLAIN, ""),
        ("\ufeff" + PLAIN.replace("\n", "\r\n") + "\x1a", ""),
        (PLAIN.replace("\n", "\r"), ""),
        (PLAIN.replace(",", ", "), ""),
        (PLAIN.replace("\n", ",,\n"), ""),
        ("id,x,y\n" + BODY.replace("\n", ",\n"), ""),
        ("\n,,,,\n,id,,x,y\n,a,,1.5,10\n\n,,,,\n,b,,2,25\n,c,,4,30\n\n", ""),
        ("'id','x','y'\n'a',1.5,10\n'b',2,25\n'c',4,30", ""),
        ('id,x,y\n"a" ,1.5,10\n="b",2,25\nc\0,4,30', ""),
        ("```csv\n" + PLAIN + "```\n", ""),
        ("sep=;\n" + PLAIN.replace(",", ";"), ""),
        (PLAIN.replace(",", "\t"), "separator"),
        (PLAIN.replace(",", ";").replace(".", ","), "separator decimal_comma"),
        ("| id | x | y |\n|---|---|---|\n| a | 1.5 | 10 |\n| b | 2 | 25 |\n| c | 4 | 30 |", "separator"),
        (" id |  x  | y\n----+-----+----\n a | 1.5 | 10\n b | 2 | 25\n c | 4 | 30\n(3 rows)", "separator footnotes"),
        ("id    x   y\na   1.5  10\nb     2  25\nc     4  30\n", "separator"),
        ("# id x y\na 1.5 10\nb 2 25\nc 4 30\n", "separator"),
        ('"id" "x" "y"\n"1" "a" 1.5 10\n"2" "b" 2 25\n"5" "c" 4 30\n', "separator row_names"),
        ('"","id","x","y"\n"1","a",1.5,10\n"2","b",2,25\n"3","c",4,30\n', "row_names"),
        ("Unnamed: 0,id,x,y\n0,a,1.5,10\n1,b,2,25\n2,c,4,30\n", "row_names"),
        ("Survey of x, 2024\n\n" + PLAIN, "title"),
        ("# made by hand\n# x, y, and more\n" + PLAIN, "title"),
        ("id,x,y\na,1.5,10\n# check, then, send, on\nb,2,25\nc,4,30\n", "comments"),
        ("id,x,y\na,1.5,10\nID,x,y\nb,2,25\nc,4,30\n", "repeated_header"),
        ("id,x,y\n,kg,cm\n" + BODY, "units_row"),
        (PLAIN + "\nSource: the census, 1974\n* provisional\n", "footnotes"),
        (PLAIN + "All figures were checked by hand,,\n", "footnotes"),
        (PLAIN + "Total,7.5,65\n", "totals"),
        (PLAIN + "Gesamt,,65\nMean,2.5,21.7\nSD,1.32,10.4\n\nNote: none", "totals footnotes"),
        ("id,x,y\nTotal,7.5,65\n" + BODY, "totals"),
        ("id,x,y\na,1.5,10\nb,2,25\nSubtotal,3.5,35\nc,4,30\nSubtotal,4,30\nGrand total,7.5,65", "totals"),
        (PLAIN + "Average of all sites,2.5,21.7\nSE,0.76,6.01\nVariance,1.75,108.3", "totals"),
        (PLAIN + "Confidential\n", "footnotes"),
        (PLAIN + "(1) Estimated,,\nn = 3,,\n", "footnotes"),
        (PLAIN + "\n,Slope,7.4\n,R2,0.88\n", "footnotes"),
        ("id,x,y\n,-,-\n" + BODY, "units_row"),
        ("id,x,y\na,1.5,10\n\nSecond batch,,\nid,x,y\nb,2,25\nc,4,30\n", "section_titles repeated_header"),
        ("".join(f'"{line}"\n' for line in PLAIN.splitlines()), "one_column"),
        (PLAIN.replace("\n", ";;\n"), "one_column"),
        (workbook(Sheet=[[line] for line in PLAIN.splitlines()]), "one_column"),
        ("id, X ,Y\n" + BODY, "renamed"),
        ("id,x,y,\na,1.5,10,\nb,2,25,check\nc,4,30,\n", "unnamed_column"),
    ],
)
def test_a_messy_file_equals_its_clean_twin(read, text, noted):
    table = read(text)
    assert contents(table) == CLEAN
    assert table.cases.tolist() == [1, 2, 3]
    assert kinds(table) == set(noted.split())
    if "renamed" not in noted:
        assert contents(read(text, wanted=())) == CLEAN


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings_inside_gzip(read, encoding):
    assert cells(read(gzip.compress(PLAIN.replace("a,", "é,").encode(encoding))), "id") == ["é", "b", "c"]


def test_aligned_columns_may_have_spaces_and_gaps(read):
    table = read(
        "state        x    y\nNew York   1.5   10\nOhio             25\nUtah         4   30\nIowa         5   31"
    )
    assert cells(table, "state") == ["New York", "Ohio", "Utah", "Iowa"]
    assert cells(table, "x") == [1.5, None, 4, 5]


@pytest.mark.parametrize("above", ["", "A title\n", "id,x,y\n"])
def test_supplied_names(read, above):
    assert contents(read(above + BODY, columns=["id", "x", "y"])) == CLEAN


def test_the_spec_settles_the_header_and_the_separator(read):
    assert contents(read("x:y:z\n" + PLAIN.replace(",", ":"), header_row=2, separator=":")) == CLEAN


def test_tabs_outrank_the_spaces_in_a_title(read):
    table = read("A study of sites\nx\ty\tn\tg\n" + "1\t2\t3\ta\n" * 5 + "4\t5\t6\ta b\nSource: a survey, 2024\n")
    assert cells(table, "g") == ["a"] * 5 + ["a b"]


def test_one_column(read):
    assert contents(read("body mass\n1.5\n2\n", ["body mass"])) == {"body mass": [1.5, 2]}
    assert contents(read("y\n1,5\n2,25\n3,5", ["y"])) == {"y": [1.5, 2.25, 3.5]}


def test_the_closest_name_wins(read):
    table = read("X,x,Body  Mass\n1,2,3\n4,5,6\n", ["x", "body.mass"])
    assert contents(table) == {"X": [1, 4], "x": [2, 5], "body.mass": [3, 6]}


def test_row_names_in_words_label_the_cases(read):
    table = read('"x","y"\n"Fiat 128",1,2\n"Valiant",3,4\n')
    assert (table.names, table.labels.levels) == (("x", "y"), ("Fiat 128", "Valiant"))


@pytest.mark.parametrize("last", ["New Zealand,,", "#4,5,6", "Average,9,1", "Total,3,12", "d,7.5,65", "-,-,-"])
def test_cases_that_only_look_stray_are_kept(read, last):
    assert len(read(PLAIN + last)) == 4


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y\nAnn,0,1\nBob,1,0\nCy,1,1\nMax,1,0",
        "id,x,y\nME,3,1\nNH,1,2\nVT,2,3\nSD,2,2",
        "knee,x,y\n" + "Partial,1,50\nTotal,1,61\nPartial,0,55\nTotal,1,55\n" * 3,
        "x,y\n" + "1,1\n-1,1\n1,-1\n-1,-1\n" * 2 + "1,1\n1,1",
    ],
)
def test_ordinary_rows_are_not_taken_for_summaries(read, text):
    table = read(text)
    assert (len(table), kinds(table)) == (len(text.splitlines()) - 1, set())


def test_a_total_that_the_spec_lists_as_a_level_is_a_case(read):
    assert len(read(PLAIN + "Total,7.5,65", factors={"id": ["a", "b", "c", "Total"]})) == 4


def test_a_value_is_not_taken_for_a_wanted_name(refusal):
    assert "no column y" in refusal("dose,cured\n1,n\n2,y\n3,n\n4,y", ["y"])


def test_no_student_is_taken_for_units_or_a_footnote(tmp_path):
    rows = ["student,a,b", "Ann,no idea,pass", *["Bo,1,2"] * 5, "#7,3,", "Total,8,10", "Mary Ann de la Cruz,,"]
    (tmp_path / "answers.csv").write_text("\n".join(rows))
    assert len(read_text_table(tmp_path / "answers.csv", ["student"]).rows) == len(rows) - 1


def test_a_doubtful_total_is_pointed_out(read):
    assert [(note.kind, note.cases) for note in read(PLAIN + "Total,3,12").notes] == [("total_kept", (4,))]


@pytest.mark.parametrize("label", ["", "World"])
def test_a_total_is_known_by_its_numbers_alone(read, label):
    table = read(PLAIN + f"d,1,7\ne,3,9\n{label},11.5,81")
    assert (len(table), kinds(table)) == (5, {"totals"})


def test_a_total_among_years_leaves_them_numbers(read):
    assert cells(read("x,y\n2001,5\n2002,6\n2003,9\nTotal,20"), "x") == [2001, 2002, 2003]


def test_short_rows_and_swallowed_lines_are_noted(read):
    assert kinds(read(PLAIN + "d,5\n")) == {"short_rows"}
    assert "swallowed_lines" in kinds(read('id,x,y\na,1,2\n",3,4\n",5,6\nb,7,8\n'))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (" \n", {}, "data.csv: The file is empty"),
        ("x,y\n", {}, "no case stands below"),
        ("1,2\n3,4\n", {}, "data.csv, line 1: The first row, '1 2', holds data"),
        ("Site A,1,2\nSite B,3,4\n", {}, "holds data"),
        ("x (mm),y\n1,2\n", {}, "no column x. Did you mean x (mm)?"),
        ("x,x,y\n1,2,3\n", {}, "2 columns are named x"),
        ("x,y\n1,2\n3,4,5\n6,7\n", {}, "line 3: This row has 3 cells, but the header has 2"),
        ("x,y\n1,2,5\n2,3,5\n3,4,5\n", {}, "line 2: This row has 3 cells"),
        ("x y z\n1 2 3\n44 5\n6 7 8\n", {}, "line 3: This row has 2 cells"),
        ('x,y\n1,2\n"3,4\n5,6\n', {}, "line 3: A quotation mark opens"),
        (BODY, {"columns": ["x", "y"]}, "data.columns has 2 names, but the rows have 3 cells"),
        (PLAIN, {"header_row": 9}, "data.header_row is 9"),
        (PLAIN, {"label": "idd"}, "data.label: data.csv has no column idd. Did you mean id?"),
        ("<html><table>", {}, "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\x02\x01", {}, "not a text file"),
    ],
)
def test_refusals(refusal, text, keys, message):
    assert message in refusal(text, **keys)


def test_a_repeated_name_matters_only_when_used(read):
    assert cells(read("z,z,x,y\n1,2,3,4\n"), "x") == [3]


def test_a_text_table_keeps_what_was_typed(tmp_path):
    (tmp_path / "answers.csv").write_text("Class A\n\nStudent;slope\n007;-34,79\n\nNA;\n1.10;case 40\n")
    table = read_text_table(tmp_path / "answers.csv", ["student", "slope"])
    assert table.names == ("student", "slope")
    assert table.rows == (("007", "-34,79"), ("NA", ""), ("1.10", "case 40"))
    assert table.lines == (4, 6, 7)


SIX = "id,x,y\na,1,10\nb,2,25\nc,4,30\nd,1,7\ne,3,9\nf,2,14\n"


@pytest.mark.parametrize(("last", "cases"), [(",2,16", 6), ("Europe,2.17,15.83", 6), ("g,2,16", 7), (",2,19", 7)])
def test_a_row_of_means_is_known_by_its_numbers_alone(read, last, cases):
    assert len(read(SIX + last)) == cases


def test_a_centre_point_is_a_case(read):
    assert len(read("z,x,y\n" + "0,0,1\n0,1,2\n1,0,4\n1,1,5\n" * 2 + "0.5,0.5,3")) == 9


def test_a_case_with_nothing_recorded_is_no_note(read):
    assert len(read("id,g,x,y\n" + "a,Low,1,2\n" * 3 + "The far end of the field,Low,,")) == 4
    assert len(read(PLAIN + "d,,\n" + PLAIN)) == 7


@pytest.mark.parametrize("separator", ":~^")
def test_a_rare_separator_is_found_by_the_names(read, separator):
    assert contents(read(PLAIN.replace(",", separator))) == CLEAN


def test_one_column_may_have_a_comma_in_its_name(read):
    assert contents(read('"y, kg"\n"1,5"\n"2,5"\n', ["y, kg"])) == {"y, kg": [1.5, 2.5]}


@pytest.mark.parametrize("heading", ["student", "Candidate"])
def test_headings_that_are_sentences_are_not_split_on_spaces(tmp_path, heading):
    path = tmp_path / "answers.csv"
    path.write_text(f"{heading},Give the slope for TAX,List the outliers you find\ns1,-34.79,case 40\ns2,-34.8,40\n")
    table = read_text_table(path, ["student", "slope", "outliers"])
    assert table.rows == (("s1", "-34.79", "case 40"), ("s2", "-34.8", "40"))


def test_a_very_wide_header_is_searched_once_for_padding():
    # A search that started afresh at each comma would take hours.
    assert PADDED.fullmatch("x," * 1_000_000) is None
    assert PADDED.fullmatch("x,y;;")[1] == "x,y"

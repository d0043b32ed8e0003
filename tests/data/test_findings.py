"""What the report says of the reading."""

import re
from typing import get_args

import pytest

from reportgen.data.notes import NoteKind
from reportgen.model.loading import load_table
from reportgen.pipeline import run_analysis
from reportgen.render.rendering import Rendering
from reportgen.resources import TEMPLATES
from reportgen.spec.load import load_spec
from tests.data.files import workbook

Y = ["2.3", "3.7", "6.4", "7.7", "10.1", "12.4", "13.6", "16.2", "17.8", "20.3", "21.7", "24.2"]


def file(y=Y, x=range(1, 13), header="x,y"):
    return header + "\n" + "".join(f"{left},{right}\n" for left, right in zip(x, y, strict=True))


@pytest.fixture
def said(tmp_path):
    def said(content, code="data.read_as", **keys):
        (tmp_path / "d.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        spec = load_spec({"data": {"path": "d.csv", **keys}, "model": "y ~ x", "stages": ["fit"]}, tmp_path)
        return [found for found in Rendering(run_analysis(spec, load_table(spec))).findings if found.code == code]

    return said


def test_a_plain_file_and_unused_columns_call_for_no_remark(said):
    assert said(file([f"{y},5%" for y in Y], header="x,y,z")) == []
    assert said(file(), "data.rows_dropped") == []


SENTENCES = [
    ("Café\n".encode("cp1252") + file().encode(), "The file is not in UTF-8, and was read as cp1252;"),
    ("Survey\n\n" + file(), "The text above the table, in row 1 of the file (“Survey”), was skipped."),
    (file().replace(",", ";").replace(".", ","), "Columns were split at semicolons. A comma marks the decimals in y."),
    (file() + "Total,156.4", "Row 14 of the file (“Total”) holds totals or other summaries, and is not a case."),
    (file() + "# a\n# b\n1,2", "The comments in rows 14 and 15 of the file (“# a”) were skipped."),
    (file() + "Source: us", "The text below the table, in row 14 of the file (“Source: us”), was skipped."),
    (file() + "x,y\n1,2", "The header comes again in row 14 of the file, and was skipped there."),
    (file(header="x,y\nkg,cm"), "Row 2 of the file (“kg cm”) was read as units, not as a case."),
    (file() + "13", "Case 13 has fewer cells than the header; the last ones were read as missing."),
    (file(header="X,Y"), "The column “Y” was taken for y, “X” for x."),
    (file(x=[f"{n},{n}" for n in range(12)], header=",x,y"), "The first column holds row names, and is not a variable"),
    (file([f"{y},a" for y in Y], header="x,y,"), "1 column with no name (“a”) was left aside."),
    (file([f"{y}%" for y in Y]), "Per cent signs were dropped in y, so “2.3%” is 2.3."),
    (file(["($5)", *Y[1:]]), "Currency signs were dropped in y, so “($5)” is -5. Numbers in brackets are negative"),
    (file(['"1,200"', *Y[1:]]), "Thousands marks were dropped in y, so “1,200” is 1200;"),
    (file([f"{y} kg" for y in Y]), "The unit “kg” was dropped from the numbers in y."),
    (file(["n/a", ".", *Y[2:]]), "In y, “.”, “n/a” were read as missing (2 cases)."),
    (
        file(x=[f"{n}/3/2024" for n in range(5, 17)]),
        "x holds dates, counted in days from 1970-01-01; “5/3/2024” is 2024-03-05.",
    ),
    (file(x=["a", "A", "b"] * 4), "levels that differ only in case or spaces were merged: “A” with “a”."),
    (file(x=["AA", "Aa", "aa"] * 4), "The levels of x differ only in case, and were kept apart."),
    (file(x=["a", "unknown"] * 6), "In x, “unknown” was kept as a level; if it means no value"),
    (file(x=range(20240101, 20240113)), "The values of x look like dates, but were used as plain numbers;"),
    (file().replace("\n", ";;\n"), "Each line had been saved as a single cell, and was split again."),
    (file() + "\nPart two\nx,y\n1,2", "between the parts of the table, in row 15 of the file (“Part two”)"),
    (file(x=["EU", "NA"] * 6), "In x, “NA” was kept as a level"),
    (file(x=["M", "F", "NA"] * 4), "“NA” was read as missing (4 cases); to keep such a value as a level, list it"),
    (file(x=["1", "2", "3+"] * 4), "x holds both numbers and words such as “3+”, and was read as categories"),
    (file(x=["Stock"] * 11 + ["Stok"]), "only case 12 has “Stok”, which was kept as a level of its own"),
    (file(header="x,y\n(1),(2)"), "Row 2 of the file was read as part of the header, not as a case."),
    (file(["481", *(f"{y}K" for y in Y[1:])]), "Abbreviated numbers were written out in y, so “3.7K” is 3700."),
    (file(x=[f"0:{n}:30" for n in range(10, 22)]), "x were read as numbers, so “0:10:30” is 10.5 minutes."),
    (file(x=[f"{n}:30" for n in range(12)]), "“0:30” is 0.5 hours. Such a time can start with hours or with minutes;"),
    (file(x=[f"25/3/{n}" for n in range(60, 72)]), "The two-digit years in x were read as 1960 to 1971;"),
    (workbook(A=[["notes"]], B=[line.split(",") for line in file().split()]), "taken from the sheet “B”."),
]


@pytest.mark.parametrize(("content", "sentence"), SENTENCES, ids=range(len(SENTENCES)))
def test_each_judgement_is_put_in_words(said, content, sentence):
    (finding,) = said(content)
    assert finding.severity == "note"
    assert sentence in finding.text


def test_every_kind_of_note_has_a_sentence():
    wording = (TEMPLATES / "findings/_reading.txt").read_text(encoding="utf-8")
    assert set(re.findall(r"macro (\w+)\(note, notes\)", wording)) == set(get_args(NoteKind))


def test_a_likely_code_is_a_warning_until_it_is_declared_or_excluded(said):
    text = file([*Y[:4], "-999", *Y[5:]])
    (finding,) = said(text)
    assert (finding.severity, finding.cases, finding.terms) == ("warning", (5,), ("y",))
    assert finding.headline == "y holds -999, which may be a code for a missing value."
    assert finding.step == "If -999 means no value, list it under data.missing and run again."
    assert said(text, missing=[-999]) == said(text, exclude=[5]) == []


def test_a_doubtful_total_is_a_warning(said):
    (finding,) = said(file(x=[f"s{n},{n}" for n in range(11)] + ["Total,2"], header="id,x,y"))
    assert finding.headline == "Case 12 is named “Total”, and may be a summary of the other rows."
    assert finding.severity == "warning"


def test_dropped_rows(said):
    (finding,) = said(file([Y[0], "", *Y[2:]]), "data.rows_dropped", exclude=[7, 9, 10])
    assert (finding.severity, finding.cases) == ("note", (2, 7, 9, 10))
    assert finding.text == (
        "4 of the 12 cases are left out, and the model uses 8. Case 2 has no value for y. "
        "The spec excludes cases 7, 9 and 10. The other cases keep their numbers."
    )


def test_losing_many_cases_to_gaps_is_a_warning(said):
    (finding,) = said(file(["", "", *Y[2:]], [*range(11), ""]), "data.rows_dropped")
    assert finding.severity == "warning"
    assert "y lacks 2, x lacks 1. Missing values cost 25% of the cases" in finding.text


def test_a_row_unlike_the_rest_is_a_warning_until_it_is_excluded(said):
    text = file(x=[f"s{n},{n}" for n in range(11)] + ["Target,40"], header="id,x,y")
    (finding,) = said(text)
    assert (finding.severity, finding.cases) == ("warning", (12,))
    assert finding.text.startswith(
        "Case 12 is unlike the other rows, and may not be a case. Case 12 reads “Target, 40,"
    )
    assert said(text, exclude=[12]) == []

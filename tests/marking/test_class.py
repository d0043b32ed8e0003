"""The answers file, the gradebook, the pages and the marker's overrides."""

import pytest
from openpyxl import Workbook

from reportgen.render.plain_text import visible_text
from tests.marking.coursework import SE, SLOPE, marked, marks_in, read_csv, run_mark, write_csv, write_marking
from tests.requirements import require_pango

WORDS = {"id": "why", "answer": "text", "marks": 3}


def page(folder, name):
    return (folder / "marked" / name).read_text(encoding="utf-8")


def gradebook(folder):
    return {row["student"]: row for row in read_csv(folder / "marked" / "gradebook.csv")}


def test_a_forms_export(tmp_path):
    write_marking(tmp_path, [SLOPE, SE | {"ask": "Its standard error?"}, WORDS | {"column": "Q3"}], student_column="ID")
    answers = tmp_path / "export.csv"
    text = "Zeit;ID;slope. Schätzung;Its standard error?;Q3\r\n1.3.2027;007;-34,79;13;größer\r\n"
    answers.write_bytes(text.encode("utf-16"))
    found = marked(tmp_path, answers)["007"]
    assert [found[name]["status"] for name in ("slope", "se", "why")] == ["correct", "correct", "review"]


def test_a_workbook(tmp_path):
    write_marking(tmp_path, [SLOPE, {"id": "outliers", "answer": "cases.outlier"}])
    book = Workbook()
    for row in (["Email", "Student", "slope", "outliers"], ["a", "007", -34.79, 40], ["b", 12, "-34,8", "case 40"]):
        book.active.append(row)
    book.save(tmp_path / "answers.xlsx")
    assert run_mark(tmp_path, tmp_path / "answers.xlsx") == 0
    assert {student: row["total"] for student, row in gradebook(tmp_path).items()} == {"007": "3", "12": "3"}


def test_a_missing_column_is_refused_and_not_marked_blank(tmp_path, capsys):
    write_marking(tmp_path, [SLOPE, SE])
    assert run_mark(tmp_path, [{"student": "a", "slop": "1", "se": "1"}]) == 2
    assert "There is no column slope. Did you mean slop?" in capsys.readouterr().err


def test_no_row_is_mistaken_for_a_footnote_or_a_total(tmp_path):
    write_marking(tmp_path, [SLOPE, SE])
    rows = [("first", "about two", "no idea"), *((f"s{n}", n, 1) for n in range(20)), ("NA", 3, 4), ("#4", "", "")]
    rows += [("Total", 193, 24), ("the very last of them", "ran out of time", "")]
    found = marked(tmp_path, [dict(zip(("student", "slope", "se"), row, strict=True)) for row in rows])
    assert list(found) == [row[0] for row in rows]


def test_unknown_missing_and_unnamed_students_get_no_mark(tmp_path, capsys):
    write_marking(tmp_path, [SLOPE])
    roster = write_csv(tmp_path / "roster.csv", [{"student": name} for name in ("007", "ab1", "absent")])
    rows = [{"student": name, "slope": "-34.8"} for name in ("7", "AB1", "")]
    assert list(marked(tmp_path, rows, "--roster", roster)) == ["ab1"]
    totals = {student: row["total"] for student, row in gradebook(tmp_path).items()}
    assert totals == {"ab1": "2", "7": "", "": "", "007": "", "absent": ""}
    reasons = {each["student"]: each["reason"] for each in marks_in(tmp_path)["unmarked"]}
    assert reasons == {"7": "unknown", "": "unnamed", "007": "missing", "absent": "missing"}
    said = capsys.readouterr().err
    for words in ("Is it 007?", "typed as AB1", "Line 4 of the answers has no student id", "no mark: 007, absent"):
        assert words in said


@pytest.mark.parametrize(("repeats", "total"), [("review", ""), ("first", "2"), ("last", "4")])
def test_a_repeated_student(tmp_path, capsys, repeats, total):
    write_marking(tmp_path, [SLOPE, SE], repeats=repeats)
    rows = [("a", "-34.8", "1"), ("b", "-34.8", "13"), ("a", "-34.8", "13"), ("b", "-34.8", "13")]
    marked(tmp_path, [dict(zip(("student", "slope", "se"), row, strict=True)) for row in rows])
    assert {student: row["total"] for student, row in gradebook(tmp_path).items()} == {"a": total, "b": "4"}
    assert "a: Repeated on lines 2, 4" in capsys.readouterr().err


def test_odd_text_stays_text(tmp_path):
    kinds = ("fit.sigma", "cases.outlier", "fit.coefficients.significant", "cases[1].outlier", "model", "text")
    write_marking(tmp_path, [{"id": f"q{number}", "answer": answer} for number, answer in enumerate(kinds)])
    odd = [
        "<b id=x>bold</b>",
        "=SUM(A1)",
        "@x",
        "../up",
        "{{ 7 * 7 }}",
        "a\nb",
        "9" * 6000,
        "²",
        "٤٠",
        "(" * 3000,
        "\x1b[2J",
    ]
    found = marked(tmp_path, [{"student": text[:20]} | {f"q{n}": text for n in range(len(kinds))} for text in odd])
    assert len(found) == len(odd)
    assert not [answer for each in found.values() for answer in each.values() if "fault in reportgen" in answer["note"]]
    pages = list((tmp_path / "marked").rglob("*.html"))
    assert len(pages) == len(odd) + 1
    assert not [path for path in pages if "<b id=x>" in path.read_text(encoding="utf-8")]
    assert "&lt;b id=x&gt;bold" in page(tmp_path, "class.html")
    for name in ("gradebook.csv", "overrides.csv"):
        cells = [cell for row in read_csv(tmp_path / "marked" / name) for cell in row.values()]
        assert "'=SUM(A1)" in cells
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_the_pages(tmp_path):
    write_marking(tmp_path, [SLOPE, {"id": "r2", "answer": "fit.r_squared", "marks": 2}, WORDS])
    rows = [("ann1", "-34.8", "0.649", "first words"), ("bob2", "12345", "0.649", "second words"), ("cy3", "", "", "")]
    marked(tmp_path, [dict(zip(("student", "slope", "r2", "why"), row, strict=True)) for row in rows])
    own = page(tmp_path, "feedback/ann1.html")
    for words in (
        "You have 3 out of 7 so far",
        "Estimate the coefficient of TAX.",
        "0.6787",
        "This is the adjusted R²",
    ):
        assert words in visible_text(own)
    assert not [words for words in ("bob2", "12345", "second words") if words in own]
    whole = visible_text(page(tmp_path, "class.html"))
    for words in ("2 answers await review", "the median is 1 and the mean 1.3", "second words", "adjusted R²"):
        assert words in whole
    assert '<a href="feedback/ann1.html">' in page(tmp_path, "class.html")


def test_feedback_as_pdf_and_none_left_from_an_earlier_run(tmp_path):
    require_pango()
    write_marking(tmp_path, [SLOPE])
    marked(tmp_path, [{"student": "a", "slope": "1"}], "--format", "pdf")
    assert (tmp_path / "marked/feedback/a.pdf").read_bytes().startswith(b"%PDF")
    marked(tmp_path, [{"student": "b", "slope": "1"}])
    assert [path.name for path in (tmp_path / "marked/feedback").iterdir()] == ["b.html"]


@pytest.fixture
def decided(tmp_path):
    """Marked once; then a spreadsheet saves the marker's decisions, and turns 007 into 7."""
    write_marking(tmp_path, [SLOPE, WORDS])
    answers = [{"student": "007", "slope": "1", "why": "because"}, {"student": "008", "slope": "1", "why": "so"}]
    marked(tmp_path, answers)
    first, second = read_csv(tmp_path / "marked/overrides.csv")
    first |= {"student": "7", "marks": "2,5", "comment": "- nearly", "second marker": "agreed"}
    write_csv(tmp_path / "marked/overrides.csv", [first, second, {"student": "008", "question": "slope", "marks": "1"}])
    return answers


def test_decisions_survive_marking_again(tmp_path, decided):
    for _ in range(2):
        found = marked(tmp_path, decided)
        assert [found["007"]["why"][name] for name in ("status", "marks", "comment")] == ["decided", 2.5, "- nearly"]
        assert (found["008"]["slope"]["marks"], found["008"]["why"]["status"]) == (1, "review")
    assert gradebook(tmp_path)["007"]["total"] == "2.5"
    assert "- nearly" in page(tmp_path, "feedback/007.html")
    rows = read_csv(tmp_path / "marked/overrides.csv")
    assert [(row["student"], row["second marker"]) for row in rows] == [("007", "agreed"), ("008", ""), ("008", "")]


def test_a_decision_goes_stale_with_its_answer_and_is_not_lost(tmp_path, decided, capsys):
    marked(tmp_path, decided)
    found = marked(tmp_path, [decided[0] | {"why": "new"}, decided[1] | {"slope": "2"}])
    assert (found["007"]["why"]["status"], found["008"]["slope"]["status"]) == ("review", "wrong")
    assert "the decision for 007 on why is not applied, because the answer has changed" in capsys.readouterr().err
    assert marked(tmp_path, decided)["007"]["why"]["marks"] == 2.5


@pytest.mark.parametrize(
    ("marks", "message"),
    [(["4"], "line 2: marks must be a number from 0 to 3, not 4"), (["1", "2"], "line 3: Line 2 decides the same")],
)
def test_a_faulty_decision_is_refused(tmp_path, capsys, marks, message):
    write_marking(tmp_path, [WORDS])
    own = write_csv(tmp_path / "mine.csv", [{"student": "a", "question": "why", "marks": each} for each in marks])
    assert run_mark(tmp_path, [{"student": "a", "why": "so"}], "--overrides", own) == 2
    assert message in capsys.readouterr().err

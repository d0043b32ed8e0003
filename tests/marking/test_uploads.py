"""What `--lms` writes, read by the rules of each platform's importer."""

import csv
import zipfile

import pytest

from reportgen.cli.app import execute
from tests.marking import platforms
from tests.marking.coursework import marks_in, read_csv, run_mark, write_csv, write_marking
from tests.marking.platforms import QUESTIONS, saved


def uploaded(folder, lms, answers, roster=None, *options):
    listed = ("--roster", saved(folder, roster, "roster.csv")) if roster else ()
    assert run_mark(folder, saved(folder, answers), "--lms", lms, *listed, *options) == 0
    with (folder / f"marked/{lms}-grades.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def as_moodle_unpacks(path):
    """Each file by participant and name: a name is split at its first four underscores."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: name.split("_", 4) for name in archive.namelist()}
        assert all(each[2:4] == ["assignsubmission", "file"] for each in parts.values())
        assert not [name for name in parts if "/" in name or name.startswith((".", "~"))]
        return {(int(each[1]), each[4]): archive.read(name) for name, each in parts.items()}


def test_moodles_worksheet_comes_back_filled_in(tmp_path, capsys):
    write_marking(tmp_path, QUESTIONS)
    header, *rows = uploaded(tmp_path, "moodle", platforms.MOODLE_QUIZ, platforms.MOODLE_WORKSHEET)
    before = read_csv(tmp_path / "roster.csv")
    after = [dict(zip(header, row, strict=True)) for row in rows]
    assert header == list(before[0])
    assert [row["Grade"] for row in after] == ["100", "25", "55.00"]
    assert after[2] == before[2]
    assert after[1] | {"Grade": "", "Feedback comments": ""} == before[1]
    assert "You have 1 out of 4" in after[1]["Feedback comments"]
    assert "The right answer: −34.79" in after[1]["Feedback comments"]
    assert "scaled" in capsys.readouterr().err
    pages = as_moodle_unpacks(tmp_path / "marked/moodle-feedback.zip")
    assert list(pages) == [(71, "feedback.html"), (72, "feedback.html")]
    assert pages[72, "feedback.html"] == (tmp_path / "marked/feedback/s2@uni.example.html").read_bytes()


def test_a_mark_waits_for_its_review_and_a_comment_stays_text(tmp_path, capsys):
    write_marking(tmp_path, QUESTIONS)
    answers = platforms.MOODLE_QUIZ.replace("'-34.79", "no idea")
    assert [row[5] for row in uploaded(tmp_path, "moodle", answers, platforms.MOODLE_WORKSHEET)[1:3]] == ["", "25"]
    assert "no mark yet for those with answers to review: s1@uni.example" in capsys.readouterr().err
    assert list(as_moodle_unpacks(tmp_path / "marked/moodle-feedback.zip")) == [(72, "feedback.html")]
    (row,) = read_csv(tmp_path / "marked/overrides.csv")
    write_csv(tmp_path / "marked/overrides.csv", [row | {"marks": "1", "comment": 'Is <b> in \\"b\\"?'}])
    first = uploaded(tmp_path, "moodle", answers, platforms.MOODLE_WORKSHEET)[1]
    assert first[5] == "50"
    assert "Is &lt;b&gt; in &#92;&#34;b&#92;&#34;?" in first[-1]


def test_moodles_gradebook_gets_this_item_and_no_other(tmp_path):
    write_marking(tmp_path, QUESTIONS, title="Fuel")
    header, *rows = uploaded(tmp_path, "moodle", platforms.GOOGLE_SHEET, platforms.MOODLE_GRADEBOOK)
    assert header[4:] == [
        *("Email address", "Last downloaded from this course"),
        *("Assignment: Fuel (Real)", "Assignment: Fuel (Feedback)"),
    ]
    assert [row[6] for row in rows] == ["4", "1", "-"]


def test_canvas_gets_its_own_columns_and_this_assignment(tmp_path):
    write_marking(tmp_path, QUESTIONS, title="Fuel")
    assert uploaded(tmp_path, "canvas", platforms.CANVAS_QUIZ, platforms.CANVAS_GRADEBOOK) == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Fuel (4021)"],
        ["Points Possible", "", "", "", "", "8.00"],
        ["One, Student", "501", "s1", "s1@uni.example", "Stats", "8"],
        ["Two, Student", "502", "s2", "s2@uni.example", "Stats", "2"],
        ["Three, Student", "503", "s3", "s3@uni.example", "Stats", "EX"],
    ]


def test_a_name_that_canvas_would_take_for_a_course_total_is_refused(tmp_path, capsys):
    write_marking(tmp_path, QUESTIONS, title="Project: Final Grade")
    assert run_mark(tmp_path, saved(tmp_path, platforms.CANVAS_QUIZ), "--lms", "canvas") == 2
    assert "Canvas imports no assignment with “Final Grade”" in capsys.readouterr().err


def test_another_assignments_grades_are_replaced_only_by_name(tmp_path, capsys):
    write_marking(tmp_path, QUESTIONS, title="Week 2")
    rows = uploaded(tmp_path, "canvas", platforms.CANVAS_QUIZ, platforms.CANVAS_GRADEBOOK)
    assert [row[-1] for row in rows] == ["Week 2", "4", "4", "1", ""]
    assert "set grade_item" in capsys.readouterr().err
    write_marking(tmp_path, QUESTIONS, title="Week 2", grade_item="fuel")
    assert uploaded(tmp_path, "canvas", platforms.CANVAS_QUIZ, platforms.CANVAS_GRADEBOOK)[0][-1] == "Fuel (4021)"
    write_marking(tmp_path, QUESTIONS, grade_item="Fule")
    assert run_mark(tmp_path, tmp_path / "export.csv", "--lms", "canvas", "--roster", tmp_path / "roster.csv") == 2
    assert "The roster has no column for Fule" in capsys.readouterr().err


def test_with_no_roster_the_students_come_from_the_answers(tmp_path):
    write_marking(tmp_path, QUESTIONS)
    assert uploaded(tmp_path, "canvas", platforms.CANVAS_QUIZ)[2] == ["Student One", "501", "s1", "", "Stats", "4"]
    assert uploaded(tmp_path, "canvas", platforms.MICROSOFT_QUIZ)[2] == ["s1", "", "s1", "s1", "", "4"]
    header, first, _ = uploaded(tmp_path, "moodle", platforms.MOODLE_QUIZ)
    assert (header[2], first[2:4]) == ("Email address", ["s1@uni.example", "4"])
    assert not (tmp_path / "marked/canvas-grades.csv").exists()


@pytest.mark.parametrize(
    ("lms", "roster", "message"),
    [
        ("canvas", platforms.MOODLE_WORKSHEET, "This roster is not from Canvas"),
        ("moodle", platforms.MOODLE_WORKSHEET.replace("Maximum grade", "Scale"), "graded on a scale"),
        ("moodle", platforms.MOODLE_WORKSHEET.replace("Participant 72", "Participant"), "has no number"),
    ],
)
def test_a_roster_that_cannot_be_uploaded_is_refused(tmp_path, capsys, lms, roster, message):
    write_marking(tmp_path, QUESTIONS)
    options = ("--lms", lms, "--roster", saved(tmp_path, roster, "roster.csv"))
    assert run_mark(tmp_path, saved(tmp_path, platforms.MOODLE_QUIZ), *options) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "marked").exists()


def assign(folder, roster):
    arguments = ["assign", folder / "marking.yaml", "--roster", saved(folder, roster, "class.csv"), "--jobs", 1]
    assert execute([*map(str, arguments), "--out", str(folder / "assigned")]) == 0
    return {row["student"]: row for row in read_csv(folder / "assigned/key/key.csv")}


def test_from_moodles_worksheet_to_its_upload(tmp_path):
    write_marking(tmp_path, QUESTIONS, datasets={"seed": 3})
    key = assign(tmp_path, platforms.MOODLE_WORKSHEET)
    files = as_moodle_unpacks(tmp_path / "assigned/moodle-data.zip")
    assert set(files) == {(number, name) for number in (71, 72, 73) for name in ("data.csv", "questions.html")}
    assert files[72, "data.csv"] == (tmp_path / "assigned/students/s2/data.csv").read_bytes()
    answers = f"Email address,Response 1,Response 2\ns2@uni.example,{key['s2']['slope']},{key['s2']['outliers']}\n"
    rows = uploaded(tmp_path, "moodle", answers, None, "--assigned", tmp_path / "assigned")
    assert [row[5] for row in rows[1:]] == ["", "100", "55.00"]
    assert marks_in(tmp_path)["students"][0]["student"] == "s2"


def test_whoever_has_data_keeps_them_under_a_roster_of_another_kind(tmp_path):
    write_marking(tmp_path, QUESTIONS[:1], datasets={"seed": 3})
    first = assign(tmp_path, "Email address\ns1@uni.example\n")
    later = assign(tmp_path, platforms.CANVAS_GRADEBOOK)
    assert list(later) == ["s1@uni.example", "s2@uni.example", "s3@uni.example"]
    assert later["s1@uni.example"] == first["s1@uni.example"]

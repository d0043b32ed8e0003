"""The platforms' exports as answer sheets and as rosters."""

import csv
import io
from datetime import datetime

import pytest
from openpyxl import Workbook

from reportgen.marking.grading.sheets.answer_sheet import read_answer_sheet
from reportgen.marking.scheme import load_scheme
from reportgen.resources import EXAMPLES
from tests.marking import platforms
from tests.marking.coursework import SE, SLOPE, marked, marks_in, read_csv, run_mark, write_marking
from tests.marking.platforms import MOODLE_HEAD, OUTLIERS_ASK, QUESTIONS, SLOPE_ASK, saved

EXPORTS = (
    *("MOODLE_QUIZ", "MOODLE_WORDED", "CANVAS_QUIZ", "CANVAS_NEW_QUIZ"),
    *("GOOGLE_SHEET", "GOOGLE_QUIZ", "MICROSOFT_QUIZ"),
)
ROSTERS = ("MOODLE_WORKSHEET", "MOODLE_GRADEBOOK", "CANVAS_GRADEBOOK")


def totals(folder, answers, *options):
    """By the id before any @."""
    assert run_mark(folder, saved(folder, answers) if isinstance(answers, str) else answers, *options) == 0
    return {row["student"].partition("@")[0]: row["total"] for row in read_csv(folder / "marked/gradebook.csv")}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_needs_no_keys_and_meets_any_roster(tmp_path, export):
    write_marking(tmp_path, QUESTIONS)
    assert totals(tmp_path, getattr(platforms, export)).items() >= {"s1": "4", "s2": "1"}.items()
    for roster in (*(getattr(platforms, name) for name in ROSTERS), "student\ns1\ns2\ns3\n"):
        option = ("--roster", saved(tmp_path, roster, "roster.csv"))
        assert totals(tmp_path, getattr(platforms, export), *option) == {"s1": "4", "s2": "1", "s3": ""}


def test_microsoft_forms_as_a_workbook_with_times(tmp_path):
    write_marking(tmp_path, QUESTIONS, repeats="last")
    book = Workbook()
    book.active.append(["Id", "Start time", "Completion time", "Email", "Name", f"{SLOPE_ASK}\xa0", OUTLIERS_ASK])
    for number, day, slope in ((2, 2, -34.79), (1, 1, 12)):
        moment = datetime(2026, 12, day, 9, 30)
        book.active.append([number, moment, moment, "s1@uni.example", "Student One", slope, 40])
    book.save(tmp_path / "forms.xlsx")
    assert totals(tmp_path, tmp_path / "forms.xlsx") == {"s1": "4"}


def test_a_match_by_order_alone_is_said_and_one_that_cannot_be_is_refused(tmp_path, capsys):
    write_marking(tmp_path, QUESTIONS)
    totals(tmp_path, platforms.MOODLE_QUIZ)
    assert "slope from “Response 1”; outliers from “Response 2”" in capsys.readouterr().err
    write_marking(tmp_path, [*QUESTIONS, SE])
    assert run_mark(tmp_path, saved(tmp_path, platforms.MOODLE_QUIZ)) == 2
    assert "marking.yaml has 3 questions, and this export from Moodle has 2" in capsys.readouterr().err
    write_marking(tmp_path, [QUESTIONS[0], SE, QUESTIONS[1]])
    assert run_mark(tmp_path, saved(tmp_path, platforms.GOOGLE_SHEET)) == 2
    assert "There is no column for se" in capsys.readouterr().err


def test_a_question_may_name_one_of_moodles_responses(tmp_path):
    for question in (QUESTIONS[1] | {"column": "Response 2"}, QUESTIONS[1] | {"id": "Q2"}):
        write_marking(tmp_path, [question])
        assert totals(tmp_path, platforms.MOODLE_QUIZ) == {"s1": "1", "s2": "1"}


def test_ids_are_not_confused_with_the_platforms_own_columns(tmp_path):
    write_marking(tmp_path, [QUESTIONS[0] | {"id": "1.0"}, QUESTIONS[1] | {"id": "score"}])
    assert totals(tmp_path, platforms.CANVAS_QUIZ) == {"s1": "4", "s2": "1"}
    roster = saved(tmp_path, "student,login\n2,s1\n1,s2\n", "roster.csv")
    assert totals(tmp_path, platforms.MICROSOFT_QUIZ, "--roster", roster) == {"2": "4", "1": "1"}


def test_questions_in_the_same_words_take_their_columns_in_order(tmp_path):
    again = {"ask": "Give its standard error."}
    other = {"id": "se2", "answer": "fit.coefficients[DLIC].std_error"}
    write_marking(tmp_path, [SE | again, other | again])
    assert totals(tmp_path, "student,Give its standard error,Give its standard error\na,12.97,1.923\n") == {"a": "3"}


def moodle(*attempts):
    rows = [f"One,Student,s1@uni.example,{state},,{ended},,,{slope},40" for state, ended, slope in attempts]
    return "\n".join([f"{MOODLE_HEAD},Response 1,Response 2", *rows])


@pytest.mark.parametrize("repeats", ["review", "first", "last"])
def test_an_attempt_that_was_not_submitted_is_never_marked(tmp_path, repeats):
    write_marking(tmp_path, QUESTIONS, repeats=repeats)
    attempts = [
        ("Never submitted", "-", "12"),
        ("Finished", "1 December 2026 9:30 AM", "-34.79"),
        ("In progress", "-", "-"),
    ]
    assert totals(tmp_path, moodle(*attempts)) == {"s1": "4"}


@pytest.mark.parametrize("state", ["In progress", "Overdue", "Never submitted"])
def test_a_student_who_never_submitted_has_no_total(tmp_path, state):
    write_marking(tmp_path, QUESTIONS)
    assert totals(tmp_path, moodle((state, "-", "-34.79"))) == {"s1": ""}
    (student,) = marks_in(tmp_path)["unmarked"]
    assert student["reason"] == "unsubmitted"
    assert f"line 2 is “{state}”. It has answers in it" in student["remark"]


@pytest.mark.parametrize(
    ("heading", "later", "earlier"),
    [
        ("Attempt", "10", "9"),
        ("Completed", "1 December 2026  1:05 PM", "1 December 2026  9:30 AM"),
        ("submitted", "2027-01-01 00:00:00 UTC", "2026-12-31 23:00:00 UTC"),
        ("Timestamp", "2026/10/25 2:10:00 AM GMT+1", "2026/10/25 2:50:00 AM GMT+2"),
        ("Timestamp", "2026/12/01 1:00:00 PM EST", "2026/12/01 9:00:00 AM EST"),
        ("Completion time", "1/2/27 9:00:00", "12/13/26 9:00:00"),
        ("Submitted at", "02/01/2027 09:00", "13/12/2026 09:00"),
    ],
)
def test_attempts_go_by_number_or_time_and_not_by_line(tmp_path, heading, later, earlier):
    for repeats, total in (("last", "2"), ("first", "0")):
        write_marking(tmp_path, [SLOPE], repeats=repeats)
        assert totals(tmp_path, f"student,{heading},slope\na,{later},-34.79\na,{earlier},12\n") == {"a": total}


def test_dates_that_order_the_attempts_two_ways_go_to_review(tmp_path):
    write_marking(tmp_path, [SLOPE], repeats="last")
    assert totals(tmp_path, "student,date,slope\na,01/02/2027,-34.79\na,02/01/2027,12\n") == {"a": ""}


def test_an_empty_attempt_displaces_no_other(tmp_path):
    write_marking(tmp_path, [SLOPE], repeats="last")
    assert totals(tmp_path, "student,attempt,slope\na,1,-34.79\na,2,\n") == {"a": "2"}


def test_the_column_of_ids_is_found_by_its_values(tmp_path):
    write_marking(tmp_path, [SLOPE])
    roster = saved(tmp_path, "Platz,Matrikel\n1,007\n2,008\n3,009\n", "roster.csv")
    assert totals(tmp_path, "Nummer,slope\n008,-34.79\n007,1\n", "--roster", roster) == {
        "008": "2",
        "007": "0",
        "009": "",
    }


def test_a_mistyped_number_is_rescued_by_the_email_and_a_clash_is_said(tmp_path):
    write_marking(tmp_path, [SLOPE])
    rows = [("s1@uni.example", "s11"), ("s2@uni.example", "s2"), ("s9@uni.example", "s3")]
    answers = "Timestamp,Email Address,Student ID,slope\n" + "".join(f",{email},{id_},-34.79\n" for email, id_ in rows)
    roster = saved(tmp_path, platforms.MOODLE_WORKSHEET, "roster.csv")
    assert totals(tmp_path, answers, "--roster", roster) == {"s1": "2", "s2": "2", "s3": "2"}
    assert (
        "s9@uni.example is not in the class, so the student was found by"
        in marks_in(tmp_path)["students"][2]["remarks"][0]
    )
    totals(tmp_path, answers.replace("s11", "s2").replace("s9@", "s3@"), "--roster", roster)
    assert "Student ID is that of s2" in marks_in(tmp_path)["students"][0]["remarks"][0]


def test_files_with_no_ids_in_common_are_refused(tmp_path, capsys):
    write_marking(tmp_path, QUESTIONS)
    roster = saved(tmp_path, "student\n007\n008\n", "roster.csv")
    assert run_mark(tmp_path, saved(tmp_path, platforms.GOOGLE_SHEET), "--roster", roster) == 2
    assert "it has ids such as 007, 008, and Email Address has s1@uni.example" in capsys.readouterr().err


def test_a_question_that_everyone_gets_wrong_is_queried(tmp_path, capsys):
    write_marking(tmp_path, [SLOPE])
    marked(tmp_path, [{"student": f"s{number}", "slope": "12.97"} for number in range(5)])
    assert "Nobody answered slope rightly" in capsys.readouterr().err


def test_the_example_can_be_headed_by_its_questions(tmp_path):
    scheme = load_scheme(EXAMPLES / "assignment/marking.yaml")
    rows = list(csv.reader(io.StringIO((EXAMPLES / "assignment/made-up-answers.csv").read_text(encoding="utf-8"))))
    with (tmp_path / "worded.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([[*rows[0][:2], *(question.ask for question in scheme.questions)], *rows[1:]])
    attempts = read_answer_sheet(tmp_path / "worded.csv", scheme).attempts
    assert [list(map(each.answers.get, rows[0][2:])) for each in attempts] == [row[2:] for row in rows[1:]]

"""Answers and marking files as people really type them."""

import re
from pathlib import Path

from tests.marking.coursework import SLOPE, assert_statuses, run_assign, verdicts, write_marking

ESTIMATE = {"answer": SLOPE["answer"]}


def test_what_stands_around_a_number(tmp_path):
    correct = [
        "-34.79 (2 dp)",
        "-34.8 to 3 s.f.",
        '"-34.79"',
        "$-34.79$",
        "-34.79;",
        "β̂₁ = −34.79",
        "-34·79",
        "-34.79*",
    ]
    assert_statuses(tmp_path, ESTIMATE, {"correct": correct, "review": ["-34.79 (20.5)", "-34.79 * 2"]})
    assert_statuses(tmp_path, {"answer": "fit.r_squared"}, {"correct": ["67.9 per cent"]})


def test_ways_to_say_that_there_are_none(tmp_path):
    expected = {"correct": ["None of them", "empty set", "integer(0)"], "review": ["0"], "wrong": ["40"]}
    assert_statuses(tmp_path, {"answer": "cases.influential"}, expected)


def test_terms_in_a_list_an_equation_or_a_call(tmp_path):
    correct = ["TAX/DLIC/INC", "TAX|DLIC|INC", "FUEL = TAX + DLIC + INC", "lm(fuel ~ tax + dlic + inc, data = d)"]
    assert_statuses(tmp_path, {"answer": "fit.coefficients.significant"}, {"correct": correct, "wrong": ["TAX/DLIC"]})


def test_a_model_is_fitted_whatever_its_capitals(tmp_path):
    found = verdicts(tmp_path, {"answer": "model"}, ["log(fuel) ~ tax + dlic", "log(FUEL) = TAX + DLIC"])
    assert {answer["note"].partition(",")[0] for answer in found.values()} == {"Fitted as log(FUEL) ~ TAX + DLIC"}


def test_neither_an_essay_nor_control_characters_stop_the_run(tmp_path):
    for _ in ("the first time", "with the overrides that it wrote"):
        found = verdicts(tmp_path, ESTIMATE, ["-34.79", "why " * 50_000, "a\0\x01b"])
        assert [answer["status"] for answer in found.values()] == ["correct", "review", "review"]


def test_the_marking_file_in_the_manual_can_be_assigned(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "coursework.md").read_text(encoding="utf-8")
    write_marking(tmp_path, [SLOPE]).write_text(re.search(r"```yaml\n(.*?)```", manual, re.DOTALL)[1])
    assert run_assign(tmp_path, ["007"]) == 0
    assert "Which model would you report?" in (tmp_path / "assigned/students/007/questions.html").read_text("utf-8")

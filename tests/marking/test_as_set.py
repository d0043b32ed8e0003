"""An assignment is marked against the answers that it was set with.

A stored key is edited to say what this reportgen would not, as one written by an earlier judgement might.
"""

import json
import shutil
from pathlib import Path

import pytest

from tests.marking import platforms
from tests.marking.coursework import SLOPE, marked, read_csv, run_assign, write_csv, write_marking

RELEASE = Path(__file__).parents[1] / "released" / "0.1.0"
CURVED = {"id": "curved", "answer": "findings[assumption.lack_of_fit]"}
STAGES = {"stages": ["fit", "assumptions"]}
FINDING = {"code": "assumption.lack_of_fit", "severity": "note", "cases": [], "terms": [], "text": "", "headline": ""}


def edit_key(folder, change):
    path = folder / "assigned/key/007/key.json"
    stored = json.loads(path.read_text(encoding="utf-8"))
    change(stored["key"])
    path.write_text(json.dumps(stored), encoding="utf-8")


def expected(folder, *ids):
    answers = [{"student": "007"} | dict.fromkeys(ids, "1")]
    found = marked(folder, answers, "--assigned", folder / "assigned")["007"]
    return [found[name]["expected"] for name in ids]


@pytest.fixture
def folder(tmp_path):
    write_marking(tmp_path, [CURVED], analysis=STAGES, datasets={"seed": 3})
    assert run_assign(tmp_path, ["007"]) == 0
    assert expected(tmp_path, "curved") == [False]
    edit_key(tmp_path, lambda key: key["results"]["findings"].append(FINDING))
    return tmp_path


def test_neither_a_late_enrolment_nor_a_new_title_changes_an_answer(folder, capsys):
    write_marking(folder, [CURVED], analysis=STAGES | {"title": "Renamed"}, datasets={"seed": 3})
    assert run_assign(folder, ["007", "008"], "--format", "html") == 0
    assert expected(folder, "curved") == [True]
    assert read_csv(folder / "assigned/key/key.csv")[0]["curved"] == "yes"
    assert "worked out again" not in capsys.readouterr().err


def test_a_new_prediction_or_stage_leaves_the_other_answers(folder):
    more = {"stages": ["eda", "fit", "assumptions"], "fit": {"predict": [{"TAX": 8, "DLIC": 57, "INC": 4, "ROAD": 5}]}}
    new = [{"id": "at", "answer": "fit.predictions[1].estimate"}, {"id": "top", "answer": "eda.variables[TAX].max"}]
    write_marking(folder, [CURVED, *new], analysis=more, datasets={"seed": 3})
    curved, prediction, top = expected(folder, "curved", "at", "top")
    assert (curved, top) == (True, 10)
    assert 400 < prediction < 800


def test_a_changed_alpha_is_said_to_change_the_answers(folder, capsys):
    write_marking(folder, [CURVED], analysis=STAGES | {"alpha": 0.01}, datasets={"seed": 3})
    assert expected(folder, "curved") == [False]
    assert "right answers were worked out again for 007" in capsys.readouterr().err


def test_what_an_earlier_key_lacks_is_worked_out(folder):
    def forget(key):
        del key["results"]["fit"]["n"]
        key["codes"].remove("assumption.lack_of_fit")

    edit_key(folder, forget)
    write_marking(folder, [CURVED, {"id": "n", "answer": "fit.n"}], analysis=STAGES, datasets={"seed": 3})
    assert expected(folder, "curved", "n") == [False, 48]


def test_a_key_from_the_first_release_stands(tmp_path, capsys):
    folder = shutil.copytree(RELEASE, tmp_path / "release") / "coursework"
    edit_key(folder, lambda key: key["results"]["fit"]["coefficients"][1].update(estimate=7.0))
    assert expected(folder, "slope", "meaning")[0] == 7
    assert run_assign(folder, ["007", "008"]) == 0
    assert expected(folder, "slope", "meaning")[0] == 7
    assert "worked out again" not in capsys.readouterr().err


def test_a_decision_between_attempts_stands_though_one_is_now_passed_over(tmp_path):
    write_marking(tmp_path, [SLOPE], student_column="Email address")
    answers = "Email address,State,slope\na,Finished,12\na,In progress,-\n"
    # The first release showed the marker both, as "12 | -", and wrote this ref.
    decision = {"student": "a", "question": "slope", "marks": "1", "ref": "v1-dac33eb26195"}
    options = ("--overrides", write_csv(tmp_path / "mine.csv", [decision]))
    for _ in range(2):
        assert marked(tmp_path, platforms.saved(tmp_path, answers), *options)["a"]["slope"]["marks"] == 1

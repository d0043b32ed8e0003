import json
import shutil

import pandas as pd
import pytest
import statsmodels.formula.api as smf

from reportgen.cli.app import execute
from reportgen.marking.grading import student_work
from reportgen.marking.setting.conventions import conventions_for
from reportgen.render.plain_text import visible_text
from reportgen.resources import EXAMPLES
from reportgen.spec.analysis import ModelSpec
from tests.analyses import fitted, spec_and_table
from tests.marking.coursework import (
    FUEL,
    SE,
    SLOPE,
    marked,
    marks_in,
    read_csv,
    run_assign,
    run_mark,
    write_csv,
    write_marking,
)

STUDENTS = ["007", "../x", "Ann", "ann", "=1+1"]
QUESTIONS = [SLOPE, SE, {"id": "r2", "answer": "fit.r_squared"}, {"id": "outliers", "answer": "cases.outlier"}]
DATASETS = {"seed": 2027, "plant": ["outlier"]}


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def key_rows(folder):
    return read_csv(folder / "assigned/key/key.csv")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assignment")
    write_marking(folder, QUESTIONS, datasets=DATASETS)
    assert run_assign(folder, STUDENTS) == 0
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def test_the_key_is_right_for_each_students_file(folder):
    rows = key_rows(folder)
    assert len({row["(folder)"].casefold() for row in rows}) == len({row["slope"] for row in rows}) == len(STUDENTS)
    for row in rows:
        fit = smf.ols(FUEL, pd.read_csv(folder / "assigned/students" / row["(folder)"] / "data.csv")).fit()
        assert (float(row["slope"]), float(row["se"])) == pytest.approx((fit.params["TAX"], fit.bse["TAX"]))
        assert row["(planted)"] == f"outlier: case {row['outliers']}"
        assert (folder / "assigned/key" / row["(folder)"] / "report.html").is_file()


def test_students_receive_nothing_of_the_key(folder):
    assert {path.name for path in (folder / "assigned").iterdir()} == {"students", "key"}
    files = contents(folder / "assigned/students")
    assert {name.split("/")[1] for name in files} == {"data.csv", "questions.html"}
    sheets = {row["student"]: files[f"{row['(folder)']}/questions.html"].decode() for row in key_rows(folder)}
    assert sheets["007"].replace(">007<", ">Ann<") == sheets["Ann"]
    assert "Which cases are outliers?" in visible_text(sheets["007"])
    assert "2027" not in sheets["007"]


def test_data_depend_only_on_the_seed_and_the_id(folder):
    assert run_assign(folder, ["new", "007"], out="other") == 0
    write_marking(folder, QUESTIONS, datasets=DATASETS | {"seed": 1})
    assert run_assign(folder, ["007"], out="reseeded") == 0
    first, second, third = (
        (folder / out / "students/007/data.csv").read_bytes() for out in ("assigned", "other", "reseeded")
    )
    assert first == second != third


def test_a_late_enrolment_changes_nobodys_files(folder):
    before = contents(folder / "assigned")
    assert run_assign(folder, ["ANN", *reversed(STUDENTS)]) == 0
    after = contents(folder / "assigned")
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {"key/assignment.json", "key/key.csv", "key/answer-sheet.csv"}
    assert len(list((folder / "assigned/students").iterdir())) == len(STUDENTS) + 1


def test_data_that_have_gone_out_are_replaced_only_by_force(folder, capsys):
    before = contents(folder / "assigned")
    write_marking(folder, QUESTIONS, datasets=DATASETS | {"seed": 1})
    assert run_assign(folder, ["007"]) == 2
    assert "--force" in capsys.readouterr().err
    assert contents(folder / "assigned") == before
    assert run_assign(folder, ["007"], "--force") == 0
    assert contents(folder / "assigned")["students/007/data.csv"] != before["students/007/data.csv"]


def test_the_answer_sheet_can_be_filled_in_and_is_then_left_alone(folder, capsys):
    sheet = folder / "assigned/key/answer-sheet.csv"
    blank = read_csv(sheet)
    assert {cell for row in blank for name, cell in row.items() if name != "student"} == {""}
    write_csv(sheet, [row | {"slope": key["slope"]} for row, key in zip(blank, key_rows(folder), strict=True)])
    assert run_assign(folder, [*STUDENTS, "007"]) == 0
    assert "007 is repeated" in capsys.readouterr().err
    found = marked(folder, sheet, "--assigned", folder / "assigned")
    assert {student: each["slope"]["status"] for student, each in found.items()} == dict.fromkeys(STUDENTS, "correct")


def own_answer(folder, **changes):
    return marked(folder, [key_rows(folder)[0] | changes], "--assigned", folder / "assigned")["007"]


def test_a_new_question_is_marked_from_the_stored_key(folder, monkeypatch):
    fit = smf.ols(FUEL, pd.read_csv(folder / "assigned/students/007/data.csv")).fit()
    write_marking(folder, [*QUESTIONS, {"id": "aic", "answer": "fit.aic"}], datasets=DATASETS)
    shutil.rmtree(folder / "assigned/students")
    monkeypatch.delattr(student_work, "work_out_key")
    assert {answer["status"] for answer in own_answer(folder, aic=fit.aic + 2).values()} == {"correct"}


def test_a_changed_analysis_is_not_marked_from_the_stored_key(folder):
    fit = smf.ols(FUEL, pd.read_csv(folder / "assigned/students/007/data.csv")).fit(cov_type="HC3")
    write_marking(folder, QUESTIONS, model={"formula": FUEL, "errors": "HC3"}, datasets=DATASETS)
    assert own_answer(folder)["se"]["expected"] == pytest.approx(fit.bse["TAX"])


def test_edited_data_and_a_damaged_key_are_analysed_again(folder, capsys):
    path = folder / "assigned/students/007/data.csv"
    pd.read_csv(path).head(40).to_csv(path, index=False)
    (folder / "assigned/key" / key_rows(folder)[1]["(folder)"] / "key.json").write_text("[")
    found = marked(folder, key_rows(folder)[:2], "--assigned", folder / "assigned")
    assert found["007"]["slope"]["expected"] == pytest.approx(smf.ols(FUEL, pd.read_csv(path)).fit().params["TAX"])
    assert found["../x"]["slope"]["status"] == "correct"
    assert "data.csv has changed since it was assigned, and is used as it is now, for 007" in capsys.readouterr().err


def test_lost_data_fail_one_student_only(folder):
    for place in ("students", "key"):
        (folder / "assigned" / place / "007/data.csv").unlink()
    assert run_mark(folder, key_rows(folder), "--assigned", folder / "assigned") == 1
    assert [(each["student"], each["reason"]) for each in marks_in(folder)["unmarked"]] == [("007", "failed")]
    assert len(marks_in(folder)["students"]) == len(STUDENTS) - 1


def test_a_later_version_of_the_record_is_refused(folder, capsys):
    record = folder / "assigned/key/assignment.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"schema_version": 2}))
    assert run_mark(folder, key_rows(folder), "--assigned", folder / "assigned") == 2
    assert "It has version 2" in capsys.readouterr().err


def test_levels_keep_their_order_and_their_signs(tmp_path):
    rows = [f"{'-+'[n % 2]};{('low', 'mid', 'high')[n % 3]};{n * n % 11},5" for n in range(24)]
    (tmp_path / "runs.csv").write_text("\n".join(["heat;dose;y", *rows]))
    data = {"factors": {"heat": ["-", "+"], "dose": ["low", "mid", "high"]}}
    questions = [{"id": term, "answer": f"fit.coefficients[{term}].estimate"} for term in ("heat+", "dosehigh")]
    write_marking(tmp_path, questions, tmp_path / "runs.csv", "y ~ heat + dose", {"data": data})
    assert run_assign(tmp_path, ["a"]) == 0
    own = pd.read_csv(tmp_path / "assigned/students/a/data.csv")
    means, (key,) = own.groupby("dose").y.mean(), key_rows(tmp_path)
    assert float(key["dosehigh"]) == pytest.approx(means["high"] - means["low"])
    assert float(key["heat+"]) == pytest.approx(own.y[1::2].mean() - own.y[::2].mean())
    assert "The reference level of dose is “low”" in (tmp_path / "assigned/students/a/questions.html").read_text(
        "utf-8"
    )


def test_the_example_shows_what_its_readme_says(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES / "assignment", tmp_path / "example"))
    readme = (tmp_path / "example/README.md").read_text(encoding="utf-8")
    for command in (line.split()[1:] for line in readme.splitlines() if line.startswith("    reportgen ")):
        assert execute(command) == 0
    marks = marks_in(tmp_path / "example")
    statuses = {each["student"]: [answer["status"] for answer in each["answers"]] for each in marks["students"]}
    assert statuses["0137"] == statuses["0248"] == ["correct"] * 10 + ["review"]
    assert statuses["0359"][:3] == ["correct", "wrong", "follow_through"]
    assert (statuses["0396"].count("slip"), statuses["0396"].count("partial")) == (3, 1)
    assert [(each["student"], each["fits"]) for each in marks["likenesses"]] == [("0618", "0137")]
    assert [each["student"] for each in marks["unmarked"]] == ["766", "0766", "0914"]
    assert "0137" not in (tmp_path / "example/marked/feedback/0618.html").read_text(encoding="utf-8")


def test_the_sheet_states_every_setting_of_the_model():
    class WithMore(ModelSpec):
        penalty: str | None = None

    keys = {"formula": "FUEL ~ TAX", "errors": "HC3"}
    spec = spec_and_table("fuel", keys)[0].model_copy(update={"model": WithMore(**keys, penalty="ridge")})
    assert conventions_for(spec, fitted("fuel", keys), []).model == (
        "Use HC3 standard errors.",
        "Fit it with the penalty “ridge”.",
        "Test at the 5% level.",
    )

"""A mixed model in the other formats, in a batch and in coursework."""

import json
import zipfile

import pandas as pd
import pytest
import yaml

import reportgen
from reportgen.cli.app import execute
from tests.kinds.mixed.visits import visits
from tests.marking.coursework import marked, run_assign, verdicts, write_marking

MODEL = "y ~ time + x + (time | subject)"


@pytest.fixture
def data(tmp_path):
    frame = pd.DataFrame(visits(groups=20, slope_sd=0.5))
    frame["y"] -= frame["x"]
    frame.to_csv(tmp_path / "visits.csv", index=False)
    return tmp_path / "visits.csv"


def test_word_has_the_groups_tables_and_figures(data, tmp_path):
    reportgen.analyze({"data": str(data), "model": MODEL}).write(tmp_path / "out", formats=["docx"])
    with zipfile.ZipFile(tmp_path / "out/report.docx") as document:
        text = document.read("word/document.xml").decode()
    for words in ("Variance components", "predicted effect", "fitted line", "Whole groups", "Normal plots"):
        assert words in text


def test_a_batch_fits_each_part_and_says_why_one_has_no_groups(data, tmp_path):
    frame = pd.read_csv(data)
    frame["part"] = ["alone" if subject == 0 else "odd" if subject % 2 else "even" for subject in frame["subject"]]
    frame.to_csv(data, index=False)
    spec = tmp_path / "parts.yaml"
    spec.write_text(yaml.safe_dump({"data": data.name, "model": MODEL, "by": "part", "stages": ["fit", "influence"]}))
    execute(["batch", str(spec), "--out", str(tmp_path / "out"), "--format", "html", "--jobs", "1"])
    assert "subject has only one group" in (tmp_path / "out/index.json").read_text()
    fits = [json.loads(path.read_text())["fit"] for path in (tmp_path / "out").rglob("results.json")]
    assert sorted(fit["n"] for fit in fits) == [9 * 6, 10 * 6]
    assert all(len(fit["random_effects"]) == 2 for fit in fits)


def test_each_student_gets_new_effects_and_is_marked_on_them(data, tmp_path):
    question = {"id": "sd", "answer": "fit.random_effects[time | subject].sd"}
    write_marking(tmp_path, [question], data, MODEL, {"stages": ["fit"]})
    assert run_assign(tmp_path, ["ann", "bo"]) == 0
    files = sorted((tmp_path / "assigned").rglob("*.csv"))
    own = [path for path in files if "subject" in path.read_text().splitlines()[0]]
    sds = [
        reportgen.analyze({"data": str(path), "model": MODEL, "stages": ["fit"]}).to_dict()["fit"]["random_effects"][1][
            "sd"
        ]
        for path in own
    ]
    assert len(set(sds)) == 2
    assert "Fit by REML" in next((tmp_path / "assigned").rglob("questions.html")).read_text()
    answers = [{"student": "ann", "sd": f"{sds[0]:.4f}"}, {"student": "bo", "sd": f"{2 * sds[1]:.4f}"}]
    found = marked(tmp_path, answers, "--assigned", tmp_path / "assigned")
    assert [found[student]["sd"]["status"] for student in ("ann", "bo")] == ["correct", "wrong"]


def test_a_students_model_is_judged_with_its_random_terms(data, tmp_path):
    typed = ["y ~ (1 + time | subject) + time", "time", "y ~ time + (1 | subject)"]
    found = verdicts(tmp_path, {"answer": "model"}, typed, source=data, model=MODEL, analysis={"stages": ["selection"]})
    assert [found[text]["status"] for text in typed] == ["correct", "correct", "review"]
    assert "(1 | subject)" in json.dumps(found[typed[2]]).partition("recommended")[2]


@pytest.mark.parametrize(
    ("datasets", "words"),
    [({"method": "resample"}, "break up a mixed model's groups"), ({"plant": ["outlier"]}, "planted in a mixed model")],
)
def test_data_that_would_not_follow_the_model_are_refused(datasets, words, data, tmp_path, capsys):
    write_marking(tmp_path, [{"id": "n", "answer": "fit.n"}], data, MODEL, datasets=datasets)
    assert run_assign(tmp_path, ["ann"]) != 0
    assert words in " ".join(capsys.readouterr().err.split())

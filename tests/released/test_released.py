"""What a released version stored still opens, with nothing lost."""

import json
import shutil
from pathlib import Path

import pytest
import yaml

import reportgen
from reportgen.cli.app import execute
from reportgen.marking.stored_key import read_key
from reportgen.spec.load import load_spec
from tests.marking.coursework import marked, read_csv, run_assign

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))

MODELS = sorted(Path(__file__).parent.glob("*/models/*.yaml"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "release")


def read_json(path):
    return json.loads(path.read_bytes())


def as_far_as(stored, now):
    """`now` without the fields that later versions have added."""
    if isinstance(stored, dict):
        return {key: as_far_as(value, now[key]) for key, value in stored.items()}
    if isinstance(stored, list):
        return [as_far_as(*pair) for pair in zip(stored, now, strict=True)]
    return now


def fields_of(value, path=""):
    """The path of every field in a JSON document, with the records of a list taken together."""
    if isinstance(value, dict):
        return {each for key, inner in value.items() for each in (f"{path}.{key}", *fields_of(inner, f"{path}.{key}"))}
    return {each for inner in value for each in fields_of(inner, path)} if isinstance(value, list) else set()


def assert_results_stand(spec, stored):
    now = reportgen.analyze(spec).to_dict()
    assert fields_of(stored) - fields_of(now) == set()
    for before, after in zip(stored["fit"]["coefficients"], now["fit"]["coefficients"], strict=True):
        assert after["term"] == before["term"]
        for name in ("estimate", "std_error"):
            assert after[name] == pytest.approx(before[name], rel=1e-3)


def test_the_results_keep_every_field_and_estimate(release):
    assert_results_stand(release / "spec/analysis.yaml", read_json(release / "spec/results.json"))


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_a_spec_of_each_kind_keeps_its_keys_and_its_results(path):
    stored = yaml.safe_load(path.read_bytes())
    assert as_far_as(stored, load_spec(path).model_dump(mode="json")) == stored
    assert_results_stand(path, read_json(path.with_suffix(".json")))


def test_a_spec_keeps_every_key_and_runs(release):
    path = release / "spec/analysis.yaml"
    stored = yaml.safe_load(path.read_bytes())
    loaded = load_spec(path).model_dump(mode="json")
    loaded["thresholds"] = loaded["thresholds"]["profile"]
    assert as_far_as(stored, loaded) == stored
    assert reportgen.analyze(path).to_dict()["data"]["dropped_cases"] == [2]


def test_a_thresholds_profile_keeps_every_value(release):
    stored = yaml.safe_load((release / "spec/course.yaml").read_bytes())
    del stored["profile"]
    loaded = load_spec(release / "spec/analysis.yaml").thresholds.model_dump(mode="json")
    assert as_far_as(stored, loaded) == stored


def test_a_batch_carries_on_from_its_index_and_history(release):
    out = release / "batch/reports"
    earlier = read_json(out / "stopping/history.json")["builds"]
    header, _, *rows = (release / "cars.csv").read_text().splitlines()
    (release / "cars.csv").write_text("\n".join([header, "4,3", *rows]))

    assert execute(["batch", str(release / "batch/stopping.yaml"), "--out", str(out), "--format", "html"]) == 0
    index = read_json(out / "index.json")
    (report,) = index["reports"]
    assert (index["run"], index["absent"], report["path"]) == (3, [], "stopping")
    assert report["changes"]["rows"]["edited"] == {"count": 1, "cases": [1]}
    assert as_far_as(earlier, read_json(out / "stopping/history.json")["builds"][1:]) == earlier


def test_a_stored_batch_keeps_its_last_changes_and_has_its_next_rows_tested(release):
    out = release / "batch/reports"
    command = ["batch", str(release / "batch/stopping.yaml"), "--out", str(out), "--format", "html"]
    stored = read_json(out / "stopping/history.json")["builds"][0]

    assert execute(command) == 0
    (report,) = read_json(out / "index.json")["reports"]
    assert as_far_as(stored["changes"], report["last_changes"]) == stored["changes"]
    assert report["last_changes"]["time"] == stored["time"]

    (release / "cars.csv").write_text((release / "cars.csv").read_text() + "10,400\n")
    assert execute(command) == 0
    assert [alert["kind"] for alert in read_json(out / "index.json")["alerts"]].count("shifted") == 1


def test_a_late_enrolment_leaves_the_assigned_data_alone(release):
    folder = release / "coursework"
    earlier = read_json(folder / "assigned/key/assignment.json")["students"]
    data = (folder / "assigned/key/007/data.csv").read_bytes()

    assert run_assign(folder, ["007", "008"]) == 0
    assert as_far_as(earlier, read_json(folder / "assigned/key/assignment.json")["students"][:1]) == earlier
    assert (folder / "assigned/students/007/data.csv").read_bytes() == data


def test_a_stored_key_opens(release):
    path = release / "coursework/assigned/key/007/key.json"
    stored = read_json(path)
    assert as_far_as(stored["key"], vars(read_key(path).key)) == stored["key"]


def test_the_marks_and_the_markers_decision_stand(release):
    folder = release / "coursework"
    overrides = folder / "overrides.csv"
    decisions = read_csv(overrides)

    answers = marked(folder, folder / "answers.csv", "--assigned", folder / "assigned", "--overrides", overrides)["007"]
    assert (answers["slope"]["status"], answers["slope"]["marks"]) == ("correct", 2)
    assert [answers["meaning"][key] for key in ("status", "marks", "comment")] == ["decided", 2, "Say by how much."]
    assert as_far_as(decisions, read_csv(overrides)) == decisions

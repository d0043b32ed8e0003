import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from reportgen.errors import InputError
from reportgen.spec.load import load_spec

MINIMAL = "data: fuel.csv\nmodel: y ~ x\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "a.yaml").write_bytes(text.encode(encoding))
        return load_spec(tmp_path / "a.yaml")

    return load


@pytest.fixture
def refusal(load):
    def refusal(text):
        with pytest.raises(InputError) as caught:
            load(text)
        assert caught.value.file.endswith(".yaml")
        return f"{caught.value.place}: {caught.value.message}"

    return refusal


def test_two_lines_are_enough(load, tmp_path):
    spec = load(MINIMAL)
    assert (spec.data.path, spec.model.formula, spec.alpha) == ("fuel.csv", "y ~ x", 0.05)
    assert spec.origin.resolve(spec.data.path) == tmp_path / "fuel.csv"


def test_a_pickled_spec_keeps_its_lines(load):
    assert pickle.loads(pickle.dumps(load(MINIMAL))).origin.place("model", "formula") == "line 2"


def test_labels_stay_as_typed(load):
    spec = load("data: {path: a, factors: {g: [01, 1.10, null, off, 1e3, 12:30]}}\nmodel: {formula: y ~ g, event: no}")
    assert spec.model.event == "no"
    assert spec.data.factors["g"] == ("01", "1.10", "null", "off", "1e3", "12:30")


def test_a_mapping_may_hold_python_values():
    data = {"path": Path("a.csv"), "exclude": np.array([3, 4]), "missing": -99}
    spec = load_spec({"data": data, "model": {"formula": "y ~ x", "event": True}, "fit": {"predict": {"x": 2.5}}})
    assert (spec.data.path, spec.data.exclude, spec.data.missing) == ("a.csv", (3, 4), ("-99",))
    assert (spec.model.event, spec.fit.predict) == ("TRUE", ({"x": "2.5"},))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, line_end):
    spec = load(f"title: Café\n{MINIMAL}".replace("\n", line_end), encoding)
    assert (spec.title, spec.origin.place("model")) == ("Café", "line 3")


@pytest.mark.parametrize(
    ("entry", "key", "value"),
    [
        ("\tpath:\ta.csv\t\n\tlabel: id", "label", "id"),
        ("  path: a.csv\n\tlabel: id", "label", "id"),
        ("\xa0\xa0path:\xa0a.csv", "path", "a.csv"),
        ("  path: “my: data.csv”", "path", "my: data.csv"),
        ("  columns: [‘a, b’, “c”, Ann’s]", "columns", ("a, b", "c", "Ann’s")),
        (r'  path: "C:\Users\ann\new.csv"', "path", r"C:\Users\ann\new.csv"),
        (r'  path: "data\table.csv"', "path", r"data\table.csv"),
        (r'  path: "data\\table.csv"', "path", r"data\table.csv"),
        (r'  path: "caf\u00e9.csv"', "path", "café.csv"),
        (r'  separator: "\t"', "separator", "\t"),
        ('  separator: "\t"', "separator", "\t"),
        ("  separator: |", "separator", "|"),
        ("  decimal: ,", "decimal", ","),
        ("  decimal: Comma", "decimal", ","),
        ("  date_format: %d/%m/%Y", "date_format", "%d/%m/%Y"),
        ("  exclude: 37, 40", "exclude", (37, 40)),
        ("  label:", "label", None),
    ],
)
def test_data_entries_as_people_type_them(load, entry, key, value):
    assert getattr(load(f"model: y ~ x\ndata:\n{entry}").data, key) == value


def test_choices_and_numbers_as_people_type_them(load):
    spec = load("model:\n  formula: `a b` ~ x\n  family: Quasi-Poisson\n  errors: hc3\nalpha: 0,01\nstages: Fit, EDA")
    assert (spec.model.formula, spec.model.family, spec.model.errors) == ("`a b` ~ x", "quasipoisson", "HC3")
    assert (spec.alpha, spec.stages) == (0.01, ("fit", "eda"))


def test_a_windows_path_works_anywhere(load, tmp_path):
    assert load(MINIMAL).origin.resolve(r"data\fuel.csv") == tmp_path / "data" / "fuel.csv"


def test_anchors_and_merges(load):
    spec = load(MINIMAL + "fit:\n  predict:\n  - &base {x: 1, z: 2}\n  - {<<: *base, z: 3}")
    assert spec.fit.predict == ({"x": "1", "z": "2"}, {"x": "1", "z": "3"})


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("infuence: {}", "line 3: infuence is not a key. Did you mean influence?"),
        ("report:\n  papre: A4", "line 4: papre is not a key of report. Did you mean paper?"),
        ("family: poisson", "line 3: family is not a key. It belongs under model, as model.family: indent it there."),
        ("model: y ~ z", "line 3: model is given twice, here and on line 2. Keep one."),
        ("alpha: 5", "line 3: alpha must be less than 1, not 5."),
        ("alpha: .nan", "line 3: alpha must be a number, not '.nan'."),
        ("stages:\n- fit\n- edaa", "line 5: stages cannot be 'edaa'. Did you mean eda?"),
        ("stages: []", "line 3: stages must list at least 1."),
        ("influence: {refit: [[0]]}", "line 3: influence.refit must be greater than 0, not 0."),
        ("influence: {refit: [[WY]]}", "line 3: influence.refit must be a whole number, not 'WY'."),
        ("fit: yes", "line 3: fit must hold entries written as key: value."),
        ("version: 2", "line 3: This reportgen reads version 1, not 2. Upgrade it."),
        ("title: Fuel: a study", "line 3: This is not valid YAML. A value holds ': '"),
        ("title: a\n\n  alpha: 0.1", "line 5: alpha is indented under title, which already has a value. Line it up"),
        ("stages: [fit\nalpha: 0.1", "line 3: This is not valid YAML. A bracket is not closed"),
        ("title: 'open\nalpha: 0.1", "line 3: This is not valid YAML. A quotation mark is not closed"),
        ("title: !!python/object/apply:print [1]", "line 3: YAML tags such as"),
        ("title: \x1b[2J", "line 3: This line holds a control character."),
        ("title: &a [*a]", "line 3: *a names no earlier anchor."),
        ("---\ntitle: b", "line 3: A second document starts here."),
    ],
)
def test_a_refusal_gives_the_line_and_the_remedy(refusal, extra, message):
    assert refusal(MINIMAL + extra).startswith(message)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "The file is empty"),
        ("x,y\n1,2\n", "holds no YAML entries"),
        ("data: a.csv", "model is missing"),
        ("model:\n  family: gamma", "line 1: model.formula is missing"),
        ("model: y ~ x\nreport: {author: Lee, A. B.}", "put the value in quotes"),
        ("model: y ~ x\nalpha: 0.95", "For 95% confidence, write 0.05."),
        ("model: y ~ x\ndata: {factors: [cyl]}", "as in {type: [Stock, Mutual], cyl: []}"),
        ("model: y ~ x\nthresholds: {outlier_cutoff: 3}", "does nothing under the Bonferroni rule"),
        ("model: y ~ x\ndata: {url: 'sqlite:///a'}", "data.url needs data.query"),
        ("model: y ~ x\ndata: {factors: {g: [a, a]}}", "line 2: a is listed twice"),
    ],
)
def test_incomplete_specs(refusal, text, message):
    assert message in refusal(text)


def test_a_missing_spec_suggests_its_neighbour(tmp_path):
    (tmp_path / "analysis.yml").write_text(MINIMAL)
    with pytest.raises(InputError, match=r"Did you mean analysis\.yml\?"):
        load_spec(tmp_path / "analysis.yaml")


def test_limits(load, refusal):
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
    assert "aliases expanded" in refusal(bomb)
    assert "aliases expanded" in refusal(f"a: &a {'x' * 50_000}\nb: [{'*a, ' * 100}]")
    assert "limit of 20 levels" in refusal("title: " + "[" * 50_000)
    assert len(refusal(MINIMAL + "study: " + "x" * 100_000)) < 200
    with pytest.raises(InputError, match="past the limit of 262,144"):
        load(MINIMAL + "#" * 300_000)


@pytest.mark.parametrize(
    "value", ["Which model?", "Why? Say so", "y ~ poly(log(x), 2) + a:b", "fit.correlations[TAX, FUEL].r"]
)
def test_a_value_inside_brackets_needs_no_quotes(load, value):
    spec = load(f"{MINIMAL}report: {{author: {value} , paper: Legal}}\nfit: {{compare: [{value}, b]}} # (a, b)")
    assert (spec.report.author, spec.report.paper, spec.fit.compare) == (value, "Legal", (value, "b"))


def test_values_from_numpy_and_pandas_serve_in_a_prediction():
    row = {"x": np.float32(0.1), "n": np.array(2), "b": np.True_, "t": np.datetime64("2024-01-05T10:20", "ns")}
    expected = ({"x": "0.1", "n": "2", "b": "TRUE", "t": "2024-01-05 10:20:00"},)
    for given in (row, [row], pd.Series(row)):
        assert load_spec({"model": "y ~ x", "fit": {"predict": given}}).fit.predict == expected
    frame = pd.DataFrame({"x": [1.5, 2.5], "g": ["a", "b"]})
    points = load_spec({"model": "y ~ x", "fit": {"predict": frame}}).fit.predict
    assert points == ({"x": "1.5", "g": "a"}, {"x": "2.5", "g": "b"})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"family": "logistic"}, "write family: binomial"),
        ({"family": "Cox"}, "survival models.*family: poisson"),
        ({"family": "multinomial"}, "multinomial models.*family: binomial"),
        ({"lags": 2}, "time-series lags"),
        ({"impute": "mean"}, "no imputation.*complete cases"),
        ({"subset": "x > 1"}, "data.where"),
    ],
)
def test_what_is_not_fitted_is_refused_by_name_with_the_nearest_that_is(keys, message):
    with pytest.raises(InputError, match=message):
        load_spec({"model": {"formula": "y ~ x", **keys}})


@pytest.mark.parametrize("value", ["a.xlsx", "'a.xlsx'", "a.xlsx  # new"])
def test_a_key_indented_under_the_data_file(refusal, value):
    message = refusal(f"data: {value}\n  exclude: [3]\nmodel: y ~ x")
    assert message.startswith("line 2: exclude is indented under data, which already has a value.")
    assert "indent both path: (with that value) and exclude: below it" in message


def test_an_integer_too_long_to_print_is_refused():
    with pytest.raises(InputError, match="alpha"):
        load_spec({"model": "y ~ x", "alpha": 10**5000})

"""Ordinal models. ordinal_models.R makes the expected numbers."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.ordinal import GradeSetting, simulate
from reportgen.batch.shift import ErrorBudget, shift_in_new_rows
from reportgen.data.meaning.grades import grade_order
from reportgen.errors import InputError
from reportgen.pipeline import run_analysis
from reportgen.render.plain_text import visible_text
from reportgen.spec.load import load_spec
from reportgen.stages.judgement.comparisons import Revision
from reportgen.stats.deletion import dfbetas
from reportgen.stats.families import family_named
from reportgen.stats.ordinal.pooling import pooled_grades
from tests.analyses import DATA_SETS, analysed, fitted, rendered
from tests.marking.coursework import marked, run_assign, write_marking

R = json.loads(Path(__file__).with_name("ordinal_models.json").read_text())
MODEL = {"formula": "satisfaction ~ wait + channel + solved + age", "family": "ordinal"}
PLAIN = {"formula": "y ~ x + g", "family": "ordinal"}
GRADES = ["Very dissatisfied", "Dissatisfied", "Neutral", "Satisfied", "Very satisfied"]
NEW = {"predict": [{"wait": 30, "channel": "email", "solved": "no", "age": 40}]}
RATINGS = pd.read_csv(DATA_SETS / "ratings.csv")
SCORES = RATINGS.satisfaction.map(GRADES.index).to_numpy() + 1
COLUMNS = {"y": SCORES, "x": RATINGS.wait, "g": RATINGS.channel}


def column(rows, key):
    return [row[key] for row in rows]


def text_of(report):
    return " ".join(visible_text(report.html()).split())


def finding(results, code):
    return next(each for each in results["findings"] if each["code"] == code)


@pytest.mark.parametrize(
    ("name", "options"), [("logit", {}), ("probit", {"link": "probit"}), ("weighted", {"weights": "wait"})]
)
def test_the_fit_is_clms(name, options):
    fit, wanted = rendered("ratings", MODEL | options, fit=NEW, stages=["fit"]).results()["fit"], R[name]
    rows, grades = fit["thresholds"] + fit["coefficients"], fit["predictions"][0]["grades"]
    assert column(rows, "term")[3:5] == ["Satisfied|Very satisfied", "wait"]
    assert column(rows, "estimate") == approx(wanted["estimate"], rel=1e-5)
    assert column(rows, "std_error") == approx(wanted["std_error"], rel=1e-5)
    limits = [row[end] for row in fit["coefficients"] for end in ("conf_low", "conf_high")]
    assert limits == approx(wanted["profile"], abs=1e-4)  # R interpolates.
    assert [fit["aic"], fit["bic"]] == approx(wanted["aic"] + wanted["bic"])
    assert column(fit["term_tests"], "statistic") == approx(wanted["ratios"], rel=1e-5)
    for ours, theirs in (("estimate", "chances"), ("conf_low", "low"), ("conf_high", "high")):
        assert column(grades, ours) == approx(wanted[theirs], rel=1e-4)
    assert fit["predictions"][0]["estimate"] == approx(np.arange(1, 6) @ wanted["chances"], rel=1e-5)


def test_an_offset_and_clustered_errors():
    def every(model, key):
        fit = rendered("ratings", MODEL | model, stages=["fit"]).results()["fit"]
        return column(fit["thresholds"] + fit["coefficients"], key)

    assert every({"formula": "satisfaction ~ solved + offset(log(wait))"}, "estimate") == approx(R["offset"], rel=1e-5)
    assert every({"cluster": "age", "errors": "CR1"}, "std_error") == approx(R["clustered"], rel=1e-5)


def test_score_tests_allow_for_the_thresholds():
    tests = analysed("ratings", MODEL, stages=["assumptions"]).assumptions.tests
    assert [test.statistic for test in tests if test.name == "proportional_odds"] == approx(R["parallel"], rel=1e-4)
    assert next(test.statistic for test in tests if test.full_name == "curvature:wait") == approx(R["curvature"][0])


def test_one_step_is_close_to_deleting_the_case():
    fit = fitted("ratings", MODEL).fit
    real = (fit.estimates[1] - np.array(R["without_each"])) / R["logit"]["std_error"][4]
    assert dfbetas(fit)[:40, 1] == approx(real, abs=0.005)


def test_beside_a_linear_model_it_gives_changes_in_the_mean_grade():
    linear = fitted(dict(RATINGS) | {"satisfaction": SCORES}, "satisfaction ~ wait + channel + solved")
    (row,) = Revision(linear, linear.with_family(family_named("ordinal")), 0.05).of("solved", False)
    assert list(vars(row.revised).values()) == approx(R["mean_change"], rel=1e-5)


def test_units_and_origins_change_no_test():
    def statistics(x):
        analysis = analysed(COLUMNS | {"x": x}, PLAIN, stages=["fit", "assumptions"])
        return [test.statistic for test in (*analysis.fit.term_tests, *analysis.assumptions.tests)]

    assert statistics(RATINGS.wait * 1e6 + 1e12) == approx(statistics(RATINGS.wait), rel=1e-4)


@pytest.mark.parametrize(
    "scale",
    [
        "Low, Medium, High",
        "strongly_disagree, disagree, Neither agree nor disagree, Somewhat agree, Agree strongly",
        "Not at all happy, Not very happy, Pretty happy, Very happy",
        "Poor, Fair, Good, Very good, Excellent",
        "None, Mild, Moderate, Severe",
        "Never, Rarely, Sometimes, Often, Always",
        "Too Little, About Right, Too Much",
        "Stage I, Stage II, Stage III, Stage IV",
        "1 star, 2 stars, 10 stars",
        "1 - awful, 2, 3 - superb",
        "none, 1-2, 3 or more",
        "<25, 25-29, >35",
        "-1, 0.5, 10",
    ],
)
def test_labels_give_their_order(scale):
    labels = sorted(scale.split(", "))
    assert [labels[position] for position in grade_order(labels)] == scale.split(", ")


@pytest.mark.parametrize(
    "labels",
    ["A, B, C", "Agree, Disagree, Don't know", "Low, Medium, Moderate", "1-2, 3-5, refused", "Good, High, Low"],
)
def test_other_labels_give_none(labels):
    assert grade_order(labels.split(", ")) is None


def test_the_spec_or_the_file_gives_an_order_that_words_do_not():
    order = ["tin", "bronze", "silver", "gold", "diamond"]
    labelled, slope = COLUMNS | {"y": np.array(order)[SCORES - 1]}, fitted(COLUMNS, PLAIN).fit.estimates[1]
    with pytest.raises(InputError, match=r"order of the grades of y cannot be told.*data\.factors"):
        fitted(labelled, PLAIN)
    with pytest.raises(InputError, match="cannot be told"):
        fitted(labelled | {"y": pd.Categorical(labelled["y"])}, PLAIN)
    assert fitted(labelled | {"y": pd.Categorical(labelled["y"], order)}, PLAIN).fit.estimates[1] == approx(slope)
    assert fitted(labelled, PLAIN, data={"factors": {"y": order[::-1]}}).fit.estimates[1] == approx(-slope)


def test_a_declared_order_that_the_words_contradict_is_a_warning():
    def codes(order):
        analysis = analysed("ratings", MODEL, data={"factors": {"satisfaction": order}}, stages=["fit"])
        return [each.code for each in analysis.findings]

    assert codes(sorted(GRADES)) == ["fit.grade_order"]
    assert codes(GRADES) == codes(GRADES[::-1]) == []


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        ({"formula": "y ~ x - 1"}, {}, "thresholds are its intercepts"),
        ({"formula": "x ~ g"}, {}, "at most 30 grades"),
        ({"formula": "I(0 * y) ~ g"}, {}, "is 0 in every case"),
        ({"formula": "cbind(y, x) ~ g"}, {}, "one column of grades"),
        ({"formula": "y ~ x + (1 | g)"}, {}, r"set model\.cluster"),
        ({"link": "cloglog"}, {}, "logit, probit"),
        ({"weights": "x", "weights_are": "precision"}, {}, "frequency or sampling"),
        ({}, {"fit": {"hypotheses": ["(Intercept) = 0"]}}, "in place of an intercept"),
    ],
)
def test_refusals(model, keys, message):
    with pytest.raises(InputError, match=message):
        analysed(COLUMNS, PLAIN | model, **keys)


def test_an_empty_grade_is_named_and_has_no_threshold():
    report = rendered(COLUMNS | {"y": np.where(SCORES == 3, 2, SCORES)}, PLAIN, stages=["fit"])
    assert column(report.results()["fit"]["thresholds"], "term") == ["1|2", "2|4", "4|5"]
    assert "No case used has the grade 3" in text_of(report)


def test_a_level_in_the_top_grade_alone_is_infinite_and_the_rest_is_the_fit_without_it():
    is_email = RATINGS.channel == "email"
    results = rendered(COLUMNS | {"y": np.where(is_email, 5, SCORES)}, PLAIN).results()
    rest = rendered(pd.DataFrame(COLUMNS)[~is_email], PLAIN, stages=["fit"]).results()["fit"]
    x, email, phone = results["fit"]["coefficients"]
    assert email["estimate"] is None
    for key in ("estimate", "std_error", "conf_low"):
        wanted = column(rest["thresholds"] + rest["coefficients"], key)
        assert column([*results["fit"]["thresholds"], x, phone], key) == approx(wanted, rel=1e-3)
    assert "the grade is always 5" in json.dumps(finding(results, "fit.separation"))


def test_levels_that_share_one_grade_are_separated_though_no_case_is_certain():
    y = np.where(RATINGS.solved == "yes", np.maximum(SCORES, 3), np.minimum(SCORES, 3))
    report = rendered(COLUMNS | {"y": y, "g": RATINGS.solved}, PLAIN)
    fit = report.results()["fit"]
    assert not report.analysis.model.separation.rows.any()
    has_estimates = [row["estimate"] is not None for row in fit["thresholds"] + fit["coefficients"]]
    assert has_estimates == [True, True, False, False, True, False]
    assert "overlap in one grade at most" in text_of(report)


def test_complete_separation_supports_no_statement():
    text = text_of(rendered(COLUMNS | {"x": SCORES + RATINGS.wait / 100}, PLAIN))
    assert "The grades are completely separated by x" in text
    assert "count is zero" not in text


def test_rare_grades_join_their_rarer_neighbours():
    assert pooled_grades(np.array([2.0, 30, 1, 9, 40]), 7, 8).tolist() == [0, 0, 1, 1, 2]


@pytest.mark.parametrize(("n", "stretched", "severity"), [(1500, 1.0, "warning"), (30_000, 0.12, "note")])
def test_unequal_effects_are_weighed_by_their_size(n, stretched, severity):
    spec = load_spec({"model": PLAIN | {"formula": "y ~ x1 + x2 + g"}, "stages": ["assumptions"]})
    findings = run_analysis(spec, simulate(GradeSetting((n,), stretched=stretched), 2)[0]).findings
    found = next(each for each in findings if each.code == "assumption.proportional_odds")
    assert (found.severity.value, found.terms) == (severity, ("g",))
    assert found.tests[0].p_value < 1e-4


def test_the_odds_ratio_at_each_split_is_that_of_its_table():
    counts = {"a": [30, 140, 30], "b": [80, 40, 80]}
    table = {"g": np.repeat(list(counts), 3), "y": [1, 2, 3] * 2, "n": np.ravel(list(counts.values()))}
    text = text_of(rendered(table, {"formula": "y ~ g", "family": "ordinal", "weights": "n"}))
    low, high = (120 / 80) / (170 / 30), (80 / 120) / (30 / 170)
    assert f"of gb is {low:.3f} for being above 1 and {high:.2f} for being above 2" in text
    assert "uses 400 cases, from 6 of the 6 rows" in text


def test_the_report_speaks_of_grades_and_of_no_intercept():
    report = rendered("ratings", MODEL, fit=NEW, influence={"refit": [[1]]})
    text, chances = text_of(report), R["logit"]["chances"]
    assert (
        f"the odds of a higher grade of satisfaction are {np.exp(R['logit']['estimate'][7]):.2f} times as high" in text
    )
    assert f"is {GRADES[np.argmax(chances)]}, with a probability of {max(chances):.3f}" in text
    assert "as their labels imply" in text
    assert "intercept" not in text.lower()
    assert "(Intercept)" not in json.dumps(report.results())


def test_a_batch_compares_thresholds_by_name():
    is_new, budget = np.arange(len(SCORES)) >= 180, ErrorBudget(0.05, 1)
    assert shift_in_new_rows(fitted(COLUMNS, PLAIN), is_new, budget).p_value > 0.05
    risen = fitted(COLUMNS | {"y": np.where(is_new & (SCORES == 4) & (np.arange(360) % 8 > 0), 5, SCORES)}, PLAIN)
    assert "4|5" in repr(shift_in_new_rows(risen, is_new, ErrorBudget(0.5, 1)))


@pytest.mark.parametrize("method", ["simulate", "resample"])
def test_a_students_grades_keep_their_order(tmp_path, method):
    questions = [{"id": "cut", "answer": "fit.thresholds[Neutral|Satisfied].estimate"}]
    write_marking(tmp_path, questions, "ratings", MODEL, {"stages": ["fit"]}, datasets={"method": method})
    assert run_assign(tmp_path, ["a"]) == 0
    own = pd.read_csv(tmp_path / "assigned/students/a/data.csv")
    assert not own.satisfaction.equals(RATINGS.satisfaction)
    assert "Very dissatisfied, Dissatisfied, Neutral" in (tmp_path / "assigned/students/a/questions.html").read_text()
    cut = rendered(own, MODEL, stages=["fit"]).results()["fit"]["thresholds"][2]["estimate"]
    answers = marked(tmp_path, [{"student": "a", "cut": f"{cut:.4f}"}], "--assigned", tmp_path / "assigned")
    assert answers["a"]["cut"]["marks"] == 1

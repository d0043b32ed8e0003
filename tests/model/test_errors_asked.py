"""Clustered errors and the meanings of weights. The figures are clubSandwich's, sandwich's and survey's."""

import numpy as np
import pandas as pd
import pytest

from reportgen.errors import InputError
from reportgen.model.coefficients import coefficient_table
from reportgen.stages.fit.inference import Inference
from reportgen.stages.selection.validation import make_folds
from reportgen.stats import clustered
from tests.analyses import DATA_SETS, analysed, fitted, rendered

CARS = pd.read_csv(DATA_SETS / "mtcars.csv").assign(g=lambda cars: cars.carb.astype(str) + "/" + cars.gear.astype(str))
GAMMA = {"family": "gamma", "link": "log"}
# wt's CR2 error and its df, the joint F of wt and hp and its df, and wt's CR1 error.
CLUSTERED = [
    ({"formula": "mpg ~ wt + hp"}, (1.004685681, 3.962742755, 22.11199615, 3.1390607, 0.7826373791)),
    ({"formula": "mpg ~ wt + hp", "weights": "disp"}, (0.8185823958, 2.5950997, 21.75320554, 2.5540868, 0.54812884)),
    ({"formula": "cyl ~ wt + hp", "family": "poisson"}, (0.078339135, 3.1070445, 9.7143467, 2.6701799, 0.049441427)),
    ({"formula": "vs ~ wt + hp", "family": "binomial"}, (1.864055092, 2.0762811, 3.2677098, 2.8105735, 1.223000219)),
    ({"formula": "mpg ~ wt + hp", **GAMMA}, (0.02285717329, 3.961468237, 104.3864572, 3.140926352, 0.01964073013)),
    # On mpg's own scale, clubSandwich takes rounding for an eigenvalue of the groups that the model absorbs.
    ({"formula": "I(mpg/50) ~ wt + hp + g", **GAMMA}, (0.026619094, 2.6107351, 49.768357, 1.6335012, 0.022887699)),
]


def slope(model):
    return coefficient_table(model, 0.05)[1]


def codes(analysis):
    return {finding.code for finding in analysis.findings if finding.severity != "note"}


@pytest.mark.parametrize(("keys", "expected"), CLUSTERED)
def test_clustered_errors_and_tests_are_those_of_r(keys, expected):
    model, plain = (fitted(CARS, keys | {"cluster": "carb:gear", "errors": errors}) for errors in (None, "CR1"))
    joint = Inference(model).test(np.eye(model.fit.rank)[1:3])
    ours = slope(model).std_error, slope(model).df, joint.statistic, joint.df_residual, slope(plain).std_error
    assert ours == pytest.approx(expected, rel=1e-4)
    assert slope(plain).df == 10


def test_cr2_on_pairs_is_the_paired_t_test():
    y = np.random.default_rng(1).normal(size=(12, 2))
    pairs = {"y": y.ravel(), "after": [0, 1] * 12, "id": np.repeat(range(12), 2)}
    row = slope(fitted(pairs, {"formula": "y ~ after", "cluster": "id"}))
    assert (row.std_error, row.df) == pytest.approx((np.diff(y).std(ddof=1) / 12**0.5, 11))


def test_the_cheaper_root_for_large_groups_is_close_to_the_exact_one(monkeypatch):
    keys = {"formula": "cyl ~ wt + hp", "family": "poisson", "cluster": "g"}
    monkeypatch.setattr(clustered, "MOST_CUBED_ROWS", 0)
    assert slope(fitted(CARS, keys)).std_error == pytest.approx(0.078339135, rel=0.02)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"formula": "mpg ~ wt + hp"}, (0.5916458549, 9.05876478e-06)),
        ({"formula": "vs ~ wt + hp", "family": "binomial"}, (3.16793167, 0.4993626643)),
        ({"formula": "mpg ~ wt + hp", "cluster": "g"}, (0.5301524902, 0.0003257358594)),
        ({"formula": "vs ~ wt + hp", "family": "binomial", "cluster": "g"}, (2.656359232, 0.4382229822)),
    ],
)
def test_sampling_weights_give_the_errors_of_svyglm(keys, expected):
    row = slope(fitted(CARS, keys | {"weights": "disp", "weights_are": "sampling"}))
    assert (row.std_error, row.p_value) == pytest.approx(expected, rel=1e-4)


def test_frequency_weights_give_the_results_of_the_rows_that_they_count():
    fit = {"hypotheses": ["wt = -3"], "predict": [{"wt": 3, "hp": 100}]}
    counted = rendered(CARS, {"formula": "mpg ~ wt + hp", "weights": "carb", "weights_are": "frequency"}, fit=fit)
    repeated = rendered(CARS.loc[CARS.index.repeat(CARS.carb)], "mpg ~ wt + hp", fit=fit).results()
    assert counted.results()["fit"] == repeated["fit"] | {"weights_are": "frequency"}
    assert counted.results()["selection"] == repeated["selection"]
    assert "counting each row as many times as carb says" in counted.html()


def test_a_heavy_sampling_weight_makes_no_outlier_and_no_fault():
    rng = np.random.default_rng(2)
    x = rng.normal(size=400)
    data = {"x": x, "y": x + rng.normal(size=400), "w": 500 * rng.lognormal(0, 1, 400)}
    analysis = analysed(data, {"formula": "y ~ x", "weights": "w", "weights_are": "sampling"})
    assert not [code for code in codes(analysis) if code.startswith(("assumption.", "design.", "case.outlier"))]


def test_folds_keep_each_group_whole(monkeypatch):
    made = []
    recording = lambda *arguments: made.append(make_folds(*arguments)) or made[-1]  # noqa: E731
    monkeypatch.setattr("reportgen.stages.selection.stage.make_folds", recording)
    analysed(CARS, {"formula": "mpg ~ wt + hp", "cluster": "g"})
    assert len(made[0]) == 10
    assert pd.Series(made[0].labels).groupby(CARS.g).nunique().max() == 1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"cluster": "cyl"}, "3 groups of cyl are too few for CR2 errors"),
        ({"cluster": "g", "errors": "CR1"}, "CR2 errors correct for this"),
        ({"cluster": "g"}, "Under four"),
    ],
)
def test_too_few_groups_are_a_warning(keys, words):
    findings = rendered(CARS, {"formula": "mpg ~ wt + hp", **keys}).results()["findings"]
    assert words in next(each["text"] for each in findings if each["code"] == "fit.few_groups")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"errors": "CR2"}, "need groups"),
        ({"cluster": "g", "errors": "HC3"}, "would ignore the groups"),
        ({"cluster": "gears"}, "no column"),
        ({"cluster": "one"}, "several groups"),
        ({"errors": "design-based"}, "for sampling weights"),
        ({"weights_are": "sampling"}, "Name their column"),
        ({"weights": "disp", "weights_are": "sampling", "errors": "HC1"}, "Remove model.errors"),
        ({"weights": "drat", "weights_are": "frequency"}, "whole number"),
    ],
)
def test_keys_that_disagree_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        fitted(CARS.assign(one=1), {"formula": "mpg ~ wt", **keys})


def test_a_case_with_no_group_is_dropped():
    model = fitted(CARS.assign(g=CARS.g.mask(CARS.index == 4)), {"formula": "mpg ~ wt", "cluster": "g"})
    assert model.frame.dropped.missing.tolist() == [5]

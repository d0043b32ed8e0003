import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from reportgen.errors import InputError
from reportgen.model.coefficients import coefficient_table
from tests.analyses import fitted

MENARCHE = ("menarche", "cbind(Menarche, Total - Menarche) ~ Age", "binomial")
WARPBREAKS = ("warpbreaks", "breaks ~ wool + tension", "poisson")
POISONS = ("poisons", "Survival ~ Poison + Treatment", "gamma")
X = [1, 2, 3, 4, 5, 6]


# glm(..., control = glm.control(1e-13, 100)): the second coefficient, its standard error, the deviance and AIC.
@pytest.mark.parametrize(
    ("setting", "link", "expected"),
    [
        (MENARCHE, "logit", (1.63196834823, 0.05895317462, 26.70345163576, 114.7552543131)),
        (MENARCHE, "probit", (0.90782306914, 0.02955340233, 22.88743251468, 110.93923519202)),
        (MENARCHE, "cloglog", (0.95301227133, 0.03133098124, 118.8207723082, 206.87257498553)),
        (WARPBREAKS, "log", (-0.20598844264, 0.05157124278, 210.39188876245, 493.05596641796)),
        (WARPBREAKS, "sqrt", (-0.5058602355, 0.1360827635, 212.6820942481, 495.3461719036)),
        (WARPBREAKS, "identity", (-4.877131435, 1.412922062, 214.697166681, 497.361244337)),
        (POISONS, "inverse", (0.1975305632, 0.1423121913, 2.3634220196, -76.0774893967)),
        (POISONS, "log", (-0.16095855059, 0.08752010174, 2.40358062889, -75.26204704117)),
        (POISONS, "identity", (-0.09516206438, 0.05387578116, 3.14520595775, -62.2303328775)),
    ],
)
def test_each_family_and_link_fits_as_in_r(setting, link, expected):
    source, formula, family = setting
    model = fitted(source, {"formula": formula, "family": family, "link": link})
    row, fit = coefficient_table(model, 0.05)[1], model.fit
    assert (row.estimate, row.std_error, fit.deviance, model.information_criterion(2)) == pytest.approx(
        expected, rel=1e-5
    )


def test_a_step_that_leaves_the_familys_range_is_halved():
    # R's glm stops here with "no valid set of coefficients". The score equations show that this is the maximum.
    y = np.array([0.1, 0.2, 0.1, 30, 0.3, 9, 0.5, 100])
    fit = fitted({"x": np.arange(8), "y": y}, {"formula": "y ~ x", "family": "gamma"}).fit
    assert fit.converged
    assert fit.mu.min() > 0
    assert fit.problem.x.T @ (y - fit.mu) == pytest.approx([0, 0], abs=1e-4)


def test_dropped_cases_keep_every_number_and_have_one_reason():
    columns = {"x": [*X, 7, 8], "y": [2, None, 5, 9, 10, 11, 15, None], "w": [1, 1, 0, 2, 1, 1, 1, 1]}
    frame = fitted(columns, {"formula": "y ~ x", "weights": "w"}, data={"exclude": [6, 8]}).frame
    assert frame.cases.tolist() == [1, 4, 5, 7]
    dropped = frame.dropped
    assert (dropped.missing.tolist(), dropped.zero_weight.tolist(), dropped.excluded.tolist()) == ([2], [3], [6, 8])


def test_a_binomial_row_with_no_trials_weighs_nothing():
    columns = {"x": X, "s": [1, 0, 2, 3, 3, 5], "f": [4, 0, 3, 2, 3, 1]}
    model = fitted(columns, {"formula": "cbind(s, f) ~ x", "family": "binomial"})
    assert model.frame.dropped.zero_weight.tolist() == [2]


def test_dot_leaves_out_columns_with_another_role():
    columns = {"id": list("abcdef"), "t": X, "w": X, "x": [3, 1, 4, 1, 5, 9], "y": [2, 7, 1, 8, 2, 8]}
    model = fitted(columns, {"formula": "y ~ .", "weights": "w"}, data={"label": "id", "order": "t"})
    assert str(model.formula) == "y ~ x"


def test_a_column_that_only_a_comparison_names_is_matched_like_the_others():
    table = fitted(
        {"X ": X, "z": X[::-1], "y": [2, 7, 1, 8, 2, 8]}, "y ~ z", fit={"compare": ["y ~ z + x"]}
    ).frame.table
    assert "x" in table.names


def test_the_event_is_the_second_label_unless_the_spec_names_it():
    columns = {"x": X, "y": ["no", "no", "yes", "no", "yes", "yes"]}
    usual, turned = (
        fitted(columns, {"formula": "y ~ x", "family": "binomial", **keys}) for keys in ({}, {"event": "No"})
    )
    assert (usual.response.event, turned.response.event) == ("yes", "no")
    assert usual.fit.estimates[1] > 0
    assert turned.fit.estimates == pytest.approx(-usual.fit.estimates)


@pytest.mark.parametrize(
    ("y", "keys", "message"),
    [
        ([1, 2, -3, 4, 5, 6], {"family": "poisson"}, "cannot be negative, but y is -3 for case 3"),
        ([1, 2.5, 3, 4, 5, 6], {"family": "poisson"}, "whole number, but y is 2.5 for case 2.*offset"),
        ([1, 2, 0, 4, 5, 6], {"family": "gamma"}, "above zero, but y is 0 for case 3"),
        ([0, 1, 2, 0, 1, 0], {"family": "binomial"}, "between 0 and 1, but y is 2 for case 3"),
        ([0.5, 1, 0, 0, 1, 0], {"family": "binomial"}, "0.5 for case 1.*model.weights"),
        (list("ababcb"), {"family": "binomial"}, "has 3: a, b, c. The rarest, c, is first at case 5"),
        ([1] * 6, {"family": "binomial"}, "needs both outcomes"),
        (list("ababab"), {"family": "binomial", "event": "c"}, "no such label"),
        (list("ababab"), {}, "Add family: binomial"),
        ([1, 1, 9, 1, 1, 1], {"family": "binomial", "formula": "cbind(y, x - y) ~ x"}, "than trials.*case 3"),
        (X, {"family": "poisson", "link": "logit"}, "no logit link"),
        (X, {"errors": "HAC"}, "data.order"),
        ([1, 2, 3, 4, -5, 6], {"weights": "y", "formula": "x ~ 1"}, "y is -5 for case 5"),
        ([None] * 6, {}, "None of the 6 cases can be used|no value|empty"),
        ([1, 2, None, None, None, None], {}, "2 coefficients but only 2 usable cases.*4 with a missing value"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(y, keys, message):
    with pytest.raises(InputError, match=message):
        fitted({"x": X, "y": y}, {"formula": "y ~ x", **keys})


def test_a_case_number_beyond_the_data_is_refused():
    with pytest.raises(InputError, match="no case 99"):
        fitted("fuel", "FUEL ~ TAX", data={"exclude": [99]})


@pytest.mark.parametrize(("noise", "exact"), [(0, True), (1e-7, False)])
def test_an_exact_fit_is_told_from_a_very_good_one(noise, exact):
    x = np.linspace(1000, 1001, 30)
    y = 0.1 * x - 100 + noise * np.sin(np.arange(30))
    assert fitted({"x": x, "y": y}, "y ~ x").fit.is_exact is exact


@given(st.integers(0, 10_000))
def test_separation_is_found_exactly_when_a_linear_program_finds_a_direction(seed):
    rng = np.random.default_rng(seed)
    x = rng.integers(-2, 3, (12, 2)).astype(float)
    y = np.append(rng.random(10) < 1 / (1 + np.exp(-1.5 * x[:10, 0])), [False, True]).astype(int)
    model = fitted({"a": x[:, 0], "b": x[:, 1], "y": y}, {"formula": "y ~ a + b", "family": "binomial"})
    margins = (2 * y - 1)[:, None] * model.design.matrix
    separable = -linprog(-margins.sum(axis=0), -margins, np.zeros(12), bounds=(-1, 1)).fun > 1e-7
    assert (model.separation is not None) == separable


def test_a_far_out_case_that_is_fitted_almost_perfectly_is_not_separation():
    columns = {"x": [*X, 200], "y": [0, 1, 0, 1, 0, 1, 1]}
    assert fitted(columns, {"formula": "y ~ x", "family": "binomial"}).separation is None


# AIC(glm(cbind(s, 10 - s) ~ x, binomial, weights = w))
@pytest.mark.parametrize(
    ("weights", "aic"), [([1, 2, 3, 1, 2, 3], 34.32774755), ([0.5, 1.25, 3, 1, 2, 0.75], 26.31897009)]
)
def test_a_weight_repeats_a_row_of_trials(weights, aic):
    columns = {"x": X, "s": [1, 2, 2, 4, 7, 9], "w": weights}
    model = fitted(columns, {"formula": "cbind(s, 10 - s) ~ x", "family": "binomial", "weights": "w"})
    assert model.information_criterion(2) == pytest.approx(aic)

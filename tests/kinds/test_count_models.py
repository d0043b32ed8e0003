"""The negative binomial, two-part and Firth fits. count_models.R writes R's numbers for them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from reportgen.errors import InputError
from reportgen.render.plain_text import visible_text
from reportgen.stats.quantile_residuals import quantile_residuals
from tests.analyses import DATA_SETS, analysed, fitted, rendered

R = json.loads(Path(__file__).with_name("count_models.json").read_text())
VISITS, EXPOSED = (
    "visits ~ age + conditions + insured + distance",
    "visits ~ conditions + insured + offset(log(distance))",
)
NEGATIVE_BINOMIAL = {"formula": "breaks ~ wool + tension", "family": "negative_binomial"}
FIRTH = {"formula": "am ~ wt + qsec + gear", "family": "binomial", "estimator": "firth"}
TWO_PARTS = {
    f"{zeros}_{family}": ("visits", {"formula": VISITS, "family": family, "zeros": zeros})
    for zeros in ("hurdle", "inflated")
    for family in ("poisson", "negative_binomial")
}
MODELS = TWO_PARTS | {
    "negative_binomial": ("warpbreaks", NEGATIVE_BINOMIAL),
    "negative_binomial_sqrt": ("warpbreaks", NEGATIVE_BINOMIAL | {"link": "sqrt"}),
    "negative_binomial_offset": ("visits", NEGATIVE_BINOMIAL | {"formula": EXPOSED}),
    "hurdle_offset": ("visits", NEGATIVE_BINOMIAL | {"formula": EXPOSED, "zeros": "hurdle"}),
    "firth_separated": ("mtcars", FIRTH),
    "firth_grouped": ("menarche", FIRTH | {"formula": "cbind(Menarche, Total - Menarche) ~ Age"}),
}
NEW_CASE = {"age": 70, "conditions": 2, "insured": "yes", "distance": 5}


def columns(name):
    return pd.read_csv(DATA_SETS / f"{name}.csv")


@pytest.mark.parametrize("name", MODELS)
def test_the_fit_is_rs(name):
    source, model = MODELS[name]
    at = {key: value for key, value in NEW_CASE.items() if key in model["formula"]}
    report = rendered(source, model, stages=["fit"], fit={"predict": [at] if source == "visits" else []})
    fit = report.results()["fit"]
    rows = fit["coefficients"] + fit["zero_coefficients"]
    ours = fit | {
        **{key: [row[key] for row in rows] for key in ("estimate", "std_error")},
        "ratios": [row["statistic"] for row in fit["term_tests"]],
        "prediction": fit["predictions"] and fit["predictions"][0]["estimate"],
        "pearson": report.analysis.model.fit.pearson_chi_squared,
        "theta_error": fit["theta"] and report.analysis.fit.theta_error,
    }
    for test in fit["term_tests"]:
        assert test["p_value"] == pytest.approx(stats.chi2.sf(test["statistic"], test["df"]))
    for key, value in R[name].items():
        # pscl differentiates its gradient numerically, and MASS takes θ's error from its last step but one.
        tolerance = 3e-3 if key == "theta_error" or (key == "std_error" and "zeros" in model) else 1e-4
        assert ours[key] == (value and pytest.approx(value, rel=tolerance, abs=1e-6)), key


@pytest.mark.parametrize("name", ["negative_binomial", "hurdle_negative_binomial", "firth_separated"])
def test_every_candidate_has_the_criteria_of_its_own_fit(name):
    source, model = MODELS[name]
    for row in analysed(source, model, stages=["selection"]).selection.subsets.rows[::3]:
        alone = fitted(source, model | {"formula": str(row.formula)})
        expected = [alone.information_criterion(penalty) for penalty in (2, np.log(alone.fit.n))]
        assert [row.scores["aic"], row.scores["bic"]] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", ["negative_binomial_offset", "inflated_poisson"])
def test_a_comparison_is_the_likelihood_ratio_of_two_whole_fits(name):
    source, model = MODELS[name]
    smaller = model["formula"].replace(" + insured", "")
    test = analysed(source, model, stages=["fit"], fit={"compare": [smaller]}).fit.comparisons[0].test
    assert (test.statistic, test.df) == (
        pytest.approx(R[name]["ratios"][-1 - ("zeros" in model)]),
        1 + ("zeros" in model),
    )


def test_firths_tests_and_limits_are_those_of_the_penalized_likelihood():
    analysis = analysed("mtcars", FIRTH, stages=["fit"], fit={"compare": ["am ~ wt + qsec"]})
    fit, row = analysis.model.fit, analysis.fit.coefficients[-1]
    x, y = fit.problem.x, fit.problem.y

    def deviance(coefficients):
        p = special.expit(x @ coefficients).clip(1e-14, 1 - 1e-14)
        return -2 * stats.bernoulli.logpmf(y, p).sum() - np.linalg.slogdet(x.T * p * (1 - p) @ x)[1]

    def rise(gear):
        # The penalized likelihood can have several peaks, so the search follows one out from the estimate.
        rest, options = fit.estimates[:-1], {"xatol": 1e-5, "fatol": 1e-7, "maxfev": 5000}
        for held in np.linspace(fit.estimates[-1], gear, 5):
            best = optimize.minimize(
                lambda b, last: deviance([*b, last]), rest, (held,), "Nelder-Mead", options=options
            )
            rest = best.x
        return best.fun - deviance(fit.estimates)

    assert [rise(row.conf_low), rise(row.conf_high)] == pytest.approx([3.8415, 3.8415], abs=2e-3)
    tests = [row.statistic**2, analysis.fit.term_tests[-1].statistic, analysis.fit.comparisons[0].test.statistic]
    assert tests == pytest.approx([rise(0)] * 3, abs=1e-4)


def test_firth_adds_a_half_to_each_cell_of_a_two_by_two_table():
    table = {"y": [0] * 7 + [1] * 3 + [1] * 8, "x": [0] * 10 + [1] * 8}
    slope = fitted(table, FIRTH | {"formula": "y ~ x"}).fit.estimates[1]
    assert slope == pytest.approx(np.log(8.5 / 0.5) - np.log(3.5 / 7.5))


def test_counts_that_vary_less_than_a_poissons_get_an_infinite_theta():
    counts = {"y": [3, 4, 5, 4, 4, 6, 7, 7, 8, 7] * 3, "x": ([0] * 5 + [1] * 5) * 3}
    report = rendered(counts, NEGATIVE_BINOMIAL | {"formula": "y ~ x"})
    fit, poisson = report.results()["fit"], fitted(counts, {"formula": "y ~ x", "family": "poisson"})
    assert (fit["theta"], fit["aic"]) == (None, pytest.approx(poisson.information_criterion(2) + 2))
    assert "θ is infinite" in visible_text(report.html())


@pytest.mark.parametrize("name", [*TWO_PARTS, "negative_binomial_offset"])
def test_counts_drawn_from_a_fit_have_normal_quantile_residuals_and_its_variance(name):
    model, rng = fitted(*MODELS[name]), np.random.default_rng(3)
    draws = np.array([model.kind.simulate(model.fit, rng) for _ in range(60)])
    assert np.mean((draws - model.fit.mu) ** 2 / model.fit.variance) == pytest.approx(1, abs=0.06)
    again = fitted(columns("visits").assign(visits=draws[0]), MODELS[name][1])
    assert stats.kstest(quantile_residuals(again.fit), "norm").pvalue > 0.05


@pytest.mark.parametrize("name", ["hurdle_negative_binomial", "inflated_negative_binomial"])
def test_the_error_of_a_two_part_mean_is_the_delta_methods(name):
    fit = fitted(*MODELS[name]).fit
    row, estimates = fit.problem.x[0], np.array([*fit.zero_estimates, *fit.estimates, np.log(fit.family.theta)])

    def log_mean(parameters):
        chance, rate, theta = (
            special.expit(row @ parameters[:5]),
            np.exp(row @ parameters[5:10]),
            np.exp(parameters[10]),
        )
        above_zero = stats.nbinom.sf(0, theta, theta / (theta + rate))
        return np.log(chance * rate / above_zero if name.startswith("hurdle") else (1 - chance) * rate)

    gradient = optimize.approx_fprime(estimates, log_mean, 1e-8)
    error = np.sqrt(gradient @ fit.joint_covariance @ gradient)
    assert np.ravel(fit.log_means(row[None], np.zeros(1))) == pytest.approx([log_mean(estimates), error], rel=1e-4)


def test_a_frequency_weight_is_a_repeated_row():
    table, model = columns("visits")[:150].assign(w=[1, 2, 3] * 50), MODELS["inflated_negative_binomial"][1]
    weighted, repeated = fitted(table, model | {"weights": "w"}), fitted(table.loc[table.index.repeat(table.w)], model)
    assert weighted.fit.joint_covariance == pytest.approx(repeated.fit.joint_covariance, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("hurdle_poisson", ["the odds that visits is above zero are", "the underlying rate of visits among those"]),
        ("inflated_poisson", ["the odds of an excess zero are", "mean visits, excess zeros aside, is"]),
    ],
)
def test_page_one_words_both_parts(name, words):
    text = " ".join(visible_text(rendered(*MODELS[name], stages=["fit"]).html()).split())
    assert all(phrase in text.partition("The fitted model")[0] for phrase in words)


@pytest.mark.parametrize(
    ("source", "model", "words"),
    [
        ("visits", {"formula": VISITS, "zeros": "hurdle"}, "needs family: poisson"),
        ("visits", MODELS["hurdle_poisson"][1] | {"link": "sqrt"}, "with the log link"),
        ("visits", MODELS["hurdle_poisson"][1] | {"errors": "HC3"}, "Remove model.errors"),
        ("visits", MODELS["hurdle_poisson"][1] | {"cluster": "age"}, "Remove model.cluster"),
        ("warpbreaks", NEGATIVE_BINOMIAL | {"zeros": "inflated"}, "never zero"),
        ("mtcars", {"formula": "am ~ wt", "family": "poisson", "zeros": "hurdle"}, "never above 1"),
        ("mtcars", NEGATIVE_BINOMIAL | {"formula": "mpg ~ wt"}, "negative binomial count must be a whole number"),
        ("mtcars", FIRTH | {"link": "probit"}, "with the logit link"),
        ("mtcars", FIRTH | {"family": "poisson"}, "needs family: binomial"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_its_cause(source, model, words):
    with pytest.raises(InputError, match=words):
        fitted(source, model)

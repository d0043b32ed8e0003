"""The models of counts and Firth's as remedies: when each is advised, and that the advice ends the matter."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

from reportgen.render.exports.suggested import suggested_document
from reportgen.render.plain_text import visible_text
from reportgen.stats.count_density import draw_counts
from reportgen.stats.count_frequencies import count_ranges, frequency_test
from reportgen.stats.overdispersion import excess_zeros, proportional_log_likelihood, zero_probabilities
from tests.analyses import analysed, fitted, rendered

STAGES = ["fit", "assumptions", "influence", "transformation"]
VISITS = "visits ~ age + conditions + insured + distance"
SEPARATED = {"formula": "am ~ factor(gear) + wt", "family": "binomial"}


def counts(shape, n=400, seed=1):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-2, 2, n)
    mu, is_kept = np.exp(1.5 + 0.6 * x), rng.random(n) < special.expit(0.5 + x)
    draws = {
        "quadratic": lambda: draw_counts(rng, mu, 1.5),
        "proportional": lambda: rng.poisson(rng.gamma(mu / 4, 4)),
        "inflated": lambda: rng.poisson(mu) * is_kept,
        "inflated_quadratic": lambda: draw_counts(rng, 3 * mu, 3) * is_kept,
        "curved": lambda: rng.poisson(np.exp(-1 + x**2)),
    }
    return {"x": x, "y": draws[shape]()}


def warnings(analysis):
    return [finding.code for finding in analysis.findings if finding.is_concern]


def suggested_keys(analysis):
    return analysis.judgement.suggestion.after.model.options.model_dump(exclude_defaults=True) | {
        "formula": str(analysis.judgement.suggestion.after.model.formula)
    }


@pytest.mark.parametrize(
    ("shape", "given", "lead", "family", "has_zeros"),
    [
        ("quadratic", "poisson", "overdispersed", "negative_binomial", False),
        ("proportional", "poisson", "overdispersed", "quasipoisson", False),
        ("inflated", "poisson", "excess_zeros", "poisson", True),
        ("inflated_quadratic", "poisson", "excess_zeros", "negative_binomial", True),
        ("inflated_quadratic", "quasipoisson", "excess_zeros", "negative_binomial", True),
        ("inflated_quadratic", "negative_binomial", "excess_zeros", "negative_binomial", True),
        ("curved", "poisson", "nonlinear", "poisson", False),
    ],
)
def test_counts_are_sent_to_the_model_that_made_them_and_no_further(shape, given, lead, family, has_zeros):
    first = analysed(counts(shape), {"formula": "y ~ x", "family": given}, stages=STAGES)
    keys = suggested_keys(first)
    assert (warnings(first)[0], keys["family"], "zeros" in keys) == (f"assumption.{lead}", family, has_zeros)
    assert (keys["formula"] == "y ~ x") == (shape != "curved")
    second = analysed(counts(shape), keys, stages=STAGES)
    assert (warnings(second), second.judgement.suggestion) == ([], None)


def test_the_example_finds_its_way_back_from_a_poisson_model():
    analysis = analysed("visits", {"formula": VISITS, "family": "poisson"}, stages=STAGES)
    expected = {"formula": VISITS, "family": "negative_binomial", "zeros": "hurdle"}
    assert suggested_document(analysis)["model"] == expected


def test_an_overdispersed_count_part_is_tested_against_the_negative_binomial():
    model = {"formula": VISITS, "family": "poisson", "zeros": "hurdle"}
    report, wider = rendered("visits", model, stages=STAGES), model | {"family": "negative_binomial"}
    ratio = 2 * (fitted("visits", wider).log_likelihood - report.analysis.model.log_likelihood)
    assert report.analysis.findings[0].tests[0].statistic == pytest.approx(ratio, rel=1e-6)
    assert suggested_document(report.analysis)["model"] == wider
    assert "Pearson" not in report.findings[0].text


def test_a_two_part_model_is_never_advised_errors_that_it_cannot_have():
    rng, site = np.random.default_rng(2), np.arange(400) // 8
    y = rng.poisson(np.exp(1.5 + rng.normal(size=50)[site])) * (rng.random(400) < 0.7)
    table = {"y": y, "x": rng.normal(size=400), "site": [f"s{each}" for each in site]}
    analysis = analysed(table, {"formula": "y ~ x", "family": "negative_binomial", "zeros": "hurdle"}, stages=STAGES)
    assert (warnings(analysis)[0], analysis.judgement.suggestion) == ("design.clustered", None)


def test_page_one_compares_the_means_of_a_whole_two_part_model():
    table = counts("inflated")
    judgement = analysed(table, {"formula": "y ~ x", "family": "poisson"}, stages=STAGES).judgement
    (row,), fit = judgement.revision.of("x", False), judgement.suggestion.after.model.fit
    x = np.array([[1, row.start.value], [1, row.end.value]])

    def change(b):
        chance, rate = special.expit(x @ b[:2]), np.exp(x @ b[2:])
        return np.diff(chance * rate / -np.expm1(-rate) if fit.family.zeros == "hurdle" else (1 - chance) * rate)[0]

    estimates = np.array([*fit.zero_estimates, *fit.estimates])
    gradient = optimize.approx_fprime(estimates, change, 1e-8)
    margin = 1.959964 * np.sqrt(gradient @ fit.joint_covariance @ gradient)
    expected = change(estimates) + np.array([0, -margin, margin])
    assert list(vars(row.revised).values()) == pytest.approx(expected, rel=1e-5)


def test_separation_is_sent_to_firth():
    report = rendered("mtcars", SEPARATED, stages=STAGES)
    assert suggested_document(report.analysis)["model"] == SEPARATED | {"estimator": "firth"}
    verdict = report.results()["verdict"]
    assert (verdict["status"], warnings(report.analysis)[0]) == ("unusable", "fit.separation")
    assert "Use Firth’s penalized likelihood." in visible_text(report.section("verdict"))


@pytest.mark.parametrize("keys", [{"link": "probit"}, {"errors": "HC3"}])
def test_firth_is_not_advised_where_it_would_change_more_than_the_estimator(keys):
    analysis = analysed("mtcars", SEPARATED | keys, stages=STAGES)
    assert (warnings(analysis)[0], analysis.judgement.suggestion) == ("fit.separation", None)


def test_firths_change_in_probability_has_the_limits_of_its_penalized_likelihood():
    table = {"y": [0] * 7 + [1] * 3 + [1] * 8, "x": [0] * 10 + [1] * 8}
    (row,) = analysed(table, SEPARATED | {"formula": "y ~ x"}, stages=STAGES).judgement.revision.of("x", False)
    # With one parameter for each group, the penalty adds a half to every cell.
    first, second = np.meshgrid(*[np.linspace(1e-5, 1 - 1e-5, 1500)] * 2)
    value = 3.5 * np.log(first) + 7.5 * np.log1p(-first) + 8.5 * np.log(second) + 0.5 * np.log1p(-second)
    within = (second - first)[2 * (value.max() - value) < 3.8415]
    expected = [8.5 / 9 - 3.5 / 11, within.min(), within.max()]
    assert (list(vars(row.revised).values()), row.as_given) == (pytest.approx(expected, abs=2e-3), None)


def test_the_proportional_likelihood_is_the_best_over_its_dispersion():
    fit = fitted(counts("proportional"), {"formula": "y ~ x", "family": "poisson"}).fit
    y, excesses = fit.problem.y, np.linspace(2, 7, 300)[:, None]
    best = stats.nbinom.logpmf(y, fit.mu / excesses, 1 / (1 + excesses)).sum(axis=1).max()
    assert proportional_log_likelihood(y, fit.mu) == pytest.approx(best, abs=0.02)


def test_expected_frequencies_are_sums_of_each_cases_chances():
    fit = fitted(counts("quadratic"), {"formula": "y ~ x", "family": "negative_binomial"}).fit
    theta, y = fit.family.theta, fit.problem.y
    each = stats.nbinom.pmf(np.arange(4)[:, None], theta, theta / (theta + fit.mu)).sum(axis=1)
    ranges = count_ranges(fit, np.array([0, 3]))
    assert [one.expected for one in ranges] == pytest.approx([each[0], each[1:].sum(), fit.n - each.sum()])
    assert [one.observed for one in ranges] == [np.sum(y == 0), np.sum((y > 0) & (y <= 3)), np.sum(y > 3)]


def test_the_tests_of_a_negative_binomials_shape_have_their_null_distributions():
    model = fitted(counts("quadratic"), {"formula": "y ~ x", "family": "negative_binomial"})
    rng, fit = np.random.default_rng(4), model.fit
    problems = [replace(fit.problem, y=model.kind.simulate(fit, rng)) for _ in range(150)]
    refits = [model.refit(problem, fit.eta) for problem in problems]
    assert np.std([excess_zeros(each, zero_probabilities(each))[0] for each in refits]) == pytest.approx(1, abs=0.15)
    tests = [frequency_test(each) for each in refits]
    assert 0.7 < np.mean([test.statistic / (len(test.ranges) - 1) for test in tests]) < 1.05


def test_heaped_counts_fail_the_check_of_their_distribution():
    table = counts("quadratic")
    table["y"] = np.where(table["y"] > 1, 5 * np.ceil(table["y"] / 5), table["y"])
    report = rendered(table, {"formula": "y ~ x", "family": "negative_binomial", "zeros": "hurdle"}, stages=STAGES)
    assert warnings(report.analysis)[0] == "assumption.count_shape"
    assert "where the model expects about" in report.findings[0].text


def test_a_hurdles_prediction_gives_the_logistic_chance_of_a_zero():
    table, keys = counts("inflated"), {"stages": ["fit"], "fit": {"predict": [{"x": 1}]}}
    hurdle = analysed(table, {"formula": "y ~ x", "family": "poisson", "zeros": "hurdle"}, **keys)
    logistic = analysed(table, {"formula": "I(y == 0) ~ x", "family": "binomial"}, **keys)
    assert hurdle.fit.predictions[0].zero_probability == pytest.approx(logistic.fit.predictions[0].forecast.estimate)


@pytest.mark.parametrize(
    ("zeros", "severity", "words"),
    [("hurdle", "warning", "separate some zeros"), ("inflated", "note", "Some cases show no excess zeros")],
)
def test_a_level_with_no_zeros_is_named_in_the_zero_part(zeros, severity, words):
    table = {"y": [0, 0, 0, 5, 6, 4, 7, 0] * 4 + [3, 5, 4, 6] * 5, "g": ["a"] * 32 + ["b"] * 20}
    report = rendered(table, {"formula": "y ~ g", "family": "poisson", "zeros": zeros}, stages=STAGES)
    (found,) = (each for each in report.findings if each.code == "fit.unbounded_part")
    assert (found.severity, found.terms, words in found.text) == (severity, ("g",), True)


def test_another_count_in_the_table_is_not_taken_for_groups():
    rng = np.random.default_rng(5)
    frailty, x = rng.gamma(0.8, size=2000), rng.normal(size=2000)
    # Only whether it is zero bears on y, so no trend gives it away.
    other = (frailty > 0.7) * rng.geometric(0.25, 2000)
    table = {"y": rng.poisson(5 * frailty * np.exp(x / 3)), "x": x, "oth": other}
    analysis = analysed(table, {"formula": "y ~ x", "family": "negative_binomial"}, stages=STAGES)
    assert warnings(analysis) == []

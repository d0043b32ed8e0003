"""A gross misfit is named as such, and a sentence about the conclusions claims only what was tried."""

import numpy as np
import pytest
from scipy import optimize, special

from reportgen.render.plain_text import visible_text
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.link import check_link
from reportgen.stages.checks.proportional_odds import check_proportional_odds
from reportgen.stats.count_frequencies import heaps
from reportgen.stats.deletion import dfbetas
from tests.analyses import analysed, fitted, rendered, spec_and_table

HURDLE = {"formula": "y ~ x", "family": "poisson", "zeros": "hurdle"}
NEGATIVE_BINOMIAL = {"formula": "y ~ x", "family": "negative_binomial"}


def text(source, model, **keys):
    return visible_text(rendered(source, model, **keys).html())


def counts(seed=1, n=400):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=n)
    return {"x": x, "y": rng.poisson(np.exp(1.4 + 0.4 * x) * rng.gamma(2, 1 / 2, n))}


@pytest.fixture(scope="module")
def hurdle():
    rng = np.random.default_rng(2)
    x = rng.normal(size=300)
    return {"x": x, "y": rng.poisson(np.exp(1.5 + 0.3 * x)) * (rng.random(300) < 0.4)}


def test_zeros_have_no_leverage_in_a_hurdles_count_part(hurdle):
    fit, is_zero = fitted(hurdle, HURDLE).fit, hurdle["y"] == 0
    assert fit.leverage[is_zero].max() < 1e-12
    assert fit.mean_leverage == pytest.approx(fit.leverage[~is_zero].mean())


def test_a_hurdles_dfbetas_are_near_those_of_a_refit(hurdle):
    fit = fitted(hurdle, HURDLE).fit
    row = np.abs(dfbetas(fit)[:, 1]).argmax()
    without = fitted({name: np.delete(values, row) for name, values in hurdle.items()}, HURDLE).fit
    moved = (fit.estimates[1] - without.estimates[1]) / np.sqrt(fit.marginal_covariance[1, 1])
    assert dfbetas(fit)[row, 1] == pytest.approx(moved, rel=0.05)


def test_with_nothing_flagged_the_most_influential_case_is_still_tried(hurdle):
    report = rendered(hurdle, HURDLE)
    worst = int(np.argmax(report.analysis.influence.own_diagnostics.cooks_d)) + 1
    assert report.analysis.judgement.robustness.cases == (worst,)
    assert "refitted without the one that has the largest Cook’s distance" in visible_text(report.html())


def test_bands_and_heaps_are_named():
    data = counts()
    y = data["y"]
    assert "look like codes for bands" in text({**data, "y": np.select([y > 10, y > 3], [12, 7], y)}, NEGATIVE_BINOMIAL)
    rounded = np.where((y > 3) & (np.arange(len(y)) % 3 > 0), 5 * np.round(y / 5), y)
    assert "The counts are heaped at 5" in text({**data, "y": rounded}, NEGATIVE_BINOMIAL)


def test_true_counts_have_no_heaps():
    assert not any(heaps(fitted(counts(seed, 150), NEGATIVE_BINOMIAL).fit) for seed in range(20))


def test_a_step_among_small_means_gets_a_factor():
    rng = np.random.default_rng(3)
    x = rng.choice(6, 700, p=[0.55, *[0.09] * 5])
    y = rng.poisson(np.where(x > 0, 4.0, 0.05) * rng.gamma(1.5, 1 / 1.5, 700))
    analysis = analysed({"x": x, "y": y}, {**NEGATIVE_BINOMIAL, "formula": "y ~ sqrt(x)"})
    (found,) = (each for each in analysis.findings if each.code == "assumption.nonlinear")
    assert found.is_concern
    zigzag = rng.poisson(np.array([0.1, 6, 3, 6, 3, 6])[x] * rng.gamma(3, 1 / 3, 700))
    suggestion = analysed({"x": x, "y": zigzag}, NEGATIVE_BINOMIAL).judgement.suggestion
    assert str(suggestion.after.model.formula) == "y ~ factor(x)"


def test_a_fitted_mean_far_beyond_the_data_warns():
    data = counts()
    assert "fit.wild_mean" not in [each.code for each in analysed(data, NEGATIVE_BINOMIAL).findings]
    data["x"][0], data["y"][0] = 16, 3
    (found,) = (each for each in analysed(data, NEGATIVE_BINOMIAL).findings if each.code == "fit.wild_mean")
    assert found.is_concern
    assert found.cases == (1,)


def test_a_link_that_moves_probabilities_far_matters():
    rng = np.random.default_rng(4)
    x = rng.uniform(-3, 3, 1500)
    data = {"x": x, "y": (rng.random(1500) < 0.12 + 0.88 * special.expit(4 * (x - 0.5))).astype(int)}
    model = {"formula": "y ~ x", "family": "binomial"}
    plain, curved = fitted(data, model), fitted(data, {**model, "formula": "y ~ x + I(x^2)"})
    assert np.quantile(np.abs(plain.fit.mu - curved.fit.mu), 0.95) > 0.1
    assert check_link(CheckedFit.of(plain), spec_and_table(data, model)[0]).matters


def test_a_level_without_a_grade_is_named_and_tested_by_likelihood_ratio():
    table = np.array([[0, 170, 30], [20, 130, 50]])
    data = {"g": np.repeat(["a", "b"], 200), "y": np.concatenate([np.repeat([1, 2, 3], row) for row in table])}
    model = {"formula": "y ~ g", "family": "ordinal"}
    assert "No case where g is a has the grade 1 of y." in text(data, model)

    def deviance(p):
        below = special.expit(np.array([p[0], p[0] + np.exp(p[1])]) - np.array([[0], [p[2]]]))
        return -2 * np.sum(table * np.log(np.diff(below, prepend=0, append=1)))

    ratio = optimize.minimize(deviance, [-2, 1, 0]).fun + 2 * special.xlogy(table, table / 200).sum()
    result = check_proportional_odds(CheckedFit.of(fitted(data, model)), spec_and_table(data, model)[0])
    assert result.lead.statistic == pytest.approx(ratio, abs=0.05)
    assert result.matters


def test_a_change_that_the_revised_models_own_test_denies_is_no_change():
    data = {"g": np.repeat(["a", "b"], 8), "y": [0, 0, 1, 0, 9, 0, 2, 0, 2, 20, 1, 12, 0, 5, 15, 3]}
    model = {"formula": "y ~ g", "family": "poisson"}
    quasi = fitted(data, {**model, "family": "quasipoisson"}).fit
    wald = quasi.estimates[1] ** 2 / quasi.covariance[1, 1]
    f = (fitted(data, {**model, "formula": "y ~ 1"}).fit.deviance - quasi.deviance) / quasi.dispersion
    assert special.fdtrc(1, 14, f) < 0.05 < special.fdtrc(1, 14, wald)
    (row,) = analysed(data, model).judgement.robustness.rows
    assert row.remedied.change is None


def test_an_estimate_that_is_exactly_zero_prints_as_zero():
    y = [1, 1, 2, 0, 0, 1, 0, 0, 0, 3, 0, 0, 2, 3, 1]  # The first two groups have the same total.
    page = text({"g": np.repeat(["a", "b", "c"], 5), "y": y}, {"formula": "y ~ g", "family": "poisson"})
    assert "× 10" not in page

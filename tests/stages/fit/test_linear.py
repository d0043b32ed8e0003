"""Each expected value is from the R 4.2 call beside it, with car, lmtest and sandwich."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reportgen.errors import InputError
from tests.analyses import DATA_SETS, analysed, rendered

FUEL = "FUEL ~ TAX + DLIC + INC + ROAD"
NEW_STATE = {"TAX": 8, "DLIC": 57, "INC": 4.2, "ROAD": 5}
CARS = {"formula": "mpg ~ wt * factor(cyl) + hp", "weights": "gear"}


def fit_of(source, model, **questions):
    return analysed(source, model, stages=["fit"], fit=questions).fit


def column(rows, name):
    return [getattr(row, name) for row in rows]


def test_exported_summary():
    fit = rendered("fuel", FUEL, stages=["fit"]).results()["fit"]
    names = ("sigma", "r_squared", "adj_r_squared", "f_statistic", "aic", "bic")
    # summary(m), AIC(m), BIC(m)
    assert [fit[name] for name in names] == approx(
        [66.3061904, 0.678686712, 0.648797103, 22.7064439, 545.589249, 556.816456]
    )
    # anova(m), Anova(m)
    assert [row["sum_sq"] for row in fit["anova"]] == approx([119823.12, 207709.375, 69531.5299, 2252.4862])
    assert [row["statistic"] for row in fit["anova"]] == approx([27.2541393, 47.2441397, 15.8151615, 0.512334952])
    assert [row["sum_sq"] for row in fit["term_tests"]] == approx([31632.0456, 212355.243, 65728.7609, 2252.4862])


def test_type_two_respects_interactions_and_weights():
    # Anova(lm(mpg ~ wt * factor(cyl) + hp, weights = gear)), then with vcov. = vcovHC(m, "HC3")
    assert column(fit_of("mtcars", CARS).term_tests, "statistic") == approx(
        [23.8214684, 3.3434091, 3.88546046, 2.33137194]
    )
    robust = approx([25.825169, 5.20211543, 2.40677293, 1.8844851])
    assert column(fit_of("mtcars", CARS | {"errors": "HC3"}).term_tests, "statistic") == robust


def test_type_two_with_an_empty_cell():
    tests = fit_of("mtcars", "mpg ~ factor(cyl) * factor(gear)").term_tests
    # Anova(lm(mpg ~ factor(cyl) * factor(gear)))
    assert column(tests, "df") == [2, 2, 3]
    assert column(tests, "change") == approx([349.793257, 8.25185465, 23.8907428])


def test_a_term_that_another_repeats_has_no_type_two_test():
    fit = fit_of("fuel", "FUEL ~ TAX + I(2 * TAX) + DLIC")
    assert column(fit.anova, "df") == [1, 0, 1]
    assert column(fit.term_tests, "df") == [0, 0, 1]


def test_the_overall_test_leaves_the_offset_in_the_null_model():
    # anova(lm(mpg ~ wt + offset(qsec)))
    assert fit_of("mtcars", "mpg ~ wt + offset(qsec)").summary.test.statistic == approx(114.755342)


def test_sum_coding():
    fit = fit_of("mtcars", {"formula": "mpg ~ wt * factor(cyl)", "coding": "sum"})
    # coef(lm(mpg ~ wt * factor(cyl), contrasts = list(`factor(cyl)` = "contr.sum")))
    expected = [30.6160232, -3.53985638, 8.95517281, -2.20717869, -2.10716889, 0.759750436]
    assert column(fit.coefficients, "estimate") == approx(expected)


def test_order_matters_only_when_terms_overlap():
    assert fit_of("poisons", "Survival ~ Poison * Treatment").order_dependence is None
    assert "tri.silicate" in fit_of("hald", "heat ~ .").order_dependence.changed


def test_robust_errors_reach_every_test_and_interval():
    questions = {"compare": ["FUEL ~ TAX + DLIC"], "hypotheses": ["TAX - 2*ROAD = -30"], "predict": [NEW_STATE]}
    fit = fit_of("fuel", {"formula": FUEL, "errors": "HC3"}, **questions)
    # V = vcovHC(m, "HC3"); waldtest(m, vcov = V); waldtest(m, . ~ TAX + DLIC, vcov = V); linearHypothesis(vcov. = V)
    assert fit.summary.test.statistic == approx(16.4341813)
    assert fit.comparisons[0].test.statistic == approx(12.9313876)
    assert fit.hypotheses[0].p_value == approx(0.994081181)
    forecast = fit.predictions[0].forecast
    assert (forecast.conf_low, forecast.conf_high) == approx((548.852949, 589.034821))
    assert column(fit.term_tests, "p_value") == approx(column(fit.coefficients[1:], "p_value"))
    assert fit.anova[-1].p_value == approx(fit.coefficients[-1].p_value)


@pytest.mark.parametrize(("own", "other", "is_larger"), [(FUEL, "FUEL ~ TAX", False), ("FUEL ~ TAX", FUEL, True)])
def test_either_model_of_a_comparison_may_be_the_larger(own, other, is_larger):
    (comparison,) = fit_of("fuel", own, compare=[other]).comparisons
    # anova(lm(FUEL ~ TAX), m)
    assert (comparison.test.df, comparison.is_larger) == (3, is_larger)
    assert (comparison.test.statistic, comparison.test.p_value) == approx((21.1905454, 1.39833663e-08))


def test_a_coefficient_fixed_by_an_offset_is_nested():
    (comparison,) = fit_of("fuel", FUEL, compare=["FUEL ~ DLIC + offset(-30 * TAX)"]).comparisons
    # anova(lm(FUEL ~ DLIC + offset(-30 * TAX)), m)
    assert comparison.test.statistic == approx(5.45522142)


def test_a_comparison_uses_the_cases_that_both_models_have():
    fuel = pd.read_csv(DATA_SETS / "fuel.csv")
    fuel.loc[:2, "INC"] = np.nan
    (comparison,) = fit_of(fuel, "FUEL ~ TAX", compare=["FUEL ~ TAX + INC"]).comparisons
    # anova(lm(FUEL ~ TAX, fuel[-(1:3), ]), lm(FUEL ~ TAX + INC, fuel[-(1:3), ]))
    assert (comparison.n, comparison.cases_lost, comparison.test.statistic) == (45, 3, approx(2.89997645))


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("FUEL ~ INC", "not nested .only it has INC, and only the model has DLIC, TAX"),
        ("FUEL ~ log(TAX) + DLIC", "not nested"),
        ("log(FUEL) ~ TAX", "different response"),
        ("FUEL ~ DLIC + I(2 * TAX)", "same fit"),
        ("FUEL ~ TAXX", "Did you mean TAX"),
    ],
)
def test_comparisons_that_have_no_test_are_refused(other, message):
    with pytest.raises(InputError, match=message) as refusal:
        fit_of("fuel", "FUEL ~ TAX + DLIC", compare=[other])
    assert refusal.value.place == "fit.compare"


def test_hypotheses():
    texts = ["TAX - 2*ROAD = -30", "TAX = ROAD = 0", "TAX < 0", "TAX > 0", "TAX = 0, 2 TAX = 0"]
    combination, joint, below, above, repeated = fit_of("fuel", FUEL, hypotheses=texts).hypotheses
    # linearHypothesis(m, "TAX - 2*ROAD = -30"); linearHypothesis(m, c("TAX = 0", "ROAD = 0"))
    assert (combination.statistic**2, combination.p_value) == approx((3.3413035e-05, 0.995414668))
    assert (joint.df, joint.statistic, joint.p_value) == approx((2, 4.09352291, 0.0235847014))
    # summary(m); confint(m, "TAX", level = 0.9)
    assert (below.p_value, above.p_value) == approx((0.0103322953 / 2, 1 - 0.0103322953 / 2))
    assert (below.conf_low, below.conf_high, above.conf_low) == approx((-math.inf, -12.9863232, -56.5939752))
    assert (repeated.df, repeated.p_value) == approx((1, 0.0103322953))


def test_a_hypothesis_that_cannot_hold_is_refused():
    with pytest.raises(InputError, match="contradict"):
        fit_of("fuel", FUEL, hypotheses=["TAX = 0 and TAX = 1"])


def test_a_hypothesis_on_an_aliased_coefficient_is_left_out():
    (hypothesis,) = fit_of("fuel", "FUEL ~ TAX + I(2 * TAX)", hypotheses=["I(2*TAX) = 0"]).hypotheses
    assert hypothesis.p_value is None
    assert hypothesis.omitted.reason == "I(2 * TAX) cannot be estimated"


def test_group_lines():
    (groups,) = fit_of("innovation", "months ~ size * type").interpretation.group_lines
    # confint(lm(months ~ 0 + type + type:size))
    assert [line.intercept.estimate for line in groups.lines] == approx([33.8383695, 41.9696196])
    assert [line.slope.conf_low for line in groups.lines] == approx([-0.129200766, -0.129233237])
    # anova() against size + type and size + size:type; Anova(m)["type", ]; anova() against size
    tests = (groups.same_slope, groups.same_intercept, groups.same_intercept_if_parallel, groups.same_line)
    assert column(tests, "statistic") == approx([0.000517825741, 4.95182477, 28.6875389, 14.3440284])


@pytest.mark.parametrize("model", ["months ~ type / size", {"formula": "months ~ size * type", "coding": "sum"}])
def test_group_lines_do_not_depend_on_the_coding(model):
    (groups,) = fit_of("innovation", model).interpretation.group_lines
    assert [line.slope.estimate for line in groups.lines] == approx([-0.101530625, -0.101947766])
    assert groups.same_slope.statistic == approx(0.000517825741)

"""Page one's sentences do not mislead. The numbers are R's, from the call beside each."""

import numpy as np
import pandas as pd
import pytest

from tests.analyses import DATA_SETS, analysed
from tests.render.stages.test_fit_section import glm, words

CARS = pd.read_csv(DATA_SETS / "mtcars.csv")


def test_unclear_predictors_that_matter_together_are_said_to():
    # anova(lm(mpg ~ wt), lm(mpg ~ wt + hp + disp + cyl))
    assert (
        "with hp, disp or cyl once the others are allowed for, "
        "but taken together these predictors do matter (F = 5.70 on 3 and 27 df, p = 0.004)."
    ) in words("mtcars", "mpg ~ wt + hp + disp + cyl", "_learned")
    # anova(lm(mpg ~ wt + hp), lm(mpg ~ wt + hp + drat + gear)) has p = 0.37.
    assert "drat or gear once the others are allowed for." in words("mtcars", "mpg ~ wt + hp + drat + gear", "_learned")


def test_the_joint_test_uses_the_models_own_errors():
    # car::linearHypothesis(m, c("hp", "disp", "cyl"), white.adjust = "hc3")
    text = words("mtcars", {"formula": "mpg ~ wt + hp + disp + cyl", "errors": "HC3"}, "_learned", alpha=0.01)
    assert "do matter (F = 6.03 on 3 and 27 df, p = 0.003)" in text


def test_an_average_over_uneven_levels_follows_the_cases():
    # emtrends(m, ~ 1, var = "wt", weights = "proportional"), with 30 cars at one level and 2 at the other
    text = words(CARS.assign(many=np.where(CARS.carb > 4, "yes", "no")), "mpg ~ wt * many", "_learned")
    assert (
        "wt: averaged over many in proportion to the cases, for each extra unit, "
        "mean mpg is 5.38 lower (95% CI 4.10 to 6.66)"
    ) in text


def test_an_average_over_two_factors_weights_each_cell_by_its_cases():
    model = "mpg ~ wt * (factor(gear) + vs)"
    (found,) = analysed("mtcars", model, stages=["fit"]).fit.interpretation.effects[0].averaged
    groups = np.column_stack([np.ones(32), CARS.gear == 4, CARS.gear == 5, CARS.vs])
    estimates = np.linalg.lstsq(np.hstack([groups, groups * CARS[["wt"]].to_numpy()]), CARS.mpg)[0]
    assert found.estimate == pytest.approx((groups @ estimates[4:]).mean())


def test_a_curve_is_not_quoted_beyond_a_levels_cases():
    # No car of four cylinders has a displacement over 147, and none of eight has one under 275.
    model = "mpg ~ poly(disp, 2) * (factor(cyl) + factor(am))"
    effect = analysed("mtcars", model, stages=["fit"]).fit.interpretation.effects[0]
    assert effect.contrasts
    assert all(each.is_extrapolation for each in (*effect.contrasts, *effect.averaged))
    assert "than at" not in words("mtcars", model, "_learned")


@pytest.mark.parametrize(("column", "says"), [("Success", "a success are"), ("dead", "a success (dead) are")])
def test_a_count_of_successes_is_named_only_if_its_name_adds_something(column, says):
    data = {column: [1, 4, 9, 13, 18], "x": range(5)}
    assert f"the odds of {says}" in words(data, glm(f"cbind({column}, 20 - {column}) ~ x", "binomial"), "_learned")


def test_a_focus_with_no_covariate_gives_its_differences():
    # confint(lm(breaks ~ relevel(tension, "H")))
    keys = {"data": {"factors": {"tension": ["H", "L", "M"]}}, "fit": {"focus": "tension"}, "study": "experiment"}
    text = words("warpbreaks", "breaks ~ tension", "_focus", **keys)
    assert "L against H 14.7 (6.77 to 22.7) M against H 4.72 (−3.23 to 12.7)" in text


@pytest.mark.parametrize(
    ("column", "alpha", "says", "robust"),
    [
        ("disp", 0.05, "test as a whole stays significant", "p = 0.022"),
        ("disp", 0.01, "does not survive every trial. Compare the fit to all cases (p = 0.002)", "p = 0.022"),
        ("drat", 0.05, "test as a whole is still not significant", "p = 0.408"),
    ],
)  # drop1(m, test = "F") and car::Anova(m, white.adjust = "hc3")
def test_a_spline_focus_is_tested_as_a_whole_under_each_trial(column, alpha, says, robust):
    keys = {"fit": {"focus": column}, "alpha": alpha, "stages": ["fit", "assumptions", "influence"]}
    text = words("mtcars", f"mpg ~ wt + hp + ns({column}, 3)", "_focus", **keys)
    assert says in text
    assert f"with HC3 standard errors ({robust})" in text

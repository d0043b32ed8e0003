"""Answers as software prints them, and as students put them into words.

True values are R's. With m <- lm(FUEL ~ TAX + DLIC + INC + ROAD, fuel), TAX has the estimate -34.790, the standard
error 12.970, t -2.682 and p 0.01033; p is 1.5e-08 for DLIC, 0.000368 for INC and 0.478 for ROAD; F is 22.706 on 4 and
43 df. AIC(m) is 545.589, and 544.158 without ROAD; BIC(m) is 556.816. extractAIC gives 407.371, 405.940 and 416.727.
"""

import pytest

from tests.marking.coursework import SE, SLOPE, T, assert_statuses, verdicts

SELECTION = {"stages": ["fit", "selection"]}


def p_value(term):
    return {"answer": f"fit.coefficients[{term}].p_value"}


def test_an_estimate_among_other_numbers(tmp_path):
    correct = [
        *("approx. -34.8", "approximately -35", "about -35", "~-34.8", "≈ −34.8", "-34.8 (approx)", "c. -34.8"),
        *("-34.79 (SE 12.97)", "-34.79 (s.e. = 12.97)", "-34,79 (SE 12,97)", "-34.79 ± 12.97", "-34.79 +/- 13"),
        *("-34.79 (12.97)", "b = -34.79, SE = 12.97, t(43) = -2.68, p = .010", "-34.79*** (p < 0.05)", "'-34.79"),
        *("-34.79 (95% CI -60.9 to -8.6)", "-34.79, 95% CI [-60.95, -8.63]", "-34.79 [-60.95, -8.63]"),
        *("The slope is -34.79.", "the coefficient of TAX is about -34.8", "-34.79 gallons per 1 cent", "TAX -34.79"),
        *("-34.7901 ≈ -34.8", "-34.79 (to 2 decimal places)", "b_1: -34.79", "-34.79, which is significant"),
    ]
    wrong = ["approx. -12", "12.97 (SE 34.79)", "The slope is 34.79", "-3479%", "b = -30.1, SE = 12.97"]
    review = [
        *("-34.79 or -12", "b = -34.79 or 12", "not -34.79", "between -40 and -34.79", "less than -34.79", "-34.79%"),
        *("-34.79 (-20)", "-34.79 12.97", "it falls by 34.79", "-34.79 million", "-34.79/2", "-34.79?", "-34.79k"),
    ]
    assert_statuses(tmp_path, SLOPE | {"id": "q"}, {"correct": correct, "wrong": wrong, "review": review})


@pytest.mark.parametrize(
    ("path", "correct", "wrong"),
    [
        (SE["answer"], ["-34.79 (SE 12.97)", "b = -34.79, standard error = 12.97"], ["12.97 (SE 3.1)"]),
        (T["answer"], ["t(43) = -2.68, p = .01", "t = -34.79/12.97 = -2.68", "-2.68 on 43 df"], ["t(43) = -2.1"]),
        (
            "fit.f_statistic",
            ["F(4, 43) = 22.71", "F(4,43)=22.71, p<.001", "F-statistic: 22.71 on 4 and 43 DF,  p-value: 3.907e-10"],
            ["F(4, 43) = 4", "43"],
        ),
        ("fit.p_value", ["F(4, 43) = 22.71, p < .001", "Prob > F = 0.0000"], ["F(4, 43) = 22.71, p = 0.02"]),
        ("fit.sigma", ["Residual standard error: 66.31 on 43 degrees of freedom", "s = 66.3"], ["6631%"]),
        ("fit.r_squared", ["R^2 = 0.6787 (68%)", "R-squared: 0.6787, Adjusted R-squared: 0.6488", "about 68%"], []),
        ("fit.r_squared", ["67.9% of the variation in fuel use", "0.679 or 67.9%"], ["R2 = 50%"]),
        ("fit.df_residual", ["43 degrees of freedom", "df = 43", "48 - 5 = 43"], ["df = 44"]),
        ("cases[40].studentized", ["4.49 (case 40)", "case 40: 4.49"], ["2.1 (case 40)"]),
    ],
)
def test_the_number_that_was_asked_for_is_picked_out(tmp_path, path, correct, wrong):
    assert_statuses(tmp_path, {"answer": path}, {"correct": correct, "wrong": wrong})


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("DLIC", {"correct": ["0.000", ".000", "p = 0.0000", "0", "<.0001", "less than 0.001"], "wrong": ["0.01"]}),
        ("INC", {"correct": ["0.000", "0.0004", "0.000368 ***"], "wrong": ["0.0000", "0.001", "<.0001"]}),
        ("TAX", {"correct": ["0.010", "p = 0.0103 < 0.05", "1.03%"], "wrong": ["0.000", "0", "p > 0.05"]}),
        ("ROAD", {"correct": ["0.478, so not significant at the 5% level"], "review": ["p > 0.05"], "wrong": ["0.5"]}),
    ],
)
def test_a_p_value_to_the_places_that_software_prints(tmp_path, term, expected):
    assert_statuses(tmp_path, p_value(term), expected)


def test_another_models_aic_is_wrong_and_another_convention_is_a_slip(tmp_path):
    expected = {"correct": ["545.6", "545.5", "546", "AIC = 545.589"], "wrong": ["544.2", "545", "547", "550"]}
    found = assert_statuses(tmp_path, {"answer": "fit.aic"}, expected | {"slip": ["407.4", "543.59"]})
    assert "extractAIC" in found["407.4"]["note"]
    assert_statuses(tmp_path, {"answer": "fit.bic"}, {"correct": ["556.8"], "slip": ["416.7"], "wrong": ["555.1"]})
    subset = {"answer": "selection.subsets[TAX, DLIC, INC].aic"}
    assert_statuses(tmp_path, subset, {"correct": ["405.9"], "slip": ["544.2"], "wrong": ["407.4"]}, analysis=SELECTION)
    assert_statuses(tmp_path, {"answer": "fit.aic", "tolerance": "1%"}, {"correct": ["544.2"]})


def test_a_poisson_deviance_is_held_as_closely_as_an_aic(tmp_path):
    # deviance(glm(breaks ~ wool + tension, poisson, warpbreaks)) is 210.392.
    keys = {"source": "warpbreaks", "model": {"formula": "breaks ~ wool + tension", "family": "poisson"}}
    assert_statuses(tmp_path, {"answer": "fit.deviance"}, {"correct": ["210.4", "210"], "wrong": ["211.2"]}, **keys)


def test_a_slip_within_the_tolerance_is_still_a_slip(tmp_path):
    # lm(heat ~ aluminate + tri.silicate, hald) has R² 0.97868, and adjusted 0.97441.
    keys = {"source": "hald", "model": "heat ~ aluminate + tri.silicate"}
    expected = {"correct": ["0.979", "0.978", "0.98"], "slip": ["0.974", "97.44%"]}
    assert_statuses(tmp_path, {"answer": "fit.r_squared"}, expected, **keys)


def test_a_wrong_count_is_not_called_rounded(tmp_path):
    assert assert_statuses(tmp_path, {"answer": "fit.n"}, {"wrong": ["50"]})["50"]["note"] == ""


def test_a_percentage_for_a_slope_on_the_log_scale_goes_to_the_marker(tmp_path):
    # coef(lm(log(dist) ~ speed, cars)) has the slope 0.12077.
    question, keys = {"answer": "fit.coefficients[speed].estimate"}, {"source": "cars", "model": "log(dist) ~ speed"}
    assert_statuses(tmp_path, question, {"review": ["12.1%"], "wrong": ["50%"]}, **keys)


def test_a_verdict_with_its_reason(tmp_path):
    no = [
        *("not significant", "Not statistically significant.", "insignificant", "non-significant", "n.s."),
        *("No, p = 0.48 > 0.05", "No (p = 0.48)", "No - it isn't significant", "no because p is large", "False"),
        *("p = 0.48, so not significant", "Fail to reject H0", "we cannot reject the null", "No significant effect"),
    ]
    yes = ["significant", "Yes, p = 0.48", "It is significant at the 5% level", "reject H0", "Yes it is"]
    review = ["no idea", "not sure", "Yes, it is not significant", "yes/no", "p = 0.48", "not insignificant", "No?"]
    question = {"answer": "fit.term_tests[ROAD].significant"}
    assert_statuses(tmp_path, question, {"correct": no, "wrong": yes, "review": review})


def test_a_verdict_in_the_questions_own_words(tmp_path):
    both = "Case 40 is an outlier but not influential"
    expected = {"correct": [both, "No influential cases", "None", "There are no influential points"]}
    assert_statuses(tmp_path, {"answer": "findings[case.influential]"}, expected | {"review": ["not significant"]})
    expected = {"correct": [both, "Yes, case 40"], "wrong": ["no outliers"]}
    assert_statuses(tmp_path, {"answer": "findings[case.outlier]"}, expected)


def test_a_list_in_a_sentence(tmp_path):
    correct = ["TAX, DLIC and INC are significant", "The significant predictors are TAX, DLIC and INC."]
    expected = {"correct": [*correct, "TAX (p = 0.01), DLIC, INC"], "review": ["TAX, DLIC and INC are not significant"]}
    assert_statuses(tmp_path, {"answer": "fit.coefficients.significant"}, expected)
    expected = {"correct": ["Case 40 is an outlier.", "only case 40", "The outlier is 40"], "wrong": ["3 only"]}
    assert_statuses(tmp_path, {"answer": "cases.outlier"}, expected)


def test_a_factor_is_named_by_its_dummies(tmp_path):
    # drop1(lm(mpg ~ wt + factor(cyl) + factor(gear), mtcars), test = "F"): p is 0.0003, 0.020 and 0.62.
    keys = {"source": "mtcars", "model": "mpg ~ wt + factor(cyl) + factor(gear)"}
    correct = [
        *("wt, cyl", "wt + as.factor(cyl)", "wt, factor(cyl)6, factor(cyl)8", "wt cyl6 cyl8", "wt 6.cyl 8.cyl"),
        *("wt, C(cyl)[T.6], C(cyl)[T.8]", "wt, cyl (6 and 8)", "wt, cyl_6, cyl_8", "wt, i.cyl"),
    ]
    expected = {"correct": correct, "wrong": ["wt, cyl, gear4", "cyl6, cyl8"], "review": ["wt, cyl6", "wt, cyl7"]}
    for path in ("fit.term_tests.significant", "fit.coefficients.significant"):
        assert_statuses(tmp_path, {"answer": path}, expected, **keys)
        expected = {"correct": correct, "wrong": ["wt, cyl, gear", "wt, cyl6"]}


def test_a_factor_names_the_one_dummy_that_is_significant(tmp_path):
    # In lm(breaks ~ wool + tension, warpbreaks), with H as the reference, only tensionL has p < 0.05.
    keys = {"source": "warpbreaks", "model": "breaks ~ wool + tension"}
    expected = {"correct": ["tension", "tensionL", "tension: L", "L"], "wrong": ["tensionM", "tensionL, tensionM"]}
    assert_statuses(tmp_path, {"answer": "fit.coefficients.significant"}, expected, **keys)


def test_the_recommended_model_earns_its_marks_however_it_is_written(tmp_path):
    # step(m, k = log(48)) ends at FUEL ~ TAX + DLIC + INC.
    same = ["FUEL ~ INC + DLIC + TAX", "lm(fuel ~ tax + dlic + inc, data = d)", "FUEL ~ scale(TAX) + DLIC + INC"]
    other = ["FUEL ~ TAX + DLIC + INC - 1", "I(2 * FUEL) ~ TAX + DLIC + INC", "FUEL ~ TAX + DLIC + ROAD"]
    found = verdicts(tmp_path, {"answer": "model", "marks": 3}, same + other, analysis=SELECTION)
    assert [(each["status"], each["marks"]) for each in found.values()] == [("correct", 3)] * 3 + [("review", 0)] * 3

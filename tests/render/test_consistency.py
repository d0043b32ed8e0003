"""What one part of a report says must agree with the others, and with what was done."""

import numpy as np
import pytest

from reportgen.render.figures import influence
from reportgen.render.plain_text import visible_text
from tests.analyses import analysed, rendered

VASO = "vaso", {"formula": "Response ~ Rate + Volume", "family": "binomial"}
WARPBREAKS = "warpbreaks", {"formula": "breaks ~ wool * tension", "family": "poisson"}


def text(source, model, **keys):
    return visible_text(rendered(source, model, **keys).html())


@pytest.fixture(scope="module")
def warpbreaks():
    return text(*WARPBREAKS, study="experiment")


def test_no_test_of_curvature_is_claimed_when_none_was_made(warpbreaks):
    assert "The check of curvature is left out" in warpbreaks
    assert "no curve" not in warpbreaks


def test_counts_far_from_zero_get_no_absurd_statistic(warpbreaks):
    assert "Number of zeros no zeros" in warpbreaks


def test_the_rules_say_when_they_allow_for_overdispersion(warpbreaks):
    assert "the deviance falls by more than 4 times the dispersion" in warpbreaks
    assert "The outlier test is that of the model with family: quasipoisson" in warpbreaks


def test_the_comparisons_of_each_level_are_kept_apart(warpbreaks):
    assert "when wool is B; M makes it" in warpbreaks


def test_equal_leverages_are_not_plotted_against(warpbreaks):
    assert len(influence.diagnostics(analysed(*WARPBREAKS)).panels) == 4
    assert "nothing is plotted against it" in warpbreaks


def test_one_step_and_likelihood_ratio_statements_are_named_as_such():
    report = text(*VASO)
    assert "By the one-step approximation, no single case passes the cut-off" in report
    assert "By likelihood-ratio tests, no conclusion clearly changes without them" in report


def test_the_plane_shows_where_the_outcomes_are_equally_likely():
    line = influence.outcome_plane(analysed(*VASO)).panels[0].marks[0]
    # coef(glm(Response ~ Rate + Volume, binomial, vaso))
    assert -9.530 + 2.649 * line.x + 3.882 * line.y == pytest.approx([0, 0], abs=0.01)


def test_no_leverage_above_one_is_offered_as_a_threshold():
    assert "very high above" not in text("hald", "heat ~ aluminate + tri.silicate + ferite + di.silicate")


def test_a_case_that_leaves_a_hint_explains_a_check_only_partly():
    report = text("fuel", "FUEL ~ TAX + DLIC + INC + ROAD")
    assert "Scale of the response △ Worth a look Partly explained by case 40" in report
    assert "Normal errors △ Worth a look Explained by case 40" in report
    assert "Constant variance was judged by the likelihood ratio" in report


def test_a_new_sign_that_is_not_significant_is_no_reversal():
    assert "Without cases 1–10, X2 and X3 change sign and are no longer significant." in text("hbk", "Y ~ X1 + X2 + X3")


def test_survival_owns_up_to_a_high_leverage_case_that_changes_a_conclusion():
    model = {"formula": "incidents ~ type + factor(year) + factor(period) + offset(log(service))", "family": "poisson"}
    assert "without case 33, which has high leverage, typeE becomes significant" in text("ships", model)


def test_the_cube_root_is_given_to_three_figures():
    x = np.linspace(1, 10, 80)
    y = (2 + x + np.random.default_rng(1).normal(0, 0.3, 80)) ** 3
    assert "The simplest power inside it is 0.333, the cube root." in text({"x": x, "y": y}, "y ~ x")


def test_a_family_that_fails_a_check_is_not_praised_without_saying_so():
    random = np.random.default_rng(1)
    x = random.uniform(0, 1, 200)
    share = np.sin(0.12 + 1.3 * x + 0.1 * np.sin(9 * x) + random.normal(0, 0.04, 200)) ** 2
    assert "gives odds ratios. Here, though, the check" in text({"x": x, "share": share}, "share ~ x")

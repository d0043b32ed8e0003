"""Sentences that must be true of whole terms, designs and far cases. Each number is R's, from the call beside it."""

import numpy as np
import pytest

from reportgen.render.plain_text import visible_text
from reportgen.stages.fit.moves import unit_step
from reportgen.stages.influence.refitter import Refitter
from reportgen.stats.distributions import t_critical
from tests.analyses import fitted, rendered

BREAKS = "breaks ~ wool * tension"


def words(rendering, section):
    return " ".join(visible_text(rendering.section(section)).split())


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (BREAKS, [0.0442536361, 0.0023232611]),
        ({"formula": BREAKS, "family": "poisson"}, [1.5872211e-05, 2.6744456e-12]),
    ],
)
def test_whole_terms_are_tested_without_a_case(model, expected):
    # car::Anova(update(m, data = warpbreaks[-5, ]))
    shifts = Refitter(fitted("warpbreaks", model), 0.05).without((5,)).whole_terms
    assert [shift.along for shift in shifts] == ["wool:tension", "tension"]
    assert [shift.after.p_value for shift in shifts] == pytest.approx(expected, rel=1e-5, abs=0)


def test_a_whole_term_is_told_in_place_of_its_coefficients():
    y = np.round(np.sin(np.arange(1, 25) * 2.3), 2) + np.repeat([0, 0.9, -0.6], 8)
    y[19] = 7
    report = rendered({"y": y, "g": np.repeat(list("abc"), 8)}, "y ~ g")
    # anova(lm(y ~ g)), and with subset = -20
    text = words(report, "influence")
    assert "Without case 20, g as a whole becomes significant" in text
    assert "p = 0.569 becomes p = 0.002" in text
    assert "g as a whole becomes significant" in words(report, "robustness")


def test_page_one_gives_the_test_of_an_interaction():
    report = rendered("poisons", "I(1/Survival) ~ Poison * Treatment", stages=["fit"], study="experiment")
    # anova(m)
    assert "no clear sign of an interaction between Poison and Treatment (p = 0.387)" in words(report, "_learned")


def test_a_measured_covariate_is_no_cause_and_the_effect_is_given_without_it():
    text = words(rendered("mtcars", "mpg ~ factor(cyl) + wt", stages=["fit"], study="experiment"), "_learned")
    assert "wt: for each extra unit, mean mpg is 3.21 lower" in text
    # anova(lm(wt ~ factor(cyl))); lm(mpg ~ factor(cyl))
    assert "its mean differs with cyl (p < 0.001)" in text
    assert "6 makes mean mpg 6.92 lower" in text.split("Without it in the model")[1]


def test_a_replicated_dose_is_a_cause_and_an_even_covariate_needs_no_remark():
    dose, size = np.repeat(np.arange(8.0), 5), np.tile(np.arange(5.0), 8) + np.cos(np.arange(40)) / 10
    columns = {"dose": dose, "size": size, "y": dose + size + np.sin(np.arange(40) * 2.3)}
    text = words(rendered(columns, "y ~ dose + size", stages=["fit"], study="experiment"), "_learned")
    assert "dose: each extra unit makes" in text
    assert "size: for each extra unit" in text
    assert "Without it" not in text


@pytest.mark.parametrize(
    ("slope", "response", "said"),
    [
        (-2.3, "y", "none of the usual powers"),
        (1.02, "log(y)", "consistent with the scale that the formula has already"),
        (1.02, "y", "points to a power near"),
    ],
)
def test_a_power_is_named_only_if_it_is_near_and_new(slope, response, said):
    means = np.arange(10.0, 40, 5)
    deviations = (means / 20) ** slope * np.array([1.1, 0.9, 1, 1, 0.9, 1.1])
    y = (means[:, None] + deviations[:, None] * np.array([-1, -0.3, 0.3, 1])).ravel()
    report = rendered({"y": y, "g": np.repeat(list("abcdef"), 4)}, f"{response} ~ g")
    assert said in words(report, "transformation")


def test_one_far_value_does_not_set_the_step():
    assert unit_step(np.append(np.linspace(0.1, 0.6, 200), 3)) == 0.1
    assert unit_step(np.append(np.linspace(0.3, 0.9, 200), [0, 1.4])) == 0.1


def test_a_residual_far_beyond_a_long_tail_stays_a_warning():
    tails = np.arange(1, 150) / 150
    half = np.array([t_critical(each, 4) for each in tails])
    y = np.append(np.random.default_rng(0).permutation(np.concatenate([half, -half])), -14)
    findings = rendered({"y": y, "x": np.cos(np.arange(299))}, "y ~ x").analysis.findings
    assert any(each.code == "case.outlier" and each.is_concern and 299 in each.cases for each in findings)


def test_a_case_does_not_explain_a_departure_that_mostly_stays():
    i = np.arange(1, 61)
    y = i / 60 + 3 * (i / 60 - 0.5) ** 2 + np.sin(i * 2.3) + 4.5 * (i == 58)
    # anova(lm(y ~ x + I(x^2))) gives the square p = 0.009, and with subset = -58, p = 0.053.
    report = rendered({"y": y, "x": i / 60}, "y ~ x")
    said = [
        each.symptom.case for each in report.analysis.findings if each.code == "assumption.nonlinear" if each.symptom
    ]
    assert said == ["cases_mostly"]

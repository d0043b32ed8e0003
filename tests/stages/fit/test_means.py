"""Marginal means and comparisons. The numbers are those of emmeans, from the call beside each."""

import numpy as np
import pandas as pd
import pytest

from reportgen.errors import InputError
from tests.analyses import DATA_SETS, rendered
from tests.render.stages.test_fit_section import glm, words
from tests.render.stages.test_true_effects import FACTORS, blocked_factorial

CYLINDERS = {"factors": {"cyl": []}}


def answers(source, model, *means, **keys):
    fit = rendered(source, model, stages=["fit"], fit={"means": list(means)}, **keys).results()["fit"]
    return {row["name"]: row for row in fit["means"] + fit["contrasts"]}


def told(row):
    return [*row["reported"].values(), *([row["p_value"]] if "p_value" in row else [])]


def test_covariates_are_at_their_means_and_other_factors_have_equal_weights():
    found = answers("mtcars", "mpg ~ cyl * am + log(hp)", "cyl", data=CYLINDERS)
    # emmeans(m, "cyl"); pairs() of that, and of emmeans(m, ~ cyl | am)
    assert told(found["cyl=4"]) == pytest.approx([20.970926, 17.535801, 24.406052])
    assert told(found["cyl: 4 - 6"]) == pytest.approx([2.5581149, -1.5372022, 6.6534321, 0.28301538])
    assert told(found["cyl: 4 - 6 | am=1"]) == pytest.approx([3.8227886, -1.4305868, 9.076164, 0.18608665])


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        # vcov. = sandwich::vcovHC(m, "HC3")
        ({"formula": "mpg ~ cyl * am + log(hp)", "errors": "HC3"}, [2.5581149, -1.9592983, 7.0755282, 0.35088479]),
        # type = "response"
        ("log(mpg) ~ cyl + wt", [1.1543732, 0.986626, 1.350641, 0.078157464]),
        # lmer.df = "satterthwaite"
        ("hp ~ cyl + (1 | carb)", [0.7497705, -31.515002, 33.014543, 0.99815068]),
    ],
)
@pytest.mark.parametrize("coding", ["treatment", "sum"])
def test_a_comparison_has_the_models_own_errors_and_scale(model, expected, coding):
    model = (model if isinstance(model, dict) else {"formula": model}) | {"coding": coding}
    assert told(answers("mtcars", model, "cyl", data=CYLINDERS)["cyl: 4 - 6"]) == pytest.approx(expected, rel=1e-3)


def test_counts_are_compared_by_ratios_at_the_mean_offset():
    model = glm("incidents ~ type + factor(year) + offset(log(service))", "poisson")
    found = answers("ships", model, "type", data={"where": "service > 0"})
    assert told(found["type=A"]) == pytest.approx([4.003197, 2.9200416, 5.4881363], rel=1e-4)
    assert told(found["type: A - B"]) == pytest.approx([1.7482492, 1.0767757, 2.8384513, 0.014393278], rel=1e-4)
    found = answers("warpbreaks", glm("breaks ~ wool + tension", "negative_binomial"), "tension")
    assert told(found["tension: H - L"]) == pytest.approx([0.59965816, 0.44869823, 0.80140702, 0.00010615], rel=1e-4)


def test_a_two_part_model_gives_the_mean_of_both_parts():
    data = pd.read_csv(DATA_SETS / "insects.csv").query("spray in ('C', 'D', 'E')").reset_index(drop=True)
    data.loc[[12, 13, 24, 25, 26], "count"] = 0
    row = answers(data, glm("count ~ spray", "poisson", zeros="hurdle"), "spray")["spray=D"]
    # emmeans(pscl::hurdle(count ~ spray), "spray")
    assert np.exp(row["estimate"]) * np.array([1, row["std_error"]]) == pytest.approx([4.25, 0.80239439], rel=1e-4)


def test_on_a_reversed_scale_the_highest_mean_is_that_of_the_response():
    data = pd.read_csv(DATA_SETS / "poisons.csv")
    medians = 1 / (1 / data.Survival).groupby(data.Poison).mean()
    text = words("poisons", "1/Survival ~ Poison + Treatment", "_learned")
    assert f"median Survival is highest for I ({medians['I']:.3f}) and lowest for III ({medians['III']:.3f})" in text
    pair = answers("poisons", "1/Survival ~ Poison + Treatment")["Poison: I - III"]
    assert pair["reported"]["estimate"] == pytest.approx(medians["I"] - medians["III"])


def test_a_model_of_factors_says_which_levels_differ_unasked():
    # TukeyHSD(aov(count ~ spray))
    assert "9 of the 15 pairs differ clearly: F, B and A are above D, E and C." in words(
        "insects", "count ~ spray", "_learned"
    )
    assert [row["letters"] for row in answers("insects", "count ~ spray").values() if "letters" in row] == list(
        "aabbba"
    )
    assert answers("innovation", "months ~ size + type") == {}
    assert "type=Stock" in answers("innovation", "months ~ size + type", study="experiment")


def test_a_clear_interaction_is_compared_within_levels_and_qualifies_the_averages():
    text = words("warpbreaks", "breaks ~ wool * tension")
    assert "wool, when tension is L: mean breaks is higher for A (44.6) than for B (28.2), with p = 0.003." in text
    assert "The differences depend on tension, so these overall figures can mislead." in text
    assert "when tension is" not in words("warpbreaks", "breaks ~ wool + tension")


def test_blocks_stay_off_page_one_unless_they_are_asked_for():
    data, keys = blocked_factorial(), {"data": FACTORS, "study": "experiment"}
    text = words(data, "y ~ block + N * P * K", "_learned", **keys)
    assert "block:" not in text
    assert "The model also allows for block." in text
    assert "makes" not in words(data, "y ~ block + N", **keys).split("block: ")[1].split("N: ")[0]
    assert "block:" in words(data, "y ~ block + N * P * K", "_learned", fit={"means": ["block"]}, **keys)


def test_a_mean_that_needs_an_empty_cell_is_not_given():
    data = pd.read_csv(DATA_SETS / "warpbreaks.csv").query("not (wool == 'B' and tension == 'H')")
    found = answers(data, "breaks ~ wool * tension", "tension")
    assert found["tension=H"]["estimate"] is found["tension: H - L"]["p_value"] is None
    assert found["tension=L"]["estimate"] == pytest.approx(data.breaks[data.tension == "L"].mean())
    assert "cannot give a mean for every level" in words(data, "breaks ~ wool * tension", fit={"means": ["tension"]})


def test_under_firths_penalty_an_interval_agrees_with_its_test():
    data = {"g": list("a" * 9 + "b" * 9 + "c" * 9), "y": [0] * 9 + [1] * 5 + [0] * 4 + [1] * 8 + [0]}
    found = answers(data, glm("y ~ g", "binomial", estimator="firth"), "g")
    pairs = [told(row) for row in found.values() if "p_value" in row]
    assert [p < 0.05 for *_, p in pairs] == [high < 1 for _, _, high, _ in pairs] == [True, True, False]


def test_the_size_of_each_term_follows_from_its_sum_of_squares():
    row = rendered("warpbreaks", "breaks ~ wool * tension", stages=["fit"]).results()["fit"]["term_tests"][1]
    # car::Anova(m): 2034.26 on 2 df with F = 8.49805, and 5745.11 left
    assert row["partial_eta_squared"] == pytest.approx(2034.26 / (2034.26 + 5745.11), rel=1e-5)
    assert row["partial_omega_squared"] == pytest.approx(2 * 7.49805 / (2 * 7.49805 + 54), rel=1e-5)


@pytest.mark.parametrize(
    ("entry", "message"),
    [("typo", "fit.means: typo is not a predictor.*type"), ("type:size", "size is fitted as a number")],
)
def test_an_entry_that_is_no_factor_is_refused(entry, message):
    with pytest.raises(InputError, match=message):
        answers("innovation", "months ~ size + type", entry)

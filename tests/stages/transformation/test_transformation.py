import numpy as np
import pytest

from reportgen.render.plain_text import visible_text
from tests.analyses import analysed, rendered

POISONS = "Survival ~ Poison + Treatment"


def section(source, model):
    return visible_text(rendered(source, model).section("transformation"))


def test_box_cox_is_mass_and_rounds_to_the_reciprocal():
    found = analysed("poisons", POISONS).transformation.box_cox
    # MASS::boxcox(m, lambda = seq(-2, 1, 1e-4))
    assert (found.best, *found.interval) == pytest.approx((-0.7502, -1.1380, -0.3561), abs=2e-4)
    assert found.rounded == -1


@pytest.mark.parametrize("response", ["log(Survival)", "log10(Survival)", "sqrt(Survival)", "1/Survival"])
def test_a_transformed_response_is_profiled_on_its_original_scale(response):
    stage = analysed("poisons", f"{response} ~ Poison + Treatment").transformation
    assert stage.scale.best == pytest.approx(-0.7502, abs=2e-4)


def test_the_jacobian_makes_every_starting_scale_agree_on_the_gain():
    def gain(response):
        return analysed("poisons", f"{response} ~ Poison + Treatment").judgement.advice[0].trial.aic_fall

    profile = analysed("poisons", POISONS).transformation.scale.profile
    assert gain("Survival") == pytest.approx(profile.drop(1) - profile.drop(-1))
    assert gain("sqrt(Survival)") == pytest.approx(profile.drop(0.5) - profile.drop(-1))


def test_spread_against_level_is_rs_regression():
    spread = analysed("poisons", POISONS).transformation.spread_level
    # confint(lm(log(sd) ~ log(mean))) over the 12 cells
    assert (spread.slope, spread.slope + spread.margin) == pytest.approx((1.9770404641, 2.5636560396))
    assert spread.power == -1


def test_counts_with_zeros_get_the_square_root_beside_a_count_model():
    analysis = analysed("insects", "count ~ spray")
    assert analysis.transformation.box_cox.best == pytest.approx(0.3585, abs=2e-4)  # boxcox(count + 0.5 ~ spray)
    tried = [
        (str(each.trial.after.model.formula), each.trial.after.model.family.name) for each in analysis.judgement.advice
    ]
    assert tried == [("sqrt(count) ~ spray", "gaussian"), ("count ~ spray", "quasipoisson")]
    assert "The response has zeros, which have no log" in section("insects", "count ~ spray")


def test_proportions_get_the_arcsine_beside_a_binomial_model():
    rng = np.random.default_rng(1)
    x = rng.uniform(-4, 4, 120)
    text = section({"x": x, "y": rng.binomial(30, 1 / (1 + np.exp(-x))) / 30}, "y ~ x")
    assert "asin(sqrt(y)) ~ x" in text
    assert "family: quasibinomial" in text


def test_a_negative_response_gets_no_power_and_is_told_what_to_do():
    x, y = np.random.default_rng(2).normal(size=(2, 40))
    text = section({"x": x, "y": y}, "y ~ x")
    assert "left out because y has negative values" in text
    assert "natural floor" in text


def test_a_log_is_offered_for_a_skewed_predictor_only_when_it_fits_as_well():
    rng = np.random.default_rng(3)
    x, errors = np.append(rng.lognormal(0, 0.8, 39), 25), rng.normal(size=40)

    def advice(y):
        return [
            each.text for each in rendered({"x": x, "y": y}, "y ~ x").findings if each.code == "transform.predictor"
        ]

    assert "The log of x would spread the leverage more evenly" in advice(np.log(x) / 4 + errors)[0]
    assert advice(2 * x + errors) == []


def test_a_power_law_gets_both_logs_in_one_step():
    rng = np.random.default_rng(4)
    x = np.append(rng.lognormal(0, 1.5, 49), 300)
    columns = {"x": x, "y": x**0.8 * rng.lognormal(0, 0.3, 50)}
    text = section(columns, "y ~ x")
    # This profile has a second, lower peak near 1.2. Brute force on a fine grid finds the higher.
    profile = analysed(columns, "y ~ x").transformation.scale.profile
    assert profile.best == pytest.approx(max(np.arange(-3, 3, 0.002), key=profile.height), abs=0.002)
    assert "The model fits better with the logs of y and x." in text
    assert "log(y) ~ log(x)" in text
    assert "not advised" not in text


def test_links_are_compared_by_deviance():
    model = {"formula": "cbind(Menarche, Total - Menarche) ~ Age", "family": "binomial", "link": "cloglog"}
    analysis = analysed("menarche", model)
    deviances = {link.link: link.deviance for link in analysis.transformation.links}
    assert deviances == pytest.approx({"cloglog": 118.8207723, "logit": 26.7034516, "probit": 22.8874325})
    assert analysis.judgement.suggestion.after.model.family.link_name != "probit"
    (mentioned,) = (each for each in analysis.judgement.advice if each.motive == "link")
    assert (mentioned.trial.remedy.family.link_name, mentioned.is_step) == ("probit", False)

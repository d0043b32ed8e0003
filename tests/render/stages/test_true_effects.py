"""What the fit section says is true of the model. Expected values are worked out here, without the package."""

from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats

from tests.analyses import analysed, rendered
from tests.render.stages.test_fit_section import glm, words


def blocked_factorial():
    """Three replicates of a 2³ design, in blocks of four that confound the three-factor interaction."""
    cells = np.array(list(product(range(3), (0, 1), (0, 1), (0, 1))))
    replicate, n, p, k = cells.T
    y = 50 + 6 * n - 4 * k + replicate + np.random.default_rng(1).normal(size=24)
    return {"block": [f"b{b}" for b in 2 * replicate + (n + p + k) % 2], "N": n, "P": p, "K": k, "y": y}


FACTORS = {"factors": {"N": [], "P": [], "K": []}}


def finding(source, model, code, **keys):
    return next(f.text for f in rendered(source, model, stages=["fit"], **keys).findings if f.code == code)


@pytest.mark.parametrize("section", ["fit", "_learned"])
def test_main_effects_survive_the_confounding_of_their_interaction(section):
    data = blocked_factorial()
    gain = data["y"][data["N"] == 1].mean() - data["y"][data["N"] == 0].mean()
    text = words(data, "y ~ block + N * P * K", section, data=FACTORS)
    assert f"N: averaged over P and K, at 1 compared with 0, mean y is {gain:.2f} higher" in text
    assert "no estimate of its effect" not in text


def test_the_advice_on_an_aliased_term_fits_the_formula():
    text = finding(blocked_factorial(), "y ~ block + N * P * K", "fit.aliased", data=FACTORS)
    assert "N:P:K is confounded with block." in text
    assert "with its main effects" not in text
    nested = {"school": list("aabb") * 4, "room": list("pqrs") * 4, "y": np.sin(np.arange(16))}
    assert "Take the redundant" not in finding(nested, "y ~ school + room", "fit.aliased")
    assert "Take the redundant" in finding(nested, "y ~ room + school", "fit.aliased")


@pytest.mark.parametrize("response", ["1/sqrt(y)", "1/y", "-1/y", "sqrt(y)", "log(y + 1)", "y^2"])
def test_a_rising_response_is_said_to_rise_whatever_its_transformation(response):
    x = np.linspace(1, 10, 40)
    text = words({"x": x, "y": 20 + 3 * x + np.sin(7 * x)}, f"{response} ~ x", "_learned")
    assert text.startswith("x: median y is ")
    assert " higher at " in text


def test_the_interval_of_a_translated_difference_is_its_profile_interval():
    rng = np.random.default_rng(3)
    z = np.r_[rng.normal(1, 0.2, 8), rng.normal(0.6, 0.2, 8)]
    (effect,) = analysed(
        {"g": list("a" * 8 + "b" * 8), "y": 1 / z}, "1/y ~ g", stages=["fit"]
    ).fit.interpretation.effects
    least = sum(np.square(half - half.mean()).sum() for half in (z[:8], z[8:]))

    def excess(gap):
        def squares(a):
            return np.square(z[:8] - a).sum() + np.square(z[8:] - 1 / (1 / a + gap)).sum()

        rss = optimize.minimize_scalar(squares, bounds=(0.5, 2), method="bounded").fun
        return (rss - least) / (least / 14) - stats.t.ppf(0.975, 14) ** 2

    (contrast,) = effect.contrasts
    gap = 1 / z[8:].mean() - 1 / z[:8].mean()
    limits = optimize.brentq(excess, 0, gap), optimize.brentq(excess, gap, 5)
    assert (contrast.estimate, contrast.conf_low, contrast.conf_high) == pytest.approx((gap, *limits), abs=1e-4)


def test_levels_that_cannot_be_estimated_are_not_said_to_lie_between():
    cells = [(a, b, e) for a, b in product("pq", "rstuv") for e in (-0.1, 0.1) if (a, b) != ("q", "v")]
    y = [(a == "q") * 3 * "rstuv".index(b) + e for a, b, e in cells]
    text = words({"a": [c[0] for c in cells], "b": [c[1] for c in cells], "y": y}, "y ~ a * b", "_learned")
    assert "lie between" not in text


def test_a_response_that_equals_its_offset_is_not_called_constant():
    data = {"x": [1, 5, 2, 4, 3], "o": [1, 2, 3, 4, 5], "y": [2, 3, 4, 5, 6]}
    assert "the same in every case" not in finding(data, "y ~ x + offset(o)", "fit.exact")
    assert "never varies" not in words(data, "y ~ x + offset(o)", "_learned")


def test_outcomes_that_never_vary_are_not_told_apart():
    data = {"x": [1, 2, 3, 4], "s": [0, 0, 0, 0], "f": [3, 4, 5, 6]}
    assert "never varies" in words(data, glm("cbind(s, f) ~ x", "binomial"), "_learned")


def test_a_share_near_its_limit_is_bounded_truly():
    x = np.arange(30.0)
    assert "over 99.9% of" in words({"x": x, "y": x + 0.01 * np.sin(x)}, "y ~ x", "_learned")
    assert "under 0.1% of" in words({"x": x, "y": (x - 14.5) ** 2 + 0.01 * x}, "y ~ x", "_learned")


def crossed():
    rng = np.random.default_rng(1)
    data = {"x": rng.normal(5, 1, 60), "z": rng.normal(3, 1, 60), "w": rng.uniform(50, 200, 60)}
    data |= {"g": list("abc") * 20, "site": np.repeat(list("pqr"), 20)}
    return data | {"y": data["x"] * data["z"] + rng.normal(size=60)}


def test_an_interaction_with_no_test_is_not_claimed():
    text = words(crossed(), "y ~ g + x:z:g", "_learned")
    assert "g: when x is" in text
    assert "This depends" not in text


def test_too_few_groups_are_not_called_a_want_of_scatter():
    text = words(crossed(), {"formula": "y ~ x", "cluster": "site"}, fit={"compare": ["y ~ x + z + g + w"]})
    assert "rest on too little to test 4 coefficients at once" in text
    # clubSandwich::Wald_test(m, constrain_zero(2), "CR2", cluster = site)
    assert "on 1 and 1.5 df" in text


def test_a_survey_is_given_no_information_criterion():
    assert "AIC" in words(crossed(), {"formula": "y ~ x", "weights": "w"})
    assert "AIC" not in words(crossed(), {"formula": "y ~ x", "weights": "w", "weights_are": "sampling"})


def test_levels_that_only_cross_are_not_said_to_differ_overall():
    cells = list(product("pq", "rstuvwxy", (-1.0, 0.0, 1.0)))
    y = [e + (a == "q") * (1.5 if b in "rstu" else -1.5) for a, b, e in cells]
    text = words({"a": [c[0] for c in cells], "b": [c[1] for c in cells], "y": y}, "y ~ a * b", "_learned")
    assert "Taken as a whole it does matter" in text
    assert "differ overall" not in text


def test_a_comparison_under_firths_penalty_has_the_test_of_its_coefficient():
    data = {"g": list("a" * 8 + "b" * 8), "y": [0] * 8 + [1] * 5 + [0] * 3}
    result = analysed(data, glm("y ~ g", "binomial", estimator="firth"), stages=["fit"]).fit
    assert result.interpretation.effects[0].contrasts[0].p_value == pytest.approx(result.coefficients[1].p_value)

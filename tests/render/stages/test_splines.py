"""A spline is read as a curve wherever the report speaks of it."""

import re

import numpy as np
import pytest

from reportgen.render.plain_text import visible_text
from tests.analyses import analysed, rendered

X = np.linspace(0, 10, 101)
NOISE = np.sin(np.arange(101) ** 2) / 5
WAVE = {"x": X, "y": np.sin(X) + NOISE, "z": np.cos(np.arange(101) * 7.0)}


def words(rendering, section):
    return " ".join(visible_text(rendering.section(section)).split())


@pytest.mark.parametrize("section", ["fit", "_learned"])
def test_a_wave_is_told_by_its_turns(section):
    text = words(rendered(WAVE, "y ~ ns(x, 8)", stages=["fit"]), section)
    told = re.search(r"rises until about (\S+), falls until about (\S+), rises until about (\S+), then falls", text)
    assert list(map(float, told.groups())) == pytest.approx([np.pi / 2, 3 * np.pi / 2, 5 * np.pi / 2], abs=0.2)


def test_ripples_in_a_straight_relation_are_not_told_as_turns():
    for seed in range(10):
        data = {"x": X, "y": X / 5 + np.random.default_rng(seed).normal(size=101)}
        assert not analysed(data, "y ~ ns(x, 8)", stages=["fit"]).fit.interpretation.effects[0].turns


def test_a_curve_that_levels_off_is_said_to():
    text = words(rendered({"x": X, "y": 3 - 3 * np.exp(-X) + NOISE}, "y ~ ns(x, 4)", stages=["fit"]), "_learned")
    assert "the fitted curve rises below 5, and is flatter above it" in text


def test_a_refit_compares_changes_along_the_curve():
    # diff(predict(lm(dist ~ ns(speed, 3), cars), data.frame(speed = c(8, 15, 23)))), and with cars[-49, ]
    analysis = analysed("cars", "dist ~ ns(speed, 3)", stages=["influence"], influence={"refit": [[49]]})
    refit = next(refit for refit in analysis.influence.refits if refit.dropped == (49,))
    along = [shift for shift in refit.shifts if shift.along]
    assert [shift.term for shift in along] == ["the change over speed 8 to 15", "the change over speed 15 to 23"]
    assert [shift.before.estimate for shift in along] == pytest.approx([21.66848, 38.67932])
    assert [shift.after.estimate for shift in along] == pytest.approx([22.36294, 33.39131])


@pytest.mark.parametrize("section", ["_learned", "estimates", "assumptions", "influence"])
def test_no_coefficient_of_a_spline_is_named_outside_the_table_of_coefficients(section):
    data = WAVE | {"y": WAVE["y"] + 3 * (X == 10)}
    assert not re.search(r"8\)\d", rendered(data, "y ~ ns(x, 8) + z").section(section))


def test_a_groups_curve_is_not_quoted_where_the_group_has_no_cases():
    data = {"x": X, "y": X + NOISE, "g": np.where((X < 5.5) & (np.arange(101) % 10 > 0), "a", "b")}
    effect = analysed(data, "y ~ ns(x, 3) * g", stages=["fit"]).fit.interpretation.effects[0]
    beyond = [(str(each.move), str(each.at[0])) for each in effect.contrasts if each.is_extrapolation]
    assert beyond == [("9 against 5", "g = a")]

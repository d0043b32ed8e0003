import pytest

from reportgen.errors import InputError
from reportgen.stats.selection import stepwise
from tests.selections import HALD, MTCARS, binary, correlated, selected


def paths(selection):
    return [
        " ".join(f"{'+' if step.added else '-'} {step.term}" for step in search.steps)
        for search in selection.stepping.searches
    ]


# step(...)$anova, forward from the empty model and backward from the full one. "both" went as forward did.
@pytest.mark.parametrize(
    ("model", "criterion", "forward", "backward", "ends"),
    [
        (MTCARS, "aic", "+ wt + cyl + hp", "- cyl - vs - carb - gear - drat - disp - hp", (62.66456239, 61.30730474)),
        (MTCARS, "bic", "+ wt + cyl", "- cyl - vs - carb - gear - drat - disp - hp", (67.59520665, 67.17024836)),
        (
            {"formula": "mpg ~ wt * factor(cyl) + hp * am + qsec", "weights": "carb"},
            "aic",
            "+ factor(cyl) + wt + hp + wt:factor(cyl)",
            "- hp:am - am - hp",
            (78.71705464, 77.73770759),
        ),
        ("mpg ~ wt + hp + I(wt + hp) + qsec", "aic", "+ wt + hp", "- I(wt + hp) - qsec", (63.8402727, 63.8402727)),
        (
            {"formula": MTCARS, "family": "gamma"},
            "aic",
            "+ wt + hp",
            "- vs - drat - am - disp - carb - cyl",
            (142.2003876, 141.904012),
        ),
        (
            {"formula": "carb ~ mpg + cyl + disp + hp + drat + wt + qsec + gear", "family": "poisson"},
            "aic",
            "+ hp",
            "- hp - mpg - drat - cyl - gear",
            (105.6448587, 102.9203104),
        ),
    ],
)
def test_the_searches_go_as_r_step_does(model, criterion, forward, backward, ends):
    selection = selected("mtcars", model, criterion=criterion, folds=2)
    assert paths(selection) == [forward, backward, forward]
    assert [search.steps[-1].value for search in selection.stepping.searches[:2]] == pytest.approx(ends)


HALD_PATHS = [
    "+ di.silicate + aluminate + tri.silicate",
    "- ferite - di.silicate",
    "+ di.silicate + aluminate + tri.silicate - di.silicate",
]


def test_stepwise_takes_back_a_term():
    # step(scale = sigma(full)^2)
    assert paths(selected("hald", HALD, criterion="cp")) == HALD_PATHS


def test_f_to_enter_and_remove():
    # add1 and drop1 with test = "F"
    selection = selected("hald", HALD, f_to_enter=4, f_to_remove=3.9)
    assert paths(selection) == HALD_PATHS
    statistics = [step.statistic for step in selection.stepping.searches[2].steps]
    assert statistics == pytest.approx([22.7985202, 108.2239093, 5.025864649, 1.863262422])
    assert paths(selected("hald", HALD, f_to_enter=5.1, f_to_remove=1.8))[:2] == [
        "+ di.silicate + aluminate",
        "- ferite",
    ]


def test_limits_that_could_cycle_are_refused():
    with pytest.raises(InputError, match=r"f_to_remove \(5\) is above selection.f_to_enter \(4\)"):
        selected("hald", HALD, f_to_enter=4, f_to_remove=5)


def test_screening_the_steps_of_a_large_glm_keeps_its_path(monkeypatch):
    arguments = binary(correlated(8, [0.5, 0, 0.2], n=1500)), {"formula": "y ~ .", "family": "binomial"}
    whole = selected(*arguments, folds=2)
    monkeypatch.setattr(stepwise, "MOST_UNSCREENED_WORK", 0)
    screened = selected(*arguments, folds=2)
    assert (whole.stepping.is_screened, screened.stepping.is_screened) == (False, True)
    assert paths(screened) == paths(whole)

import numpy as np
import pytest

from reportgen.errors import InputError
from reportgen.omitted import Omitted
from tests.selections import FUEL, HALD, correlated, selected


def row_with(selection, *terms):
    return next(row for row in selection.subsets.rows if row.terms == terms)


def test_the_criteria_equal_r():
    # s <- lm(heat ~ aluminate + tri.silicate): summary(s), extractAIC(s), sum((resid(s) / (1 - hatvalues(s)))^2)
    selection = selected("hald", HALD)
    row = row_with(selection, "aluminate", "tri.silicate")
    assert (len(selection.subsets.rows), row.p, row.deviance) == (16, 3, pytest.approx(57.90448318))
    assert row.scores == pytest.approx(
        {
            "r_squared": 0.9786783745,
            "adj_r_squared": 0.9744140494,
            "s_squared": 5.790448318,
            "tukey": 0.5790448318,
            "cp": 2.678241598,
            "aic": 25.4199909,
            "bic": 27.11483897,
            "press": 93.88254643,
        }
    )


def test_the_criteria_of_glms_equal_r():
    # extractAIC(glm(mpg ~ wt + hp, Gamma)), with k = 2 and k = log(32)
    gamma = selected("mtcars", {"formula": "mpg ~ wt + hp + qsec", "family": "gamma"})
    assert row_with(gamma, "wt", "hp").scores == pytest.approx({"aic": 142.2003876, "bic": 146.5975953})
    # extractAIC(glm(incidents ~ type + offset(log(service)), poisson))
    ships = selected("ships", {"formula": "incidents ~ type + year + offset(log(service))", "family": "poisson"})
    assert row_with(ships, "type").scores["aic"] == pytest.approx(198.7557707)
    assert str(row_with(ships).formula) == "incidents ~ offset(log(service))"


def test_a_quasi_family_scales_the_deviance_by_the_full_models_dispersion():
    # deviance(glm(breaks ~ wool + tension, poisson)) / summary(full)$dispersion + 4 * log(54)
    selection = selected("warpbreaks", {"formula": "breaks ~ wool * tension", "family": "quasipoisson"})
    assert (selection.criterion, selection.recommended.terms) == ("qbic", ("wool", "tension"))
    assert selection.recommended.scores["qbic"] == pytest.approx(71.85352443)


@pytest.mark.parametrize(
    ("criterion", "best"),
    [
        ("r_squared", max),
        ("adj_r_squared", max),
        *((name, min) for name in ("s_squared", "tukey", "cp", "aic", "bic", "press")),
    ],
)
def test_any_criterion_can_choose(criterion, best):
    selection = selected("hald", HALD, criterion=criterion)
    assert selection.recommended is best(selection.subsets.rows, key=lambda row: row.scores[criterion])


# summary(leaps::regsubsets(y ~ ., d, nvmax = 24)): the choices by bic, cp and adjr2, and rss[c(1, 5, 12)]
@pytest.mark.parametrize(
    ("slopes", "bic", "cp", "adjusted", "rss"),
    [
        (
            [1, 0, 0, 0, 0, 0],
            [1, 7, 13, 19],
            [1, 3, 4, 7, 13, 15, 19, 21, 24],
            [1, 3, 4, 7, 13, 14, 15, 19, 21, 23, 24],
            [786.8005022, 229.584708, 213.4310913],
        ),
        (
            [0.15],
            [3, 6, 10, 13, 14, 17, 19, 23],
            [2, 3, 6, 8, 10, 13, 14, 17, 19, 20, 23, 24],
            [2, 3, 5, 6, 8, 10, 11, 13, 14, 17, 19, 20, 23, 24],
            [569.3361135, 274.3009744, 219.0076152],
        ),
        # regsubsets leaves out the model with no terms; its best, x7, has a BIC 0.55 higher.
        ([0], [], [4, 7, 14, 15, 21, 23], [1, 3, 4, 7, 14, 15, 21, 23, 24], [236.3590818, 222.5984611, 212.7050646]),
    ],
)
def test_the_best_of_many_predictors_equal_leaps(slopes, bic, cp, adjusted, rss):
    subsets = selected(correlated(24, slopes), "y ~ .", folds=2).subsets
    chosen = {choice.criterion: [int(term[1:]) for term in choice.row.terms] for choice in subsets.choices}
    assert (subsets.method, subsets.sizes_are_proven) == ("branch_and_bound", True)
    assert (chosen["bic"], chosen["cp"], chosen["adj_r_squared"]) == (bic, cp, adjusted)
    assert [min(row.deviance for row in subsets.rows if row.p == p) for p in (2, 6, 13)] == pytest.approx(rss)


def test_a_power_keeps_its_lower_powers():
    rng = np.random.default_rng(1)
    x = rng.standard_normal(60)
    selection = selected({"x": x, "y": x**2 + rng.normal(0, 0.3, 60)}, "y ~ x + I(x^2) + I(x^3)")
    assert [len(row.terms) for row in selection.subsets.rows] == [0, 1, 2, 3]
    assert selection.recommended.terms == ("x", "I(x^2)")


def test_keep_pins_a_term_and_those_under_it():
    selection = selected("mtcars", "mpg ~ drat * vs + wt + hp", keep=["vs : drat"])
    assert selection.kept == ("drat", "vs", "drat:vs")
    assert all("drat:vs" in model.terms for model in (*selection.subsets.rows, *selection.stepping.searches))


def test_keep_must_name_a_term():
    with pytest.raises(InputError, match=r"selection.keep names ROADS, .* Did you mean ROAD\?"):
        selected("fuel", FUEL, keep=["ROADS"])


def test_every_candidate_uses_the_cases_of_the_full_model():
    columns = correlated(2, [1, 0], n=30)
    columns["x2"][:10] = np.nan
    assert row_with(selected(columns, "y ~ .")).deviance == pytest.approx(20 * columns["y"][10:].var())


def test_of_two_copies_the_first_is_chosen():
    columns = correlated(1, [1], n=40)
    selection = selected(columns | {"copy": 3 * columns["x1"]}, "y ~ x1 + copy")
    assert selection.recommended.terms == ("x1",)
    assert [row.terms for row in selection.subsets.near_ties] == [("copy",)]


def test_press_is_undefined_where_a_case_has_leverage_one():
    columns = correlated(1, [1], n=20) | {"only": np.arange(20) == 3}
    selection = selected(columns, "y ~ x1 + only", criterion="press")
    assert (selection.full.scores["press"], selection.recommended.terms) == (None, ("x1",))
    assert selected(columns, "y ~ x1 + only", criterion="press", keep=["only"]).criterion == "aic"


@pytest.mark.parametrize(
    ("y", "model", "reason"),
    [
        ([3, 5, 7, 9, 11, 13], "y ~ x", "fits exactly"),
        ([3, 1, 4, 1, 5, 9], "y ~ 1", "no terms"),
        ([0, 0, 0, 1, 1, 1], {"formula": "y ~ x", "family": "binomial"}, "separate the outcomes completely"),
    ],
)
def test_the_stage_is_left_out_when_there_is_nothing_to_weigh(y, model, reason):
    selection = selected({"x": [1, 2, 3, 4, 5, 6], "y": y}, model)
    assert isinstance(selection, Omitted)
    assert reason in selection.reason

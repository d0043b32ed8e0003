"""The stage's numbers against R 4.2. GLMs were fitted there with glm.control(1e-14)."""

import numpy as np
import pytest
from pytest import approx

from reportgen.render.exports.cases import case_columns
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.outliers import check_outliers
from reportgen.stages.influence.conclusions import Change, conclusion_change
from reportgen.stages.influence.masking import group_search
from reportgen.stages.influence.refitter import Refitter
from tests.analyses import analysed, fitted, rendered
from tests.bare_kind import use_bare_kind

FUEL = "FUEL ~ TAX + DLIC + INC + ROAD"
VASO = {"formula": "Response ~ Rate + Volume", "family": "binomial"}
WARP = {"formula": "breaks ~ wool * tension", "family": "poisson"}
COLUMNS = ("residual", "standardized", "studentized", "leverage", "cooks_d", "dffits")

# resid, rstandard, rstudent, hatvalues, cooks.distance, dffits and the second column of dfbetas, for one case.
R_CASES = [
    ("fuel", FUEL, 40, [234.947152, 3.73446213, 4.49005116, 0.09972312, 0.30896258, 1.49438043, -0.31799092]),
    (
        "fuel",
        {"formula": "FUEL ~ TAX + DLIC", "weights": "INC"},
        40,
        [241.075571, 3.35199641, 3.82650395, 0.09066733, 0.37343400, 1.20827608, -0.09257306],
    ),
    ("vaso", VASO, 4, [2.32935182, 2.40937844, 2.53169984, 0.06532605, 0.35079048, 0.76973907, -0.59545455]),
    ("warpbreaks", WARP, 5, [3.51529316, 3.72853145, 3.76478595, 0.11111111, 0.34056136, 0.69641256, 0]),
    (
        "warpbreaks",
        WARP | {"family": "quasipoisson"},
        5,
        [3.51529316, 1.92185160, 1.98890513, 0.11111111, 0.09048143, 0.69641256, 0],
    ),
    (
        "poisons",
        {"formula": "Survival ~ Poison + Treatment", "family": "gamma", "link": "log"},
        20,
        [0.58035497, 2.50632204, 2.87281440, 0.125, 0.21612994, 1.05682184, 0.52841092],
    ),
    (
        "menarche",
        {"formula": "cbind(Menarche, Total - Menarche) ~ Age", "family": "binomial", "link": "probit"},
        8,
        [0.38801758, 0.41236347, 0.41295889, 0.11459404, 0.01128149, 0.14598967, -0.10442231],
    ),
]


def influence(source, model, **keys):
    return analysed(source, model, stages=["influence"], **keys).influence


@pytest.mark.parametrize(("source", "model", "case", "expected"), R_CASES)
def test_case_columns_equal_r_even_without_the_stage(source, model, case, expected):
    analysis = analysed(source, model, stages=["fit"])
    columns, names = case_columns(analysis), (*COLUMNS, f"dfbetas:{analysis.model.design.names[1]}")
    assert [columns[name][case - 1] for name in names] == approx(expected, rel=1e-5, abs=1e-9)


def test_glm_residuals_equal_r():
    # resid(m, "pearson"), "working", "response" and "partial"; rstandard(m, type = "pearson")^2
    columns = case_columns(analysed("vaso", VASO, stages=["influence"]))
    names = ("pearson", "working", "response", "partial:Rate", "partial:Volume", "pearson_change")
    expected = [3.751469828, 15.073525872, 0.933658521, 14.5746086, 12.704418691, 15.05715004]
    assert [columns[name][3] for name in names] == approx(expected, rel=1e-5)


def test_outlier_test_and_refit_equal_r():
    # car::outlierTest(m); summary and confint of update(m, data = fuel[-c(37, 40), ])
    results = rendered("fuel", FUEL, stages=["influence"], influence={"refit": [[40, 37]]}).results()["influence"]
    assert results["outlier_test"] == approx({"case": 40, "studentized": 4.49005116, "bonferroni_p": 0.0026258022})
    assert [refit["dropped"] for refit in results["refits"]] == [[37, 40], [40]]
    refit = results["refits"][0]
    assert (refit["sigma"], refit["r_squared"]) == approx((55.8032641086, 0.7008700684))
    tax = [refit["coefficients"][1][name] for name in ("estimate", "std_error", "p_value", "conf_low", "conf_high")]
    assert tax == approx([-31.663333374, 11.155403178, 0.007021102569, -54.192127133, -9.134539615])
    analysis = analysed("fuel", FUEL, stages=["influence"])
    assert check_outliers(CheckedFit.of(analysis.model), analysis.spec).p_value == approx(0.0026258022)


def test_deleted_residual_and_percentile_equal_r():
    # rstandard(m, type = "pred")[40]; pf(cooks.distance(m)[40], 5, 43)
    numbers = influence("fuel", FUEL).verdicts.of_row(39).numbers
    assert (numbers.deleted, numbers.cooks_percentile) == approx((260.9721048, 0.09512341517))


def test_refits_learn_poly_afresh_and_keep_robust_errors():
    # coef(lm(dist ~ poly(speed, 2), cars[-49, ])); sqrt(diag(sandwich::vcovHC(update(m, data = fuel[-40, ]), "HC3")))
    refit = Refitter(fitted("cars", "dist ~ poly(speed, 2)"), 0.05).without((49,))
    assert [shift.after.estimate for shift in refit.shifts] == approx([41.40816327, 130.94953893, 12.86910835])
    refit = Refitter(fitted("fuel", {"formula": FUEL, "errors": "HC3"}), 0.05).without((40,))
    assert [shift.after.std_error for shift in refit.shifts[:3]] == approx([188.94863476, 13.577832779, 2.336318673])


def test_a_lost_baseline_level_changes_only_the_test_of_the_whole_factor():
    columns = {"g": list("aabbbbcccc"), "y": [0, 1, 10, 11, 9, 10, 10, 11, 9, 10.5]}
    refit = Refitter(fitted(columns, "y ~ g"), 0.05).without((1, 2))
    assert refit.shifts[2].before.p_value < 0.001 < 0.5 < refit.shifts[2].after.p_value
    assert not any(shift.change for shift in refit.shifts)
    assert (refit.changed_terms, refit.lost, refit.shifts[2].relative_change) == (("g as a whole",), ("gb",), None)


def test_a_refit_that_cannot_be_made_says_so():
    result = influence({"x": [1, 2, 3, 4], "y": [1, 3, 2, 5]}, "y ~ x", influence={"refit": [[1, 2, 3]]})
    assert "too few" in result.refits[0].failure


def test_vaso_pair_is_judged_by_a_real_refit():
    # With b the change in coef() without cases 4 and 18: b %*% solve(vcov(m)) %*% b / 3; drop1(refit, test = "LRT")
    result = influence("vaso", VASO)
    assert [(pair.cases, pair.cooks_d) for pair in result.pairs] == [((4, 18), approx(34.124434, rel=1e-5))]
    changes = result.deletions.without((4, 18)).changes
    assert [shift.after.estimate for shift in changes] == approx([10.74433254, 17.49469764], rel=1e-5)
    assert [shift.likelihood_p for shift in changes] == approx([1.694867848e-08, 2.207556701e-09], rel=1e-4, abs=0)


def test_covariate_patterns_equal_the_grouped_fit():
    # rstudent(m)^2 and rstandard(m, type = "pearson")^2, with mtcars aggregated by cyl
    patterns = influence("mtcars", {"formula": "am ~ cyl", "family": "binomial"}).patterns.patterns
    order = np.argsort(-patterns.fitted)
    assert patterns.deviance_change[order] == approx([0.01643862604, 0.01639596474, 0.01647571262], rel=1e-5)
    assert patterns.pearson_change == approx([0.01644982209] * 3, rel=1e-5)


def test_hbk_group_is_the_bad_leverage_points_alone():
    # Hawkins, Bradu and Kass (1984) built cases 1–10 as bad leverage points, and 11–14 as good ones.
    result = influence("hbk", "Y ~ X1 + X2 + X3")
    assert result.masked_group.cases == tuple(range(1, 11))
    assert (result.outliers, result.influential, result.pairs) == ((), (), ())
    assert influence("fuel", FUEL).masked_group is None


@pytest.mark.parametrize(
    ("thresholds", "flag", "expected"),
    [
        # R: which(abs(rstudent(m)) > 2), which(cooks.distance(m) > 4/48), and so on.
        ("default", "high_leverage", [6, 7, 12, 37, 45]),
        ("default", "influential", []),
        ("strict", "outlier", [40]),
        ("strict", "influential", [19, 40, 45]),
        ("lenient", "high_leverage", [37]),
        ({"leverage_cutoff": 0.25}, "high_leverage", [7, 37, 45]),
        ({"outlier_rule": "standardized", "outlier_cutoff": 4}, "outlier", []),
        ({"outlier_rule": "studentized", "outlier_cutoff": 4}, "outlier", [40]),
        ({"influence_cutoff": 0.3}, "influential", [40]),
        ({"influence_measure": "dffits"}, "influential", [40]),
        ({"influence_measure": "dffits", "influence_cutoff": "size-adjusted"}, "influential", [19, 40, 45]),
        ({"influence_measure": "dfbetas"}, "influential", [40]),
    ],
)
def test_threshold_rules(thresholds, flag, expected):
    columns = case_columns(analysed("fuel", FUEL, stages=["influence"], thresholds=thresholds))
    assert columns["case"][columns[flag]].tolist() == expected


def test_f_median_cutoff_equals_r():
    # qf(0.5, 5, 43)
    assert influence("fuel", FUEL, thresholds="f-median").screening.cutoffs.influence == approx(0.884111922)


@pytest.mark.parametrize(
    ("before", "after", "change"),
    [
        ((1, 0.01), (1, 0.06), Change.LOSES),
        ((1, 0.2), (1, 0.04), Change.GAINS),
        ((1, 0.03), (1, 0.09), None),
        ((1, 0.001), (2, 0.04), None),
        ((1, 0.5), (-1, 0.5), None),
        ((1, 0.5), (-1, 0.04), Change.REVERSES),
        ((-1, 0.001), (1, 0.001), Change.REVERSES),
    ],
)
def test_when_a_conclusion_changes(before, after, change):
    assert conclusion_change(before, after, 0.05) is change


def test_a_scaled_response_is_scaled_afresh_in_a_refit():
    influence = analysed("fuel", "scale(FUEL) ~ TAX", stages=["influence"], influence={"refit": [[40]]}).influence
    # coef(lm(scale(FUEL) ~ TAX, fuel[-40, ]))
    assert influence.refits[0].shifts[1].after.estimate == pytest.approx(-0.4883620439)


def test_a_kind_with_no_deletion_formulas_can_still_be_refitted(monkeypatch):
    use_bare_kind(monkeypatch)
    model = fitted("vaso", VASO)
    # coef(glm(Response ~ Rate + Volume, binomial, vaso[-c(4, 18), ]))
    shifts = Refitter(model, 0.05).without((4, 18)).shifts[1:]
    assert [shift.after.estimate for shift in shifts] == approx([10.74433254, 17.49469764], rel=1e-5)
    assert group_search(model).reason == "it is made for linear models only"

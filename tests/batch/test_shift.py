"""The test that new rows follow the earlier model.

The expected p-values are R's. `a` is the model, `b` is `update(a, . ~ (.) * new)`, and `new` marks the new rows.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.shift import SETTINGS, false_alarm_rate, power, shifts
from reportgen.batch.shift import ErrorBudget, shift_in_new_rows
from reportgen.kinds.kind import ModelKind
from reportgen.kinds.linear.kind import LinearKind
from reportgen.stats.structural_break import StructuralBreak
from tests.analyses import fitted

ALONE = ErrorBudget(0.05, 1)
FUEL = "fuel", "FUEL ~ TAX + DLIC", range(33, 49)
VASO = "vaso", "Response ~ log(Volume) + log(Rate)", range(27, 40)
WARPS = "warpbreaks", "breaks ~ tension", range(28, 55)
MENARCHE = "menarche", "cbind(Menarche, Total - Menarche) ~ Age", range(3, 26, 3)


def shift_of(source, formula, new_cases, budget=ALONE, **options):
    model = fitted(source, {"formula": formula, **options})
    return shift_in_new_rows(model, np.isin(model.frame.cases, new_cases), budget)


@pytest.mark.parametrize(
    ("problem", "options", "p_value"),
    [
        # anova(a, b)
        (FUEL, {}, 0.6038426917),
        (FUEL, {"weights": "INC"}, 0.6027079155),
        (("fuel", "FUEL ~ TAX + DLIC", [47, 48]), {}, 0.2955580626),
        (("poisons", "1/Survival ~ Poison + Treatment", range(37, 49)), {}, 0.1186797843),
        # The larger of anova(a, b, test = "Rao") and anova(a, b, test = "Chisq")
        (VASO, {"family": "binomial"}, max(0.23509271, 0.01878108)),
        (MENARCHE, {"family": "binomial", "link": "probit"}, max(0.4606686219, 0.46004084)),
        # The larger of anova(a, b, test = "F") and the F test on a's working residuals and weights
        (FUEL, {"family": "gamma", "link": "log"}, max(0.5756735967, 0.5688013738)),
        (WARPS, {"family": "quasipoisson"}, max(0.01412726191, 0.0183983573)),
        (WARPS, {"family": "poisson"}, max(0.01412726191, 0.0183983573)),  # These counts are overdispersed.
        # clubSandwich::Wald_test(test = "HTZ") with CR2 and a cluster for each row; in a GLM, on the working residuals
        (FUEL, {"errors": "HC3"}, 0.6480136786),
        (WARPS, {"family": "poisson", "errors": "HC0"}, 0.05210101268),
        (MENARCHE, {"family": "binomial", "link": "probit", "errors": "HC3"}, 0.6500660841),
    ],
)
def test_the_p_value_is_rs(problem, options, p_value):
    shift = shift_of(*problem, **options)
    assert (shift.n, shift.p_value) == (len(problem[2]), pytest.approx(p_value, rel=1e-5))


def test_each_coefficient_and_the_level_are_tested_as_in_r():
    fit = fitted(*FUEL[:2]).fit
    test = StructuralBreak.of(fit, np.arange(48) >= 32)
    assert [test.coefficient_p_value(k) for k in (1, 2)] == pytest.approx([0.6354711236, 0.9460457201])  # summary(b)
    assert test.level_p_value() == pytest.approx(0.2104663394)  # anova(a, update(a, . ~ . + new), b)
    robust = replace(test, robust=True)
    assert [robust.coefficient_p_value(k) for k in (1, 2)] == pytest.approx([0.5308043485, 0.9585257353])  # coef_test


def test_the_level_is_shared_among_the_reports():
    assert shift_of(*WARPS, ErrorBudget(0.05, 2), family="quasipoisson").found
    shift = shift_of(*WARPS, ErrorBudget(0.05, 3), family="quasipoisson")
    assert (shift.found, shift.adjusted_p_value) == (False, pytest.approx(3 * 0.0183983573, rel=1e-5))


def line(step=0, slope=0):
    """Sixty rows about y = 2x, of which the last twenty are new."""
    random = np.random.default_rng(4)
    x, is_new = random.uniform(10, 20, 60), np.arange(60) >= 40
    y = 2 * x + random.normal(size=60) + is_new * (step + slope * (x - x[40:].mean()))
    return {"x": x, "y": y, "month": np.where(is_new, "March", "February")}


def test_a_slope_that_moved_is_named_with_each_parts_estimate():
    columns = line(slope=1)
    shift = shift_of(columns, "y ~ x", range(41, 61))
    (moved,) = shift.terms
    slopes = [np.polyfit(columns["x"][rows], columns["y"][rows], 1)[0] for rows in (slice(40), slice(40, 60))]
    assert (moved.term, [moved.earlier, moved.new], shift.level) == ("x", pytest.approx(slopes), None)


def test_a_step_is_told_as_a_change_of_level():
    columns = line(step=3)
    shift = shift_of(columns, "y ~ x", range(41, 61))
    expected = np.polyval(np.polyfit(columns["x"][:40], columns["y"][:40], 1), columns["x"][40:]).mean()
    assert shift.terms == ()
    assert (shift.level.observed, shift.level.predicted) == pytest.approx((columns["y"][40:].mean(), expected))


def test_a_step_that_the_model_has_a_term_for_is_no_shift():
    assert not shift_of(line(step=30), "y ~ x + month", range(41, 61)).found
    shift = shift_of(line(step=30, slope=1), "y ~ x + month", range(41, 61))
    assert ([moved.term for moved in shift.terms], shift.level) == (["x"], None)


@pytest.mark.parametrize(
    ("columns", "formula", "new_cases", "options"),
    [
        (line(), "y ~ x", [], {}),
        (line(), "y ~ x", range(1, 61), {}),
        (line(), "y ~ month", range(41, 61), {}),
        (line(), "I(2 * x) ~ I(x + 1)", range(41, 61), {}),
        (line(), "y ~ x", [59, 60], {"errors": "HC3"}),
    ],
    ids=["none new", "all new", "a term of their own", "an exact fit", "too few for robust errors"],
)
def test_there_may_be_no_test_to_make(columns, formula, new_cases, options):
    assert shift_of(columns, formula, new_cases, **options) is None


def test_one_rare_event_is_not_a_shift():
    """The score test alone gives this event, of probability 1/50, a p-value of 0.000001."""
    columns = {"y": [1, 1] + [0] * 98 + [1]}
    assert not shift_of(columns, "y ~ 1", [101], ErrorBudget(0.05, 20), family="binomial").found


@pytest.mark.parametrize("name", SETTINGS)
def test_false_alarms_are_held_over_the_groups(name):
    """Without the adjustment, about 23 of these 100 batches would have one."""
    alarms = 100 * false_alarm_rate(SETTINGS[name], batches=100, groups=5, earlier=60, new=30)
    assert alarms <= stats.binom.ppf(0.99, 100, 0.05)


@pytest.mark.parametrize("name", ["linear", "autocorrelated, HAC", "poisson"])
def test_a_slope_that_goes_from_20_to_45_is_found_beside_a_year_of_earlier_rows(name):
    assert power(SETTINGS[name], count=40, groups=20, earlier=360, new=30) >= 0.9


def test_a_linear_models_p_values_are_uniform_even_for_one_new_row():
    p_values = [shift.p_value for shift in shifts(SETTINGS["linear"], 300, groups=1, earlier=20, new=1)]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_a_kind_with_no_score_test_compares_the_two_parts_own_fits(monkeypatch):
    monkeypatch.setattr(LinearKind, "structural_break", ModelKind.structural_break)
    # The least of 3 * 2 * pt(-abs(b1 - b2) / sqrt(se1^2 + se2^2), 17), from lm on each part
    assert shift_of("fuel", "FUEL ~ TAX + DLIC", range(21, 49)).p_value == pytest.approx(0.6347858524)
    assert shift_of("fuel", "FUEL ~ TAX + DLIC", [47, 48]) is None

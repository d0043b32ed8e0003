import numpy as np
import pytest

from reportgen.stages.checks.lack_of_fit import LACK_OF_FIT
from reportgen.stages.checks.zeros import ZEROS
from tests.analyses import analysed

FUEL = "FUEL ~ TAX + DLIC + INC + ROAD"
STAGE = ["assumptions"]


def made(source, model, **keys):
    tests = analysed(source, model, stages=STAGE, **keys).assumptions.tests
    return {":".join((test.name, *test.terms)): (test.statistic, test.p_value) for test in tests}


@pytest.mark.parametrize(
    ("name", "statistic", "p_value"),
    [
        ("curvature:TAX", 0.78424323717**2, 0.43729832507),  # car::residualPlots(m)
        ("curvature:DLIC", 2.28382725673**2, 0.02750340456),
        ("curvature_two_powers:DLIC", 3.51446, 0.039018),  # anova(m, update(m, ~ . + I(DLIC^2) + I(DLIC^3)))
        ("interaction:TAX:DLIC", 7.44237, 0.0092608),  # anova(m, update(m, ~ . + TAX:DLIC))
        ("tukey_nonadditivity", 5.01943, 0.030412),  # anova(m, update(m, ~ . + I(fitted(m)^2)))
        ("shapiro_wilk", 0.94019946725, 0.01651805519),  # shapiro.test(rstandard(m))
        ("breusch_pagan", 6.5698893512, 0.1604397117),  # lmtest::bptest(m)
    ],
)
def test_the_fuel_tests_are_rs(name, statistic, p_value):
    assert made("fuel", FUEL)[name] == pytest.approx((statistic, p_value), rel=2e-5)


def test_durbin_watson_in_file_order_has_rs_statistic_and_no_p_value():
    assert made("fuel", FUEL)["durbin_watson"] == (pytest.approx(2.1707697078), None)  # lmtest::dwtest(m)


def test_durbin_watson_uses_the_order_and_is_near_the_exact_p_value():
    frame = analysed("fuel", FUEL, stages=["fit"]).model.frame
    shuffle = np.random.default_rng(1).permutation(48)
    columns = {name: column.values[shuffle] for name, column in frame.columns.items()} | {"t": shuffle}
    statistic, p_value = made(columns, FUEL, data={"order": "t"})["durbin_watson"]
    # lmtest::dwtest(m, alternative = "two.sided")
    assert statistic == pytest.approx(2.1707697078)
    assert p_value == pytest.approx(0.7110301525, abs=0.005)


def test_replicates_split_the_residual():
    check = analysed("cement_strength", "strength ~ time", stages=STAGE).assumptions.checks[LACK_OF_FIT]
    # anova(lm(strength ~ time), lm(strength ~ factor(time)))
    assert (check.evidence.lack_of_fit, check.evidence.pure_error) == pytest.approx((544.18846, 81.652))
    assert (check.lead.df, check.lead.p_value) == ((3, 16), pytest.approx(2.6351e-07, rel=1e-4))


def test_a_glms_tests_are_rs():
    menarche = made("menarche", {"formula": "cbind(Menarche, Total - Menarche) ~ Age", "family": "binomial"})
    # anova(m, update(m, ~ . + I(Age^2)), test = "Rao"); with one predictor the link test is the same.
    for name in ("curvature:Age", "link"):
        assert menarche[name] == pytest.approx((3.7264091, 0.053558), rel=2e-5)
    warpbreaks = made("warpbreaks", {"formula": "breaks ~ wool * tension", "family": "poisson"})
    assert warpbreaks["overdispersion"][0] == pytest.approx(180.6663038)  # sum(resid(m, "pearson")^2)


def test_expected_zeros_are_rs():
    formula = "incidents ~ type + factor(year) + factor(period) + offset(log(service))"
    checks = analysed("ships", {"formula": formula, "family": "poisson"}, stages=STAGE).assumptions.checks
    zeros = checks[ZEROS].evidence
    assert (zeros.observed, zeros.expected) == (8, pytest.approx(7.521335574))  # sum(dpois(0, fitted(m)))


def test_yes_or_no_data_get_no_test_of_normality_or_dispersion():
    names = made("vaso", {"formula": "Response ~ Rate + Volume", "family": "binomial"})
    assert "link" in names
    assert not {"shapiro_wilk", "breusch_pagan", "overdispersion"} & set(names)


def test_a_polynomial_is_tested_by_its_next_power_however_it_is_written():
    spellings = ("speed + I(speed^2)", "poly(speed, 2)", "poly(speed, 2, raw = TRUE)")
    found = [
        [value for name, value in made("cars", f"dist ~ {right}").items() if name == "curvature:speed"]
        for right in spellings
    ]
    # summary(lm(dist ~ poly(speed, 3), cars)): t = 0.907, p = 0.36892 for the cube.
    assert all(tests == [pytest.approx((0.907**2, 0.36892), rel=2e-3)] for tests in found)


def test_past_5000_cases_normality_is_tested_over_all_of_them():
    x, y = np.random.default_rng(2).normal(size=(2, 6000))
    assert {"jarque_bera", "shapiro_wilk"} & set(made({"x": x, "y": y}, "y ~ x")) == {"jarque_bera"}


def test_a_left_out_column_is_named_but_not_the_response_in_disguise():
    x, z, noise, errors = np.random.default_rng(3).normal(size=(4, 60))
    y = x + z + errors / 2
    assumptions = analysed(
        {"x": x, "z": z, "noise": noise, "y": y, "exp_y": np.exp(y)}, "y ~ x", stages=STAGE
    ).assumptions
    assert str(assumptions.left_out.formula) == "y ~ x + z"
    assert analysed({"x": x, "noise": noise, "y": y}, "y ~ x", stages=STAGE).assumptions.left_out is None

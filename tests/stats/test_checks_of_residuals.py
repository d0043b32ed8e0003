import numpy as np
import pytest
from scipy import stats
from statsmodels.api import OLS
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.sandwich_covariance import cov_hac

from reportgen.stats.added_columns import added_variable
from reportgen.stats.multiplicity import holm, simes
from reportgen.stats.normality import jarque_bera, shapiro_wilk
from reportgen.stats.quantile_residuals import quantile_residuals
from reportgen.stats.residual_views import envelope
from reportgen.stats.robust import robust_covariance
from reportgen.stats.serial import newey_west_covariance, newey_west_lag
from reportgen.stats.smoother import smooth
from reportgen.stats.unequal_variance import spread_by_group
from tests.analyses import fitted

FUEL = "FUEL ~ TAX + DLIC + INC + ROAD"


# shapiro.test(fuel$FUEL[1:n])
@pytest.mark.parametrize(
    ("n", "w", "p_value"),
    [
        (3, 0.9978134111, 0.9106605351),
        (4, 0.8313534155, 0.1713586692),
        (5, 0.8183690048, 0.1134250467),
        (6, 0.8785683251, 0.2625467758),
        (11, 0.9701620160, 0.8881587866),
        (12, 0.9710889728, 0.9218707992),
        (48, 0.933531076987, 0.009222479376),
    ],
)
def test_shapiro_wilk_is_rs_in_each_range_of_sizes(n, w, p_value):
    assert shapiro_wilk(fitted("fuel", FUEL).fit.problem.y[:n]) == pytest.approx((w, p_value), rel=1e-7)


def test_jarque_bera_bartlett_and_holm_agree_with_the_libraries():
    rng = np.random.default_rng(3)
    sample, groups = rng.standard_t(6, 90), np.arange(90) % 3
    assert jarque_bera(sample) == pytest.approx(tuple(stats.jarque_bera(sample)))
    light = rng.uniform(-1, 1, 90) * (1 + groups)  # Light tails earn no allowance, which leaves Bartlett's test.
    squares = (light - (np.bincount(groups, light) / 30)[groups]) ** 2
    bartlett = stats.bartlett(*(light[groups == k] for k in range(3)))
    assert spread_by_group(squares, groups, 87 / 90).statistic == pytest.approx(bartlett.statistic, rel=1e-3)
    p_values = rng.random(9) ** 4
    assert holm(p_values) == pytest.approx(multipletests(p_values, method="holm")[1])
    assert simes(p_values) == pytest.approx(multipletests(p_values, method="fdr_bh")[1].min())


# sqrt(diag(sandwich::vcovHC(m, kind)))["TAX"]
@pytest.mark.parametrize(
    ("kind", "error"), [("HC0", 10.9986138), ("HC1", 11.62048738), ("HC2", 11.86380614), ("HC3", 12.84827223)]
)
def test_robust_errors_are_sandwichs(kind, error):
    assert np.sqrt(robust_covariance(fitted("fuel", FUEL).fit, kind)[1, 1]) == pytest.approx(error)


def test_newey_west_follows_the_order_and_agrees_with_statsmodels():
    rng = np.random.default_rng(4)
    x, errors = rng.normal(size=(2, 120)).cumsum(axis=1)
    shuffle = rng.permutation(120)
    fit = fitted({"x": x[shuffle], "y": (x + errors)[shuffle]}, "y ~ x").fit
    order = np.argsort(shuffle)
    lag = newey_west_lag(fit, order)
    assert lag > 3
    expected = cov_hac(OLS(x + errors, np.column_stack([np.ones(120), x])).fit(), nlags=lag)
    assert newey_west_covariance(fit, order) == pytest.approx(expected)


def test_an_added_variable_plot_is_two_sets_of_residuals_whose_slope_is_the_coefficient():
    x, y = added_variable(fitted("fuel", FUEL).fit, 1)
    assert x == pytest.approx(fitted("fuel", "TAX ~ DLIC + INC + ROAD").fit.deviance_residuals)
    assert y == pytest.approx(fitted("fuel", "FUEL ~ DLIC + INC + ROAD").fit.deviance_residuals)
    assert x @ y / (x @ x) == pytest.approx(-34.79014916)  # coef(m)["TAX"]


@pytest.mark.parametrize("family", ["poisson", "binomial", "gamma"])
def test_quantile_residuals_of_a_true_model_are_normal_and_repeatable(family):
    rng = np.random.default_rng(5)
    x = rng.normal(size=3000)
    mean = np.exp(x / 2)
    y = {"poisson": rng.poisson(mean), "binomial": rng.binomial(1, mean / (1 + mean)), "gamma": rng.gamma(4, mean)}
    link = {"link": "log"} if family == "gamma" else {}
    fit = fitted({"x": x, "y": y[family]}, {"formula": "y ~ x", "family": family, **link}).fit
    assert stats.kstest(quantile_residuals(fit), "norm").pvalue > 0.01
    assert (quantile_residuals(fit) == quantile_residuals(fit)).all()


def test_the_envelope_holds_about_95_per_cent_of_fresh_normal_residuals():
    fit = fitted("fuel", FUEL).fit
    _, low, high = envelope(48, fit)
    residuals = fit.residualize(np.random.default_rng(6).normal(size=(48, 2000)))
    scaled = np.sort(residuals / np.sqrt(np.outer(1 - fit.leverage, np.sum(residuals**2, axis=0) / 43)), axis=0)
    assert np.mean((low[:, None] <= scaled) & (scaled <= high[:, None])) == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize("n", [30, 5000])
def test_the_smoother_follows_a_line(n):
    x = np.random.default_rng(7).uniform(0, 10, n)
    grid, curve = smooth(x, 2 * x + 1)
    assert curve == pytest.approx(2 * grid + 1, abs=0.1)

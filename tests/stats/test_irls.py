import numpy as np
import pytest
from scipy import optimize

from reportgen.stats.families import Family
from reportgen.stats.fitted import Problem
from reportgen.stats.irls import fit_problem, means_and_deviance
from reportgen.stats.links import LINKS

HUMPS = {
    Family("binomial", "log"): lambda rng, hump: rng.binomial(1, 0.05 + 0.85 * hump),
    Family("poisson", "identity"): lambda rng, hump: rng.poisson(0.5 + 15 * hump),
    Family("gamma", "identity"): lambda rng, hump: rng.gamma(2, 0.05 + 5 * hump),
}


def least_deviance(problem, start):
    def deviance(coefficients):
        return means_and_deviance(problem, problem.x @ coefficients)[1]

    with np.errstate(all="ignore"):
        return optimize.minimize(deviance, start, method="Nelder-Mead").fun


@pytest.mark.parametrize("family", HUMPS)
def test_a_line_through_a_hump_converges_at_its_maximum(family):
    rng = np.random.default_rng(1)
    for _ in range(25):
        x = np.column_stack([np.ones(40), rng.uniform(-1, 1, 40), rng.normal(size=40)])
        y = HUMPS[family](rng, np.exp(-rng.uniform(1, 8) * (x[:, 1] + 0.2) ** 2))
        fit = fit_problem(Problem(x, y.astype(float), np.ones(40), np.zeros(40), family))
        assert fit.converged
        assert fit.deviance == pytest.approx(least_deviance(fit.problem, fit.estimates), rel=1e-9)


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_a_links_bend_is_the_derivative_of_its_log_slope(link):
    def log_slope(eta):
        return np.log(np.abs(link.slope(eta, link.inverse(eta))))

    eta = np.array([0.3, 1.2])
    expected = (log_slope(eta + 1e-6) - log_slope(eta - 1e-6)) / 2e-6
    assert np.zeros(2) + link.bend(eta, link.inverse(eta)) == pytest.approx(expected, abs=1e-6)

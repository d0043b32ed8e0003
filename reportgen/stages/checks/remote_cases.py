"""A GLM's stand-in for the search for a masked group: remote cases that the other cases do not predict."""

import numpy as np

from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.stats.distributions import t_critical

# The usual rule for high leverage, 2p/n (Hoaglin and Welsch 1978).
LEVERAGE_MULTIPLE = 2


def unpredicted_remote_cases(model: Model, alpha: float) -> tuple[int, ...]:
    """Two or more such cases, or none. A yes-or-no outcome is never far enough from its prediction to tell."""
    fit = model.fit
    remote = fit.leverage > LEVERAGE_MULTIPLE * fit.rank / fit.n
    has_own_search = Assumption.NORMAL_ERRORS in model.assumptions
    if has_own_search or model.response.is_binary or not 1 < remote.sum() < fit.df_residual - 1:
        return ()
    rest = model.refit(fit.problem.rows(~remote), fit.eta[~remote])
    if rest is None or rest.rank < fit.rank or not rest.converged:
        return ()
    far, family = fit.problem.rows(remote), fit.family
    x = far.x[:, rest.kept]
    with np.errstate(all="ignore"):
        eta = x @ rest.estimates + far.offset
        mu = family.link.inverse(eta)
        information = far.weights * family.link.slope(eta, mu) ** 2 / family.distribution.variance(mu)
        inflation = 1 + information * np.sum((x @ rest.triangle.r_inverse) ** 2, axis=1)
        squares = far.weights * family.distribution.unit_deviance(far.y, mu) / inflation
    dispersion = max(rest.pearson_dispersion, rest.dispersion)
    rows = np.flatnonzero(remote)[squares > dispersion * t_critical(alpha / fit.n, rest.df_tests) ** 2]
    return model.frame.cases_at(rows) if len(rows) > 1 else ()

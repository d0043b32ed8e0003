"""Cases that lie far out among the predictors, where a curve or an interaction could be bent to fit them alone."""

import numpy as np

from reportgen.data.table import Factor
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.stages.predictors import predictors_of
from reportgen.stats.distributions import t_critical

# The usual rule for high leverage, 2p/n (Hoaglin and Welsch 1978).
LEVERAGE_MULTIPLE = 2
# Choices: a cluster has at least three members, and at most this share of the cases.
FEWEST_IN_CLUSTER, MOST_IN_CLUSTER = 3, 0.15


def unpredicted_remote_cases(model: Model, alpha: float) -> tuple[int, ...]:
    """Two or more remote cases that a GLM of the others does not predict. An outcome or a grade can never tell."""
    fit = model.fit
    remote = fit.leverage > LEVERAGE_MULTIPLE * fit.mean_leverage
    has_own_search = Assumption.NORMAL_ERRORS in model.assumptions or model.formula.random
    is_bounded = model.response.is_binary or model.family.is_ordinal
    if has_own_search or is_bounded or not 1 < remote.sum() < fit.df_residual - 1:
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


def remote_cluster(model: Model) -> tuple[int, ...]:
    """The cases beyond a gap in one predictor that is wider than they are, and than the others' standard deviation."""
    most = int(MOST_IN_CLUSTER * model.fit.n)
    for predictor in predictors_of(model) if most >= FEWEST_IN_CLUSTER else ():
        if isinstance(predictor.value, Factor):
            continue
        for values in (predictor.value, -predictor.value):
            top = -np.sort(np.partition(-values, most)[: most + 1])
            gaps = (top[:-1] - top[1:])[FEWEST_IN_CLUSTER - 1 :]
            last = int(np.argmax(gaps)) + FEWEST_IN_CLUSTER - 1
            # Cases at one value are a level of the design, and no stray cluster.
            if gaps.max() > top[0] - top[last] > 0 and gaps.max() > values[values < top[last]].std():
                return model.frame.cases_at(values >= top[last])
    return ()

"""Standard errors that do not assume constant variance (White 1980; MacKinnon and White 1985)."""

import numpy as np

from reportgen.arrays import Matrix
from reportgen.stats.fitted import Fit
from reportgen.stats.qr import scaled_gram

LEVERAGE_POWERS = {"HC0": 0, "HC1": 0, "HC2": 1, "HC3": 2}


def robust_covariance(fit: Fit, kind: str = "HC3") -> Matrix:
    """The sandwich covariance of the coefficients.

    A case of leverage 1 has no residual to learn from, so it is given the pooled variance.
    """
    alone = fit.leverage == 1
    unexplained = np.where(alone, 1.0, 1 - fit.leverage)
    inflation = unexplained ** -LEVERAGE_POWERS[kind]
    if kind == "HC1":
        inflation *= fit.n / max(fit.df_residual, 1)
    if fit.family.is_ordinal:
        scores = np.where(alone[:, None], fit.q * fit.sigma, fit.case_scores * np.sqrt(inflation)[:, None])
        middle = scores.T @ scores
    else:
        middle = scaled_gram(fit.q, np.where(alone, fit.sigma, fit.pearson_residuals * np.sqrt(inflation)))
    return np.asarray(fit.triangle.r_inverse @ middle @ fit.triangle.r_inverse.T)

"""What deleting each case would do, from closed forms (Belsley, Kuh and Welsch 1980; Williams 1987).

These are exact for a linear model and one-step approximations for a GLM, and equal R's. An undefined value is NaN.
"""

import numpy as np
from scipy import special

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.distributions import t_two_sided
from reportgen.stats.fitted import Fit
from reportgen.stats.ordinal.fitted import OrdinalFit
from reportgen.stats.two_part import PartFit


def unexplained(fit: Fit) -> Vector:
    """1 − h: the share of a case's variance that stays in its residual. NaN where the residual says nothing."""
    return np.where((fit.hat_values < 1) & (not fit.is_exact), 1 - fit.hat_values, np.nan)


def _survey_scale(fit: Fit) -> Vector | float:
    """What a sampling weight multiplies a residual by. A case that stands for many people is no more surprising."""
    return 1.0 if fit.problem.sampling is None else np.sqrt(fit.problem.sampling)


def standardized_residuals(fit: Fit) -> Vector:
    return np.asarray(fit.deviance_residuals / np.sqrt(fit.dispersion * unexplained(fit)) / _survey_scale(fit))


def deleted_residuals(fit: Fit) -> Vector:
    """Each response less its prediction from the other cases."""
    return (fit.problem.y - fit.mu) / unexplained(fit)


def deleted_sigma(fit: Fit) -> Vector:
    """The residual standard deviation without each case, kept above the level of rounding."""
    if fit.df_residual < 2:
        return np.full(fit.n, np.nan)
    if isinstance(fit, PartFit):
        return np.ones(fit.n)  # The deviance of an ordinal or two-part model measures no spread.
    total = fit.penalized_deviance
    remaining = np.maximum(total - fit.deviance_residuals**2 / unexplained(fit), 1e-15 * total)
    return np.asarray(np.sqrt(np.where(remaining > 0, remaining, np.nan) / (fit.df_residual - 1)))


def deviance_change(fit: Fit) -> Vector:
    return fit.deviance_residuals**2 + fit.pearson_residuals**2 * fit.hat_values / unexplained(fit)


def pearson_change(fit: Fit) -> Vector:
    """The fall in Pearson's χ² when each case is deleted (Pregibon 1981)."""
    return fit.pearson_residuals**2 / unexplained(fit)


def studentized_residuals(fit: Fit) -> Vector:
    likelihood_residuals: Vector = np.sign(fit.deviance_residuals) * np.sqrt(deviance_change(fit)) / _survey_scale(fit)
    return likelihood_residuals / deleted_sigma(fit) if fit.family.estimates_dispersion else likelihood_residuals


def bonferroni_p_values(studentized: Vector, fit: Fit) -> Vector:
    return np.minimum(1, fit.n * t_two_sided(studentized, fit.df_tests - 1))


def cooks_distance(fit: Fit) -> Vector:
    """How far all fitted values move when each case is deleted (Cook 1977)."""
    return (fit.pearson_residuals / unexplained(fit)) ** 2 * fit.leverage / (fit.dispersion * fit.rank)


def cooks_percentile(distance: Vector, fit: Fit) -> Vector:
    """The level of the joint confidence region to whose edge the deletion moves the estimates."""
    return np.asarray(special.fdtr(fit.rank, fit.df_residual, distance))


def dffits(fit: Fit) -> Vector:
    return fit.influence_residuals * np.sqrt(fit.leverage) / (deleted_sigma(fit) * unexplained(fit))


def scaled_pulls(fit: Fit, rows: Indices | slice = slice(None)) -> Matrix:
    """How far each kept coefficient moves, in standard errors, when a row's response moves by one of its own."""
    r_inverse = fit.triangle.r_inverse
    return np.asarray(((r_inverse / np.linalg.norm(r_inverse, axis=1, keepdims=True)) @ fit.q[rows].T).T)


def dfbetas(fit: Fit) -> Matrix:
    """How far deleting each case moves each kept coefficient, in standard errors."""
    if isinstance(fit, OrdinalFit):
        errors = np.sqrt(np.diag(fit.marginal_covariance))
        return np.asarray(fit.case_pulls[:, : fit.rank] / errors / unexplained(fit)[:, None])
    changes = scaled_pulls(fit)
    changes *= (fit.influence_residuals / (unexplained(fit) * deleted_sigma(fit)))[:, None]
    return changes

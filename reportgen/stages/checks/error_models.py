"""Fits that model a fault of the errors. They tell a fault of the mean from its symptoms, and are never reported."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Factor
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.count_families import with_theta
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import reweighted_linear_fit
from reportgen.stats.mixed.errors import with_row_effects
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.qr import quick_leverages
from reportgen.stats.serial import lag_one_correlation, whitened
from reportgen.stats.unequal_variance import group_variances, log_linear_variances


def with_dispersion(checked: CheckedFit) -> CheckedFit:
    if isinstance(checked.fit, MixedFit):
        wider = checked.model.refit(with_row_effects(checked.fit))
        return replace(checked, fit=wider, parameters=checked.parameters + 1) if wider else checked
    fit = (with_theta(checked.fit) or checked.fit) if checked.fit.family.zeros else checked.as_model.as_quasi().fit
    return replace(checked, fit=fit, parameters=checked.parameters + 1)


def reweighted(checked: CheckedFit, directions: Iterable[Vector | Factor]) -> CheckedFit:
    """The likeliest of a few variance functions: by group, or an exponential or power of a variable."""
    options: list[tuple[Vector | Factor, int]] = []
    for value in directions:
        options.append((value, len(value.levels) - 1 if isinstance(value, Factor) else 1))
        if not isinstance(value, Factor) and value.min() > 0:
            options.append((np.log(value), 1))
    model = checked.as_model
    fits = ((_weighted_by(model, value), parameters) for value, parameters in options)
    fit, parameters = min(fits, key=lambda found: -2 * found[0].log_likelihood + found[1] * math.log(model.fit.n))
    return replace(checked, fit=fit, parameters=checked.parameters + parameters)


def _weighted_by(model: Model, value: Vector | Factor) -> Fit:
    weighted = fit = model.fit
    variances: Vector = np.ones(fit.n)
    is_least_squares = bool(model.kind.normal_errors(fit)) and not fit.problem.random
    for _ in range(2):
        if is_least_squares and weighted is not fit:
            # No weight changes whether a leverage is 1.
            leverage, hat_values = (
                fit.leverage,
                quick_leverages(fit.problem.x, weighted.triangle, weighted.root_weights),
            )
        else:
            leverage, hat_values = weighted.leverage, weighted.hat_values
        squares = weighted.deviance_residuals**2 * variances / np.maximum(1 - hat_values, 1e-3)
        squares = np.where(leverage < 1, squares, squares.mean())
        if isinstance(value, Factor):
            variances = group_variances(squares, value.codes)
        else:
            variances = log_linear_variances(squares, value)
        if is_least_squares:
            weighted = reweighted_linear_fit(fit, variances)
        elif refit := model.refit(replace(fit.problem, weights=fit.problem.weights / variances), fit.eta):
            weighted = refit
        else:
            break
    return weighted


def decorrelated(checked: CheckedFit) -> CheckedFit:
    """The fit with first-order autoregressive errors. A GLM keeps its fit, and is credited with the gain."""
    model, fit, order = checked.model, checked.fit, checked.model.frame.order
    assert order is not None
    correlation, parameters = lag_one_correlation(fit.deviance_residuals[order]), checked.parameters + 1
    if model.formula.random:
        return checked  # No fit here has both random effects and correlated errors, so nothing is excused.
    if Assumption.NORMAL_ERRORS not in model.assumptions:
        return replace(checked, parameters=parameters, correction=len(order) * math.log(1 - correlation**2))

    def whiten(columns: Matrix) -> Matrix:
        return whitened(columns * fit.root_weights[:, None], order, correlation)

    def refitted() -> Fit:
        response = whiten((fit.problem.y - fit.problem.offset)[:, None])[:, 0]
        return model.kind.fit(Problem(whiten(fit.problem.x), response, np.ones(fit.n), np.zeros(fit.n), fit.family))

    # Least squares residuals understate the correlation, so it is estimated again (Cochrane and Orcutt 1949).
    first = refitted()
    errors = fit.problem.y - fit.problem.offset - fit.problem.x @ first.spread(first.estimates, 0)
    correlation = lag_one_correlation((fit.root_weights * errors)[order])
    correction = -float(np.log(fit.problem.weights).sum()) - math.log(1 - correlation**2)
    return CheckedFit(model, refitted(), whiten, parameters, correction)

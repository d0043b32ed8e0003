"""The fit to check when robust errors already allow for unequal or correlated errors.

Checks of the plain fit would go on reporting that fault's symptoms, so they are run on a fit that models it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Factor
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import AnyCheck, CheckResults
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.checks.independence import INDEPENDENCE
from reportgen.stages.checks.variance import VARIANCE, Spread
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.serial import lag_one_correlation, whitened
from reportgen.stats.unequal_variance import group_variances, log_linear_variances

# A limit on the work: each costs up to four refits.
DIRECTIONS_TRIED = 2


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """A fit that models these `faults` of the errors. `correction` brings its misfit back to the scale of the data."""

    checked: CheckedFit
    faults: tuple[AnyCheck, ...] = ()
    parameters: int = 0
    correction: float = 0.0


def model_errors(model: Model, allowed: CheckResults, spec: Spec) -> ErrorModel:
    """Models each fault that the robust errors allow for, and that the `allowed` checks show."""
    shown = [check for check, result in allowed.made.items() if result.p_value < spec.alpha]
    error_model = ErrorModel(CheckedFit.of(model))
    if DISPERSION in shown:
        error_model = ErrorModel(CheckedFit(model, model.as_quasi().fit), (DISPERSION,), 1)
    if VARIANCE in shown and (variance := allowed.of(VARIANCE)):
        if INDEPENDENCE in shown:
            # Runs of like errors can pass for a changing spread, so that must outlast the whitening.
            decorrelated = _decorrelated(error_model)
            if not (again := VARIANCE.run(decorrelated.checked, spec)) or again.p_value >= spec.alpha:
                return decorrelated
        fit, parameters = _reweighted(model, variance.evidence)
        error_model = ErrorModel(CheckedFit(model, fit), (VARIANCE,), parameters)
    return _decorrelated(error_model) if INDEPENDENCE in shown else error_model


def _reweighted(model: Model, spread: Spread) -> tuple[Fit, int]:
    """The likeliest of a few variance functions: by group, or an exponential or power of a variable."""
    options: list[tuple[Vector | Factor, int]] = []
    for direction in spread.directions[:DIRECTIONS_TRIED]:
        value = direction.value
        options.append((value, len(value.levels) - 1 if isinstance(value, Factor) else 1))
        if not isinstance(value, Factor) and value.min() > 0:
            options.append((np.log(value), 1))
    fits = [(_weighted_by(model, value), parameters) for value, parameters in options]
    return min(fits, key=lambda found: -2 * found[0].log_likelihood + found[1] * math.log(model.fit.n))


def _weighted_by(model: Model, value: Vector | Factor) -> Fit:
    weighted = fit = model.fit
    variances: Vector = np.ones(fit.n)
    for _ in range(2):
        squares = weighted.deviance_residuals**2 * variances / np.maximum(1 - weighted.leverage, 1e-3)
        squares = np.where(weighted.leverage < 1, squares, squares.mean())
        if isinstance(value, Factor):
            variances = group_variances(squares, value.codes)
        else:
            variances = log_linear_variances(squares, value)
        if (refit := model.refit(replace(fit.problem, weights=fit.problem.weights / variances), fit.eta)) is None:
            break
        weighted = refit
    return weighted


def _decorrelated(error_model: ErrorModel) -> ErrorModel:
    model, fit = error_model.checked.model, error_model.checked.fit
    order = model.frame.order
    if order is None:
        return error_model
    faults, parameters = (*error_model.faults, INDEPENDENCE), error_model.parameters + 1
    correlation = lag_one_correlation(fit.deviance_residuals[order])
    if Assumption.NORMAL_ERRORS not in model.assumptions:
        return ErrorModel(error_model.checked, faults, parameters, len(order) * math.log(1 - correlation**2))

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
    return ErrorModel(CheckedFit(model, refitted(), whiten), faults, parameters, correction)

"""The table of coefficients, with Wald tests and intervals unless the kind of model distrusts them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stats.distributions import t_critical, t_p_value

ZERO_PART = " (zero part)"
# In standard errors. An iterative fit stops about a hundredth of this from an estimate that is exactly zero.
ZERO_IF_ITERATED = 1e-6
ZERO_IF_SOLVED = 1e-9


@dataclass(frozen=True)
class Coefficient:
    """One row of the table. None marks what does not exist: all if aliased or infinite, and an exact fit's test."""

    term: str
    estimate: float | None = None
    std_error: float | None = None
    statistic: float | None = None
    p_value: float | None = None
    conf_low: float | None = None
    conf_high: float | None = None
    infinite: bool = False
    df: float | None = None


def coefficient_table(model: Model, alpha: float) -> tuple[Coefficient, ...]:
    """One row for each design column. The errors are robust when the model's are."""
    fit, covariance = model.fit, model.covariance
    errors = np.sqrt(np.diag(covariance.matrix).clip(min=0))
    dfs = [covariance.df(unit[None]) for unit in np.eye(fit.rank)]
    critical = {df: t_critical(alpha, df) for df in set(dfs)}
    infinite = set(model.separation.columns.tolist()) if model.separation else set()

    rows = [Coefficient(name, infinite=column in infinite) for column, name in enumerate(model.design.names)]
    for k, column in enumerate(fit.kept.tolist()):
        if column in infinite:
            continue
        estimate, error = float(fit.estimates[k]), float(errors[k])
        estimate = 0.0 if abs(estimate) < rounding_of_estimates(model) * error and not fit.is_exact else estimate
        statistic = estimate / error if not fit.is_exact and error > 0 else None
        p_value = None if statistic is None else t_p_value(statistic, dfs[k])
        margin = critical[dfs[k]] * error
        limits = (estimate - margin, estimate + margin)
        rows[column] = Coefficient(
            rows[column].term, estimate, error, statistic, p_value, *limits, df=dfs[k] if covariance.gives_t else None
        )
        if model.kind.distrusts_wald and fit.converged:
            rows[column] = _by_likelihood(model, k, rows[column], critical[dfs[k]])
    return tuple(rows)


def every_coefficient(model: Model, alpha: float) -> tuple[Coefficient, ...]:
    """The table, and after it the rows of any zero part, each named as such.

    An ordinal model's intercept is left blank: it stands for a threshold, and in another fit perhaps for another.
    """
    if model.family.is_ordinal:
        intercept, *slopes = coefficient_table(model, alpha)
        return (Coefficient(intercept.term), *slopes)
    zero_rows = (row for part in model.parts[1:] for row in coefficient_table(part, alpha))
    return (*coefficient_table(model, alpha), *(replace(row, term=row.term + ZERO_PART) for row in zero_rows))


def _by_likelihood(model: Model, position: int, wald: Coefficient, critical: float) -> Coefficient:
    """The row with the signed root of its change in deviance as the statistic, and its profile interval."""
    fit, decomposition, profiler = model.fit, model.kind.decomposition(model.fit, True), model.kind.profiler()
    if isinstance(decomposition, Omitted) or isinstance(profiler, Omitted):
        return wald
    unit = np.eye(fit.rank)[position]
    root = math.sqrt(decomposition.changes(unit[None], [(0, 1)])[0] / fit.dispersion)
    statistic = math.copysign(root, fit.estimates[position])
    row = replace(wald, statistic=statistic, p_value=t_p_value(statistic, fit.df_tests))
    low, high = profiler(fit, unit, critical**2 * fit.dispersion)
    return row if math.isnan(low + high) else replace(row, conf_low=low, conf_high=high)


def rounding_of_estimates(model: Model) -> float:
    """The size, in standard errors, below which an estimate is zero. Least squares is solved far more exactly."""
    return ZERO_IF_SOLVED if model.normal_errors else ZERO_IF_ITERATED

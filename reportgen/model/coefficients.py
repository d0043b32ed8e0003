"""The table of coefficients, with Wald tests and intervals."""

from dataclasses import dataclass

import numpy as np

from reportgen.model.model import Model
from reportgen.stats.distributions import t_critical, t_p_value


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
        statistic = estimate / error if not fit.is_exact and error > 0 else None
        p_value = None if statistic is None else t_p_value(statistic, dfs[k])
        margin = critical[dfs[k]] * error
        limits = (estimate - margin, estimate + margin)
        rows[column] = Coefficient(
            rows[column].term, estimate, error, statistic, p_value, *limits, df=dfs[k] if covariance.gives_t else None
        )
    return tuple(rows)

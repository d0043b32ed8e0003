"""What stops any check of a model's residuals."""

import numpy as np

from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stages.checks.checked_fit import CheckedFit

# With fewer, the residuals are almost fixed by the design.
FEWEST_DF = 3
# Rounding errs by half a unit at most, and the fitted values err a little too.
ROUNDING_REACH = 0.7
# A response that spans fewer steps of its last place is a count or a score, whose residuals are real.
FEWEST_UNITS = 50


def why_unchecked(checked: CheckedFit) -> Omitted | None:
    model = checked.model
    if model.separation:
        return Omitted("an estimate is infinite, and the checks need a finite fit")
    if not model.fit.converged:
        return Omitted("the fit did not converge")
    if checked.fit.is_exact:
        return Omitted("the fit is exact, so the residuals are only rounding noise")
    if checked.fit.df_residual < FEWEST_DF:
        return Omitted(f"there are fewer than {FEWEST_DF} residual degrees of freedom")
    return Omitted("the residuals are no larger than the rounding of the response") if _is_rounding(model) else None


def fits_exactly(model: Model) -> bool:
    """Whether the residuals are only rounding, in the arithmetic or in the records."""
    return model.fit.is_exact or _is_rounding(model)


def _is_rounding(model: Model) -> bool:
    """Whether the data follow the model exactly, but for the number of places that they were recorded to."""
    fit = model.fit
    if Assumption.NORMAL_ERRORS not in model.assumptions:
        return False
    largest = float(np.abs(fit.problem.y - fit.mu).max())
    unit = 10.0 ** np.ceil(np.log10(largest))
    if np.ptp(fit.problem.y) < FEWEST_UNITS * unit or largest > ROUNDING_REACH * unit:
        return False
    steps = fit.problem.y / unit
    return bool(np.abs(steps - np.round(steps)).max() < 1e-6)

"""The outlier test, and the allowance made for counts that vary more than their family says."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Vector
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stages.influence.diagnostics import Diagnostics
from reportgen.stages.influence.flags import Cutoffs, Flags, flags_for, influence_sizes, tested_residuals
from reportgen.stats.deletion import bonferroni_p_values
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.extra_spread import deleted_dispersion, rescaled_residuals, variance_inflation

# The customary level. It is not the spec's alpha, since a strict alpha would then accuse more cases.
OVERDISPERSION_LEVEL = 0.05
# Values within this ratio of the largest differ from it only by rounding.
TIE = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class ExtraSpread:
    """The counts' spread beyond their family's. `residuals` allow for it. `scale` divides each Cook's distance."""

    dispersion: float
    residuals: Vector
    scale: Vector


@dataclass(frozen=True)
class OutlierTest:
    """The test of the largest studentized residual, as car::outlierTest: it makes no allowance for extra spread."""

    case: int
    studentized: float
    bonferroni_p: float


def extra_spread(model: Model) -> ExtraSpread | None:
    """Measures the extra spread. None unless the counts are overdispersed even without their wildest case."""
    fit = model.fit
    if not model.has_counts or fit.df_residual < 3 or fit.is_exact:
        return None
    df = fit.df_residual - 1
    if chi_squared_p_value(float(np.nanmin(deleted_dispersion(fit))) * df, df) >= OVERDISPERSION_LEVEL:
        return None
    scale = np.maximum(variance_inflation(fit) / fit.dispersion, 1)
    return ExtraSpread(fit.pearson_dispersion, rescaled_residuals(fit), scale)


def judged_residuals(residuals: Vector, spread: ExtraSpread | None) -> Vector:
    if spread is None:
        return residuals
    return np.asarray(np.sign(residuals) * np.minimum(np.abs(residuals), np.abs(spread.residuals)))


def judged_influence(diagnostics: Diagnostics, cutoffs: Cutoffs, spread: ExtraSpread | None) -> Vector:
    """Each row's influence, allowing for extra spread. DFFITS and DFBETAS already do."""
    sizes = influence_sizes(diagnostics, cutoffs.thresholds)
    return sizes / spread.scale if spread and cutoffs.thresholds.influence_measure == "cooks_d" else sizes


def judged_flags(diagnostics: Diagnostics, cutoffs: Cutoffs, spread: ExtraSpread | None) -> Flags:
    residuals = judged_residuals(tested_residuals(diagnostics, cutoffs.thresholds), spread)
    return flags_for(residuals, diagnostics.fit.leverage, judged_influence(diagnostics, cutoffs, spread), cutoffs)


def outlier_test(model: Model, diagnostics: Diagnostics) -> OutlierTest | Omitted:
    studentized = diagnostics.studentized
    if np.isnan(studentized).all():
        return Omitted("deleting a case would leave nothing to estimate the error from")
    sizes = np.abs(studentized)
    row = int(np.argmax(sizes >= TIE * np.nanmax(sizes)))
    p_value = float(bonferroni_p_values(sizes[row], model.fit))
    return OutlierTest(int(model.frame.cases[row]), float(studentized[row]), p_value)

"""The outlier test, and the model in which overdispersed counts are judged."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stats.deletion import bonferroni_p_values
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.extra_spread import deleted_dispersion, rescaled_residuals

# The customary level. It is not the spec's alpha, since a strict alpha would then accuse more cases.
OVERDISPERSION_LEVEL = 0.05
# Values within this ratio of the largest differ from it only by rounding.
TIE = 1 - 1e-9


@dataclass(frozen=True)
class OutlierTest:
    """The Bonferroni test of the largest studentized residual."""

    case: int
    studentized: float
    bonferroni_p: float


def is_overdispersed(model: Model) -> bool:
    """Whether counts vary more than their distribution allows, even without their wildest case."""
    fit = model.fit
    if not model.has_counts or model.family.has_own_spread or fit.df_residual < 3 or fit.is_exact:
        return False
    if model.formula.random:
        return False  # It has no quasi form. A random intercept for each row does that work.
    df = fit.df_residual - 1
    return chi_squared_p_value(float(np.nanmin(deleted_dispersion(fit))) * df, df) < OVERDISPERSION_LEVEL


def judging_model(model: Model) -> Model:
    """The model in which cases are judged: the quasi family for overdispersed counts, and otherwise itself."""
    return model.as_quasi() if not model.family.estimates_dispersion and is_overdispersed(model) else model


def within_long_tail(model: Model, cutoff: float) -> Mask:
    """The rows of overdispersed counts that stay within the cut-off when they are allowed a longer tail.

    This is a screen of our own, not a test. It can lower an outlier to a note, and none of its numbers is quoted.
    """
    if not is_overdispersed(model):
        return np.zeros(model.fit.n, dtype=bool)
    return np.asarray(np.abs(rescaled_residuals(model.fit)) <= cutoff)


def outlier_test(model: Model, studentized: Vector) -> OutlierTest | Omitted:
    if np.isnan(studentized).all():
        return Omitted("deleting a case would leave nothing to estimate the error from")
    sizes = np.abs(studentized)
    row = int(np.argmax(sizes >= TIE * np.nanmax(sizes)))
    p_value = float(bonferroni_p_values(sizes[row], model.fit))
    return OutlierTest(int(model.frame.cases[row]), float(studentized[row]), p_value)

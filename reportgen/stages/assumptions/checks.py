"""Which checks suit a family."""

from collections.abc import Callable

import numpy as np

from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stages.assumptions.additivity import check_additivity
from reportgen.stages.assumptions.check import FEWEST_DF, TOO_FEW, Check, Checks, Topic
from reportgen.stages.assumptions.counts import check_dispersion, check_zeros
from reportgen.stages.assumptions.curvature import check_curvature
from reportgen.stages.assumptions.independence import check_independence
from reportgen.stages.assumptions.lack_of_fit import check_lack_of_fit
from reportgen.stages.assumptions.link import check_link
from reportgen.stages.assumptions.normality import check_normality
from reportgen.stages.assumptions.offset import check_offset
from reportgen.stages.assumptions.subject import Subject
from reportgen.stages.assumptions.variance import check_variance

# Rounding errs by half a unit at most, and the fitted values err a little too.
ROUNDING_REACH = 0.7
FEWEST_UNITS = 50


def run_checks(subject: Subject) -> Checks:
    family = subject.fit.family
    discrete, counts = family.distribution.is_discrete, subject.model.has_counts
    suited: tuple[tuple[Topic, Callable[[Subject], Check | Omitted], bool], ...] = (
        (Topic.DISPERSION, check_dispersion, counts and not family.estimates_dispersion),
        (Topic.CURVATURE, check_curvature, True),
        (Topic.ADDITIVITY, check_additivity, True),
        (Topic.LINK, check_link, not family.is_linear),
        (Topic.OFFSET, check_offset, bool(subject.model.formula.offsets)),
        (Topic.LACK_OF_FIT, check_lack_of_fit, family.is_linear and subject.whiten is None),
        (Topic.VARIANCE, check_variance, not discrete),
        (Topic.NORMALITY, check_normality, family.is_linear),
        (Topic.ZEROS, check_zeros, counts),
        (Topic.INDEPENDENCE, check_independence, True),
    )
    obstacle = why_unchecked(subject)
    return {topic: check(subject) if obstacle is None else obstacle for topic, check, applies in suited if applies}


def why_unchecked(subject: Subject) -> Omitted | None:
    model = subject.model
    if model.separation:
        return Omitted("an estimate is infinite, and the checks need a finite fit")
    if not model.fit.converged:
        return Omitted("the fit did not converge")
    if subject.fit.is_exact:
        return Omitted("the fit is exact, so the residuals are only rounding noise")
    if subject.fit.df_residual < FEWEST_DF:
        return TOO_FEW
    return Omitted("the residuals are no larger than the rounding of the response") if _is_rounding(model) else None


def _is_rounding(model: Model) -> bool:
    """Whether the data follow the model exactly, but for the number of places that they were recorded to."""
    fit = model.fit
    if not fit.family.is_linear:
        return False
    largest = float(np.abs(fit.problem.y - fit.mu).max())
    unit = 10.0 ** np.ceil(np.log10(largest))
    if np.ptp(fit.problem.y) < FEWEST_UNITS * unit or largest > ROUNDING_REACH * unit:
        return False
    steps = fit.problem.y / unit
    return bool(np.abs(steps - np.round(steps)).max() < 1e-6)

"""Does the response pile up at a floor or a ceiling, and what does that do to the slopes?"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.meaning.piles import Pile
from reportgen.formula.syntax import Name
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.model.variables import BoundedColumn, bounded_response
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation, untested
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.censored import CensoredFit, fit_censored, uncensored
from reportgen.stats.families import family_named

# A choice: a small pile matters if it flattens a slope by this ratio, and the slope is this many standard errors.
FLATTENING_THAT_MATTERS = 1.1
CLEAR_SLOPE = 2


@dataclass(frozen=True)
class CensoredSlope:
    """The clearest coefficient, as fitted and in a Tobit model."""

    term: str
    as_fitted: float
    censored: float


@dataclass(frozen=True, eq=False)
class Bounds:
    """`may_be_none` says that the only pile is at zero, which may be a true amount and no limit."""

    name: str
    piles: tuple[Pile, ...]
    may_be_none: bool
    slope: CensoredSlope | None
    censored: CensoredFit | None = field(repr=False)


def bounds_of(model: Model) -> BoundedColumn | None:
    return bounded_response(model.formula, model.frame, model.options)


def cases_at_bounds(model: Model) -> frozenset[int]:
    return frozenset(model.frame.cases_at(bounded.rows) if (bounded := bounds_of(model)) else ())


def _sides(model: Model) -> Vector:
    """Which way each case was cut off, on the scale of the formula's response, which may run the other way."""
    bounded, y = bounds_of(model), model.fit.problem.y
    assert bounded
    return np.where(bounded.rows, (y == y.max()).astype(float) - (y == y.min()), 0.0)


def check_bounds(checked: CheckedFit, spec: Spec) -> CheckResult[Bounds]:
    model, bounded = checked.model, bounds_of(checked.model)
    assert bounded
    problem, censored = model.fit.problem, None
    if model.normal_errors and not model.formula.random and model.frame.weights is None:
        censored = fit_censored(problem.x[:, model.fit.kept], problem.y - problem.offset, _sides(model))
    slope = _clearest_slope(model, censored) if censored else None
    flattens = slope is not None and abs(slope.censored) >= FLATTENING_THAT_MATTERS * abs(slope.as_fitted)
    may_be_none = [(pile.side, pile.value) for pile in bounded.piles] == [("floor", 0)]
    found = Bounds(bounded.column.name, bounded.piles, may_be_none, slope, censored)
    # An analyst who has transformed the response has seen its pile, so only the slopes can object.
    is_handled = slope is not None and not isinstance(model.formula.response, Name)
    return untested(found, matters=flattens or (bounded.is_crowded and not is_handled))


def _clearest_slope(model: Model, censored: CensoredFit) -> CensoredSlope | None:
    """A spline's coefficients are never read. A level that lies wholly at the bound has no finite one."""
    design, fit = model.design, model.fit
    columns = [design.columns[k] for k in fit.kept.tolist()]
    is_read = [each.term and not any(p.variable in design.learned.splines for p in each.parts) for each in columns]
    sizes = np.abs(censored.estimates) / np.maximum(censored.std_errors, 1e-300) * np.array(is_read, dtype=bool)
    if sizes[best := int(np.argmax(sizes))] < CLEAR_SLOPE:
        return None
    return CensoredSlope(design.names[fit.kept[best]], float(fit.estimates[best]), float(censored.estimates[best]))


def _without_piles(checked: CheckedFit, result: CheckResult[Bounds]) -> CheckedFit:
    """The fit once each case at a bound is given a value beyond it, drawn from the Tobit model."""
    model, problem = checked.model, checked.fit.problem
    if (censored := result.evidence.censored) is None:
        return checked
    # A case keeps its draw when others are set aside.
    uniforms = 1 - np.random.default_rng(0).random(int(model.frame.cases.max()) + 1)[model.frame.cases]
    y = uncensored(censored, problem.y - problem.offset, _sides(model), uniforms) + problem.offset
    return replace(checked, fit=model.refit(replace(problem, y=y)) or checked.fit)


def _model_the_mean(result: CheckResult[Bounds], situation: Situation) -> Iterator[Offer]:
    """A quasi-Poisson model needs no counts, and takes zeros as they are."""
    formula = situation.model.formula
    if result.evidence.may_be_none and isinstance(formula.response, Name) and not formula.offsets:
        yield Offer(Remedy(RemedyKind.FAMILY, family=family_named("quasipoisson")), 0)


BOUNDS: Check[Bounds] = Check(
    name="bounds",
    code="response.bounded",
    title="Floor or ceiling",
    topic="a floor or ceiling",
    fault="the cases at a floor or ceiling",
    priority=Priority.FAMILY,
    assumption=Assumption.LINEAR_PREDICTOR,
    run=check_bounds,
    remedies=_model_the_mean,
    needs=lambda model: bounds_of(model) is not None,
    allow_for=_without_piles,
    rests_on_a_test=False,
)

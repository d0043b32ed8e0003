"""Other ways for a numeric predictor to enter the model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.data.table import Factor
from reportgen.errors import InputError
from reportgen.formula.functions import SPLINES
from reportgen.formula.ladder import as_variable, expression_at, rung_of
from reportgen.formula.marginality import power_of, powers
from reportgen.formula.restating import base_for_power
from reportgen.formula.syntax import Call, Name, column_names, is_call
from reportgen.formula.terms import Term
from reportgen.model.model import Model
from reportgen.spec.thresholds import Thresholds
from reportgen.stages.predictors import Predictor, predictors_of
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.normality import skewness_and_kurtosis

# A choice: this skewness is a plainly long tail.
SKEWED = 1.5
MOST_SKEWED = 2
# Choices: the usual sizes of a spline, and the residual degrees of freedom that each of its own needs.
SPLINE_DF = (3, 4, 5, 7, 10)
CASES_FOR_EACH_DF = 5
# With three values a square does all that a factor does. The upper limit, a choice, takes in the usual rating scales.
FEWEST_LEVELS, MOST_LEVELS = 4, 7
# A log is worth naming when it halves the largest leverage, and costs less than this in deviance.
TOLERATED_LOSS = 2.0


@dataclass(frozen=True)
class SkewedPredictor:
    """A predictor with a long tail. `case` has the largest leverage, which the log takes to `leverage_after`."""

    name: str
    skewness: float
    case: int
    leverage: float
    leverage_after: float
    fits_as_well: bool
    remedy: Remedy


def curvature_remedies(model: Model, predictor: Predictor) -> Iterator[Remedy]:
    """The forms that a person would adopt for a curved predictor, plainest first."""
    yield from re_expressions(model, predictor, (1.0, 0.0))
    yield from _added_square(model, predictor)
    yield from re_expressions(model, predictor, (0.5, -1.0))
    yield from _splines(model, predictor)
    yield from _as_factor(model, predictor)


def _as_factor(model: Model, predictor: Predictor) -> Iterator[Remedy]:
    """A mean for each value of a predictor that takes few, which can follow a step as no curve does."""
    variable, base = predictor.variable, rung_of(predictor.variable).base
    others = column_names(*(other for other in model.formula.variables if other != variable))
    if not isinstance(base, Name) or base.name in others or not FEWEST_LEVELS <= predictor.distinct <= MOST_LEVELS:
        return
    if np.unique(np.asarray(predictor.value), return_counts=True)[1].min() >= CASES_FOR_EACH_DF:
        yield Remedy(RemedyKind.PREDICTOR, (predictor.name,), old=variable, new=Call("factor", (base,)))


def _splines(model: Model, predictor: Predictor) -> Iterator[Remedy]:
    """Natural splines with more freedom than the predictor has, as far as the data can bear them."""
    if powers(predictor.variable).total() > 1 and predictor.degree == 1:
        return
    most = min(predictor.distinct // 2, predictor.degree + model.fit.df_residual // CASES_FOR_EACH_DF)
    for df in SPLINE_DF:
        if predictor.degree < df <= most:
            yield Remedy(RemedyKind.PREDICTOR, (predictor.name,), old=predictor.variable, new=predictor.spline(df))


def _added_square(model: Model, predictor: Predictor) -> Iterator[Remedy]:
    """The square of a plain or logged predictor, or the lower powers that the model holds a power without."""
    formula, own = model.formula, powers(predictor.variable)
    if own.total() > 1 and len(own) == 1:
        ((base, degree),) = own.items()
        nodes = [power_of(base, lower) for lower in range(1, degree)]
    elif (
        predictor.degree == 1
        and rung_of(predictor.variable).power in (0, 1)
        and not is_call(predictor.variable, "poly", *SPLINES)
    ):
        variable = predictor.variable
        nodes = [power_of(base_for_power(variable, 2, model.frame.evaluator()) if formula.intercept else variable, 2)]
    else:
        return
    if added := tuple(term for node in nodes if (term := Term((node,))) not in formula.terms):
        yield Remedy(RemedyKind.TERMS, (predictor.name,), added=added)


def re_expressions(model: Model, predictor: Predictor, wanted: tuple[float, ...]) -> Iterator[Remedy]:
    """The predictor at each wanted power, if it enters the model in one form, so that the change is one throughout."""
    variable, formula = predictor.variable, model.formula
    rung = rung_of(variable)
    if not isinstance(rung.base, Name) or isinstance(predictor.value, Factor):
        return
    column = model.frame.columns[rung.base.name]
    others = column_names(*(other for other in formula.variables if other != variable))
    if isinstance(column, Factor) or column.is_date or rung.base.name in others:
        return
    least = model.frame.evaluator().numbers(rung.base).min()
    for power in wanted:
        if power != rung.power and (least > 0 or power == 1 or (least == 0 and power > 0)):
            new = as_variable(expression_at(rung.base, power))
            reverses = (power or 1) * rung.factor < 0
            yield Remedy(RemedyKind.PREDICTOR, (predictor.name,), old=variable, new=new, power=power, reverses=reverses)


def skewed_predictors(model: Model, thresholds: Thresholds) -> tuple[SkewedPredictor, ...]:
    """The predictors whose long right tail is what gives the most remote case its leverage."""
    fit = model.fit
    leverage = np.where(fit.leverage < 1, fit.leverage, 0)
    row = int(np.argmax(leverage))
    # In a large sample even the most remote case holds too little of the fit to matter.
    if leverage[row] < max(thresholds.very_high_leverage_multiple * fit.mean_leverage, 0.1):
        return ()
    found = []
    for predictor in predictors_of(model):
        values = predictor.value
        if isinstance(values, Factor) or not isinstance(predictor.variable, Name) or values[row] < values.max():
            continue
        if (skewness := skewness_and_kurtosis(values)[0]) < SKEWED:
            continue
        for remedy in re_expressions(model, predictor, (0.0,) if values.min() > 0 else (0.5,)):
            try:
                after = remedy.applied_to(model).fit
            except InputError:
                continue
            if after.leverage[row] <= leverage[row] / 2:
                as_well = (after.common_deviance - fit.common_deviance) / fit.dispersion < TOLERATED_LOSS
                case, pulls = int(model.frame.cases[row]), (float(leverage[row]), float(after.leverage[row]))
                found.append(SkewedPredictor(predictor.name, skewness, case, *pulls, as_well, remedy))
    return tuple(found[:MOST_SKEWED])

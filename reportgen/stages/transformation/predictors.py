"""Other ways for a numeric predictor to enter the model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reportgen.data.table import Factor
from reportgen.errors import InputError
from reportgen.formula.functions import bound_arguments
from reportgen.formula.ladder import as_variable, expression_at, rung_of
from reportgen.formula.marginality import power_of, powers
from reportgen.formula.restating import base_for_power
from reportgen.formula.syntax import Call, Name, Node, Number, column_names, is_call
from reportgen.formula.terms import Formula, Term
from reportgen.model.model import Model
from reportgen.spec.thresholds import Thresholds
from reportgen.stages.predictors import Predictor, predictors_of
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.normality import skewness_and_kurtosis

POWERS = (0.0, 0.5, -1.0, 1.0)
# Choices: a cubic should leave a few values to judge it by, and this skewness is a plainly long tail.
FEWEST_VALUES_FOR_CUBIC = 7
SKEWED = 1.5
MOST_SKEWED = 2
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
    yield from _added_powers(model, predictor)
    yield from re_expressions(model, predictor, POWERS)


def _added_powers(model: Model, predictor: Predictor) -> Iterator[Remedy]:
    formula, variable, terms = model.formula, predictor.variable, (predictor.name,)
    if is_call(variable, "poly"):
        options = tuple((key, value) for key, value in bound_arguments(variable).items() if key == "raw")
        higher = Call("poly", (variable.arguments[0], Number(predictor.degree + 1)), options)
        yield Remedy(RemedyKind.PREDICTOR, terms, _swapped(formula, variable, higher), old=variable, new=higher)
        return
    own = powers(variable)
    if own.total() > 1 and len(own) == 1:
        # The model holds a power without the lower ones, and those come first.
        ((base, degree),) = own.items()
        choices = [[power_of(base, lower) for lower in range(1, degree)]]
    else:
        reach = 2 if predictor.degree == 1 and predictor.distinct >= FEWEST_VALUES_FOR_CUBIC else 1
        choices = []
        for top in range(predictor.degree + 1, predictor.degree + reach + 1):
            base = base_for_power(variable, top, model.frame.evaluator()) if formula.intercept else variable
            choices.append([power_of(base, degree) for degree in range(predictor.degree + 1, top + 1)])
    for nodes in choices:
        added = tuple(term for node in nodes if (term := Term((node,))) not in formula.terms)
        if added:
            yield Remedy(RemedyKind.TERMS, terms, formula.with_terms([*formula.terms, *added]), added=added)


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
            changed = _swapped(formula, variable, new)
            reverses = (power or 1) * rung.factor < 0
            terms = (predictor.name,)
            yield Remedy(RemedyKind.PREDICTOR, terms, changed, old=variable, new=new, power=power, reverses=reverses)


def _swapped(formula: Formula, old: Node, new: Node) -> Formula:
    terms = (Term(tuple(new if each == old else each for each in term.variables)) for term in formula.terms)
    return replace(formula, terms=tuple(terms))


def skewed_predictors(model: Model, thresholds: Thresholds) -> tuple[SkewedPredictor, ...]:
    """The predictors whose long right tail is what gives the most remote case its leverage."""
    fit = model.fit
    leverage = np.where(fit.leverage < 1, fit.leverage, 0)
    row = int(np.argmax(leverage))
    # In a large sample even the most remote case holds too little of the fit to matter.
    if leverage[row] < max(thresholds.very_high_leverage_multiple * fit.rank / fit.n, 0.1):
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

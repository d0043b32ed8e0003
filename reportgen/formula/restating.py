"""A formula restated in the light of its data, as the same model in a form that can be fitted and read."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.data.table import Column, Numeric
from reportgen.errors import InputError
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.functions import bound_arguments, switch
from reportgen.formula.marginality import missing_lower_terms, power_of, powers
from reportgen.formula.syntax import Binary, Call, Logical, Name, Node, Number, unwrapped
from reportgen.formula.terms import Formula, Term
from reportgen.stats.polynomials import orthogonal_polynomials
from reportgen.stats.qr import RANK_TOLERANCE

# The default `tol` of R's lm. A power that we advise must survive in R too.
R_RANK_TOLERANCE = 1e-7


def restated(formula: Formula, columns: Mapping[str, Column], cases: Indices) -> Formula:
    return _with_powers_centred(_with_ones_as_intercept(formula, columns), Evaluator(columns, cases))


def _with_ones_as_intercept(formula: Formula, columns: Mapping[str, Column]) -> Formula:
    """In y ~ 0 + const + x, a column of ones is the intercept. It keeps its name."""
    if formula.intercept:
        return formula
    for name in formula.predictor_columns:
        column, own = columns[name], Term((Name(name),))
        others = replace(formula, terms=tuple(term for term in formula.terms if term != own))
        if isinstance(column, Numeric) and name not in others.columns and (column.values == 1).all():
            return replace(others, intercept=True, intercept_name=name)
    return formula


def _with_powers_centred(formula: Formula, evaluator: Evaluator) -> Formula:
    """Centres the powers of a variable that lies so far from zero that rounding would alias them, as timestamps do."""
    if not formula.intercept:
        return formula
    raised = {variable: found for variable in formula.variables if (found := _plain_power(variable))}
    for base in dict.fromkeys(base for base, _ in raised.values()):
        own = {variable: degree for variable, (other, degree) in raised.items() if other == base}
        centred = base_for_power(base, max(own.values()), evaluator, RANK_TOLERANCE)
        holders = [term for term in formula.terms if own.keys() & set(term.variables)]
        # Without the lower terms, a shift would make it another model.
        if centred == base or any(missing_lower_terms(formula, term) for term in holders):
            continue
        new = {variable: _on_base(variable, centred, degree) for variable, degree in own.items()}
        terms = (Term(tuple(new.get(each, each) for each in term.variables)) for term in formula.terms)
        formula = replace(formula, terms=tuple(terms))
    return formula


def _plain_power(variable: Node) -> tuple[Node, int] | None:
    """The base and the degree of I(x^2), I(x * x) or poly(x, 2, raw = TRUE)."""
    match unwrapped(variable):
        case Call("poly", (base, *_)) as call if switch(bound_arguments(call).get("raw", Logical(False))):
            pass
        case Binary("^", base):
            pass
        case Binary("*", base, other) if base == other:
            pass
        case _:
            return None
    degree = powers(variable)[base := unwrapped(base)]
    return (base, degree) if degree > 1 else None


def _on_base(variable: Node, base: Node, degree: int) -> Node:
    match unwrapped(variable):
        case Call("poly", (_, *rest)) as call:
            return replace(call, arguments=(base, *rest))
    return power_of(base, degree)


def base_for_power(base: Node, degree: int, evaluator: Evaluator, tolerance: float = R_RANK_TOLERANCE) -> Node:
    """The base itself, or the base less a round centre if its power could not be told from the lower ones."""
    with suppress(InputError):  # The fit says what is wrong with it.
        values = evaluator.numbers(base)
        if _is_lost_in_rounding(values, degree, tolerance):
            centre = round(float(values.mean()), 1 - math.floor(math.log10(np.ptp(values))))
            return Binary("-" if centre > 0 else "+", base, Number(abs(centre)))
    return base


def _is_lost_in_rounding(values: Vector, degree: int, tolerance: float) -> bool:
    """Whether the part of the power that the lower powers leave is under this share of its size."""
    if values.min() <= 0 <= values.max() or len(np.unique(values)) <= degree:
        return False
    scaled = values / np.abs(values).max()
    own_part = math.prod(orthogonal_polynomials(scaled - scaled.mean(), degree).norms)
    return bool(own_part < tolerance * np.sqrt(np.mean(scaled ** (2 * degree))))

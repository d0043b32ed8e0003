"""Analysis of variance or deviance: the whole model, each term in order, and each term after the others."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Matrix
from reportgen.formula.terms import Term
from reportgen.model.model import Model
from reportgen.stages.fit.inference import Inference, Test

# A share of the total beyond which the two tables are said to differ.
ORDER_TOLERANCE = 1e-6
SLIGHT = 0.05


@dataclass(frozen=True)
class TermTest:
    """`change` is a sum of squares or a deviance. `statistic` is F, or χ² when the dispersion is known."""

    term: str
    df: int
    change: float | None
    statistic: float | None
    p_value: float | None


@dataclass(frozen=True)
class Summary:
    """`test` sets the model against the null: the intercept and offset, where it has them.

    In a linear model the deviances are the residual and total sums of squares, and `explained` is R².
    """

    test: Test
    deviance: float
    null_deviance: float | None
    explained: float | None
    adj_r_squared: float | None
    aic: float | None
    bic: float | None


def rows_without(inference: Inference, terms: Iterable[Term]) -> Matrix:
    columns = [column for term in terms for column in inference.model.design.term_columns[term].tolist()]
    return inference.rows_dropping(np.array(columns, dtype=np.intp))


def type_two(inference: Inference) -> tuple[TermTest, ...]:
    """Each term after all others but the interactions that contain it, as car::Anova (Fox and Weisberg 2019)."""
    terms, tests = inference.model.formula.terms, []
    for term in terms:
        higher = [other for other in terms if other.contains(term)]
        test = inference.test(rows_without(inference, [term, *higher]), rows_without(inference, higher))
        tests.append(TermTest(term.label, **vars(test)))
    return tuple(tests)


def sequential(inference: Inference) -> tuple[TermTest, ...]:
    """Each term after those written before it."""
    columns, identity = inference.model.design.term_columns, np.eye(inference.fit.rank)
    if not columns:
        return ()
    blocks = [identity[np.isin(inference.fit.kept, own)][::-1] for own in reversed(columns.values())]
    tests = reversed(inference.tests_in_turn(blocks))
    return tuple(TermTest(term.label, **vars(test)) for term, test in zip(columns, tests, strict=True))


def summarize(inference: Inference) -> Summary:
    fit, formula = inference.fit, inference.model.formula
    test = inference.test(np.eye(fit.rank)[formula.intercept :][::-1])
    null_deviance = fit.deviance if not test.df else None if test.change is None else fit.deviance + test.change
    explained = adjusted = None
    if null_deviance and not response_is_constant(inference.model):
        explained = (test.change or 0.0) / null_deviance
        if fit.family.is_linear:
            adjusted = 1 - (1 - explained) * (fit.n - formula.intercept) / fit.df_residual
    aic = bic = None
    if fit.family.has_likelihood and not fit.is_exact:
        aic, bic = map(inference.model.information_criterion, (2, math.log(fit.n)))
    return Summary(test, fit.deviance, null_deviance, explained, adjusted, aic, bic)


def response_is_constant(model: Model) -> bool:
    values = model.response.values - model.design.offset * model.family.is_linear
    steady_offset = model.family.is_linear or np.ptp(model.design.offset) == 0
    return bool(model.formula.intercept and steady_offset and np.ptp(values) <= 1e-14 * np.abs(values).max())


@dataclass(frozen=True)
class OrderDependence:
    """`changed` holds the terms that are significant in only one of the tables; `largest` moves most."""

    largest: tuple[TermTest, TermTest]
    changed: tuple[str, ...]

    @property
    def is_slight(self) -> bool:
        first, last = (test.change or 0.0 for test in self.largest)
        return not self.changed and abs(first - last) < SLIGHT * max(first, last)


def order_dependence(
    in_order: tuple[TermTest, ...], last: tuple[TermTest, ...], alpha: float
) -> OrderDependence | None:
    pairs = list(zip(in_order, last, strict=True))
    gaps = [abs((first.change or 0.0) - (second.change or 0.0)) for first, second in pairs]
    if max(gaps, default=0.0) <= ORDER_TOLERANCE * sum(test.change or 0.0 for test in in_order):
        return None
    changed = [
        row
        for row, (first, second) in enumerate(pairs)
        if first.p_value is not None and second.p_value is not None
        if (first.p_value < alpha) != (second.p_value < alpha)
    ]
    largest = max(changed or range(len(pairs)), key=gaps.__getitem__)
    return OrderDependence(pairs[largest], tuple(in_order[row].term for row in changed))

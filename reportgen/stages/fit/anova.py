"""Analysis of variance or deviance: the whole model, each term in order, and each term after the others."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Matrix
from reportgen.formula.terms import Term
from reportgen.model.model import Model
from reportgen.stages.fit.inference import Inference, RestrictionTest

# The two tables differ when some term's change does by this share of the total: a choice, just above rounding.
ORDER_TOLERANCE = 1e-6
# They differ slightly when no verdict changes and the largest gap is under this share of that term's change (a choice).
SLIGHT = 0.05


@dataclass(frozen=True, kw_only=True)
class TermTest(RestrictionTest):
    """The test that one term's coefficients are all zero."""

    term: str


@dataclass(frozen=True)
class FitSummary:
    """How well the whole model fits. `test` sets it against the null: the intercept and offset, where it has them.

    In a linear model the deviances are the residual and total sums of squares, and `explained` is R².
    """

    test: RestrictionTest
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
    """Tests each term after all others but the interactions that contain it, as car::Anova (Fox and Weisberg 2019)."""
    terms, tests = inference.model.formula.terms, []
    for term in terms:
        higher = [other for other in terms if other.contains(term)]
        test = inference.test(rows_without(inference, [term, *higher]), rows_without(inference, higher))
        tests.append(TermTest(term=term.label, **vars(test)))
    return tuple(tests)


@dataclass(frozen=True)
class TermSize:
    """A term's share of the variation that the other terms leave. ω² allows for chance, and is not let below zero."""

    partial_eta_squared: float
    partial_omega_squared: float


def term_size(inference: Inference, test: RestrictionTest) -> TermSize | None:
    """The size of a term from its sum of squares (Olejnik and Algina 2003). None where the model has no such sums."""
    decomposition, fit, squares = inference.decomposition, inference.fit, test.change
    if not decomposition or decomposition.measure != "squares" or not inference.can_test:
        return None
    if squares is None or not test.df:
        return None
    beyond_chance = max(squares - test.df * fit.dispersion, 0.0)
    return TermSize(squares / (squares + fit.deviance), beyond_chance / (beyond_chance + fit.n * fit.dispersion))


def sequential(inference: Inference) -> tuple[TermTest, ...]:
    """Tests each term after those written before it."""
    columns, identity = inference.model.design.term_columns, np.eye(inference.fit.rank)
    if not columns:
        return ()
    blocks = [identity[np.isin(inference.fit.kept, own)][::-1] for own in reversed(columns.values())]
    tests = reversed(inference.tests_in_turn(blocks))
    return tuple(TermTest(term=term.label, **vars(test)) for term, test in zip(columns, tests, strict=True))


def summarize(inference: Inference) -> FitSummary:
    fit, formula = inference.fit, inference.model.formula
    test = inference.test(np.eye(fit.rank)[formula.intercept :][::-1])
    null_deviance = None if test.df else fit.deviance
    if test.change is not None and inference.decomposition:
        null_deviance = inference.decomposition.null_deviance(test.change, formula.intercept)
    explained = adjusted = None
    if null_deviance and not response_is_constant(inference.model):
        is_own = not inference.decomposition or inference.decomposition.basis == "own"
        explained = ((test.change or 0.0) if is_own else max(null_deviance - fit.deviance, 0.0)) / null_deviance
        if inference.decomposition:
            adjusted = inference.decomposition.adjusted(explained, formula.intercept)
    aic = bic = None
    if not fit.is_exact and not math.isnan(inference.model.log_likelihood):
        aic, bic = map(inference.model.information_criterion, (2, math.log(fit.n)))
    return FitSummary(test, fit.deviance, null_deviance, explained, adjusted, aic, bic)


def response_varies(model: Model) -> bool:
    values = model.response.values
    return bool(np.ptp(values) > 1e-14 * np.abs(values).max())


def response_is_constant(model: Model) -> bool:
    """Whether the intercept and offset alone reproduce the response."""
    is_additive = bool(model.normal_errors)
    values = model.response.values - model.design.offset * is_additive
    steady_offset = is_additive or np.ptp(model.design.offset) == 0
    return bool(model.formula.intercept and steady_offset and np.ptp(values) <= 1e-14 * np.abs(values).max())


@dataclass(frozen=True)
class OrderDependence:
    """How the sequential and Type II tables differ: `largest` moves most, and `changed` are significant in only one."""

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

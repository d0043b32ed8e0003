"""The analysis of variance or deviance: the model as a whole, and the tests of its terms."""

import math
from dataclasses import dataclass
from typing import Literal

from reportgen.data.table import Factor
from reportgen.findings.remarks import applying
from reportgen.kinds.inference import DecompositionNames
from reportgen.omitted import Omitted
from reportgen.stages.fit.anova import FitSummary, TermSize, TermTest, term_size
from reportgen.stages.fit.stage import FitResult

WholeRemark = Literal[
    "r_squared",
    "sole_size",
    "deviance_explained",
    "at_theta",
    "sigma",
    "dispersion",
    "beats_null",
    "like_null",
    "criteria",
    "by_full_likelihood",
    "no_residual",
]
OrderRemark = Literal["order_slight", "order_matters", "others_differ", "use_type_two", "order_free"]
TermNote = Literal[
    "both_tests",
    "type_two",
    "no_df",
    "after_separation",
    "keep_lower",
    "by_wald",
    "likelihood_ratio",
    "scaled_deviance",
    "both_parts",
    "theta_refitted",
    "sizes",
]
# An empty string leaves a cell blank, and None gives a dash.
Entry = float | Literal[""] | None


@dataclass(frozen=True)
class SourceRow:
    source: str
    df: int
    change: Entry
    mean_square: Entry = ""
    statistic: Entry = ""
    p_value: Entry = ""


@dataclass(frozen=True)
class TermRow:
    term: str
    sequential: TermTest
    type_two: TermTest
    size: TermSize | None = None


@dataclass(frozen=True)
class TermTable:
    """The tests of each term. `moved` is the row whose two tests differ most, and is None if none do.

    `flipped` are the other terms that are significant by only one of the two.
    """

    rows: tuple[TermRow, ...]
    moved: TermRow | None
    moved_flips: bool
    flipped: tuple[str, ...]
    remarks: tuple[OrderRemark, ...]
    notes: tuple[TermNote, ...]


@dataclass(frozen=True)
class AnovaPart:
    """`names` is Omitted where the kind of model has only Wald's tests. `statistic` is None if redundant."""

    names: DecompositionNames | Omitted
    in_squares: bool
    statistic: Literal["F", "χ²"] | None
    summary: FitSummary
    residual: float
    remarks: tuple[WholeRemark, ...]
    sources: tuple[SourceRow, ...]
    terms: TermTable | None
    sole_size: TermSize | None


def anova_part(result: FitResult) -> AnovaPart:
    model, inference, summary = result.model, result.inference, result.summary
    decomposition, test = inference.decomposition, summary.test
    in_squares = not isinstance(decomposition, Omitted) and decomposition.measure == "squares"
    residual = 0.0 if model.fit.is_exact or result.is_wholly_separated else summary.deviance
    has_share, scaled = summary.explained is not None and test.df, model.family.estimates_dispersion
    # A likelihood weighted for a survey's design is not that of the sample.
    has_likelihood = summary.aic is not None and not model.is_sampled
    is_one_way = len(result.anova) == 1 and model.formula.intercept and _has_factor(result)
    size = term_size(inference, result.anova[0]) if is_one_way else None
    conditions: dict[WholeRemark, object] = {
        "r_squared": has_share and in_squares,
        "sole_size": size,
        "deviance_explained": has_share and not in_squares,
        "at_theta": has_share and math.isfinite(model.family.theta),
        "sigma": inference.can_test and model.normal_errors and not result.random,
        "dispersion": inference.can_test and scaled and not model.normal_errors,
        "beats_null": test.rejects(result.alpha),
        "like_null": test.p_value is not None and not test.rejects(result.alpha),
        "criteria": inference.can_test and has_likelihood and not result.is_wholly_separated,
        "by_full_likelihood": inference.can_test and has_likelihood and result.random and model.normal_errors,
        "no_residual": model.fit.is_exact,
    }
    return AnovaPart(
        decomposition if isinstance(decomposition, Omitted) else decomposition.names,
        in_squares,
        "F" if scaled or model.has_sampling_design else "χ²" if inference.tests_are_wald else None,
        summary,
        residual,
        applying(conditions),
        _sources(result, decomposition.names, residual)
        if decomposition and has_share and decomposition.basis == "own"
        else (),
        _term_table(result, in_squares) if len(result.anova) > 1 and inference.can_test else None,
        size,
    )


def _sources(result: FitResult, names: DecompositionNames, residual: float) -> tuple[SourceRow, ...]:
    test, df = result.summary.test, result.model.fit.df_residual
    if test.change is None:
        return ()
    explained, unexplained, total = names.sources
    return (
        SourceRow(explained, test.df, test.change, test.change / test.df, test.statistic, test.p_value),
        SourceRow(unexplained, df, residual, residual / df if df else None),
        SourceRow(total, df + test.df, result.summary.null_deviance),
    )


def _has_factor(result: FitResult) -> bool:
    """Whether it is an analysis of variance in the narrow sense, whose readers expect the size of each effect."""
    return any(isinstance(value, Factor) for value in result.model.design.values.values())


def _term_table(result: FitResult, in_squares: bool) -> TermTable:
    order, is_wald = result.order_dependence, result.inference.tests_are_wald
    has_factor = _has_factor(result)
    pairs = zip(result.anova, result.term_tests, strict=True)
    rows = tuple(
        TermRow(first.term, first, last, term_size(result.inference, last) if has_factor else None)
        for first, last in pairs
    )
    moved = TermRow(order.largest[0].term, *order.largest) if order else None
    flipped = tuple(term for term in order.changed if term != order.largest[0].term) if order else ()
    remarks: dict[OrderRemark, object] = {
        "order_slight": order and order.is_slight,
        "order_matters": order and not order.is_slight,
        "others_differ": flipped,
        "use_type_two": order,
        "order_free": not order and result.inference.decomposition,
    }
    by_deviance, scaled = not in_squares and not is_wald, result.model.family.estimates_dispersion
    notes: dict[TermNote, object] = {
        "both_tests": order,
        "type_two": not order,
        "no_df": any(not test.df for test in result.term_tests),
        "after_separation": result.is_wholly_separated,
        "keep_lower": result.interpretation.lower_terms,
        "by_wald": is_wald,
        "likelihood_ratio": by_deviance and not scaled,
        "scaled_deviance": by_deviance and scaled,
        "both_parts": result.parts,
        "theta_refitted": result.model.family.has_theta,
        "sizes": any(row.size for row in rows),
    }
    return TermTable(rows, moved, bool(order and order.changed), flipped, applying(remarks), applying(notes))

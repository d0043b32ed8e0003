"""A student's own model: fitted to their data, and compared with the recommended one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.data.table import Numeric
from reportgen.errors import InputError
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.parser import parse_sides
from reportgen.formula.random_terms import bar_of
from reportgen.formula.syntax import column_names
from reportgen.marking.grading.marks import MarkStatus, Ruling, explained, note
from reportgen.marking.grading.student_work import StudentWork
from reportgen.marking.grading.typed_formulas import typed_formula
from reportgen.marking.key import AnswerKey
from reportgen.marking.paths import split_outside_brackets
from reportgen.model.build import build_model
from reportgen.model.model import Model
from reportgen.spec.analysis import FitSpec, InfluenceSpec, Spec, Stage

STAGES: tuple[Stage, ...] = ("fit", "assumptions", "influence", "transformation")
MOST_FINDINGS = 5  # A choice: what a marker can take in at a glance.
SAME_FIT = 1e-7  # A choice: above what an iterative fit leaves unsettled, and far below any term's effect.
SAME_MIXED_FIT = 1e-5  # The search for the variance components leaves more.
STEP = 1e-6  # Near the cube root of machine epsilon, which is best for a central difference.


@dataclass(frozen=True)
class CriterionGap:
    """How far the student's AIC or BIC lies from the recommended model's, and whether higher or lower."""

    size: float
    direction: str


def judge_model(text: str, recommended: str | None, work: StudentWork) -> Ruling:
    """Full marks for the recommended model, however it is written. Any other goes to the marker, with its checks."""
    try:
        spec = _spec_for(work.spec, _with_response(typed_formula(text, work.key.columns), work.spec))
        own = build_model(spec, work.table)
        best = build_model(_spec_for(spec, recommended), work.table) if recommended else None
        if best and _is_same_model(own, best):
            return explained(MarkStatus.CORRECT, "is_recommended")
        key = work.key_under(spec)
    except InputError as error:
        return explained(MarkStatus.REVIEW, "not_fitted", cause=error.message.splitlines()[0])
    fit = key.results["fit"]
    fitted = note("fitted_by_deviance" if fit["adj_r_squared"] is None else "fitted", fit=fit)
    return Ruling(MarkStatus.REVIEW, "fitted", fitted, (*_checks(key), *([_comparison(own, best)] if best else ())))


def _is_same_model(own: Model, best: Model) -> bool:
    """Whether the two fit the same response alike with as many coefficients, as poly(x, 2) and x + I(x^2) do."""
    if len(own.design.names) != len(best.design.names) or not np.array_equal(own.frame.cases, best.frame.cases):
        return False
    pairs = ((own.response.values, best.response.values), (own.fit.mu, best.fit.mu))
    tolerance = SAME_MIXED_FIT if best.formula.random else SAME_FIT
    return all(np.abs(first - second).max() <= tolerance * np.ptp(best.response.values) for first, second in pairs)


def _with_response(text: str, spec: Spec) -> str:
    """The text as a formula. A list of terms takes the assignment's response, and by default its random terms."""
    if "~" in text:
        return text
    bars = filter(None, (bar_of(node) for _, node in parse_sides(spec.model.formula)[1]))
    terms = [*split_outside_brackets(text, ","), *(() if "|" in text else (f"({bar.source})" for bar in bars))]
    return f"{spec.model.formula.partition('~')[0]}~ {' + '.join(terms)}"


def _spec_for(spec: Spec, formula: str) -> Spec:
    model = spec.model.model_copy(update={"formula": formula})
    return spec.model_copy(update={"model": model, "stages": STAGES, "fit": FitSpec(), "influence": InfluenceSpec()})


def _checks(key: AnswerKey) -> Iterator[str]:
    findings = key.results["findings"]
    yield note("marginality", headlines=[each["headline"] for each in findings if each["code"] == "fit.marginality"])
    failed = [
        each["headline"]
        for each in findings
        if each["code"] != "fit.marginality" and (each["severity"] != "note" or each["code"].startswith("assumption."))
    ]
    yield note("checks", headlines=failed[:MOST_FINDINGS], more=max(len(failed) - MOST_FINDINGS, 0))


def _comparison(own: Model, best: Model) -> str:
    lacks = [term.label for term in best.formula.terms if term not in own.formula.terms]
    adds = [term.label for term in own.formula.terms if term not in best.formula.terms]
    lacks += [str(term) for term in best.formula.random if term not in own.formula.random]
    adds += [str(term) for term in own.formula.random if term not in best.formula.random]
    is_rescaled = own.formula.response != best.formula.response
    differences = [note("other_response")] if is_rescaled else []
    differences += [note(name, terms=terms) for name, terms in (("lacks", lacks), ("adds", adds)) if terms]
    if gaps := _criteria_gaps(own, best):
        aic, bic = (CriterionGap(abs(gap), "higher" if gap > 0 else "lower") for gap in gaps)
        criteria = note("criteria", aic=aic, bic=bic, is_rescaled=is_rescaled)
    else:
        criteria = note("incomparable" if np.array_equal(own.frame.cases, best.frame.cases) else "other_cases")
    return note("comparison", recommended=str(best.formula), differences=differences, criteria=criteria)


def _criteria_gaps(own: Model, best: Model) -> tuple[float, ...] | None:
    """How far the student's AIC and BIC lie above the recommended model's, where they can be compared at all."""
    if not (own.is_regular and own.family.has_likelihood and np.array_equal(own.frame.cases, best.frame.cases)):
        return None
    jacobians = 0.0
    if own.formula.response != best.formula.response:
        columns = {column_names(model.formula.response) for model in (own, best)}
        if len(columns) > 1 or len(columns.pop()) > 1 or own.family.distribution.is_discrete:
            return None
        jacobians = _log_jacobian(own) - _log_jacobian(best)
    penalties = (2, float(np.log(own.fit.n)))
    gaps = [own.information_criterion(k) - best.information_criterion(k) - 2 * jacobians for k in penalties]
    return tuple(gaps) if np.isfinite(gaps).all() else None


def _log_jacobian(model: Model) -> float:
    """Σ log |dg/dy|, by central differences: it puts the likelihood of g(y) on the scale of y (Box and Cox 1964)."""
    (name,) = column_names(model.formula.response)
    column = model.frame.columns[name]
    if not isinstance(column, Numeric):
        return np.nan
    step = STEP * np.where(column.values == 0, column.values.std(), np.abs(column.values))
    try:
        evaluator = Evaluator(model.frame.columns, model.frame.cases)
        evaluator.numbers(model.formula.response)
        low, high = (
            Evaluator({name: Numeric(values)}, model.frame.cases, evaluator.learned).numbers(model.formula.response)
            for values in (column.values - step, column.values + step)
        )
    except InputError:
        return np.nan
    with np.errstate(divide="ignore"):
        return float(np.log(np.abs(high - low) / (2 * step)).sum())

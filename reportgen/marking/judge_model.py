"""A student's own model: fitted to their data, and laid before the marker with no mark."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from reportgen.data.table import Numeric
from reportgen.errors import InputError
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import column_names
from reportgen.marking.key import Key
from reportgen.marking.marks import Status, Verdict, explained, worded
from reportgen.marking.paths import split_outside_brackets
from reportgen.marking.typed_formulas import typed_formula
from reportgen.marking.work import Work
from reportgen.model.build import build_model
from reportgen.model.model import Model
from reportgen.spec.analysis import FitSpec, InfluenceSpec, Spec, Stage

STAGES: tuple[Stage, ...] = ("fit", "assumptions", "influence", "transformation")
MOST_FINDINGS = 5
STEP = 1e-6


def judge_model(text: str, recommended: str | None, work: Work) -> Verdict:
    try:
        spec = _spec_for(work.spec, _with_response(typed_formula(text, work.key.columns), work.spec))
        key = work.key_under(spec)
    except InputError as error:
        return explained(Status.REVIEW, "not_fitted", cause=error.message.splitlines()[0])
    fit = key.results["fit"]
    evidence = (*_checks(key), *(_comparison(spec, recommended, work) if recommended else ()))
    return Verdict(Status.REVIEW, "fitted", worded("fitted", fit=fit), evidence)


def _with_response(text: str, spec: Spec) -> str:
    """A list of terms is given the assignment's response."""
    if "~" in text:
        return text
    return f"{spec.model.formula.partition('~')[0]}~ {' + '.join(split_outside_brackets(text, ','))}"


def _spec_for(spec: Spec, formula: str) -> Spec:
    model = spec.model.model_copy(update={"formula": formula})
    return spec.model_copy(update={"model": model, "stages": STAGES, "fit": FitSpec(), "influence": InfluenceSpec()})


def _checks(key: Key) -> Iterator[str]:
    findings = key.results["findings"]
    yield worded("marginality", headlines=[each["headline"] for each in findings if each["code"] == "fit.marginality"])
    failed = [
        each["headline"]
        for each in findings
        if each["code"] != "fit.marginality" and (each["severity"] != "note" or each["code"].startswith("assumption."))
    ]
    yield worded("checks", headlines=failed[:MOST_FINDINGS], more=max(len(failed) - MOST_FINDINGS, 0))


def _comparison(spec: Spec, recommended: str, work: Work) -> Iterator[str]:
    own, best = (build_model(each, work.table) for each in (spec, _spec_for(spec, recommended)))
    details: dict[str, Any] = {
        "lacks": [term.label for term in best.formula.terms if term not in own.formula.terms],
        "adds": [term.label for term in own.formula.terms if term not in best.formula.terms],
        "is_same": set(own.formula.terms) == set(best.formula.terms)
        and (own.formula.response, own.formula.intercept, own.formula.offsets)
        == (best.formula.response, best.formula.intercept, best.formula.offsets),
        "same_response": own.formula.response == best.formula.response,
        "same_cases": np.array_equal(own.frame.cases, best.frame.cases),
    }
    yield worded("comparison", recommended=recommended, **details, gaps=_criteria_gaps(own, best))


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

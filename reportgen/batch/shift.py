"""Whether a report's new rows follow the model of its earlier ones, and what moved if they do not."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from reportgen.arrays import Mask
from reportgen.batch.comparison import is_scaled_on_its_rows
from reportgen.batch.history import Build, NewRowsShift, ShiftedLevel, ShiftedTerm
from reportgen.errors import InputError
from reportgen.formula.syntax import is_call
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stages.fit.grades import GradeInference
from reportgen.stats.distributions import f_p_value, t_p_value
from reportgen.stats.fitted import Fit
from reportgen.stats.irls import NoValidFit, fit_problem
from reportgen.stats.multiplicity import holm
from reportgen.stats.separation import find_separation
from reportgen.stats.structural_break import StructuralBreak

# Counts that fail Pearson's test at this level have their dispersion estimated, or they would seem to shift every
# time. A choice: strict enough that true counts nearly always keep the sharper test.
OVERDISPERSION_LEVEL = 0.01


@dataclass(frozen=True)
class ErrorBudget:
    """The chance of any false alarm, and the number of reports that share it equally (Bonferroni).

    Equal shares let each report be judged alone, and the same however many others are rebuilt with it.
    """

    alpha: float
    reports: int

    def judged(self, n: int, p_value: float) -> NewRowsShift:
        adjusted = min(p_value * self.reports, 1.0)
        return NewRowsShift(
            n=n, p_value=p_value, reports=self.reports, adjusted_p_value=adjusted, found=adjusted < self.alpha
        )


@dataclass(frozen=True)
class _SeparateFits:
    earlier: Fit
    later: Fit

    @classmethod
    def of(cls, model: Model, is_new: Mask) -> Self | None:
        """Each part's coefficients. The family stays that of the whole fit, so that their deviances add up."""
        try:
            return cls(*(fit_problem(model.fit.problem.rows(rows)) for rows in (~is_new, is_new)))
        except NoValidFit:
            return None


def shift_in_new_rows(model: Model, is_new: Mask, budget: ErrorBudget) -> NewRowsShift | None:
    """Tests the rows of the fit that are new against the rest. None if there is no test to make."""
    if not model.is_regular or is_new.all() or not is_new.any():
        return None
    score_test = model.kind.structural_break
    # The score test can undo correlation in time, but not within groups.
    is_grouped = model.covariance.allows_correlation and model.options.errors != "HAC"
    if isinstance(score_test, Omitted) or is_grouped:
        return _shift_between_parts(model, is_new, budget)
    test = _allowing_for(model, score_test.of(model.fit, is_new))
    if (p_value := test.p_value()) is None:
        return None
    parts = _SeparateFits.of(model, is_new)
    if parts and not test.robust:
        p_value = max(p_value, _deviance_p_value(model.fit, parts, test))
    shift = budget.judged(int(is_new.sum()), p_value)
    return shift.model_copy(update=_what_moved(model, test, parts, budget.alpha)) if shift.found and parts else shift


def _allowing_for(model: Model, test: StructuralBreak) -> StructuralBreak:
    """The test that allows for what the model's own standard errors allow for."""
    if model.options.errors == "HAC" and (order := model.frame.order) is not None and len(order):
        test = test.without_autocorrelation(order)
    if model.options.errors:
        return replace(test, robust=True)
    if model.has_counts and test.overdispersion_p_value() < OVERDISPERSION_LEVEL:
        return replace(test, estimates_dispersion=True)
    return test


def _deviance_p_value(fit: Fit, parts: _SeparateFits, test: StructuralBreak) -> float:
    """The likelihood-ratio test of the same question, which in a linear model is the score test again.

    In a GLM each rejects too often where the other does not: the score test on one rare event, and this one when a few
    yes-or-no outcomes can be fitted perfectly. So a shift must pass both.
    """
    gain = (fit.deviance - parts.earlier.deviance - parts.later.deviance) / test.df
    if not test.estimates_dispersion:
        return f_p_value(gain, test.df, math.inf)
    squares = sum(float(part.pearson_residuals @ part.pearson_residuals) for part in (parts.earlier, parts.later))
    return f_p_value(gain * test.df_residual / squares, test.df, test.df_residual) if squares else 0.0


def _what_moved(model: Model, test: StructuralBreak, parts: _SeparateFits, alpha: float) -> dict[str, object]:
    """The coefficients and the level that differ by Holm's rule, the clearest first.

    The level stands in for the intercept, which moves with any slope whose predictor is far from zero.
    """
    candidates: list[tuple[float | None, ShiftedTerm | ShiftedLevel]] = []
    earlier, later = (_finite_estimates(part) for part in (parts.earlier, parts.later))
    for position, index in enumerate(model.fit.kept.tolist()):
        column = model.design.columns[index]
        if column.term is not None and index in earlier and index in later:
            moved = ShiftedTerm(term=model.design.names[index], earlier=earlier[index], new=later[index])
            candidates.append((test.coefficient_p_value(position), moved))
    if len(earlier) == model.fit.rank:
        candidates.append((test.level_p_value(), _level(model, parts)))
    tested = [(p_value, moved) for p_value, moved in candidates if p_value is not None]
    clear = _clear(tested, alpha)
    return {
        "terms": tuple(moved for moved in clear if isinstance(moved, ShiftedTerm)),
        "level": next((moved for moved in clear if isinstance(moved, ShiftedLevel)), None),
    }


def _clear(tested: list[tuple[float, ShiftedTerm | ShiftedLevel]], alpha: float) -> list[ShiftedTerm | ShiftedLevel]:
    tested = sorted(tested, key=lambda pair: pair[0])
    adjusted = holm([p_value for p_value, _ in tested])
    return [moved for (_, moved), p_value in zip(tested, adjusted, strict=True) if p_value < alpha]


def _finite_estimates(fit: Fit) -> dict[int, float]:
    """Each estimate by its design column, without those that are aliased or infinite."""
    separation = find_separation(fit)
    if not fit.converged and separation is None:
        return {}
    infinite = set(separation.columns.tolist()) if separation else set()
    pairs = zip(fit.kept.tolist(), fit.estimates.tolist(), strict=True)
    return {column: estimate for column, estimate in pairs if column not in infinite}


def _level(model: Model, parts: _SeparateFits) -> ShiftedLevel:
    new, response = parts.later.problem, model.formula.response
    with np.errstate(all="ignore"):
        predicted = model.kind.predict(parts.earlier, new.x, new.offset)
    return ShiftedLevel(
        response=None if is_call(response, "cbind") else str(response),
        observed=float(np.average(new.y, weights=new.weights)),
        predicted=float(np.nan_to_num(np.average(predicted, weights=new.weights))),
    )


@dataclass(frozen=True)
class _Estimate:
    value: float
    std_error: float
    df: float


def _shift_between_parts(model: Model, is_new: Mask, budget: ErrorBudget) -> NewRowsShift | None:
    """Fits the earlier and the new rows apart, and compares them. Any kind of model can do that."""
    if any(map(is_scaled_on_its_rows, model.design.names)):
        return None
    try:
        earlier, later = model.on_rows(~is_new), model.on_rows(is_new)
    except InputError:
        return None
    if not (earlier.is_regular and later.is_regular) or earlier.design.names != later.design.names:
        return None
    if not np.array_equal(earlier.fit.kept, later.fit.kept):
        return None  # With other columns aliased, one name stands for two quantities.
    return _compared(dict(_model_estimates(earlier)), dict(_model_estimates(later)), later.fit.n, budget)


def _model_estimates(model: Model) -> Iterator[tuple[str, _Estimate]]:
    fit, covariance = model.fit, model.covariance
    if model.family.is_ordinal:
        # Its intercept stands for whichever threshold halves these rows, so the thresholds are compared by name.
        for each in GradeInference(model, 0.05).thresholds:
            if each.estimate is not None and each.std_error:
                yield each.term, _Estimate(each.estimate, each.std_error, covariance.df_residual)
    for position, (column, row) in enumerate(zip(fit.kept, np.eye(fit.rank), strict=True)):
        if (position or not model.family.is_ordinal) and (variance := covariance.matrix[position, position]) > 0:
            df = covariance.df(row[None, :])
            yield model.design.names[column], _Estimate(float(fit.estimates[position]), math.sqrt(variance), df)


def shift_between_builds(before: Build, now: Build, budget: ErrorBudget) -> NewRowsShift | None:
    """Compares two builds on different rows, for when the earlier rows are gone."""
    terms = [row.term for row in now.coefficients]
    if terms != [row.term for row in before.coefficients] or any(map(is_scaled_on_its_rows, terms)):
        return None
    return _compared(_stored_estimates(before), _stored_estimates(now), now.rows_used, budget)


def _stored_estimates(build: Build) -> dict[str, _Estimate]:
    df = max(build.rows_used - len(build.coefficients), 1)
    rows = build.coefficients
    return {
        row.term: _Estimate(row.estimate, row.std_error, df)
        for row in rows
        if row.estimate is not None and row.std_error
    }


def _compared(
    earlier: dict[str, _Estimate], later: dict[str, _Estimate], n: int, budget: ErrorBudget
) -> NewRowsShift | None:
    """Tests each difference by its two standard errors, on the smaller of the degrees of freedom (Hsu 1938)."""
    tested: list[tuple[float, ShiftedTerm | ShiftedLevel]] = []
    for term, new in later.items():
        if old := earlier.get(term):
            statistic = (new.value - old.value) / math.hypot(old.std_error, new.std_error)
            moved = ShiftedTerm(term=term, earlier=old.value, new=new.value)
            tested.append((t_p_value(statistic, min(old.df, new.df)), moved))
    if not tested:
        return None
    shift = budget.judged(n, min(holm([p_value for p_value, _ in tested])))
    return shift.model_copy(update={"terms": tuple(_clear(tested, budget.alpha))}) if shift.found else shift

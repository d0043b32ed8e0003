"""Whether each coefficient's sign and significance hold without the flagged cases, with robust errors, and remedied."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Indices
from reportgen.formula.design import DesignColumn
from reportgen.formula.marginality import rests_on
from reportgen.formula.syntax import Node
from reportgen.formula.terms import Term
from reportgen.model.coefficients import Coefficient, coefficient_table, every_coefficient
from reportgen.model.model import Model
from reportgen.spec.analysis import RobustErrors
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.fit.inference import Inference
from reportgen.stages.influence.conclusions import Change, conclusion_change, crosses
from reportgen.stages.influence.diagnostics import worst_first
from reportgen.stages.influence.refits import Refit, Shift
from reportgen.stages.influence.refitter import Refitter
from reportgen.stages.influence.stage import InfluenceResult
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import RemedyKind
from reportgen.stats.distributions import f_p_value
from reportgen.stats.two_part import TwoPartFit


@dataclass(frozen=True)
class Conclusion:
    """A term's sign and p-value in one fit. With no one slope, `sign` is 0 and all its parts are tested together.

    A Wald test can fade as a GLM's estimate runs far out. The p-value is then the likelihood ratio's.
    It is `by_deviance` where the revised model's analysis of deviance denies a change that Wald's test shows.
    """

    sign: int
    p_value: float
    change: Change | None = None
    by_likelihood: bool = False
    by_deviance: bool = False

    @property
    def direction(self) -> str:
        return "varies," if not self.sign else "+" if self.sign > 0 else "−"


@dataclass(frozen=True)
class RobustnessRow:
    """One term in each fit; None where there is nothing to compare. `fewer` is a smaller deletion that changes more."""

    term: str
    fitted: Conclusion
    without_cases: Conclusion | None
    robust: Conclusion | None
    remedied: Conclusion | None
    fewer: tuple[tuple[int, ...], Change] | None = None

    @property
    def rests_on_cases(self) -> bool:
        return bool(self.fewer or (self.without_cases and self.without_cases.change))

    @property
    def varies(self) -> bool:
        """Whether the remedy gives the term a curve or an interaction, so that no one slope is left to compare."""
        return self.remedied is not None and not self.remedied.sign

    @property
    def holds(self) -> bool:
        changes = any(other and other.change for other in (self.robust, self.remedied))
        return not (self.rests_on_cases or self.varies or changes)


@dataclass(frozen=True)
class Robustness:
    """Each term under each trial. `errors` names the robust errors that were tried, and `cases` those deleted.

    With nothing else to try, the one case deleted `is_unflagged`: it only has the largest Cook's distance.
    """

    rows: tuple[RobustnessRow, ...]
    cases: tuple[int, ...]
    errors: str | None
    has_remedy: bool
    deleted_from_quasi: bool
    most_moved: Shift | None
    is_unflagged: bool = False

    @property
    def fragile(self) -> tuple[RobustnessRow, ...]:
        return tuple(row for row in self.rows if not row.holds)

    @property
    def uses_likelihood(self) -> bool:
        return any(row.without_cases and row.without_cases.by_likelihood for row in self.rows)

    @property
    def uses_deviance(self) -> bool:
        return any(row.remedied and row.remedied.by_deviance for row in self.rows)

    @property
    def untold(self) -> tuple[RobustnessRow, ...]:
        """The terms that have no finite estimate, or no test, once the cases are gone."""
        return tuple(row for row in self.rows if self.cases and row.without_cases is None)


def try_conclusions(
    checks: ModelChecks, cases: tuple[int, ...], influence: InfluenceResult | None, remedy: Trial | None
) -> Robustness:
    model, alpha = checks.model, checks.spec.alpha
    sensitive, errors = influence.deletions.sensitive if influence else (), _errors_to_try(model, remedy)
    unflagged = _most_influential(influence) if influence and not (cases or errors or remedy) else ()
    cases = cases or unflagged
    # Plain p-values mean nothing for overdispersed counts, and nor would a change in them.
    overdispersed = DISPERSION in checks.failed and model.has_quasi_form
    deleting = model.as_quasi() if overdispersed else model
    refit = Refitter(deleting, alpha).without(cases) if cases else None
    shifts = _shifts(refit) if refit else {}
    robust = coefficient_table(model.with_errors(errors), alpha) if errors else ()
    if errors and remedy and all(each.kind is RemedyKind.ERRORS for each in remedy.remedies):
        remedy = None
    rows = []
    width = len(model.design.columns)
    for position, row in enumerate(every_coefficient(model, alpha)):
        column, part = model.design.columns[position % width], position // width if model.parts else None
        if column.term is None or (fitted := _conclusion(row)) is None:
            continue
        without = _after_refit(shifts[row.term]) if row.term in shifts else None
        with_errors = _compared(fitted, _conclusion(robust[position]), alpha) if robust else None
        remedied = _compared(fitted, _under_remedy(column, part, remedy, fitted), alpha) if remedy else None
        fewer = None if without and without.change else next(_changes_to(row.term, sensitive), None)
        rows.append(RobustnessRow(row.term, fitted, without, with_errors, remedied, fewer))
    most_moved = refit.most_moved if refit else None
    return Robustness(tuple(rows), cases, errors, remedy is not None, overdispersed, most_moved, bool(unflagged))


def _most_influential(influence: InfluenceResult) -> tuple[int, ...]:
    distances = influence.screening.diagnostics.cooks_d
    return influence.model.frame.cases_at(worst_first(distances > 0, distances)[:1])


def _errors_to_try(model: Model, remedy: Trial | None) -> RobustErrors | None:
    """The robust errors to try. None if the model has some, or if a row stands for many cases and would sum them."""
    if model.options.errors or model.response.is_tabulated or model.kind.why_no_robust_errors is not None:
        return None
    if model.formula.random:
        return None
    errors = remedy.after.model.options.errors if remedy else None
    return errors if errors == "HAC" else "HC3"


def _shifts(refit: Refit) -> dict[str, Shift]:
    return {shift.term: shift for shift in refit.shifts if shift.comparable}


def _changes_to(term: str, refits: tuple[Refit, ...]) -> Iterator[tuple[tuple[int, ...], Change]]:
    for refit in refits:
        if (shift := _shifts(refit).get(term)) and shift.change and shift.likelihood_p is None:
            yield refit.dropped, shift.change


def _conclusion(row: Coefficient, change: Change | None = None) -> Conclusion | None:
    if row.estimate is None or row.p_value is None:
        return None
    return Conclusion(-1 if row.estimate < 0 else 1, row.p_value, change)


def _after_refit(shift: Shift) -> Conclusion | None:
    conclusion = _conclusion(shift.after, shift.change)
    if conclusion and shift.likelihood_p is not None:
        return Conclusion(conclusion.sign, shift.likelihood_p, by_likelihood=True)
    return conclusion


def _compared(fitted: Conclusion, other: Conclusion | None, alpha: float) -> Conclusion | None:
    if other is None:
        return None
    if not other.sign:
        return other
    change = conclusion_change((fitted.sign, fitted.p_value), (other.sign, other.p_value), alpha)
    return replace(other, change=change)


def _counterpart(column: DesignColumn, trial: Trial) -> tuple[list[Node], int]:
    """The column's variables after the remedies, and −1 if its coefficient now runs the other way."""
    variables: list[Node] = [part.variable for part in column.parts]
    sign = 1
    for remedy in (part for each in trial.remedies for part in (each, *each.alongside)):
        if remedy.reverses and (remedy.kind is RemedyKind.RESPONSE or remedy.old in variables):
            sign = -sign
        variables = [remedy.new if remedy.new and each == remedy.old else each for each in variables]
    model, before = trial.after.model, trial.before.model
    if (model.family.link_name == "inverse") != (before.family.link_name == "inverse"):
        sign = -sign
    return variables, sign


def _under_remedy(column: DesignColumn, of_part: int | None, trial: Trial, fitted: Conclusion) -> Conclusion | None:
    """The column's conclusion in the remedied model. Its sign is turned back where a new scale runs the other way."""
    model = trial.after.model
    if model.fit.is_exact:
        return None
    variables, sign = _counterpart(column, trial)
    if of_part is not None and model.parts:
        if of_part and model.family.zeros != trial.before.model.family.zeros:
            sign = -sign  # A hurdle's zero part is of a count above zero, and an inflated model's is of a zero.
        model = model.parts[of_part]
    term = Term(tuple(variables))
    added = [new for remedy in trial.remedies for new in remedy.added if rests_on(new, term)]
    parts = [(variable, part.index) for variable, part in zip(variables, column.parts, strict=True)]
    own = [k for k, each in enumerate(model.design.columns) if [(p.variable, p.index) for p in each.parts] == parts]
    reshaped = {
        each.new for remedy in trial.remedies for each in (remedy, *remedy.alongside) if each.splits_slope
    } & set(variables)
    if reshaped:
        own = model.design.term_columns.get(term, np.empty(0, dtype=int)).tolist()
    if added:
        # Only this level's own share of a new interaction: the other levels have their own rows.
        levels = dict(parts)
        own += [
            k
            for k, each in enumerate(model.design.columns)
            if each.term in added and all(levels.get(part.variable, part.index) == part.index for part in each.parts)
        ]
    positions = np.flatnonzero(np.isin(model.fit.kept, own))
    if not len(positions) or (model.kind.part and model.separation and np.isin(own, model.separation.columns).any()):
        return None
    if isinstance(fit := model.fit, TwoPartFit) and of_part is None:
        slopes, p_value = fit.mean_slopes(), fit.joint_wald_p_value(positions)
    elif (found := _wald_p_value(model, positions)) is None:
        return None
    else:
        slopes, p_value = fit.estimates, found
    wald = Conclusion(0 if added or reshaped else sign * int(math.copysign(1, slopes[positions[0]])), p_value)
    alpha = trial.after.spec.alpha
    if not wald.sign or model.family.zeros or not crosses(fitted.p_value, p_value, alpha):
        return wald
    # The report on the revised model goes by the change in deviance, so a change must pass that test too.
    its_p = Inference(model).test(np.eye(model.fit.rank)[positions]).p_value
    return replace(wald, p_value=its_p, by_deviance=True) if its_p and crosses(p_value, its_p, alpha) else wald


def _wald_p_value(model: Model, positions: Indices) -> float | None:
    """The test that these kept coefficients are all zero. It is a likelihood ratio only where Wald's is distrusted."""
    if model.kind.distrusts_wald:
        return Inference(model).test(np.eye(model.fit.rank)[positions]).p_value
    estimates, covariance = model.fit.estimates[positions], model.covariance.matrix[np.ix_(positions, positions)]
    errors = np.sqrt(np.diag(covariance))
    if not errors.all():
        return None
    ratios = estimates / errors
    statistic = float(ratios @ np.linalg.pinv(covariance / np.outer(errors, errors), hermitian=True) @ ratios)
    rows = np.eye(model.fit.rank)[positions]
    f = model.covariance.f_statistic(statistic, rows)
    return None if math.isnan(f) else f_p_value(f, len(rows), model.covariance.df(rows))

"""Fits the model without some cases: by a downdate where that is exact, and otherwise afresh."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices
from reportgen.data.table import Factor
from reportgen.errors import InputError
from reportgen.formula.design import INTERCEPT
from reportgen.formula.syntax import is_call, walk
from reportgen.kinds.deletion import Closeness
from reportgen.model.coefficients import ZERO_PART, Coefficient, every_coefficient
from reportgen.model.model import Model
from reportgen.stages.fit.predictors import Grid
from reportgen.stages.fit.splines import stretch_table, stretches_of, wald_row
from reportgen.stages.influence.conclusions import Change, conclusion_change, crosses, is_borderline, transition_of
from reportgen.stages.influence.lower_order import outside_the_data
from reportgen.stages.influence.refits import Refit, Shift
from reportgen.stages.influence.whole_terms import WholeTerms
from reportgen.stats.distributions import t_critical, t_p_value
from reportgen.stats.joint_deletion import Downdate, downdate

# Choices that bound the time: the cells of the design that the automatic refits may work through, the refits that are
# made however large it is, and the size past which one step stands in for a refit that only checks a conclusion.
REFIT_CELLS = 12_000_000
FEWEST_REFITS = 2
LARGE_CELLS = 100_000


class Refitter:
    """Makes each refit once, by the cheapest way that gives what a new fit would."""

    def __init__(self, model: Model, alpha: float) -> None:
        self._model, self._alpha = model, alpha
        self._made: dict[tuple[int, ...], Refit] = {}
        self._coefficients = every_coefficient(model, alpha)
        self._whole_terms = WholeTerms(model, alpha)
        self._stretches = stretches_of(model)
        self._changes_along = stretch_table(self._stretches, model, alpha)
        self._basis = {column.name for column in model.design.columns if column.term in model.design.spline_terms}
        blocks = (model.design.names[k] for k in model.design.block_columns)
        self._no_conclusion = frozenset((INTERCEPT, *outside_the_data(model), *blocks))
        scales_response = any(is_call(node, "scale") for node in walk(model.formula.response))
        learns = model.design.learned.moves_with_cases or scales_response
        deletion = model.kind.deletion
        self._downdates = bool(deletion and deletion.is_exact) and not model.options.errors and not learns
        steps_suffice = not model.parts and not model.kind.distrusts_wald
        cells = model.design.matrix.size * (deletion.refit_cost if deletion else 1)
        self._approximates = bool(deletion) and steps_suffice and cells > LARGE_CELLS
        self.affordable = max(FEWEST_REFITS, REFIT_CELLS // cells)

    @cached_property
    def full(self) -> Refit:
        return self._from_model((), self._model)

    def without(self, cases: tuple[int, ...]) -> Refit:
        """The fit without these cases. Any that the model does not use are dropped already."""
        dropped = tuple(sorted(set(cases)))
        if dropped not in self._made or not self._made[dropped].exact:
            self._made[dropped] = (self._downdates and self._downdated(dropped)) or self._refitted(dropped)
        return self._made[dropped]

    def checked_without(self, case: int) -> Refit:
        """A refit that only asks whether a conclusion changes. In a large sample one step will do, if none does."""
        if (case,) not in self._made and self._approximates and (approximate := self._downdated((case,))):
            self._made[case,] = (
                self._refitted((case,)) if approximate.changes and not approximate.exact else approximate
            )
        return self._made.get((case,)) or self.without((case,))

    def _refitted(self, dropped: tuple[int, ...]) -> Refit:
        n = self._model.fit.n - len(self._model.frame.rows_of(dropped))
        try:
            model = self._model.without(dropped)
        except InputError:
            return Refit(dropped, n, failure="the other cases are too few or too alike to fit the model")
        if not model.has_estimates:
            return Refit(dropped, n, failure="the fit to the other cases does not converge")
        return self._from_model(dropped, model)

    def _from_model(self, dropped: tuple[int, ...], model: Model) -> Refit:
        fit = model.fit
        after = {row.term: row for row in every_coefficient(model, self._alpha)}
        rebased = set(_rebased_columns(self._model, model))
        shifts = tuple(
            self._shift(
                row, after.get(row.term, Coefficient(row.term)), row.term.removesuffix(ZERO_PART) not in rebased, model
            )
            for row in self._coefficients
        )
        shifts += self._along_curves(stretch_table(self._stretches, model, self._alpha))
        closeness = _closeness(model, np.empty(0, dtype=int), fit.deviance)
        return Refit(dropped, fit.n, shifts, closeness, whole_terms=self._whole_terms.in_refit(model))

    def _downdated(self, dropped: tuple[int, ...]) -> Refit | None:
        model, rows = self._model, self._model.frame.rows_of(dropped)
        n, df = model.fit.n - len(rows), model.fit.df_residual - len(rows)
        # Dropping a whole level that a kept column does not depend on still renames the columns.
        if df < 1 or (self._downdates and model.fit.rank < len(model.design.names)):
            return None
        if (reduced := downdate(model.fit, rows)) is None:
            return None
        shifts = tuple(map(self._shift, self._coefficients, self._downdated_table(reduced, df)))
        shifts += self._along_curves(self._downdated_stretches(reduced, df))
        whole_terms = self._whole_terms.in_downdate(reduced, df)
        if not self._downdates:
            return Refit(dropped, n, shifts, exact=False, whole_terms=whole_terms)
        return Refit(dropped, n, shifts, _closeness(model, rows, reduced.squares), whole_terms=whole_terms)

    def _downdated_table(self, reduced: Downdate, df: int) -> list[Coefficient]:
        fit = self._model.fit
        dispersion, df_tests = (reduced.squares / df, df) if fit.family.estimates_dispersion else (1.0, math.inf)
        robustness = np.diag(self._model.covariance.matrix).clip(min=0) / np.diag(fit.covariance)
        errors = np.sqrt(dispersion * np.diag(reduced.unscaled_covariance) * robustness)
        estimates = reduced.estimates
        statistics = estimates / np.where(errors > 0, errors, np.inf)
        # Errors that come from the design or the groups keep their own degrees of freedom.
        keeps_df = self._model.has_sampling_design or self._model.covariance.df_differs
        own = [self._coefficients[column].df if keeps_df else None for column in fit.kept]
        dfs = [each or df_tests for each in own]
        margins = np.array([t_critical(self._alpha, each) for each in dfs]) * errors
        columns = estimates, errors, statistics, np.array(list(map(t_p_value, statistics, dfs)))
        table = list(self._coefficients)
        rows = np.column_stack([*columns, estimates - margins, estimates + margins]).tolist()
        for column, numbers in zip(fit.kept.tolist(), rows, strict=True):
            if not table[column].infinite:
                table[column] = Coefficient(table[column].term, *numbers)
        return table

    def _downdated_stretches(self, reduced: Downdate, df: int) -> Iterator[Coefficient]:
        """One step barely changes a standard error in a sample large enough to take one, so each is kept."""
        grid, fit = Grid(self._model), self._model.fit
        for stretch, before in zip(self._stretches, self._changes_along, strict=True):
            if before.std_error is None:
                yield before
                continue
            estimate = float(stretch.row(grid)[fit.kept] @ reduced.estimates)
            yield wald_row(before.term, estimate, before.std_error**2, min(df, fit.df_tests), self._alpha)

    def _along_curves(self, after: Iterable[Coefficient]) -> tuple[Shift, ...]:
        rows = zip(self._stretches, self._changes_along, after, strict=True)
        return tuple(replace(self._shift(old, new), along=stretch.term) for stretch, old, new in rows)

    def _shift(
        self, before: Coefficient, after: Coefficient, comparable: bool = True, refit: Model | None = None
    ) -> Shift:
        column = before.term.removesuffix(ZERO_PART)
        if column in self._basis:
            return Shift(before, after, comparable=False, states_conclusion=False, is_basis=True)
        shift = Shift(before, after, comparable, column not in self._no_conclusion)
        if before.estimate is None or before.p_value is None or after.estimate is None or after.p_value is None:
            return shift
        if not comparable or not shift.states_conclusion:
            return shift
        change = conclusion_change((before.estimate, before.p_value), (after.estimate, after.p_value), self._alpha)
        if change is None:
            return replace(shift, crosses_narrowly=crosses(before.p_value, after.p_value, self._alpha))
        transition = transition_of(change, before.p_value, after.p_value, self._alpha)
        starts, ends = (is_borderline(p_value, self._alpha) for p_value in (before.p_value, after.p_value))
        shift = replace(shift, change=change, transition=transition, starts_near_alpha=starts, ends_near_alpha=ends)
        if change is Change.LOSES and abs(after.estimate) > abs(before.estimate) and refit is not None:
            p_value = _likelihood_p_value(refit, before.term)
            return replace(shift, likelihood_p=p_value) if p_value < self._alpha else shift
        return shift


def _likelihood_p_value(model: Model, term: str) -> float:
    """The likelihood-ratio test of a coefficient, or NaN.

    Near separation a Wald statistic shrinks as the evidence grows (Hauck and Donner 1977); this test does not.
    """
    fit, deletion = model.fit, model.kind.deletion
    if not deletion or not fit.family.distribution.is_discrete or model.options.errors or model.parts or fit.rank < 2:
        return math.nan
    reduced = model.refit(fit.problem.columns(fit.kept[fit.kept != model.design.names.index(term)]))
    return deletion.likelihood_p_value(fit, reduced) if reduced else math.nan


def _closeness(model: Model, dropped: Indices, deviance: float) -> Closeness:
    deletion = model.kind.deletion
    return deletion.closeness(model.fit, model.formula.intercept, dropped, deviance) if deletion else Closeness()


def _rebased_columns(full: Model, refit: Model) -> Iterator[str]:
    """Columns that keep their names but not their meaning, because a factor has lost the level they compare with."""
    for variable, before in full.design.values.items():
        after = refit.design.values[variable]
        if not isinstance(before, Factor) or not isinstance(after, Factor) or before.levels == after.levels:
            continue
        if full.design.coding == "sum" or before.levels[0] != after.levels[0]:
            tied = {other for term in full.formula.terms if variable in term.variables for other in term.variables}
            yield from (c.name for c in full.design.columns if all(part.variable in tied for part in c.parts))

"""The lasso path, with its penalty chosen by cross-validation."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.omitted import Omitted
from reportgen.stages.selection.candidates import Candidates
from reportgen.stats.selection.folds import Folds
from reportgen.stats.selection.lasso_folds import LassoPath, LassoProblem, lasso_problem

# A choice: each step of the path solves a system of this size for every fold.
MOST_COLUMNS = 150


@dataclass(frozen=True)
class LassoFit:
    """The lasso at one penalty. `estimates` are in the data's own units, for the columns that are not zero."""

    penalty: float
    error: float
    terms: tuple[str, ...]
    estimates: dict[str, float]


@dataclass(frozen=True, eq=False)
class Lasso:
    """The cross-validated lasso. `path[λ, column]` is a coefficient times its column's standard deviation.

    `errors` are cross-validated mean squared errors, or for a GLM mean deviances. `simplest` has the largest penalty
    whose error is within one standard error of the least. A path that is not exact replaces the deviance by its
    quadratic approximation at the full model.
    """

    names: tuple[str, ...]
    penalties: Vector
    path: Matrix
    errors: Vector
    standard_errors: Vector
    best: LassoFit
    simplest: LassoFit
    is_exact: bool
    error_name: str

    @property
    def first_to_enter(self) -> str | None:
        """The first column to leave zero; None when several enter between one penalty and the next."""
        entered = (self.path != 0) & (self.path[0] == 0)
        first = np.flatnonzero(entered[np.argmax(entered.any(axis=1))])
        return self.names[first[0]] if len(first) == 1 else None


def run_lasso(candidates: Candidates, folds: Folds | Omitted) -> Lasso | Omitted:
    model, space = candidates.model, candidates.space
    method, kept = model.kind.lasso, model.fit.kept
    if isinstance(method, Omitted):
        return method
    penalized = ~np.isin(kept, space.columns(space.pinned))
    if np.count_nonzero(penalized) < 2:
        return Omitted("it needs two or more coefficients to choose among")
    if len(kept) > MOST_COLUMNS:
        return Omitted(f"the model has more than {MOST_COLUMNS} coefficients")
    if isinstance(folds, Omitted):
        return folds
    problem = lasso_problem(model.fit, space, folds, penalized, model.formula.intercept)
    path = method.path(problem, is_separated=model.separation is not None)
    if isinstance(path, Omitted):
        return path
    if not np.isfinite(path.losses).all(axis=1).any() or not path.penalties[0] > 0:
        return Omitted("no penalty gives a valid fit in every fold")
    return _summarize(candidates, problem, path, method.error_name)


def _summarize(candidates: Candidates, problem: LassoProblem, found: LassoPath, error_name: str) -> Lasso:
    model, weights, to_columns = candidates.model, problem.weights, problem.to_columns
    penalties, path, fold_errors = found.penalties, found.coefficients, found.losses / weights
    kept, first = model.fit.kept, int(model.formula.intercept)
    fold_errors = np.where(np.isfinite(fold_errors), fold_errors, np.nan)
    errors = np.average(fold_errors, axis=1, weights=weights)
    spread = np.average((fold_errors - errors[:, None]) ** 2, axis=1, weights=weights)
    standard_errors = np.sqrt(spread / (len(weights) - 1))
    best = int(np.nanargmin(errors))

    def fit_at(k: int) -> LassoFit:
        columns = {int(column): float(value) for column, value in zip(kept, to_columns @ path[k], strict=True) if value}
        terms = sum({1 << owner for column in columns if (owner := candidates.space.owners[column]) >= 0})
        estimates = {model.design.names[column]: value for column, value in columns.items()}
        return LassoFit(float(penalties[k]), float(errors[k]), candidates.labels(terms), estimates)

    simplest = int(np.argmax(errors <= errors[best] + standard_errors[best]))
    names = tuple(model.design.names[column] for column in kept[first:])
    return Lasso(
        names,
        penalties,
        path[:, first:],
        errors,
        standard_errors,
        fit_at(best),
        fit_at(simplest),
        found.is_exact,
        error_name,
    )

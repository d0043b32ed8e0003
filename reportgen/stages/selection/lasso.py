"""The lasso path, with its penalty chosen by cross-validation."""

from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.omitted import Omitted
from reportgen.stages.selection.candidates import Candidates
from reportgen.stats.families import Support
from reportgen.stats.fitted import Problem
from reportgen.stats.selection.folds import Folds
from reportgen.stats.selection.lasso import lasso_path, least_squares_solver, likelihood_solver
from reportgen.stats.selection.likelihood import NO_FOLD

MOST_COLUMNS = 150
# Of one pass over the cases for every fold, in about nanoseconds. The path takes about 150 passes.
MOST_EXACT_WORK = 2.5e6


@dataclass(frozen=True)
class LassoFit:
    """`estimates` are in the data's own units, for the columns that are not zero."""

    penalty: float
    error: float
    terms: tuple[str, ...]
    estimates: dict[str, float]


@dataclass(frozen=True, eq=False)
class Lasso:
    """`path[λ, column]` is a coefficient times its column's standard deviation.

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

    @property
    def first_to_enter(self) -> str | None:
        """None when several columns enter between one penalty and the next."""
        entered = (self.path != 0) & (self.path[0] == 0)
        first = np.flatnonzero(entered[np.argmax(entered.any(axis=1))])
        return self.names[first[0]] if len(first) == 1 else None


def run_lasso(candidates: Candidates, folds: Folds | Omitted) -> Lasso | Omitted:
    model, space = candidates.model, candidates.space
    kept, first = model.fit.kept, int(model.formula.intercept)
    penalized = ~np.isin(kept, space.columns(space.pinned))
    if np.count_nonzero(penalized) < 2:
        return Omitted("it needs two or more coefficients to choose among")
    if len(kept) > MOST_COLUMNS:
        return Omitted(f"the model has more than {MOST_COLUMNS} coefficients")
    if isinstance(folds, Omitted):
        return folds
    is_exact = model.family.is_linear or candidates.basis.likelihood.cost * (len(folds) + 1) <= MOST_EXACT_WORK
    if model.separation and not is_exact:
        return Omitted("separation rules out the approximation that it needs for this many cases")

    # Problem 0 has all the cases, and problem k + 1 lacks fold k.
    factors = np.roll(folds.factors_without, 1, axis=0)[:, :, np.append(kept, -1)]
    weights = np.bincount(folds.labels, folds.problem.weights).astype(float)
    totals = weights.sum() - np.append(0, weights)
    spreads = np.linalg.norm(factors[:, first:, :-1], axis=1) / np.sqrt(totals)[:, None]
    to_columns = _standardizer(factors[0], spreads[0], first)
    prices = penalized * totals[:, None] * np.maximum(spreads * np.diag(to_columns), 1e-3)
    if model.family.is_linear or not is_exact:
        working = folds if is_exact else Folds(_working_problem(candidates), folds.labels)
        penalties, path, losses = _least_squares_path(working, kept, to_columns, prices)
    else:
        penalties, path, losses = _likelihood_path(candidates, folds, to_columns, prices)
    if not is_exact:
        # Over all the cases, the working sum of squares exceeds the deviance by a constant.
        losses += (model.fit.deviance - model.fit.triangle.rss) * weights / weights.sum()
    if not np.isfinite(losses).all(axis=1).any() or not penalties[0] > 0:
        return Omitted("no penalty gives a valid fit in every fold")
    return _summarize(candidates, penalties, path, to_columns, losses / weights, weights, is_exact)


def _standardizer(factor: Matrix, spreads: Vector, first: int) -> Matrix:
    """T, for which X·T has columns of unit spread, centred if there is an intercept."""
    to_columns = np.diag(1 / np.concatenate([np.ones(first), spreads[first:]]))
    if first:
        to_columns[0, 1:] = -factor[0, 1:-1] / factor[0, 0] / spreads[1:]
    return to_columns


def _working_problem(candidates: Candidates) -> Problem:
    fit = candidates.model.fit
    return replace(candidates.problem, y=fit.eta + fit.working_residuals, weights=fit.root_weights**2)


def _least_squares_path(
    folds: Folds, kept: Indices, to_columns: Matrix, prices: Matrix
) -> tuple[Vector, Matrix, Matrix]:
    """The penalties, the path on all the cases, and the loss of each penalty on each fold."""

    def standardized(factors: Matrix) -> Matrix:
        return np.concatenate([factors[:, :, kept] @ to_columns, factors[:, :, -1:]], axis=2)

    solver = least_squares_solver(standardized(np.roll(folds.factors_without, 1, axis=0)))
    penalties, paths = lasso_path(solver, prices, np.zeros(len(kept)))
    held = standardized(folds.factors)
    residuals = held[:, :, :-1] @ paths[:, 1:].transpose(1, 2, 0) - held[:, :, -1:]
    return penalties, paths[:, 0], np.square(residuals).sum(axis=1).T


def _likelihood_path(
    candidates: Candidates, folds: Folds, to_columns: Matrix, prices: Matrix
) -> tuple[Vector, Matrix, Matrix]:
    basis, kept = candidates.basis, candidates.model.fit.kept
    problem = replace(candidates.problem, x=np.asfortranarray(candidates.problem.x[:, kept] @ to_columns))
    likelihood = replace(basis.likelihood, problem=problem, folds=folds.labels)
    start = np.linalg.lstsq(basis.coordinates[:, kept] @ to_columns, basis.level)[0] * (prices[0] == 0)
    penalties, paths = lasso_path(likelihood_solver(likelihood, np.arange(NO_FOLD, len(folds))), prices, start)
    losses = np.empty((len(penalties), len(folds)))
    for fold in range(len(folds)):
        held = problem.rows(folds.labels == fold)
        with np.errstate(all="ignore"):
            mu = held.family.link.inverse(paths[:, fold + 1] @ held.x.T + held.offset)
            if held.family.support is Support.PROPORTION:
                mu = np.clip(mu, 1e-5, 1 - 1e-5)  # As cv.glmnet: one confident miss must not decide alone.
            losses[:, fold] = held.family.distribution.unit_deviance(held.y, mu) @ held.weights
    return penalties, paths[:, 0], losses


def _summarize(
    candidates: Candidates,
    penalties: Vector,
    path: Matrix,
    to_columns: Matrix,
    fold_errors: Matrix,
    weights: Vector,
    is_exact: bool,
) -> Lasso:
    model = candidates.model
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
    return Lasso(names, penalties, path[:, first:], errors, standard_errors, fit_at(best), fit_at(simplest), is_exact)

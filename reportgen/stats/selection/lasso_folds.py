"""The lasso path on all the cases, with its loss on each fold."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reportgen.arrays import Mask, Matrix, Vector
from reportgen.stats.families import Support
from reportgen.stats.fitted import Fit
from reportgen.stats.selection.folds import Folds
from reportgen.stats.selection.glm_fits import orthonormalized
from reportgen.stats.selection.lasso import lasso_path, least_squares_solver, likelihood_solver
from reportgen.stats.selection.likelihood import NO_FOLD
from reportgen.stats.selection.space import SubsetSpace


@dataclass(frozen=True, eq=False)
class LassoProblem:
    """The full fit's kept columns, standardized as X·`to_columns`, and the folds with their total `weights`.

    `prices` has a row for all the cases, then one without each fold: see `lasso_path`.
    """

    fit: Fit
    space: SubsetSpace
    folds: Folds
    weights: Vector
    to_columns: Matrix
    prices: Matrix


class LassoPath(NamedTuple):
    """The standardized coefficients at each penalty, and each penalty's total loss on each fold."""

    penalties: Vector
    coefficients: Matrix
    losses: Matrix
    is_exact: bool = True


def lasso_problem(fit: Fit, space: SubsetSpace, folds: Folds, penalized: Mask, has_intercept: bool) -> LassoProblem:
    first = int(has_intercept)
    factors = np.roll(folds.factors_without, 1, axis=0)[:, :, np.append(fit.kept, -1)]
    weights = np.bincount(folds.labels, folds.problem.weights).astype(float)
    totals = weights.sum() - np.append(0, weights)
    spreads = np.linalg.norm(factors[:, first:, :-1], axis=1) / np.sqrt(totals)[:, None]
    to_columns = _standardizer(factors[0], spreads[0], first)
    prices = penalized * totals[:, None] * np.maximum(spreads * np.diag(to_columns), 1e-3)
    return LassoProblem(fit, space, folds, weights, to_columns, prices)


def _standardizer(factor: Matrix, spreads: Vector, first: int) -> Matrix:
    """T, for which X·T has columns of unit spread, centred if there is an intercept."""
    to_columns = np.diag(1 / np.concatenate([np.ones(first), spreads[first:]]))
    if first:
        to_columns[0, 1:] = -factor[0, 1:-1] / factor[0, 0] / spreads[1:]
    return to_columns


def least_squares_path(lasso: LassoProblem) -> LassoPath:
    """The path of a linear model, from the folds' triangular factors."""
    kept, folds = lasso.fit.kept, lasso.folds

    def standardized(factors: Matrix) -> Matrix:
        return np.concatenate([factors[:, :, kept] @ lasso.to_columns, factors[:, :, -1:]], axis=2)

    solver = least_squares_solver(standardized(np.roll(folds.factors_without, 1, axis=0)))
    penalties, paths = lasso_path(solver, lasso.prices, np.zeros(len(kept)))
    held = standardized(folds.factors)
    residuals = held[:, :, :-1] @ paths[:, 1:].transpose(1, 2, 0) - held[:, :, -1:]
    return LassoPath(penalties, paths[:, 0], np.square(residuals).sum(axis=1).T)


def quadratic_path(lasso: LassoProblem) -> LassoPath:
    """The path of a GLM, with the deviance replaced by its quadratic approximation at the full fit."""
    fit, folds = lasso.fit, lasso.folds
    working = replace(folds.problem, y=fit.eta + fit.working_residuals, weights=fit.root_weights**2)
    path = least_squares_path(replace(lasso, folds=Folds(working, folds.labels)))
    # Over all the cases, the working sum of squares exceeds the deviance by a constant.
    losses = path.losses + (fit.deviance - fit.triangle.rss) * lasso.weights / lasso.weights.sum()
    return path._replace(losses=losses, is_exact=False)


def likelihood_path(lasso: LassoProblem) -> LassoPath:
    """The path of a GLM, by penalized maximum likelihood."""
    kept, folds, to_columns, prices = lasso.fit.kept, lasso.folds, lasso.to_columns, lasso.prices
    basis = orthonormalized(lasso.space, lasso.fit, folds.problem.x)
    problem = replace(folds.problem, x=np.asfortranarray(folds.problem.x[:, kept] @ to_columns))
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
    return LassoPath(penalties, paths[:, 0], losses)

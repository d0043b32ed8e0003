"""The lasso path (Tibshirani 1996) with glmnet's objective: deviance / (2 · total weight) + λ · Σ sd_j · |β_j|.

Every function works on a stack of problems, one for all the cases and one without each fold.
"""

from collections.abc import Callable

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.selection.likelihood import Expansions, Likelihood

# Keeps the equations solvable when a fold leaves a column constant or aliased.
RIDGE = 1e-11
# glmnet's range when cases outnumber columns, with half as many steps as its 100.
PENALTIES = 50
SMALLEST_SHARE = 1e-4
# A penalty that holds every penalized coefficient at zero.
UNPAYABLE = 1e100

# From the number of each problem, its penalty on each coefficient and a start: the coefficients and their scores.
Solver = Callable[[Indices, Matrix, Matrix], tuple[Matrix, Matrix]]


def solve_quadratic(curvature: Matrix, pull: Matrix, penalties: Matrix, start: Matrix) -> Matrix:
    """Minimize ½β'Aβ − b'β + Σ penalty·|β| exactly, by active sets (Osborne, Presnell and Turlach 2000)."""
    beta, signs, free = start.copy(), np.sign(start), penalties == 0
    identity = np.eye(start.shape[1])
    scale = np.einsum("kii->k", curvature)[:, None, None] / len(identity) + 1e-300
    curvature = curvature + RIDGE * scale * identity
    slack = penalties + 1e-10 * np.abs(pull).max(axis=1, keepdims=True, initial=0)
    todo = np.arange(len(beta))
    for _ in range(20 * len(identity) + 20):
        if not todo.size:
            break
        a, now, sign = curvature[todo], beta[todo], signs[todo]
        active = free[todo] | (sign != 0)
        system = np.where(active[:, :, None] & active[:, None], a, identity)
        goal = np.linalg.solve(system, ((pull[todo] - penalties[todo] * sign) * active)[:, :, None])[:, :, 0]
        # Go towards the goal only as far as the first coefficient that reaches zero.
        crossing = ~free[todo] & (goal * sign < 0)
        reach = np.divide(now, now - goal, out=np.ones_like(now), where=crossing)
        length = reach.min(axis=1, keepdims=True)
        leaving = crossing & (reach == length)
        now, sign = np.where(leaving, 0, now + length * (goal - now)), np.where(leaving, 0, sign)
        score = pull[todo] - np.einsum("kij,kj->ki", a, now)
        excess = np.where(active, 0, np.abs(score) - slack[todo])
        blocked = crossing.any(axis=1, keepdims=True)
        entering = ~blocked & (excess > 0) & (identity[excess.argmax(axis=1)] > 0)
        beta[todo], signs[todo] = now, np.where(entering, np.sign(score), sign)
        todo = todo[blocked[:, 0] | entering.any(axis=1)]
    return beta


def least_squares_solver(factors: Matrix) -> Solver:
    """A solver for least squares, from the triangular factors of [X y], with X standardized."""
    products = factors[:, :, :-1].transpose(0, 2, 1) @ factors
    curvature, pull = products[:, :, :-1], products[:, :, -1]

    def solve(which: Indices, penalties: Matrix, start: Matrix) -> tuple[Matrix, Matrix]:
        beta = solve_quadratic(curvature[which], pull[which], penalties, start)
        return beta, pull[which] - np.einsum("kij,kj->ki", curvature[which], beta)

    return solve


def likelihood_solver(likelihood: Likelihood, left_out: Indices) -> Solver:
    """A solver for a GLM, by repeated quadratic approximation (Friedman, Hastie and Tibshirani 2010)."""

    def solve(which: Indices, penalties: Matrix, start: Matrix) -> tuple[Matrix, Matrix]:
        def stepper(fits: Expansions, some: Indices) -> tuple[Matrix, Vector]:
            pull = fits.score + np.einsum("kij,kj->ki", fits.information, fits.theta)
            steps = solve_quadratic(fits.information, pull, penalties[some], fits.theta) - fits.theta
            return steps, np.einsum("ki,kij,kj->k", steps, fits.information, steps)

        count, p = start.shape
        nowhere = Expansions(start.copy(), np.full(count, np.inf), np.zeros((count, p)), np.zeros((count, p, p)))
        fits, steps, _ = likelihood.minimize(nowhere, start, left_out[which], stepper, penalties)
        return fits.theta + steps, fits.score - np.einsum("kij,kj->ki", fits.information, steps)

    return solve


def lasso_path(solve: Solver, prices: Matrix, start: Vector) -> tuple[Vector, Matrix]:
    """The values of λ, down from where the first problem has no penalized coefficient, and β[λ, problem, column].

    `prices` holds total weight × sd for each problem and column, or zero for a column that is not penalized.
    """
    count, p = prices.shape
    problems, penalized = np.arange(count), prices[0] > 0
    beta, score = solve(problems, UNPAYABLE * prices, np.tile(start, (count, 1)))
    largest = np.max(np.abs(score[0, penalized]) / prices[0, penalized])
    lambdas = largest * (1 + 1e-9) * np.geomspace(1, SMALLEST_SHARE, PENALTIES)
    path = []
    # Small problems take several values of λ at once, as the overhead of a call is most of their cost.
    for block in np.array_split(lambdas, min(max(p * p // 8, 2), PENALTIES)):
        penalties = (block[:, None, None] * prices).reshape(-1, p)
        solved = solve(np.tile(problems, len(block)), penalties, np.tile(beta, (len(block), 1)))[0]
        path.append(solved.reshape(len(block), count, p))
        beta = path[-1][-1]
    return lambdas, np.concatenate(path)

"""Newton's step for a GLM. Scoring uses the expected information, so in a poor fit it crawls or swings."""

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.fitted import Problem
from reportgen.stats.qr import Triangle

# Choices: a share of the expected information that is only rounding, and how far one step may go towards an edge.
RIDGE = 1e-13
TOWARDS_EDGE = 0.9


def newton_step(problem: Problem, x: Matrix, scoring: Triangle, estimates: Vector, root_weights: Vector) -> Vector:
    """The change in the estimates, or NaN if the likelihood is not concave here. `scoring` is scoring's factor.

    A case that would leave the family's range is held short of the edge, which each link that has one puts at η = 0.
    """
    eta = x @ estimates + problem.offset
    # In these coordinates the expected information is the identity.
    q = (x @ scoring.r_inverse) * root_weights[:, None]
    observed = (1 + RIDGE) * np.eye(scoring.rank) - q.T @ (q * _shortfall(problem, eta)[:, None])
    score, held = scoring.effects - scoring.r @ estimates, list[int]()
    if np.isfinite(observed).all() and np.linalg.eigvalsh(observed).min(initial=1) > 0:
        while len(held) <= scoring.rank:
            system = np.block([[observed, q[held].T], [q[held], np.zeros((len(held), len(held)))]])
            targets = np.append(score, -TOWARDS_EDGE * eta[held] * root_weights[held])
            change: Vector = scoring.r_inverse @ np.linalg.lstsq(system, targets)[0][: scoring.rank]
            reach = -(x @ change) / eta
            if not _has_edge(problem) or reach.max() < 1:
                return change
            held.append(int(reach.argmax()))
    return np.full(scoring.rank, np.nan)


def _shortfall(problem: Problem, eta: Vector) -> Vector:
    """The share of each case's expected information that its observed information lacks."""
    link, variance = problem.family.link, problem.family.distribution.variance
    mu = link.inverse(eta)
    # Every variance function is a quadratic, so a central difference is its exact derivative.
    variance_slope = (variance(1.5 * mu) - variance(0.5 * mu)) / mu
    return (problem.y - mu) * (link.bend(eta, mu) / link.slope(eta, mu) - variance_slope / variance(mu))


def _has_edge(problem: Problem) -> bool:
    return bool((problem.family.link.apply(np.array(problem.family.distribution.mean_range, float)) == 0).any())

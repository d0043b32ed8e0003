"""Hurdle and zero-inflated models by maximum likelihood, with every parameter in one Newton iteration.

The starting values and the covariance, from the observed information, are those of pscl (Zeileis et al. 2008).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.families import family_named
from reportgen.stats.fitted import Problem
from reportgen.stats.irls import TOLERANCE, NoValidFit, fit_problem
from reportgen.stats.negative_binomial import largest_theta
from reportgen.stats.newton import Expansion, Maximum, maximize, positive_inverse
from reportgen.stats.qr import least_squares
from reportgen.stats.two_part import TwoPartFit, summed_gradient, summed_information, weighted_triangle
from reportgen.stats.two_part_density import TwoPartCounts

# The root mean square by which one step may move the linear predictors: a choice that keeps it off the flat tails.
LONGEST_STEP = 2.0
# The starting fits need only be near their maximum.
START_TOLERANCE = 10.0
# Below this θ a truncated negative binomial is at its limit, the logarithmic series, where the mean is zero.
LEAST_THETA = 1e-7
# The curvature given to an estimate that runs off, so that rounding in its variance cannot swamp the others.
LEAST_CURVATURE = 1e-7


@dataclass(frozen=True, eq=False)
class TwoPartLikelihood:
    """The log-likelihood, by the coefficients of `basis` in the zero part, in the count part, and then any log θ."""

    problem: Problem
    basis: Matrix

    def counts(self, position: Vector) -> TwoPartCounts:
        zeros, offset, rank = self.problem.family.zeros, self.problem.offset, self.basis.shape[1]
        assert zeros is not None
        zeta, eta = (self.basis @ position[start : start + rank] + offset for start in (0, rank))
        return TwoPartCounts(zeros, eta, zeta, math.exp(position[-1]) if len(position) > 2 * rank else math.inf)

    def at(self, position: Vector) -> Expansion:
        y, weights, counts = self.problem.y, self.problem.weights, self.counts(position)
        gradient, hessian = counts.derivatives(y)
        designs = [self.basis, self.basis, np.ones((len(y), 1))][: len(gradient)]
        value, score = float(weights @ counts.log_probability(y)), summed_gradient(designs, weights * gradient)
        return Expansion(value, score, summed_information(designs, -weights * hessian))

    def start(self, eta: Vector | None) -> Vector:
        """A Poisson fit of the counts, unless a nearby `eta` is given, and a logistic fit of the zeros."""
        problem = replace(self.problem, x=self.basis)
        if eta is None:
            eta = fit_problem(replace(problem, family=family_named("poisson")), None, START_TOLERANCE).eta
        events = problem.y > 0 if problem.family.zeros == "hurdle" else problem.y == 0
        logistic = replace(problem, y=events.astype(float), family=family_named("binomial"))
        predictors = (fit_problem(logistic, None, START_TOLERANCE).eta, eta)
        return np.concatenate([(each - problem.offset) @ self.basis / len(each) for each in predictors])

    def highest(self, start: Vector, tolerance: float) -> Maximum:
        """The maximum. Where θ runs off to infinity it is that of the Poisson, with no θ among its parameters."""
        if not self.problem.family.has_theta:
            return maximize(self.at, start, tolerance, LONGEST_STEP)
        guess, limit = self.problem.family.theta, math.log(largest_theta(self.problem.y))
        start = np.append(start, math.log(guess) if 0.01 < guess < 100 else 0.0)
        found = maximize(self.at, start, tolerance, LONGEST_STEP, stop=lambda position: position[-1] > limit)
        if found.position[-1] > limit:
            return maximize(self.at, found.position[:-1], tolerance, LONGEST_STEP)
        return replace(found, converged=found.converged and found.position[-1] > math.log(LEAST_THETA))


def fit_two_part(problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> TwoPartFit:
    """Both parts have the problem's columns and its offset."""
    plain = least_squares(problem.x, problem.y)
    to_estimates, rank = plain.r_inverse * math.sqrt(len(problem.y)), plain.rank
    likelihood = TwoPartLikelihood(problem, problem.x[:, plain.kept] @ to_estimates)
    with np.errstate(all="ignore"):
        found = likelihood.highest(likelihood.start(start), tolerance)
        counts = likelihood.counts(found.position)
        information, gradient = counts.expected_information(problem.y), counts.derivatives(problem.y)[0]
    if not (math.isfinite(found.value) and np.isfinite(found.information).all() and np.isfinite(information).all()):
        raise NoValidFit
    transform = np.eye(len(found.position))
    transform[: 2 * rank, : 2 * rank] = np.kron(np.eye(2), to_estimates)
    estimates = transform @ found.position
    covariance = transform @ positive_inverse(found.information, LEAST_CURVATURE) @ transform.T
    count = slice(rank, 2 * rank)
    own = information[1, 1]
    if counts.zeros == "hurdle":  # Its count part is fitted to the counts above zero alone.
        own = np.where(problem.y > 0, own / np.maximum(counts.positive_probability, 1e-300), 0)
    root_weights, triangle = weighted_triangle(problem, plain.kept, own, estimates[count])
    return TwoPartFit(
        replace(problem, family=replace(problem.family, theta=counts.theta)),
        *(triangle, estimates[count], counts.eta, counts.mean, root_weights),
        deviance=problem.above_poisson_floor(found.value),
        converged=found.converged,
        iterations=found.steps,
        scores=problem.weights * gradient[1],
        marginal_covariance=covariance[count, count],
        counts=counts,
        zero_estimates=estimates[:rank],
        joint_covariance=covariance,
        information=information,
    )

"""How a mixed model shares the response's variation (Nakagawa, Johnson and Schielzeth 2017)."""

import math
from dataclasses import dataclass

import numpy as np

from reportgen.stats.mixed.design import Grouping
from reportgen.stats.mixed.fitted import MixedFit

# The variance of the latent error that each link of a binomial implies.
LATENT_VARIANCES = {"logit": math.pi**2 / 3, "probit": 1.0, "cloglog": math.pi**2 / 6}


@dataclass(frozen=True, eq=False)
class Variation:
    """Variances on the link's scale. A grouping's is its mean over the rows, since a random slope makes it vary."""

    fixed: float
    between: dict[Grouping, float]
    residual: float

    @property
    def unexplained(self) -> float:
        return sum(self.between.values()) + self.residual

    @property
    def marginal_r_squared(self) -> float:
        return self.fixed / (self.fixed + self.unexplained)

    @property
    def conditional_r_squared(self) -> float:
        """An effect for each row is part of the residual, so it explains nothing."""
        grouped = sum(variance for grouping, variance in self.between.items() if grouping.has_replicates)
        return (self.fixed + grouped) / (self.fixed + self.unexplained)

    def share(self, grouping: Grouping) -> float:
        return self.between[grouping] / self.unexplained

    def intraclass_correlation(self, grouping: Grouping) -> float:
        """That of two rows of one group, which also share every group that it lies within."""
        return sum(self.share(other) for other in self.between if grouping.is_within(other))


def variation_of(fit: MixedFit) -> Variation:
    between = dict.fromkeys(fit.random.groupings, 0.0)
    for block, factor in zip(fit.random.blocks, fit.factors, strict=True):
        between[block.grouping] += fit.dispersion * float(np.square(block.z @ factor).sum()) / fit.n
    fixed = fit.problem.x[:, fit.kept] @ fit.estimates
    return Variation(float(np.var(fixed - fixed[0], ddof=1)), between, _residual_variance(fit))


def _residual_variance(fit: MixedFit) -> float:
    problem = fit.problem
    if fit.family.is_linear:
        return fit.dispersion * float(np.mean(1 / problem.weights))
    if fit.family.link_name in LATENT_VARIANCES:
        return LATENT_VARIANCES[fit.family.link_name]
    return math.log1p(1 / max(float(np.average(problem.y, weights=problem.weights)), 1e-12))

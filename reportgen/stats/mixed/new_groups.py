"""The mean response of a case in a group that the model has not seen."""

import numpy as np

from reportgen.arrays import Vector
from reportgen.stats.mixed.fitted import MixedFit

# Even steps resolve a steep inverse link better than Gauss–Hermite's nodes do.
NODES = np.linspace(-6, 6, 161)
WEIGHTS = np.exp(-(NODES**2) / 2) / np.exp(-(NODES**2) / 2).sum()


def averaged_means(fit: MixedFit, cases: MixedFit) -> Vector:
    """What `fit` predicts for the rows of `cases`, a fit of the same formula, integrated over the random effects."""
    eta = cases.problem.x[:, fit.kept] @ fit.estimates + cases.problem.offset
    loadings = (block.z @ factor for block, factor in zip(cases.random.blocks, fit.factors, strict=True))
    sd = np.sqrt(fit.dispersion * sum(np.square(each).sum(axis=1) for each in loadings))
    means = np.zeros(len(eta))
    for node, weight in zip(NODES, WEIGHTS, strict=True):
        means += weight * fit.family.link.inverse(eta + node * sd)
    return means

"""What deleting each group would do to the coefficients, with θ held fixed (Demidenko and Stukel 2005)."""

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.mixed.design import Grouping
from reportgen.stats.mixed.effects import GroupEffects
from reportgen.stats.mixed.fitted import MixedFit

# Groups are taken this many cells of their p × p matrices at a time, to bound memory.
BLOCK_CELLS = 2_000_000


def group_cooks_distances(fit: MixedFit, grouping: Grouping) -> Vector:
    """Exact at this θ for a linear model whose other groups lie within these, and otherwise a first step.

    A group that alone determines a coefficient is judged by the others.
    """
    weighted = _less_outside_effects(fit, grouping) * fit.root_weights[:, None] @ fit.triangle.r_inverse
    scores = grouping.products(weighted, fit.pearson_residuals[:, None])
    step, distances = max(BLOCK_CELLS // fit.rank**2, 1), []
    for start in range(0, len(grouping), step):
        rows = (grouping.codes >= start) & (grouping.codes < start + step)
        held = grouping.rows(rows).products(weighted[rows], fit.q[rows])
        sizes, axes = np.linalg.eigh(np.eye(fit.rank) - (held + held.transpose(0, 2, 1)) / 2)
        along = np.einsum("gkl,gk->gl", axes, scores[start : start + step, :, 0])
        distances.append(np.square(along / np.where(sizes > 1e-6, sizes, np.inf)).sum(axis=1))
    return np.asarray(np.concatenate(distances) / (fit.rank * fit.dispersion))


def _less_outside_effects(fit: MixedFit, grouping: Grouping) -> Matrix:
    """The design, less what is absorbed by the effects that would outlast a group's deletion."""
    x = fit.problem.x[:, fit.kept]
    for other in fit.random.groupings:
        if not other.is_within(grouping):
            effects = GroupEffects(fit, other)
            for loading, members in zip((effects.z @ effects.factor).T, effects.members.T, strict=True):
                x -= loading[:, None] * fit.absorbed_design[0][members[other.codes]]
    return x

"""Each group's predicted effects, their uncertainty, and how far they lie from the other groups'."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, special

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.mixed.design import Grouping
from reportgen.stats.mixed.fitted import MixedFit

# A direction in which a prediction has under this share of its effect's variance holds no evidence on the group.
UNINFORMED = 1e-7
# A choice: under Laplace's approximation, the share of the variance that a group leaves to others is no more exact.
LEAST_LEFT = 0.05


@dataclass(frozen=True, eq=False)
class GroupEffects:
    """The effects of one grouping's blocks, with a row for each group and a column for each of `names`."""

    fit: MixedFit
    grouping: Grouping

    @cached_property
    def _blocks(self) -> list[int]:
        return self.fit.random.blocks_of(self.grouping)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(name for index in self._blocks for name in self.fit.random.blocks[index].names)

    @cached_property
    def z(self) -> Matrix:
        return np.hstack([self.fit.random.blocks[index].z for index in self._blocks])

    @cached_property
    def factor(self) -> Matrix:
        """Takes a group's u to its effects."""
        return np.asarray(linalg.block_diag(*(self.fit.factors[index] for index in self._blocks)))

    @cached_property
    def members(self) -> Indices:
        """Where each group's effects stand in u."""
        return np.hstack([self.fit.equations.loadings.layout.members[index] for index in self._blocks])

    @cached_property
    def standard_deviations(self) -> Vector:
        return np.asarray(self.fit.sigma * np.linalg.norm(self.factor, axis=1))

    @cached_property
    def estimates(self) -> Matrix:
        """The conditional modes: lme4's ranef."""
        return self.fit.u[self.members] @ self.factor.T

    @cached_property
    def std_errors(self) -> Matrix:
        """Their conditional standard deviations, which take β and θ as known: lme4's condVar."""
        variances = np.einsum("jk,gkl,jl->gj", self.factor, self._conditional, self.factor)
        return np.asarray(self.fit.sigma * np.sqrt(variances.clip(min=0)))

    @cached_property
    def _conditional(self) -> Matrix:
        """Each group's block of M⁻¹."""
        equations, rows = self.fit.equations, np.zeros(len(self.grouping), dtype=np.intp)
        rows[self.grouping.codes] = np.arange(self.fit.n)
        own = np.r_[tuple(equations.loadings.layout.columns[index] for index in self._blocks)]
        return np.moveaxis(equations.inverse_by_row[np.ix_(own, own, rows)], 2, 0)

    @cached_property
    def _spread_at_known_estimates(self) -> Matrix:
        return np.eye(len(self.names)) - self._conditional

    @cached_property
    def _spread(self) -> Matrix:
        """The covariance of each group's predicted u over σ², from sample to sample."""
        pulls = (self.fit.absorbed_design[0] @ self.fit.triangle.r_inverse)[self.members]
        return np.asarray(self._spread_at_known_estimates - pulls @ pulls.transpose(0, 2, 1))

    @cached_property
    def standardized(self) -> Matrix:
        """Each predicted effect over its own standard deviation, which shrinkage lessens. NaN where it has none."""
        variances = np.einsum("jk,gkl,jl->gj", self.factor, self._spread, self.factor)
        informed = variances > UNINFORMED * np.square(self.factor).sum(axis=1)
        return np.asarray(self.estimates / (self.fit.sigma * np.sqrt(np.where(informed, variances, np.nan))))

    @cached_property
    def outlier_p_values(self) -> Vector:
        """For each group, the chance that its effects would lie so far out together, before any adjustment.

        The group has a part in the variance that it is judged by, so its squared distance follows a scaled beta
        distribution. That is the studentized residual's t test when the groups are balanced and only a mean varies.
        """
        sizes, axes = np.linalg.eigh(self._spread)
        informed = sizes > UNINFORMED
        along = np.einsum("gkl,gk->gl", axes, self.fit.u[self.members]) / self.fit.sigma
        distances, df = np.sum(along**2 / np.where(informed, sizes, np.inf), axis=1), informed.sum(axis=1)
        # Full maximum likelihood understates the variance. Under REML this factor is 1.
        distances /= max(float(np.sum(along**2) / max(sizes.sum(), UNINFORMED)), 1.0)
        own = np.trace(self._spread_at_known_estimates, axis1=1, axis2=2).clip(min=UNINFORMED)
        # The number of groups like this one that would hold as much information as all of them do.
        peers = np.maximum(sizes.sum() / own, sizes.sum() / own.mean())
        testable = (df > 0) & (peers > df + 1)
        shares = np.clip(1 - distances / peers.clip(min=1), 1e-12 if self.fit.family.is_linear else LEAST_LEFT, 1)
        return np.where(testable, special.betainc((peers - df).clip(min=1) / 2, df.clip(min=1) / 2, shares), np.nan)

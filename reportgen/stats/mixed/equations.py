"""The penalized equations M·u = Λ'Z'W·r, where M = Λ'Z'WZΛ + I and the random effects are Λ·u."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from reportgen.arrays import Matrix, Vector
from reportgen.stats.mixed.design import RandomDesign
from reportgen.stats.mixed.layout import Layout


@dataclass(frozen=True, eq=False)
class Loadings:
    """ZΛ at one θ. `values` holds its nonzero entries, in the shape of the layout's `effects`."""

    design: RandomDesign
    layout: Layout
    theta: Vector

    @cached_property
    def values(self) -> Matrix:
        pairs = zip(self.design.blocks, self.design.factors(self.theta), strict=True)
        return np.vstack([factor.T @ block.scaled.T for block, factor in pairs])

    def times(self, u: Vector) -> Vector:
        """ZΛ·u: the random effects' part of each row."""
        return np.asarray(np.einsum("ji,ji->i", self.values, u[self.layout.effects]))

    def totals(self, values: Vector) -> Vector:
        """Λ'Z'·values."""
        sums = np.bincount(self.layout.effects.ravel(), (self.values * values).ravel(), self.layout.effect_count)
        return np.asarray(sums, dtype=float)

    def gradient(self, by_value: Matrix) -> Vector:
        """The derivative by θ of a function whose derivative by `values` is given."""
        pairs = zip(self.design.blocks, self.layout.columns, strict=True)
        return self.design.packed([(by_value[own] @ block.scaled).T for block, own in pairs])


class Equations:
    """M at given weights, factored by eliminating the leading groups. Raises LinAlgError if rounding prevents it."""

    def __init__(self, loadings: Loadings, weights: Vector) -> None:
        self.loadings, self.weights, layout = loadings, weights, loadings.layout
        products = (loadings.values * weights)[:, None] * loadings.values
        stored = np.bincount(layout.cells.ravel(), products.ravel(), layout.cell_count)
        groups, width = layout.lead_shape
        lead = stored[: groups * width**2].reshape(groups, width, width) + np.eye(width)
        self._lead_inverse, self.log_determinant = _inverted_blocks(lead)
        self._bins = []
        for own in layout.bins:
            size = own.effects.stop - own.effects.start
            # Both orders of a pair of effects were summed into the one cell.
            coupling = stored[own.coupling].reshape(-1, size) / 2
            reduced = (self._lead_inverse[own.groups] @ coupling.reshape(-1, width, size)).reshape(-1, size)
            rest = stored[own.square].reshape(size, size) + np.eye(size) - coupling.T @ reduced
            inverse, log_determinant = _inverted(rest)
            self.log_determinant += log_determinant
            self._bins.append((own, slice(own.groups.start * width, own.groups.stop * width), reduced, inverse))

    def solve(self, right: Matrix) -> Matrix:
        """M⁻¹·right, for one column or several."""
        groups, width = self.loadings.layout.lead_shape
        columns = right.reshape(len(right), -1)
        solved = np.empty_like(columns)
        lead = columns[: groups * width].reshape(groups, width, -1)
        solved[: groups * width] = (self._lead_inverse @ lead).reshape(groups * width, -1)
        for own, leading, reduced, inverse in self._bins:
            solved[own.effects] = inverse @ (columns[own.effects] - reduced.T @ columns[leading])
            solved[leading] -= reduced @ solved[own.effects]
        return solved.reshape(right.shape)

    def absorb(self, columns: Matrix) -> tuple[Matrix, Matrix]:
        """The u that best fits each column, and what it leaves of the column."""
        u = self.solve(np.array([self.loadings.totals(self.weights * column) for column in columns.T]).T)
        left = [column - self.loadings.times(own) for column, own in zip(columns.T, u.T.copy(), strict=True)]
        return u, np.array(left).T

    @cached_property
    def inverse_by_row(self) -> Matrix:
        """The entries of M⁻¹ among each row's effects, in the shape of the layout's `cells` (Takahashi et al. 1973)."""
        layout = self.loadings.layout
        lead, stored = self._lead_inverse.copy(), np.empty(layout.cell_count)
        for own, _, reduced, inverse in self._bins:
            across, shape = reduced @ inverse, (-1, layout.lead_shape[1], len(inverse))
            lead[own.groups] += across.reshape(shape) @ reduced.reshape(shape).transpose(0, 2, 1)
            stored[own.coupling], stored[own.square] = -across.ravel(), inverse.ravel()
        stored[: lead.size] = lead.ravel()
        return stored[layout.cells]

    @cached_property
    def solved_loadings(self) -> Matrix:
        """M⁻¹ times each row of ZΛ, at that row's own effects. Times 2W, it is the derivative of log|M| by ZΛ."""
        return np.asarray(np.einsum("jki,ki->ji", self.inverse_by_row, self.loadings.values))

    @cached_property
    def row_variances(self) -> Vector:
        """The diagonal of ZΛ·M⁻¹·Λ'Z'."""
        return np.asarray(np.einsum("ji,ji->i", self.solved_loadings, self.loadings.values))


def _inverted_blocks(blocks: Matrix) -> tuple[Matrix, float]:
    """The inverses of many small positive definite matrices, swept all at once, and their total log-determinant."""
    swept, log_determinant = np.moveaxis(blocks, 0, 2).copy(), 0.0
    for k in range(len(swept)):
        pivots, column = swept[k, k].copy(), swept[k].copy()
        if not pivots.min() > 0:
            raise np.linalg.LinAlgError
        log_determinant += float(np.log(pivots).sum())
        swept -= column[:, None] * (column / pivots)
        swept[k] = swept[:, k] = column / pivots
        swept[k, k] = -1 / pivots
    return np.ascontiguousarray(np.moveaxis(-swept, 2, 0)), log_determinant


def _inverted(matrix: Matrix) -> tuple[Matrix, float]:
    factor, failed = lapack.dpotrf(matrix)
    if failed:
        raise np.linalg.LinAlgError
    upper = lapack.dpotri(factor)[0]
    return upper + upper.T - np.diag(np.diag(upper)), 2 * float(np.log(np.diag(factor)).sum())

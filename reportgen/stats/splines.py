"""B-spline and natural cubic spline bases, as R's bs() and ns()."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.qr import row_blocks

CUBIC = 3


@dataclass(frozen=True)
class SplineBasis:
    """Past its `boundary` a natural spline goes on as a straight line, and any other as its last polynomial."""

    knots: tuple[float, ...]
    boundary: tuple[float, float]
    degree: int = CUBIC
    is_natural: bool = False
    intercept: bool = False

    def at(self, x: Vector) -> Matrix:
        # The recurrence makes dozens of arrays as long as x, which are quicker while they fit in the cache.
        blocks = row_blocks(len(x), self.degree + 1) or [slice(0)]
        return np.concatenate([self._block_at(x[rows]) for rows in blocks])

    def _block_at(self, x: Vector) -> Matrix:
        if not self.is_natural:
            return self._b_splines(x)
        inside = np.clip(x, *self.boundary)
        columns = self._b_splines(inside)
        if (beyond := x != inside).any():
            columns[beyond] += (x - inside)[beyond, None] * self._b_splines(inside[beyond], derivative=1)
        return columns @ self._straight_at_ends

    @cached_property
    def _straight_at_ends(self) -> Matrix:
        """The combinations of B-splines that have no second derivative at either boundary."""
        bends = self._b_splines(np.array(self.boundary), derivative=2)
        return np.linalg.qr(bends.T, mode="complete")[0][:, 2:]

    def _b_splines(self, x: Vector, derivative: int = 0) -> Matrix:
        """The recurrence of Cox and de Boor (de Boor 1978, ch. X), on the few splines that are not zero at each x."""
        knots = np.sort([*self.knots, *self.boundary * (self.degree + 1)])
        pieces = np.flatnonzero(np.diff(knots) > 0)
        piece = np.clip(np.searchsorted(knots, x, side="right") - 1, pieces[0], pieces[-1])
        values = [np.ones(len(x))]
        for degree in range(1, self.degree + 1):
            raised = [np.zeros(len(x)) for _ in range(degree + 1)]
            for k, value in enumerate(values):
                start, end = knots[piece + k + 1 - degree], knots[piece + k + 1]
                falling, rising = (-degree, degree) if degree > self.degree - derivative else (end - x, x - start)
                raised[k] += falling * value / (end - start)
                raised[k + 1] += rising * value / (end - start)
            values = raised
        columns = np.zeros((len(x), len(knots) - self.degree - 1))
        for k, value in enumerate(values):
            columns[np.arange(len(x)), piece + k - self.degree] = value
        return columns if self.intercept else columns[:, 1:]


def quantile_knots(x: Vector, count: int) -> tuple[float, ...]:
    """Knots that leave equal shares of the values between them."""
    return tuple(np.quantile(x, np.arange(1, count + 1) / (count + 1)).tolist())

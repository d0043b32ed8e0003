"""Whether a binomial or Poisson likelihood has its maximum at infinity (Albert and Anderson 1984; Konis 2007)."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Mask, Matrix, Vector
from reportgen.stats.fitted import Fit
from reportgen.stats.restrictions import null_space

NEAR_BOUNDARY = 1e-8
NEGLIGIBLE = 1e-7
NULL_TOLERANCE = 1e-9
MOST_ROWS_IN_PROGRAM = 4_000


@dataclass(frozen=True, eq=False)
class Separation:
    """`rows` are fitted perfectly in the limit; `columns` index the design columns that have no finite estimate.

    Where the rows do not settle them, `directions` span the ways in which the parameters run away. The coefficients
    come first in each, as those of columns whose root mean square is 1.
    """

    rows: Mask
    columns: Indices
    directions: Matrix | None = None

    @property
    def is_complete(self) -> bool:
        return bool(self.rows.all())


def find_separation(fit: Fit) -> Separation | None:
    """A run-away fit leaves some means at the edge of their range. A linear program settles whether they must be."""
    distribution = fit.family.distribution
    if not distribution.is_discrete or fit.family.link_name in ("identity", "sqrt") or not fit.rank:
        return None
    y = fit.problem.y
    side = (y == distribution.mean_range[1]).astype(float) - (y == 0)
    suspects = (side != 0) & (np.abs(y - fit.mu) < NEAR_BOUNDARY)
    if not suspects.any():
        return None
    x = fit.problem.x[:, fit.kept]
    x = x / np.linalg.norm(x, axis=0)
    free = null_space(x[~suspects], NULL_TOLERANCE)
    if not free.shape[1]:
        return None
    margins = side[suspects, None] * (x[suspects] @ free)
    rows = np.zeros(fit.n, dtype=bool)
    rows[suspects] = separable(margins, side[suspects] * (fit.eta - fit.problem.offset)[suspects], suspects.all())
    if not rows.any():
        return None
    return Separation(rows, _undetermined(fit, x, rows))


def separation_of(fit: Fit, spent: Mask) -> Separation | None:
    """The estimates that only the `spent` cases bear on, when those carry no information at the fit."""
    if not spent.any():
        return None
    x = fit.problem.x[:, fit.kept]
    columns = _undetermined(fit, x / np.linalg.norm(x, axis=0), spent)
    return Separation(spent, columns) if columns.size else None


def _undetermined(fit: Fit, scaled: Matrix, rows: Mask) -> Indices:
    """The design columns whose coefficients the other rows leave open."""
    is_open: Mask = np.abs(null_space(scaled[~rows], NULL_TOLERANCE)).max(axis=1, initial=0) > NEGLIGIBLE
    return fit.kept[is_open]


def separable(margins: Matrix, reached: Vector, every_case: np.bool_) -> Mask:
    """The rows that some direction moves towards their outcome while it moves none away."""
    if every_case and (reached > 0).all():
        return np.ones(len(margins), dtype=bool)
    lengths = np.linalg.norm(margins, axis=1)
    moving = lengths > NEGLIGIBLE * lengths.max()
    distinct, inverse = np.unique(np.round(margins[moving] / lengths[moving, None], 9), axis=0, return_inverse=True)
    separable: Mask = moving.copy()
    # With this many distinct cases all run to their own outcomes, the fit itself is the proof.
    if len(distinct) <= MOST_ROWS_IN_PROGRAM:
        separable[moving] = _most_rows_separated(distinct)[inverse.ravel()]
    return separable


def _most_rows_separated(margins: Matrix) -> Mask:
    from scipy import optimize, sparse

    count, width = margins.shape
    solution = optimize.linprog(
        np.concatenate([np.zeros(width), -np.ones(count)]),
        A_ub=sparse.hstack([sparse.csr_array(-margins), sparse.eye_array(count)]),
        b_ub=np.zeros(count),
        bounds=[(None, None)] * width + [(0, 1)] * count,
    )
    return np.asarray(solution.x[width:] > 0.5) if solution.success else np.ones(count, dtype=bool)

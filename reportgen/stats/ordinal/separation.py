"""Whether a cumulative link model has its maximum at infinity."""

import numpy as np

from reportgen.stats.ordinal.fitted import OrdinalFit
from reportgen.stats.restrictions import column_lengths, null_space
from reportgen.stats.separation import NEAR_BOUNDARY, NEGLIGIBLE, NULL_TOLERANCE, Separation, separable


def ordinal_separation(fit: OrdinalFit) -> Separation | None:
    """Looks for a direction that widens some cases' grades without limit, and narrows none.

    Groups that overlap in one grade at most are separated, although no case need be fitted perfectly.
    """
    likelihood = fit.likelihood
    own, codes = likelihood.own_grade(fit.position), likelihood.codes
    # One entry for each finite bound: its case, its split, and the side of the grade that it is on.
    above, below = np.flatnonzero(codes < likelihood.splits), np.flatnonzero(codes > 0)
    reached = np.append(own.upper[above], -own.lower[below])
    suspects = likelihood.error.cdf(-reached) < NEAR_BOUNDARY
    if not suspects.any():
        return None
    cases, splits = np.append(above, below), np.append(codes[above], codes[below] - 1)
    sides = np.repeat([1.0, -1.0], [len(above), len(below)])
    cuts = np.delete(np.eye(likelihood.splits), fit.pivot, axis=1)
    margins = sides[:, None] * np.column_stack([-likelihood.x[cases], cuts[splits]])
    free = null_space(margins[~suspects], NULL_TOLERANCE)
    if not free.shape[1]:
        return None
    spent = np.zeros(len(cases), dtype=bool)
    spent[suspects] = separable(margins[suspects] @ free, reached[suspects], suspects.all())
    if not spent.any():
        return None
    moves = fit.to_parameters @ null_space(margins[~spent], NULL_TOLERANCE)
    moves[: fit.rank] *= column_lengths(fit)[:, None] / np.sqrt(fit.n)
    is_open = np.abs(moves[: fit.rank]).max(axis=1, initial=0) > NEGLIGIBLE
    return Separation(np.bincount(cases[~spent], minlength=fit.n) == 0, fit.kept[is_open], moves)

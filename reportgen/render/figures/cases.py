"""Flagged cases as a mark for any chart."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from reportgen.arrays import Indices
from reportgen.model.frame import Frame
from reportgen.render.drawing import Cases
from reportgen.render.names import case_name, case_tag

# Choices: more labels would collide, and more hover texts would swell the page.
MOST_NAMED = 8
MOST_DESCRIBED = 40


def rows_of(frame: Frame, cases: Sequence[int] | Indices) -> Indices:
    """The positions of these case numbers, in the order given. Cases that are not in the frame are passed over."""
    numbers = np.asarray(cases, dtype=np.int64)
    rows = np.searchsorted(frame.cases, numbers).clip(max=len(frame.cases) - 1)
    return np.asarray(rows[frame.cases[rows] == numbers])


def named_cases(frame: Frame, rows: ArrayLike, x: ArrayLike, y: ArrayLike, most_named: int = MOST_NAMED) -> Cases:
    """Marks `rows`, which are positions in the frame, worst first, or a mask. `x` and `y` cover every row."""
    chosen = np.asarray(rows)
    positions = np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.intp)
    numbers = frame.cases[positions[:MOST_DESCRIBED]].tolist()
    return Cases(
        np.asarray(x)[positions],
        np.asarray(y)[positions],
        tags=[case_tag(frame.table, case) for case in numbers[:most_named]],
        names=[case_name(frame.table, case) for case in numbers],
    )

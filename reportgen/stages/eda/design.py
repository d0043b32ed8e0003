"""How the cases are spread over the combinations of the factors' levels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, islice, product

import numpy as np

from reportgen.stages.eda.variables import Categories

# Choices: as many as a sentence can name, and as many counters as take 8 MB.
MOST_EMPTY_NAMED = 3
MOST_CELLS_COUNTED_DIRECTLY = 1_000_000


@dataclass(frozen=True)
class FactorialDesign:
    """The counts in each cell, or combination of levels. `fewest` and `most` are among the cells that have a case.

    A design `is_balanced_in_pairs` if every two factors are, as in a Latin square or a fraction of a factorial.
    """

    factors: tuple[str, ...]
    sizes: tuple[int, ...]
    filled: int
    lone: int
    fewest: int
    most: int
    first_empty: tuple[tuple[str, ...], ...]
    is_balanced_in_pairs: bool

    @property
    def cells(self) -> int:
        return math.prod(self.sizes)

    @property
    def is_complete(self) -> bool:
        return self.filled == self.cells

    @property
    def is_balanced(self) -> bool:
        return self.is_complete and self.fewest == self.most

    @property
    def is_replicated(self) -> bool:
        """Whether every cell that has a case has two."""
        return self.lone == 0


def factorial_design(factors: Sequence[Categories]) -> FactorialDesign:
    sizes = tuple(len(factor.levels) for factor in factors)
    cells, span = np.zeros(len(factors[0].codes), dtype=np.int64), 1
    for factor, size in zip(factors, sizes, strict=True):
        cells, span = cells * size + factor.codes, span * size
        if span > MOST_CELLS_COUNTED_DIRECTLY:
            cells = np.unique(cells, return_inverse=True)[1]
            span = int(cells.max()) + 1
    counts = np.bincount(cells, minlength=span)
    filled = counts[counts > 0]
    first_empty: tuple[tuple[str, ...], ...] = ()
    if math.prod(sizes) <= MOST_CELLS_COUNTED_DIRECTLY:
        named = zip(product(*(factor.levels for factor in factors)), counts, strict=True)
        first_empty = tuple(islice((levels for levels, count in named if not count), MOST_EMPTY_NAMED))
    names, lone = tuple(factor.name for factor in factors), int(np.sum(filled == 1))
    pairs = all(map(_is_balanced, combinations(factors, 2)))
    return FactorialDesign(names, sizes, len(filled), lone, int(filled.min()), int(filled.max()), first_empty, pairs)


def _is_balanced(pair: tuple[Categories, Categories]) -> bool:
    first, second = pair
    cells = len(first.levels) * len(second.levels)
    if len(first.codes) % cells:
        return False
    return not np.ptp(np.bincount(first.codes.astype(np.int64) * len(second.levels) + second.codes, minlength=cells))

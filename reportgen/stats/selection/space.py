"""The subsets of a model's terms that may be chosen."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from reportgen.arrays import Indices

# Bit t is set when the subset holds term t.
Subset: TypeAlias = int


class SubsetDeviance(NamedTuple):
    """A subset's estimable coefficients and its deviance, which in a linear model is the residual sum of squares."""

    p: int
    deviance: float


@dataclass(frozen=True, eq=False)
class SubsetSpace:
    """The subsets that respect marginality and hold the `pinned` terms.

    `owners` gives each column's term, or −1 for the intercept. `needs[t]` is term t with all that it rests on.
    """

    owners: tuple[int, ...]
    needs: tuple[Subset, ...]
    pinned: Subset = 0

    @cached_property
    def full(self) -> Subset:
        return (1 << len(self.needs)) - 1

    @cached_property
    def needed_by(self) -> tuple[Subset, ...]:
        """Each term with all that must leave when it does."""
        terms = range(len(self.needs))
        return tuple(sum(1 << other for other in terms if self.needs[other] >> term & 1) for term in terms)

    @cached_property
    def term_columns(self) -> tuple[list[int], ...]:
        columns: tuple[list[int], ...] = tuple([] for _ in self.needs)
        for column, owner in enumerate(self.owners):
            if owner >= 0:
                columns[owner].append(column)
        return columns

    @cached_property
    def lowest_first(self) -> list[int]:
        return sorted(range(len(self.needs)), key=lambda term: self.needs[term].bit_count())

    def terms(self, subset: Subset) -> list[int]:
        return [term for term in range(len(self.needs)) if subset >> term & 1]

    def columns(self, subset: Subset) -> Indices:
        held = [column for column, owner in enumerate(self.owners) if owner < 0 or subset >> owner & 1]
        return np.array(held, dtype=np.intp)

    def additions(self, subset: Subset) -> list[Subset]:
        return [subset | 1 << term for term, needs in enumerate(self.needs) if needs & ~subset == 1 << term]

    def removals(self, subset: Subset) -> list[Subset]:
        loose = subset & ~self.pinned
        return [subset ^ 1 << term for term, above in enumerate(self.needed_by) if above & loose == 1 << term]

    def every(self, limit: int) -> list[Subset] | None:
        """All the subsets, or None when there are more than `limit`."""
        subsets = [self.pinned]
        for term in self.lowest_first:
            subsets += [subset | 1 << term for subset in subsets if self.needs[term] & ~subset == 1 << term]
            if len(subsets) > limit:
                return None
        return subsets

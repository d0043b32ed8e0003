"""Rows that fall into groups, and sums over each."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector


@dataclass(frozen=True, eq=False)
class GroupedRows:
    """`codes` gives each row's group, from 0, with no number unused."""

    codes: Indices

    @classmethod
    def of(cls, keys: Vector | Indices) -> "GroupedRows":
        """Rows with the same key form a group. The groups are numbered in the keys' order."""
        return cls(np.unique(keys, return_inverse=True)[1])

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.codes)

    @property
    def count(self) -> int:
        return len(self.sizes)

    @cached_property
    def order(self) -> Indices:
        """The rows, group by group."""
        return np.argsort(self.codes, kind="stable")

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    def sums(self, values: Vector | Matrix) -> Vector | Matrix:
        """A row for each group."""
        if values.ndim == 1:
            return np.asarray(np.bincount(self.codes, values), dtype=float)
        return np.asarray(np.add.reduceat(values[self.order], self.starts))

    def means(self, values: Vector) -> Vector:
        return np.asarray(self.sums(values) / self.sizes)

    def ranges(self, values: Vector) -> tuple[Vector, Vector]:
        """Each group's least and greatest value."""
        ordered = values[self.order]
        return np.minimum.reduceat(ordered, self.starts), np.maximum.reduceat(ordered, self.starts)

    def by_size(self) -> Iterator[Indices]:
        """For each size of group, a matrix with one such group's rows on each line, to be worked at once."""
        for size in np.unique(self.sizes).tolist():
            yield self.order[self.starts[self.sizes == size][:, None] + np.arange(size)]

    def crossed_with(self, other: "GroupedRows") -> "GroupedRows":
        return GroupedRows.of(self.codes.astype(np.intp) * other.count + other.codes)

    def lies_within(self, other: "GroupedRows") -> bool:
        """Whether each of these groups is part of just one of the other's."""
        outer = np.zeros(self.count, dtype=other.codes.dtype)
        outer[self.codes] = other.codes
        return bool((outer[self.codes] == other.codes).all())

"""The random part of a model as arrays, and the map from its parameters θ to each block's covariance."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from reportgen.arrays import Indices, Mask, Matrix, Vector


@dataclass(frozen=True, eq=False)
class Grouping:
    """Each row's group, from 0, and each group's label. No group is empty."""

    name: str
    codes: Indices
    labels: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.codes)

    @property
    def has_replicates(self) -> bool:
        return len(self) < len(self.codes)

    def rows(self, rows: Indices | Mask) -> Self:
        codes = self.codes[rows]
        present = np.bincount(codes, minlength=len(self)) > 0
        labels = tuple(self.labels[code] for code in np.flatnonzero(present).tolist())
        return replace(self, codes=(np.cumsum(present) - 1)[codes], labels=labels)

    def sums(self, values: Vector) -> Vector:
        return np.asarray(np.bincount(self.codes, values, len(self)), dtype=float)

    def products(self, left: Matrix, right: Matrix) -> Matrix:
        """Each group's left'·right, stacked along the first axis."""
        sums = [[self.sums(first * second) for second in right.T] for first in left.T]
        return np.moveaxis(np.array(sums), 2, 0)

    def deviations(self, values: Vector) -> Vector:
        """The values less their group's mean."""
        return values - (self.sums(values) / self.sizes)[self.codes]

    def varies_within(self, values: Vector) -> bool:
        """Whether the values differ inside some group, by more than rounding."""
        return bool(np.abs(self.deviations(values - values[0])).max() > 1e-10 * np.ptp(values))

    def is_within(self, other: "Grouping") -> bool:
        """Whether each of these groups lies inside one of the other's."""
        owners = np.zeros(len(self), dtype=np.intp)
        owners[self.codes] = other.codes
        return bool((owners[self.codes] == other.codes).all())


@dataclass(frozen=True, eq=False)
class RandomBlock:
    """Columns whose coefficients vary between groups, with any covariance among them.

    `z @ basis` has orthogonal columns of unit mean square. θ is stated for those, so no unit or origin affects a fit.
    """

    grouping: Grouping
    names: tuple[str, ...]
    z: Matrix
    basis: Matrix

    @classmethod
    def of(cls, grouping: Grouping, names: tuple[str, ...], z: Matrix) -> Self:
        return cls(grouping, names, z, np.linalg.inv(np.linalg.qr(z, mode="r") / np.sqrt(len(z))))

    @property
    def width(self) -> int:
        return len(self.names)

    @cached_property
    def scaled(self) -> Matrix:
        return np.asfortranarray(self.z @ self.basis)


@dataclass(frozen=True, eq=False)
class RandomDesign:
    """The blocks of a model. θ holds the lower triangle of each one's Λ, where Λ·Λ' is its covariance over σ².

    `start` is the θ of a nearby fit, and `start_inverse` the inverse curvature that its search learned.
    """

    blocks: tuple[RandomBlock, ...]
    start: Vector | None = None
    start_inverse: Matrix | None = None

    @cached_property
    def groupings(self) -> tuple[Grouping, ...]:
        """The groupings, from most groups to fewest."""
        return tuple(sorted(dict.fromkeys(block.grouping for block in self.blocks), key=len, reverse=True))

    @property
    def outermost(self) -> Grouping | None:
        """The grouping that holds all the others. Crossed groups have none."""
        outer = self.groupings[-1]
        return outer if all(each.is_within(outer) for each in self.groupings) else None

    def blocks_of(self, grouping: Grouping) -> list[int]:
        return [index for index, block in enumerate(self.blocks) if block.grouping is grouping]

    def rows(self, rows: Indices | Mask) -> Self:
        kept = {grouping: grouping.rows(rows) for grouping in self.groupings}
        blocks = (replace(block, grouping=kept[block.grouping], z=block.z[rows]) for block in self.blocks)
        return replace(self, blocks=tuple(blocks))

    @cached_property
    def _triangles(self) -> list[tuple[Indices, Indices]]:
        return [np.tril_indices(block.width) for block in self.blocks]

    def packed(self, matrices: list[Matrix]) -> Vector:
        """The lower triangles of one matrix for each block, in θ's order."""
        return np.concatenate([matrix[cells] for matrix, cells in zip(matrices, self._triangles, strict=True)])

    def factors(self, theta: Vector) -> list[Matrix]:
        """Each block's Λ."""
        factors: list[Matrix] = []
        start = 0
        for block, cells in zip(self.blocks, self._triangles, strict=True):
            factors.append(np.zeros((block.width, block.width)))
            factors[-1][cells] = theta[start : (start := start + len(cells[0]))]
        return factors

    @cached_property
    def on_diagonal(self) -> Mask:
        return self.packed([np.eye(block.width) for block in self.blocks]) > 0

    @property
    def parameter_count(self) -> int:
        return len(self.on_diagonal)

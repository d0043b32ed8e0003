"""Every case's diagnostics, as R defines them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Mask, Matrix, Vector
from reportgen.stats import deletion
from reportgen.stats.fitted import Fit


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """The deletion diagnostics of each row, worked out when first asked for. An undefined value is NaN."""

    fit: Fit

    @cached_property
    def standardized(self) -> Vector:
        return deletion.standardized_residuals(self.fit)

    @cached_property
    def studentized(self) -> Vector:
        return deletion.studentized_residuals(self.fit)

    @cached_property
    def cooks_d(self) -> Vector:
        return deletion.cooks_distance(self.fit)

    @cached_property
    def dffits(self) -> Vector:
        return deletion.dffits(self.fit)

    @cached_property
    def dfbetas(self) -> Matrix:
        return deletion.dfbetas(self.fit)

    @cached_property
    def largest_dfbetas(self) -> Vector:
        return np.asarray(np.maximum(self.dfbetas.max(axis=1), -self.dfbetas.min(axis=1)))

    @cached_property
    def deviance_change(self) -> Vector:
        return deletion.deviance_change(self.fit)

    @cached_property
    def pearson_change(self) -> Vector:
        return deletion.pearson_change(self.fit)


def worst_first(chosen: Mask, size: Vector) -> Indices:
    """The chosen rows, by falling absolute size. Sizes that differ only by rounding keep the order of the data."""
    rows = np.flatnonzero(chosen)
    return rows[np.argsort(-np.abs(size[rows]).clip(max=1e30).astype(np.float32), kind="stable")]

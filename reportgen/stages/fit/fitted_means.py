"""The whole model's mean at chosen rows of the design, with what it takes to put an interval on a function of it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stages.fit.inference import Inference
from reportgen.stats.two_part import TwoPartFit


@dataclass(frozen=True, eq=False)
class FittedMeans:
    """Means on the link's scale. A `gradient` is by the kept coefficients, or by all those of a two-part model."""

    inference: Inference

    @cached_property
    def _parts(self) -> tuple[Inference, ...]:
        return tuple(map(Inference, self.inference.model.parts)) or (self.inference,)

    def at(self, design_rows: Matrix, offsets: Vector) -> tuple[Vector, Matrix]:
        """The mean at each row, and its gradient."""
        fit = self.inference.fit
        rows = design_rows[:, fit.kept]
        if isinstance(fit, TwoPartFit):
            return fit.log_mean_gradients(rows, offsets)
        return rows @ fit.estimates + offsets, rows

    def is_estimable(self, design_row: Vector) -> bool:
        return all(part.is_estimable(design_row) for part in self._parts)

    def can_compare(self, start: Vector, end: Vector) -> bool:
        """Whether the difference between two design rows' means is estimable, as it may be when neither mean is."""
        if self.inference.model.parts:
            return self.is_estimable(start) and self.is_estimable(end)
        return self.is_estimable(end - start)

    def covariance(self, gradients: Matrix) -> Matrix:
        if isinstance(fit := self.inference.fit, TwoPartFit):
            return np.asarray(gradients @ fit.joint_covariance @ gradients.T)
        return self.inference.covariance_of(gradients)

    def error(self, gradient: Vector) -> tuple[float, float] | None:
        """A standard error and its degrees of freedom. None where there is no scatter to give one."""
        if not self.inference.can_test:
            return None
        if self.inference.model.parts:
            error, df = math.sqrt(max(self.covariance(gradient[None])[0, 0], 0)), math.inf
        else:
            error = float(self.inference.std_errors(gradient[None])[0])
            df = self.inference.model.covariance.df(gradient[None]) if error else math.nan
        return (error, df) if error > 0 and df > 0 else None

"""The profile likelihood of a power of the response in a linear mixed model (Gurka et al. 2006)."""

from dataclasses import replace

import numpy as np

from reportgen.arrays import Vector
from reportgen.stats.box_cox import PowerProfile
from reportgen.stats.fitted import Fit
from reportgen.stats.irls import NoValidFit
from reportgen.stats.mixed.condensed import Condenser
from reportgen.stats.mixed.linear import maximum_likelihood
from reportgen.stats.mixed.search import Optimum


class MixedPowerProfile(PowerProfile):
    """Each power has variance components of its own, by full maximum likelihood."""

    def __init__(self, fit: Fit, positive: Vector) -> None:
        super().__init__(fit, positive)
        self._condenser = Condenser(fit.problem)
        self._optima: dict[float, Optimum] = {}

    def _measured(self, power: float, values: Vector, slopes: Vector) -> tuple[float, float]:
        """At the best θ the slope is that with θ held."""
        rows = self._condenser.rows(np.c_[self._fit.problem.x, slopes, values])
        turned_slopes, rows = rows.problem.x[:, -1], rows.columns(self._fit.kept)
        if self._optima:
            near = self._optima[min(self._optima, key=lambda known: abs(known - power))]
            rows = rows.with_design(replace(rows.design, start=near.point, start_inverse=near.inverse))
        try:
            optimum, point, _ = maximum_likelihood(rows)
        except (NoValidFit, np.linalg.LinAlgError):
            return -1e300, -power  # So remote a power leaves one case with all the variation.
        if optimum.converged:
            self._optima[power] = optimum
        pull = float((point.residuals * rows.problem.weights) @ turned_slopes)
        return -point.criterion / 2, -rows.cases * pull / point.triangle.rss

"""Panels of residuals, which the assumptions and transformation figures share."""

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.data.meaning.bands import in_band_order
from reportgen.data.table import Factor
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.render.drawing import Axis, Band, Boxes, Cases, Line, Mark, Panel, Points, Rule
from reportgen.render.figures.cases import named_cases
from reportgen.stats.deletion import standardized_residuals
from reportgen.stats.distributions import normal_quantiles, plotting_positions
from reportgen.stats.quantile_residuals import quantile_residuals
from reportgen.stats.residual_views import binned, envelope
from reportgen.stats.smoother import smooth

# Choices, for legibility in a small panel.
MOST_NAMED = 3
FEWEST_SMOOTHED_VALUES = 6
# Beyond this many cases the groups read better as boxes than as strips of points.
MOST_IN_STRIPS = 100
MOST_QUANTILES = 500


def quantile_points(quantiles: Vector, values: Vector) -> Points:
    """The points of a quantile plot. Of very many, an even spread is drawn: they lie on one curve, tails and all."""
    if len(values) <= MOST_QUANTILES:
        return Points(quantiles, values)
    rows = np.argsort(quantiles)[: np.count_nonzero(np.isfinite(quantiles))]
    ordered = quantiles[rows]
    rows = rows[np.unique(np.searchsorted(ordered, np.linspace(ordered[0], ordered[-1], MOST_QUANTILES)))]
    return Points(quantiles[rows], values[rows])


class ResidualPanels:
    """Draws one model's residuals. Those of yes-or-no outcomes lie in two bands, so they are averaged in bins."""

    def __init__(self, model: Model, word: str, flagged: Indices) -> None:
        self._model, self._flagged = model, flagged
        self.are_normal = Assumption.NORMAL_ERRORS in model.assumptions
        self._title = f"{word.capitalize()} residual"
        self._residuals = standardized_residuals(model.fit)
        if model.family.is_ordinal:
            # Any other residual lies in a band for each grade. These are surrogate residuals (Liu and Zhang 2018).
            self._title, self._residuals = "Quantile residual", quantile_residuals(model.fit)

    def against_fitted(self, title: str = "") -> Panel:
        fit = self._model.fit
        if self._model.response.is_binary:
            return self.against(fit.mu, Axis("Fitted probability"), title)
        name = "Linear predictor" if Assumption.LINK in self._model.assumptions else "Fitted value"
        return self.against(fit.mu if self._model.parts else fit.eta, Axis(name), title)

    def against(self, values: Vector, axis: Axis, title: str = "") -> Panel:
        if self._model.response.is_binary:
            bins = binned(self._model.fit, values)
            band = Band(bins.position, -bins.margin, bins.margin, style="muted")
            marks: list[Mark] = [band, Rule(y=0), Points(bins.position, bins.observed - bins.expected)]
            return Panel(marks, x=axis, y="Mean residual in bin", title=title)
        curved = len(np.unique(values[:2000])) >= FEWEST_SMOOTHED_VALUES
        smoother = [Line(*smooth(values, self._residuals), style="accent")] if curved else []
        points: list[Mark] = [
            Rule(y=0),
            Points(values, self._residuals),
            *smoother,
            self._named(values, self._residuals),
        ]
        return Panel(points, x=axis, y=self._title, title=title)

    def by_group(self, factor: Factor, name: str) -> Panel:
        factor = in_band_order(factor)
        axis, positions = Axis(name, categories=factor.levels), factor.codes.astype(float)
        if self._model.response.is_binary:
            return Panel(
                [Rule(y=0), Boxes(quantile_residuals(self._model.fit), factor.codes)], x=axis, y="Quantile residual"
            )
        crowded = len(positions) > MOST_IN_STRIPS
        cloud = Boxes(self._residuals, factor.codes) if crowded else Points(positions, self._residuals)
        return Panel([Rule(y=0), cloud, self._named(positions, self._residuals)], x=axis, y=self._title)

    def normal_plot(self) -> Panel:
        fit = self._model.fit
        residuals = self._residuals if self.are_normal else quantile_residuals(fit)
        rows = np.argsort(residuals)[: int(np.isfinite(residuals).sum())]
        quantiles = np.full(fit.n, np.nan)
        quantiles[rows] = normal_quantiles(plotting_positions(len(rows)))
        band = Band(*envelope(len(rows), fit if self.are_normal else None), style="muted")
        marks: list[Mark] = [
            band,
            Rule(slope=1, y=0),
            quantile_points(quantiles, residuals),
            self._named(quantiles, residuals),
        ]
        return Panel(marks, x="Normal quantile", y=self._title if self.are_normal else "Quantile residual")

    def _named(self, x: Vector, y: Vector) -> Cases:
        return named_cases(self._model.frame, self._flagged, x, y, most_named=MOST_NAMED)

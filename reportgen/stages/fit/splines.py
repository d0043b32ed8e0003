"""A spline read as a curve: where it turns, and how far it rises or falls in between.

Its coefficients mean nothing one by one, and change with its knots. Differences along the curve do neither.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Numeric
from reportgen.errors import InputError
from reportgen.formula.syntax import column_names
from reportgen.model.coefficients import Coefficient
from reportgen.model.model import Model
from reportgen.stages.fit.predictors import ExplanatoryVariable, Grid, Setting, numeric_setting, round_within
from reportgen.stats.distributions import t_critical, t_p_value

# Choices. A curve is read between these quantiles, since a few cases steer its ends.
READ_BETWEEN = (0.02, 0.98)
POINTS = 401
# The ends of a rise or fall are picked by looking, so it must pass more standard errors than the usual two.
CLEAR_LEG = 2.5
# A rise or fall under this share of the curve's whole height is a ripple, however large the sample.
LEAST_LEG = 0.1
MOST_TURNS = 3
MOST_HELD = 3


def is_splined(model: Model, predictor: ExplanatoryVariable) -> bool:
    return not predictor.has_levels and predictor.column in column_names(*model.design.learned.splines)


def turning_settings(grid: Grid, predictor: ExplanatoryVariable) -> tuple[Setting, ...]:
    """A spline's two ends with its clear turns between them. Empty if it has none, or differs with a moderator."""
    model, seen = grid.model, grid.model.frame.columns[predictor.column]
    if predictor.moderators or not is_splined(model, predictor) or not model.is_regular:
        return ()
    assert isinstance(seen, Numeric)
    low, high = np.quantile(seen.values, READ_BETWEEN, method="inverted_cdf")
    values = np.linspace(low, high, POINTS)
    try:
        rows = grid.rows([{predictor.column: value} for value in values.tolist()])[0][:, model.fit.kept]
    except InputError:
        return ()
    places = _clear_extremes(rows @ model.fit.estimates, rows, model.covariance.matrix)
    rounded = [
        float(np.clip(round_within(value, high - low), seen.values.min(), seen.values.max()))
        for value in values[places].tolist()
    ]
    is_readable = 2 < len(set(rounded)) == len(rounded)
    return tuple(numeric_setting(predictor.column, seen, value) for value in rounded) if is_readable else ()


def _clear_extremes(curve: Vector, rows: Matrix, covariance: Matrix) -> list[int]:
    """The ends, and the peaks and troughs that are left once each unclear rise or fall is smoothed away."""

    def clearness(start: int, end: int) -> float:
        step, height = rows[end] - rows[start], abs(curve[end] - curve[start])
        error = max(float(step @ covariance @ step), np.finfo(float).tiny) ** 0.5
        return float(min(height / error / CLEAR_LEG, height / np.ptp(curve) / LEAST_LEG))

    slopes = np.sign(np.diff(curve))
    places = [0, *(np.flatnonzero(slopes[:-1] * slopes[1:] < 0) + 1).tolist(), len(curve) - 1]
    while len(places) > 2:
        legs = list(pairwise(places))
        unclear = [k for k, leg in enumerate(legs) if clearness(*leg) < 1 or len(legs) > MOST_TURNS + 1]
        if not unclear:
            break
        # The smallest goes first, so that the peak that stays is the higher one.
        k = min(unclear, key=lambda k: abs(curve[legs[k][1]] - curve[legs[k][0]]))
        del places[max(k, 1) : min(k + 2, len(places) - 1)]
    return [0, *places[1:-1], len(curve) - 1]


@dataclass(frozen=True)
class Stretch:
    """The part of a spline's curve from `start` to `end`, with its moderators `held`. `term` names the spline."""

    term: str
    start: Setting
    end: Setting
    held: tuple[Setting, ...]

    @property
    def name(self) -> str:
        when = f" at {', '.join(map(str, self.held))}" if self.held else ""
        return f"the change over {self.start.name} {self.start.spelled} to {self.end.spelled}{when}"

    def row(self, grid: Grid) -> Vector:
        """What it adds to a design row, in the grid's model. Raises InputError if that model lacks a part of it."""
        held = {setting.column: _value_in(grid, setting) for setting in self.held}
        if self.start.column not in grid.predictors:
            raise InputError(f"The model has no {self.start.column}.")
        rows = grid.rows([{**held, end.column: end.value} for end in (self.start, self.end)])[0]
        return np.asarray(rows[1] - rows[0])


def _value_in(grid: Grid, setting: Setting) -> float:
    """A level is found by its name, since a fit to fewer cases may number the levels differently."""
    predictor = grid.predictors.get(setting.column)
    if predictor is None or not predictor.has_levels:
        return setting.value
    for level in predictor.settings:
        if level.spelled == setting.spelled:
            return level.value
    raise InputError(f"No case has {setting}.")


def stretches_of(model: Model) -> tuple[Stretch, ...]:
    """The stretches over which the model's splines are read. They stand in for the splines' coefficients."""
    return tuple(_stretches(Grid(model))) if model.design.spline_terms else ()


def _stretches(grid: Grid) -> Iterator[Stretch]:
    for predictor in grid.predictors.values():
        splines = [node for node in grid.model.design.learned.splines if predictor.column in column_names(node)]
        if predictor.has_levels or not splines:
            continue
        others = [grid.predictors[name] for name in predictor.moderators]
        holds = [tuple(other.typical for other in others)]
        if len(others) == 1 and others[0].has_levels and len(others[0].settings) <= MOST_HELD:
            holds = [(level,) for level in others[0].settings]
        legs = list(pairwise(turning_settings(grid, predictor) or predictor.settings))
        for held, (start, end) in product(holds, legs):
            if grid.reaches(held, (start, end)):
                yield Stretch(str(splines[0]), start, end, held)


def stretch_table(stretches: tuple[Stretch, ...], model: Model, alpha: float) -> tuple[Coefficient, ...]:
    """Each stretch's change in the linear predictor, with its Wald test, in this model or a variant of it."""
    grid, fit, covariance = Grid(model), model.fit, model.covariance
    table = []
    for stretch in stretches:
        table.append(Coefficient(stretch.name))
        with suppress(InputError):
            row = stretch.row(grid)
            if row[fit.kept].any() and not (model.separation and row[model.separation.columns].any()):
                row = row[fit.kept]
                variance = 0.0 if fit.is_exact else float(row @ covariance.matrix @ row)
                table[-1] = wald_row(
                    stretch.name, float(row @ fit.estimates), variance, covariance.df(row[None]), alpha
                )
    return tuple(table)


def wald_row(name: str, estimate: float, variance: float, df: float, alpha: float) -> Coefficient:
    if variance <= 0:
        return Coefficient(name, estimate, 0.0, None, None, estimate, estimate)
    error = variance**0.5
    margin, statistic = t_critical(alpha, df) * error, estimate / error
    return Coefficient(name, estimate, error, statistic, t_p_value(statistic, df), estimate - margin, estimate + margin)

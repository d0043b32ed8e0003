"""The changes in a predictor that its effect is quoted for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.table import Numeric
from reportgen.errors import InputError
from reportgen.formula.ladder import logarithm
from reportgen.formula.marginality import powers, term_powers
from reportgen.formula.syntax import Call, Name, Node, column_names
from reportgen.model.model import Model
from reportgen.stages.fit.predictors import (
    ExplanatoryVariable,
    Grid,
    Point,
    Setting,
    numeric_setting,
    round_within,
    values_of,
)

# Past this standard deviation, one unit is too small a step to picture. All three constants are choices.
WIDEST_FOR_ONE_UNIT = 200
# A ratio for a small step is so near 1 that its digits hide it.
WIDEST_FOR_ONE_UNIT_OF_A_RATIO = 20
CURVE_POINTS = 1001


@dataclass(frozen=True, eq=False)
class DesignRow:
    """A row of the design with its offset, or the difference between two."""

    row: Vector
    offset: float


@dataclass(frozen=True, eq=False)
class Move:
    """A change in a predictor.

    A `step` adds to the predictor and `times` multiplies it, wherever it starts. `between` goes from one value to
    another along a curve. A `level` is set against the reference level, or with no `start` against the average of all.
    """

    kind: Literal["step", "times", "between", "level"]
    step: float = 1.0
    start: Setting | None = None
    end: Setting | None = None

    def __str__(self) -> str:
        if self.end is None:
            return f"{'+' if self.kind == 'step' else '×'} {self.step:g}"
        return f"{self.end.spelled} against {self.start.spelled if self.start else 'the average'}"

    def start_and_step(
        self, grid: Grid, predictor: ExplanatoryVariable, points: Sequence[Point], shares: Vector | None = None
    ) -> tuple[DesignRow, DesignRow]:
        """The design row where the move starts, and what the move adds to it, both averaged over the points."""
        low, high = predictor.settings[0], predictor.settings[-1]
        if self.end is None:
            settings = [predictor.typical, low, high]
        else:
            settings = [self.end, *([self.start] if self.start else predictor.settings)]
        places = [{**point, predictor.column: setting.value} for setting in settings for point in points]
        at_points = np.column_stack(grid.rows(places)).reshape(len(settings), len(points), -1)
        rows = np.average(at_points, axis=1, weights=shares)
        if self.end is not None:
            # Averaging differences keeps the columns that do not move at exactly zero.
            change = (rows[0] - rows[1:]).mean(axis=0)
            start = rows[0] - change
        elif self.kind == "step":
            start, change = rows[0], (rows[2] - rows[1]) * self.step / (high.value - low.value)
        else:
            start, change = rows[0], (rows[2] - rows[1]) * math.log(self.step) / math.log(high.value / low.value)
        return DesignRow(start[:-1], float(start[-1])), DesignRow(change[:-1], float(change[-1]))


def moves_of(model: Model, predictor: ExplanatoryVariable, *, is_translated: bool = False) -> tuple[Move, ...]:
    """The moves that describe a predictor. On a translated scale no step is the same everywhere, so none is used."""
    settings, column = predictor.settings, model.frame.columns[predictor.column]
    if len(settings) < 2:
        return ()
    if predictor.has_levels:
        averaged = model.design.coding == "sum" and any(
            part.contrast and predictor.column in column_names(part.variable)
            for coded in model.design.columns
            for part in coded.parts
        )
        if averaged:
            return tuple(Move("level", end=level) for level in predictor.plotted_settings)
        reference = _reference(model, predictor)
        return tuple(
            Move("level", start=reference, end=level) for level in predictor.plotted_settings if level is not reference
        )
    base = _sole_base(model, predictor)
    if is_translated and is_monotone(model, predictor):
        return (Move("between", start=settings[0], end=settings[-1]),)
    if base == Name(predictor.column):
        widest = WIDEST_FOR_ONE_UNIT if model.family.link_name == "identity" else WIDEST_FOR_ONE_UNIT_OF_A_RATIO
        return (Move("step", unit_step(values_of(column), widest)),)
    if base is not None and (log := logarithm(base)) and log[0] == Name(predictor.column):
        return (Move("times", _multiple(values_of(column), log[1])),)
    return tuple(Move("between", start=start, end=end) for start, end in pairwise(settings))


def is_monotone(model: Model, predictor: ExplanatoryVariable) -> bool:
    """Whether the predictor enters only as itself or as its logarithm, so that the fit cannot turn along it."""
    base, name = _sole_base(model, predictor), Name(predictor.column)
    return base is not None and (base == name or ((log := logarithm(base)) is not None and log[0] == name))


def _reference(model: Model, predictor: ExplanatoryVariable) -> Setting:
    """The level that others are compared with: the first that is not separated, so that comparisons are finite."""
    if model.separation is None or predictor.name != predictor.column:
        return predictor.settings[0]
    finite = np.unique(values_of(model.frame.columns[predictor.column])[~model.separation.rows])
    return next((level for level in predictor.settings if level.value in finite), predictor.settings[0])


def _sole_base(model: Model, predictor: ExplanatoryVariable) -> Node | None:
    """The one function of the column that the linear predictor is a straight line in, if there is one."""
    offsets = [powers(offset.arguments[0]) for offset in model.formula.offsets if isinstance(offset, Call)]
    bases = set()
    for product in [*map(term_powers, predictor.terms), *offsets]:
        own = [base for base in product.elements() if predictor.column in column_names(base)]
        if len(own) > 1:
            return None
        bases.update(own)
    return bases.pop() if len(bases) == 1 else None


def unit_step(values: Vector, widest: float = WIDEST_FOR_ONE_UNIT) -> float:
    """One unit, as the coefficient has it, unless that is wider than the bulk of the data or a speck within it."""
    low, high = np.quantile(values, (0.25, 0.75))
    if high > low:  # Tukey's outer fences.
        values = values[(values >= low - 3 * (high - low)) & (values <= high + 3 * (high - low))]
    spread = float(values.std())
    middle = np.quantile(values, (0.025, 0.975), method="inverted_cdf")
    spans_a_unit = np.ptp(middle) >= 1 or (values == np.round(values)).all()
    if not spread or (spans_a_unit and spread < widest):
        return 1.0
    return float(10.0 ** math.floor(math.log10(spread)))


def _multiple(values: Vector, log_base: float) -> float:
    """The log's own base if it is a round one, else 10% or 1%: whichever first fits within the data."""
    choices = [log_base, 1.1] if log_base in (2, 10) else [1.1]
    return next((multiple for multiple in choices if multiple <= values.max() / values.min()), 1.01)


def turning_point(grid: Grid, predictor: ExplanatoryVariable) -> Setting | None:
    """Where the fitted curve turns, if it does so just once within the data."""
    seen, fit = grid.model.frame.columns[predictor.column], grid.model.fit
    assert isinstance(seen, Numeric)
    values = np.linspace(seen.values.min(), seen.values.max(), CURVE_POINTS)
    try:
        rows, offsets = grid.rows([{predictor.column: value} for value in values.tolist()])
    except InputError:
        return None
    slopes = np.sign(np.diff(rows[:, fit.kept] @ fit.estimates + offsets))
    turns = np.flatnonzero(slopes[:-1] * slopes[1:] < 0)
    if len(turns) != 1:
        return None
    return numeric_setting(predictor.column, seen, round_within(float(values[turns[0] + 1]), float(np.ptp(values))))

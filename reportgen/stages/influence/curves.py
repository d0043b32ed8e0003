"""The fitted curve of a model with one predictor, with and without the flagged cases."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Numeric
from reportgen.errors import InputError
from reportgen.formula.syntax import Name
from reportgen.model.model import Model
from reportgen.stages.influence.overview import Overview

# A choice: enough for a curve to look smooth at the figure's width.
GRID_POINTS = 80


@dataclass(frozen=True, eq=False)
class DeletionCurves:
    """The fitted means with and without the `dropped` cases.

    `x` and `grid` are values of `variable`: the column, or the one function of it that the fit is a line in.
    """

    variable: str
    is_date: bool
    dropped: tuple[int, ...]
    x: Vector
    grid: Vector
    full: Vector
    without: Vector

    @property
    def widest_gap(self) -> float:
        gaps = np.abs(self.full - self.without)
        return float(gaps[np.isfinite(gaps)].max(initial=0))


def measured_predictors(model: Model) -> dict[str, Numeric]:
    """The predictors, if each is a number that the model uses as one; otherwise none."""
    columns = {name: model.frame.columns[name] for name in model.formula.predictor_columns}
    numeric = {name: column for name, column in columns.items() if isinstance(column, Numeric)}
    uses_numbers = all(isinstance(value, np.ndarray) for value in model.design.values.values())
    return numeric if uses_numbers and len(numeric) == len(columns) else {}


def fitted_curves(overview: Overview) -> DeletionCurves | None:
    model = overview.screening.model
    predictors, rows = measured_predictors(model), overview.suspects if len(overview.suspects) else overview.remote
    if len(predictors) != 1 or model.formula.offsets or not len(rows):
        return None
    ((name, column),) = predictors.items()
    dropped = model.frame.cases_at(np.sort(rows))
    is_line = len(model.design.names) == 1 + model.formula.intercept and len(model.formula.variables) == 1
    is_function = is_line and model.formula.variables[0] != Name(name) and not column.is_date
    variable = model.design.names[-1] if is_function else name
    x = column.values if variable == name else model.design.matrix[:, -1]
    grid = np.linspace(column.values.min(), column.values.max(), GRID_POINTS)
    if variable != name:
        grid = np.quantile(column.values, np.linspace(0, 1, GRID_POINTS))
    try:
        full, without = (_means(fit, name, grid) for fit in (model, model.without(dropped)))
        places = grid if variable == name else _rows(model, name, grid)[:, -1]
    except InputError:
        return None
    return DeletionCurves(variable, column.is_date, dropped, x, places, full, without)


def _rows(model: Model, name: str, grid: Vector) -> Matrix:
    return model.design.encode({name: Numeric(grid)}, np.arange(1, len(grid) + 1))[0]


def _means(model: Model, name: str, grid: Vector) -> Vector:
    x = _rows(model, name, grid)
    with np.errstate(all="ignore"):
        return model.kind.predict(model.fit, x, np.zeros(len(x)))

"""How the numeric variables move together, and which of them most deserve a plot."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix
from reportgen.model.model import Model
from reportgen.stages.eda.response import ObservedResponse
from reportgen.stages.eda.variables import Variable

# Choices of what stays legible at the width of a page.
MOST_IN_MATRIX = 6
MOST_IN_GRID = 21


@dataclass(frozen=True)
class Correlation:
    first: str
    second: str
    r: float


@dataclass(frozen=True, eq=False)
class Relations:
    """The correlation `matrix` of the `variables` that vary. `ranked` holds those to plot, the most telling first."""

    variables: tuple[Variable, ...]
    matrix: Matrix
    ranked: tuple[Variable, ...]

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {variable.name: position for position, variable in enumerate(self.variables)}

    def between(self, first: Variable, second: Variable) -> float:
        if not (first.varies and second.varies):
            return np.nan
        return float(self.matrix[self._positions[first.name], self._positions[second.name]])

    def leading(self, count: int) -> tuple[Variable, ...]:
        """The `count` that matter most, in the formula's order."""
        return tuple(variable for variable in self.variables if variable in self.ranked[:count])

    @property
    def in_matrix(self) -> tuple[Variable, ...]:
        return self.leading(MOST_IN_MATRIX)

    @property
    def in_grid(self) -> tuple[Variable, ...]:
        return self.leading(MOST_IN_GRID)

    @property
    def closest_to_response(self) -> Correlation | None:
        responses = [variable for variable in self.ranked if variable.is_response]
        return self._strongest(responses, self._predictors) if len(responses) == 1 else None

    @property
    def closest_predictors(self) -> Correlation | None:
        return self._strongest(self._predictors, self._predictors)

    @property
    def _predictors(self) -> list[Variable]:
        return [variable for variable in self.variables if variable.is_predictor and not variable.is_response]

    def _strongest(self, firsts: Sequence[Variable], seconds: Sequence[Variable]) -> Correlation | None:
        rows, columns = ([self._positions[variable.name] for variable in side] for side in (firsts, seconds))
        sizes = np.where(np.equal.outer(rows, columns), -1, np.abs(self.matrix[np.ix_(rows, columns)]))
        if sizes.max(initial=-1) < 0:
            return None
        row, column = divmod(int(sizes.argmax()), len(columns))
        return Correlation(firsts[row].name, seconds[column].name, self.between(firsts[row], seconds[column]))


def relate(
    variables: tuple[Variable, ...], scores: Matrix, root: Matrix, model: Model, response: ObservedResponse
) -> Relations:
    """Correlates and ranks the variables, from their z-`scores` and their correlation `root`."""
    alone = _correlations_with(scores, response)
    beside = _partial_correlations(model)
    strength = {v.name: max(abs(r), beside.get(v.name, 0.0)) for v, r in zip(variables, alone, strict=True)}
    # Counts of successes and of trials say nothing apart: a share has a figure of its own.
    plotted = [variable for variable in variables if not (variable.is_response and response.kind == "share")]
    ranked = sorted(plotted, key=lambda variable: (not variable.is_response, -strength[variable.name]))
    return Relations(variables, np.clip(root.T @ root, -1, 1), tuple(ranked))


def _correlations_with(scores: Matrix, response: ObservedResponse) -> list[float]:
    centred = response.values - response.values.mean()
    length = np.linalg.norm(centred) * np.sqrt(len(centred) - 1)
    return list(centred @ scores / (length or 1))


def _partial_correlations(model: Model) -> dict[str, float]:
    """For each data column, the largest |t|/√(t² + df) among the coefficients that use it."""
    if not model.is_regular:
        return {}
    fit = model.fit
    with np.errstate(all="ignore"):
        statistics = np.abs(fit.estimates) / (fit.sigma * np.linalg.norm(fit.triangle.r_inverse, axis=1))
        sizes = np.nan_to_num(statistics / np.hypot(statistics, np.sqrt(max(fit.df_residual, 1))))
    largest: dict[str, float] = {}
    for column, size in zip(fit.kept.tolist(), sizes.tolist(), strict=True):
        term = model.design.columns[column].term
        for name in term.columns if term else ():
            largest[name] = max(largest.get(name, 0.0), size)
    return largest

"""Design rows for marginal means: factors averaged with equal weights, and numbers at their means, as in emmeans."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Numeric
from reportgen.errors import InputError, listed
from reportgen.stages.fit.predictors import Grid, Setting, numeric_setting

# A choice, to bound memory: several times the cells of the widest term that a design may have.
MOST_CELLS_OF_A_TERM = 5000


@dataclass(frozen=True, eq=False)
class ReferenceGrid:
    """A term's columns depend on its own factors alone, so each is averaged apart and no whole grid is formed."""

    grid: Grid

    @cached_property
    def held(self) -> dict[str, Setting]:
        """The numeric predictors, each at its mean."""
        columns = {name: self.grid.model.frame.columns[name] for name in self.grid.model.formula.predictor_columns}
        return {
            name: numeric_setting(name, column, float(column.values.mean()))
            for name, column in columns.items()
            if isinstance(column, Numeric) and not self.grid.predictors[name].has_levels
        }

    def cells(self, factors: Sequence[str]) -> list[tuple[Setting, ...]]:
        """Every combination of these factors' levels. The first factor varies fastest."""
        return [cell[::-1] for cell in product(*(self.grid.predictors[name].settings for name in factors[::-1]))]

    def rows(self, factors: Sequence[str]) -> tuple[Matrix, Vector]:
        """The design row of each of the `cells`, and the mean offset. Raises InputError if there is no such row."""
        cells = self.cells(factors)
        rows = np.zeros((len(cells), len(self.grid.model.design.names)))
        for own, (columns, table) in self._tables.items():
            shared = [name for name in own if name in factors]
            averaged = table.mean(axis=tuple(axis for axis, name in enumerate(own) if name not in factors))
            places = tuple(
                [self.grid.predictors[name].settings.index(cell[factors.index(name)]) for cell in cells]
                for name in shared
            )
            rows[:, columns] = averaged[places]
        return rows, np.full(len(cells), self.grid.model.design.offset.mean())

    @cached_property
    def _tables(self) -> dict[tuple[str, ...], tuple[list[int], Matrix]]:
        """For each set of factors, the columns that depend on just those, at each of its cells."""
        design = self.grid.model.design
        uses = [column.term.columns if column.term else () for column in design.columns]
        columns: dict[tuple[str, ...], list[int]] = {}
        for position, used in enumerate(uses):
            columns.setdefault(tuple(name for name in used if name not in self.held), []).append(position)
        return {factors: (own, self._table(factors)[..., own]) for factors, own in columns.items()}

    def _table(self, factors: tuple[str, ...]) -> Matrix:
        levels = [self.grid.predictors[name].settings for name in factors]
        if math.prod(map(len, levels)) > MOST_CELLS_OF_A_TERM:
            raise InputError(f"The levels of {listed(factors)} have too many combinations to average over.")
        points = [{each.column: each.value for each in (*self.held.values(), *cell)} for cell in product(*levels)]
        return self.grid.rows(points)[0].reshape(*map(len, levels), -1)

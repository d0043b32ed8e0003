"""The model's predictors as its reader thinks of them, and design rows at chosen values of them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from reportgen.arrays import Mask, Matrix, Vector
from reportgen.data.meaning.bands import band_order
from reportgen.data.table import Column, Factor, Numeric
from reportgen.formula.syntax import Call, Node, column_names
from reportgen.formula.terms import Term
from reportgen.model.model import Model

# A choice: quantiles that are far apart yet well inside the data.
LOW_MIDDLE_HIGH = (0.1, 0.5, 0.9)
# A value this far past a group's range, as a share of that range, is still near enough to its cases (a choice).
NEAR_THE_RANGE = 0.1

# Values for some of the data's columns. A factor's value is its level's code.
Point = Mapping[str, float]


@dataclass(frozen=True)
class Setting:
    """A predictor at one value. `text` spells a level or a date; a plain number has none."""

    name: str
    column: str
    value: float
    text: str | None = None

    @property
    def spelled(self) -> str:
        return f"{self.value:.10g}" if self.text is None else self.text

    @property
    def is_numeral(self) -> bool:
        return bool(re.fullmatch(r"-?[\d.]+", self.spelled))

    def __str__(self) -> str:
        return f"{self.name} = {self.spelled}"


@dataclass(frozen=True, eq=False)
class ExplanatoryVariable:
    """A column of the data that the model uses.

    `settings` are its levels, or its low, middle and high values. `moderators` are the columns that it interacts with.
    """

    name: str
    column: str
    terms: tuple[Term, ...]
    moderators: tuple[str, ...]
    settings: tuple[Setting, ...]
    typical: Setting
    has_levels: bool

    @property
    def plotted_settings(self) -> list[Setting]:
        """Its settings, with bands such as <25 and 25-29 in their own order."""
        return [self.settings[k] for k in band_order([setting.spelled for setting in self.settings])]


@dataclass(frozen=True, eq=False)
class Grid:
    """Makes design rows at chosen points. A column that a point leaves out is at its median or commonest level."""

    model: Model

    @cached_property
    def predictors(self) -> dict[str, ExplanatoryVariable]:
        """The predictors by column, those of the offsets included."""
        formula = self.model.formula
        return {name: _predictor(self.model, name) for name in column_names(*formula.variables, *formula.offsets)}

    def rows(self, points: Sequence[Point]) -> tuple[Matrix, Vector]:
        """Design rows and offsets. Raises InputError where the formula has no value."""
        columns: dict[str, Column] = {}
        for name, predictor in self.predictors.items():
            values = np.array([point.get(name, predictor.typical.value) for point in points])
            seen = self.model.frame.columns[name]
            columns[name] = Factor(values.astype(np.intp), seen.levels) if isinstance(seen, Factor) else Numeric(values)
        return self.model.design.encode(columns, np.arange(1, len(points) + 1), "point")

    @cached_property
    def case_shares(self) -> Vector:
        """Each row's share of the cases. A weight that is only a precision does not count."""
        model = self.model
        counts = model.is_sampled or model.response.event is not None
        weights = model.response.weights if counts else np.ones(model.fit.n)
        return np.asarray(weights / weights.sum())

    def cell_shares(self, factors: Sequence[ExplanatoryVariable]) -> Vector:
        """The share of the cases at each combination of these factors' levels, with the last changing fastest."""
        cells, count = np.zeros(self.model.fit.n, dtype=np.intp), 1
        for each in factors:
            present, codes = np.unique(self._factors[each.column].codes, return_inverse=True)
            cells, count = cells * len(present) + codes, count * len(present)
        return np.asarray(np.bincount(cells, self.case_shares, count), dtype=float)

    def covers(self, level: Setting, setting: Setting) -> bool:
        """Whether the cases at one predictor's level reach this value of a numeric predictor."""
        columns = self.model.frame.columns
        if self.predictors[setting.column].has_levels:
            return True
        values = values_of(columns[setting.column])[self._cases_at(level)]
        margin = NEAR_THE_RANGE * np.ptp(values)
        return bool(values.min() - margin <= setting.value <= values.max() + margin)

    def reaches(self, held: Sequence[Setting], settings: Sequence[Setting]) -> bool:
        """Whether each group that is held has cases near each of these values."""
        levels = [each for each in held if self.predictors[each.column].has_levels]
        return all(self.covers(level, setting) for level in levels for setting in settings)

    def _cases_at(self, level: Setting) -> Mask:
        factor = self._factors[level.column]
        return np.asarray(factor.codes == factor.levels.index(level.spelled))

    @cached_property
    def _factors(self) -> dict[str, Factor]:
        return {name: found[1] for name in self.predictors if (found := _grouping(self.model, name))}


def values_of(column: Column) -> Vector:
    return column.codes.astype(float) if isinstance(column, Factor) else column.values


def variables_using(model: Model, column: str) -> list[Node]:
    return [variable for variable in model.formula.variables if column in column_names(variable)]


def _predictor(model: Model, column: str) -> ExplanatoryVariable:
    terms = tuple(term for term in model.formula.terms if column in term.columns)
    moderators = tuple(dict.fromkeys(other for term in terms for other in term.columns if other != column))
    seen = model.frame.columns[column]
    if not (grouping := _grouping(model, column)):
        assert isinstance(seen, Numeric)
        rounds = not any(isinstance(model.design.values[node], Factor) for node in variables_using(model, column))
        settings, middle = _low_middle_high(column, seen, rounds)
        return ExplanatoryVariable(column, column, terms, moderators, settings, middle, has_levels=False)
    name, factor = grouping
    counts, examples = np.bincount(factor.codes, minlength=len(factor.levels)), np.zeros(len(factor.levels))
    examples[factor.codes] = values_of(seen)
    levels = [Setting(name, column, value, text) for value, text in zip(examples.tolist(), factor.levels, strict=True)]
    present = tuple(level for level, count in zip(levels, counts, strict=True) if count)
    if model.separation and not model.separation.is_complete:
        counts = np.bincount(factor.codes[~model.separation.rows])
    return ExplanatoryVariable(
        name, column, terms, moderators, present, levels[int(np.argmax(counts))], has_levels=True
    )


def _grouping(model: Model, column: str) -> tuple[str, Factor] | None:
    """The name and levels of a column that the model treats as groups, or that holds only 0 and 1."""
    seen, variables = model.frame.columns[column], variables_using(model, column)
    if len(variables) == 1 and column_names(node := variables[0]) == (column,):
        value = model.design.values[node]
        if isinstance(value, Factor):
            plain = not isinstance(node, Call) or (node.function != "I" and str(node.arguments[0]) == column)
            return column if plain else str(node), value
    if isinstance(seen, Factor):
        return column, seen
    if ((seen.values == 0) | (seen.values == 1)).all():
        return column, Factor(seen.values.astype(np.intp), ("0", "1"))
    return None


def _low_middle_high(column: str, seen: Numeric, rounds: bool) -> tuple[tuple[Setting, ...], Setting]:
    least, *chosen, most = np.quantile(seen.values, (0, *LOW_MIDDLE_HIGH, 1), method="inverted_cdf").tolist()
    if rounds:
        chosen = [min(max(round_within(value, most - least), least), most) for value in chosen]
    low, middle, high = chosen
    values = sorted({low if low < middle else least, middle, high if high > middle else most})
    # A column that is cut or coded in the formula must stay at a value that occurs.
    median = min(max(round_within(float(np.median(seen.values)), most - least), least), most) if rounds else middle
    return tuple(numeric_setting(column, seen, value) for value in values), numeric_setting(column, seen, median)


def numeric_setting(column: str, seen: Numeric, value: float) -> Setting:
    text = (date(1970, 1, 1) + timedelta(days=value)).isoformat() if seen.is_date else None
    return Setting(column, column, value, text)


def round_within(value: float, span: float) -> float:
    """Rounds to three figures, or more where the column's whole span lies within them."""
    if not value or not span:
        return value
    return round(value, max(2 - math.floor(math.log10(abs(value))), 1 - math.floor(math.log10(span))))

"""The model's data columns, sorted into numeric variables and factors."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.data.meaning.bands import in_band_order
from reportgen.data.table import Factor, Numeric
from reportgen.formula.syntax import Name, column_names, is_call, number_text, walk
from reportgen.model.model import Model
from reportgen.stats.summaries import Descriptives, summarize

# The usual rule of thumb for a strongly skewed distribution.
STRONG_SKEWNESS = 1.0


def day_text(days: float) -> str:
    return str(np.datetime64(int(days // 1), "D"))


@dataclass(frozen=True, eq=False)
class Variable:
    """A numeric column over the cases used. `missing` counts its gaps before any case was left out for them."""

    name: str
    values: Vector
    summary: Descriptives
    missing: int
    is_date: bool
    is_predictor: bool
    is_response: bool

    @property
    def varies(self) -> bool:
        return self.summary.distinct > 1

    @property
    def is_skewed(self) -> bool:
        return abs(self.summary.skewness) >= STRONG_SKEWNESS

    @property
    def long_tail(self) -> str | None:
        """The side on which the distribution has a long tail, if either."""
        if self.summary.distinct < 4 or not self.is_skewed:
            return None
        return "right" if self.summary.skewness > 0 else "left"

    @property
    def first_and_last_day(self) -> tuple[str, str]:
        return day_text(self.summary.min), day_text(self.summary.max)


@dataclass(frozen=True, eq=False)
class Categories:
    """A factor, or a numeric predictor with few values: then `positions` holds them."""

    name: str
    levels: tuple[str, ...]
    codes: Indices
    positions: Vector | None = None

    @property
    def counts(self) -> Indices:
        return np.bincount(self.codes, minlength=len(self.levels))


def _wrapped_in_factor(model: Model) -> set[str]:
    parts = (part for node in (model.formula.response, *model.formula.variables) for part in walk(node))
    calls = [part for part in parts if is_call(part, "factor", "as.factor")]
    return {inner.name for call in calls for inner in call.arguments[:1] if isinstance(inner, Name)}


def numeric_variables(model: Model) -> tuple[Variable, ...]:
    """The formula's numeric columns in its order, as they are in the data: x, not log(x)."""
    formula, frame, wrapped = model.formula, model.frame, _wrapped_in_factor(model)
    predictors, responses = set(formula.predictor_columns), column_names(formula.response)
    return tuple(
        Variable(
            name,
            column.values,
            summarize(column.values),
            frame.dropped.missing_by_column.get(name, 0),
            column.is_date,
            name in predictors,
            name in responses,
        )
        for name in formula.measured_columns
        if isinstance(column := frame.columns[name], Numeric) and name not in wrapped
    )


def predictor_factors(model: Model) -> tuple[Categories, ...]:
    wrapped, found = _wrapped_in_factor(model), []
    for name in model.formula.predictor_columns:
        column = model.frame.columns[name]
        if isinstance(column, Factor):
            banded = in_band_order(column)
            found.append(Categories(name, banded.levels, banded.codes))
        elif name in wrapped:
            own = by_value(name, column.values, column.is_date)
            found.append(Categories(name, own.levels, own.codes))
    return tuple(factor for factor in found if len(factor.levels) > 1)


def by_value(name: str, values: Vector, is_date: bool) -> Categories:
    distinct = np.unique(values)
    levels = (day_text(value) if is_date else number_text(float(f"{value:.9g}")) for value in distinct.tolist())
    return Categories(name, tuple(levels), np.searchsorted(distinct, values), distinct)

"""A numeric column with all that is said of it."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.data.table import Column, Numeric, Table
from reportgen.spec.analysis import DataSpec

WORD = re.compile(r"[A-Z]+s?(?![a-z])|[A-Z]?[a-z]+|[^\W\d_]+|[%#]")
# Words that are often run on to another, as in diagtime and statecode.
ENDING = re.compile(r"(time|code|score|year)$")


@dataclass(frozen=True, eq=False)
class DescribedColumn:
    """`values` has no missing value, and keeps the order of the rows."""

    name: str
    values: Vector
    label: str = ""
    unit: str = ""

    @cached_property
    def name_words(self) -> tuple[str, ...]:
        """The words of patientID or n.visits, in lower case."""
        return words_of(self.name)

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset((*self.name_words, *words_of(self.label)))

    def is_called(self, vocabulary: frozenset[str]) -> bool:
        """Whether its name or its label has one of these words."""
        return not vocabulary.isdisjoint(self.words)

    @cached_property
    def is_whole(self) -> bool:
        return bool(np.isfinite(self.values).all() and (self.values == np.round(self.values)).all())

    @cached_property
    def _tally(self) -> tuple[Vector, Indices]:
        return np.unique(self.values, return_counts=True)

    @property
    def distinct(self) -> Vector:
        """Its values, each once, from the lowest."""
        return self._tally[0]

    @property
    def counts(self) -> Indices:
        """How many cases have each of the distinct values."""
        return self._tally[1]

    @property
    def density(self) -> float:
        """The share of the whole numbers in its range that occur."""
        return len(self.distinct) / float(self.distinct[-1] - self.distinct[0] + 1)


def described(name: str, column: Column) -> DescribedColumn | None:
    """None for categories, dates and an empty column, which leave nothing to guess."""
    if not isinstance(column, Numeric) or column.is_date or column.missing.all():
        return None
    values = column.values[~column.missing] if column.missing.any() else column.values
    return DescribedColumn(name, values, column.label or "", column.unit or "")


def with_descriptions(table: Table, data: DataSpec) -> Table:
    """The table with the labels and units that the spec gives, in place of the file's own."""
    given = {
        name: replace(column, label=own.label or column.label, unit=own.unit or column.unit)
        for name, own in data.variables.items()
        if (column := table.columns.get(name))
    }
    return replace(table, columns={**table.columns, **given}) if given else table


def words_of(text: str) -> tuple[str, ...]:
    words = (word.casefold() for word in WORD.findall(text))
    return tuple(part for word in words for part in ENDING.split(word) if part)

"""A typed table of numbered cases, with the record of how it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from reportgen.arrays import Indices, Mask, Vector
from reportgen.data.notes import ReadingNote
from reportgen.errors import InputError, excerpt, suggestion


@dataclass(frozen=True, eq=False)
class Numeric:
    """A column of numbers; NaN marks a missing value. Dates are days since 1970-01-01, as in R; times are in `unit`."""

    values: Vector
    is_date: bool = False
    label: str | None = None
    unit: str | None = None
    notes: tuple[ReadingNote, ...] = ()
    is_time: bool = False

    @property
    def missing(self) -> Mask:
        return np.isnan(self.values)

    def take(self, rows: Indices | Mask) -> Self:
        return replace(self, values=self.values[rows])


@dataclass(frozen=True, eq=False)
class Factor:
    """Codes index the levels, whose first is the reference. -1 marks a missing value.

    `order_from` says who put the levels in their order, unless they were only sorted.
    """

    codes: Indices
    levels: tuple[str, ...]
    label: str | None = None
    unit: str | None = None
    notes: tuple[ReadingNote, ...] = ()
    order_from: Literal["spec", "file"] | None = None

    @property
    def missing(self) -> Mask:
        return self.codes < 0

    def take(self, rows: Indices | Mask) -> Self:
        return replace(self, codes=self.codes[rows])

    def texts(self) -> list[str | None]:
        """Each case's level, or None where it is missing."""
        return [self.levels[code] if code >= 0 else None for code in self.codes.tolist()]

    def without_unused_levels(self) -> Self:
        used = np.bincount(self.codes[self.codes >= 0], minlength=len(self.levels)) > 0
        if used.all():
            return self
        renumbered = np.append(np.cumsum(used) - 1, -1)
        levels = tuple(level for level, kept in zip(self.levels, used, strict=True) if kept)
        return replace(self, codes=renumbered[self.codes], levels=levels)


Column = Numeric | Factor


DATA_FRAME = "the DataFrame"


@dataclass(frozen=True)
class Source:
    """What the report says of where the data came from. Never holds a password."""

    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Table:
    """`unreadable` holds the refusal for each column that could not be typed: it matters only if that column is used.

    `labels` is the `data.label` column as it was typed in the file.
    """

    cases: Indices
    names: tuple[str, ...]
    columns: Mapping[str, Column]
    source: Source
    labels: Factor | None = None
    notes: tuple[ReadingNote, ...] = ()
    unreadable: Mapping[str, InputError] = field(default_factory=dict)
    unreadable_by_group: Mapping[str, Mapping[str, InputError]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.cases)

    def column(self, name: str) -> Column:
        if name in self.unreadable:
            raise self.unreadable[name]
        if name not in self.columns:
            advice = self._with_unit(name) or suggestion(name, self.names, "columns")
            raise InputError(f"{self.source.name} has no column {excerpt(name)}. {advice}")
        return self.columns[name]

    def _with_unit(self, name: str) -> str | None:
        """A short name is far, letter for letter, from the same name with its unit."""
        starts = tuple(f"{name.casefold()}{mark}" for mark in (" (", "(", " [", "[", ",", " /"))
        longer = [own for own in self.names if own.casefold().startswith(starts)]
        return f"Did you mean {excerpt(longer[0])}? In a formula, put backticks around it." if longer else None

    def unreadable_in(self, group: str) -> dict[str, InputError]:
        """With `by`, a column whose bad cells all lie in other groups is also in `columns`, and this one may use it."""
        everywhere = {name: error for name, error in self.unreadable.items() if name not in self.columns}
        return everywhere | dict(self.unreadable_by_group.get(group, {}))

    def take(self, rows: Indices | Mask) -> Self:
        """These rows, under the case numbers that they already have."""
        return replace(
            self,
            cases=self.cases[rows],
            columns={name: column.take(rows) for name, column in self.columns.items()},
            labels=self.labels.take(rows) if self.labels else None,
        )

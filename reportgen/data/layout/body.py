"""What the rows in the middle of a table are like, and how a row at either edge differs from them.

This is the one test behind headings, summaries and doubtful rows: none of them looks like a case.
"""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.data.dates import read_date
from reportgen.data.missing import is_missing_number
from reportgen.data.number_column import CENSORED, read_numbers
from reportgen.data.numbers import is_number
from reportgen.data.raw import SAMPLE_ROWS, RawColumn, RawTable
from reportgen.data.times import parse_time

# Choices: room for a survey's headings at the head, and for a spreadsheet's list of statistics at the foot.
HEAD_EDGE, FOOT_EDGE = 5, 14
# A choice, for speed: this many columns show what a row is.
MOST_COLUMNS_COMPARED = 60
# With fewer rows or distinct values than this, a column has no habit to break.
LEAST_ROWS = 5
MOST_DECIMALS = 6
YEARS = range(1800, 2200)


@dataclass(frozen=True, eq=False)
class Habit:
    """How one column is filled in `middle`, a sample of the rows between the edges. `sampled` adds the edges."""

    column: RawColumn
    table: RawTable
    middle: Indices
    sampled: Indices
    decimal: str | None

    @cached_property
    def holds(self) -> Literal["numbers", "moments", "labels"]:
        """Moments are dates or times."""
        if not self.column.texts:
            return "numbers" if self.column.filled.any() else "labels"
        cells = [cell for cell in self._cells if cell and not is_missing_number(cell)]
        cells = cells[:: len(cells) // 20 + 1]
        if cells and 2 * sum(map(is_number, cells)) >= len(cells):
            return "numbers"
        if not cells and self.column.sample and self.column.is_mostly_numbers:
            return "numbers"
        return "moments" if 2 * sum(map(is_moment, cells)) > len(cells) else "labels"

    @cached_property
    def is_always_filled(self) -> bool:
        return bool(self.column.filled[self.middle[0] : self.middle[-1] + 1].all())

    def is_familiar(self, row: int) -> bool:
        """Whether the cell is one of the column's categories, or is numbered like its other cells, as S7 beside S8."""
        if (code := self.column.codes[row]) < 0:
            return False
        return bool(self.column.counts[code] > 1 or self._shapes[_shape(self.column.texts[code])] > 2)

    def is_foreign(self, row: int) -> bool:
        """Whether the cell is a word among numbers, or a strange label where all the others are familiar."""
        cell = self.column.text_at(row)
        if not cell or is_missing_number(cell):
            return False
        if self.holds == "labels":
            return not self.is_familiar(row) and self._has_only_familiar_cells
        return cell[0].isalpha() and not (is_moment(cell) or CENSORED.match(cell) or cell.casefold() == "inf")

    @cached_property
    def is_serial(self) -> bool:
        """Whether the column numbers its rows in one way, as S1, S2, S3 does."""
        shapes = {_shape(cell) for cell in self._cells}
        are_distinct = self.holds == "labels" and self.column.counts.max(initial=0) == 1
        return bool(are_distinct) and len(shapes) == 1 and self._shapes[shapes.pop()] >= LEAST_ROWS

    def number_at(self, row: int) -> float:
        """The number in an edge row, or NaN."""
        return float(self._sampled[self.sampled.searchsorted(row)])

    def is_far(self, row: int, others: Vector) -> bool:
        """Whether the number lies beyond the range of these others by more than the width of that range."""
        if len(others) < 2:
            return False
        low, high, value = others.min(), others.max(), self.number_at(row)
        return bool(low < high and max(low - value, value - high) > high - low)

    def is_finer(self, row: int, others: Vector) -> bool:
        """Whether the number has more decimals than any of these others."""
        return decimals(np.array([self.number_at(row)])) > decimals(others) and len(np.unique(others)) > 2

    def inward(self, row: int) -> Vector:
        """The sampled numbers that lie further from this row's edge than it does."""
        rows = self.sampled > row if _is_at_head(self.table, row) else self.sampled < row
        return self._sampled[rows & np.isfinite(self._sampled)]

    @cached_property
    def values(self) -> Vector:
        """Every row's number, or NaN."""
        return read_numbers(self.column, self.table, self.decimal).values

    @cached_property
    def _sampled(self) -> Vector:
        return read_numbers(self.column.take(self.sampled), self.table, self.decimal).values

    @cached_property
    def _cells(self) -> list[str]:
        return list(map(self.column.text_at, self.middle.tolist()))

    @cached_property
    def _shapes(self) -> Counter[str]:
        return Counter(map(_shape, map(self.column.text_at, self.sampled.tolist())))

    @cached_property
    def _has_only_familiar_cells(self) -> bool:
        rows = self.middle[self.column.filled[self.middle]].tolist()
        return all(map(self.is_familiar, rows)) and sum(map(self.is_familiar, self.sampled.tolist())) >= LEAST_ROWS


@dataclass(frozen=True)
class Differences:
    """The ways in which a row differs from the body. `far` and `finer` are shares of its numbers."""

    foreign_label: bool
    lacks_label: bool
    set_apart: bool
    far: float
    finer: float

    @property
    def in_form(self) -> bool:
        """Whether it differs in more than the size of its numbers, which a true case may well do."""
        return self.foreign_label or self.lacks_label or self.set_apart or self.finer > 0

    @property
    def count(self) -> int:
        return (self.foreign_label or self.lacks_label) + self.set_apart + (self.far >= 0.5) + (self.finer >= 0.5)


class Body:
    """A table's habits, column by column. `head` and `foot` list the rows at its edges, the outermost first."""

    def __init__(self, table: RawTable, decimal: str | None) -> None:
        count = len(table)
        start = min(HEAD_EDGE, count // 3)
        end = max(count - min(FOOT_EDGE, count // 2), start + 1)
        self.table = table
        self.head = range(min(HEAD_EDGE, count - 2))
        self.foot = range(count - 1, max(count - 1 - FOOT_EDGE, 1), -1)
        middle = np.arange(start, end, (end - start) // SAMPLE_ROWS + 1)
        self._sampled = np.union1d(middle, np.array([*self.head, *self.foot], np.intp))
        self.habits = [Habit(column, table, middle, self._sampled, decimal) for column in table.columns]
        self._has_no_gaps = table.lines[end - 1] - table.lines[start] == end - 1 - start

    @cached_property
    def compared(self) -> list[Habit]:
        return [habit for habit in self.habits if habit.column.filled.any()][:MOST_COLUMNS_COMPARED]

    @cached_property
    def numeric(self) -> list[Habit]:
        return [habit for habit in self.compared if habit.holds == "numbers"]

    def lacks_label(self, row: int) -> bool:
        """Whether the row leaves blank the first column, or the first of labels, which the body always fills."""
        leading = [*self.compared[:1], *[habit for habit in self.compared if habit.holds == "labels"][:1]]
        return any(habit.is_always_filled and not habit.column.filled[row] for habit in leading)

    def differences(self, row: int) -> Differences:
        others = {habit: habit.inward(row) for habit in self.numeric if np.isfinite(habit.number_at(row))}
        step = self.table.lines[row] - self.table.lines[row + 1 if _is_at_head(self.table, row) else row - 1]
        return Differences(
            foreign_label=any(habit.is_foreign(row) for habit in self.compared),
            lacks_label=self.lacks_label(row),
            set_apart=bool(self._has_no_gaps and abs(step) > 1),
            far=sum(habit.is_far(row, others[habit]) for habit in others) / max(len(others), 1),
            finer=sum(habit.is_finer(row, others[habit]) for habit in others) / max(len(others), 1),
        )


def is_moment(text: str) -> bool:
    """Whether the text is a date or a time."""
    if not re.search("[0-9]", text):
        return False
    time = parse_time(text)
    return time.form != "one_unit" if time else any(read_date(text, first) is not None for first in (True, False))


def decimals(values: Vector) -> int:
    """The places that these numbers need after the point."""
    return next((places for places in range(MOST_DECIMALS) if (values.round(places) == values).all()), MOST_DECIMALS)


def _is_at_head(table: RawTable, row: int) -> bool:
    return 2 * row < len(table) - 1


def _shape(text: str) -> str:
    return re.sub("[0-9]+", "0", text[:100])

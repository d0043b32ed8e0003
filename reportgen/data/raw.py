"""Cells as a source holds them, before any column is given a type. Every source ends in these records."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Self

import numpy as np

from reportgen.arrays import Indices, Mask, Vector
from reportgen.data.dates import date_text
from reportgen.data.missing import is_missing_number
from reportgen.data.notes import NoteKind, ReadingNote
from reportgen.data.numbers import is_number, number_text
from reportgen.data.times import time_text

SAMPLE_ROWS = 200
EXACT_INTEGERS = 2**53
INVISIBLE = re.compile("[\0\u200b\u200e\u200f\u2060\ufeff\xad\u202a-\u202e]")
# How a CSV file tells Excel to keep 007 as text.
EXCEL_TEXT = re.compile(r'="([^"]*)"')


@dataclass(frozen=True, eq=False)
class RawColumn:
    """A cell is a text (`codes` index `texts`), a stored number (code -1), or blank (code -1 and NaN).

    With `is_date` the numbers are days since 1970, and with `is_time` seconds.
    Work is done once for each distinct text, and reaches the cases through the codes.
    """

    name: str
    texts: Sequence[str]
    codes: Indices
    numbers: Vector
    is_date: bool = False
    is_time: bool = False
    is_categorical: bool = False
    label: str | None = None
    unit: str | None = None
    notes: tuple[ReadingNote, ...] = ()

    @classmethod
    def of_numbers(cls, name: str, numbers: Vector, is_date: bool = False, is_time: bool = False) -> Self:
        return cls(name, (), np.full(len(numbers), -1, np.int8), numbers, is_date, is_time)

    @classmethod
    def of_codes(cls, name: str, texts: Iterable[str], codes: Indices, numbers: Vector | None = None) -> Self:
        cleaned = _cleaned(texts)
        distinct = dict.fromkeys(cleaned)
        distinct.pop("", None)
        if len(distinct) < len(cleaned):
            position = {text: index for index, text in enumerate(distinct)}
            codes = np.array([*(position.get(text, -1) for text in cleaned), -1], np.int32)[codes]
        return cls(name, list(distinct), codes, np.full(len(codes), np.nan) if numbers is None else numbers)

    @classmethod
    def of_texts(cls, name: str, cells: Sequence[str], numbers: Vector | None = None) -> Self:
        position = {text: index for index, text in enumerate(dict.fromkeys(cells))}
        return cls.of_codes(name, position, np.fromiter(map(position.__getitem__, cells), np.int32), numbers)

    @classmethod
    def of_values(cls, name: str, cells: Sequence[object]) -> Self:
        kinds = set(map(type, cells))
        if kinds <= {float, type(None)}:
            return cls.of_numbers(name, np.array(cells, dtype=float))
        stored = [_stored(cell) for cell in cells]
        numbers = np.array([math.nan if isinstance(cell, str) else cell for cell in stored], dtype=float)
        return cls.of_texts(name, [cell if isinstance(cell, str) else "" for cell in stored], numbers)

    @cached_property
    def filled(self) -> Mask:
        return (self.codes >= 0) | ~np.isnan(self.numbers)

    @cached_property
    def counts(self) -> Indices:
        return np.bincount(self.codes[self.codes >= 0], minlength=len(self.texts))

    @cached_property
    def sample(self) -> list[str]:
        """Cells that are not missing, evenly spaced down the column."""
        rows = np.flatnonzero(self.filled)
        rows = rows[:: len(rows) // SAMPLE_ROWS + 1]
        stored = zip(self.codes[rows].tolist(), self.numbers[rows].tolist(), strict=True)
        cells = (self.texts[code] if code >= 0 else self._number_text(number) for code, number in stored)
        return [cell for cell in cells if not is_missing_number(cell)]

    @cached_property
    def number_share(self) -> float:
        return sum(map(is_number, self.sample)) / max(len(self.sample), 1)

    @property
    def is_mostly_numbers(self) -> bool:
        return not self.texts or self.number_share >= 0.5

    def text_at(self, row: int) -> str:
        code = self.codes[row]
        return self.texts[code] if code >= 0 else self._number_text(float(self.numbers[row]))

    def rows_where(self, test: Callable[[str], object]) -> Mask:
        passed: Mask = np.array([*map(bool, map(test, self.texts)), False])[self.codes]
        return passed

    def blanked(self, rows: Mask) -> Self:
        if not rows.any():
            return self
        return self._with(np.where(rows, -1, self.codes), np.where(rows, np.nan, self.numbers))

    def take(self, rows: Indices | Mask) -> Self:
        return self._with(self.codes[rows], self.numbers[rows])

    def as_text(self) -> Self:
        stored = ~np.isnan(self.numbers)
        if not stored.any():
            return self
        distinct, position = np.unique(self.numbers[stored], return_inverse=True)
        codes = self.codes.astype(np.int32)
        codes[stored] = len(self.texts) + position
        text = self.of_codes(self.name, [*self.texts, *map(self._number_text, distinct.tolist())], codes)
        return replace(self, texts=text.texts, codes=text.codes, numbers=text.numbers, is_date=False, is_time=False)

    def _number_text(self, value: float) -> str:
        if math.isnan(value):
            return ""
        if self.is_time and math.isfinite(value):
            return time_text(value)
        return date_text(value) if self.is_date else number_text(value)

    def _with(self, codes: Indices, numbers: Vector) -> Self:
        used = np.flatnonzero(np.bincount(codes[codes >= 0], minlength=len(self.texts)))
        renumbered = np.full(len(self.texts) + 1, -1, np.int32)
        renumbered[used] = np.arange(len(used))
        texts = [self.texts[code] for code in used.tolist()]
        return replace(self, texts=texts, codes=renumbered[codes] if self.texts else codes, numbers=numbers)


@dataclass(frozen=True, eq=False)
class RawTable:
    """`lines` gives each row's line in the file, or row in the sheet. `decimal` is the mark that the file shows."""

    columns: Sequence[RawColumn]
    lines: Indices
    notes: tuple[ReadingNote, ...] = ()
    separator: str | None = None
    decimal: str | None = None

    @classmethod
    def of_columns(cls, columns: Sequence[RawColumn], *notes: ReadingNote) -> Self:
        return cls(columns, np.arange(1, len(columns[0].codes) + 1 if columns else 0), notes)

    def __len__(self) -> int:
        return len(self.lines)

    def cells_at(self, row: int) -> list[str]:
        return [column.text_at(row) for column in self.columns]

    def noting(self, *notes: ReadingNote) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def without(self, rows: Mask, kind: NoteKind | None = None) -> Self:
        """The table less these rows, with a note of this kind that quotes the words in the first of them."""
        if not rows.any():
            return self
        table = self
        if kind:
            cells = filter(None, self.cells_at(int(rows.argmax())))
            # A unit such as ($000) can be read as a number.
            text = " ".join(cell for cell in cells if kind == "units_row" or not is_number(cell))
            table = self.noting(ReadingNote(kind, lines=tuple(self.lines[rows].tolist()), text=text[:200]))
        return replace(table, columns=[column.take(~rows) for column in self.columns], lines=self.lines[~rows])


def cell_text(cell: object) -> str:
    stored = _stored(cell)
    if isinstance(stored, str):
        return _cleaned([stored])[0]
    return "" if math.isnan(stored) else number_text(stored)


def _cleaned(texts: Iterable[str]) -> list[str]:
    cleaned = list(map(str.strip, texts))
    joined = "".join(cleaned)
    if ("\0" in joined or not joined.isascii()) and INVISIBLE.search(joined):
        cleaned = [INVISIBLE.sub("", text).strip() for text in cleaned]
    if not joined.isascii() and re.search("[\ud800-\udfff]", joined):
        cleaned = [text.encode(errors="replace").decode() for text in cleaned]
    if '="' in joined:
        cleaned = [kept[1].strip() if (kept := EXCEL_TEXT.fullmatch(text)) else text for text in cleaned]
    return cleaned


def _stored(cell: object) -> str | float:
    """A Python value as a number, or else as text. An id too long for a float keeps its digits."""
    if isinstance(cell, str | float):
        return cell
    if cell is None:
        return ""
    if isinstance(cell, bool | np.bool_):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, int | np.integer):
        return float(cell) if abs(int(cell)) <= EXACT_INTEGERS else str(cell)
    if isinstance(cell, Real | Decimal):
        return float(cell)
    if isinstance(cell, timedelta):
        return time_text(cell.total_seconds())
    if isinstance(cell, time):
        return cell.replace(tzinfo=None).isoformat()
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(cell, bytes | memoryview):
        return bytes(cell).decode(errors="replace")
    return cell.isoformat() if isinstance(cell, date) else str(cell)

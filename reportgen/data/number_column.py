"""A column's cells read as numbers, with a note of each liberty taken."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.data.cells import CellError
from reportgen.data.decimal_mark import AMBIGUOUS, customary_mark, shown_mark
from reportgen.data.notes import NoteKind, ReadingNote
from reportgen.data.numbers import LONGEST, PLAIN, TypedNumber, parse_number
from reportgen.data.raw import RawColumn, RawTable
from reportgen.errors import excerpt

DECORATIONS: tuple[NoteKind, ...] = ("grouped", "percent", "currency", "bracketed")
CENSORED = re.compile(
    r"(?i)[<>≤≥＜]=? ?(?:[-0-9.,]|[a-z]{2,4}$)|(?:less than|below|under) (?:[0-9.]|det|[a-z]{2,4}$)"
    r"|(?:b\.?d\.?l?\.?|b?[lu]?lo[dq]|b[lq][qld]|trace|not detected|non-?detect|undetect\w+)$"
)
FLAGGED = re.compile(r"(.{0,40}?[0-9]) ?([A-Za-z]{1,3}|[(\[]\w{1,3}[)\]]|[*†‡§]{1,3}|[ᵃ-ᶻʰ-ʸ])")


@dataclass(frozen=True, eq=False)
class NumberReading:
    """`values` is NaN where a cell is blank or no number. `decorated` has the texts that are more than digits."""

    column: RawColumn
    values: Vector
    mark: str
    is_settled: bool
    decorated: dict[str, TypedNumber]

    @property
    def failed(self) -> Mask:
        return self.column.filled & np.isnan(self.values)


def read_numbers(column: RawColumn, table: RawTable, decimal: str | None) -> NumberReading:
    if not column.texts:
        return NumberReading(column, column.numbers, ".", True, {})
    settled = decimal or shown_mark(column.texts) or table.decimal or customary_mark(column.texts, table.separator)
    mark = settled or "."
    is_plain = PLAIN[mark].fullmatch
    decorated: dict[str, TypedNumber] = {}
    values = []
    for text in column.texts:
        if len(text) <= LONGEST and is_plain(text):
            values.append(float(text.replace(",", ".")))
        elif number := parse_number(text, mark):
            decorated[text] = number
            values.append(number.value)
        else:
            values.append(np.nan)
    by_case = np.where(column.codes >= 0, np.array([*values, np.nan])[column.codes], column.numbers)
    return NumberReading(column, by_case, mark, settled is not None, decorated)


def check_reading(reading: NumberReading) -> None:
    """Refuses a column that is not all numbers, or that could be read in two ways."""
    column = reading.column
    if reading.failed.any():
        raise CellError(column, reading.failed, _why_no_number(reading))
    if (infinite := np.isinf(reading.values)).any():
        raise CellError(column, infinite, "which is infinite. Correct it, or leave the cell empty.")
    if not reading.is_settled:
        problem = "where the mark could part the decimals or the thousands. Set data.decimal to '.' or ','."
        raise CellError(column, column.rows_where(AMBIGUOUS.fullmatch), problem)
    _check_one_unit(reading)


def _why_no_number(reading: NumberReading) -> str:
    text = reading.column.text_at(int(reading.failed.argmax()))
    if parse_number(text):
        mark = "point" if reading.mark == "." else "comma"
        return f"but the column is read with a decimal {mark}. Correct the cell, or set data.decimal."
    if CENSORED.match(text):
        return (
            "which is not a number but a limit, such as a detection limit: the true value is unknown. Put a number in "
            "its place (half the limit is common, and can bias the fit), or list it under data.missing."
        )
    if (flagged := FLAGGED.fullmatch(text)) and parse_number(flagged[1]):
        return (
            f"which is not a number: '{flagged[2]}' follows it. If that is a flag, as a statistical office marks a "
            "provisional or estimated figure, or a unit, take it out of the cell."
        )
    return (
        "which is not a number. Correct the cell, or list it under data.missing if it means no value. "
        f"If the column holds categories, add {excerpt(reading.column.name)}: [] under data.factors."
    )


def _check_one_unit(reading: NumberReading) -> None:
    column, decorated = reading.column, reading.decorated
    currencies = Counter(number.currency for number in decorated.values() if number.currency)
    if len(currencies) > 1:
        usual = currencies.most_common(1)[0][0]
        others = column.rows_where(lambda text: text in decorated and decorated[text].currency not in (None, usual))
        raise CellError(column, others, f"but other cases are in {usual}. Give them all in one currency.")
    if any(number.percent for number in decorated.values()):
        percent = column.rows_where(lambda text: text in decorated and decorated[text].percent)
        bare = ~percent & (np.abs(reading.values) > 0)
        # Among percentages, 52.5 can only be one too; 0.525 may be a fraction.
        if (doubtful := bare & (np.abs(reading.values) <= 1)).any():
            raise CellError(column, doubtful, "but other cases are percentages. Write them all in one way.")


def reading_notes(reading: NumberReading) -> list[ReadingNote]:
    name, notes = reading.column.name, []
    if reading.mark == "," and any("," in text for text in reading.column.texts):
        notes.append(ReadingNote("decimal_comma", name))
    for kind in DECORATIONS:
        if text := next((text for text, number in reading.decorated.items() if getattr(number, kind)), None):
            notes.append(ReadingNote(kind, name, text=text, meaning=reading.decorated[text].digits))
    return notes


def reading_unit(reading: NumberReading) -> str | None:
    units = ("%" if number.percent else number.currency for number in reading.decorated.values())
    return next(filter(None, units), None)

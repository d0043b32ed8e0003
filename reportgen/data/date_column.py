"""A column's cells read as dates."""

import re
from dataclasses import replace

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.cells import CellError
from reportgen.data.centuries import in_one_run
from reportgen.data.dates import EITHER_ORDER, date_text, formatted_date, parse_date, read_date
from reportgen.data.notes import ReadingNote
from reportgen.data.raw import RawColumn
from reportgen.data.table import Numeric

SHORTEST_DATE = 6
# 0001-01-01 and 10000-01-01, in days from 1970.
FIRST_DAY, END_OF_DAYS = -719_162, 2_932_897


def holds_dates(column: RawColumn, date_format: str | None) -> bool:
    sample = column.sample[:: len(column.sample) // 20 + 1]
    if column.is_mostly_numbers:
        # 20240131 is a date only when the spec says so.
        return bool(date_format and sample) and all(
            len(text) >= SHORTEST_DATE and formatted_date(text, date_format or "") is not None for text in sample
        )
    if all(map(_is_season, sample)):
        return False
    return 2 * sum(_could_be_date(text, date_format) for text in sample) > len(sample)


def looks_like_packed_dates(values: Vector) -> bool:
    """As numbers, 20231231 and 20240101 lie thousands of days apart."""
    present = values[~np.isnan(values)]
    if not len(present) or present.min() < 19000101 or present.max() > 21001231:
        return False
    months, days = present // 100 % 100, present % 100
    return bool(((present % 1 == 0) & (months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all())


def _could_be_date(text: str, date_format: str | None) -> bool:
    return any(days is not None for days in (parse_date(text, date_format), read_date(text, True)))


def _is_season(text: str) -> bool:
    """2010-11 is a school year when every cell runs into the next year."""
    years = re.fullmatch(r"([0-9]{4})[-/]([0-9]{2})", text)
    return years is not None and (int(years[1]) + 1) % 100 == int(years[2])


def date_column(column: RawColumn, date_format: str | None) -> Numeric:
    column = column.as_text()
    if date_format:
        days = [parse_date(text, date_format) for text in column.texts]
    else:
        day_first = _is_day_first(column)
        days = [read_date(text, day_first) for text in column.texts]
    values: Vector = np.array([*days, None], dtype=float)[column.codes]
    if (failed := column.filled & np.isnan(values)).any():
        problem = "which is not a date like the others. Correct the cell, or give the spelling in data.date_format."
        raise CellError(column, failed, problem)
    values, notes = in_one_run(values, column)
    read = dates(values, column)
    return replace(read, notes=(*read.notes, *notes))


def dates(values: Vector, column: RawColumn) -> Numeric:
    if (outside := (values < FIRST_DAY) | (values >= END_OF_DAYS)).any():
        raise CellError(
            column, outside, "which is no date in the years 1 to 9999. Correct it, or leave the cell empty."
        )
    row = int(column.filled.argmax())
    text, meaning = column.text_at(row), date_text(float(values[row]))
    note = ReadingNote("dates", column.name, text=text, meaning="" if meaning == text else meaning)
    notes = (note,) if column.filled.any() else ()
    return Numeric(values, is_date=True, notes=notes)


def _is_day_first(column: RawColumn) -> bool:
    parts = [found for found in map(EITHER_ORDER.match, column.texts) if found]
    day_first = sum(int(found["first"]) > 12 >= int(found["second"]) for found in parts)
    month_first = sum(int(found["second"]) > 12 >= int(found["first"]) for found in parts)
    if day_first or month_first:
        return day_first >= month_first
    # No country that writes dates with points puts the month first.
    doubtful = {found.string for found in parts if found["mark"] != "." and int(found["first"]) != int(found["second"])}
    if doubtful:
        problem = "which could have the day or the month first. Set data.date_format to dd/mm/yyyy or mm/dd/yyyy."
        raise CellError(column, column.rows_where(doubtful.__contains__), problem)
    return True

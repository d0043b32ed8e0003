"""The century of years that are written with two digits."""

import re

import numpy as np

from reportgen.arrays import Indices, Mask, Vector
from reportgen.data.cells import CellError
from reportgen.data.dates import FIRST_SHORT_YEAR
from reportgen.data.notes import ReadingNote
from reportgen.data.raw import RawColumn

# A choice: a gap of this many years can show where the run starts, and one of twice as many surely does.
CLEAR_GAP = 5


def in_one_run(days: Vector, column: RawColumn) -> tuple[Vector, list[ReadingNote]]:
    """The dates, with two-digit years moved by a century where that joins them up: 26 to 45 is 1926 to 1945."""
    dates = np.floor(np.nan_to_num(days)).astype("datetime64[D]")
    years = dates.astype("datetime64[Y]").astype(int) + 1970
    is_short = _has_short_year(column, years)
    if not is_short.any():
        return days, []
    distinct = np.unique(years[is_short])
    gaps, outer_gap = np.diff(distinct, prepend=distinct[0]), distinct[0] + 100 - distinct[-1]
    if max(gaps.max(), outer_gap) < CLEAR_GAP:
        problem = "but the years fill a whole century, so two digits cannot place them. Write each year in full."
        raise CellError(column, is_short, problem)
    shifts = np.zeros(len(days), int)
    if outer_gap < 2 * CLEAR_GAP and gaps.max() >= 2 * outer_gap:
        start, end = distinct[gaps.argmax()], distinct[gaps.argmax() - 1] + 100
        shifts[is_short & (years < start)] = 100
        if (start + end) / 2 >= FIRST_SHORT_YEAR + 100:
            shifts[is_short] -= 100
    months = dates.astype("datetime64[M]")
    moved = (months + 12 * shifts.astype("timedelta64[M]")).astype(dates.dtype) - months.astype(dates.dtype)
    placed = (years + shifts)[is_short]
    note = ReadingNote("short_years", column.name, texts=tuple(map(str, np.unique([placed.min(), placed.max()]))))
    return days + moved.astype(float), [note]


def _has_short_year(column: RawColumn, years: Indices) -> Mask:
    """The cells that do not spell out their year. A time zone can carry a date into the year before or after."""
    by_text = np.zeros(len(column.texts) + 1, int)
    by_text[column.codes] = years
    is_short = [
        str(year) not in text and not re.search(f"{year - 1}|{year + 1}", text)
        for text, year in zip(column.texts, by_text.tolist(), strict=False)
    ]
    short: Mask = np.array([*is_short, False])[column.codes]
    return short

"""Finds the order of collection where the table plainly shows it, and the spec does not name it."""

import re
from collections.abc import Collection

import numpy as np

from reportgen.data.table import Numeric, Table

TIME_WORDS = frozenset(("date", "time", "timestamp", "year", "yr", "quarter", "month", "week", "day", "hour", "period"))
WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
CALENDAR_YEARS = (1600, 2200)
# A choice: a file may be sorted by any column, but only a series has most of its gaps about the same length.
EVEN_GAPS, GAP_TOLERANCE = 0.8, 0.15


def evident_order(table: Table, response_columns: Collection[str]) -> str | None:
    """The first column of dates or times that has one row for each moment, in sequence and evenly spaced."""
    for name in table.names:
        column = table.columns.get(name)
        if isinstance(column, Numeric) and name not in response_columns and _is_series(name, column):
            return name
    return None


def _is_series(name: str, column: Numeric) -> bool:
    values = column.values
    if len(values) < 3:
        return False
    is_named = not TIME_WORDS.isdisjoint(word.lower() for word in WORD.findall(name))
    are_years = CALENDAR_YEARS[0] < values[0] < CALENDAR_YEARS[1] and abs(values[1] - values[0]) == 1
    if not (column.is_date or is_named or are_years):
        return False
    gaps = np.diff(values) * np.sign(values[-1] - values[0])
    return bool((gaps > 0).all() and np.mean(np.abs(gaps / np.median(gaps) - 1) <= GAP_TOLERANCE) >= EVEN_GAPS)

"""A column of times of day or durations becomes numbers, in a unit that suits their size."""

import re

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.cells import CellError
from reportgen.data.notes import NoteKind, ReadingNote
from reportgen.data.raw import RawColumn
from reportgen.data.table import Numeric
from reportgen.data.times import SECONDS_IN, UNIT_SPELLINGS, parse_time

# Ratios, scores and ranges, such as 3:1, which no clock shows.
RATIO = re.compile(r"[0-9]+:[0-9]")
# Titres and mixing ratios, such as 1:20 and 1:32.
DILUTION = re.compile(r"1:(?:[0-9]{1,4}0|[1-9]|16|25|32|64|128|256|512)")
# A choice that follows speech: 45 seconds, 90 minutes, 48 hours. The median picks the unit.
UNIT_BELOW_SECONDS = (("seconds", 60), ("minutes", 2 * 3600), ("hours", 3 * 86_400), ("days", np.inf))
HOUR, DAY = SECONDS_IN["hours"], SECONDS_IN["days"]


def holds_times(column: RawColumn) -> bool:
    times = [time for time in map(parse_time, column.sample) if time]
    is_most = 2 * len(times) > len(column.sample) and any(time.form != "one_unit" for time in times)
    are_ratios = 10 * sum(bool(RATIO.fullmatch(text)) for text in column.sample) > len(column.sample)
    return is_most and not are_ratios and not all(map(DILUTION.fullmatch, column.sample))


def time_column(column: RawColumn, stated_unit: str | None) -> Numeric:
    """The times that the cells spell, in the unit that the spec or the file states, if it is one of time."""
    column = column.as_text()
    # A bare 0 is no time at all, in any unit.
    times = [parse_time("0s" if text == "0" else text) for text in column.texts]
    seconds: Vector = np.array([*(time.seconds if time else np.nan for time in times), np.nan])[column.codes]
    if (failed := column.filled & np.isnan(seconds)).any():
        raise CellError(column, failed, "which is not a time like the others. Write it as hours:minutes:seconds.")
    is_open = np.array([*(time is not None and time.form == "two_fields" for time in times), False])[column.codes]
    if not is_open.any():
        return durations(seconds, column, stated_unit)
    certain = seconds[column.filled & ~is_open]
    if _starts_with_minutes(seconds[is_open], certain, _time_unit(stated_unit)):
        seconds, leading_unit = np.where(is_open, seconds / 60, seconds), "minutes"
    else:
        leading_unit = "hours"
    if len(certain) or _time_unit(stated_unit):
        return durations(seconds, column, stated_unit)
    return durations(seconds, column, leading_unit, "two_field_times")


def durations(seconds: Vector, column: RawColumn, stated_unit: str | None, kind: NoteKind = "times") -> Numeric:
    unit = _time_unit(stated_unit) or _fitting_unit(seconds)
    values, row = seconds / SECONDS_IN[unit], int(column.filled.argmax())
    note = ReadingNote(kind, column.name, text=column.text_at(row), meaning=f"{values[row]:.6g} {unit}")
    return Numeric(values, unit=unit, notes=(note,) if column.filled.any() else (), is_time=True)


def _time_unit(stated: str | None) -> str | None:
    return UNIT_SPELLINGS.get((stated or "").strip(". ").casefold())


def _fitting_unit(seconds: Vector) -> str:
    sizes = np.abs(seconds[np.abs(seconds) > 0])
    median = float(np.median(sizes)) if len(sizes) else 0
    return next((unit for unit, limit in UNIT_BELOW_SECONDS if median < limit), "days")


def _starts_with_minutes(as_hours: Vector, certain: Vector, unit: str | None) -> bool:
    """Whether 58:30 is minutes and seconds: it is beside 1:02:10, but 9:30 beside 10:15:20 is not."""
    if len(certain):
        typical, usual = np.median(np.abs(as_hours)) + 1, np.median(np.abs(certain)) + 1
        return bool(as_hours.max() < 100 * HOUR and typical / usual > np.sqrt(60))
    return unit in ("seconds", "minutes") if unit else bool(as_hours.max() > DAY)

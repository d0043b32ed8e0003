"""Whether each row of an answer sheet was submitted, and which of a student's attempts came first."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import pairwise

from reportgen.data.dates import read_date
from reportgen.data.names import name_key
from reportgen.data.numbers import parse_number
from reportgen.data.read import TextTable

_STATES = ("state", "status")
# Moodle's states of an attempt (mod/quiz), other than Finished and Submitted. A dash is a student with no attempt.
_UNSUBMITTED = ("in progress", "overdue", "never submitted", "not started", "not yet started", "not submitted", "-")
_NUMBERS = ("attempt", "attempt number", "attempt no", "attempt #")
# When an attempt ended, and failing that when it began.
_TIMES = (
    *("completed", "completion time", "submitted", "submitted at", "submitted on", "submission time"),
    *("submission date", "date submitted", "time submitted", "timestamp", "finished", "time", "date"),
    *("started on", "started", "start time"),
)
FEWEST_TO_SHOW_ORDER = 4  # A choice: five rows fall in order by chance once in 120 times.
# Google Forms ends a time with its zone: GMT+1, GMT+5:30 or EST.
_ZONE = re.compile(r" (?:(?:GMT|UTC)(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?|(?![AP]M$)[A-Z]{2,5})$")


@dataclass(frozen=True)
class Attempt:
    """One row's answers by question id: as the student typed them, and as the file has them.

    `unsubmitted` is its state, if it was not submitted. `moments` place it among the student's other attempts: there
    are two where the dates can be read day first or month first.
    """

    line: int
    answers: dict[str, str]
    as_filed: dict[str, str]
    unsubmitted: str | None
    moments: tuple[tuple[float, ...], ...]


def _column(table: TextTable, headings: Sequence[str], answers: Container[int]) -> list[list[str]]:
    """The cells under each of these headings that the sheet has just once, outside its answers."""
    keys = [None if position in answers else name_key(name) for position, name in enumerate(table.names)]
    return [[row[keys.index(name)] for row in table.rows] for name in headings if keys.count(name) == 1]


def unsubmitted_states(table: TextTable, answers: Container[int]) -> list[str | None]:
    """For each row, its state if that is one of not having been submitted."""
    for states in _column(table, _STATES, answers):
        plain = [state.removeprefix("'") for state in states]
        return [state if state.casefold() in _UNSUBMITTED else None for state in plain]
    return [None] * len(table.rows)


def moments(table: TextTable, answers: Container[int], counted: Sequence[bool]) -> list[tuple[tuple[float, ...], ...]]:
    """For each row, what orders it: its attempt number, then its time, then its line. Only `counted` rows need them."""
    numbers = [0.0] * len(table.rows)
    for cells in _column(table, _NUMBERS, answers):
        parsed = [parse_number(cell) for cell in cells]
        if all(number or not counts for number, counts in zip(parsed, counted, strict=True)):
            numbers = [number.value if number else 0 for number in parsed]
    readings = next(filter(None, (_times(cells, counted) for cells in _column(table, _TIMES, answers))), [numbers])
    return [tuple((numbers[row], times[row], line) for times in readings) for row, line in enumerate(table.lines)]


def _times(cells: Sequence[str], counted: Sequence[bool]) -> list[list[float]]:
    """Each way to read all the times, in days. If the file is in order of time by one alone, that one is meant."""
    readings = []
    for day_first in (True, False):
        days = [_days(cell, day_first) if counts else 0.0 for cell, counts in zip(cells, counted, strict=True)]
        if None not in days:
            readings.append([day or 0.0 for day in days])
    ordered = [times for times in readings if all(first <= second for first, second in pairwise(filter(None, times)))]
    return ordered if len(ordered) == 1 and len(cells) > FEWEST_TO_SHOW_ORDER else readings


def _days(cell: str, day_first: bool) -> float | None:
    text = " ".join(cell.split())
    zone = _ZONE.search(text)
    days = read_date(text[: zone.start()] if zone else text, day_first)
    if days is None or not (zone and zone["sign"]):
        return days
    return days - float(f"{zone['sign']}1") * (int(zone["hours"]) + int(zone["minutes"] or 0) / 60) / 24


def in_order(attempts: Sequence[Attempt]) -> list[Attempt] | None:
    """The attempts from first to last. None if that depends on whether the dates put the day or the month first."""
    readings = range(len(attempts[0].moments))
    first, *others = (sorted(attempts, key=lambda attempt: attempt.moments[reading]) for reading in readings)
    return first if all(other == first for other in others) else None

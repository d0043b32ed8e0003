"""Rows between the column names and the first case: units, years, column numbers, or a survey's questions.

Such a row has nothing that a case would have: no value like those below it, and none of the cases' labels.
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import takewhile

import numpy as np

from reportgen.data.layout.body import HEAD_EDGE, LEAST_ROWS, YEARS, Body, Habit, is_moment
from reportgen.data.layout.spans import joined, spanning_headings
from reportgen.data.missing import DASHES, is_missing_number
from reportgen.data.names import name_key
from reportgen.data.notes import ReadingNote
from reportgen.data.number_column import CENSORED
from reportgen.data.numbers import is_number, parse_number
from reportgen.data.raw import RawColumn, RawTable
from reportgen.data.request import Request

THOUSANDS = re.compile(r"\W{0,3}000\W?|\(\W?1,?000\W?\)")
# Other text that starts with a digit is a mistyped number: 1/s, 10^3/L, 1000 t, 2019/20 and 2019 est. are not.
MISTYPED = re.compile(r"(?!1/[^0-9]|10[\^*⁻⁰¹²³⁴⁵⁶⁷⁸⁹ -]|1?,?000|(?:19|20)[0-9]{2}\b)[-+]? ?[0-9]")
# A question or a sentence, JSON, or the type of a column, as R prints it.
NO_UNIT = re.compile(r"[A-Z][^/(]{16,}|.*\?|[{<].*[}>]")
# A choice: the years at the head of a table lie within a lifetime of one another.
WIDEST_YEARS = 80


def without_headings(table: RawTable, request: Request) -> RawTable:
    """The table less its further header rows, which give their units and the rest of their names to the columns."""
    body = Body(table, request.data.decimal)
    if not body.head or _has_a_plain_value(body):
        return table
    spans = spanning_headings([column.name for column in table.columns], table.cells_at(0))
    rows = list(takewhile(lambda row: _is_heading(body, row, spans), body.head))
    if not rows:
        return table
    names = _full_names(body, spans, request)
    # pandas puts the name of the row labels in a row of its own.
    if any(spans) and not names[0] and not any(table.cells_at(len(rows))[1:]):
        names[0], rows = table.columns[0].text_at(len(rows)), [*rows, len(rows)]
    units_row = next((row for row in rows if any(_units(body, row, spans))), None)
    units = _units(body, units_row, spans) if units_row is not None else [""] * len(names)
    columns = [_completed(*parts) for parts in zip(table.columns, names, units, strict=True)]
    is_units = len(rows) == 1 and (units_row is not None or set(table.cells_at(0)) <= DASHES | {""})
    return replace(table, columns=columns).without(
        np.arange(len(table)) < len(rows), "units_row" if is_units else "headings"
    )


def _has_a_plain_value(body: Body) -> bool:
    """A quick way out for most tables: the first row has a fraction, and starts with something."""
    numbers = (parse_number(habit.column.text_at(0)) for habit in body.habits)
    return bool(body.habits[0].column.filled[0]) and any(number and number.value % 1 for number in numbers)


def _is_heading(body: Body, row: int, spans: list[str]) -> bool:
    cells = {habit: cell for habit in body.compared if (cell := habit.column.text_at(row))}
    # A name that is merged down over the heading rows fills them.
    cells = {habit: cell for habit, cell in cells.items() if name_key(cell) != name_key(habit.column.name)}
    spanned = {habit for habit, span in zip(body.habits, spans, strict=True) if span}
    present = {habit: cell for habit, cell in cells.items() if not is_missing_number(cell)}
    if not present:
        return len(cells) > 1 and all(cell in DASHES and not _recurs(habit, row) for habit, cell in cells.items())
    if any(_belongs_to_a_case(habit, row) for habit in present if habit.holds != "labels" or habit not in spanned):
        return False
    is_nameless = body.lacks_label(row) or (body.compared[0] not in cells and bool(body.compared[0].column.filled[row]))
    is_under_spans = any(habit.is_always_filled and habit.column.filled[row] for habit in spanned)
    numbers = {habit: cell for habit, cell in present.items() if is_number(cell) and not THOUSANDS.fullmatch(cell)}
    if any(habit.holds == "numbers" for habit in numbers):
        return (is_nameless and is_under_spans) or _numbers_name_columns(numbers, row, is_nameless or is_under_spans)
    words = [cell for habit, cell in present.items() if habit.holds != "labels" and not MISTYPED.match(cell)]
    if not words:
        # SurveyMonkey leaves the respondent's number and dates blank, and writes Response under each question.
        return is_nameless and len(present) == len(cells) > 1 and all(habit.holds == "labels" for habit in cells)
    has_own_name = any(habit.holds == "labels" and not habit.is_foreign(row) for habit in present)
    if len(set(words)) == 1 and words[0].isalpha() and len(words[0]) > 3 and has_own_name:
        return False  # Ann, absent, absent.
    is_alone = len(body.compared) > 1 and len(present) == len(cells) and not has_own_name
    return len(words) > 1 or is_alone or words[0][0] in "([%$€£°"


def _belongs_to_a_case(habit: Habit, row: int) -> bool:
    cell = habit.column.text_at(row)
    if habit.holds == "labels":
        return habit.is_familiar(row)
    if habit.holds == "moments" and is_moment(cell):
        return True
    return not is_number(cell) and bool(CENSORED.match(cell) or _recurs(habit, row))


def _recurs(habit: Habit, row: int) -> bool:
    """Whether the cell's text comes again below the rows that could be headings, or next to it in a short table."""
    codes = habit.column.codes
    return bool((codes[max(row + 1, min(HEAD_EDGE, len(codes) // 3)) :] == codes[row]).any())


def _numbers_name_columns(cells: dict[Habit, str], row: int, is_set_off: bool) -> bool:
    """Whether the numbers are years, or count the columns, and something shows that they are no values."""
    numbers = [number for number in map(parse_number, cells.values()) if number]
    values = np.array([number.value for number in numbers])
    if len(values) < len(cells) or (values % 1).any():
        return False
    are_unlike = len(cells) > 1 and all(_is_unlike(habit, row) for habit in cells)
    if all(int(value) in YEARS for value in values) and not any(
        number.grouped or number.currency for number in numbers
    ):
        return bool(np.ptp(values) <= WIDEST_YEARS) and (is_set_off or are_unlike)
    # A spreadsheet stores (1) as -1.
    are_bracketed = all(
        value < 0 and not (habit.inward(row) < 0).any() for habit, value in zip(cells, values, strict=True)
    )
    are_bracketed |= all(number.bracketed for number in numbers)
    counts_columns = len(values) > 1 and abs(values[0]) <= 3 and (np.diff(np.abs(values)) == 1).all()
    counts_labels = any(habit.holds != "numbers" for habit in cells)
    return bool(counts_columns and (are_bracketed or counts_labels or is_set_off or (are_unlike and len(cells) > 2)))


def _is_unlike(habit: Habit, row: int) -> bool:
    """Whether a whole number stands among labels, or far from the column's values, or among fractions."""
    usual, value = habit.inward(row), habit.number_at(row)
    if habit.holds != "numbers" or (habit.is_far(row, usual) and not np.isin(usual, YEARS).all()):
        return True
    return len(usual) >= LEAST_ROWS and bool((usual % 1 > 0).mean() > 0.8 and not usual.min() <= value <= usual.max())


def _full_names(body: Body, spans: list[str], request: Request) -> list[str]:
    """Under a spanning heading, both rows make the name. Elsewhere the spec may use either row, or both."""
    below = body.table.cells_at(0)
    counts, own = Counter(below), {name_key(column.name) for column in body.table.columns}
    kinds = Counter((span, habit.holds) for span, habit in zip(spans, body.habits, strict=True) if span)
    names = []
    for habit, span, lower in zip(body.habits, spans, below, strict=True):
        name = habit.column.name
        full = joined(span or name, lower)
        # A heading over two like columns is the name of neither.
        choices = [name] * (not span or kinds[span, habit.holds] == 1) + [full]
        choices += [lower] * (counts[lower] == 1 and name_key(lower) not in own)
        default = full if span else name or (lower if habit is not body.habits[0] else "")
        names.append(next((choice for choice in choices if choice and request.matches([choice])), default))
    return names


def _units(body: Body, row: int, spans: list[str]) -> list[str]:
    """Each column's unit or "", if this is a row of units."""
    cells = [
        cell if habit.holds != "labels" and not (span and row == 0) and cell != habit.column.name else ""
        for habit, span, cell in zip(body.habits, spans, body.table.cells_at(row), strict=True)
    ]
    if any(NO_UNIT.fullmatch(cell[:200]) or cell == "Response" for cell in cells):
        return [""] * len(cells)
    return [cell.strip("()[] ") if _could_be_unit(cell) else "" for cell in cells]


def _could_be_unit(cell: str) -> bool:
    is_tag = is_number(cell.strip("[]")) or re.search("(?:19|20)[0-9]{2}", cell)
    return bool(THOUSANDS.fullmatch(cell)) or not (is_tag or is_missing_number(cell))


def _completed(column: RawColumn, name: str, unit: str) -> RawColumn:
    notes = (ReadingNote("two_row_name", name),) if name != column.name else ()
    return replace(column, name=name, unit=unit or None, notes=(*column.notes, *notes))

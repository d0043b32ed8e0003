"""Rows below the header that are not cases: blanks, comments, rules, repeated headers and footnotes."""

import re
from collections.abc import Iterable

import numpy as np

from reportgen.arrays import Indices, Mask
from reportgen.data.layout.body import HEAD_EDGE
from reportgen.data.missing import SPREADSHEET_ERRORS, is_missing_number
from reportgen.data.names import tidy_name
from reportgen.data.numbers import parse_number
from reportgen.data.raw import RawColumn, RawTable

RULE = re.compile(r"[-=_+:| ]*(?:---|===|___)[-=_+:| ]*")
FOOTNOTE = re.compile(
    r"(?i)[*†‡§©¹²³]+ ?\w|(?:sources?|notes?|nb|n\.b\.|key|quelle|fuente|fonte|anmerkung|hinweis)\s?[:.]"
    r"|\(?[0-9]+ (?:rows?|records?)\b|(?:generated|exported|printed|updated|downloaded|copyright)\b|end of "
)
# These could also start a student's row, so they count only in a table of numbers.
REMARK = re.compile(r"(?i)[(\[]?\w[)\]] \w|n ?= ?[0-9]|page [0-9]|https?://|www\.|[\w ]{1,30}: ")
MOST_FOOTNOTES = 50
MOST_TITLE_ROWS = 5


def without_stray_rows(table: RawTable, by_numbers: bool, unparted: Iterable[int] = ()) -> RawTable:
    """Unless `by_numbers`, a row is never judged by its lack of numbers: on an answer sheet, it is a student.

    `unparted` are the lines of a text file that have no separator in them.
    """
    set_apart = {*table.lines[1:][_filled_cells(table)[:-1] == 0].tolist(), *unparted}
    table = table.without(_filled_cells(table) == 0)
    if len(table):
        table = table.without(_rules(table))
        table = table.without(_comments(table) if by_numbers else _plain_comments(table), "comments")
        headers = _repeated_headers(table)
        if by_numbers:
            headers |= _repeated_headings(table, headers)
        titles = _section_titles(table, headers, set_apart) if by_numbers else np.zeros(len(table), bool)
        table = table.without(titles, "section_titles").without(headers[~titles], "repeated_header")
        table = table.without(_footnotes(table, set_apart, by_numbers), "footnotes")
    return table


def _filled_cells(table: RawTable) -> Indices:
    counts = np.zeros(len(table), np.int32)
    for column in table.columns:
        counts += column.filled
    return counts


def _first(table: RawTable) -> RawColumn:
    return next((column for column in table.columns if column.filled.any()), table.columns[0])


def _rules(table: RawTable) -> Mask:
    """Lines of dashes, as under the header in Markdown and in the output of database shells."""
    rows = _first(table).rows_where(lambda text: text[0] in "-=_+:|" and len(text) < 2000 and RULE.fullmatch(text))
    for column in table.columns if rows.any() else ():
        rows &= ~column.filled | column.rows_where(lambda text: not text.strip("-=_+:| "))
    # Among the cases, dashes in every cell are a case with nothing recorded.
    rows[1:-1] &= _filled_cells(table)[1:-1] < max(len(table.columns), 2)
    return rows


def _comments(table: RawTable) -> Mask:
    """#12 and #ff0000 may be values. A comment has a space after the sign, or no numbers, or stands among numbers."""
    first = table.columns[0]
    marked = first.rows_where(lambda text: text[0] == "#" and text.casefold() not in SPREADSHEET_ERRORS)
    if not marked.any() or marked.all():
        return np.zeros(len(table), bool)
    if first.take(~marked).is_mostly_numbers:
        return marked
    has_number = np.zeros(len(table), bool)
    for column in table.columns[1:]:
        has_number[marked] |= ~np.isnan(column.numbers[marked]) | column.take(marked).rows_where(parse_number)
    comments: Mask = marked & (~has_number | _plain_comments(table))
    return comments


def _plain_comments(table: RawTable) -> Mask:
    return table.columns[0].rows_where(lambda text: text.startswith(("# ", "##")))


def _repeated_headers(table: RawTable) -> Mask:
    named = [column for column in table.columns if column.name]
    rows = np.full(len(table), any(not parse_number(column.name) for column in named))
    for column in sorted(named, key=lambda column: len(column.texts)):
        rows &= _holds_own_name(column)
        if not rows.any():
            break
    return rows


def _repeated_headings(table: RawTable, headers: Mask) -> Mask:
    """The rows of units or the like that come again with the header, where exports were joined end to end."""
    rows = np.zeros(len(table), bool)
    for header in np.flatnonzero(headers).tolist():
        for first, row in enumerate(range(header + 1, min(header + 1 + HEAD_EDGE, len(table)))):
            cells = table.cells_at(row)
            numbers = [column for column in table.columns if column.is_mostly_numbers and column.filled[row]]
            if cells != table.cells_at(first) or not numbers or any(parse_number(cell) for cell in cells):
                break
            rows[row] = True
    return rows


def _holds_own_name(column: RawColumn) -> Mask:
    name, number = column.name.casefold(), parse_number(column.name)
    is_stored: Mask = column.numbers == (number.value if number else np.nan)
    return is_stored | column.rows_where(lambda text: tidy_name(text).casefold() == name)


def _section_titles(table: RawTable, headers: Mask, set_apart: set[int]) -> Mask:
    """Where tables are stacked, or printed a page at a time, each header may have its title above it."""
    titles = np.zeros(len(table), bool)
    for header in np.flatnonzero(headers).tolist():
        for row in range(header - 1, max(header - 1 - MOST_TITLE_ROWS, -1), -1):
            if headers[row] or not _holds_no_data(table, table.cells_at(row), is_marked=False):
                break
            if _reads_as_note(table, row, set_apart):
                titles[row:header] = True
    return titles


def _footnotes(table: RawTable, set_apart: set[int], by_numbers: bool) -> Mask:
    """The run of rows at the foot that hold no data, from the first one that reads as a note."""
    start = len(table)
    for row in range(len(table) - 1, max(len(table) - 1 - MOST_FOOTNOTES, 0), -1):
        cells = table.cells_at(row)
        is_marked = bool(FOOTNOTE.match(" ".join(filter(None, cells))))
        if _holds_no_data(table, cells, is_marked):
            if is_marked or (by_numbers and _reads_as_note(table, row, set_apart)):
                start = row
        elif not (by_numbers and _is_jotting(table, cells)):
            break
        elif int(table.lines[row]) in set_apart:
            start = row
    return np.arange(len(table)) >= start


def _reads_as_note(table: RawTable, row: int, set_apart: set[int]) -> bool:
    text = " ".join(filter(None, table.cells_at(row)))
    return int(table.lines[row]) in set_apart or bool(REMARK.match(text)) or _is_prose(table, row)


def _is_jotting(table: RawTable, cells: list[str]) -> bool:
    """A sum worked out below a sheet's table: its name, under numbers, and then its value."""
    filled = [(cell, column) for cell, column in zip(cells, table.columns, strict=True) if cell]
    name, column = filled[0]
    is_name = name[0].isalpha() and not is_missing_number(name) and column.is_mostly_numbers
    return is_name and len(filled) == 2 < len(cells)


def _holds_no_data(table: RawTable, cells: list[str], is_marked: bool) -> bool:
    filled = [cell for cell in cells if cell]
    if parse_number(filled[0]) or is_missing_number(filled[0]):
        return False
    numeric = [cell for cell, column in zip(cells, table.columns, strict=True) if cell and column.is_mostly_numbers]
    numbers = sum(parse_number(cell) is not None for cell in numeric)
    if is_marked:
        # A comma in "Source: FHWA, 1974" puts a year in the second column.
        return numbers < max(len(numeric), 2) and (":" in filled[0] or not numbers)
    has_numeric_columns = any(column.is_mostly_numbers for column in table.columns)
    return not numbers and has_numeric_columns and not any(map(is_missing_number, numeric))


def _is_prose(table: RawTable, row: int) -> bool:
    """Longer than anything else in its column, so that New South Wales with nothing recorded stays a case."""
    if any(column.codes[row] >= 0 and column.counts[column.codes[row]] > 2 for column in table.columns):
        return False  # It has one of the cases' categories.
    cells = table.cells_at(row)
    index = next(index for index, cell in enumerate(cells) if cell)
    words, column = len(cells[index].split()), table.columns[index]
    lengths = sorted(len(text.split()) for text in column.sample)
    usual = lengths[(len(lengths) - 1) * 3 // 4] if lengths else 1
    if column.is_mostly_numbers:
        return words >= 2 and len(table.columns) > 1
    return words >= usual + 3 or (table.separator == " " and sum(map(bool, cells)) >= 3)

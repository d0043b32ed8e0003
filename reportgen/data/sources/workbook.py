"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reportgen.data.decimal_mark import file_mark
from reportgen.data.layout.grid import cases_only, columns_of
from reportgen.data.layout.header import HEAD_ROWS, find_header, head_length
from reportgen.data.limits import MOST_OBJECT_CELLS, check_shape
from reportgen.data.missing import UNCALCULATED
from reportgen.data.notes import ReadingNote
from reportgen.data.raw import RawColumn, RawTable, cell_text
from reportgen.data.request import Request
from reportgen.data.sources.delimited import read_delimited
from reportgen.data.sources.one_column import joined_lines
from reportgen.data.sources.uncalculated import uncalculated_cells
from reportgen.data.sources.workbook_size import check_workbook_size
from reportgen.errors import InputError, excerpt, listed, suggestion

# Excel's two calendars. The first has a 29 February 1900 that never was, so its day 60 cannot be told from day 59.
DAYS_ZERO = (datetime(1899, 12, 31), datetime(1904, 1, 1))
LONGEST_TIME = timedelta(days=59)


def read_workbook(content: bytes, request: Request) -> RawTable:
    with _refusing_damage():
        check_workbook_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        name, notes = _chosen_sheet(book, request)
        sheet = book.get_sheet_by_name(name)
        rows, merges = _cells(sheet), sheet.merged_cell_ranges or []
        if not request.as_typed:
            _mark_uncalculated(rows, uncalculated_cells(content, name))
    if text := joined_lines(rows, request):
        return read_delimited(text, request).noting(*notes, ReadingNote("one_column"))
    if _fill_merged(rows, merges):
        notes.append(ReadingNote("merged_cells"))
    lines = np.arange(1, len(rows) + 1)
    head = [list(map(cell_text, row)) for row in rows[: head_length(request)]]
    header = find_header(head, lines[: len(head)].tolist(), request)
    names = header.names + [""] * (len(rows[0]) - len(header.names))
    columns = columns_of(names, rows[header.start :], _column)
    decimal = file_mark(column.texts[:HEAD_ROWS] for column in columns)
    return cases_only(RawTable(columns, lines[header.start :], (*notes, *header.notes), decimal=decimal), request)


def _column(name: str, cells: Sequence[object]) -> RawColumn:
    """A column of the sheet. The reader gives a time of 24 hours or more as a date in the calendar's first weeks."""
    kinds = set(map(type, cells))
    if kinds & {time, timedelta, datetime} and (moments := [cell for cell in cells if isinstance(cell, date)]):
        for zero in DAYS_ZERO:
            if all(timedelta() <= _as_datetime(moment) - zero < LONGEST_TIME for moment in moments):
                cells = [_as_datetime(cell) - zero if isinstance(cell, date) else cell for cell in cells]
    return RawColumn.of_values(name, cells)


def _as_datetime(moment: date) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())


def _mark_uncalculated(rows: list[list[Any]], cells: list[tuple[int, int]]) -> None:
    """Marks the formulas that have no result, but for rows of nothing else below the data: those are their sums."""
    if not cells:
        return
    height, width = (
        max(len(rows), max(cells)[0] + 1),
        max(len(rows[0]) if rows else 0, *(left + 1 for _, left in cells)),
    )
    check_shape(height, width, MOST_OBJECT_CELLS)
    rows += [[] for _ in range(height - len(rows))]
    for row in rows:
        row += [""] * (width - len(row))
    for top, left in cells:
        rows[top][left] = UNCALCULATED
    typed = [index for index, row in enumerate(rows) if any(cell not in ("", UNCALCULATED) for cell in row)]
    if len(typed) > 1:
        del rows[typed[-1] + 1 :]


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is not an Exception.
        advice = "Remove any password, and save it again as .xlsx or CSV."
        raise InputError(f"The workbook cannot be read ({excerpt(error)}). {advice}") from None


def _cells(sheet: Any, most_rows: int | None = None) -> list[list[Any]]:
    if sheet.end is None:
        return []
    check_shape(sheet.end[0] + 1, sheet.end[1] + 1, MOST_OBJECT_CELLS)
    return list(sheet.to_python(skip_empty_area=False, nrows=most_rows))


def _chosen_sheet(book: CalamineWorkbook, request: Request) -> tuple[str, list[ReadingNote]]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if request.data.sheet is not None:
        return _asked_sheet(names, request.data.sheet, request), []
    if len(names) == 1:
        return names[0], []
    visible = {sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible}
    merits = {name: _merit(book.get_sheet_by_name(name), request) for name in names}
    filled = [name for name in names if merits[name][1]]
    if not filled:
        raise InputError("The workbook is empty. It needs a row of column names, then a row for each case.")
    best = max((merits[name][0], name in visible) for name in filled)
    rivals = [name for name in filled if (merits[name][0], name in visible) == best]
    if len(rivals) > 1 and request.wanted and best[0] == request.matches(list(request.wanted)):
        if not request.as_typed and not _are_copies(book, rivals):
            raise request.error(f"The sheets {listed(rivals)} all hold the model's columns. Name one in data.sheet.")
        return rivals[0], [ReadingNote("sheet", text=rivals[0])]
    name = max(rivals, key=lambda name: merits[name][1])
    return name, [ReadingNote("sheet", text=name)] if len(filled) > 1 else []


def _merit(sheet: Any, request: Request) -> tuple[int, int]:
    """How many wanted names one row has, and the size of the sheet."""
    rows = _cells(sheet, head_length(request))
    return max((request.matches(list(map(cell_text, row))) for row in rows), default=0), sheet.height * sheet.width


def _are_copies(book: CalamineWorkbook, names: list[str]) -> bool:
    first = _cells(book.get_sheet_by_name(names[0]))
    return all(_cells(book.get_sheet_by_name(name)) == first for name in names[1:])


def _asked_sheet(names: list[str], asked: str, request: Request) -> str:
    for name in sorted(names, key=lambda name: name != asked):
        if name.strip().casefold() == asked.strip().casefold():
            return name
    if asked in map(str, range(1, len(names) + 1)):
        return names[int(asked) - 1]
    raise request.error(f"The workbook has no sheet {excerpt(asked)}. {suggestion(asked, names, 'sheets')}", "sheet")


def _fill_merged(rows: list[list[Any]], merges: list[tuple[tuple[int, int], tuple[int, int]]]) -> bool:
    """A cell that is merged down a column holds its value for every row that it spans."""
    filled = False
    for (top, left), (bottom, right) in merges:
        if left == right and top < len(rows) and left < len(rows[top]) and rows[top][left] != "":
            for row in rows[top + 1 : bottom + 1]:
                row[left], filled = rows[top][left], True
    return filled

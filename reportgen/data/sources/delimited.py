"""Delimited text. A large regular file is split by pyarrow, any other by the csv module; the rest is shared."""

import re
from dataclasses import replace

import numpy as np

from reportgen.arrays import Indices
from reportgen.data.decimal_mark import file_mark
from reportgen.data.layout.grid import cases_only, columns_of, commonest
from reportgen.data.layout.header import Header, find_header, head_length
from reportgen.data.limits import MEGABYTE, check_shape
from reportgen.data.notes import ReadingNote
from reportgen.data.numbers import parse_number
from reportgen.data.raw import RawColumn, RawTable, cell_text
from reportgen.data.request import Request
from reportgen.data.sources.aligned import aligned_cells
from reportgen.data.sources.bare_na import with_bare_na_missing
from reportgen.data.sources.dialect import (
    SEPARATOR_NAMES,
    SPACES,
    WORD,
    SplitLines,
    asked_separator,
    likeliest_separator,
    split_rows,
)
from reportgen.data.sources.one_column import lines_in_first_column
from reportgen.data.sources.printed_frame import printed_frame_with_tabs
from reportgen.errors import InputError

# Below this, importing pyarrow takes longer than it saves.
LARGE_CHARACTERS = MEGABYTE
LONGEST_HEAD = 4 * MEGABYTE
EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)


def read_delimited(text: str, request: Request) -> RawTable:
    separator = asked_separator(request)
    if hint := EXCEL_HINT.match(text):
        text, separator = text[hint.end() :], separator or (hint[1] if hint[1] not in '"\\' else None)
    head_text = _head(text, head_length(request))
    if separator is None and (lines := lines_in_first_column(text, head_text, request)):
        return read_delimited(lines, request).noting(ReadingNote("one_column"))
    is_guessed = separator is None
    is_printed = False
    if separator in (None, SPACES) and not request.data.columns and (tabbed := printed_frame_with_tabs(text)):
        text, head_text, separator, is_printed = tabbed, _head(tabbed, head_length(request)), "\t", True
    separator = separator or likeliest_separator(head_text, request)
    head = split_rows(head_text, separator, whole=False)
    cells = [[cell.strip() if cell.isascii() else cell_text(cell) for cell in row] for row in head.cells]
    header = _with_row_names(find_header(cells, head.lines, request), cells, separator, head_text)
    first_line = head.lines[header.start] if header.start < len(cells) else head_text.count("\n") + 2
    check_shape(text.count("\n"), len(header.names))
    notes = header.notes
    if is_guessed and separator[0] in SEPARATOR_NAMES and separator != ",":
        notes = (ReadingNote("separator", meaning=SEPARATOR_NAMES[SPACES if is_printed else separator[0]]), *notes)
    sample = [row for row in cells[header.start :] if len(row) >= len(header.names)]
    outline = RawTable([], np.arange(0), notes, separator[0], file_mark(zip(*sample, strict=False)))
    table, widths = _body(text, first_line, header, separator, outline, request)
    unparted = table.lines[widths == 1].tolist() if len(header.names) > 2 else []
    table = _checked(cases_only(table, request, unparted), table.lines, widths, len(header.names), request)
    return with_bare_na_missing(
        table, text, lambda other: _body(other, first_line, header, separator, outline, request)[0], request
    )


def _head(text: str, lines: int) -> str:
    end = _offset(text, lines + 1)
    if end > LONGEST_HEAD and (end := text.rfind("\n", 0, LONGEST_HEAD)) < 0:
        raise InputError(f"The first line passes the limit of {LONGEST_HEAD:,} characters. This is not a table.")
    return text[:end]


def _offset(text: str, line: int) -> int:
    offset = 0
    for _ in range(line - 1):
        if not (offset := text.find("\n", offset) + 1):
            return len(text)
    return offset


def _with_row_names(header: Header, rows: list[list[str]], separator: str, head: str) -> Header:
    """R's write.table gives the row names no header. With commas, an unquoted 2,5 would look the same."""
    body = [row for row in rows[header.start :] if len(row) > 1 and not row[0].startswith("#")]
    longer = [row for row in body if len(row) == len(header.names) + 1]
    if not body or len(longer) < 0.9 * len(body) or not any(row[-1] for row in longer):
        return header
    firsts = [row[0] for row in longer]
    is_quoted = f'\n"{firsts[0]}"' in head
    is_count = firsts[:3] in (["1", "2", "3"], ["0", "1", "2"])
    is_plausible = is_quoted or (separator != "," and (is_count or not any(map(parse_number, firsts))))
    return replace(header, names=["", *header.names]) if is_plausible and len(set(firsts)) == len(firsts) else header


def _body(
    text: str, first_line: int, header: Header, separator: str, outline: RawTable, request: Request
) -> tuple[RawTable, Indices]:
    """The rows below the header, and how many cells each has."""
    start, width = _offset(text, first_line), len(header.names)
    if len(text) > LARGE_CHARACTERS and separator not in WORD:
        from reportgen.data.sources.large_csv import split_large

        if split := split_large(text, start, header.names, outline, request):
            columns, widths = split
            return replace(outline, columns=columns, lines=first_line + np.arange(len(widths))), widths
    _check_line_widths(text, separator)
    rows = split_rows(text[start:], separator, first_line)
    if separator in WORD and any(len(row) not in (0, width) for row in rows.cells):
        rows = _realigned(text, rows, width, has_header=not request.data.columns)
    widths = _widths(rows, header.names)
    columns = columns_of(header.names, rows.cells, RawColumn.of_texts)
    table = replace(outline, columns=columns, lines=np.array(rows.lines, dtype=np.int64))
    return table.noting(*_swallowed_lines(rows, separator, width)), widths


def _check_line_widths(text: str, separator: str) -> None:
    if separator not in WORD:
        lines = text.count("\n") + 1
        check_shape(lines, text.count(separator) // lines)


def _realigned(text: str, rows: SplitLines, width: int, has_header: bool) -> SplitLines:
    cells = aligned_cells(text.split("\n")[rows.lines[0] - 1 - has_header :], width)
    return SplitLines(cells[has_header:], rows.lines) if cells and len(cells) - has_header == len(rows.lines) else rows


def _widths(rows: SplitLines, names: list[str]) -> Indices:
    """Trailing separators do not count, unless they show that a row's cells have slid into an unnamed column."""
    widths = np.fromiter(map(len, rows.cells), np.int64)
    usual, named = commonest(widths), max(index + 1 for index, name in enumerate(names) if name or not index)
    for index in np.flatnonzero(widths > len(names)).tolist():
        row = rows.cells[index]
        if not "".join(row[named if len(row) > usual else len(names) :]).strip():
            widths[index] = len(names)
    return widths


def _swallowed_lines(rows: SplitLines, separator: str, width: int) -> list[ReadingNote]:
    """Two stray quotation marks make one cell of all that stands between them."""
    long = np.flatnonzero(np.diff(rows.lines) > 1).tolist()
    lines = [
        rows.lines[index]
        for index in [*long, *([len(rows.lines) - 1] if rows.lines else [])]
        if any("\n" in cell and cell.count(separator) >= max(width - 1, 1) for cell in rows.cells[index])
    ]
    return [ReadingNote("swallowed_lines", lines=tuple(lines))] if lines else []


def _checked(table: RawTable, lines: Indices, widths: Indices, width: int, request: Request) -> RawTable:
    """Now that notes and comments are gone, every row should be as wide as the header."""
    widths = widths[np.searchsorted(lines, table.lines)]
    named = sum(bool(column.name) for column in table.columns)
    wrong = (widths != width) if table.separator == SPACES else (widths > width)
    if wrong.any():
        row = int(wrong.argmax())
        keys = "" if request.as_typed else ", or set data.separator or data.header_row"
        advice = (
            "Write NA for an empty cell, and put quotes around a cell that holds a space."
            if table.separator == SPACES
            else f"Put quotes around a cell that holds the separator{keys}."
        )
        message = f"This row has {widths[row]} {'cell' if widths[row] == 1 else 'cells'}, but the header has {width}."
        raise InputError(f"{message} {advice}", place=f"line {table.lines[row]}")
    if (short := widths < named).any():
        return table.noting(ReadingNote("short_rows", cases=tuple((np.flatnonzero(short) + 1).tolist())))
    return table

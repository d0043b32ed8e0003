"""Which of a file's first rows names the columns."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from reportgen.data.layout.body import HEAD_EDGE, YEARS
from reportgen.data.layout.spans import under_headings
from reportgen.data.limits import check_shape
from reportgen.data.missing import is_missing_number
from reportgen.data.notes import ReadingNote
from reportgen.data.numbers import parse_number
from reportgen.data.request import Request
from reportgen.errors import InputError, excerpt

HEAD_ROWS = 200
TextRows = Sequence[list[str]]


@dataclass(frozen=True)
class Header:
    """`start` is the position of the first row below it."""

    names: list[str]
    start: int
    notes: tuple[ReadingNote, ...] = ()


def head_length(request: Request) -> int:
    return HEAD_ROWS + (request.data.header_row or 0)


def find_header(rows: TextRows, lines: Sequence[int], request: Request) -> Header:
    """`rows` are the first rows as text, and `lines` their numbers in the file."""
    check_shape(0, max(map(len, rows), default=0))
    if not any(map(any, rows)):
        raise InputError("The table is empty. It needs a row of column names, then a row for each case.")
    if request.data.header_row:
        index = _asked_row(rows, lines, request)
        return Header(list(request.data.columns or header_names(rows[index], request)), index + 1)
    if request.data.columns:
        return _supplied_header(rows, lines, list(request.data.columns), request)
    index = _likeliest_row(rows, request)
    if index and _is_commented_header(rows[index - 1], rows[index], rows[index + 1 :], request):
        index -= 1
    names = header_names(rows[index], request)
    notes = _title_notes(rows[:index], lines)
    if index and not request.as_typed and (fuller := under_headings(rows[index - 1], names, request)) != names:
        two_rows = ReadingNote("two_row_header", lines=(lines[index - 1], lines[index]))
        names, notes = fuller, (*_title_notes(rows[: index - 1], lines), two_rows)
    if not request.matches(names) and _is_data(names, rows[index + 1 :]):
        raise InputError(
            f"The first row, '{excerpt(' '.join(names))}', holds data, not column names. "
            "List the names in data.columns, or give the row that has them in data.header_row.",
            place=f"line {lines[index]}",
        )
    return Header(names, index + 1, notes)


def header_names(row: list[str], request: Request) -> list[str]:
    """The row's names. NumPy and gnuplot write them as a comment; but the spec may ask for a column `# rooms`."""
    if row and row[0].startswith("# ") and not request.matches(row[:1]):
        return [row[0][2:].strip(), *row[1:]]
    return row


def usual_width(rows: TextRows) -> int:
    """The commonest count of filled cells, the wider on a tie."""
    counts = Counter(_filled(row) for row in rows if any(row) and not row[0].startswith("#"))
    if len(counts) > 1:
        counts.pop(1, None)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _asked_row(rows: TextRows, lines: Sequence[int], request: Request) -> int:
    asked = request.data.header_row
    index = next((index for index, line in enumerate(lines[: len(rows)]) if line == asked), None)
    if index is None or not any(rows[index]):
        raise request.error(f"data.header_row is {asked}, but that row is empty. Count from 1.", "header_row")
    return index


def _likeliest_row(rows: TextRows, request: Request) -> int:
    width = usual_width(rows)
    full = [index for index, row in enumerate(rows) if any(row) and 2 * _filled(row) > width]
    uncommented = [index for index in full if not rows[index][0].startswith("#") or rows[index][0] == "#"]
    matches = _matches(rows, request)
    if best := max(matches):
        # A title, or a list of the variables above the table, may name a column too.
        named = [index for index, count in enumerate(matches) if count == best]
        index = next((index for index in named if index in uncommented), named[0])
        # Under two rows of names, pandas gives the row labels' name a row of its own.
        is_third = (
            index > 1
            and not any(rows[index][1:])
            and all(row[:1] == [""] and any(row) for row in rows[index - 2 : index])
        )
        return index - 2 if is_third and width > 1 else index
    candidates = uncommented or full or [index for index, row in enumerate(rows) if any(row)]
    # R leaves the first name blank. A title can have a comma in it, but no digits follow directly below.
    for index, following in pairwise(candidates):
        if _is_preamble(rows[index], rows[following], rows[following + 1 :]):
            continue
        if _filled(rows[index]) >= width or any(map(parse_number, rows[following])):
            return index
    return candidates[0]


def _is_preamble(row: list[str], following: list[str], below: TextRows) -> bool:
    """Whether the row describes the file, as a logger's first line does: it has numbers, and then come only names."""
    has_values_below = any(map(_numbers, below[:HEAD_EDGE]))
    is_names = all(following) and len(set(following)) == len(following) and not _numbers(following)
    return has_values_below and is_names and bool(_numbers(row)) and (len(row) != len(following) or not _are_years(row))


def _are_years(cells: list[str]) -> bool:
    values = [number.value for number in map(parse_number, cells) if number]
    return len(values) > 1 and all(value.is_integer() and int(value) in YEARS for value in values)


def _matches(rows: TextRows, request: Request) -> list[int]:
    """The search ends at a full-width row that has every wanted name."""
    counts, everything = [0] * len(rows), request.matches(list(request.wanted))
    for index, row in enumerate(rows if everything else ()):
        counts[index] = request.matches(header_names(row, request))
        if counts[index] == 1 and index and _is_data(row, rows[index + 1 :]) and not request.matches(_numbers(row)):
            # The y of yes or no, not the column y.
            counts[index] = 0
        if counts[index] == everything and _filled(row) >= max(map(_filled, rows)) and not row[0].startswith("#"):
            break
    return counts


def _numbers(row: list[str]) -> list[str]:
    return [cell for cell in row if parse_number(cell)]


def _is_commented_header(above: list[str], row: list[str], below: TextRows, request: Request) -> bool:
    is_comment = len(above) == len(row) > 0 and above[0].startswith("#")
    return is_comment and not request.matches(row) and _is_data(row, below)


def _is_data(row: list[str], below: TextRows) -> bool:
    """Names may be years. Data have a number wherever the next row has one."""
    following = next((other for other in below if any(other)), row)
    numeric = [cell for cell, under in zip(row, following, strict=False) if parse_number(under)]
    return bool(numeric) and _numbers(numeric) == numeric and not _are_years(numeric)


def _supplied_header(rows: TextRows, lines: Sequence[int], names: list[str], request: Request) -> Header:
    filled = [index for index, row in enumerate(rows) if any(row)]
    widths = Counter(max(position for position, cell in enumerate(rows[index], 1) if cell) for index in filled)
    width = widths.most_common(1)[0][0]
    if width > len(names) or max(map(len, rows)) < len(names):
        raise request.error(f"data.columns has {len(names)} names, but the rows have {width} cells.", "columns")
    start = next((index for index in filled if any(map(_is_value, rows[index])) and len(rows[index]) > 1), filled[0])
    while rows[start] and rows[start][0].startswith("# ") and start + 1 < len(rows):
        start += 1
    if len(names) > 1 and _filled(rows[start]) == 1 and not any(map(_is_value, rows[start])):
        start += 1
    own = replace(request, wanted=tuple(names))
    start = max([start, *(index + 1 for index in filled[:20] if 2 * own.matches(rows[index]) > len(names))])
    return Header(names, start, _title_notes(rows[:start], lines))


def _is_value(cell: str) -> bool:
    return parse_number(cell) is not None or is_missing_number(cell)


def _title_notes(above: TextRows, lines: Sequence[int]) -> tuple[ReadingNote, ...]:
    titles = {line: " ".join(filter(None, row)) for line, row in zip(lines, above, strict=False) if any(row)}
    if not titles:
        return ()
    return (ReadingNote("title", lines=tuple(titles), text=next(iter(titles.values()))[:200]),)

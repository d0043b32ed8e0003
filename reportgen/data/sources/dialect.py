"""How a text file parts its cells."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass

from reportgen.data.layout.header import header_names
from reportgen.data.limits import MOST_COLUMNS
from reportgen.data.numbers import parse_number
from reportgen.data.request import Request
from reportgen.errors import InputError, excerpt

SPACES = " "
WIDE_SPACES = "  "
# A character that no file uses, for a file of one column.
NO_SEPARATOR = "\x1f"
# On a tie the earlier wins: a comma is often part of a cell, and a tab never is.
SEPARATORS = ("\t", ";", "|", ",", SPACES, WIDE_SPACES)
# Times have colons in them, so these are taken only when they bring out the wanted names.
RARE_SEPARATORS = {":": "colon", "~": "tilde", "^": "caret"}
SEPARATOR_NAMES = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma", SPACES: "space"} | RARE_SEPARATORS
SPELLED = {name: mark for mark, name in SEPARATOR_NAMES.items()} | {r"\t": "\t", "spaces": " ", "whitespace": " "}
WORD = {SPACES: re.compile(r'"((?:[^"\\]|\\.|"")*+)"(?!\S)|(\S+)'), WIDE_SPACES: re.compile(r"()(\S+(?: \S+)*)")}
UNREADABLE = (-1,)
SAMPLE_CHARACTERS = 200_000
LONGEST_CELL = 2**24


@dataclass(frozen=True)
class SplitLines:
    cells: list[list[str]]
    lines: list[int]


def split_rows(text: str, separator: str, first_line: int = 1, *, whole: bool = True) -> SplitLines:
    """Unless the text is `whole`, it may end inside a quoted cell."""
    if separator in WORD:
        cells = [_words(line, separator) for line in text.split("\n")]
        return SplitLines(cells, list(range(first_line, first_line + len(cells))))
    quote = quotation_mark(text, separator)
    try:
        return _quoted_rows(text, first_line, delimiter=separator, quotechar=quote, strict=whole)
    except InputError:
        # R escapes a quote with a backslash.
        if '\\"' in text:
            return _quoted_rows(text, first_line, delimiter=separator, escapechar="\\", strict=True)
        rows = _quoted_rows(text, first_line, delimiter=separator, quotechar=quote)
        if any("\n" in cell for row in rows.cells for cell in row):
            raise
        return rows


def quotation_mark(text: str, separator: str) -> str:
    """The single quote only where the first row has a cell in single quotes, and the double is never used."""
    mark = re.escape(separator)
    return "'" if re.match(rf"(?:[^'\n]*{mark} ?)?'[^'\n]*'(?:{mark}|\n|$)", text) and '"' not in text else '"'


def _words(line: str, separator: str) -> list[str]:
    if separator == SPACES and '"' not in line:
        words = line.split()
    else:
        words = [bare or re.sub(r'[\\"]"', '"', quoted) for quoted, bare in WORD[separator].findall(line)]
    if len(words) > 1 and words[0] == "#":
        words[:2] = [f"# {words[1]}"]
    return words


def _quoted_rows(text: str, first_line: int, **options: object) -> SplitLines:
    reader = csv.reader(io.StringIO(text), skipinitialspace=True, **options)  # type: ignore[arg-type]
    cells, lines = [], [first_line]
    # The module's own limit would let one student's pasted essay stop the marking of a class.
    usual_limit = csv.field_size_limit(LONGEST_CELL)
    try:
        for row in reader:
            cells.append(row)
            lines.append(first_line + reader.line_num)
    except csv.Error:
        message = "A quotation mark opens a cell here and does not close it, or the cell is too long. Correct the line."
        raise InputError(message, place=f"line {lines[-1]}") from None
    finally:
        csv.field_size_limit(usual_limit)
    return SplitLines(cells, lines[:-1])


def asked_separator(request: Request) -> str | None:
    asked = request.data.separator
    if asked is None:
        return None
    separator = SPELLED.get(asked.casefold(), asked)
    if len(separator) != 1 or separator in '"\n\r\\':
        advice = "Give one character, or comma, semicolon, tab, pipe or space."
        raise request.error(f"data.separator cannot be '{excerpt(asked)}'. {advice}", "separator")
    return separator


def likeliest_separator(head: str, request: Request) -> str:
    """The one under which the wanted names appear, the rows are equally wide, and some cells are numbers."""
    head = head[:SAMPLE_CHARACTERS]
    first = head.lstrip().partition("\n")[0]
    for separator in RARE_SEPARATORS:
        if request.matches(first.split(separator)) == len(request.wanted) > 1:
            return separator
    present = [separator for separator in SEPARATORS if separator in head]
    if not present or (present == [","] and "," in head.partition("\n")[0]):
        return ","
    merits = {separator: _merit(head, separator, request) for separator in (*present, NO_SEPARATOR)}
    # Headings may be sentences, whose words match more of the wanted names than the headings themselves do.
    if any(_parts_headings(separator, merit, first, request) for separator, merit in merits.items()):
        merits = {separator: merit for separator, merit in merits.items() if separator not in WORD}
    return max(merits, key=merits.__getitem__)


def _parts_headings(separator: str, merit: tuple[float, ...], first: str, request: Request) -> bool:
    """Whether a separator other than spaces makes a table, and is seen to part its header."""
    if separator in WORD or request.data.columns or merit == UNREADABLE:
        return False
    named, is_table, *_ = merit
    return bool(is_table and (named or (request.as_typed and separator in first)))


def _merit(head: str, separator: str, request: Request) -> tuple[float, ...]:
    try:
        rows = [[cell.strip() for cell in row] for row in split_rows(head, separator, whole=False).cells]
    except InputError:
        return UNREADABLE
    rows = [row[:MOST_COLUMNS] for row in rows if any(row)]
    body = [row for row in rows if not row[0].startswith("#")] or rows
    if not body:
        return UNREADABLE
    width, count = Counter(map(len, body)).most_common(1)[0]
    if request.data.columns:
        named = float(width == len(request.data.columns))
    else:
        named = max(request.matches(header_names(row, request)) for row in rows if len(row) >= min(width, 2))
    usual = [row for row in body if len(row) == width]
    cells = [cell for row in usual[-10:] for cell in row[:30] if cell]
    numbers = sum(parse_number(cell) is not None for cell in cells) / max(len(cells), 1)
    has_header = any(len(row) >= width - 1 and not any(map(parse_number, row[:30])) for row in body[:20])
    is_table = width > 1 and count >= 0.6 * len(body)
    return named, is_table, round(numbers, 1) > 0, has_header, separator not in WORD, round(count / len(body), 1)

"""pyarrow splits a large file and converts its plain numbers. Whatever it might read otherwise is left to csv."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from reportgen.arrays import Indices
from reportgen.data.decimal_mark import shown_mark
from reportgen.data.missing import is_missing_number
from reportgen.data.names import tidy_name
from reportgen.data.notes import ReadingNote
from reportgen.data.numbers import PLAIN, PLAIN_PATTERN
from reportgen.data.raw import RawColumn, RawTable
from reportgen.data.request import Request
from reportgen.data.sources.arrow_buffers import coded, floats, mask
from reportgen.data.sources.dialect import quotation_mark

SAMPLE_ROWS = 200
BLOCK_CHARACTERS = 2_000_000
FOOT_LINES = 50
MOST_WORD_SHARE = 0.05


def split_large(
    text: str, start: int, names: Sequence[str], outline: RawTable, request: Request
) -> tuple[list[RawColumn], Indices] | None:
    """The columns of the text from `start` and each row's width, or None unless every line is one row."""
    separator, width = outline.separator or ",", len(names)
    if not separator.isascii() or quotation_mark(text[start : start + BLOCK_CHARACTERS], separator) == "'":
        return None
    tables, foot_widths = [], list[int]()
    for block, is_last in _blocks(text, start):
        if is_last:
            block, foot_widths = _with_full_foot(block, separator, width)
        if _has_odd_quotes(block, separator) or (table := _parsed(block, separator, width)) is None:
            return None
        tables.append(table)
    arrays = pa.concat_tables(tables).columns
    del tables, table
    widths = np.full(len(arrays[0]), width)
    widths[len(widths) - len(foot_widths) :] = foot_widths
    columns = []
    for name in names:
        columns.append(_column(tidy_name(name), arrays.pop(0), outline, request))
        pa.default_memory_pool().release_unused()
    return columns, widths


def _blocks(text: str, start: int) -> Iterator[tuple[str, bool]]:
    """Whole lines, a few megabytes at a time, so that the text is never copied whole."""
    while len(text) - start > 2 * BLOCK_CHARACTERS and (end := text.find("\n", start + BLOCK_CHARACTERS)) > 0:
        yield text[start:end], False
        start = end + 1
    yield text[start:].rstrip("\n"), True


def _with_full_foot(block: str, separator: str, width: int) -> tuple[str, list[int]]:
    """Footnotes are padded to the table's width, so that they do not cost a large file its speed."""
    above, *foot = block.rsplit("\n", FOOT_LINES)
    widths = [width if '"' in line else min(line.count(separator) + 1, width) for line in foot]
    padded = [line + separator * (width - own) for line, own in zip(foot, widths, strict=True)]
    return "\n".join([above, *padded]), widths


def _has_odd_quotes(block: str, separator: str) -> bool:
    """A quote that follows a space or a backslash, or that is still open at the end."""
    if '"' not in block:
        return False
    is_spaced = " " in block and any(sign in f"\n{block}" for sign in (f'{separator} "', '\n "', '  "'))
    return is_spaced or ("\\" in block and '\\"' in block) or block.count('"', block.rfind("\n") + 1) % 2 == 1


def _parsed(block: str, separator: str, width: int) -> Any:
    names = [str(index) for index in range(width)]
    content = block.encode(errors="replace") + b"\n"
    try:
        table = csv.read_csv(
            pa.BufferReader(content),
            csv.ReadOptions(column_names=names, block_size=len(content) + 1, use_threads=False),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowException:
        return None
    return table if table.num_rows == content.count(b"\n") else None


def _column(name: str, cells: Any, outline: RawTable, request: Request) -> RawColumn:
    numbers = None if request.keeps_text(name) else _number_column(name, cells, outline, request)
    return numbers or RawColumn.of_codes(name, *coded(cells))


def _number_column(name: str, cells: Any, outline: RawTable, request: Request) -> RawColumn | None:
    """The column with its plain numbers converted, if their text can have no bearing on how it is read."""
    sample = [cell.strip() for cell in cells.slice(0, SAMPLE_ROWS).to_pylist()]
    customary = "." if outline.separator == "," else None
    settled = request.data.decimal or shown_mark(sample) or outline.decimal or customary
    mark = settled or "."
    if request.data.date_format and any(len(cell) >= 6 and cell.isdigit() for cell in sample):
        return None
    if not any(map(PLAIN[mark].fullmatch, sample)) or (not settled and _holds(cells, ".")):
        return None
    column = _all_numbers(name, cells) if mark == "." else None
    column = column or _numbers_and_words(name, pc.ascii_trim_whitespace(cells), mark)
    if column and mark == "," and _holds(cells, ","):
        return replace(column, notes=(ReadingNote("decimal_comma", name),))
    return column


def _holds(cells: Any, mark: str) -> bool:
    return bool(mask(pc.match_substring_regex(cells, f"[0-9][{mark}]|[{mark}][0-9]")).any())


def _all_numbers(name: str, cells: Any) -> RawColumn | None:
    try:
        numbers = floats(cells)
    except pa.ArrowInvalid:
        return None
    return RawColumn.of_numbers(name, numbers) if np.isfinite(numbers).all() else None


def _numbers_and_words(name: str, cells: Any, mark: str) -> RawColumn | None:
    is_plain = pc.match_substring_regex(cells, f"^{PLAIN_PATTERN[mark]}$")
    plain = mask(is_plain)
    texts, word_codes = coded(cells.filter(pc.invert(is_plain)))
    if any(char.isdigit() for text in texts for char in text if not is_missing_number(text)):
        return None
    numbers, codes = np.full(len(plain), np.nan), np.full(len(plain), -1, np.int32)
    numbers[plain] = floats(pc.replace_substring(cells.filter(is_plain), ",", "."))
    codes[~plain] = word_codes
    column = RawColumn.of_codes(name, texts, codes, numbers)
    words = column.rows_where(lambda text: not is_missing_number(text) or text.casefold() == "none").sum()
    return column if words <= MOST_WORD_SHARE * plain.sum() and not np.isinf(numbers).any() else None

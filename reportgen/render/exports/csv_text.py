"""CSV that a spreadsheet can open safely. An undefined value is empty."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from reportgen.data.table import Factor

ARROW_FROM_CELLS = 100_000
# Measured: larger chunks are no quicker, and those under way add to the peak memory of a large report.
CHUNK_CELLS = 100_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Columns = Mapping[str, Any]


def guard_cell(text: str) -> str:
    """Makes a text safe to put in a spreadsheet's cell.

    A leading apostrophe stops a spreadsheet from running the text as a formula.
    """
    return "'" + text if text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS) else text


def unguard_cell(cell: str) -> str:
    """The text that `guard_cell` was given. Any other leading apostrophe is the text's own."""
    return cell[1:] if cell.startswith("'") and guard_cell(cell[1:]) == cell else cell


def _cell(value: object) -> object:
    if isinstance(value, str):
        return guard_cell(value)
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _lines(rows: Iterable[Iterable[object]]) -> bytes:
    """The rows as CSV text.

    Rows end in a line feed. The writer is told of a carriage return too, so that it quotes any inside a cell.
    """
    lines = []
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\r\n")
    for row in rows:
        writer.writerow(map(_cell, row))
        lines.append(buffer.getvalue()[:-2] + "\n")
        buffer.seek(0)
        buffer.truncate()
    return "".join(lines).encode(errors="replace")


def _values(column: Any, length: int) -> Sequence[object]:
    if column is None:
        return [None] * length
    if isinstance(column, Factor):
        return column.texts()
    return list(column.tolist() if isinstance(column, np.ndarray) else column)


def _arrow_array(column: Any, rows: slice) -> Any:
    """A column as an Arrow array. Numbers are handed over as buffers, because `pyarrow.array` would import pandas."""
    import pyarrow

    length = rows.stop - rows.start
    if column is None:
        return pyarrow.nulls(length)
    part = column.take(np.arange(rows.start, rows.stop)) if isinstance(column, Factor) else column[rows]
    if isinstance(part, np.ndarray) and part.dtype.kind in "bif":
        values = np.ascontiguousarray(np.ma.getdata(part) if hasattr(part, "mask") else part)
        known = np.isfinite(values) & ~np.asarray(getattr(part, "mask", False))
        content = np.packbits(values, bitorder="little") if values.dtype == bool else values
        buffers = [pyarrow.py_buffer(np.packbits(known, bitorder="little")), pyarrow.py_buffer(content)]
        return pyarrow.Array.from_buffers(pyarrow.from_numpy_dtype(values.dtype), length, buffers)
    return pyarrow.array([_cell(value) for value in _values(part, length)], from_pandas=False)


def _arrow_chunk(columns: Columns, rows: slice) -> bytes:
    import pyarrow
    import pyarrow.csv

    batch = pyarrow.RecordBatch.from_arrays([_arrow_array(column, rows) for column in columns.values()], list(columns))
    sink = pyarrow.BufferOutputStream()
    pyarrow.csv.write_csv(batch, sink, pyarrow.csv.WriteOptions(include_header=False))
    return bytes(sink.getvalue().to_pybytes())


def csv_chunks(columns: Columns) -> Iterator[bytes]:
    """A table as CSV, in pieces.

    Each column is an array, a list, a Factor or None. A long table is formatted by pyarrow, two chunks at a time.
    """
    sized = (column.codes if isinstance(column, Factor) else column for column in columns.values())
    length = max((len(column) for column in sized if column is not None), default=0)
    yield _lines([columns])
    if length * len(columns) < ARROW_FROM_CELLS:
        yield _lines(zip(*(_values(column, length) for column in columns.values()), strict=True))
        return
    step = max(CHUNK_CELLS // len(columns), 1)
    chunks = [slice(start, min(start + step, length)) for start in range(0, length, step)]
    with ThreadPoolExecutor(2) as pool:
        for first in range(0, len(chunks), 4):
            yield from pool.map(lambda rows: _arrow_chunk(columns, rows), chunks[first : first + 4])


def csv_bytes(columns: Columns) -> bytes:
    return b"".join(csv_chunks(columns))

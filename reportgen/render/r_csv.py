"""Whether R's read.csv finds in the data file the very cells that the report used. It is checked, cell by cell."""

import csv
import hashlib
import io
import re
from collections.abc import Iterable, Sequence

import numpy as np

from reportgen.data.limits import MOST_FILE_BYTES
from reportgen.data.table import Column, Factor, Table
from reportgen.errors import InputError
from reportgen.spec.analysis import Spec
from reportgen.spec.files import read_bytes

MISSING = ("NA", "")
# R and Python read a file alike if each quotation mark opens or closes a whole cell, and no backslash or control
# character is there for one of them to interpret.
_CELL = r'(?:"(?:[^"\\\x00-\x1f]|"")*+"|[^",\\\x00-\x1f\ufeff]*+)'
_STRICT_CSV = re.compile(rf"(?:{_CELL}(?:,|\r?\n))*+{_CELL}")
_NUMBER = re.compile(r" *[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)? *")


def r_reads_alike(spec: Spec, table: Table, names: Iterable[str]) -> bool:
    """Whether these columns have the table's values, with each case in the row of its number."""
    header, *rows = _rows(spec, table) or [[]]
    if not np.array_equal(table.cases, np.arange(1, len(rows) + 1)) or any(len(row) != len(header) for row in rows):
        return False
    positions = {name: header.index(name) for name in header if header.count(name) == 1}
    return all(
        name in positions and _holds(table.column(name), [row[positions[name]] for row in rows]) for name in names
    )


def _rows(spec: Spec, table: Table) -> list[list[str]]:
    """The file's cells; none if it is not strict CSV in UTF-8, or is no longer the file that was read."""
    try:
        content = read_bytes(spec.origin.resolve(spec.data.path), MOST_FILE_BYTES) if spec.data.path else b""
        text = content.decode()
        if hashlib.sha256(content).hexdigest() != table.source.sha256 or not _STRICT_CSV.fullmatch(text):
            return []
        return list(filter(None, csv.reader(io.StringIO(text))))
    except (InputError, UnicodeDecodeError, csv.Error):
        return []


def _holds(column: Column, cells: Sequence[str]) -> bool:
    if isinstance(column, Factor):
        return column.texts() == [None if cell in MISSING else cell for cell in cells]
    if not all(cell in MISSING or _NUMBER.fullmatch(cell) for cell in cells):
        return False
    return np.array_equal(column.values, [np.nan if cell in MISSING else float(cell) for cell in cells], equal_nan=True)

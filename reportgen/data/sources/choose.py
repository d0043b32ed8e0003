"""The reader is chosen by a file's content, whatever its extension. Each reader's library is imported when needed."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain

import numpy as np

from reportgen.data.decimal_mark import file_mark
from reportgen.data.limits import MOST_FILE_BYTES
from reportgen.data.notes import ReadingNote
from reportgen.data.raw import RawTable
from reportgen.data.request import Request
from reportgen.data.sources.delimited import read_delimited
from reportgen.data.sources.json_records import is_json, read_json
from reportgen.data.sources.packing import unpacked
from reportgen.data.sources.stats_files import read_stats_file, stats_format
from reportgen.data.table import DATA_FRAME, Source
from reportgen.errors import InputError, excerpt
from reportgen.spec.encoding import decode
from reportgen.spec.files import read_bytes
from reportgen.spec.passwords import masked_url

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
ARROW_FILES = (b"PAR1", b"ARROW1", b"FEA1", b"\xff\xff\xff\xff")
NOT_TABLES = (
    (rb"SQLite format 3", "This is an SQLite database. Give it as url: sqlite:///its-path, with a query."),
    (rb"%PDF", "This is a PDF file. Copy its table into a CSV file or a workbook."),
    (rb"RD[XA][23]\n|X\n\0\0\0", "This is an R data file. Save the data frame with write.csv."),
    (rb"version https://git-lfs", "This is a Git LFS pointer, not the data. Fetch them with git lfs pull."),
    (rb"(?i)\W{0,9}<(?:!doctype|html|\?xml|table)", "This is a web page or XML, not a table. Save it as CSV or .xlsx."),
)


def read_source(request: Request, frame: object | None) -> tuple[RawTable, Source]:
    data = request.data
    if frame is not None:
        from reportgen.data.sources.data_frame import read_frame

        return _fingerprinted(read_frame(frame, request), DATA_FRAME)
    if data.url:
        from reportgen.data.sources.database import read_database

        return _fingerprinted(read_database(request), excerpt(masked_url(data.url), 200))
    if not data.path:
        raise request.error("The spec names no data. Add a line such as data: fuel.csv.")
    if re.match(r"[\w+]{2,}://", data.path):
        advice = "Download a file first; give a database as data.url, with data.query."
        raise request.error(f"data.path is an address, not a file. {advice}", "path")
    path = request.origin.resolve(data.path)
    with request.origin.blame("data", "path"):
        content = read_bytes(path, MOST_FILE_BYTES)
    source = Source(excerpt(path.name, 200), hashlib.sha256(content).hexdigest())
    with blaming(source):
        return _read_content(unpacked(content), request), source


@contextmanager
def blaming(source: Source) -> Iterator[None]:
    """A refusal is about the data, unless it already points at a key of the spec."""
    try:
        yield
    except InputError as error:
        if error.file is None and not (error.place or "").startswith("data"):
            error.file = source.name
        raise


def _read_content(content: bytes, request: Request) -> RawTable:
    if content.startswith(WORKBOOKS):
        from reportgen.data.sources.workbook import read_workbook

        return read_workbook(content, request)
    if content.startswith(ARROW_FILES) and b"\0" in content:
        from reportgen.data.sources.arrow_files import read_arrow_file

        return _with_decimal(read_arrow_file(content, request))
    if kind := stats_format(content):
        return _with_decimal(read_stats_file(content, kind, request))
    for signature, message in NOT_TABLES:
        if re.match(signature, content):
            raise InputError(message)
    return _read_text(content, request)


def _read_text(content: bytes, request: Request) -> RawTable:
    decoded = decode(content, request.data.encoding, [*request.wanted, *chain(*request.data.factors.values())])
    # Some exports pad their text with NUL. A binary file has other control characters as well.
    text = decoded.text.replace("\0", "")
    # An answer may hold anything, so an answer sheet is judged by its first line.
    judged = text.partition("\n")[0] if request.as_typed else text
    if "\0" in decoded.text and re.search("[\x01-\x08\x0e-\x19]", judged):
        raise InputError("This is not a text file, nor a kind of data file that can be read. Save it as CSV.")
    if not text or text.isspace():
        raise InputError("The file is empty. It needs a row of column names, then a row for each case.")
    table = _with_decimal(read_json(text, request)) if is_json(text) else read_delimited(text, request)
    if decoded.guessed:
        return replace(table, notes=(ReadingNote("encoding", meaning=decoded.encoding), *table.notes))
    return table


def _with_decimal(table: RawTable) -> RawTable:
    return replace(table, decimal=file_mark(column.texts[:200] for column in table.columns))


def _fingerprinted(table: RawTable, name: str) -> tuple[RawTable, Source]:
    """With no file to hash, the cells are hashed."""
    digest = hashlib.sha256()
    for column in table.columns:
        digest.update("\0".join([column.name, *column.texts]).encode(errors="replace"))
        digest.update(column.codes.astype("<i4").tobytes())
        digest.update(np.where(np.isnan(column.numbers), np.nan, column.numbers).astype("<f8").tobytes())
    return _with_decimal(table), Source(name, digest.hexdigest())

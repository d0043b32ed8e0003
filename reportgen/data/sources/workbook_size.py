"""A workbook is measured before it is opened: the reader fills the whole rectangle that a sheet's cells span."""

import io
import re
import zipfile
from typing import IO
from xml.parsers import expat

from reportgen.data.limits import MEGABYTE, MOST_OBJECT_CELLS, check_shape, check_unpacked
from reportgen.errors import InputError

CELL_COLUMN = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,9})[0-9]""")
ROW_NUMBER = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]{0,9}([0-9]{1,12})["']""")
# A cell that is only formatted closes at once, and takes no room.
EMPTY_ELEMENT = re.compile(rb"<(?:c|row) [^<>]*/>|<row [^<>]*>(?=(?:<c [^<>]*/>)*+</row>)")


def check_workbook_size(content: bytes) -> None:
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()), len(content))
        for member in archive.infolist():
            # zipfile stops at the declared size and fails the checksum, so a false size goes no further.
            with archive.open(member) as stream:
                if member.filename == "content.xml":
                    _OpenDocumentExtent().check(stream)
                else:
                    _check_excel_part(stream)


def _check_excel_part(stream: IO[bytes]) -> None:
    rows, columns, rest, is_sheet = 0, 0, b"", False
    while chunk := stream.read(MEGABYTE):
        text, _, rest = (rest[-1000:] + chunk).rpartition(b">")
        if is_sheet := is_sheet or b"sheetData" in text:
            letters, numbers = set(CELL_COLUMN.findall(text)), ROW_NUMBER.findall(text)
            if max(map(column_number, letters), default=0) * max(map(int, numbers), default=0) > MEGABYTE:
                text = EMPTY_ELEMENT.sub(b"", text + b">")
                letters, numbers = set(CELL_COLUMN.findall(text)), ROW_NUMBER.findall(text)
            columns = max([columns, *map(column_number, letters)])
            rows = max([rows, *map(int, numbers)])
            check_shape(rows, columns, MOST_OBJECT_CELLS)


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


class _OpenDocumentExtent:
    """Rows and cells may each be repeated a million times. Empty ones at the end of a sheet do not count."""

    def __init__(self) -> None:
        self.rows = self.columns = self.widest = self.earlier_cells = self.cells = 0

    def check(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.EntityDeclHandler = self._entity
        parser.ParseFile(stream)

    def _entity(self, *_: object) -> None:
        raise InputError("The workbook declares XML entities, which no spreadsheet program does. Save it again.")

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.rows, self.widest, self.earlier_cells, self.cells = 0, 0, self.earlier_cells + self.cells, 0
        elif name == "table:table-row":
            self.rows, self.columns = self.rows + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self.columns += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self.widest = max(self.widest, self.columns)
                self.cells = self.rows * self.widest
                check_shape(self.rows, self.widest, MOST_OBJECT_CELLS - self.earlier_cells)
        elif name == "text:s":
            check_unpacked(int(attributes.get("text:c", 1)) * 1000, 0)

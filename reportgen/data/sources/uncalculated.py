"""The cells of an .xlsx sheet whose formulas have no result, because no spreadsheet program has saved the file."""

import io
import re
import zipfile
from xml.etree import ElementTree

from reportgen.data.sources.workbook_size import column_number

FORMULA_CELL = re.compile(rb"<c\s([^<>]*)>\s*<f(?:\s[^<>]*)?(?:/>|>[^<]*</f>)\s*(?:<v>([^<]+)</v>|(<is>))?")
ADDRESS = re.compile(rb'\br="([A-Z]{1,3})([0-9]{1,7})"')


def uncalculated_cells(content: bytes, sheet: str) -> list[tuple[int, int]]:
    """Their rows and columns, from 0. openpyxl writes no result; XlsxWriter writes 0, and asks for a recalculation."""
    if not content.startswith(b"PK"):
        return []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (part := _sheet_part(archive, sheet)) is None or b"<f" not in (cells := archive.read(part)):
            return []
        asks_recalculation = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    formulas = FORMULA_CELL.findall(cells)
    are_placeholders = asks_recalculation and all(value in (b"", b"0") for _, value, _ in formulas)
    # A formula that gave an empty text has no value either, but it has that type.
    lacking = (
        ADDRESS.search(attributes)
        for attributes, value, inline in formulas
        if not inline and (are_placeholders if value else b't="str"' not in attributes)
    )
    return [(int(address[2]) - 1, column_number(address[1]) - 1) for address in lacking if address]


def _sheet_part(archive: zipfile.ZipFile, sheet: str) -> str | None:
    try:
        book, links = (
            ElementTree.XML(archive.read(f"xl/{name}")) for name in ("workbook.xml", "_rels/workbook.xml.rels")
        )
    except (KeyError, ElementTree.ParseError):
        return None
    entries = [entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet]
    ids = [value for entry in entries for key, value in entry.items() if key.endswith("}id")]
    targets = (link.get("Target", "") for link in links if link.get("Id") in ids)
    parts = (target[1:] if target.startswith("/") else f"xl/{target}" for target in targets)
    return next((part for part in parts if part in archive.namelist()), None)

"""An HTML table as a Word table: horizontal rules only, and a head that repeats on each page."""

import re
from xml.etree.ElementTree import Element

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Emu
from docx.table import _Cell

from reportgen.render.word.runs import RunWriter, classes
from reportgen.render.word.styles import word_element

WIDEST_COLUMN = 40
MOST_ROWS_UNBROKEN = 14
CELL_MARGIN_TWIPS = 80
_SHARE = re.compile(r"--share:(\d+\.\d)%")


def _cells(row: Element) -> list[tuple[int, int, Element]]:
    """Each cell with its first column and its span."""
    placed, column = [], 0
    for cell in row:
        if cell.tag in ("td", "th"):
            span = max(int(given), 1) if (given := cell.get("colspan", "")).isdecimal() else 1
            placed.append((column, span, cell))
            column += span
    return placed


def _widths(source: Element, rows: list[Element], total: int) -> list[Emu]:
    """The columns' widths.

    As the page gives them; in a table written by hand, in proportion to each column's longest entry.
    """
    cells = [cell for row in rows for cell in _cells(row)]
    lengths = [3] * max(column + span for column, span, _ in cells)
    shares = [match[1] for col in source.iter("col") if (match := _SHARE.fullmatch(col.get("style", "")))]
    if len(shares) == len(lengths):
        return [Emu(int(total * float(share) / 100)) for share in shares]
    for column, span, cell in cells:
        text = "".join(cell.itertext())
        length = max(map(len, text.split(" "))) if cell.tag == "th" else len(text)
        if span == 1:
            lengths[column] = max(lengths[column], min(length, WIDEST_COLUMN) + 3)
    return [Emu(total * length // sum(lengths)) for length in lengths]


def _rules(*sides: str) -> BaseOxmlElement:
    return word_element("tcBorders", *(word_element(side, val="single", sz=6, color="333333") for side in sides))


def add_table(document: Document, source: Element, width: int) -> None:
    rows = [row for row in source.iter("tr") if _cells(row)]
    if not rows:
        return
    head_count, widths = len(source.findall("thead/tr")), _widths(source, rows, width)
    size = next((f" {name.title()}" for name in classes(source) if name in ("small", "tiny")), "")
    table, style = document.add_table(0, len(widths)), document.styles[f"Table Text{size}"].style_id
    table.autofit = False
    margins = (word_element(side, w=CELL_MARGIN_TWIPS // (2 if size else 1), type="dxa") for side in ("left", "right"))
    table._tbl.tblPr.insert_element_before(word_element("tblCellMar", *margins), "w:tblLook")
    for column, column_width in zip(table.columns, widths, strict=True):
        column.width = column_width
    for index, row in enumerate(rows):
        target, is_last = table.add_row(), index == len(rows) - 1
        properties = target._tr.get_or_add_trPr()
        properties.extend(word_element(tag) for tag in ("cantSplit", "tblHeader")[: 1 + (index < head_count)])
        cells: tuple[_Cell, ...] = target.cells
        sides = ["top"] * (index == 0) + ["bottom"] * (is_last or index == head_count - 1)
        for first, span, content in _cells(row):
            cell = cells[first].merge(cells[first + span - 1]) if span > 1 else cells[first]
            if sides:
                cell._tc.get_or_add_tcPr().append(_rules(*sides))
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            if not is_last and (index < head_count or len(rows) <= MOST_ROWS_UNBROKEN):
                paragraph.paragraph_format.keep_with_next = True
            if span > 1 or "n" in classes(content):
                paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER if span > 1 else WD_ALIGN_PARAGRAPH.RIGHT
            RunWriter(paragraph, bold=content.tag == "th" or "marked" in classes(row)).element(content)
    document.add_paragraph(style="Table Text")

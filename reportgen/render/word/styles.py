"""An empty Word document with the report's page and styles."""

import io
import zipfile

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

PAPER_MM = {"A4": (210.0, 297.0), "Letter": (215.9, 279.4), "Legal": (215.9, 355.6)}
MARGIN_MM = 18
_WORD = "http://schemas.microsoft.com/office/word"
NAVY = RGBColor(0x17, 0x3F, 0x66)
GREY = RGBColor(0x50, 0x54, 0x59)
# The name, font, size and space after, in points.
_OWN_STYLES = (
    ("Finding", "Cambria", 10.5, 6),
    ("Equation", "Cambria", 10.5, 6),
    ("Figure", "Calibri", 10.5, 2),
    ("Contents Heading", "Calibri", 14, 8),
    ("toc 1", "Calibri", 11, 5),
    ("Note", "Calibri", 9, 8),
    ("Code", "Consolas", 8.5, 8),
    ("Table Text", "Arial", 8, 2),
    ("Table Text Small", "Arial", 7, 2),
    ("Table Text Tiny", "Arial", 6, 2),
)


def word_element(tag: str, *children: BaseOxmlElement, **attributes: object) -> BaseOxmlElement:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})
    element.extend(children)
    return element


def field(paragraph: Paragraph, instruction: str, shown: str, bold: bool | None = None) -> None:
    """A value that Word keeps up to date, such as a page or caption number."""
    run = paragraph.add_run(shown)
    run.bold = bold
    paragraph._p.append(word_element("fldSimple", run._r, instr=instruction))


def new_numbering(document: Document) -> int:
    """The id of a numbering in the List Number style that starts again from 1."""
    numbering = document.part.numbering_part.element
    of_style = numbering.num_having_numId(document.styles["List Number"].element.pPr.numPr.numId.val)
    fresh = numbering.add_num(of_style.abstractNumId.val)
    fresh.add_lvlOverride(0).add_startOverride(1)
    return int(fresh.numId)


def update_fields_on_opening(document: Document) -> None:
    """Has Word fill in the page numbers of the contents, which only its own layout can tell."""
    settings = document.settings.element
    if settings.find(qn("w:updateFields")) is None:
        settings.insert(0, word_element("updateFields", val="true"))


def _modernize(document: Document) -> None:
    """Replaces what python-docx's template has from Word 2011, which would open in compatibility mode."""
    current = word_element("compatSetting", name="compatibilityMode", uri=_WORD, val=15)
    document.settings.element[:] = [word_element("compat", current)]
    package, properties = document.part.package, document.core_properties._element
    assert package is not None
    for key, relation in list(package.rels.items()):
        if relation.reltype.endswith(("/thumbnail", "/extended-properties")):
            del package.rels[key]
    # A report has no date, so that the same input gives the same bytes.
    properties[:] = [child for child in properties if not child.tag.endswith(("}created", "}modified"))]


def _add_styles(document: Document, text_width: Mm) -> None:
    styles = document.styles
    normal = styles["Normal"]
    normal.font.name, normal.font.size = "Cambria", Pt(10.5)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(6), 1.05
    for name, font, size, after in _OWN_STYLES:
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name == "toc 1")
        style.base_style, style.font.name, style.font.size = normal, font, Pt(size)
        style.paragraph_format.space_after = Pt(after)
    for name in ("Title", "Heading 1", "Heading 2", "Heading 3", "Contents Heading"):
        styles[name].font.color.rgb = NAVY
    styles["Contents Heading"].font.bold = styles["Contents Heading"].paragraph_format.page_break_before = True
    styles["toc 1"].paragraph_format.tab_stops.add_tab_stop(text_width, WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    caption = styles["Caption"]
    caption.font.name, caption.font.bold, caption.font.color.rgb = "Calibri", False, RGBColor(0, 0, 0)
    caption.paragraph_format.space_before, caption.paragraph_format.space_after = Pt(6), Pt(6)
    styles["Note"].font.color.rgb = GREY
    styles["Finding"].paragraph_format.left_indent = Mm(4)
    styles["Figure"].paragraph_format.keep_with_next = True
    for name in ("Figure", "Equation"):
        styles[name].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER


def new_document(paper: str, title: str, author: str) -> Document:
    document = docx.Document()
    _modernize(document)
    _add_styles(document, Mm(PAPER_MM[paper][0] - 2 * MARGIN_MM))
    section = document.sections[0]
    section.page_width, section.page_height = map(Mm, PAPER_MM[paper])
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(MARGIN_MM)
    section.footer_distance = Mm(MARGIN_MM / 2)
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    field(footer, "PAGE", "1")
    properties = document.core_properties
    properties.title, properties.author, properties.comments = title[:255], author[:255], ""
    return document


def saved(document: Document) -> bytes:
    """The document's bytes. Repacked without the time of day, so that the same report gives the same bytes."""
    stamped, plain = io.BytesIO(), io.BytesIO()
    document.save(stamped)
    with zipfile.ZipFile(stamped) as source, zipfile.ZipFile(plain, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return plain.getvalue()

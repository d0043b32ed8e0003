import base64
import io
import re
import zipfile

import docx
import numpy as np
import pytest
from PIL import Image

from reportgen.render.page import Document
from reportgen.render.word import document_to_docx
from reportgen.render.word.images import as_png
from reportgen.spec.analysis import ReportSpec
from tests.analyses import rendered

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}">{}</svg>'
RED_BOX = '<rect width="100%" height="100%" fill="red"/>'


def address(kind, content):
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"))


@pytest.fixture(scope="module")
def word_file():
    return io.BytesIO(rendered("cars", "dist ~ speed", stages=["fit"]).docx())


def test_the_contents_page_links_to_each_section(word_file):
    document = docx.Document(word_file)
    entries, headings = ([p for p in document.paragraphs if p.style.name == name] for name in ("toc 1", "Heading 1"))
    assert [entry.text.strip() for entry in entries] == [heading.text for heading in headings] != []
    for entry, heading in zip(entries, headings, strict=True):
        assert re.search(r"PAGEREF (\w+)", entry._p.xml)[1] in heading._p.xpath("w:bookmarkStart/@w:name")


def test_it_opens_outside_compatibility_mode_and_has_no_date(word_file):
    settings = docx.Document(word_file).settings.element
    assert settings.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']/@w:val") == ["15"]
    assert settings.xpath("w:updateFields/@w:val") == ["true"]
    with zipfile.ZipFile(word_file) as package:
        assert b"2013" not in package.read("docProps/core.xml")
        assert not [name for name in package.namelist() if "thumbnail" in name]


def test_each_numbered_list_starts_from_one():
    page = Document("<body><ol><li>a<li>b</ol><p>text<ol><li>c</ol>", [])
    document = docx.Document(io.BytesIO(document_to_docx(page, ReportSpec())))
    a, b, c = document.element.xpath("//w:numId/@w:val")
    assert a == b != c
    assert document.part.numbering_part.element.xpath(f"w:num[@w:numId={c}]//w:startOverride/@w:val") == ["1"]


def test_a_logo_may_be_an_svg_in_millimetres():
    png, aspect = as_png(address("svg+xml", SVG.format("40mm", "20mm", RED_BOX).encode()))
    assert aspect == pytest.approx(2, abs=0.02)
    assert pixels(png)[50, 50].tolist() == [255, 0, 0, 255]


@pytest.mark.parametrize("font", ["", 'font-family="No Such Font"', 'font-family="sans-serif"'])
def test_a_logo_keeps_its_text(font):
    png, aspect = as_png(address("svg+xml", SVG.format(200, 40, f'<text y="30" {font}>Tasting panel</text>').encode()))
    assert aspect > 4
    assert 0.1 < (pixels(png)[..., 3] > 128).mean() < 0.6


def test_a_logo_may_be_a_cmyk_jpeg(tmp_path):
    Image.new("CMYK", (60, 30), (0, 255, 255, 0)).save(tmp_path / "logo.jpg")
    report = rendered("cars", "dist ~ speed", stages=["fit"], report={"logo": str(tmp_path / "logo.jpg")})
    document = docx.Document(io.BytesIO(report.docx()))
    logo = document.inline_shapes[0]
    stored = document.part.related_parts[logo._inline.graphic.graphicData.pic.blipFill.blip.embed]
    assert logo.width == 2 * logo.height
    assert pixels(stored.blob)[5, 5] == pytest.approx([255, 0, 0, 255], abs=3)


@pytest.mark.parametrize(("kind", "content"), [("png", b"\x89PNG damaged"), ("svg+xml", b"<svg")])
def test_a_damaged_logo_is_left_out(kind, content):
    assert as_png(address(kind, content)) is None

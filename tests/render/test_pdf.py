import io
import logging
import re
import shutil
import subprocess
from functools import cache

import pypdf
import pytest
from PIL import Image

from reportgen.render.page import Document
from reportgen.render.paper import pdf_job
from reportgen.render.pdf import PdfJob, html_to_pdf, start_pdf_worker, submit, worker
from reportgen.render.plain_text import visible_text
from tests.requirements import require, require_pango

POINTS_PER_MM = 72 / 25.4
SIDE_MARGIN, BOTTOM_MARGIN = 18 * POINTS_PER_MM, 18 * POINTS_PER_MM


@pytest.fixture(autouse=True)
def _pango():
    require_pango()


@cache
def pdf_of(rendering):
    return rendering.pdf()


def read(content):
    return pypdf.PdfReader(io.BytesIO(content))


def texts(content):
    return [" ".join(page.extract_text().split()) for page in read(content).pages]


def words_by_page(content):
    """Each word's left, top, right and bottom, in points, and its text."""
    command = [require(shutil.which("pdftotext"), "poppler-utils"), "-bbox", "-", "-"]
    listing = subprocess.run(command, input=content, capture_output=True, check=True).stdout.decode()
    word = r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>'
    pages = listing.split("<page ")[1:]
    return [[(*map(float, found[:4]), found[4]) for found in re.findall(word, page)] for page in pages]


@pytest.mark.parametrize("ending", ["\n", " <b>b</b>"])
def test_a_line_that_only_just_fits_is_not_broken_after_its_first_word(ending):
    # In steps finer than a space, one of these widths holds the words and not the space after them.
    paragraphs = (f'<p style="width:{width}px">Each line is full{ending}</p>' for width in range(80, 140, 2))
    job = pdf_job(Document(f'<body style="font: 12px DejaVu Sans">{"".join(paragraphs)}', []))
    pages = words_by_page(submit(job)().content)
    tops = [[word[1] for page in pages for word in page if word[4] == text] for text in ("Each", "line")]
    assert len(tops[0]) == 30
    assert tops[0] == tops[1]


def test_the_full_report_is_easy_to_find_ones_way_in(report_of):
    content = pdf_of(report_of("linear"))
    pages, reader = texts(content), read(content)
    assert len(pages) <= 12
    assert "Case 40 (WY) is an outlier but not influential" in pages[0].replace("ﬂ", "fl")
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    assert all("Regression analysis of FUEL" in page for page in pages)
    sections = {
        mark.title: reader.get_destination_page_number(mark) + 1 for mark in reader.outline[1] if "/Title" in mark
    }
    assert len(sections) >= 8
    first_page = words_by_page(content)[0]
    entry = next(word for word in first_page if word[4] == "Appendix")
    assert [word[4] for word in first_page if abs(word[1] - entry[1]) < 2] == ["Appendix", str(sections["Appendix"])]


@pytest.mark.parametrize("model", ["linear", "glm", "crowded"])
def test_no_page_is_clipped_or_half_empty_or_ends_in_a_heading(report_of, model):
    content = pdf_of(report_of(model))
    headings = {visible_text(heading) for heading in re.findall("<h[23].*?</h[23]>", report_of(model).html())}
    box, pages = read(content).pages[0].mediabox, words_by_page(content)
    for number, words in enumerate(pages, 1):
        body = [word for word in words if word[3] < box.height - BOTTOM_MARGIN + 2]
        assert max(word[2] for word in body) < box.width - SIDE_MARGIN + 3, number
        last_line = " ".join(word[4] for word in sorted(body) if word[3] > max(each[3] for each in body) - 3)
        assert last_line.replace("ﬂ", "fl").replace("ﬁ", "fi") not in headings, number
        assert number == len(pages) or max(word[3] for word in body) > box.height / 2, number


@pytest.mark.parametrize("model", ["linear", "glm", "crowded"])
def test_the_brief_is_one_or_two_pages(report_of, model):
    assert len(read(report_of(model, "brief").pdf()).pages) <= 2


def test_a_long_table_repeats_its_head(report_of):
    with_head = [page for page in texts(pdf_of(report_of("crowded"))) if re.search(r"Term Estimate Std", page)]
    assert len(with_head) >= 2


def test_weasyprint_understands_all_of_our_css(report_of, caplog):
    with caplog.at_level(logging.WARNING, "weasyprint"):
        report_of("linear", "brief").pdf()
    assert not caplog.messages


def test_our_charts_look_as_weasyprint_itself_would_draw_them(report_of):
    def image(job):
        command = [require(shutil.which("pdftoppm"), "poppler-utils"), "-r", "40", "-gray", "-singlefile", "-"]
        page = subprocess.run(command, input=submit(job)().content, capture_output=True, check=True).stdout
        return list(Image.open(io.BytesIO(page)).tobytes())

    svg = max(pdf_job(report_of("linear").document).pictures.values(), key=lambda svg: svg.count("rotate"))
    ours, theirs = image(PdfJob('<img src="chart:0">', {"chart:0": svg})), image(PdfJob(svg, {}))
    ink = sum(255 - pixel for pixel in theirs)
    assert sum(abs(a - b) for a, b in zip(ours, theirs, strict=True)) < 0.15 * ink


def test_only_data_addresses_are_read(tmp_path):
    Image.new("RGB", (4, 4)).save(tmp_path / "a.png")
    (tmp_path / "a.css").write_text("p::after { content: 'leaked' }")
    folder = tmp_path.as_uri()
    links = f'<link rel="stylesheet" href="{folder}/a.css"><link rel="attachment" href="{folder}/a.css">'
    reader = read(html_to_pdf(f'{links}<p>kept</p><img src="{folder}/a.png">'))
    assert (reader.pages[0].extract_text(), len(reader.pages[0].images), dict(reader.attachments)) == ("kept", 0, {})


def test_characters_with_no_font_give_one_notice():
    svg = '<svg width="90" height="20" font-family="serif" font-size="9" text-anchor="start" fill="#000">{}</svg>'
    chart = svg.format('<text x="0" y="9">\U0010fff1 Москва</text>')
    pdf = submit(PdfJob('<p>Ελλάδα \U0010fff0 \U0010fff0</p><img src="chart:0">', {"chart:0": chart}))()
    assert len(pdf.notices) == 1
    assert pdf.notices[0].startswith("No installed font has U+10FFF0, U+10FFF1, so")
    assert {"Ελλάδα", "Москва"} <= {word[4] for word in words_by_page(pdf.content)[0]}


def test_an_emoji_in_a_chart_is_drawn_where_its_label_is():
    fonts = subprocess.run([require(shutil.which("fc-list"), "fontconfig")], capture_output=True, check=True).stdout
    require(b"Noto Color Emoji" in fonts, "The font Noto Color Emoji")
    svg = '<svg width="200" height="40" font-family="serif" font-size="20" text-anchor="end" fill="#000">{}</svg>'
    chart = svg.format('<text x="200" y="25">red \U0001f34e</text>')
    page = '<style>@page {size: 200px 40px; margin: 0} body {margin: 0}</style><img src="chart:0">'
    pdf = submit(PdfJob(page, {"chart:0": chart}))()
    command = [require(shutil.which("pdftoppm"), "poppler-utils"), "-png", "-r", "96", "-singlefile"]
    picture = Image.open(io.BytesIO(subprocess.run(command, input=pdf.content, capture_output=True, check=True).stdout))
    left, top, _, bottom = picture.convert("HSV").getchannel("S").point(lambda value: 255 * (value > 100)).getbbox()
    assert (left > 170, 3 < top < 12, 22 < bottom < 34, pdf.notices) == (True, True, True, ())


def test_a_worker_makes_the_same_bytes_and_its_death_loses_nothing(report_of, monkeypatch):
    job = pdf_job(report_of("linear", "brief").document)
    expected = submit(job)()
    monkeypatch.setattr(worker.os, "cpu_count", lambda: 2)
    with monkeypatch.context() as only_the_worker:
        only_the_worker.setattr(worker, "typeset", None)
        start_pdf_worker()
        assert submit(job)() == expected
    start_pdf_worker()
    worker._waiting[0].kill()
    assert submit(job)() == expected

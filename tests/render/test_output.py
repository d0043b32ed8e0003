import builtins
import io
import shutil
from types import SimpleNamespace
from xml.etree import ElementTree

import docx
import pytest
from PIL import Image

import reportgen
from reportgen.errors import InputError
from reportgen.render.output import build_outputs, write_outputs
from reportgen.resources import EXAMPLES
from tests.analyses import DATA_SETS, rendered


@pytest.fixture(scope="module")
def small():
    return rendered("cars", "dist ~ speed", stages=["fit"])


def listing(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_a_new_run_removes_what_it_did_not_write_again_once_the_results_change(small, tmp_path):
    write_outputs(small, tmp_path, ["html", "docx"], figures="svg")
    assert any(name.startswith("figures/figure-01-fit-") for name in listing(tmp_path))
    (tmp_path / "figures" / "mine.svg").write_text("")
    write_outputs(small, tmp_path, ["html"])
    assert "report.docx" in listing(tmp_path)
    write_outputs(rendered("cars", "dist ~ 0 + speed", stages=["fit"]), tmp_path, ["html"])
    assert listing(tmp_path) - {"suggested.yaml"} == {"report.html", "results.json", "cases.csv", "figures/mine.svg"}


def test_a_report_that_we_did_not_write_is_left_alone(small, tmp_path):
    (tmp_path / "report.docx").write_text("mine")
    write_outputs(small, tmp_path, ["html"])
    assert (tmp_path / "report.docx").read_text() == "mine"


@pytest.mark.parametrize("name", ["cases.csv", "report.html"])
def test_an_input_is_never_replaced(tmp_path, name):
    data, template = tmp_path / ("cases.csv" if name == "cases.csv" else "cars.csv"), tmp_path / "report.html"
    shutil.copy(DATA_SETS / "cars.csv", data)
    template.write_text('{% extends "brief.html" %}')
    before = (tmp_path / name).read_bytes()
    layout = str(template) if name == "report.html" else "brief"
    report = reportgen.analyze({"data": str(data), "model": "dist ~ speed", "report": {"template": layout}})
    with pytest.raises(InputError, match=f"{name}: The analysis reads this file"):
        report.write(tmp_path, formats=["html"])
    assert (tmp_path / name).read_bytes() == before


def test_a_suggested_spec_survives_being_run_into_its_own_folder(small, tmp_path):
    write_outputs(small, tmp_path, ["html"])
    spec = tmp_path / "suggested.yaml"
    spec.write_text(f"data: {DATA_SETS / 'cars.csv'}\nmodel: sqrt(dist) ~ speed\n")
    reportgen.analyze(spec).write(tmp_path, formats=["html"])
    assert spec.read_text().endswith("model: sqrt(dist) ~ speed\n")


@pytest.mark.parametrize(
    ("platform", "remedy"),
    [("linux", "apt install"), ("darwin", "DYLD_FALLBACK_LIBRARY_PATH"), ("win32", "WEASYPRINT_DLL_DIRECTORIES")],
)
def test_without_pango_the_html_is_written_and_the_remedy_given(small, monkeypatch, capsys, platform, remedy):
    monkeypatch.setattr("reportgen.render.pdf.engine.sys", SimpleNamespace(platform=platform))
    real_import = builtins.__import__

    def without_pango(name, *arguments, **options):
        if name == "weasyprint":
            print("WeasyPrint's own advice")
            raise OSError("cannot load library 'libpango-1.0-0'")
        return real_import(name, *arguments, **options)

    monkeypatch.setattr(builtins, "__import__", without_pango)
    outputs = build_outputs(small, ["pdf"])
    assert set(outputs.files) == {"report.html", "results.json", "cases.csv"}
    assert "needs the Pango library" in outputs.failures[0]
    assert remedy in outputs.failures[0]
    assert capsys.readouterr().out == ""


def test_an_unknown_format_is_refused(small):
    with pytest.raises(InputError, match="Did you mean docx"):
        build_outputs(small, ["doc"])


def test_figure_files_are_pictures(small):
    def first(kind):
        return next(content for name, content in build_outputs(small, [], kind).files.items() if name.endswith(kind))

    png, svg = Image.open(io.BytesIO(first("png"))).convert("L"), ElementTree.fromstring(first("svg"))
    assert png.width == 3 * int(svg.get("width"))
    below_the_axis = png.crop((0, png.height - 45, png.width, png.height))
    assert below_the_axis.getextrema()[0] < 100, "the axis title is drawn"


def test_the_same_input_gives_the_same_bytes(small):
    again = rendered("cars", "dist ~ speed", stages=["fit"])
    assert build_outputs(small, ["html", "docx"]).files == build_outputs(again, ["html", "docx"]).files


def test_the_word_file_has_real_headings_tables_and_figures(report_of):
    report = report_of("linear")
    document = docx.Document(io.BytesIO(report.docx()))
    paragraphs = [(paragraph.style.name, " ".join(paragraph.text.split())) for paragraph in document.paragraphs]
    assert {("Title", report.title), ("Heading 1", "4 Outliers and influence")} <= set(paragraphs)
    text = " ".join(text for _, text in paragraphs)
    # Harmless cases of high leverage share one note.
    assert all(" ".join(f.text.split()) in text for f in report.findings if f.code != "case.high_leverage")
    assert len(document.tables) == report.html().count("<table")
    rows = [[cell.text.strip() for cell in row.cells] for table in document.tables for row in table.rows]
    assert ["TAX", "−34.79"] in [row[:2] for row in rows]
    assert len(document.inline_shapes) == report.html().count("<figure")
    assert all(len(shape._inline.docPr.get("descr")) > 20 for shape in document.inline_shapes)


def test_the_word_file_takes_the_logo_author_and_paper(tmp_path):
    reportgen.analyze(EXAMPLES / "custom-template" / "analysis.yaml").write(tmp_path, formats=["docx"])
    document = docx.Document(tmp_path / "report.docx")
    assert document.inline_shapes[0]._inline.docPr.get("descr") == "Logo"
    assert (document.core_properties.author, document.sections[0].page_width.inches) == ("The tasting panel", 8.5)

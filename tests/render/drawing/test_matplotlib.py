"""matplotlib draws what the SVG does, from the same description."""

import io
import subprocess
import sys
from importlib import import_module
from pkgutil import iter_modules
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pypdf
import pytest
from matplotlib.text import Text

import reportgen
from reportgen.render import drawing
from reportgen.render.drawing import Figure, Line, Panel, Points
from reportgen.render.drawing.layout import draw
from reportgen.render.plotting import figure_bytes, fonts, matplotlib_figure
from reportgen.render.plotting.marks import plot_mark
from tests.analyses import DATA_SETS
from tests.requirements import require_pango

CARS = {"data": str(DATA_SETS / "cars.csv"), "model": "dist ~ speed"}


def test_every_kind_of_mark_can_be_drawn():
    modules = (import_module(each.name) for each in iter_modules(drawing.__path__, f"{drawing.__name__}."))
    marks = {each for module in modules for each in vars(module).values() if hasattr(each, "extent")} - {drawing.Mark}
    assert marks == set(plot_mark.registry) - {object}


@pytest.mark.parametrize("model", ["linear", "glm"])
def test_both_renderers_set_the_same_words_and_scales(report_of, model):
    for artwork in report_of(model).document.artworks:
        sheet = matplotlib_figure(artwork.figure, artwork.drawing)
        ours = {text.text for text in ElementTree.fromstring(artwork.drawing.whole().svg).findall(".//{*}text")}
        theirs = {line for text in sheet.findobj(Text) for line in text.get_text().splitlines()}
        assert theirs == ours - {None}, artwork.name
        for axes, canvas in zip(sheet.axes, artwork.drawing.canvases, strict=True):
            assert (axes.get_xlim(), tuple(sorted(axes.get_ylim()))) == (canvas.x.span, canvas.y.span)


def test_a_figure_holds_the_data_and_can_be_restyled():
    report, settings = reportgen.analyze(CARS), dict(matplotlib.rcParams)
    figure = report.figure("fit.effects")
    speed, distance = np.loadtxt(DATA_SETS / "cars.csv", delimiter=",", skiprows=1, unpack=True)
    points, line = figure.axes[0].lines
    assert np.array_equal(points.get_xydata(), np.column_stack([speed, distance]))
    assert line.get_ydata() == pytest.approx(np.polyval(np.polyfit(speed, distance, 1), line.get_xdata()))
    figure.axes[0].set_ylabel("Feet")
    figure.set_size_inches(3.3, 2.5)
    figure.set_layout_engine("constrained")
    figure.savefig(file := io.BytesIO(), format="pdf")
    assert "Feet" in pypdf.PdfReader(file).pages[0].extract_text()
    assert report.figure("fit.effects").axes[0].get_ylabel() == "dist"
    assert dict(matplotlib.rcParams) == settings


def test_a_brief_report_gives_the_figures_of_the_full_one_and_lists_them():
    report = reportgen.analyze(CARS | {"report": {"template": "brief"}})
    assert report.figure("influence.by_case").axes[0].get_ylabel() == "Leverage"
    with pytest.raises(reportgen.InputError, match=r"no figure fit.effect\. Its figures are: .*fit\.effects"):
        report.figure("fit.effect")


def test_labels_stay_text_on_a_machine_with_no_fonts(monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    figure = Figure([Panel([Points([1, 2], [3, 4])], x=r"Cost, $\frac to $5", y="χ²")])
    content = figure_bytes(figure, draw(figure), "pdf")
    assert r"Cost, $\frac to $5" in pypdf.PdfReader(io.BytesIO(content)).pages[0].extract_text()
    assert content == figure_bytes(figure, draw(figure), "pdf")


def test_html_and_pdf_reports_do_not_import_matplotlib(tmp_path):
    require_pango()
    script = f"""
import sys, reportgen
reportgen.analyze({CARS | {"stages": ["fit"]}!r}).write({str(tmp_path)!r}, figures="svg")
print("weasyprint" in sys.modules, "matplotlib" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["True", "False"]


@pytest.mark.parametrize(("top", "is_shared"), [(3, True), (400, False)])
def test_panels_share_a_scale_unless_it_would_flatten_them(top, is_shared):
    drawn = draw(Figure([Panel([Line([0, 1], [0, end])]) for end in (top, 1, 2)], share_y=True))
    assert (len({canvas.y.span for canvas in drawn.canvases}) == 1) == is_shared != drawn.has_own_scales


@pytest.mark.parametrize(("n", "is_shaded"), [(506, False), (5000, True)])
def test_hundreds_of_cases_are_points_even_in_a_scatterplot_matrix(n, is_shaded):
    cell = Panel([Points(*np.random.default_rng(1).normal(size=(2, n)))])
    assert draw(Figure([cell] * 36, 6, height=60, matrix=True)).shows_density == is_shaded


def test_only_the_teaching_layout_has_every_panel_of_influence(report_of):
    def panels(layout):
        counts = {each.name: len(each.figure.panels) for each in report_of("glm", layout).document.artworks}
        return counts["influence.by_case"], counts["influence.deviance_changes"]

    (by_case, changes), (all_by_case, all_changes) = panels("full"), panels("teaching")
    assert (by_case, all_by_case, 2 * changes) == (3, 5, all_changes)

import json
import warnings
import webbrowser

import pytest

from reportgen import pipeline
from reportgen.cli.options import FigureFormat, Format
from reportgen.render.figure_files import FIGURE_FORMATS
from reportgen.render.output import FORMATS
from reportgen.render.pdf import PdfUnavailable
from reportgen.render.rendering import Rendering

HTML = ("--format", "html")
QUICK = "stages: [fit]"


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_it_writes_beside_the_spec_and_sums_up(command, spec, folder):
    status, out, err = command("run", spec(), *HTML)
    assert (status, err) == (0, "")
    assert {"cases.csv", "report.html", "results.json"} <= set(names_in(folder / "report"))
    assert json.loads((folder / "report/results.json").read_bytes())["verdict"]["text"] in out
    assert "Case 40 (WY) is an outlier but not influential. [case.outlier]" in out
    assert str(folder / "report" / "report.html") in out
    assert out.count("[case.high_leverage]") == 1
    assert "\x1b" not in out


def test_other_specs_get_folders_of_their_own(command, spec, folder):
    spec(QUICK).rename("second.yaml")
    assert command("run", "second.yaml", *HTML, "--quiet") == (0, "", "")
    assert names_in(folder / "second-report") == ["cases.csv", "report.html", "results.json"]


@pytest.mark.parametrize("arguments", [(), (".",)])
def test_the_spec_may_be_left_unsaid(command, spec, folder, arguments):
    spec(QUICK)
    assert command("run", *arguments, *HTML, "--out", "a/b").status == 0
    assert (folder / "a/b/report.html").exists()


@pytest.mark.parametrize("arguments", [(), ("fuel.csv",)])
def test_without_a_spec_it_points_to_init(command, arguments):
    done = command("run", *arguments)
    assert done.status == 2
    assert "reportgen init" in done.err


def test_figures_are_counted_not_listed(command, spec, folder):
    out = command("run", spec("stages: [eda]"), *HTML, "--figures", "svg").out
    assert f"{len(names_in(folder / 'report/figures'))} figures in" in out


def test_the_options_offer_what_can_be_written():
    assert (tuple(Format), tuple(FigureFormat)) == (FORMATS, FIGURE_FORMATS)


@pytest.mark.parametrize(("level", "status"), [("warning", 3), ("problem", 0)])
def test_fail_on_still_writes_the_report(command, spec, folder, level, status):
    done = command("run", spec(QUICK, model="FUEL ~ TAX + I(2 * TAX)"), *HTML, "--fail-on", level)
    assert done.status == status
    assert ("--fail-on warning" in done.err) == bool(status)
    assert (folder / "report/report.html").exists()


def test_bad_input_is_refused_and_leaves_the_earlier_report(command, spec, folder):
    command("run", spec(QUICK), *HTML)
    before = {path: path.read_bytes() for path in (folder / "report").iterdir()}
    spec(model="FUEL ~ TAZ")
    expected = "error: analysis.yaml, line 2: fuel.csv has no column TAZ. Did you mean TAX?\n"
    assert command("run", "analysis.yaml", *HTML) == (2, "", expected)
    assert {path: path.read_bytes() for path in (folder / "report").iterdir()} == before


@pytest.mark.parametrize(
    ("arguments", "said"),
    [(("--format", "odt"), "odt"), ((*HTML, "--out", "fuel.csv"), "Cannot write here"), (("--frmat",), "--format")],
)
def test_bad_options_exit_2(command, spec, arguments, said):
    done = command("run", spec(QUICK), *arguments)
    assert done.status == 2
    assert said in done.err


@pytest.mark.parametrize(("lines", "data"), [(["by: STATE"], "fuel.csv"), ([], "f*.csv")])
def test_a_spec_for_many_reports_points_to_batch(command, spec, lines, data):
    spec(*lines, data=data)
    done = command("run", "analysis.yaml", *HTML)
    assert done.status == 2
    assert "reportgen batch analysis.yaml --out" in done.err


def test_without_a_pdf_engine_the_html_is_written_and_the_status_is_1(command, spec, folder, monkeypatch):
    def unavailable():
        raise PdfUnavailable("Install Pango.")

    monkeypatch.setattr("reportgen.render.pdf.start_pdf_worker", lambda: None)
    monkeypatch.setattr(Rendering, "start_pdf", lambda self: unavailable)
    assert command("run", spec(QUICK), "--format", "pdf", "--quiet") == (1, "", "error: Install Pango.\n")
    assert (folder / "report/report.html").exists()


@pytest.mark.parametrize("debug", [False, True])
def test_a_bug_is_one_line_unless_debugging(command, spec, monkeypatch, recwarn, debug):
    def broken(*arguments):
        warnings.warn("from a library", stacklevel=1)
        raise ZeroDivisionError("by zero")

    monkeypatch.setattr(pipeline, "run_analysis", broken)
    status, _, err = command("run", spec(), *HTML, *["--debug"] * debug)
    assert status == 1
    assert "failed unexpectedly (ZeroDivisionError: by zero)" in err
    assert ("Traceback" in err, len(recwarn), err.count("\n") > 1) == (debug, debug, debug)


def test_open_shows_the_report(command, spec, folder, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    done = command("run", spec(QUICK), *HTML, "--open")
    assert opened == [(folder / "report/report.html").as_uri()]
    assert done.status == 0
    assert "No browser was found" in done.err


def test_a_users_text_cannot_act_on_the_terminal(command, spec):
    out = command("run", spec(QUICK, r'title: "a\e[2Jb\rc\u202ed [red]e[/red]"'), *HTML).out
    assert out.startswith(r"a\x1b[2Jb\rc\u202ed [red]e[/red]")

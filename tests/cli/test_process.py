"""What only a real process, or a real terminal, can show."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.requirements import require_pango

REPORTGEN = [sys.executable, "-m", "reportgen"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "NO_COLOR"} | {"TERM": "xterm"}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal or a signal")


def finished(*arguments, **variables):
    return subprocess.run(arguments, capture_output=True, encoding="utf-8", env=ENVIRONMENT | variables, check=False)


def in_a_terminal(*arguments, **variables):
    import pty

    screen, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen(arguments, stdout=terminal, stderr=terminal, env=ENVIRONMENT | variables):
        os.close(terminal)
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return shown.decode()


def imported_by(*arguments):
    done = finished(sys.executable, "-X", "importtime", "-m", "reportgen", *arguments)
    assert done.returncode == 0
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_help_imports_nothing_heavy():
    imported = imported_by("--help")
    assert "typer" in imported
    assert not imported & {"numpy", "pydantic", "rich", "jinja2", "yaml"}


def test_an_html_run_imports_only_what_it_needs(spec):
    imported = imported_by("run", spec(), "--format", "html")
    assert "numpy" in imported
    assert not imported & {"pandas", "pyarrow", "scipy.stats", "scipy.optimize", "weasyprint", "rich"}


def test_by_default_it_writes_html_and_pdf(spec, folder):
    require_pango()
    done = finished(*REPORTGEN, "run", spec("stages: [fit]"))
    assert (done.returncode, done.stderr) == (0, "")
    assert (folder / "report/report.pdf").read_bytes().startswith(b"%PDF")
    assert (folder / "report/report.html").exists()


@posix_only
def test_a_reader_that_has_gone_does_not_change_the_status():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*REPORTGEN, "demo"], stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_an_ascii_console_gets_the_nearest_characters():
    done = finished(*REPORTGEN, "explain", "collinearity.high", PYTHONIOENCODING="ascii")
    assert "1/(1 - R^2)" in done.stdout


def test_the_shell_completes_commands_and_examples():
    def completions(line):
        words = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
        return finished(*REPORTGEN, _REPORTGEN_COMPLETE="complete_bash", **words).stdout.split()

    assert completions("reportgen ru") == ["run"]
    assert completions("reportgen demo poi") == ["poisons"]


@posix_only
def test_a_terminal_has_colour_unless_no_color_is_set():
    assert "\x1b[1;31merror" in in_a_terminal(*REPORTGEN, "demo", "absent")
    assert in_a_terminal(*REPORTGEN, "demo", "absent", NO_COLOR="1").startswith("error: ")


@posix_only
def test_the_progress_bar_shows_only_in_a_terminal_and_erases_itself():
    program = (
        "import time; from reportgen.cli import progress; progress.SECONDS_BEFORE_SHOWING = 0\n"
        "with progress.ProgressBar(2) as bar: bar.advance('fit'); time.sleep(1)"
    )
    shown = in_a_terminal(sys.executable, "-c", program)
    assert "[############------------] 1/2" in shown
    assert shown.endswith("fit\r\x1b[K")
    assert finished(sys.executable, "-c", program).stderr == ""


@posix_only
def test_ctrl_c_is_one_line(spec):
    program = (
        "import signal, time; from reportgen import cli; from reportgen.model import loading\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "loading.load_table = lambda spec: (print('reading', flush=True), time.sleep(60)); cli.main()"
    )
    arguments = [sys.executable, "-c", program, "run", spec(), "--format", "html"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "reading\n"
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == ("Interrupted.\n", 130)

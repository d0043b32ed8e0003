"""A second process that loads WeasyPrint and its fonts while the first is still analysing."""

import atexit
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

from reportgen.render.pdf.engine import typeset
from reportgen.render.pdf.job import Pdf, PdfJob
from reportgen.resources import TEMPLATES

# One of each kind of thing in a report, so that its fonts are found and its code is loaded before the real job comes.
_WARM_UP = """<h1>a</h1><h2>a</h2><p>a <b>b</b> <i>c</i> <code>d</code> χ² − <a href="#a">e</a></p><ul><li>a</li></ul>
<div class="table"><table><thead><tr><th>a</th></tr></thead><tr><td>✓ <b>1</b></td></tr></table></div>"""
_waiting: list["subprocess.Popen[bytes]"] = []


def start_pdf_worker() -> None:
    """Starts a process that loads WeasyPrint in the meantime.

    Optional: call it as soon as a PDF is known to be wanted. It serves the next job only.
    """
    if _waiting or (os.cpu_count() or 1) < 2:
        return
    # The worker imports from exactly where this process does, and not from the current folder.
    program = "import sys; sys.path[:] = sys.argv[1:]; from reportgen.render.pdf.worker import serve; serve()"
    command = [sys.executable, "-P", "-c", program, *sys.path]
    with suppress(OSError):
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        _waiting.append(process)
        atexit.register(_stop, process)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(OSError), process:
        pass


def submit(job: PdfJob) -> Callable[[], Pdf]:
    """Starts making a PDF.

    Returns a function that waits for the PDF. Whatever a worker fails to do is done here, where its error shows.
    """
    if not _waiting:
        return lambda: typeset(job)
    process = _waiting.pop()
    assert process.stdin is not None
    with suppress(OSError), process.stdin as pipe:
        pickle.dump(job, pipe)

    def result() -> Pdf:
        assert process.stdout is not None
        try:
            return Pdf(*pickle.load(process.stdout))
        except (EOFError, pickle.UnpicklingError):
            return typeset(job)
        finally:
            _stop(process)

    return result


def serve() -> None:
    gc.disable()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    styles = "".join((TEMPLATES / "styles" / name).read_text(encoding="utf-8") for name in ("common.css", "print.css"))
    typeset(PdfJob(f"<style>{styles}</style>{_WARM_UP}", {}))
    pickle.dump(typeset(pickle.load(sys.stdin.buffer)), answers)
    answers.flush()

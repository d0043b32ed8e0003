"""`reportgen run`."""

import os.path
from pathlib import Path
from typing import Annotated

import typer

from reportgen.cli.options import FailOn, Figures, Formats, Open, Quiet, Tables, chosen_formats, exit_status
from reportgen.cli.progress import ProgressBar
from reportgen.cli.status import ExitStatus
from reportgen.cli.summary import print_summary
from reportgen.cli.terminal import complain, open_in_viewer
from reportgen.errors import InputError

USUAL_SPEC = Path("analysis.yaml")
# Reading, the six stages, the remedies and writing: the bar's length until the spec is read.
USUAL_STEPS = 9
DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".feather", ".sav", ".dta")

SpecPath = Annotated[Path, typer.Argument(metavar="SPEC", help="The analysis spec, or the folder that holds it.")]


def spec_file(path: Path) -> Path:
    return path / USUAL_SPEC if os.path.isdir(path) else path  # noqa: PTH112 - Path's raises on a name too long


def one_spec(path: Path) -> Path:
    """The spec's file. A newcomer's two likeliest slips are met with the command that they need."""
    if path.suffix.lower() in DATA_SUFFIXES:
        raise InputError(f"This is a data file, not a spec. Write one with: reportgen init {path}", file=str(path))
    if path == USUAL_SPEC and not os.path.lexists(path):
        raise InputError(f"There is no {path} here. Name a spec, or write one with: reportgen init DATA")
    return spec_file(path)


def default_folder(spec: Path) -> Path:
    return spec.parent / ("report" if spec.stem == USUAL_SPEC.stem else f"{spec.stem}-report")


def run(
    spec: SpecPath = USUAL_SPEC,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="Where to write.  [default: report/ beside the spec]"),
    ] = None,
    formats: Formats = None,
    figures: Figures = None,
    tables: Tables = None,
    fail_on: FailOn = None,
    open_: Open = False,
    quiet: Quiet = False,
) -> None:
    """Analyse the data and write the report."""
    spec, wanted = one_spec(spec), chosen_formats(formats)
    folder = out or default_folder(spec)
    with ProgressBar(USUAL_STEPS, "reading the data", quiet) as progress:
        if "pdf" in wanted:
            from reportgen.render.pdf import start_pdf_worker

            start_pdf_worker()
        from reportgen.model.loading import load_table
        from reportgen.pipeline import run_analysis
        from reportgen.render.output import write_outputs
        from reportgen.render.rendering import Rendering
        from reportgen.report import refuse_batches
        from reportgen.spec.load import load_spec

        loaded = load_spec(spec)
        refuse_batches(loaded)
        progress.total = len(set(loaded.stages)) + 3
        rendering = Rendering(run_analysis(loaded, load_table(loaded), progress.advance))
        progress.advance("writing the report")
        written = write_outputs(rendering, folder, wanted, figures, tables)

    if not quiet:
        print_summary(rendering, folder, written.paths)
        for notice in written.notices:
            complain(notice, "note")
    for failure in written.failures:
        complain(failure, "error")
    if open_:
        open_in_viewer(written.paths[0])
    status = exit_status(bool(written.failures), [rendering.analysis.worst_severity], fail_on)
    if status is ExitStatus.FINDING_REACHED:
        complain(f"A finding reached --fail-on {fail_on}: {rendering.findings[0].headline}")
    raise typer.Exit(status)

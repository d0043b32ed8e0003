"""`reportgen assign` and `reportgen mark`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reportgen.cli.options import Open, Quiet
from reportgen.cli.progress import ProgressBar
from reportgen.cli.status import ExitStatus
from reportgen.cli.terminal import complain, open_in_viewer, say, say_wrapped

if TYPE_CHECKING:
    from reportgen.marking.run_summary import RunSummary


class PageFormat(StrEnum):
    HTML = "html"
    PDF = "pdf"


class Lms(StrEnum):
    MOODLE = "moodle"
    CANVAS = "canvas"


Marking = Annotated[Path, typer.Argument(metavar="MARKING", help="The assignment's marking.yaml.")]
Out = Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="Where to write.")]
Jobs = Annotated[
    int | None, typer.Option("--jobs", "-j", min=1, metavar="N", help="Worker processes.  [default: one a core]")
]
PageFormats = Annotated[
    list[PageFormat] | None,
    typer.Option(
        "--format", "-f", metavar="html|pdf", case_sensitive=False, help="pdf adds a PDF of each student's pages."
    ),
]


def assign(
    marking: Marking,
    roster: Annotated[
        Path, typer.Option("--roster", metavar="FILE", help="A table of the students, or a platform's export of them.")
    ],
    out: Out,
    formats: PageFormats = None,
    jobs: Jobs = None,
    force: Annotated[bool, typer.Option("--force", help="Draw new data even for students who have some.")] = False,
    quiet: Quiet = False,
) -> None:
    """Give each student their own data and a question sheet."""
    with ProgressBar(label="checking the questions", quiet=quiet) as progress:
        from reportgen.marking.setting import assign as assigning

        options = assigning.AssignOptions(_with_html(formats), jobs, force)
        summary = assigning.assign(marking, roster, out, options, progress)
    _finish(summary, quiet)


def mark(
    marking: Marking,
    answers: Annotated[
        Path, typer.Option("--answers", metavar="FILE", help="A table of answers, or a quiz's or form's export.")
    ],
    out: Out,
    assigned: Annotated[
        Path | None, typer.Option("--assigned", metavar="DIR", help="What assign wrote: mark against their own data.")
    ] = None,
    roster: Annotated[
        Path | None, typer.Option("--roster", metavar="FILE", help="The class: a table, or a platform's export.")
    ] = None,
    overrides: Annotated[
        Path | None,
        typer.Option("--overrides", metavar="FILE", help="Your own decisions.  [default: overrides.csv in --out]"),
    ] = None,
    lms: Annotated[
        Lms | None,
        typer.Option(
            "--lms",
            metavar="moodle|canvas",
            case_sensitive=False,
            help="Also write the files that this platform imports.",
        ),
    ] = None,
    formats: PageFormats = None,
    jobs: Jobs = None,
    open_: Open = False,
    quiet: Quiet = False,
) -> None:
    """Mark a class's answers, and write the gradebook and feedback."""
    with ProgressBar(label="checking the questions", quiet=quiet) as progress:
        from reportgen.marking.grading import mark as marker

        options = marker.MarkOptions(assigned, roster, overrides, _with_html(formats), jobs, lms and lms.value)
        summary = marker.mark(marking, answers, out, options, progress)
    if open_:
        open_in_viewer(summary.paths[0])
    _finish(summary, quiet)


def _with_html(formats: list[PageFormat] | None) -> tuple[str, ...]:
    return tuple(choice.value for choice in dict.fromkeys([PageFormat.HTML, *(formats or ())]))


def _finish(summary: "RunSummary", quiet: bool) -> None:
    """Notices are shown even under --quiet: they are about students who might otherwise be overlooked."""
    if not quiet:
        say_wrapped(summary.summary)
        for index, path in enumerate(summary.paths):
            say(f"{'' if index else 'Wrote':<6}{path}")
    for notice in summary.notices:
        complain(notice, "note")
    for failure in summary.failures:
        complain(failure, "error")
    raise typer.Exit(ExitStatus.OUTPUT_FAILED if summary.failures else ExitStatus.DONE)

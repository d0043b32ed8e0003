"""The options that several commands share."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Annotated

import typer

from reportgen.cli.status import ExitStatus


class Format(StrEnum):
    HTML = "html"
    PDF = "pdf"
    DOCX = "docx"


class FigureFormat(StrEnum):
    SVG = "svg"
    PNG = "png"
    PDF = "pdf"


class TableFormat(StrEnum):
    LATEX = "latex"
    MARKDOWN = "markdown"
    XLSX = "xlsx"


class FailLevel(StrEnum):
    WARNING = "warning"
    PROBLEM = "problem"


Formats = Annotated[
    list[Format] | None,
    typer.Option(
        "--format", "-f", metavar="html|pdf|docx", case_sensitive=False, help="May repeat.  [default: html and pdf]"
    ),
]
Figures = Annotated[
    FigureFormat | None,
    typer.Option(
        "--figures", metavar="svg|png", case_sensitive=False, help="Also write each figure as a file, under figures/."
    ),
]
Tables = Annotated[
    TableFormat | None,
    typer.Option(
        "--tables", metavar="latex|markdown|xlsx", case_sensitive=False, help="Also write each table, under tables/."
    ),
]
FailOn = Annotated[
    FailLevel | None,
    typer.Option(
        "--fail-on",
        metavar="warning|problem",
        case_sensitive=False,
        help="Exit with status 3 if a finding is this grave.",
    ),
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print nothing but errors.")]
Open = Annotated[bool, typer.Option("--open", help="Open the result when it is ready.")]


def chosen_formats(formats: Iterable[Format] | None) -> tuple[str, ...]:
    return tuple(choice.value for choice in dict.fromkeys(formats or (Format.HTML, Format.PDF)))


def exit_status(failed: bool, severities: Iterable[str | None], fail_on: FailLevel | None) -> ExitStatus:
    """The status to exit with. A missing output outranks a finding."""
    if failed:
        return ExitStatus.OUTPUT_FAILED
    reached = fail_on is not None and not {fail_on.value, FailLevel.PROBLEM.value}.isdisjoint(severities)
    return ExitStatus.FINDING_REACHED if reached else ExitStatus.DONE

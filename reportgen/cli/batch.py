"""`reportgen batch`."""

import glob
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reportgen.cli.options import FailLevel, FailOn, Figures, Formats, Open, Quiet, Tables, chosen_formats, exit_status
from reportgen.cli.progress import ProgressBar
from reportgen.cli.run import spec_file
from reportgen.cli.status import ExitStatus
from reportgen.cli.terminal import complain, is_interactive, open_in_viewer, say, say_wrapped
from reportgen.errors import InputError, excerpt
from reportgen.render.numbers import counted, listed

if TYPE_CHECKING:
    from reportgen.batch.entry import Entry
    from reportgen.batch.index import Index

# A choice: with the last line, they fit a small terminal.
MOST_ALERTS = 12


def batch(
    context: typer.Context,
    specs: Annotated[list[Path], typer.Argument(metavar="SPEC...", help="Specs, their folders, or a pattern.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="Where to keep the reports and their index.")],
    formats: Formats = None,
    figures: Figures = None,
    tables: Tables = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", min=1, metavar="N", help="Reports to build at once.  [default: every core]"),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Build on the Dask cluster at tcp://HOST:PORT.")
    ] = None,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Fail a report that takes longer than this.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Rebuild the reports that have not changed too.")] = False,
    fail_on: FailOn = None,
    open_: Open = False,
    quiet: Quiet = False,
) -> None:
    """Write a report for each spec, file or group, and an index. Rebuilds only what changed."""
    if timeout is not None and not timeout > 0:
        raise InputError(f"--timeout must be more than 0 seconds, not {timeout:g}. Leave it out for no limit.")
    specs = [path for argument in specs for path in _expanded(argument)]
    logs = not quiet and not is_interactive(sys.stderr)
    with ProgressBar(len(specs), "reading the data", quiet) as progress:
        from reportgen.batch.options import BatchOptions
        from reportgen.batch.runner import run_batch

        def observe(entry: "Entry", total: int) -> None:
            progress.total = total
            progress.advance(entry.slot.name)
            if logs:
                say(f"[{progress.done}/{total}] {entry.status:<9} {excerpt(entry.slot.name, 200)}")

        options = BatchOptions(
            out,
            chosen_formats(formats),
            figures and figures.value,
            force,
            jobs,
            timeout,
            scheduler,
            tables and tables.value,
        )
        index = run_batch(map(spec_file, specs), options, observe)

    _print_failures(index, debug=bool(context.obj))
    if not quiet:
        _print_summary(index, out)
    if open_ and not index.failure:
        open_in_viewer(out / "index.html")
    raise typer.Exit(_status(index, fail_on))


def _expanded(argument: Path) -> list[Path]:
    """The paths that an argument matches, since Windows's shells hand a pattern over as it was typed.

    A file that has that very name is taken as it is. So is a pattern with no match, which then fails alone.
    """
    if os.path.lexists(argument):
        return [argument]
    pattern = os.path.expanduser(argument)  # noqa: PTH111 - Path's raises on "~x"
    matches = glob.glob(pattern, recursive=True)  # noqa: PTH207 - Path's takes no absolute pattern
    return sorted(map(Path, matches)) or [argument]


def _print_failures(index: "Index", debug: bool) -> None:
    for entry in index.entries:
        if entry.failure:
            if debug and entry.failure.trace:
                complain(entry.failure.trace)
            complain(f"{excerpt(entry.slot.name, 200)}: {entry.failure.reason}", "error")
    if index.failure:
        complain(index.failure, "error")


def _print_summary(index: "Index", out: Path) -> None:
    from reportgen.batch.alerts import AlertKind
    from reportgen.batch.index import alert_text

    alerts = [alert for alert in index.alerts if alert.kind is not AlertKind.FAILED]
    for alert in alerts[:MOST_ALERTS]:
        names = listed([excerpt(entry.slot.name) for entry in alert.reports])
        say_wrapped(f"{names}: {alert_text(alert)}")
    if rest := alerts[MOST_ALERTS:]:
        say(f"The index has {counted(rest, 'more alert')}.")
    for notice in index.notices:
        complain(notice, "note")
    counts = ", ".join(f"{index.counts[status]:,} {status}" for status in ("built", "unchanged", "failed"))
    say(f"{counts}." if index.failure else f"{counts}. See {out / 'index.html'}")


def _status(index: "Index", fail_on: FailLevel | None) -> ExitStatus:
    if all(entry.slot.folder is None for entry in index.entries):
        return ExitStatus.BAD_INPUT
    alarming = [entry for entry in index.worst_first if exit_status(False, [entry.worst_severity], fail_on)]
    if alarming and (finding := alarming[0].leading_finding):
        count = counted(alarming, "report")
        complain(f"{count} reached --fail-on {fail_on}. {excerpt(alarming[0].slot.name, 200)}: {finding.headline}")
    failed = bool(index.failure or index.counts["failed"])
    return exit_status(failed, [entry.worst_severity for entry in alarming], fail_on)

"""The commands, and the one place where an error becomes a message and an exit status."""

import traceback
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from reportgen.cli import batch, check, demo, explain, init, marking, run, schema
from reportgen.cli.status import ExitStatus
from reportgen.cli.terminal import complain, tolerate_any_encoding
from reportgen.errors import InputError, excerpt
from reportgen.version import __version__

COMMANDS = (
    run.run,
    init.init,
    demo.demo,
    check.check,
    explain.explain,
    schema.schema,
    batch.batch,
    marking.assign,
    marking.mark,
)


class _PlainHelp(TyperCommand):
    """A command whose help names each argument without its Python type, which Typer would add."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        shown = [(each, record) for each in self.get_params(ctx) if (record := each.get_help_record(ctx))]
        arguments = [(each.metavar, text) for each, (_, text) in shown if each.param_type_name == "argument"]
        options = [record for each, record in shown if each.param_type_name == "option"]
        for title, rows in (("Arguments", arguments), ("Options", options)):
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)


app = typer.Typer(rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]})
for command in COMMANDS:
    app.command(cls=_PlainHelp)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"reportgen {__version__}")
        raise typer.Exit


@app.callback(invoke_without_command=True, epilog="New here? Try: reportgen demo fuel")
def _root(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True)
    ] = False,
    debug: Annotated[
        bool, typer.Option("--debug", help="Show tracebacks and library warnings. Works with any command.")
    ] = False,
) -> None:
    """Regression reports that read as if a careful statistician wrote them."""
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())


def execute(arguments: Sequence[str]) -> int:
    """Runs one command line and returns its exit status. `--debug` may stand anywhere in it."""
    debug = "--debug" in arguments
    tolerate_any_encoding()
    with warnings.catch_warnings():
        warnings.simplefilter("default" if debug else "ignore")
        try:
            status = _invoke([argument for argument in arguments if argument != "--debug"], debug)
        except Exception as error:
            if debug:
                traceback.print_exc()
            return _report(error)
    if status == ExitStatus.INTERRUPTED:
        complain("Interrupted.")
    return status


def _invoke(arguments: list[str], debug: bool) -> int:
    try:
        typer.main.get_command(app).main(arguments, prog_name="reportgen", obj=debug)
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return ExitStatus.INTERRUPTED
    return ExitStatus.DONE


def _report(error: Exception) -> ExitStatus:
    if isinstance(error, InputError):
        complain(str(error), "error")
        return ExitStatus.BAD_INPUT
    if isinstance(error, MemoryError):
        complain("There is not enough memory for this analysis. Use fewer cases, terms or stages.", "error")
    else:
        cause = f"{type(error).__name__}: {excerpt(error, 200)}"
        complain(f"reportgen failed unexpectedly ({cause}). Run it again with --debug to see where.", "error")
    return ExitStatus.OUTPUT_FAILED

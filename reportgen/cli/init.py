"""`reportgen init`."""

import os.path
from pathlib import Path
from typing import Annotated

import typer

from reportgen.cli.run import USUAL_SPEC
from reportgen.cli.terminal import say
from reportgen.errors import InputError


def init(
    data: Annotated[Path, typer.Argument(metavar="DATA", help="The data file.", show_default=False)],
    model: Annotated[
        str | None,
        typer.Option("--model", "-m", metavar="FORMULA", help="Such as 'y ~ x'. Without it, one is proposed."),
    ] = None,
) -> None:
    """Write a first analysis.yaml for a data file."""
    from reportgen.cli.columns import print_columns
    from reportgen.cli.starter import read_plainly, starter_for
    from reportgen.render.numbers import counted

    if os.path.lexists(USUAL_SPEC):
        raise _already_there()
    try:
        table = read_plainly(data.as_posix(), model)
        if model is None:
            say(f"{table.source.name} has {counted(table, 'case')} and {counted(table.names, 'column')}:")
            print_columns(table, table.names)
            say()
        starter = starter_for(data.as_posix(), table, model)
    except InputError as error:
        if error.file is None:
            error.place = "--model" if model is not None and error.place in (None, "model.formula") else None
        raise
    _write_new(starter.text)
    say(f"Wrote {USUAL_SPEC}, with the model {starter.model.formula}")
    if event := starter.model.response.event:
        say(f"The response has two outcomes, so the family is binomial. It models the chance of “{event}”.")
    if model is None:
        say("That model is a guess from the columns: check that it has the right response.")
    say(f"Next: reportgen run {USUAL_SPEC} --open")


def _already_there() -> InputError:
    return InputError(f"{USUAL_SPEC} already exists here, and init never overwrites. Rename it, or use another folder.")


def _write_new(text: str) -> None:
    try:
        with USUAL_SPEC.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise _already_there() from None
    except OSError as error:
        raise InputError(f"Cannot write here ({error.strerror}). Use another folder.", file=str(USUAL_SPEC)) from error

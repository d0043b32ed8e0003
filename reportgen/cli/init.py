"""`reportgen init`."""

import os.path
from pathlib import Path
from typing import Annotated

import typer

from reportgen.cli.progress import ProgressBar
from reportgen.cli.run import USUAL_SPEC
from reportgen.cli.terminal import say
from reportgen.errors import InputError


def init(
    data: Annotated[Path, typer.Argument(metavar="DATA", help="The data file.", show_default=False)],
    model: Annotated[
        str | None,
        typer.Option("--model", "-m", metavar="FORMULA", help="Such as 'y ~ x'. Without it, one is proposed."),
    ] = None,
    response: Annotated[
        str | None,
        typer.Option("--response", "-r", metavar="COLUMN", help="The column to explain. Its predictors are proposed."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an analysis.yaml that is already here.")] = False,
) -> None:
    """Write a first analysis.yaml for a data file."""
    from reportgen.cli.columns import print_columns
    from reportgen.cli.starter import read_plainly, starter_for
    from reportgen.render.numbers import counted

    if model is not None and response is not None:
        raise InputError("--model already names the response, before its ~. Give either --model or --response.")
    if os.path.lexists(USUAL_SPEC) and not force:
        raise _already_there()
    try:
        with ProgressBar(label="reading the data"):
            table = read_plainly(data.as_posix(), model, response)
        if model is None:
            say(f"{table.source.name} has {counted(table, 'case')} and {counted(table.names, 'column')}:")
            print_columns(table, table.names)
            say()
        with ProgressBar(label="choosing a first model"):
            starter = starter_for(data.as_posix(), table, model, response)
    except InputError as error:
        if error.file is None:
            option = "--model" if model is not None else "--response" if response is not None else None
            error.place = option if error.place in (None, "model.formula") else None
        raise
    _write(starter.text, force)
    say(f"Wrote {USUAL_SPEC}, with the model {starter.model.formula}")
    if event := starter.model.response.event:
        say(f"The response has two outcomes, so the family is binomial. It models the chance of “{event}”.")
    elif starter.model.family.name != "gaussian":
        say(f"The response looks like a count, so the family is {starter.model.family.name}.")
    for note in starter.doubts:
        say(f"Note: {note}")
    if model is None:
        doubt = "check its predictors" if response else "if it has the wrong response, use --response COLUMN --force"
        say(f"That model is a guess from the columns: {doubt}.")
    say(f"Next: reportgen run {USUAL_SPEC} --open")


def _already_there() -> InputError:
    return InputError(f"{USUAL_SPEC} already exists here. Rename it, use another folder, or replace it with --force.")


def _write(text: str, force: bool) -> None:
    """Writes the spec. One that is being replaced stays whole until the new one is ready."""
    from reportgen.render.folder import replace_files

    try:
        if force:
            replace_files(Path(), {USUAL_SPEC.name: text.encode()}, [])
        else:
            with USUAL_SPEC.open("x", encoding="utf-8") as file:
                file.write(text)
    except FileExistsError:
        raise _already_there() from None
    except OSError as error:
        raise InputError(f"Cannot write here ({error.strerror}). Use another folder.", file=str(USUAL_SPEC)) from error

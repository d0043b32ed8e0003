"""`reportgen demo`."""

import os.path
import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from reportgen.cli.terminal import say
from reportgen.errors import InputError, excerpt, suggestion
from reportgen.resources import EXAMPLES

USUAL_COMMAND = "reportgen run analysis.yaml --open"
OUTPUTS = ("results.json", "index.json", "marks.json")


def example_names() -> list[str]:
    return sorted(readme.parent.name for readme in EXAMPLES.glob("*/README.md"))


def _readme(name: str) -> list[str]:
    return (EXAMPLES / name / "README.md").read_text(encoding="utf-8").splitlines()


def demo(
    name: Annotated[
        str | None,
        typer.Argument(metavar="NAME", help="The example to copy.", autocompletion=example_names, show_default=False),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="DIR", help="A new folder for it.  [default: NAME]")
    ] = None,
) -> None:
    """List the worked examples, or copy one out."""
    names = example_names()
    if name is None:
        for each in names:
            say(f"  {each:<{max(map(len, names))}}  {_readme(each)[0].lstrip('# ')}")
        say("\nCopy one here with: reportgen demo fuel")
        return
    if name not in names:
        raise InputError(f"There is no example {excerpt(name)}. {suggestion(name, names, 'examples')}")
    folder = out or Path(name)
    _copy(EXAMPLES / name, folder)
    commands = [line.strip() for line in _readme(name) if line.strip().startswith("reportgen ")]
    say(f"Copied the example to {folder}; its README.md says what it shows. Next:")
    for command in (f"cd {shlex.quote(str(folder))}", *(commands or [USUAL_COMMAND])):
        say(f"  {command}")


def _copy(source: Path, folder: Path) -> None:
    """Copies an example without its built reports, or the permissions that a read-only install would give it."""
    files = [path.relative_to(source) for path in source.rglob("*") if path.is_file()]
    built = {path.parent for path in files if path.name in OUTPUTS} - {Path()}
    files = [path for path in files if not any(parent in built for parent in path.parents)]
    if taken := [folder / path for path in files if os.path.lexists(folder / path)]:
        raise InputError(f"{min(taken)} already exists, and demo never overwrites. Name a new folder with --out.")
    try:
        for path in files:
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / path, folder / path)
    except OSError as error:
        raise InputError(f"Cannot write here ({error.strerror}). Name another with --out.", file=str(folder)) from error

"""The files, other than its data, that a report is made from."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from jinja2 import Environment, TemplateSyntaxError, meta

from reportgen.batch.history import HISTORY
from reportgen.data.limits import MOST_FILE_BYTES
from reportgen.render.branding import logo_address, user_css
from reportgen.render.environment import TEMPLATE_SUFFIXES, user_template
from reportgen.resources import TEMPLATES
from reportgen.spec.analysis import Spec
from reportgen.spec.files import read_bytes

_NOT_IN_REPORTS = ("batch/index", "marking/")


@dataclass(frozen=True)
class Dependencies:
    """The files' contents. `templates` are keyed by their place in their folder, the others by the spec's path."""

    templates: dict[str, bytes]
    branding: dict[str, bytes]
    validation: dict[str, bytes]


def dependencies_of(spec: Spec, out: Path) -> Dependencies:
    """Reads a spec's files. A missing or unusable one fails the spec once, and not each of its reports."""
    logo_address(spec)
    user_css(spec)
    template = user_template(spec)
    return Dependencies(
        templates=_user_templates(template, out) if template else {},
        branding=named_file(spec, spec.report.logo, "report", "logo")
        | named_file(spec, spec.report.css, "report", "css"),
        validation=named_file(spec, spec.selection.validation, "selection", "validation"),
    )


def named_file(spec: Spec, path: str | None, *key: str) -> dict[str, bytes]:
    with spec.origin.blame(*key):
        return {path: read_bytes(spec.origin.resolve(path), MOST_FILE_BYTES)} if path else {}


@cache
def built_in_templates() -> dict[str, bytes]:
    paths = {path.relative_to(TEMPLATES).as_posix(): path for path in TEMPLATES.rglob("[!.]*") if path.is_file()}
    return {name: path.read_bytes() for name, path in paths.items() if not name.startswith(_NOT_IN_REPORTS)}


def _user_templates(template: Path, out: Path) -> dict[str, bytes]:
    """The template, the files beside it that replace ours, and whatever those include, import or extend."""
    folder, found = template.parent, {}
    waiting, scanned = [template.name, *built_in_templates()], False
    while waiting:
        name = os.path.normpath(waiting.pop()).replace(os.sep, "/").lstrip("/")
        if name in found or not _is_served(folder, name):
            continue
        found[name] = read_bytes(folder / name, MOST_FILE_BYTES)
        references = _references(found[name])
        waiting += filter(None, references)
        if None in references and not scanned:  # A computed name could be any file's.
            waiting += _all_files(folder, out.resolve())
            scanned = True
    return found


def _is_served(folder: Path, name: str) -> bool:
    path = folder / name
    if name.startswith("../") or path.suffix.lower() not in TEMPLATE_SUFFIXES:
        return False
    return os.path.isfile(path) and path.resolve().is_relative_to(folder)  # noqa: PTH113 - Path's can raise


def _references(source: bytes) -> list[str | None]:
    try:
        tree = Environment(extensions=["jinja2.ext.loopcontrols"]).parse(source.decode("utf-8-sig", errors="replace"))
    except TemplateSyntaxError:
        return []  # Rendering reports it, with its line.
    return list(meta.find_referenced_templates(tree))


def _all_files(folder: Path, out: Path) -> Iterator[str]:
    """Every file under the folder, but for reports and their index, which change with every run."""
    for parent, folders, files in os.walk(folder):
        here = Path(parent)
        folders[:] = [name for name in folders if not name.startswith(".")]
        is_report = HISTORY in files or "results.json" in files
        ours = {"report.html"} if is_report else {"index.html"} if here == out or "index.json" in files else set()
        yield from ((here / name).relative_to(folder).as_posix() for name in files if name not in ours)

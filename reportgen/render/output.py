"""The files of one report, in memory or in a folder."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from reportgen.errors import InputError, excerpt, suggestion
from reportgen.render.exports.csv_text import csv_chunks
from reportgen.render.exports.r_script import R_SCRIPT, has_own_script, r_script
from reportgen.render.exports.strict_json import json_bytes
from reportgen.render.figure_files import FIGURE_FORMATS, figure_files, figure_files_in
from reportgen.render.folder import replace_files
from reportgen.render.pdf import PdfUnavailable
from reportgen.render.rendering import Rendering
from reportgen.render.table_files import TABLE_FORMATS, table_files, table_files_in
from reportgen.spec.analysis import Spec

Format = Literal["html", "pdf", "docx"]
FORMATS: tuple[Format, ...] = get_args(Format)
SUGGESTED_SPEC = "suggested.yaml"


@dataclass(frozen=True)
class Outputs:
    """The files of one report.

    `failures` say why a file that was asked for is missing. `notices` are about files that were made.
    """

    files: dict[str, bytes]
    failures: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Written:
    paths: tuple[Path, ...]
    failures: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()


def _check_choice(name: str, choices: Sequence[str], kind: str) -> None:
    if name not in choices:
        raise InputError(f"There is no {kind} {excerpt(name)}. {suggestion(name, choices, kind + 's')}")


def _reports(
    rendering: Rendering, formats: Iterable[str], figures: str | None, tables: str | None, folder: Path | None
) -> Outputs:
    """Every file but cases.csv. Without a PDF the HTML is made, so that there is always a report to read."""
    from reportgen.render.exports.suggested import suggested_spec

    wanted = [formats] if isinstance(formats, str) else list(formats)
    for name in wanted:
        _check_choice(name, FORMATS, "format")
    if figures:
        _check_choice(figures, FIGURE_FORMATS, "figure format")
    if tables:
        _check_choice(tables, TABLE_FORMATS, "table format")
    finish_pdf = rendering.start_pdf() if "pdf" in wanted else None
    files = {"report.html": _html(rendering)} if "html" in wanted else {}
    others = {"report.docx": rendering.docx()} if "docx" in wanted else {}
    others["results.json"] = json_bytes(rendering.results())
    if folder is not None and (suggested := suggested_spec(rendering.analysis, folder)):
        others[SUGGESTED_SPEC] = suggested.encode()
    if wanted and (script := r_script(rendering)):
        others[R_SCRIPT] = script
    if figures:
        others |= figure_files(rendering.document.artworks, figures)
    if tables:
        others |= table_files(rendering.tables(), tables)
    if finish_pdf is None:
        return Outputs(files | others)
    try:
        pdf = finish_pdf()
    except PdfUnavailable as error:
        return Outputs({"report.html": _html(rendering)} | others, failures=(str(error),))
    return Outputs(files | {"report.pdf": pdf.content} | others, notices=pdf.notices)


def _html(rendering: Rendering) -> bytes:
    return rendering.html().encode(errors="replace")


def _case_table(rendering: Rendering) -> Iterable[bytes]:
    from reportgen.render.exports.cases import case_columns

    return csv_chunks(case_columns(rendering.analysis))


def build_outputs(
    rendering: Rendering, formats: Iterable[str], figures: str | None = None, tables: str | None = None
) -> Outputs:
    """Makes a report's files in memory.

    Touches no disk, and leaves out suggested.yaml, whose paths depend on the folder that it is bound for.
    """
    outputs = _reports(rendering, formats, figures, tables, folder=None)
    outputs.files["cases.csv"] = b"".join(_case_table(rendering))
    return outputs


def stale_outputs(folder: Path) -> list[str]:
    """What an earlier run may have left. Without its results.json, files of these names are not ours to remove."""
    if not (folder / "results.json").is_file():
        return []
    script = [] if has_own_script(folder) else [R_SCRIPT]
    return [
        *(f"report.{name}" for name in FORMATS),
        SUGGESTED_SPEC,
        *script,
        *figure_files_in(folder),
        *table_files_in(folder),
    ]


def _inputs_among(names: Iterable[str], spec: Spec, folder: Path) -> set[str]:
    """Those of the folder's files that the analysis itself reads, such as data that are called cases.csv."""
    own_name = spec.origin.file and Path(spec.origin.file).name
    named = (own_name, spec.data.path, spec.selection.validation, spec.report.template, spec.report.logo)
    inputs = [path for name in named if name and (path := spec.origin.resolve(name)).is_file()]
    return {name for name in names if (folder / name).is_file() and any(map((folder / name).samefile, inputs))}


def write_outputs(
    rendering: Rendering, folder: Path, formats: Iterable[str], figures: str | None = None, tables: str | None = None
) -> Written:
    """Writes a report's files into a folder. A suggested.yaml that is itself being run stays as it is."""
    outputs = _reports(rendering, formats, figures, tables, folder)
    files: dict[str, bytes | Iterable[bytes]] = {**outputs.files, "cases.csv": _case_table(rendering)}
    notices = outputs.notices
    if R_SCRIPT in files and has_own_script(folder):
        del files[R_SCRIPT]
        notices += (f"The R code was not saved, because {folder / R_SCRIPT} is yours. Rename it to get ours.",)
    stale = stale_outputs(folder)
    if stale and (folder / "results.json").read_bytes() == outputs.files["results.json"]:
        stale = []  # The other formats of the same results are still true.
    inputs = _inputs_among([*files, *stale], rendering.analysis.spec, folder)
    if clashes := sorted(inputs.intersection(files) - {SUGGESTED_SPEC}):
        message = "The analysis reads this file, and an output would replace it. Choose another output folder."
        raise InputError(message, file=str(folder / clashes[0]))
    kept = {name: content for name, content in files.items() if name not in inputs}
    paths = replace_files(folder, kept, [name for name in stale if name not in inputs])
    return Written(tuple(paths), outputs.failures, notices)

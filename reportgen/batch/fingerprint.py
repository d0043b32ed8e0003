"""Digests of everything that a report depends on. It is rebuilt when one differs, and says which."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

from reportgen.batch.dependencies import Dependencies, built_in_templates
from reportgen.batch.options import BatchOptions
from reportgen.batch.rows import RowDigests
from reportgen.data.notes import ReadingNote
from reportgen.data.table import Column, Factor, Table
from reportgen.spec.analysis import Spec
from reportgen.spec.passwords import masked_url
from reportgen.version import __version__

# In hexadecimal digits. A choice: at 96 bits two inputs never collide by chance.
DIGEST_LENGTH = 24


def _digest(*parts: str | bytes) -> str:
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part if isinstance(part, bytes) else part.encode(errors="replace")).digest())
    return total.hexdigest()[:DIGEST_LENGTH]


def _files_digest(files: Mapping[str, bytes]) -> str:
    return _digest(*(_digest(name, files[name]) for name in sorted(files)))


@cache
def built_in_digest() -> str:
    # A checkout on Windows may have other line ends than the wheel on a cluster's workers.
    return _files_digest({name: text.replace(b"\r\n", b"\n") for name, text in built_in_templates().items()})


def shared_parts(spec: Spec, dependencies: Dependencies, options: BatchOptions) -> dict[str, str]:
    """The parts of a fingerprint that are the same for all of a spec's reports."""
    return {
        "thresholds": _digest(spec.thresholds.model_dump_json()),
        "templates": _digest(built_in_digest(), _files_digest(dependencies.templates)),
        "branding": _files_digest(dependencies.branding),
        "validation": _digest(*dependencies.validation.values()),
        "formats": " ".join(sorted([*options.formats, *filter(None, [options.figures, options.tables])])),
        "version": __version__,
    }


def without_password(spec: Spec) -> Spec:
    """The spec with its password masked, so that it reaches neither a cluster nor a digest."""
    return spec.with_data(url=masked_url(spec.data.url)) if spec.data.url else spec


def spec_digest(spec: Spec) -> str:
    """A digest of the spec's meaning: comments and layout do not count."""
    return _digest(repr(spec.model_dump(exclude={"thresholds"}, exclude_defaults=True)))


def data_digest(table: Table, rows: RowDigests) -> str:
    """A digest of the rows, their case numbers, and how they were read."""
    columns = (_description(table.columns[name]) for name in table.names if name in table.columns)
    return _digest(rows.to_bytes(), repr((table.names, table.source.name, _remarks(table.notes), *columns)))


def _description(column: Column) -> tuple[object, ...]:
    kind = column.levels if isinstance(column, Factor) else column.is_date
    return kind, column.label, column.unit, _remarks(column.notes)


def _remarks(notes: Iterable[ReadingNote]) -> list[tuple[str, tuple[int, ...]]]:
    """The notes on particular cases. The others are about the whole file, and may quote another group's cell."""
    return [(note.kind, note.cases) for note in notes if note.cases]


def file_sha256(path: Path) -> str | None:
    """A file's checksum, or None if it cannot be read: the report's own task then says why."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        pass
    return None

"""What goes to a worker for one report, and what comes back. A worker never touches the output folder."""

from dataclasses import dataclass
from pathlib import Path

from reportgen.batch.dependencies import Dependencies
from reportgen.batch.history import Build
from reportgen.data.table import Table
from reportgen.spec.analysis import Spec
from reportgen.workers.failure import Failure


@dataclass(frozen=True, eq=False)
class Task:
    """Without a `table` the worker reads the file, and adds its digest to the fingerprint.

    `folder` is where the report is bound. `previous` may stand in its place if `can_stand` and the fingerprints agree.
    """

    spec: Spec
    table: Table | None
    dependencies: Dependencies
    fingerprint: dict[str, str]
    formats: tuple[str, ...]
    figures: str | None
    folder: Path
    run: int
    time: str
    previous: Build | None
    previous_rows: bytes
    can_stand: bool


@dataclass(frozen=True)
class Built:
    """`failures` say why a format is missing from `files`."""

    build: Build
    files: dict[str, bytes]
    failures: tuple[str, ...]
    notices: tuple[str, ...]


@dataclass(frozen=True)
class Unchanged:
    """The file's bytes differ, but its rows do not."""


TaskResult = Built | Unchanged | Failure

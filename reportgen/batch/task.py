"""What goes to a worker for one report, and what comes back. A worker never touches the output folder."""

from dataclasses import dataclass
from typing import Any

from reportgen.batch.dependencies import Dependencies
from reportgen.batch.history import Build, Changes
from reportgen.data.table import Table
from reportgen.spec.analysis import Spec
from reportgen.workers.failure import Failure


@dataclass(frozen=True, eq=False)
class Task:
    """All that a worker needs to build one report.

    Without a `table` the worker reads the file, and adds its digest to the fingerprint. `previous` may stand in the
    report's place if `can_stand` and the fingerprints agree. `reports` counts those that the spec makes.
    `selection` holds the keys of `data` that take a group alone, for its suggested.yaml.
    """

    spec: Spec
    table: Table | None
    dependencies: Dependencies
    fingerprint: dict[str, str]
    formats: tuple[str, ...]
    figures: str | None
    tables: str | None
    run: int
    time: str
    previous: Build | None
    previous_rows: bytes
    last_changes: Changes | None
    reports: int
    selection: dict[str, object]
    can_stand: bool


@dataclass(frozen=True)
class Built:
    """A finished report. `failures` say why a format is missing from `files`.

    `suggestion` holds the keys of suggested.yaml. Its paths are left to the machine that has the output folder.
    """

    build: Build
    files: dict[str, bytes]
    failures: tuple[str, ...]
    notices: tuple[str, ...]
    suggestion: dict[str, Any] | None


@dataclass(frozen=True)
class Unchanged:
    """The answer that the last report stands: the file's bytes differ, but its rows do not."""


TaskResult = Built | Unchanged | Failure

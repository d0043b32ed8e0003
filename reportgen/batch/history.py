"""history.json: what a report's folder holds, what it was built from, and what its last few builds found."""

import json
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from reportgen.errors import InputError

HISTORY = "history.json"
ROW_DIGESTS = ".row-digests"
SCHEMA_VERSION = 1
BUILDS_KEPT = 10
MOST_CASES = 20

SeverityName = Literal["note", "warning", "problem"]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class ReportKey(Record):
    """Which report this is, whatever else is in the batch. `spec` is relative to the output folder."""

    spec: str
    file: str | None = None
    group: str | None = None


class StoredVerdict(Record):
    status: str
    text: str


class Headline(Record):
    code: str
    severity: SeverityName
    cases: tuple[int, ...]
    terms: tuple[str, ...]
    headline: str


class StoredEstimate(Record):
    term: str
    estimate: float | None
    conf_low: float | None
    conf_high: float | None


class CaseList(Record):
    """`cases` holds the first few."""

    count: int
    cases: tuple[int, ...]


class RowChanges(Record):
    """Removed cases have their earlier numbers. The lists are None when the rows could not be matched."""

    before: int
    now: int
    added: CaseList | None = None
    removed: CaseList | None = None
    edited: CaseList | None = None
    renumbered: CaseList | None = None
    new_columns: tuple[str, ...] = ()
    gone_columns: tuple[str, ...] = ()


class Regraded(Record):
    before: SeverityName
    now: Headline


class Moved(Record):
    before: StoredEstimate
    now: StoredEstimate


class Changes(Record):
    """`causes` name the parts of the fingerprint that differ. `level` is that of the earlier intervals."""

    since: str
    causes: tuple[str, ...]
    rows: RowChanges
    earlier_verdict: StoredVerdict | None
    new_findings: tuple[Headline, ...]
    gone_findings: tuple[Headline, ...]
    regraded_findings: tuple[Regraded, ...]
    level: float
    compared_coefficients: int
    moved_coefficients: tuple[Moved, ...]
    new_terms: tuple[str, ...]
    gone_terms: tuple[str, ...]


class Build(Record):
    """`run` counts the runs that finished on this output folder. `time` is when this one began, in UTC."""

    run: int
    time: str
    fingerprint: dict[str, str]
    data_sha256: str
    columns: tuple[str, ...]
    rows_read: int
    rows_used: int
    verdict: StoredVerdict
    findings: tuple[Headline, ...]
    level: float
    coefficients: tuple[StoredEstimate, ...]
    changes: Changes | None = None


class History(Record):
    """The latest build is first. `outputs` are the files that it should have left in `folder`."""

    schema_version: int = SCHEMA_VERSION
    name: str
    folder: str
    key: ReportKey
    outputs: tuple[str, ...]
    builds: tuple[Build, ...] = Field(min_length=1)

    @property
    def latest(self) -> Build:
        return self.builds[0]

    def to_bytes(self) -> bytes:
        return self.model_dump_json(indent=1).encode() + b"\n"


def read_history(folder: Path) -> History | None:
    """None if it is missing or damaged. One from a later format is refused, rather than overwritten."""
    try:
        text = (folder / HISTORY).read_bytes()
    except OSError:
        return None
    try:
        history = History.model_validate_json(text)
    except ValidationError:
        history = None
    if (history.schema_version if history else _stated_version(text)) > SCHEMA_VERSION:
        message = "A later version of reportgen wrote this. Upgrade, or choose another output folder."
        raise InputError(message, file=str(folder / HISTORY))
    return history


def _stated_version(text: bytes) -> int:
    try:
        return int(json.loads(text)["schema_version"])
    except (ValueError, LookupError, TypeError):
        return 0

"""history.json: what a report's folder holds, what it was built from, and what its last few builds found."""

import json
import math
from itertools import pairwise
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from reportgen.errors import InputError

HISTORY = "history.json"
ROW_DIGESTS = ".row-digests"
SCHEMA_VERSION = 1
# Both are choices, to keep the file small: every run reads every report's history.
BUILDS_KEPT = 10
MOST_CASES = 20
# Estimates wobble in their last digits when rows are reordered. A choice: far above that, and below what is printed.
ROUNDING = 1e-9

SeverityName = Literal["note", "warning", "problem"]


class StoredRecord(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class ReportKey(StoredRecord):
    """Which report this is, whatever else is in the batch. `spec` is relative to the output folder."""

    spec: str
    file: str | None = None
    group: str | None = None


class Moment(StoredRecord):
    """A run's number, and when it began."""

    run: int
    time: str


class StoredVerdict(StoredRecord):
    status: str
    text: str


class Headline(StoredRecord):
    code: str
    severity: SeverityName
    cases: tuple[int, ...]
    terms: tuple[str, ...]
    headline: str

    @property
    def is_concern(self) -> bool:
        return self.severity != "note"


class StoredEstimate(StoredRecord):
    term: str
    estimate: float | None
    conf_low: float | None
    conf_high: float | None
    std_error: float | None = None


class CaseList(StoredRecord):
    """How many cases there are, and the first few of their numbers."""

    count: int
    cases: tuple[int, ...]


class RowChanges(StoredRecord):
    """How the rows differ from the last build's. The lists are None when the rows could not be matched.

    Removed cases have their earlier numbers. `unusable` holds the added cases that have a missing value or no weight,
    and `blank_columns` the model's columns in which they have none, the emptiest first. `usable` counts the
    new rows that were fitted.
    """

    before: int
    now: int
    added: CaseList | None = None
    removed: CaseList | None = None
    edited: CaseList | None = None
    renumbered: CaseList | None = None
    new_columns: tuple[str, ...] = ()
    gone_columns: tuple[str, ...] = ()
    unusable: CaseList | None = None
    blank_columns: tuple[str, ...] = ()
    usable: int = 0
    were_replaced: bool = False

    @property
    def differ(self) -> bool:
        """Whether anything but the case numbers has changed."""
        lists = (self.added, self.removed, self.edited)
        resized = self.before != self.now or bool(self.new_columns or self.gone_columns)
        return resized or any(cases.count for cases in lists if cases)

    @property
    def arrived(self) -> int:
        """How many rows are new, as far as can be told."""
        if self.were_replaced:
            return self.now
        return self.added.count if self.added else max(self.now - self.before, 0)


class Regraded(StoredRecord):
    before: SeverityName
    now: Headline


class Moved(StoredRecord):
    before: StoredEstimate
    now: StoredEstimate


class ShiftedTerm(StoredRecord):
    """A coefficient, as the earlier rows and the new ones each estimate it."""

    term: str
    earlier: float
    new: float


class ShiftedLevel(StoredRecord):
    """The new rows' mean response, and what the earlier rows predict for it. A proportion has no `response` to name."""

    response: str | None
    observed: float
    predicted: float


class NewRowsShift(StoredRecord):
    """The test that `n` new rows follow the last build's model.

    A shift is `found` if the p-value is under alpha once it is adjusted for the spec's `reports`. Only then do `terms`
    and `level` say what moved.
    """

    n: int
    p_value: float
    reports: int
    adjusted_p_value: float
    found: bool
    terms: tuple[ShiftedTerm, ...] = ()
    level: ShiftedLevel | None = None


class Changes(StoredRecord):
    """How the build of `run`, at `time`, differs from the one before it, at `since`.

    `causes` name the parts of the fingerprint that differ. `level` is that of the earlier intervals.
    `earlier_estimates` holds the earlier value of each estimate that differs at all.
    """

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
    # Version 0.1.0 did not store these. History.latest_changes fills them in from the builds.
    run: int = 0
    time: str = ""
    earlier_estimates: dict[str, float] = Field(default_factory=dict)
    shift: NewRowsShift | None = None

    @property
    def is_news(self) -> bool:
        """Whether the rows or the results changed, and not only the case numbers, the notes or the look."""
        concerns = (finding for finding in (*self.new_findings, *self.gone_findings) if finding.is_concern)
        results = (
            self.earlier_verdict,
            self.regraded_findings,
            self.earlier_estimates,
            self.new_terms,
            self.gone_terms,
        )
        return self.rows.differ or any(results) or any(concerns)


class Build(StoredRecord):
    """What one build of a report found.

    `run` counts the runs that finished on this output folder. `time` is when this one began, in UTC.
    """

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

    @property
    def estimates(self) -> dict[str, float]:
        return {row.term: row.estimate for row in self.coefficients if row.estimate is not None}

    def estimates_unlike(self, later: "Build") -> dict[str, float]:
        """Those of this build's estimates that a later build gives another value."""
        others = later.estimates
        shared = ((term, value) for term, value in self.estimates.items() if term in others)
        return {term: value for term, value in shared if not math.isclose(value, others[term], rel_tol=ROUNDING)}


class History(StoredRecord):
    """A report's last few builds, the latest first. `outputs` are the files that it should have left in `folder`.

    `last_changes` outlasts the builds that are kept. Version 0.1.0 did not store it: read `latest_changes`.
    """

    schema_version: int = SCHEMA_VERSION
    name: str
    folder: str
    key: ReportKey
    outputs: tuple[str, ...]
    builds: tuple[Build, ...] = Field(min_length=1)
    last_changes: Changes | None = None

    @property
    def latest(self) -> Build:
        return self.builds[0]

    @property
    def latest_changes(self) -> Changes | None:
        """The changes of the last build that had news, or of the latest if none had."""
        if self.last_changes:
            return self.last_changes
        kept = None
        for earlier, build in pairwise(reversed(self.builds)):
            if build.changes:
                known = {"run": build.run, "time": build.time, "earlier_estimates": earlier.estimates_unlike(build)}
                kept = changes_to_keep(kept, build.changes.model_copy(update=known))
        return kept

    @property
    def first_run(self) -> int:
        """The run that first built the report, or 0 if that build is no longer kept."""
        return 0 if self.builds[-1].changes else self.builds[-1].run

    @property
    def arrivals(self) -> tuple[Moment, ...]:
        """The runs that brought it new rows, the latest first."""
        builds = (build for build in self.builds if build.changes is None or build.changes.rows.arrived)
        return tuple(Moment(run=build.run, time=build.time) for build in builds)

    def to_bytes(self) -> bytes:
        return self.model_dump_json(indent=1).encode() + b"\n"


def changes_to_keep(kept: Changes | None, latest: Changes | None) -> Changes | None:
    """The latest changes, unless they have no news and the ones kept so far have."""
    return kept if kept and kept.is_news and not (latest and latest.is_news) else latest


def read_history(folder: Path) -> History | None:
    """A folder's history, or None if it is missing or damaged. A later format is refused, and not overwritten."""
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

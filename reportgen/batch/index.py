"""index.html for people, and index.json for programs."""

import json
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reportgen.batch.alerts import Alert, alerts_for
from reportgen.batch.comparison import comparisons
from reportgen.batch.deliveries import Delivery, latest_delivery
from reportgen.batch.entry import Cohort, Entry, by_cohort
from reportgen.batch.estimates import estimate_tables
from reportgen.batch.summary import NamedReports, summary_of
from reportgen.render.environment import built_in_environment
from reportgen.render.page import Page
from reportgen.render.plain_text import visible_text
from reportgen.render.screen import inline_artwork
from reportgen.version import __version__

SCHEMA_VERSION = 1


@dataclass(frozen=True)
class Index:
    """The whole batch as one run leaves it.

    `entries` are in the order of their specs and groups. `title` is the specs', if they agree on one. `failure` says
    why the index itself was not written.
    """

    run: int
    time: str
    title: str | None
    entries: tuple[Entry, ...]
    absent: tuple[Entry, ...]
    notices: tuple[str, ...]
    failure: str | None = None

    @property
    def worst_first(self) -> list[Entry]:
        return sorted(self.entries, key=lambda entry: entry.gravity, reverse=True)

    @property
    def counts(self) -> Counter[str]:
        return Counter(entry.status for entry in self.entries)

    @cached_property
    def deliveries(self) -> dict[Cohort, Delivery]:
        return {cohort: latest_delivery(members, self.time) for cohort, members in by_cohort(self.entries).items()}

    @cached_property
    def alerts(self) -> list[Alert]:
        return alerts_for(self.worst_first, self.absent, self.deliveries, self.time)


def alert_text(alert: Alert) -> str:
    """What the index says after the names of an alert's reports, as plain text."""
    wording: Any = built_in_environment().get_template("batch/wording.html").module
    return visible_text(wording.sentences(alert.remarks))


def index_html(index: Index) -> bytes:
    page = Page(built_in_environment(), lambda name, comparison: comparison.figure())
    names = {
        "title": index.title or "Regression reports",
        "index": index,
        "named": NamedReports.of,
        "summary": summary_of(index.worst_first, index.alerts),
        "tables": estimate_tables(index.worst_first, index.alerts, index.deliveries),
        "comparisons": comparisons(index.entries),
    }
    return page.render("batch/index.html", names).filled(inline_artwork).encode(errors="replace")


def index_json(index: Index) -> bytes:
    document = {
        "schema_version": SCHEMA_VERSION,
        "reportgen_version": __version__,
        "run": index.run,
        "time": index.time,
        "alerts": [_alert(alert) for alert in index.alerts],
        "reports": [_report(entry) for entry in index.worst_first],
        "absent": [_absent(entry) for entry in index.absent],
        "notices": index.notices,
    }
    # Indenting would take the slow encoder, and a good share of a run with nothing to build.
    text = json.dumps(document, ensure_ascii=False, allow_nan=False, default=vars)
    return (text + "\n").encode(errors="replace")


def _alert(alert: Alert) -> dict[str, Any]:
    names = [entry.slot.name for entry in alert.reports]
    return {"kind": alert.kind, "reports": names, "time": alert.time, "text": alert_text(alert)}


def _absent(entry: Entry) -> dict[str, Any]:
    return {"name": entry.slot.name, "path": entry.path, "time": entry.time, "since": entry.absent_since}


def _report(entry: Entry) -> dict[str, Any]:
    return {
        "name": entry.slot.name,
        "status": entry.status,
        "path": entry.path,
        "worst_severity": entry.worst_severity,
        "error": entry.failure.reason if entry.failure else None,
        "spec": entry.slot.key.spec,
        "file": entry.slot.key.file,
        "group": entry.slot.key.group,
        "time": entry.time,
        "rows_used": entry.rows_used,
        "verdict": entry.verdict,
        "leading_finding": entry.leading_finding,
        "coefficients": entry.coefficients,
        "changes": entry.changes,
        "last_changes": entry.last_changes,
    }

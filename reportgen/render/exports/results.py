"""results.json."""

from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from reportgen.omitted import Omitted
from reportgen.render.exports.findings import finding_fields
from reportgen.render.exports.strict_json import plain
from reportgen.render.exports.verdict import export_verdict
from reportgen.render.sentences import WordedFinding
from reportgen.spec.analysis import STAGES
from reportgen.version import __version__

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

SCHEMA_VERSION = 1


def _data(analysis: "Analysis") -> dict[str, Any]:
    read, used = analysis.table.cases, analysis.model.frame.cases
    return {
        "source": analysis.table.source.name,
        "sha256": analysis.table.source.sha256,
        "rows_read": len(read),
        "rows_used": len(used),
        "dropped_cases": read[np.isin(read, used, invert=True, kind="table")],
    }


def results_document(analysis: "Analysis", findings: Iterable[WordedFinding], verdict: str) -> dict[str, Any]:
    """The content of results.json.

    A stage that was not asked for has no key. One that does not apply is null, with its reason under `omitted`.
    """
    document = {"schema_version": SCHEMA_VERSION, "reportgen_version": __version__, "data": _data(analysis)}
    document["verdict"] = export_verdict(analysis, verdict)
    omitted = {}
    for stage in STAGES:
        result = getattr(analysis, stage)
        if isinstance(result, Omitted):
            document[stage], omitted[stage] = None, result.reason
        elif result is not None:
            export = getattr(import_module(f"reportgen.render.exports.{stage}"), f"export_{stage}")
            document[stage] = export(analysis)
    return dict(plain(document | {"omitted": omitted, "findings": [finding_fields(finding) for finding in findings]}))

"""A finding in results.json, and in the public API."""

from typing import Any

from reportgen.findings.finding import Finding
from reportgen.render.exports.models import model_fields
from reportgen.render.exports.records import fields_of
from reportgen.render.exports.strict_json import plain
from reportgen.render.sentences import WordedFinding


def finding_fields(worded: WordedFinding) -> dict[str, Any]:
    finding = worded.record
    fitted = finding.fitted
    tests = [{"name": test.full_name, "statistic": test.statistic, "p_value": test.p_value} for test in finding.tests]
    fields = fields_of(worded, "code", "severity", "cases", "terms", "text", "headline") | {
        "fitted": model_fields(fitted.model, fitted.without_cases) if fitted else None,
        "tests": tests,
        "explained_by": _explained_by(finding),
    }
    return dict(plain(fields))


def _explained_by(finding: Finding) -> dict[str, Any] | None:
    if finding.symptom and finding.symptom.case == "cases_explain":
        return {"cases": finding.symptom.cases}
    return {"code": finding.cause.code} if finding.cause else None

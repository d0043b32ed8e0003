"""Page one in results.json."""

from typing import TYPE_CHECKING, Any

from reportgen.render.exports.models import model_fields, tried_model

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis


def export_verdict(analysis: "Analysis", text: str) -> dict[str, Any]:
    suggestion = analysis.judgement.suggestion if analysis.judgement else None
    return {
        "status": analysis.verdict.status,
        "text": text,
        "checks": [{"name": line.name, "outcome": line.outcome} for line in analysis.verdict.card],
        "suggestion": tried_model(suggestion) if suggestion else _simpler(analysis),
    }


def _simpler(analysis: "Analysis") -> dict[str, Any] | None:
    """A simpler random structure is offered for its fit alone, so it has no checks to list."""
    model = analysis.suggested_model
    return model_fields(model, ()) | {"failed_checks": None} if model else None

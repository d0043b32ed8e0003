"""The transformation stage in results.json."""

from typing import TYPE_CHECKING, Any

from reportgen.omitted import Omitted
from reportgen.render.exports.models import tried_model
from reportgen.stages.transformation.response import BoxCox

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis


def export_transformation(analysis: "Analysis") -> dict[str, Any]:
    stage, judgement = analysis.transformation, analysis.judgement
    assert stage and judgement
    return {"box_cox": _box_cox(stage.box_cox), "advice": [tried_model(advice.trial) for advice in judgement.advice]}


def _box_cox(found: BoxCox | Omitted) -> dict[str, Any] | None:
    if isinstance(found, Omitted):
        return None
    low, high = found.interval
    return {"lambda": found.best, "conf_low": low, "conf_high": high, "rounded": found.rounded, "shift": found.shift}

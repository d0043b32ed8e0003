"""The transformation stage: what other scales have to offer. The judgement tries each before it is advised."""

from dataclasses import dataclass

from reportgen.formula.ladder import Rung
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.obstacles import why_unchecked
from reportgen.stages.transformation.links import LinkFit, compare_links
from reportgen.stages.transformation.predictors import SkewedPredictor, skewed_predictors
from reportgen.stages.transformation.response import BoxCox, box_cox, could_be_count, could_be_proportion
from reportgen.stages.transformation.spread_level import SpreadLevel, spread_level


@dataclass(frozen=True, eq=False)
class TransformationResult:
    """What other scales offer. A part is None when it has no meaning for the kind of model.

    `box_cox` is of the response as the formula has it. `scale` is of the column beneath: y, for log(y).
    """

    box_cox: BoxCox | Omitted
    scale: BoxCox | Omitted
    spread_level: SpreadLevel | Omitted | None
    links: tuple[LinkFit, ...] | Omitted | None
    skewed: tuple[SkewedPredictor, ...]
    could_be_count: bool
    could_be_proportion: bool


def run_transformation(model: Model, spec: Spec) -> TransformationResult | Omitted:
    if (obstacle := why_unchecked(CheckedFit.of(model))) is not None:
        return obstacle
    scale = box_cox(model, spec.alpha)
    untransformed = not isinstance(scale, Omitted) and scale.rung.power == 1
    return TransformationResult(
        scale if untransformed else box_cox(model, spec.alpha, Rung(model.formula.response)),
        scale,
        spread_level(model, spec.alpha) if model.power_profile and not model.formula.random else None,
        compare_links(model) if Assumption.LINK in model.assumptions else None,
        skewed_predictors(model, spec.thresholds),
        could_be_count(model),
        could_be_proportion(model),
    )

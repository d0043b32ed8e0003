"""What the stages found, as the rules receive it."""

from dataclasses import dataclass

from reportgen.data.table import Table
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.assumptions.stage import AssumptionsResult
from reportgen.stages.eda.stage import EdaResult
from reportgen.stages.fit.stage import FitResult
from reportgen.stages.influence.stage import InfluenceResult
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.selection.stage import SelectionResult
from reportgen.stages.transformation.stage import TransformationResult


@dataclass(frozen=True, eq=False)
class Results:
    """A stage is None when the spec does not ask for it, and Omitted when it does not apply to this model."""

    spec: Spec
    table: Table
    model: Model
    eda: EdaResult | Omitted | None
    fit: FitResult | Omitted | None
    assumptions: AssumptionsResult | None
    influence: InfluenceResult | Omitted | None
    selection: SelectionResult | Omitted | None
    transformation: TransformationResult | Omitted | None
    judgement: Judgement | None

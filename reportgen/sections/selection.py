"""What the section on model selection says."""

from dataclasses import dataclass

from reportgen.findings.card import Outcome
from reportgen.pipeline import Analysis
from reportgen.sections.selection_steps import StepsPart, steps_part
from reportgen.sections.selection_subsets import SubsetsPart, subsets_part
from reportgen.sections.selection_validation import (
    CrossValidationPart,
    LassoPart,
    ValidationTable,
    cross_validation_part,
    lasso_part,
    validation_table,
)
from reportgen.stages.selection.stage import SelectionResult

# Outliers leave the model's form alone, the finding itself deals with dispersion, and selection eases collinearity.
NO_BAR_TO_SELECTION = frozenset({"outliers", "dispersion", "collinearity"})


@dataclass(frozen=True)
class SelectionSection:
    """The section's parts. One that does not apply is None.

    `r_step_penalty` is the k with which R's step repeats our backward search, where it can.
    """

    fails_a_check: bool
    subsets: SubsetsPart
    steps: StepsPart | None
    cross_validation: CrossValidationPart | None
    validation: ValidationTable | None
    lasso: LassoPart | None
    has_cp: bool
    r_step_penalty: str | None


def selection_section(analysis: Analysis) -> SelectionSection:
    selection, model = analysis.selection, analysis.model
    assert isinstance(selection, SelectionResult)
    failed = {line.name for line in analysis.verdict.card if line.outcome is Outcome.FAILED}
    return SelectionSection(
        fails_a_check=bool(failed - NO_BAR_TO_SELECTION),
        subsets=subsets_part(selection, model, analysis.spec),
        steps=steps_part(selection, model),
        cross_validation=cross_validation_part(selection, model),
        validation=validation_table(selection),
        lasso=lasso_part(selection, model),
        has_cp="cp" in selection.full.scores,
        r_step_penalty=None if selection.kept else {"aic": "2", "bic": "log(n)"}.get(selection.criterion),
    )

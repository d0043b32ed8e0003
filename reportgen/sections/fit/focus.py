"""Page one's lead: what the model that the report trusts says of the focus, and whether that survives."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, cast

from reportgen.errors import InputError
from reportgen.findings.remarks import applying
from reportgen.model.model import Model
from reportgen.pipeline import Analysis
from reportgen.sections.fit.caveats import trusted_fit
from reportgen.sections.fit.learned import LearnedPoint, learned_point, obstacle_to_learning
from reportgen.sections.robustness import RobustnessSection, Trying, survival_of
from reportgen.spec.analysis import RobustErrors
from reportgen.stages.fit.focus import FocusRow
from reportgen.stages.fit.inference import Inference
from reportgen.stages.fit.interpretation import Interpretation
from reportgen.stages.fit.stage import FitResult

# A choice: the rows that leave room on page one for the rest.
MOST_ROWS = 4

FocusNote = Literal[
    "crude_alone", "typical_above", "averaged", "ratio_averaged", "typical_group", "both_parts", "first_levels"
]


@dataclass(frozen=True)
class CurveTrial:
    trying: Trying
    p_value: float | None


@dataclass(frozen=True)
class CurveSurvival:
    """A spline focus, tested as a whole in the model as given and under each trial."""

    case: Literal["stays_clear", "stays_unclear", "curve_changes"]
    p_value: float
    trials: tuple[CurveTrial, ...]


@dataclass(frozen=True)
class FocusLead:
    """A two-part model has a point for each part. With no `points`, the focus has no estimate."""

    result: FitResult
    name: str
    points: tuple[LearnedPoint, ...]
    rows: tuple[FocusRow, ...]
    has_crude: bool
    notes: tuple[FocusNote, ...]
    survival: RobustnessSection | None
    curve_survival: CurveSurvival | None
    is_revised: bool


def focus_lead(analysis: Analysis, is_revised: bool) -> FocusLead | None:
    """`is_revised` says that page one gives the conclusions of the suggested model."""
    own, judgement = analysis.fit, analysis.judgement
    if not own or (column := own.roles.focus) is None:
        return None
    result = trusted_fit(analysis, own)
    if is_revised and judgement and judgement.suggestion:
        result = FitResult(Inference(judgement.suggestion.after.model), own.alpha, roles=replace(own.roles, means=()))
    read = result.interpretation
    if obstacle_to_learning(result) or column not in read.grid.predictors:
        return None
    every = result.focus_rows
    has_others, has_crude = len(read.effects) > 1, any(row.crude for row in every)
    is_curved = read.scale.is_ratio or read.scale.is_translated
    is_crossed = bool(read.grid.predictors[column].moderators)
    notes: dict[FocusNote, object] = {
        "crude_alone": has_crude,
        "typical_above": read.scale.is_translated and has_others,
        "averaged": is_curved or is_crossed,
        "ratio_averaged": read.scale.is_ratio and (is_crossed or (result.parts and has_others)),
        "typical_group": result.model.formula.random and is_curved,
        "both_parts": result.parts,
        "first_levels": len(every) > MOST_ROWS,
    }
    points = tuple(learned_point(part, effect, ()) for part, effect in result.focus_effects if effect.highlights)
    # A summary of means says which levels differ, but not by how much.
    needs_table = has_crude or read.scale.is_ratio or any(point.summary for point in points)
    return FocusLead(
        result,
        read.grid.predictors[column].name,
        points,
        every[:MOST_ROWS] if needs_table else (),
        has_crude,
        applying(notes),
        _survival(analysis, column),
        _curve_survival(analysis, trusted_fit(analysis, own), column),
        is_revised,
    )


def _survival(analysis: Analysis, column: str) -> RobustnessSection | None:
    """What "Do the conclusions survive?" says of the focus's coefficients. A spline's mean nothing one by one."""
    design = analysis.model.design
    terms = [term for term in design.formula.terms if column in term.columns and term not in design.spline_terms]
    found = survival_of(analysis, {each.name for each in design.columns if each.term in terms})
    return found if found and found.case != "nothing_to_vary" else None


def _curve_survival(analysis: Analysis, result: FitResult, column: str) -> CurveSurvival | None:
    found = analysis.judgement.robustness if analysis.judgement else None
    effect = next((each for each in result.interpretation.effects if each.column == column), None)
    if not (found and found.rows and effect and effect.is_spline) or effect.test.p_value is None:
        return None

    def p_value(refit: Callable[[], Model]) -> float | None:
        try:
            effects = Interpretation(Inference(refit()), result.alpha).effects
            return next((each.test.p_value for each in effects if each.column == column), None)
        except InputError:
            return None

    trials = []
    if found.cases:
        trials.append(CurveTrial("without_cases", p_value(lambda: result.model.without(found.cases))))
    if found.errors:
        trials.append(
            CurveTrial("robust", p_value(lambda: analysis.model.with_errors(cast(RobustErrors, found.errors))))
        )
    if not trials:
        return None
    holds = all(each.p_value is not None and (each.p_value < result.alpha) == effect.is_clear for each in trials)
    return CurveSurvival(
        "curve_changes" if not holds else "stays_clear" if effect.is_clear else "stays_unclear",
        effect.test.p_value,
        tuple(trials),
    )

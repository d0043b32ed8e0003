"""The fit section: how the model was fitted, its equation and coefficients, and which other parts apply."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.pipeline import Analysis
from reportgen.sections.fit.anova import AnovaPart, anova_part
from reportgen.sections.fit.caveats import fails_a_check, understates_errors
from reportgen.sections.fit.effects import MOST_COEFFICIENTS, EffectsPart, effects_part
from reportgen.sections.fit.grades import (
    GradePredictions,
    GradesPart,
    ThresholdsPart,
    grade_predictions,
    grades_part,
    thresholds_part,
)
from reportgen.sections.fit.means import MeansPart, means_part
from reportgen.sections.fit.performance import PerformancePart, performance_part
from reportgen.sections.fit.predictions import PredictionsPart, predictions_part
from reportgen.sections.fit.questions import LinesPart, QuestionsPart, lines_part, questions_part
from reportgen.sections.fit.random import RandomPart, random_part
from reportgen.sections.fit.side_by_side import ModelsTable, models_tables
from reportgen.sections.fit.two_parts import TwoParts, two_parts
from reportgen.stages.fit.stage import FitResult
from reportgen.stages.fit.weighted_sum import Addend, weighted_sum

# A choice: about three lines of print.
MOST_IN_EQUATION = 12

Opening = Literal[
    "event", "grades", "theta", "no_extra_spread", "grouped", "sampled", "robust", "overdispersed", "fails_check"
]
EquationForm = Literal["plain_mean", "reciprocal_mean", "linked_mean", "cumulative"]
FORMS: dict[str, EquationForm] = {"identity": "plain_mean", "inverse": "reciprocal_mean"}
CoefficientNote = Literal[
    "sum_coding", "indicator", "splines", "profiles", "theta_held", "penalized", "infinite", "aliased"
]


@dataclass(frozen=True)
class Equation:
    """`more` counts the coefficients that are not written out. A spline's terms are `curves`, and have none shown."""

    form: EquationForm
    addends: tuple[Addend, ...]
    more: int
    curves: tuple[str, ...]


@dataclass(frozen=True)
class CoefficientsPart:
    basis: Literal["last_iteration", "robust_errors", "usual_errors"]
    notes: tuple[CoefficientNote, ...]
    limit: int = MOST_COEFFICIENTS


@dataclass(frozen=True)
class FitSection:
    """A part is None, or empty, where it does not apply."""

    opening: tuple[Opening, ...]
    equation: Equation | None
    two_parts: TwoParts | None
    coefficients: CoefficientsPart | None
    thresholds: ThresholdsPart | None
    random: RandomPart | None
    effects: EffectsPart | None
    grades: GradesPart | None
    anova: AnovaPart | None
    means: MeansPart | None
    groups: tuple[LinesPart, ...]
    questions: QuestionsPart | None
    models: tuple[ModelsTable, ...]
    predictions: PredictionsPart | None
    grade_predictions: GradePredictions | None
    performance: PerformancePart | None
    paper: bool

    @property
    def parts(self) -> list[tuple[str, object]]:
        """The parts that apply, in order. templates/sections/_fit_<name>.html shows each."""
        named = list(vars(self).items())[2:]
        return [(name, part) for name, part in named if part]


def fit_section(analysis: Analysis, result: FitResult) -> FitSection:
    model, read, separated = result.model, result.interpretation, result.is_wholly_separated
    is_usable = model.has_estimates and not separated
    has_effects = is_usable and read.effects and not (model.fit.is_exact and result.has_nothing_to_explain)
    has_anova = model.has_estimates and not (separated and result.has_nothing_to_explain)
    section = FitSection(
        _opening(analysis),
        _equation(result) if is_usable and not model.separation and model.fit.rank > result.first_shown else None,
        None,
        None if separated else _coefficients(result),
        thresholds_part(result),
        random_part(result),
        effects_part(result) if has_effects else None,
        grades_part(result),
        anova_part(result) if has_anova else None,
        means_part(result),
        tuple(lines_part(result, lines) for lines in read.group_lines) if is_usable else (),
        questions_part(result),
        models_tables(result),
        predictions_part(result) if result.predictions and not result.grades else None,
        grade_predictions(result),
        performance_part(result),
        bool(result.roles.focus) if analysis.spec.fit.paper_table is None else analysis.spec.fit.paper_table,
    )
    if not result.parts:
        return section
    both = two_parts(result)
    return replace(section, equation=None, two_parts=both, coefficients=None, effects=None, groups=())


def _opening(analysis: Analysis) -> tuple[Opening, ...]:
    model, is_understated = analysis.model, understates_errors(analysis)
    conditions: dict[Opening, object] = {
        "event": model.response.event is not None,
        "grades": model.response.grades,
        "grouped": model.options.cluster,
        "sampled": model.is_sampled and not model.options.cluster,
        "robust": model.covariance.errors and not model.has_sampling_design,
        "theta": math.isfinite(model.family.theta) and model.has_estimates,
        "no_extra_spread": model.family.has_theta and math.isinf(model.family.theta) and model.has_estimates,
        "overdispersed": is_understated,
        "fails_check": not is_understated and fails_a_check(analysis),
    }
    return applying(conditions)


def _equation(result: FitResult) -> Equation:
    model, link = result.model, result.model.family.link_name
    design = model.design
    curved = [term for term in model.formula.terms if not design.learned.splines.keys().isdisjoint(term.variables)]
    kept = [
        column for column in model.fit.kept[result.first_shown :].tolist() if design.columns[column].term not in curved
    ]
    weights = [(model.design.names[column], result.estimates[column]) for column in kept[:MOST_IN_EQUATION]]
    return Equation(
        "cumulative" if result.grades else FORMS.get(link, "linked_mean"),
        weighted_sum(weights),
        len(kept) - len(weights),
        tuple(", ".join(term.columns) for term in curved),
    )


def _coefficients(result: FitResult) -> CoefficientsPart:
    model, inference, coded = result.model, result.inference, result.interpretation.coded_level
    is_summed = coded and coded.is_contrast and model.design.coding == "sum"
    conditions: dict[CoefficientNote, object] = {
        "sum_coding": is_summed,
        "indicator": coded and not is_summed,
        "splines": model.design.spline_terms,
        "profiles": inference.can_test and inference.uses_profiles and not model.kind.distrusts_wald,
        "theta_held": inference.can_test and math.isfinite(model.family.theta),
        "penalized": inference.can_test and model.kind.distrusts_wald,
        "infinite": any(row.infinite for row in result.coefficients),
        "aliased": inference.aliased.size,
    }
    if not model.has_estimates:
        return CoefficientsPart("last_iteration", applying(conditions))
    is_robust = model.covariance.errors and inference.can_test
    return CoefficientsPart("robust_errors" if is_robust else "usual_errors", applying(conditions))

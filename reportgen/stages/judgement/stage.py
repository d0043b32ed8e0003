"""The judgement: what the checks come to, taken together."""

from dataclasses import dataclass
from functools import cached_property

from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.assumptions.stage import AssumptionsResult
from reportgen.stages.checks.check import AnyCheck, CheckResults
from reportgen.stages.checks.masking import MASKING, masking_result
from reportgen.stages.checks.outliers import MOST_SET_ASIDE, OUTLIERS
from reportgen.stages.checks.scale import SCALE, scale_result
from reportgen.stages.influence.stage import InfluenceResult
from reportgen.stages.judgement.advice import Advice, tried_advice
from reportgen.stages.judgement.assessments import Assessment, assess_checks, explained_checks
from reportgen.stages.judgement.comparisons import Revision
from reportgen.stages.judgement.diagnosis import diagnose
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.robustness import Robustness, try_conclusions
from reportgen.stages.judgement.trial import Trial, try_remedy
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stages.transformation.stage import TransformationResult

# Choices: with fewer residual degrees of freedom, or of the rarer outcome, only a gross fault is likely to show.
FEW_DF = 20
FEW_OUTCOMES = 15
OUTCOMES_FOR_EACH_SLOPE = 5  # Vittinghoff and McCulloch (2007)


@dataclass(frozen=True, eq=False)
class Judgement:
    """The checks of the user's model, and what was made of them.

    `steps` are the causes found, each with its remedy. `suggestion` is those remedies that change the model, with
    every case kept, unless faults are left that are `beyond` them. `set_aside` is the model without the flagged
    cases, when that explains some check.
    """

    checks: ModelChecks
    assessments: dict[AnyCheck, Assessment]
    steps: tuple[Trial, ...]
    suggestion: Trial | None
    beyond: tuple[AnyCheck, ...]
    set_aside: Trial | None
    advice: tuple[Advice, ...]
    robustness: Robustness | None
    flagged: tuple[int, ...]

    @cached_property
    def revision(self) -> Revision | None:
        """The suggested model beside the user's."""
        if self.suggestion is None:
            return None
        return Revision(self.checks.model, self.suggestion.after.model, self.checks.spec.alpha)

    @cached_property
    def rarer_outcomes(self) -> int | None:
        """How often a yes-or-no response has its rarer outcome, which is what its information rests on."""
        response = self.checks.model.response
        if not response.is_binary:
            return None
        events = float(response.weights @ response.values)
        return round(min(events, float(response.weights.sum()) - events))

    @property
    def has_few_cases(self) -> bool:
        rarer, df = self.rarer_outcomes, self.checks.model.fit.df_residual
        return self.checks.have_residuals and (df < FEW_DF if rarer is None else rarer < FEW_OUTCOMES)

    @property
    def has_too_few_outcomes(self) -> bool:
        model, rarer = self.checks.model, self.rarer_outcomes
        slopes = model.fit.rank - model.formula.intercept
        return self.checks.have_residuals and rarer is not None and rarer < OUTCOMES_FOR_EACH_SLOPE * slopes


def run_judgement(
    model: Model,
    spec: Spec,
    assumptions: AssumptionsResult | None,
    influence: InfluenceResult | Omitted | None,
    transformation: TransformationResult | Omitted | None,
) -> Judgement | None:
    if assumptions is None and transformation is None:
        return None
    cases = influence if isinstance(influence, InfluenceResult) else None
    scales = transformation if isinstance(transformation, TransformationResult) else None
    known = CheckResults(assumptions.checks if assumptions else {})
    if scales:
        known[SCALE] = scale_result(scales.scale, model)
    if cases and cases.group_search:
        known[MASKING] = masking_result(cases.masked_group)

    checks = ModelChecks(model, spec, known)
    diagnosis = diagnose(checks, cases.influential if cases else ())
    steps, suggestion = diagnosis.steps, diagnosis.suggestion
    flagged = _flagged(cases)
    set_aside = _set_aside(checks, steps, flagged)
    flagged = tuple(sorted({*flagged, *(case for step in steps for case in step.remedy.cases)}))
    return Judgement(
        checks,
        assess_checks(checks, steps, set_aside),
        steps,
        suggestion,
        diagnosis.beyond,
        set_aside,
        tried_advice(checks, steps, scales) if scales else (),
        try_conclusions(checks, flagged, cases, suggestion) if checks.have_residuals else None,
        flagged,
    )


def _flagged(influence: InfluenceResult | None) -> tuple[int, ...]:
    if influence is None:
        return ()
    group = influence.masked_group.cases if influence.masked_group else ()
    paired = (case for pair in influence.pairs for case in pair.cases)
    return tuple(sorted({*influence.outliers, *influence.influential, *group, *paired}))


def _set_aside(checks: ModelChecks, steps: tuple[Trial, ...], flagged: tuple[int, ...]) -> Trial | None:
    if steps and steps[0].remedy.kind is RemedyKind.CASES:
        return steps[0] if explained_checks(steps[0]) else None
    hinted = [check for check in checks.made if not check.is_about_cases and checks.is_suggestive(check)]
    if steps or not hinted or not 0 < len(flagged) <= MOST_SET_ASIDE * checks.model.fit.n:
        return None
    trial = try_remedy(checks, OUTLIERS, Remedy(RemedyKind.CASES, cases=flagged))
    return trial if trial and explained_checks(trial) else None

"""The judgement: what the checks come to, taken together."""

from dataclasses import dataclass
from functools import cached_property

from reportgen.errors import InputError
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.assumptions.check import Checks, Topic
from reportgen.stages.assumptions.stage import AssumptionsResult
from reportgen.stages.fit.inference import Inference
from reportgen.stages.fit.stage import FitResult
from reportgen.stages.influence.stage import InfluenceResult
from reportgen.stages.judgement.advice import Advice, tried_advice
from reportgen.stages.judgement.candidates import MOST_SET_ASIDE
from reportgen.stages.judgement.case_checks import masking_check
from reportgen.stages.judgement.diagnosis import FEW_CASES, diagnose
from reportgen.stages.judgement.examination import Examination
from reportgen.stages.judgement.standings import CASE_TOPICS, Standing, explained_topics, standings
from reportgen.stages.judgement.survival import Survival, survival
from reportgen.stages.judgement.trial import Trial, try_remedy
from reportgen.stages.remedy import Kind, Remedy
from reportgen.stages.transformation.response import check_scale
from reportgen.stages.transformation.stage import TransformationResult

FEW_DF = 20
FEW_OUTCOMES = 15
OUTCOMES_FOR_EACH_SLOPE = 5  # Vittinghoff and McCulloch (2007)


@dataclass(frozen=True, eq=False)
class Judgement:
    """`steps` are the causes found, each with its remedy. `suggestion` is those remedies that change the model, with
    every case kept. `set_aside` is the model without the flagged cases, when that explains some check.
    """

    exam: Examination
    standings: dict[Topic, Standing]
    steps: tuple[Trial, ...]
    suggestion: Trial | None
    set_aside: Trial | None
    advice: tuple[Advice, ...]
    survival: Survival | None
    flagged: tuple[int, ...]

    @property
    def explained(self) -> tuple[Topic, ...]:
        return explained_topics(self.set_aside) if self.set_aside else ()

    @property
    def plain_and_quasi(self) -> tuple[FitResult, FitResult]:
        """The results as the family has them, and with the dispersion estimated."""
        plain = FitResult(Inference(self.exam.model), self.exam.spec.alpha)
        return plain, plain.allowing_overdispersion

    @cached_property
    def rarer_outcomes(self) -> int | None:
        """For a yes-or-no response, which tells as much as it has of the rarer one."""
        response = self.exam.model.response
        if not response.is_binary:
            return None
        events = float(response.weights @ response.values)
        return round(min(events, float(response.weights.sum()) - events))

    @property
    def has_few_cases(self) -> bool:
        rarer, df = self.rarer_outcomes, self.exam.model.fit.df_residual
        return bool(self.exam.checks) and (df < FEW_DF if rarer is None else rarer < FEW_OUTCOMES)

    @property
    def has_too_few_outcomes(self) -> bool:
        model, rarer = self.exam.model, self.rarer_outcomes
        slopes = model.fit.rank - model.formula.intercept
        return bool(self.exam.checks) and rarer is not None and rarer < OUTCOMES_FOR_EACH_SLOPE * slopes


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
    known: Checks = dict(assumptions.checks) if assumptions else {}
    if scales and model.family.is_linear:
        known[Topic.SCALE] = check_scale(scales.scale, model)
    if cases and cases.group_search:
        known[Topic.MASKING] = masking_check(cases.masked_group)

    exam = Examination(model, spec, known)
    steps = diagnose(exam, cases.influential if cases else ())
    flagged = _flagged(cases)
    set_aside, suggestion = _set_aside(exam, steps, flagged), _suggestion(exam, steps)
    flagged = tuple(sorted({*flagged, *(case for step in steps for case in step.remedy.cases)}))
    sensitive = cases.deletions.sensitive if cases else ()
    return Judgement(
        exam,
        standings(exam, steps, set_aside),
        steps,
        suggestion,
        set_aside,
        tried_advice(exam, steps, scales) if scales else (),
        survival(exam, flagged, sensitive, suggestion) if exam.checks else None,
        flagged,
    )


def _flagged(influence: InfluenceResult | None) -> tuple[int, ...]:
    if influence is None:
        return ()
    group = influence.masked_group.cases if influence.masked_group else ()
    paired = (case for pair in influence.pairs for case in pair.cases)
    return tuple(sorted({*influence.outliers, *influence.influential, *group, *paired}))


def _set_aside(exam: Examination, steps: tuple[Trial, ...], flagged: tuple[int, ...]) -> Trial | None:
    if steps and steps[0].remedy.kind is Kind.CASES:
        return steps[0] if explained_topics(steps[0]) else None
    hinted = [t for t in exam.checks if t not in CASE_TOPICS and exam.is_worth_a_trial(t)]
    if not hinted or not 0 < len(flagged) <= (FEW_CASES if steps else MOST_SET_ASIDE * exam.model.fit.n):
        return None
    trial = try_remedy(exam, Remedy(Topic.OUTLIERS, Kind.CASES, cases=flagged))
    explained = explained_topics(trial) if trial else ()
    # Where the cause stands without these cases, they are its symptoms and explain nothing.
    return trial if explained and (not steps or steps[0].remedy.topic in explained) else None


def _suggestion(exam: Examination, steps: tuple[Trial, ...]) -> Trial | None:
    changes = [step for step in steps if step.remedy.kind is not Kind.CASES]
    if not changes:
        return None
    remedies = tuple(step.remedy for step in changes)
    if changes[-1].remedies == remedies:
        return Trial(remedies, exam, changes[-1].after)
    model = exam.model
    try:
        for remedy in remedies:
            model = remedy.applied_to(model)
    except InputError:
        return None
    after = Examination(model, exam.spec)
    # A change that works only once some cases are corrected must wait for that.
    works = model.is_regular and not any(remedy.topic in after.failed for remedy in remedies)
    return Trial(remedies, exam, after) if works else None

"""The changes of scale that the transformation stage puts forward, each one tried."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

from reportgen.stages.checks.check import AnyCheck, Priority
from reportgen.stages.checks.curvature import CURVATURE
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.checks.link import LINK
from reportgen.stages.checks.response_family import FAMILY
from reportgen.stages.checks.scale import SCALE
from reportgen.stages.checks.variance import VARIANCE
from reportgen.stages.judgement.candidates import candidates
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.steps import StepSearch, with_foresight
from reportgen.stages.judgement.trial import Trial, try_remedy
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stages.transformation.response import arcsine_remedy, power_remedy
from reportgen.stages.transformation.stage import TransformationResult
from reportgen.stats.families import family_named


class Motive(StrEnum):
    """Why a change of scale was tried."""

    BOX_COX = "box_cox"
    CURVATURE = "curvature"
    LEVERAGE = "leverage"
    COUNT = "count"
    PROPORTION = "proportion"
    LINK = "link"


@dataclass(frozen=True, eq=False)
class Advice:
    """A change of scale that was tried. `is_step` marks what the diagnosis chose; the rest are alternatives."""

    motive: Motive
    trial: Trial
    is_step: bool = False


MOTIVES: dict[AnyCheck, Motive] = {SCALE: Motive.BOX_COX, CURVATURE: Motive.CURVATURE, LINK: Motive.LINK}


def tried_advice(checks: ModelChecks, steps: tuple[Trial, ...], found: TransformationResult) -> tuple[Advice, ...]:
    advice = [Advice(MOTIVES[step.check], step, True) for step in steps if step.check in MOTIVES]
    asked: tuple[AnyCheck, ...] = (SCALE,) if _curve_is_accounted_for(steps) else (SCALE, CURVATURE)
    for check in asked:
        if checks.is_worth_a_trial(check) and all(given.motive is not MOTIVES[check] for given in advice):
            best = StepSearch(checks, None).best_of(candidates(checks, (check,)))
            advice += [Advice(MOTIVES[check], best)] if best else []
    made = {each for given in advice for each in (given.trial.remedy, *given.trial.remedy.alongside)}
    for motive, check, remedy in _further_remedies(checks, found):
        if remedy.family and motive is Motive.COUNT and steps and steps[0].check is FAMILY:
            advice.append(Advice(motive, steps[0], True))
        elif remedy not in made and (trial := _settled(checks, check, remedy)):
            advice.append(Advice(motive, trial))
    return tuple(replace(each, trial=with_foresight(each.trial)) for each in advice)


def _curve_is_accounted_for(steps: tuple[Trial, ...]) -> bool:
    """Whether a few cases explain the curvature, or a family or logs that the diagnosis already advises."""
    by_cases = any(step.remedy.cases and CURVATURE not in step.after.failed for step in steps[:1])
    by_family = any(step.check.priority is Priority.FAMILY for step in steps)
    return by_cases or by_family or any(step.check is SCALE and step.remedy.alongside for step in steps)


def _further_remedies(checks: ModelChecks, found: TransformationResult) -> Iterator[tuple[Motive, AnyCheck, Remedy]]:
    yield from ((Motive.LEVERAGE, CURVATURE, skewed.remedy) for skewed in found.skewed if skewed.fits_as_well)
    if found.links:
        best = max(found.links, key=lambda link: link.gain)
        if best.is_clearly_better and best.remedy:
            yield Motive.LINK, LINK, best.remedy
    troubled = checks.is_worth_a_trial(VARIANCE) or checks.is_worth_a_trial(SCALE)
    if (troubled or checks.is_worth_a_trial(FAMILY)) and found.could_be_count:
        if found.scale:
            yield Motive.COUNT, SCALE, power_remedy(checks.model, found.scale, 0.5)
        yield Motive.COUNT, SCALE, Remedy(RemedyKind.FAMILY, family=family_named("poisson"))
    if (troubled or checks.failed) and found.could_be_proportion:
        yield Motive.PROPORTION, SCALE, arcsine_remedy(checks.model)
        yield Motive.PROPORTION, SCALE, Remedy(RemedyKind.FAMILY, family=family_named("quasibinomial"))


def _settled(checks: ModelChecks, check: AnyCheck, remedy: Remedy) -> Trial | None:
    """Tries the remedy. A count model that proves overdispersed is offered in its quasi form."""
    trial = try_remedy(checks, check, remedy)
    if trial and remedy.kind is RemedyKind.FAMILY and remedy.family and trial.after.is_suggestive(DISPERSION):
        return try_remedy(checks, check, Remedy(RemedyKind.FAMILY, family=remedy.family.quasi))
    return trial

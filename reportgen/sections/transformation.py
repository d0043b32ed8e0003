"""What the section on transformations says."""

from dataclasses import dataclass, replace
from typing import Literal

from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.pipeline import Analysis
from reportgen.stages.checks.curvature import CURVATURE
from reportgen.stages.checks.scale import SCALE
from reportgen.stages.judgement.advice import Advice, Motive
from reportgen.stages.judgement.assessments import Assessment, CheckStatus
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import power_name
from reportgen.stages.transformation.links import LinkFit
from reportgen.stages.transformation.predictors import SkewedPredictor
from reportgen.stages.transformation.response import BoxCox
from reportgen.stages.transformation.spread_level import SpreadLevel

# Half the step between the usual powers.
NEAR_A_POWER = 0.25


@dataclass(frozen=True)
class ProfileReading:
    """What the Box–Cox interval says. `own_peak` is for the response as written, when that is itself a power."""

    interval: Literal["everything", "open_below", "open_above", "closed"]
    verdict: Literal["no_choice", "logs_both_sides", "includes", "simplest", "nearest", "nearest_is_present"]
    power_name: str
    holds_present: bool
    is_slight: bool
    own_peak: float | None


@dataclass(frozen=True)
class SpreadReading:
    case: Literal["flat", "suits_present", "too_slight", "points_to_power", "no_simple_power"]
    power_name: str


@dataclass(frozen=True)
class AdviceRow:
    """A model that was tried, as the keys of the spec that differ from the user's."""

    trial: Trial
    keys: tuple[tuple[str, str], ...]
    set_aside: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class TransformationSection:
    """`rejected` are long-tailed predictors whose log fits worse. `families` are those tried for counts or shares."""

    profile: ProfileReading | None
    needs_floor: bool
    spread: SpreadReading | None
    best_link: LinkFit | None
    rejected: tuple[SkewedPredictor, ...]
    predictors_stand: bool
    families: tuple[Advice, ...]
    rows: tuple[AdviceRow, ...]
    advised: tuple[int, ...]
    caption: Literal["some_advised", "none_needed", "none_yet"]


def transformation_section(analysis: Analysis) -> TransformationSection:
    stage, judgement = analysis.transformation, analysis.judgement
    assert stage and judgement
    advice, scale = judgement.advice, stage.scale
    changed = {term for each in advice for term in each.trial.remedy.terms}
    skewed = () if judgement.suggestion else stage.skewed
    reshapes = any(each.motive in (Motive.CURVATURE, Motive.LEVERAGE) or each.trial.remedy.alongside for each in advice)
    advised = tuple(position for position, each in enumerate(advice) if each.is_step and judgement.suggestion)
    return TransformationSection(
        _profile_reading(scale, stage.box_cox, judgement.assessments[SCALE]) if scale else None,
        isinstance(scale, Omitted) and "negative" in scale.reason,
        _spread_reading(stage.spread_level) if stage.spread_level else None,
        max(stage.links, key=lambda link: link.gain) if stage.links else None,
        tuple(each for each in skewed if not each.fits_as_well and each.name not in changed),
        not reshapes and CURVATURE in judgement.checks.made and CURVATURE not in judgement.checks.signalled,
        tuple(each for each in advice if each.motive in (Motive.COUNT, Motive.PROPORTION) and each.trial.remedy.family),
        tuple(tried_row(each.trial, analysis.model) for each in advice),
        advised,
        "some_advised" if advised else "none_yet" if judgement.checks.failed or judgement.steps else "none_needed",
    )


def _profile_reading(found: BoxCox, as_written: BoxCox | Omitted, assessment: Assessment) -> ProfileReading:
    low, high = found.interval
    holds_present = found.allows(found.rung.power)
    own_peak = as_written.best if as_written and as_written is not found else None
    if low is None and high is None:
        return ProfileReading("everything", "no_choice", "", holds_present, False, own_peak)
    reading = ProfileReading(
        "open_below" if low is None else "open_above" if high is None else "closed",
        "nearest_is_present" if found.practical == found.rung.power else "nearest",
        power_name(found.practical),
        holds_present,
        assessment.status is CheckStatus.SLIGHT,
        own_peak,
    )
    if assessment.status is CheckStatus.CAUSE and assessment.trial and assessment.trial.remedy.alongside:
        return replace(reading, verdict="logs_both_sides")
    if holds_present:
        return replace(reading, verdict="includes")
    return replace(reading, verdict="simplest") if found.rounded == found.practical else reading


def _spread_reading(spread: SpreadLevel) -> SpreadReading:
    name = power_name(spread.power)
    if spread.is_flat:
        return SpreadReading("flat", name)
    if spread.allows(spread.present_power):
        return SpreadReading("suits_present", name)
    if abs(spread.power - spread.exact_power) > NEAR_A_POWER:
        return SpreadReading("no_simple_power", name)
    return SpreadReading("too_slight" if spread.power == spread.present_power else "points_to_power", name)


def tried_row(trial: Trial, own: Model) -> AdviceRow:
    model, keys = trial.after.model, []
    if model.family.name != own.family.name:
        keys.append(("family", model.family.name))
    elif model.family.link_name != own.family.link_name:
        keys.append(("link", model.family.link_name))
    variants = {"zeros": model.options.zeros, "estimator": model.options.estimator}
    keys += [(key, value) for key, value in variants.items() if value and value != getattr(own.options, key)]
    if model.options.cluster != own.options.cluster:
        keys.append(("cluster", str(model.options.cluster)))
    if model.options.weights_are != own.options.weights_are:
        keys.append(("weights_are", str(model.options.weights_are)))
    if model.options.errors != own.options.errors:
        keys.append(("errors", str(model.options.errors)))
    return AdviceRow(trial, tuple(keys), tuple(remedy.cases for remedy in trial.remedies if remedy.cases))

"""What the section on the assumptions says: its opening, and the captions of its plots."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.pipeline import Analysis
from reportgen.sections.check_table import BendTable, CheckTable, VariationRow, bend_table, check_table, variation_rows
from reportgen.stages.assumptions.stage import AssumptionsResult
from reportgen.stages.checks.check import AnyCheck, CheckResults
from reportgen.stages.checks.clustering import CLUSTERING
from reportgen.stages.checks.curvature import CURVATURE
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.checks.independence import INDEPENDENCE
from reportgen.stages.checks.link import LINK
from reportgen.stages.checks.proportional_odds import PROPORTIONAL_ODDS, Proportionality
from reportgen.stages.checks.seasons import SEASONS
from reportgen.stages.checks.variance import VARIANCE
from reportgen.stages.fit.inference import Inference
from reportgen.stages.fit.stage import FitResult
from reportgen.stages.judgement.assessments import CheckStatus
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.stage import Judgement
from reportgen.stats.families import Support
from reportgen.stats.residual_views import MOST_SIMULATED_CASES

# A choice: as many groups as fit across a page.
MOST_GROUPS_DRAWN = 60


@dataclass(frozen=True)
class Tally:
    """How many checks were made, and how they came out."""

    case: Literal["some_fail", "all_clear", "some_doubt"]
    made: int
    doubtful: int
    failed: tuple[AnyCheck, ...]
    untested: tuple[AnyCheck, ...]

    @property
    def adjusted_for(self) -> int:
        return self.made - len(self.untested)


@dataclass(frozen=True)
class Pattern:
    """Something that the residual plots show, `along` a predictor or else the fitted value."""

    case: Literal["bend", "spread", "uneven", "drift", "alternate"]
    along: str | None
    is_weak: bool


@dataclass(frozen=True)
class ResidualPlots:
    """`sought` is what the tests looked for, when they found no pattern. `drawn` of the `predictors` have a panel."""

    patterns: tuple[Pattern, ...]
    sought: Literal["nothing", "curve", "change_of_spread", "both"]
    are_normal: bool
    is_band_simulated: bool
    drawn: int
    predictors: int

    @property
    def is_selection(self) -> bool:
        return self.drawn < self.predictors


@dataclass(frozen=True)
class PartialPlots:
    """`bent` are the drawn predictors that the check finds curved. `missing` names the plots left out, for `reason`."""

    bent: tuple[str, ...]
    missing: str
    reason: Literal["no_numeric", "one_predictor", "in_interactions"]


@dataclass(frozen=True)
class GroupPlot:
    """The grouping whose residuals are drawn."""

    name: str
    count: int
    is_weak: bool

    @property
    def is_selection(self) -> bool:
        return self.count > MOST_GROUPS_DRAWN


@dataclass(frozen=True)
class SeriesPlot:
    """What the residuals do in order. `period` is that of a cycle."""

    case: Literal["cycle", "drift", "alternate", "no_pattern"]
    is_weak: bool
    period: float
    unit: str
    is_averaged: bool


@dataclass(frozen=True)
class QuasiComparison:
    """The results as the family has them, and with the dispersion estimated."""

    plain: FitResult
    quasi: FitResult
    is_advised: bool


@dataclass(frozen=True)
class AssumptionsSection:
    tally: Tally
    table: CheckTable
    bends: BendTable | None
    variation: tuple[VariationRow, ...]
    overdispersed: QuasiComparison | None
    residuals: ResidualPlots
    partial: PartialPlots
    proportionality: Proportionality | None
    groups: GroupPlot | None
    series: SeriesPlot | None


def assumptions_section(analysis: Analysis) -> AssumptionsSection:
    stage, judgement = analysis.assumptions, analysis.judgement
    assert stage and judgement
    return AssumptionsSection(
        _tally(judgement),
        check_table(judgement),
        bend_table(stage.checks),
        variation_rows(stage.checks, analysis.model.fit),
        _quasi_comparison(analysis, judgement),
        _residual_plots(stage, judgement),
        _partial_plots(stage, analysis.spec.alpha),
        across.evidence if (across := stage.checks.of(PROPORTIONAL_ODDS)) else None,
        _group_plot(judgement.checks),
        _series_plot(judgement.checks),
    )


def _group_plot(checks: ModelChecks) -> GroupPlot | None:
    if not checks.is_suggestive(CLUSTERING):
        return None
    found = checks.made[CLUSTERING].evidence
    return GroupPlot(found.grouping.name, found.count, CLUSTERING not in checks.signalled)


def _series_plot(checks: ModelChecks) -> SeriesPlot | None:
    if (result := checks.results.of(SEASONS)) is None:
        return None
    season = result.evidence
    timeline = season.timeline
    plot = SeriesPlot("no_pattern", False, season.period, timeline.unit, timeline.has_ties)
    if checks.is_suggestive(SEASONS):
        return replace(plot, case="cycle", is_weak=SEASONS not in checks.signalled)
    if checks.is_suggestive(INDEPENDENCE):
        serial = checks.made[INDEPENDENCE]
        is_weak = not serial.matters or checks.adjusted[INDEPENDENCE] >= checks.spec.alpha
        return replace(plot, case="drift" if serial.evidence.is_positive else "alternate", is_weak=is_weak)
    return plot


def has_frequencies(model: Model) -> bool:
    """Whether the model says how many cases should have each count."""
    is_plain = model.frame.weights is None and not model.formula.random
    return is_plain and model.family.support is Support.COUNT and model.family.has_likelihood


def _tally(judgement: Judgement) -> Tally:
    made = [each for each in judgement.assessments.values() if each.status is not CheckStatus.UNCHECKED]
    failed = tuple(each.check for each in made if each.has_failed)
    doubtful = sum(each.status is not CheckStatus.CLEAR for each in made)
    untested = tuple(each.check for each in made if not each.check.rests_on_a_test)
    return Tally(
        "some_fail" if failed else "some_doubt" if doubtful else "all_clear",
        len(made),
        doubtful,
        failed,
        untested,
    )


def _quasi_comparison(analysis: Analysis, judgement: Judgement) -> QuasiComparison | None:
    if DISPERSION not in judgement.assessments or not judgement.assessments[DISPERSION].has_failed:
        return None
    if not analysis.model.has_quasi_form:
        return None
    plain = analysis.fit or FitResult(Inference(analysis.model), analysis.spec.alpha)
    has_rival = judgement.suggestion and judgement.suggestion.after.model.family.has_own_spread
    return QuasiComparison(plain, plain.allowing_overdispersion, not has_rival)


def _residual_plots(stage: AssumptionsResult, judgement: Judgement) -> ResidualPlots:
    model, checks = judgement.checks.model, stage.checks
    curve, spread = bool(checks.of(CURVATURE)) or bool(checks.of(LINK)), checks.of(VARIANCE)
    return ResidualPlots(
        tuple(_patterns(checks, judgement)),
        "both" if curve and spread else "curve" if curve else "change_of_spread" if spread else "nothing",
        Assumption.NORMAL_ERRORS in model.assumptions,
        model.fit.n <= MOST_SIMULATED_CASES,
        len(stage.plotted),
        len(stage.checked.predictors),
    )


def _patterns(checks: CheckResults, judgement: Judgement) -> Iterator[Pattern]:
    for check, result in checks.made.items():
        if judgement.checks.is_suggestive(check):
            is_weak = not result.matters or judgement.checks.adjusted[check] >= judgement.checks.spec.alpha
            along = result.lead.terms[0] if result.lead.terms else None
            if check is VARIANCE and result.p_value >= judgement.checks.spec.alpha:
                yield Pattern("uneven", None, True)
                continue
            if check is INDEPENDENCE and not checks.of(SEASONS):
                yield Pattern("drift" if result.evidence.is_positive else "alternate", along, is_weak)
            elif check in (CURVATURE, LINK, VARIANCE):
                yield Pattern("spread" if check is VARIANCE else "bend", along, is_weak)


def _partial_plots(stage: AssumptionsResult, alpha: float) -> PartialPlots:
    bends = result.evidence.bends if (result := stage.checks.of(CURVATURE)) else ()
    curved = [bend.predictor.name for bend in bends if bend.p_value * len(bends) < alpha]
    drawn = {predictor.name for predictor in stage.components}
    plots = {"added-variable": stage.added_variables, "component-plus-residual": stage.components}
    has_numeric = not all(predictor.is_factor for predictor in stage.plotted)
    return PartialPlots(
        tuple(name for name in curved if name in drawn),
        " and ".join(name for name, panels in plots.items() if not panels).capitalize(),
        "no_numeric"
        if not has_numeric
        else "one_predictor"
        if len(stage.checked.predictors) < 2
        else "in_interactions",
    )

"""Does a predictor's coefficient differ between groups, where the model holds it the same in all?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reportgen.data.table import Factor
from reportgen.errors import InputError, excerpt
from reportgen.formula.random_terms import grouping_variables
from reportgen.formula.syntax import Binary, Node, column_names
from reportgen.formula.terms import RandomTerm, Term
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import TERMS_TRIED
from reportgen.stages.checks.check import (
    ERROR_RATIO_THAT_MATTERS,
    HINT,
    Check,
    CheckResult,
    Offer,
    Priority,
    Situation,
    Test,
)
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.predictors import Predictor, strongest
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.mixed.errors import boundary_p_value, slope_screen
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.mixed.wide_effects import is_degenerate

# Limits on the work.
MOST_PREDICTORS = 8
MOST_LEVELS = 8
# A choice: fewer groups cannot give a variance of slopes.
FEWEST_GROUPS = 5


@dataclass(frozen=True)
class SlopeRefit:
    """The model with the slope: the coefficient whose standard error changes most, and that error before and after."""

    remedy: Remedy
    coefficient: str
    error_before: float
    error_after: float

    @property
    def matters(self) -> bool:
        return self.error_after >= ERROR_RATIO_THAT_MATTERS * self.error_before


@dataclass(frozen=True, eq=False)
class VaryingSlope:
    """One predictor within one grouping. `p_value` is the larger of the screen's and any refit's.

    Yes-or-no residuals leave the screen little power, so there the refit's stands alone.
    """

    predictor: Predictor
    group: Node
    test: Test
    p_value: float
    refit: SlopeRefit | None = None
    degenerates: bool = False


@dataclass(frozen=True)
class VaryingSlopes:
    """The slopes that were tested, with the one to speak of first."""

    slopes: tuple[VaryingSlope, ...]

    @property
    def lead(self) -> VaryingSlope:
        return self.slopes[0]


def check_random_slopes(checked: CheckedFit, spec: Spec) -> CheckResult[VaryingSlopes] | Omitted:
    slopes = sorted(_screened(checked), key=lambda each: (each.p_value, -each.test.statistic))
    if not slopes:
        return Omitted("no further slope can be told apart within the groups")
    count, level = len(slopes), max(spec.alpha, HINT)
    for position, slope in enumerate(slopes):
        if slope.p_value * count < level or (position == 0 and _is_binary(checked.model)):
            # A slope that was not refitted raises no alarm. It has its turn once these are in the model.
            slopes[position] = _refitted(slope, checked.model) if position < TERMS_TRIED else replace(slope, p_value=1)
    slopes.sort(key=lambda each: (not _calls_for_change(each, spec.alpha / count), each.p_value))
    untested = next((each for each in slopes if each.degenerates), None)
    if untested and not _calls_for_change(slopes[0], spec.alpha / count):
        name = excerpt(untested.predictor.name)
        return Omitted(f"a random slope on {name} gives the effects an absurd spread, so that fit cannot be trusted")
    lead, tests = slopes[0], tuple(each.test for each in slopes)
    matters, p_value = bool(lead.refit and lead.refit.matters), min(lead.p_value * count, 1.0)
    return CheckResult(lead.test, tests, p_value, matters, VaryingSlopes(tuple(slopes)), terms=lead.test.terms)


def _is_binary(model: Model) -> bool:
    return isinstance(model.fit, MixedFit) and model.fit.is_binary


def _calls_for_change(slope: VaryingSlope, level: float) -> bool:
    return slope.p_value < level and bool(slope.refit and slope.refit.matters)


def _screened(checked: CheckedFit) -> Iterator[VaryingSlope]:
    fit, blocks = checked.fit, checked.model.formula.random_blocks
    assert isinstance(fit, MixedFit)
    groupings = {each.grouping: term.group for each, term in zip(fit.random.blocks, blocks, strict=False)}
    for grouping, group in groupings.items():
        varying = {name for term in blocks if term.group == group for name in column_names(*term.variables)}
        for predictor in strongest(checked.predictors, MOST_PREDICTORS) if len(grouping) >= FEWEST_GROUPS else ():
            if varying & set(column_names(predictor.variable)) or _is_grouping(predictor, group, blocks):
                continue
            if predictor.is_factor and predictor.distinct > MOST_LEVELS:
                continue
            if screen := slope_screen(fit, grouping, predictor.columns()):
                statistic, df = screen
                p_value, terms = chi_squared_p_value(statistic, df), (f"{predictor.name} | {group}",)
                test = Test(
                    "random_slope",
                    f"Screen of each group’s own slope, {df:,.0f} df",
                    "χ²",
                    statistic,
                    p_value,
                    (df,),
                    terms,
                )
                yield VaryingSlope(predictor, group, test, p_value)


def _is_grouping(predictor: Predictor, group: Node, blocks: tuple[RandomTerm, ...]) -> bool:
    """Whether the predictor's levels within each group are groups already, as in (1 | block/variety)."""
    cells = set(column_names(predictor.variable, *grouping_variables(group)))
    return predictor.is_factor and any(set(column_names(term.group)) == cells for term in blocks)


def _refitted(slope: VaryingSlope, model: Model) -> VaryingSlope:
    """The likelihood-ratio test of the first form that is not singular, or else of the first that fits."""
    fits: list[tuple[Remedy, Model]] = []
    degenerates = False
    for remedy in _forms(slope):
        try:
            larger = remedy.applied_to(model)
        except InputError:
            continue
        if is_degenerate(larger.fit):
            degenerates = True
        elif isinstance(larger.fit, MixedFit) and larger.is_regular:
            is_sound = len(larger.fit.singular_blocks) <= _singular_count(model)
            # The restricted likelihoods can be compared, since the fixed terms are the same.
            if not fits or (is_sound and fits[0][1].fit.log_likelihood - larger.fit.log_likelihood < 2):
                fits.append((remedy, larger))
            if is_sound:
                break
    if not fits:
        return replace(slope, p_value=1.0, degenerates=degenerates)
    remedy, larger = fits[-1]
    statistic = max(2 * (larger.fit.log_likelihood - model.fit.log_likelihood), 0.0)
    df = larger.parameter_count - model.parameter_count
    p_value = boundary_p_value(statistic, df)
    test = Test("random_slope", "Likelihood ratio", "χ²", statistic, p_value, (df,), slope.test.terms)
    p_value = p_value if _is_binary(model) else max(slope.p_value, p_value)
    return replace(slope, test=test, p_value=p_value, refit=_shift(slope, remedy, model, larger))


def _singular_count(model: Model) -> int:
    assert isinstance(model.fit, MixedFit)
    return len(model.fit.singular_blocks)


def _forms(slope: VaryingSlope) -> Iterator[Remedy]:
    """A slope that is correlated with the intercept, then one that is not. Several levels get an intercept each."""
    predictor, group, names = slope.predictor, slope.group, slope.test.terms
    if isinstance(predictor.value, Factor) and predictor.distinct > 2:
        cells = RandomTerm(Binary(":", group, predictor.variable))
        yield Remedy(RemedyKind.SLOPE, names, slope=cells)
        return
    term = Term((predictor.subject,))
    yield Remedy(RemedyKind.SLOPE, names, slope=RandomTerm(group, (term,)))
    if not predictor.is_factor:
        yield Remedy(RemedyKind.SLOPE, names, slope=RandomTerm(group, (term,), intercept=False))


def _shift(slope: VaryingSlope, remedy: Remedy, model: Model, larger: Model) -> SlopeRefit:
    design = model.design
    columns = np.concatenate([design.term_columns[term] for term in slope.predictor.terms_in(model.formula)])
    before, after = (each.fit.spread(np.sqrt(np.diag(each.covariance.matrix)))[columns] for each in (model, larger))
    worst = int(np.argmax(np.nan_to_num(after / before)))
    return SlopeRefit(remedy, design.names[columns[worst]], float(before[worst]), float(after[worst]))


def _let_vary(result: CheckResult[VaryingSlopes], situation: Situation) -> Iterator[Offer]:
    if refit := result.evidence.lead.refit:
        yield Offer(refit.remedy, 0)


RANDOM_SLOPES: Check[VaryingSlopes] = Check(
    name="random_slopes",
    code="assumption.random_slope",
    title="Slopes that differ by group",
    topic="slopes that differ by group",
    fault="the missing random slope",
    priority=Priority.DESIGN,
    assumption=Assumption.RANDOM_EFFECTS,
    run=check_random_slopes,
    remedies=_let_vary,
)

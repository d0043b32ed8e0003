"""Is the spread of the errors the same everywhere?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.data.table import Factor
from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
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
from reportgen.stages.checks.error_models import reweighted
from reportgen.stages.checks.mixed_remedies import clustered_errors
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.mixed.errors import uneven_covariance
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.multiplicity import bonferroni
from reportgen.stats.robust import robust_covariance
from reportgen.stats.summaries import group_means
from reportgen.stats.unequal_variance import SpreadTest, breusch_pagan, spread_by_group, spread_trend

# Choices: a spread that doubles, so that the variance changes fourfold, always matters.
# A smaller change does to a prediction interval.
SEVERALFOLD = 2.0
RATIO_FOR_PREDICTIONS = 1.5
# A limit on the work: each direction costs up to four refits.
DIRECTIONS_MODELLED = 2
# Two or three residuals about their own mean are so alike in size that groups would always seem to differ.
SMALLEST_MEAN_GROUP = 4


@dataclass(frozen=True, eq=False)
class Direction:
    """Something that the spread may change with: a predictor, or with no name the fitted value."""

    name: str | None
    value: Vector | Factor
    test: SpreadTest


@dataclass(frozen=True)
class ErrorRatio:
    """A coefficient's HC3 standard error over its usual one."""

    term: str
    ratio: float

    @property
    def matters(self) -> bool:
        return max(self.ratio, 1 / self.ratio) >= ERROR_RATIO_THAT_MATTERS


@dataclass(frozen=True)
class Spread:
    """How the spread changes. `ratio` compares the widest and narrowest groups, or the top and bottom thirds."""

    directions: tuple[Direction, ...]
    ratio: float | None
    pattern: Literal["by_level", "grows", "shrinks"]
    widest: str
    narrowest: str
    worst_error: ErrorRatio | None = None

    @property
    def along(self) -> str | None:
        return self.directions[0].name


def check_variance(checked: CheckedFit, spec: Spec) -> CheckResult[Spread] | Omitted:
    directions = spread_directions(checked, np.isfinite(checked.residuals))
    if not directions:
        return Omitted("nothing in the model varies enough for the spread to change with")
    fit, model = checked.fit, checked.model
    plain = model.formula.intercept and checked.whiten is None and np.ptp(fit.root_weights) == 0
    koenker = None if model.formula.random else breusch_pagan(fit, uses_basis=bool(plain))
    tests = tuple(
        _test("spread", "Likelihood ratio", found.test, (found.name,) if found.name else ()) for found in directions
    )
    customary = (replace(_test("breusch_pagan", "Breusch–Pagan", koenker), is_customary=True),) if koenker else ()
    families = [[found.test.p_value for found in directions if bool(found.name) == named] for named in (False, True)]
    evidence = _spread(checked, directions)
    if min(bonferroni(*families), koenker.p_value if koenker else 1) < max(spec.alpha, HINT):
        evidence = replace(evidence, worst_error=_worst_error(checked))
    is_wide = (evidence.ratio or math.inf) >= (RATIO_FOR_PREDICTIONS if spec.fit.predict else SEVERALFOLD)
    matters = is_wide or bool(evidence.worst_error and evidence.worst_error.matters)
    return CheckResult(
        tests[0],
        customary + tests,
        bonferroni(*families),
        matters,
        evidence,
        koenker.p_value if koenker else 1,
        tests[0].terms,
    )


def _worst_error(checked: CheckedFit) -> ErrorRatio | None:
    """The slope whose standard error is furthest out. A factor of very many levels is passed over."""
    fit, design = checked.fit, checked.model.design
    positions = np.flatnonzero(~np.isin(fit.kept, [0] * checked.model.formula.intercept + design.block_columns))
    if not len(positions):
        return None
    robust = uneven_covariance(fit) if isinstance(fit, MixedFit) else robust_covariance(fit)
    ratios = np.sqrt((np.diag(robust) / np.diag(fit.covariance))[positions].clip(min=1e-12))
    worst = int(np.argmax(np.abs(np.log(ratios))))
    return ErrorRatio(design.names[fit.kept[positions[worst]]], float(ratios[worst]))


def _test(name: str, title: str, found: SpreadTest, terms: tuple[str, ...] = ()) -> Test:
    return Test(name, title, "χ²", found.statistic, found.p_value, (found.df,), terms)


def spread_directions(checked: CheckedFit, known: Mask) -> tuple[Direction, ...]:
    """What the spread of the `known` residuals may change with, strongest first."""
    rows = slice(None) if known.all() else known
    squares, df_share = checked.residuals[rows] ** 2, float(np.mean(1 - checked.fit.hat_values[rows]))
    candidates: list[tuple[str | None, Vector | Factor]] = [(each.name, each.value) for each in checked.predictors]
    if len(candidates) != 1 or checked.fit.rank > 2 or checked.model.formula.random:
        candidates.insert(0, (None, checked.model.fit.eta))
    directions = []
    for name, value in candidates:
        if not isinstance(value, Factor):
            test = spread_trend(squares, value[rows], df_share)
        elif len(squares) >= SMALLEST_MEAN_GROUP * len(value.levels):
            test = spread_by_group(squares, value.codes[rows], df_share)
        else:
            continue
        if test:
            directions.append(Direction(name, value, test))
    return tuple(sorted(directions, key=lambda found: (found.test.p_value, -found.test.variation)))


def _spread(checked: CheckedFit, directions: tuple[Direction, ...]) -> Spread:
    known = np.isfinite(checked.residuals)
    value, squares = directions[0].value, checked.residuals[known] ** 2
    if isinstance(value, Factor):
        variances = group_means(squares, np.ones(len(squares)), value.codes[known], len(value.levels))
        widest, narrowest = int(np.nanargmax(variances)), int(np.nanargmin(variances))
        ratio = _ratio(variances[widest], variances[narrowest])
        return Spread(directions, ratio, "by_level", value.levels[widest], value.levels[narrowest])
    along = value[known]
    low, high = np.quantile(along, [1 / 3, 2 / 3])
    bottom, top = along <= low, along >= high
    if low == high:
        bottom, top = (along < low, top) if (along < low).any() else (bottom, along > high)
    lower, upper = float(squares[bottom].mean()), float(squares[top].mean())
    if upper > lower:
        return Spread(directions, _ratio(upper, lower), "grows", "high", "low")
    return Spread(directions, _ratio(lower, upper), "shrinks", "low", "high")


def _ratio(larger: float, smaller: float) -> float | None:
    return float(np.sqrt(larger / smaller)) if smaller > 1e-12 * larger else None


def _use_sandwich(result: CheckResult[Spread], situation: Situation) -> Iterator[Offer]:
    if situation.model.formula.random:
        return clustered_errors(situation.model)
    return iter([Offer(Remedy(RemedyKind.ERRORS, errors="HC3"), 0)])


def _model_spread(checked: CheckedFit, result: CheckResult[Spread]) -> CheckedFit:
    return reweighted(checked, (each.value for each in result.evidence.directions[:DIRECTIONS_MODELLED]))


VARIANCE: Check[Spread] = Check(
    name="variance",
    code="assumption.heteroscedastic",
    title="Constant variance",
    topic="constant variance",
    fault="the unequal variance",
    priority=Priority.SPREAD,
    assumption=Assumption.CONSTANT_DISPERSION,
    run=check_variance,
    remedies=_use_sandwich,
    allow_for=_model_spread,
    is_allowed_for=lambda model: model.options.errors is not None,
)

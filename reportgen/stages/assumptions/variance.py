"""Is the spread of the errors the same everywhere?"""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.table import Factor
from reportgen.omitted import Omitted
from reportgen.stages.assumptions.check import Check, Test
from reportgen.stages.assumptions.subject import Subject
from reportgen.stats.multiplicity import bonferroni
from reportgen.stats.summaries import group_means
from reportgen.stats.unequal_variance import SpreadTest, breusch_pagan, spread_by_group, spread_trend

# A spread that varies this much is about 1.4 times as wide at one end of a uniform range as at the other.
VARIATION_THAT_MATTERS = 0.1
# Two or three residuals about their own mean are so alike in size that groups would always seem to differ.
SMALLEST_MEAN_GROUP = 4


@dataclass(frozen=True, eq=False)
class Direction:
    """Something that the spread may change with: a predictor, or with no name the fitted value."""

    name: str | None
    value: Vector | Factor
    test: SpreadTest


@dataclass(frozen=True)
class Spread:
    """`ratio` compares the residual spread in the widest and narrowest groups, or in the top and bottom thirds."""

    directions: tuple[Direction, ...]
    ratio: float | None
    grows: bool
    widest: str | None = None
    narrowest: str | None = None

    @property
    def along(self) -> str | None:
        return self.directions[0].name


def check_variance(subject: Subject) -> Check | Omitted:
    directions = _directions(subject)
    if not directions:
        return Omitted("nothing in the model varies enough for the spread to change with")
    fit, model = subject.fit, subject.model
    plain = model.formula.intercept and subject.whiten is None and np.ptp(fit.root_weights) == 0
    koenker = breusch_pagan(fit, uses_basis=bool(plain))
    tests = tuple(_test("spread", found.test, (found.name,) if found.name else ()) for found in directions)
    customary = (_test("breusch_pagan", koenker),) if koenker else ()
    families = [[found.test.p_value for found in directions if bool(found.name) == named] for named in (False, True)]
    matters = directions[0].test.variation >= VARIATION_THAT_MATTERS
    evidence = _spread(subject, directions)
    return Check(
        tests[0], customary + tests, bonferroni(*families), matters, evidence, koenker.p_value if koenker else 1
    )


def _test(name: str, found: SpreadTest, terms: tuple[str, ...] = ()) -> Test:
    return Test(name, "χ²", found.statistic, found.p_value, (found.df,), terms)


def _directions(subject: Subject) -> tuple[Direction, ...]:
    """Strongest first."""
    known = np.isfinite(subject.residuals)
    rows = slice(None) if known.all() else known
    squares, df_share = subject.residuals[rows] ** 2, subject.fit.df_residual / int(known.sum())
    candidates: list[tuple[str | None, Vector | Factor]] = [(each.name, each.value) for each in subject.predictors]
    if len(candidates) != 1 or subject.fit.rank > 2:
        candidates.insert(0, (None, subject.model.fit.eta))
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


def _spread(subject: Subject, directions: tuple[Direction, ...]) -> Spread:
    known = np.isfinite(subject.residuals)
    value, squares = directions[0].value, subject.residuals[known] ** 2
    if isinstance(value, Factor):
        variances = group_means(squares, np.ones(len(squares)), value.codes[known], len(value.levels))
        widest, narrowest = int(np.nanargmax(variances)), int(np.nanargmin(variances))
        ratio = _ratio(variances[widest], variances[narrowest])
        return Spread(directions, ratio, True, value.levels[widest], value.levels[narrowest])
    along = value[known]
    low, high = np.quantile(along, [1 / 3, 2 / 3])
    bottom, top = along <= low, along >= high
    if low == high:
        bottom, top = (along < low, top) if (along < low).any() else (bottom, along > high)
    lower, upper = float(squares[bottom].mean()), float(squares[top].mean())
    return Spread(directions, _ratio(max(lower, upper), min(lower, upper)), upper > lower)


def _ratio(larger: float, smaller: float) -> float | None:
    return float(np.sqrt(larger / smaller)) if smaller > 1e-12 * larger else None

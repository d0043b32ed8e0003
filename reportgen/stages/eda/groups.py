"""The response at each level of a factor or a replicated predictor, and at each pair of levels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from reportgen.arrays import Matrix
from reportgen.formula.terms import Formula
from reportgen.stages.eda.response import ObservedResponse
from reportgen.stages.eda.variables import Categories, Variable, by_value
from reportgen.stats.summaries import group_means, group_sds

# Choices: a lone predictor with this few values is a dose series, but among others it must have fewer to earn a table.
MOST_VALUES_ALONE = 12
MOST_VALUES_AMONG_OTHERS = 5
# Choices that keep the table to half a page, and the figures legible.
MOST_GROUPINGS_SHOWN = 6
MOST_LEVELS_SHOWN = 20
MOST_ROWS_SHOWN = 24
MOST_LINES = 8
MOST_CROSSINGS = 3


@dataclass(frozen=True)
class LevelMean:
    """The response at one level. `weight` is the trials or exposure; `sd` is NaN for a lone case, a share or a rate."""

    name: str
    code: int
    n: int
    weight: float
    mean: float
    sd: float


@dataclass(frozen=True, eq=False)
class GroupMeans:
    """The response at each level of one variable."""

    categories: Categories
    levels: tuple[LevelMean, ...]

    @property
    def name(self) -> str:
        return self.categories.name

    @property
    def shown(self) -> tuple[LevelMean, ...]:
        """The commonest levels, in their own order."""
        commonest = sorted(self.levels, key=lambda level: -level.n)[:MOST_LEVELS_SHOWN]
        return tuple(sorted(commonest, key=lambda level: level.code))

    @property
    def lowest(self) -> LevelMean:
        return min(self.levels, key=lambda level: level.mean)

    @property
    def highest(self) -> LevelMean:
        return max(self.levels, key=lambda level: level.mean)

    @property
    def by_spread(self) -> tuple[LevelMean, ...]:
        return tuple(sorted((level for level in self.levels if math.isfinite(level.sd)), key=lambda level: level.sd))

    @property
    def between_mean_square(self) -> float:
        weights, means = np.array([(level.weight, level.mean) for level in self.levels]).T
        return float(weights @ (means - np.average(means, weights=weights)) ** 2 / (len(means) - 1))


@dataclass(frozen=True)
class LineGap:
    """The mean of line `first` less that of line `second`, at the two places where it differs most."""

    first: str
    second: str
    low: float
    low_at: str
    high: float
    high_at: str


@dataclass(frozen=True, eq=False)
class CellMeans:
    """The response at each pair of levels of two variables, for an interaction plot.

    `means[line, place]` is NaN where no case has both levels. `gap` is None when no two lines share two places.
    """

    lines: Categories
    places: Categories
    means: Matrix
    gap: LineGap | None


def replicated_predictors(variables: Sequence[Variable]) -> tuple[Categories, ...]:
    """The numeric predictors with few values, each of which occurs twice or more on average."""
    predictors = [variable for variable in variables if variable.is_predictor]
    most = MOST_VALUES_ALONE if len(predictors) == 1 else MOST_VALUES_AMONG_OTHERS
    return tuple(
        by_value(variable.name, variable.values, variable.is_date)
        for variable in predictors
        if 1 < variable.summary.distinct <= min(most, len(variable.values) / 2)
    )


def group_by(categories: Categories, response: ObservedResponse) -> GroupMeans:
    codes, count = categories.codes, len(categories.levels)
    weights = np.bincount(codes, response.weights, count)
    means = group_means(response.values, response.weights, codes, count)
    sds = group_sds(response.values, codes, count) if response.kind == "value" else np.full(count, np.nan)
    columns = (categories.counts.tolist(), weights.tolist(), means.tolist(), sds.tolist())
    return GroupMeans(categories, tuple(map(LevelMean, categories.levels, range(count), *columns)))


def worth_showing(groupings: Sequence[GroupMeans]) -> tuple[GroupMeans, ...]:
    """The groupings whose means differ most, as many as fit a table, in the formula's order."""
    chosen: list[GroupMeans] = []
    for grouping in sorted(groupings, key=lambda grouping: -grouping.between_mean_square):
        if sum(len(each.shown) for each in (*chosen, grouping)) <= MOST_ROWS_SHOWN:
            chosen.append(grouping)
    return tuple(grouping for grouping in groupings if grouping in chosen[:MOST_GROUPINGS_SHOWN])


def crossings(groupings: Sequence[GroupMeans], response: ObservedResponse, formula: Formula) -> tuple[CellMeans, ...]:
    """The pairs to plot: first those that the model crosses, then those whose means differ most."""
    ranked = sorted(groupings, key=lambda grouping: -grouping.between_mean_square)
    drawable = [grouping.categories for grouping in ranked if len(grouping.levels) <= MOST_LEVELS_SHOWN]
    crossed = {frozenset(pair) for term in formula.terms for pair in combinations(term.columns, 2)}
    pairs = [pair for pair in combinations(drawable, 2) if min(len(each.levels) for each in pair) <= MOST_LINES]
    pairs.sort(key=lambda pair: frozenset(each.name for each in pair) not in crossed)
    return tuple(_crossing(pair, response) for pair in pairs[:MOST_CROSSINGS])


def _crossing(pair: Sequence[Categories], response: ObservedResponse) -> CellMeans:
    lines, places = sorted(
        pair, key=lambda each: (len(each.levels) > MOST_LINES, each.positions is not None, len(each.levels))
    )
    shape = len(lines.levels), len(places.levels)
    cells = lines.codes.astype(np.intp) * shape[1] + places.codes
    means = group_means(response.values, response.weights, cells, math.prod(shape)).reshape(shape)
    return CellMeans(lines, places, means, _least_steady_gap(means, lines.levels, places.levels))


def _least_steady_gap(means: Matrix, lines: Sequence[str], places: Sequence[str]) -> LineGap | None:
    found = []
    for first, second in combinations(range(len(lines)), 2):
        gaps = means[first] - means[second]
        if np.isfinite(gaps).sum() > 1:
            if np.nanmean(gaps) < 0:
                first, second, gaps = second, first, -gaps
            gaps[np.abs(gaps) < 1e-12 * np.nanmax(np.abs(means))] = 0
            low, high = int(np.nanargmin(gaps)), int(np.nanargmax(gaps))
            found.append(LineGap(lines[first], lines[second], gaps[low], places[low], gaps[high], places[high]))
    return max(found, key=lambda gap: gap.high - gap.low, default=None)

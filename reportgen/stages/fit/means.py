"""Marginal means, and every pair of them compared with Tukey's adjustment."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.errors import InputError
from reportgen.stages.fit.fitted_means import FittedMeans
from reportgen.stages.fit.interpretation import Interpretation
from reportgen.stages.fit.predictions import mean_limits
from reportgen.stages.fit.predictors import ExplanatoryVariable, Setting
from reportgen.stages.fit.reference_grid import ReferenceGrid
from reportgen.stages.fit.roles import MOST_CELLS_ASKED, Roles
from reportgen.stats.curved_difference import curved_difference_limits
from reportgen.stats.distributions import t_critical, t_p_value
from reportgen.stats.letters import letter_groups
from reportgen.stats.studentized_range import tukey_critical, tukey_p_value

# Choices: what a report can give unasked and stay short.
MOST_FACTORS = 4
MOST_LEVELS = 12
MOST_CELLS = 24


@dataclass(frozen=True)
class Bounded:
    """An estimate on the scale that it is told on, with its interval if it has one."""

    estimate: float
    conf_low: float | None = None
    conf_high: float | None = None


@dataclass(frozen=True)
class MarginalMean:
    """`estimate` is on the link's scale, and `told` on the response's own. None marks what cannot be estimated."""

    levels: tuple[Setting, ...]
    estimate: float | None = None
    std_error: float | None = None
    df: float | None = None
    told: Bounded | None = None

    @property
    def name(self) -> str:
        return cell_name(self.levels)


@dataclass(frozen=True)
class PairDifference:
    """The first level less the second, on the link's scale. It is `told` as the model's effects are."""

    first: Setting
    second: Setting
    estimate: float | None = None
    std_error: float | None = None
    df: float | None = None
    p_value: float | None = None
    told: Bounded | None = None


@dataclass(frozen=True)
class PairFamily:
    """The levels of one factor, `within` one level of each other factor of a table. They are adjusted together."""

    factor: ExplanatoryVariable
    within: tuple[Setting, ...]
    means: dict[Setting, MarginalMean]
    pairs: tuple[PairDifference, ...]
    alpha: float

    @property
    def differing(self) -> list[PairDifference]:
        return [pair for pair in self.pairs if pair.p_value is not None and pair.p_value < self.alpha]

    @cached_property
    def ranked(self) -> list[Setting]:
        """The levels that have a mean, from the highest."""
        told = {level: mean.told.estimate for level, mean in self.means.items() if mean.told}
        return sorted(told, key=lambda level: -told[level])

    @property
    def is_whole(self) -> bool:
        """Whether every level has a mean, and every pair a test."""
        return len(self.ranked) == len(self.means) and all(pair.p_value is not None for pair in self.pairs)

    @cached_property
    def letters(self) -> dict[Setting, str]:
        """Each ranked level's letters. Empty if two of them have no test, since letters would imply one."""
        place = {level: position for position, level in enumerate(self.ranked)}
        pairs = [pair for pair in self.pairs if pair.first in place and pair.second in place]
        if not pairs or any(pair.p_value is None for pair in pairs):
            return {}
        differing = [(place[pair.first], place[pair.second]) for pair in self.differing if pair in pairs]
        return {self.ranked[k]: text for k, text in (letter_groups(range(len(place)), differing) or {}).items()}


@dataclass(frozen=True)
class MeansTable:
    """The mean at each combination of these factors, averaged `over` the others, with the numbers `held`."""

    factors: tuple[ExplanatoryVariable, ...]
    means: tuple[MarginalMean, ...]
    families: tuple[PairFamily, ...]
    over: tuple[str, ...]
    held: tuple[Setting, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(factor.column for factor in self.factors)

    @property
    def lettered(self) -> list[PairFamily]:
        """The families of the first factor. Together they hold each mean once."""
        return [family for family in self.families if family.factor is self.factors[0]]


def cell_name(levels: Sequence[Setting]) -> str:
    return ", ".join(f"{level.name}={level.spelled}" for level in levels)


def marginal_means(read: Interpretation, roles: Roles) -> tuple[MeansTable, ...]:
    """The tables that fit.means asks for, or else those that the model calls for."""
    model = read.inference.model
    if model.kind.part or not model.has_estimates or (model.separation and model.separation.is_complete):
        return ()
    reference = ReferenceGrid(read.grid)
    if roles.means:
        return tuple(_table(read, reference, factors) for factors in _with_crossings(read, roles, roles.means))
    with suppress(InputError):
        wanted = _with_crossings(read, roles, _unasked(read, roles)) if read.inference.can_test else []
        tables = (_table(read, reference, factors) for factors in wanted)
        return tuple(table for table in tables if any(family.letters for family in table.families))
    return ()


def _unasked(read: Interpretation, roles: Roles) -> list[tuple[str, ...]]:
    """The factors of an experiment or of a model that has nothing else, and a focus with several levels."""
    predictors = [read.grid.predictors[name] for name in read.inference.model.formula.predictor_columns]
    factors = [each for each in predictors if each.has_levels and each.column not in roles.nuisance]
    if not all(each.has_levels for each in predictors) and (roles.focus or not roles.is_experiment):
        factors = [each for each in factors if each.column == roles.focus and len(each.settings) > 2]
    clearest = [effect.predictor for effect in read.clearest_first if effect.predictor in factors]
    clearest.sort(key=lambda each: each is None or each.column != roles.focus)
    chosen = [each for each in clearest if each and 1 < len(each.settings) <= MOST_LEVELS][:MOST_FACTORS]
    return [(each.column,) for each in factors if each in chosen]


def _with_crossings(read: Interpretation, roles: Roles, wanted: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Adds each factor within the levels of one that it interacts with. Unasked, the interaction must be clear."""
    predictors, tables = read.grid.predictors, {frozenset(factors): factors for factors in wanted}
    for name in (factors[0] for factors in wanted if len(factors) == 1):
        for other in predictors[name].moderators:
            cells = len(predictors[name].settings) * len(predictors[other].settings)
            if not predictors[other].has_levels or other in roles.nuisance:
                continue
            if cells <= MOST_CELLS_ASKED if roles.means else cells <= MOST_CELLS and read.interact(name, other):
                tables.setdefault(frozenset((name, other)), (name, other))
    return list(tables.values())


def _table(read: Interpretation, reference: ReferenceGrid, columns: tuple[str, ...]) -> MeansTable:
    cells, predictors = reference.cells(columns), read.grid.predictors
    estimator = _CellMeans(read, FittedMeans(read.inference), *reference.rows(columns))
    means = tuple(estimator.mean(position, cell) for position, cell in enumerate(cells))

    def families(axis: int) -> Iterator[PairFamily]:
        members: dict[tuple[Setting, ...], dict[Setting, int]] = {}
        for position, cell in enumerate(cells):
            members.setdefault(cell[:axis] + cell[axis + 1 :], {})[cell[axis]] = position
        for within, levels in members.items():
            own = {level: means[position] for level, position in levels.items()}
            yield PairFamily(predictors[columns[axis]], within, own, estimator.pairs(levels), read.alpha)

    used = read.inference.model.formula.predictor_columns
    return MeansTable(
        tuple(predictors[name] for name in columns),
        means,
        tuple(family for axis in range(len(columns)) for family in families(axis)),
        tuple(predictors[name].name for name in used if name not in (*columns, *reference.held)),
        tuple(reference.held.values()),
    )


@dataclass(frozen=True, eq=False)
class _CellMeans:
    """Estimates the means at these design rows, and their differences."""

    read: Interpretation
    fitted: FittedMeans
    rows: Matrix
    offsets: Vector

    @cached_property
    def _linearized(self) -> tuple[Vector, Matrix]:
        inference = self.read.inference
        etas = inference.fitted_values(self.rows[:, inference.fit.kept], self.offsets)[0]
        return etas, self.fitted.at(self.rows, self.offsets)[1]

    def _step(self, start: int, end: int) -> float:
        """The difference between two means, or zero if it is only rounding."""
        (etas, gradients), inference = self._linearized, self.read.inference
        return (
            float(etas[end] - etas[start])
            if inference.model.parts
            else inference.value(gradients[end] - gradients[start])
        )

    def mean(self, position: int, levels: tuple[Setting, ...]) -> MarginalMean:
        if not self.fitted.is_estimable(self.rows[position]):
            return MarginalMean(levels)
        (etas, gradients), scale = self._linearized, self.read.scale
        eta = etas[position : position + 1]
        value, (error, df) = float(scale.natural_values(eta)[0]), self.fitted.error(gradients[position]) or (None, None)
        limits: list[float] = []
        if error and df:
            ends = np.ravel(mean_limits(scale.model, eta, np.array([t_critical(self.read.alpha, df) * error])))
            limits = sorted((scale.original(ends) if scale.original else ends).tolist())
        return MarginalMean(levels, float(eta[0]), error, df, Bounded(value, *limits) if math.isfinite(value) else None)

    def pairs(self, levels: dict[Setting, int]) -> tuple[PairDifference, ...]:
        known = [
            pair
            for pair in combinations(levels, 2)
            if self.fitted.can_compare(*(self.rows[levels[level]] for level in pair))
        ]
        count = len({level for pair in known for level in pair})
        return tuple(
            self._pair(*pair, levels[pair[0]], levels[pair[1]], count) if pair in known else PairDifference(*pair)
            for pair in combinations(levels, 2)
        )

    def _pair(self, first: Setting, second: Setting, end: int, start: int, count: int) -> PairDifference:
        gradients, inference = self._linearized[1], self.read.inference
        estimate, gradient = self._step(start, end), gradients[end] - gradients[start]
        if not (found := self.fitted.error(gradient)):
            return PairDifference(first, second, estimate, told=self._told(start, end, None, 0.0))
        (error, df), statistic = found, estimate / found[0]
        critical = tukey_critical(self.read.alpha, count, df)
        limits = estimate - critical * error, estimate + critical * error
        if inference.tests_by_likelihood:
            statistic = math.sqrt(inference.test(gradient[None]).statistic or 0.0)
            limits = inference.profile(gradient, t_p_value(critical, df))
        told = self._told(start, end, limits, critical)
        return PairDifference(first, second, estimate, error, df, tukey_p_value(statistic, count, df), told)

    def _told(self, start: int, end: int, limits: tuple[float, float] | None, critical: float) -> Bounded | None:
        (etas, gradients), scale = self._linearized, self.read.scale
        step = self._step(start, end)
        if not scale.is_translated:
            return Bounded(*map(scale.effect, (step, *(limits or ()))))
        before, after = scale.natural_values(etas[start] + np.array([0, step])).tolist()
        if not self.fitted.is_estimable(self.rows[start]) or not math.isfinite(after - before):
            return None
        if limits is None:
            return Bounded(after - before)
        covariance = self.fitted.covariance(np.array([gradients[start], gradients[end] - gradients[start]]))
        ends = curved_difference_limits(scale.natural_values, float(etas[start]), step, covariance, critical)
        return Bounded(after - before, *(ends if np.isfinite(ends).all() else ()))

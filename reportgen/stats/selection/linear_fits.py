"""Least squares on subsets of the terms, from the small triangular factor alone."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.fitted import Problem
from reportgen.stats.qr import BLOCK_CELLS, RANK_TOLERANCE, Triangle, augmented_factor, independent_columns
from reportgen.stats.selection.folds import Folds, prediction_errors
from reportgen.stats.selection.space import Subset, SubsetDeviance, SubsetSpace
from reportgen.stats.selection.subset_fits import SubsetFits

# Q is formed as X·R⁻¹ here, which is rougher than in a full fit, so the margin is ten times as wide.
LEVERAGE_ONE = 1 - 1e-9


class LinearFits(SubsetFits):
    """Least squares fits from `factor`, the R of √W·[X y]. `cases` supplies its rows, which only PRESS needs."""

    def __init__(self, space: SubsetSpace, factor: Matrix, cases: Callable[[], Problem] | None = None) -> None:
        super().__init__(space)
        self.factor = factor
        self.known_press: dict[Subset, float] = {}
        self._cases = cases

    @cached_property
    def full(self) -> Triangle:
        return independent_columns(self.factor)

    @property
    def aliased(self) -> int:
        return len(self.space.owners) - self.full.rank

    @property
    def cost(self) -> float:
        return 6e4 + 0.2 * len(self.space.owners) ** 3

    def _solve(self, subset: Subset) -> Triangle:
        if subset == self.space.full:
            return self.full
        columns = self.space.columns(subset)
        solved = independent_columns(self.factor[:, np.append(columns, -1)])
        return Triangle(columns[solved.kept], solved.r, solved.effects, solved.rss)

    def coefficients(self, subsets: Sequence[Subset]) -> Matrix:
        """The estimates, in a row for each subset: zero where a column is left out or aliased."""
        rows = {subset: np.zeros(len(self.space.owners)) for subset in subsets}
        for subset, row in rows.items():
            solved = self._solve(subset)
            row[solved.kept] = solved.coefficients
        return np.array([rows[subset] for subset in subsets])

    def pearson_chi_squared(self, subset: Subset) -> float:
        return self.measure([subset])[0].deviance

    def prediction_errors(self, subsets: Sequence[Subset], cases: Problem) -> Matrix:
        return prediction_errors(cases, self.coefficients(subsets))

    def without_fold(self, folds: Folds, fold: int) -> "LinearFits":
        return LinearFits(self.space, folds.factors_without[fold], lambda: folds.problem.rows(folds.labels != fold))

    def measure(self, subsets: Sequence[Subset], near: Subset | None = None) -> list[SubsetDeviance]:
        """Fits the subsets; those that differ from `near` by one column all come from one factorization."""
        wanted = [subset for subset in subsets if subset not in self.known]
        if near is not None and len(wanted) > 3 and not self.aliased:
            self._measure_neighbours(near, wanted)
        for subset in wanted:
            if subset not in self.known:
                solved = self._solve(subset)
                self.known[subset] = SubsetDeviance(solved.rank, solved.rss)
        return [self.known[subset] for subset in subsets]

    def _measure_neighbours(self, near: Subset, wanted: Sequence[Subset]) -> None:
        """Finds the effect of dropping each column that is in, and of adding each that is out."""
        held = self.space.columns(near)
        outside = np.ones(len(self.space.owners), dtype=bool)
        outside[held] = False
        p, order = len(held), np.concatenate([held, np.flatnonzero(outside)])
        r = augmented_factor(self.factor[:, order], self.factor[:, -1])
        others, residual = r[p:, p:-1], r[p:, -1]
        inner = Triangle(held, r[:p, :p], r[:p, -1], float(residual @ residual))
        slopes = residual @ others / np.einsum("ij,ij->j", others, others)
        rss = np.empty(len(order))
        rss[held] = inner.rss + inner.coefficients**2 / np.einsum("ij,ij->i", inner.r_inverse, inner.r_inverse)
        rss[outside] = np.square(residual[:, None] - others * slopes).sum(axis=0)
        by_column = rss.tolist()
        for subset in wanted:
            change = subset ^ near
            if change.bit_count() == 1 and len(columns := self.space.term_columns[change.bit_length() - 1]) == 1:
                self.known[subset] = SubsetDeviance(p + 1 if subset > near else p - 1, by_column[columns[0]])

    def measure_every(self) -> None:
        """Fits all subsets at once by modified Gram–Schmidt, doubling them at each term (stable: Björck 1967)."""
        space = self.space
        order = [*space.columns(0), *(column for term in space.lowest_first for column in space.term_columns[term])]
        lengths = np.linalg.norm(self.factor[:, order], axis=0)
        block = np.vstack([(self.factor[:, order] / np.where(lengths > 0, lengths, 1)).T, self.factor[:, -1]])
        blocks, sizes = _project_out(block[None], len(space.columns(0)))
        subsets = [0]
        for term in space.lowest_first:
            bit, width = 1 << term, len(space.term_columns[term])
            able = [k for k, subset in enumerate(subsets) if space.needs[term] & ~subset == bit]
            projected, gained = _project_out(blocks[able], width)
            without = 0 if space.pinned & bit else len(subsets)
            subsets = subsets[:without] + [subsets[k] | bit for k in able]
            blocks = np.concatenate([blocks[:without, width:], projected])
            sizes = np.concatenate([sizes[:without], sizes[able] + gained])
        rss = np.square(blocks[:, 0]).sum(axis=1)
        self.known.update(zip(subsets, map(SubsetDeviance, sizes.astype(int).tolist(), rss.tolist()), strict=True))

    @cached_property
    def cases(self) -> Problem:
        assert self._cases is not None
        return self._cases()

    def press(self, subsets: Sequence[Subset]) -> Vector:
        """The sum of squared deleted residuals (Allen 1974); infinite when a case has leverage 1."""
        solved = {subset: self._solve(subset) for subset in subsets if subset not in self.known_press}
        if solved:
            self.known_press.update(zip(solved, _press(self.cases, list(solved.values())).tolist(), strict=True))
        return np.array([self.known_press[subset] for subset in subsets])


def _project_out(blocks: Matrix, count: int) -> tuple[Matrix, Vector]:
    """Each block's later columns without its first `count`, and how many of those were not aliased."""
    rank = np.zeros(len(blocks))
    for _ in range(count):
        lead, blocks = blocks[:, :1], blocks[:, 1:]
        squares = np.einsum("kij,kij->k", lead, lead)
        independent = squares > RANK_TOLERANCE**2
        shares = np.einsum("kij,kj->ki", blocks, lead[:, 0]) / np.where(independent, squares, math.inf)[:, None]
        blocks = blocks - shares[:, :, None] * lead
        rank += independent
    return blocks, rank


def _press(cases: Problem, triangles: Sequence[Triangle]) -> Vector:
    """PRESS for each subset. Its Q is X·R⁻¹, formed for one block of rows at a time."""
    n, width = cases.x.shape
    maps = [np.zeros((solved.rank + 1, width + 1)) for solved in triangles]
    for to_q, solved in zip(maps, triangles, strict=True):
        to_q[:-1, solved.kept] = solved.r_inverse.T
        to_q[-1, solved.kept], to_q[-1, -1] = -solved.coefficients, 1
    totals = np.zeros(len(triangles))
    step = max(BLOCK_CELLS // (width + 1), 256)
    for start in range(0, n, step):
        rows = slice(start, start + step)
        block = np.vstack([cases.x[rows].T, cases.y[rows] - cases.offset[rows]]) * np.sqrt(cases.weights[rows])
        for k, to_q in enumerate(maps):
            mapped = to_q @ block
            leverage = np.einsum("ij,ij->j", mapped[:-1], mapped[:-1])
            if leverage.max() > LEVERAGE_ONE:
                totals[k] = math.inf
            else:
                deleted = mapped[-1] / (1 - leverage)
                totals[k] += deleted @ deleted
    return totals

"""A linear mixed model's rows, turned so that a few for each group give the same likelihood as all of them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from reportgen.arrays import Indices, Matrix
from reportgen.stats.fitted import Problem
from reportgen.stats.mixed.design import Grouping, RandomBlock, RandomDesign
from reportgen.stats.mixed.layout import Layout, arrange
from reportgen.stats.qr import augmented_factor

# Measured: condensing costs about one evaluation of the likelihood, and gains nothing unless it saves this many rows.
FEWEST_SAVED = 1_000
# A direction with under this share of a group's largest sum of squares is rounding.
NO_DIRECTION = 1e-11


@dataclass(frozen=True, eq=False)
class LikelihoodRows:
    """Rows that give a problem's likelihood. `cases` and `log_weights` are the count and sum of the original ones."""

    problem: Problem
    layout: Layout
    cases: int
    log_weights: float

    @classmethod
    def whole(cls, problem: Problem, layout: Layout | None = None) -> Self:
        assert problem.random
        return cls(problem, layout or arrange(problem.random), len(problem.y), float(np.log(problem.weights).sum()))

    @property
    def design(self) -> RandomDesign:
        assert self.problem.random
        return self.problem.random

    def columns(self, columns: Indices) -> Self:
        return replace(self, problem=self.problem.columns(columns))

    def with_design(self, design: RandomDesign) -> Self:
        return replace(self, problem=replace(self.problem, random=design))


class Condenser:
    """Rotates each innermost group's rows. Those that no random effect reaches are then pooled into one triangle.

    Crossed or very small groups leave nothing to pool, and their rows stay as they are.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.random
        self._problem, self._design = problem, problem.random
        self._inner = inner = problem.random.groupings[0]
        self._root_weights = np.sqrt(problem.weights)[:, None]
        self._z = np.asfortranarray(np.hstack([block.scaled for block in self._design.blocks]) * self._root_weights)
        n, width = self._z.shape
        is_nested = all(inner.is_within(other) for other in self._design.groupings)
        self._condenses = is_nested and n - len(inner) * width >= max(FEWEST_SAVED, n / 3)
        self._made: dict[int, tuple[RandomDesign, Layout]] = {}
        if self._condenses:
            sizes, axes = np.linalg.eigh(inner.products(self._z, self._z))
            is_real = sizes > NO_DIRECTION * sizes[:, -1:]
            self._roots = (axes * np.sqrt(sizes * is_real)[:, None]).transpose(0, 2, 1).reshape(-1, width)
            self._turns = axes / np.sqrt(np.where(is_real, sizes, np.inf))[:, None]

    def rows(self, columns: Matrix | None = None) -> LikelihoodRows:
        """The rows for these columns, of which the last is the response. By default they are the problem's own."""
        problem = self._problem
        if columns is None:
            columns = np.c_[problem.x, problem.y - problem.offset]
        weights = problem.weights
        if self._condenses:
            columns = self._condensed(np.asfortranarray(columns * self._root_weights))
            weights = np.ones(len(columns))
        if (n := len(columns)) not in self._made:
            design = self._condensed_design(n) if self._condenses else self._design
            self._made[n] = design, arrange(design)
        design, layout = self._made[n]
        rows = Problem(columns[:, :-1], columns[:, -1], weights, np.zeros(n), problem.family, random=design)
        return LikelihoodRows(rows, layout, len(problem.y), float(np.log(problem.weights).sum()))

    def _condensed(self, weighted: Matrix) -> Matrix:
        reached = self._turns.transpose(0, 2, 1) @ self._inner.products(self._z, weighted)
        for z, slopes in zip(self._z.T, (self._turns @ reached).transpose(1, 2, 0), strict=True):
            for column, own in zip(weighted.T, slopes, strict=True):
                column -= z * own[self._inner.codes]
        return np.vstack([reached.reshape(-1, weighted.shape[1]), augmented_factor(weighted[:, :-1], weighted[:, -1])])

    def _condensed_design(self, n: int) -> RandomDesign:
        """The pooled rows have no random effects, so they can stand in the first group."""
        padding, members = (0, n - len(self._roots)), np.empty(len(self._inner), dtype=np.intp)
        members[self._inner.codes] = np.arange(len(self._inner.codes))
        members = np.pad(np.repeat(members, self._z.shape[1]), padding, constant_values=members[0])
        groupings = {each: Grouping(each.name, each.codes[members], each.labels) for each in self._design.groupings}
        z, blocks, start = np.pad(self._roots, (padding, (0, 0))), [], 0
        for block in self._design.blocks:
            own = z[:, start : (start := start + block.width)]
            blocks.append(RandomBlock(groupings[block.grouping], block.names, own, np.eye(block.width)))
        return replace(self._design, blocks=tuple(blocks))

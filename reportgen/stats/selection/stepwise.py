"""Searches that change one term at a time: as R's step does, or by F-to-enter and F-to-remove (Efroymson 1960)."""

import math
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.stats.families import Support
from reportgen.stats.selection.criteria import Criteria
from reportgen.stats.selection.glm_fits import GlmFits
from reportgen.stats.selection.space import Subset, SubsetDeviance
from reportgen.stats.selection.subset_fits import SubsetFits

# Losses this close differ only by rounding, and the earlier candidate wins.
ROUNDING = 1e-7
# Choices: a walk may take a few seconds, and past that fits only the two best guesses in each direction.
MOST_UNSCREENED_WORK = 3e9
SHORTLIST = 2


def is_screened(fits: SubsetFits) -> bool:
    """Whether real fits of every possible step cost so much that only the most promising are made."""
    return len(fits.space.needs) ** 2 * fits.cost > MOST_UNSCREENED_WORK and fits.guide is not fits


def as_arrays(measures: list[SubsetDeviance]) -> tuple[Indices, Vector]:
    return np.array([measure.p for measure in measures]), np.array([measure.deviance for measure in measures])


def first_best(losses: Vector) -> int:
    return int(np.argmax(losses <= losses.min() + ROUNDING))


@dataclass(frozen=True)
class Walk:
    """A search that changes one term at a time. Each method returns its path: the subsets visited, from the start."""

    fits: SubsetFits
    criteria: Criteria
    criterion: str
    adds: bool = True
    removes: bool = True

    def by_criterion(self, start: Subset) -> list[Subset]:
        path = [start]
        while (best := self._best_move(path[-1])) not in path:
            path.append(best)
            before, after = self.criteria.loss(self.criterion, *as_arrays(self.fits.measure(path[-2:])))
            if after >= before + ROUNDING:
                break
        return path

    def by_f(self, start: Subset, to_enter: float, to_remove: float) -> list[Subset]:
        path = [start]
        while True:
            current = path[-1]
            removals = {move: self.partial_f(move, current) for move in self._removals(current)}
            move = min(reversed(removals), key=removals.__getitem__, default=current)
            if removals.get(move, math.inf) >= to_remove:
                additions = {move: self.partial_f(current, move) for move in self._additions(current)}
                move = max(additions, key=additions.__getitem__, default=current)
                if additions.get(move, -math.inf) < to_enter:
                    return path
            if move in path:
                return path
            path.append(move)

    def partial_f(self, smaller: Subset, larger: Subset) -> float:
        """The F of R's add1 and drop1: χ²/df if the dispersion is known, and zero for an aliased term."""
        small, large = self.fits.measure([smaller, larger])
        if large.p == small.p or not small.deviance > large.deviance:
            return 0.0
        estimated = self.criteria.family.estimates_dispersion
        dispersion = large.deviance / (self.criteria.n - large.p) if estimated else 1.0
        return (small.deviance - large.deviance) / (large.p - small.p) / self.criteria.family.parts / dispersion

    def _additions(self, current: Subset) -> list[Subset]:
        return self._measured(current, self.fits.space.additions(current)) if self.adds else []

    def _removals(self, current: Subset) -> list[Subset]:
        return self._measured(current, self.fits.space.removals(current)) if self.removes else []

    def _measured(self, current: Subset, moves: list[Subset]) -> list[Subset]:
        if is_screened(self.fits) and len(moves) > SHORTLIST:
            self.fits.measure([current])
            guesses = as_arrays(self.fits.approximation_at(current).measure(moves, near=current))
            order = np.argsort(self.criteria.loss(self.criterion, *guesses), kind="stable")
            moves = [moves[k] for k in sorted(order[:SHORTLIST])]
        self.fits.measure(moves, near=current)
        return moves

    def _best_move(self, current: Subset) -> Subset:
        """The best neighbour, or the subset itself. As in R, an aliased term leaves first and never enters."""
        known, size = self.fits.known, self.fits.measure([current])[0].p
        removals = self._removals(current)
        if aliased := [move for move in removals if known[move].p == size]:
            return aliased[-1]
        moves = [current, *removals, *(move for move in self._additions(current) if known[move].p > size)]
        p, deviance = as_arrays([known[move] for move in moves])
        if isinstance(self.fits, GlmFits) and self.criteria.family.support is Support.POSITIVE:
            # R's add1 and drop1 scale a gamma deviance by the current model's dispersion.
            dispersion = self.fits.pearson_chi_squared(current) / max(self.criteria.n - size, 1)
            # A model with no valid fit has no dispersion, and any move that has a fit is better.
            scaled = deviance / (dispersion if 0 < dispersion < math.inf else 1.0)
            return moves[first_best(np.nan_to_num(scaled, nan=math.inf) + self.criteria.penalty(self.criterion) * p)]
        return moves[first_best(self.criteria.loss(self.criterion, p, deviance))]

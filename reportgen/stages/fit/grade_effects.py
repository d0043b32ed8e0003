"""The probability of each grade along each predictor, with the others at typical values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.errors import InputError
from reportgen.stages.fit.curves import MOST_LEVELS, MOST_PANELS, POINTS
from reportgen.stages.fit.effects import Effect
from reportgen.stages.fit.grades import GradeInference
from reportgen.stages.fit.interpretation import Interpretation
from reportgen.stages.fit.predictors import ExplanatoryVariable, Setting, values_of
from reportgen.stats.ordinal.pooling import pooled_grades

# A choice: as many columns as a table holds, and as many shades as can be told apart.
MOST_BANDS = 7


@dataclass(frozen=True)
class GradeShift:
    """One grade's probability at two settings, and the limits of the change between them."""

    grade: str
    before: float
    after: float
    conf_low: float
    conf_high: float

    @property
    def change(self) -> float:
        return self.after - self.before


@dataclass(frozen=True)
class GradeMove:
    """The two settings of a predictor that differ most, and a grade that gains and one that loses between them."""

    start: Setting
    end: Setting
    rising: GradeShift
    falling: GradeShift


@dataclass(frozen=True, eq=False)
class GradeProfile:
    """One predictor. Each matrix has a column for each band of grades, and is NaN where there is no estimate."""

    predictor: ExplanatoryVariable
    settings: tuple[Setting, ...]
    at_settings: Matrix
    x: Vector
    along: Matrix
    move: GradeMove | None


@dataclass(frozen=True, eq=False)
class GradeEffects:
    """The grades are pooled into `bands` if they are many."""

    grades: GradeInference
    read: Interpretation

    @cached_property
    def bands(self) -> Indices:
        fit = self.grades.fit
        return pooled_grades(np.bincount(fit.likelihood.codes, fit.problem.weights).astype(float), MOST_BANDS)

    @cached_property
    def band_names(self) -> tuple[str, ...]:
        labels = np.array(self.grades.labels)
        members = (labels[self.bands == band].tolist() for band in range(self.bands[-1] + 1))
        return tuple(each[0] if len(each) == 1 else f"{each[0]} to {each[-1]}" for each in members)

    @cached_property
    def profiles(self) -> tuple[GradeProfile, ...]:
        """Those of the clearest predictors, in the formula's order."""
        clearest = [effect for effect in self.read.clearest_first if effect.predictor][:MOST_PANELS]
        return tuple(filter(None, (self._profile(effect) for effect in self.read.effects if effect in clearest)))

    def plain_move(self, effect: Effect) -> GradeMove | None:
        """The predictor's move, unless it depends on another predictor."""
        own = (profile.move for profile in self.profiles if profile.predictor is effect.predictor)
        return None if effect.moderators else next(own, None)

    @property
    def _members(self) -> Matrix:
        return np.eye(self.bands[-1] + 1)[self.bands]

    def _profile(self, effect: Effect) -> GradeProfile | None:
        predictor = effect.predictor
        if predictor is None or len(predictor.settings) < 2:
            return None
        settings = tuple(predictor.plotted_settings[:MOST_LEVELS] if predictor.has_levels else predictor.settings)
        seen, values = values_of(self.grades.model.frame.columns[predictor.column]), [each.value for each in settings]
        x = np.array(values) if predictor.has_levels else np.linspace(seen.min(), seen.max(), POINTS)
        try:
            at_settings, along = self._chances(predictor, values), self._chances(predictor, x.tolist())
        except InputError:
            return None
        if np.isfinite(at_settings[:, 0]).sum() < 2:
            return None
        move = self._move(settings, at_settings, predictor.has_levels) if effect.is_clear else None
        return GradeProfile(predictor, settings, at_settings, x, along, move)

    def _chances(self, predictor: ExplanatoryVariable, values: list[float]) -> Matrix:
        fit = self.grades.fit
        rows, offsets = self.read.grid.rows([{predictor.column: value} for value in values])
        chances: Matrix = fit.chances_at(rows[:, fit.kept] @ fit.estimates + offsets).probabilities @ self._members
        chances[[not self.read.inference.is_estimable(row) for row in rows]] = np.nan
        return chances

    def _move(self, settings: tuple[Setting, ...], chances: Matrix, has_levels: bool) -> GradeMove | None:
        means = chances @ np.arange(chances.shape[1])
        ends = int(np.nanargmin(means)), int(np.nanargmax(means))
        first, last = ends if has_levels else sorted(ends)
        if first == last:
            return None
        start, end, changes = settings[first], settings[last], chances[last] - chances[first]
        rows, offsets = self.read.grid.rows([{start.column: start.value}, {end.column: end.value}])

        def shift(band: int) -> GradeShift:
            _, low, high = self.grades.change(rows[:, self.grades.fit.kept], offsets, self._members[:, band])
            return GradeShift(self.band_names[band], float(chances[first, band]), float(chances[last, band]), low, high)

        return GradeMove(start, end, shift(_telling_band(changes)), shift(_telling_band(-changes)))


def _telling_band(changes: Vector) -> int:
    """The band that gains most, or the end of the scale if that gains half as much: an end shows the direction."""
    end = 0 if changes[0] > changes[-1] else len(changes) - 1
    return end if changes[end] >= changes.max() / 2 else int(changes.argmax())

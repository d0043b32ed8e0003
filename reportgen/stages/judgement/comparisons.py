"""The same comparisons in the user's model and in a revised one, on the response's own scale."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Factor
from reportgen.errors import InputError
from reportgen.formula.syntax import Node, column_names, unwrapped
from reportgen.model.model import Model
from reportgen.stages.fit.grades import GradeInference
from reportgen.stages.fit.inference import Inference
from reportgen.stages.fit.predictors import (
    LOW_MIDDLE_HIGH,
    ExplanatoryVariable,
    Grid,
    Point,
    Setting,
    values_of,
    variables_using,
)
from reportgen.stages.fit.scale import EffectScale, effect_scale
from reportgen.stats.curved_difference import curved_difference_limits
from reportgen.stats.distributions import t_critical

# A choice: a factor with more levels is a block or an id, and no one pair of them is a result.
MOST_LEVELS = 12
# The step of a central difference, as a share of the linear predictor's standard deviation.
NUDGE = 1e-5
ROUNDING = 1e-10


@dataclass(frozen=True)
class ResponseChange:
    """A change in the fitted response, with its interval."""

    estimate: float
    conf_low: float
    conf_high: float

    @property
    def is_clear(self) -> bool:
        return self.conf_low > 0 or self.conf_high < 0


@dataclass(frozen=True)
class SideBySide:
    """What moving one predictor from `start` to `end` does in each model, with another held `at` one value."""

    start: Setting
    end: Setting
    at: Setting | None
    as_given: ResponseChange | None
    revised: ResponseChange

    @property
    def is_clear(self) -> bool:
        return self.revised.is_clear or bool(self.as_given and self.as_given.is_clear)


@dataclass(frozen=True, eq=False)
class _Predictions:
    model: Model
    alpha: float
    # Set for an ordinal model that stands beside a model of the mean grade.
    as_mean_grade: bool = False

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.model)

    @cached_property
    def scale(self) -> EffectScale:
        scale = effect_scale(self.model)
        return replace(scale, of_mean_grade=True) if self.as_mean_grade else scale

    @cached_property
    def inference(self) -> Inference:
        return Inference(self.model)

    def change(self, start: Point, end: Point) -> ResponseChange | None:
        """None where the model gives no finite value at either point."""
        fit, inference = self.model.fit, self.inference
        try:
            rows, offsets = self.grid.rows([start, end])
        except InputError:
            return None
        kept = rows[:, fit.kept]
        if not inference.can_test or not all(map(inference.is_estimable, rows)):
            return None
        if own := self.model.kind.mean_change(fit, kept, offsets, t_critical(self.alpha, fit.df_tests)):
            return ResponseChange(*own) if np.isfinite(own).all() else None
        if self.as_mean_grade:
            grades = GradeInference(self.model, self.alpha)
            return ResponseChange(*grades.change(kept, offsets, grades.fit.grades))
        eta, nudge = kept @ fit.estimates + offsets, NUDGE * (float(fit.eta.std()) or 1.0)
        with np.errstate(all="ignore"):
            values, above, below = (self.scale.natural_values(eta + step) for step in (0, nudge, -nudge))
            slopes = (above - below) / (2 * nudge)
        if not np.isfinite([values, slopes]).all():
            return None
        if self.scale.is_translated and (traced := self._traced(kept, eta, float(values[1] - values[0]))):
            return traced
        gradient = (slopes[1] * kept[1] - slopes[0] * kept[0])[None]
        estimate, error = float(values[1] - values[0]), float(inference.std_errors(gradient)[0])
        estimate = 0.0 if abs(estimate) < ROUNDING * float(np.abs(values).max()) else estimate
        margin = t_critical(self.alpha, self.model.covariance.df(gradient)) * error if error else 0.0
        return ResponseChange(estimate, estimate - margin, estimate + margin) if np.isfinite(margin) else None

    def _traced(self, rows: Matrix, eta: Vector, estimate: float) -> ResponseChange | None:
        """The interval that the fit section gives this difference, which agrees with its test."""
        pair, inference = np.array([rows[0], rows[1] - rows[0]]), self.inference
        if not inference.std_errors(pair[1:])[0]:
            return None
        critical = t_critical(self.alpha, self.model.covariance.df(pair[1:]))
        start, step = float(eta[0]), inference.value(pair[1]) and float(eta[1] - eta[0])
        limits = curved_difference_limits(
            self.scale.natural_values, start, step, inference.covariance_of(pair), critical
        )
        return ResponseChange(estimate if step else 0.0, *limits) if np.isfinite(limits).all() else None


class Revision:
    """The user's model beside a revised one. Predictors that a comparison does not name are at typical values."""

    def __init__(self, as_given: Model, revised: Model, alpha: float) -> None:
        as_mean_grade = revised.family.is_ordinal and not as_given.family.is_ordinal
        self._as_given, self._revised = _Predictions(as_given, alpha), _Predictions(revised, alpha, as_mean_grade)
        self._predictors = self._revised.grid.predictors
        self._typical = {column: each.typical.value for column, each in self._predictors.items()}

    @property
    def scales(self) -> tuple[EffectScale, EffectScale]:
        return self._as_given.scale, self._revised.scale

    def level_count(self, column: str) -> int:
        return len(self._predictors[column].settings)

    def along(self, column: str) -> tuple[SideBySide, ...]:
        """A curve in two halves: from the predictor's low value to its middle one, and on to its high one."""
        settings = self._predictors[column].settings
        if len(settings) < 3 or self._blends(column):
            return ()
        low, middle, high = settings[0], settings[len(settings) // 2], settings[-1]
        return self._both([self._compared(low, middle), self._compared(middle, high)])

    def across(self, column: str, moderator: str) -> tuple[SideBySide, ...]:
        """One move of the predictor at the two values of its moderator where it differs most."""
        if self._blends(column) or self._blends(moderator):
            return ()
        settings, best = self._predictors[moderator].settings[:MOST_LEVELS], []
        for start, end in self._moves(self._predictors[column]):
            found = [
                each for at in settings if self._is_covered(start, end, at) and (each := self._compared(start, end, at))
            ]
            ranked = sorted(found, key=lambda each: each.revised.estimate)
            if len(found) > 1:
                width = ranked[-1].revised.estimate - ranked[0].revised.estimate
                best.append((width, [each for each in found if each is ranked[0] or each is ranked[-1]]))
        return tuple(max(best, key=lambda each: each[0])[1]) if best else ()

    def of(self, column: str, is_curved: bool) -> tuple[SideBySide, ...]:
        """The one or two comparisons that best show what a predictor does in the revised model."""
        predictor = self._predictors[column]
        if len(predictor.settings) > MOST_LEVELS:
            return ()
        if blends := self._blends(column):
            return self._of_blend(blends[0]) if len(variables_using(self._revised.model, column)) == 1 else ()
        crossed = [rows for other in predictor.moderators if (rows := self.across(column, other))]
        if crossed:
            return max(crossed, key=lambda rows: abs(rows[0].revised.estimate - rows[1].revised.estimate))
        if is_curved and (halves := self.along(column)):
            return halves
        found = filter(None, (self._compared(*move) for move in self._moves(predictor)))
        return tuple(sorted(found, key=lambda each: -abs(each.revised.estimate))[:1])

    def _blends(self, column: str) -> list[Node]:
        """The variables that are made from this column and another, such as a ratio. Its parts cannot move alone."""
        return [each for each in variables_using(self._revised.model, column) if len(column_names(each)) > 1]

    def _of_blend(self, variable: Node) -> tuple[SideBySide, ...]:
        """From a case with a low value of the variable to one with a high value."""
        model = self._revised.model
        values, columns = model.design.values[variable], column_names(variable)
        stands_alone = all(len(self._predictors[name].terms) == 1 for name in columns)
        if isinstance(values, Factor) or values.ndim > 1 or not stands_alone:
            return ()
        rows = np.argsort(values)[[round(share * (len(values) - 1)) for share in LOW_MIDDLE_HIGH[::2]]]
        points = [
            self._typical | {name: float(values_of(model.frame.columns[name])[row]) for name in columns} for row in rows
        ]
        name = str(unwrapped(variable))
        start, end = (Setting(name, columns[0], float(values[row])) for row in rows)
        revised = self._revised.change(*points)
        return (SideBySide(start, end, None, self._as_given.change(*points), revised),) if revised else ()

    def _is_covered(self, start: Setting, end: Setting, at: Setting) -> bool:
        """Whether a level that is named has cases near each number that is."""
        grid = self._revised.grid
        if self._predictors[start.column].has_levels:
            return grid.covers(start, at) and grid.covers(end, at)
        return True

    @staticmethod
    def _both(found: list[SideBySide | None]) -> tuple[SideBySide, ...]:
        return tuple(filter(None, found)) if all(found) else ()

    @staticmethod
    def _moves(predictor: ExplanatoryVariable) -> Iterator[tuple[Setting, Setting]]:
        first, *others = predictor.settings
        return ((first, other) for other in (others[:MOST_LEVELS] if predictor.has_levels else others[-1:]))

    def _compared(self, start: Setting, end: Setting, at: Setting | None = None) -> SideBySide | None:
        held = self._typical | ({at.column: at.value} if at else {})
        points = (held | {start.column: start.value}, held | {end.column: end.value})
        revised = self._revised.change(*points)
        return SideBySide(start, end, at, self._as_given.change(*points), revised) if revised else None

"""What the fit section says of an ordinal model's grades: their order, the thresholds, and their probabilities."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.data.numbers import number_text
from reportgen.data.table import Factor
from reportgen.findings.remarks import applying
from reportgen.formula.syntax import Name
from reportgen.model.coefficients import Coefficient
from reportgen.model.model import Model
from reportgen.sections.fit.effects import MOST_HELD_NAMED
from reportgen.sections.fit.predictions import MOST_OMISSIONS_NAMED
from reportgen.stages.fit.grade_effects import GradeMove
from reportgen.stages.fit.predictions import GradeForecast, Prediction
from reportgen.stages.fit.predictors import Setting
from reportgen.stages.fit.stage import FitResult

# A choice: with fewer cases, a grade's thresholds are too rough for a Wald interval.
FEW_IN_A_GRADE = 5
# Whole numbers that fill less of their range than this are no scale with gaps. A choice.
FILLED_SHARE = 0.6

GradesRemark = Literal["pooled", "interacting", "some_only", "infinite_undrawn"]


@dataclass(frozen=True)
class ThresholdsPart:
    """`empty` are the grades that the scale has and no case used does. `rare` have very few cases."""

    rows: tuple[Coefficient, ...]
    empty: tuple[str, ...]
    rare: tuple[str, ...]

    @property
    def shown_estimates(self) -> list[float | str | None]:
        return ["infinite" if row.infinite else row.estimate for row in self.rows]


@dataclass(frozen=True)
class GradeRow:
    """`name` is the predictor's, on the first of its rows only."""

    name: str
    setting: Setting
    chances: tuple[float | None, ...]


@dataclass(frozen=True)
class GradesPart:
    """`held` are the typical values, if they are few enough to name."""

    bands: tuple[str, ...]
    rows: tuple[GradeRow, ...]
    moves: tuple[GradeMove, ...]
    has_others: bool
    held: tuple[Setting, ...]
    remarks: tuple[GradesRemark, ...]


def thresholds_part(result: FitResult) -> ThresholdsPart | None:
    if (grades := result.grades) is None or result.is_wholly_separated:
        return None
    counts = zip(grades.labels, np.bincount(grades.fit.likelihood.codes).tolist(), strict=True)
    rare = tuple(label for label, count in counts if count < FEW_IN_A_GRADE)
    return ThresholdsPart(grades.thresholds, _empty_grades(result.model, grades.labels), rare)


def _empty_grades(model: Model, labels: tuple[str, ...]) -> tuple[str, ...]:
    node = model.formula.response
    if not isinstance(node, Name):
        return ()
    if isinstance(column := model.frame.table.column(node.name), Factor):
        return tuple(level for level in column.levels if level not in labels)
    seen = np.unique(column.values)
    if (seen % 1).any() or len(seen) < FILLED_SHARE * (np.ptp(seen) + 1):
        return ()
    return tuple(map(number_text, np.setdiff1d(np.arange(seen[0], seen[-1]), seen).tolist()))


def grades_part(result: FitResult) -> GradesPart | None:
    if (effects := result.grade_effects) is None or not (profiles := effects.profiles):
        return None
    rows = tuple(
        GradeRow("" if position else setting.name, setting, tuple(None if np.isnan(p) else p for p in chances))
        for profile in profiles
        for position, (setting, chances) in enumerate(zip(profile.settings, profile.at_settings.tolist(), strict=True))
    )
    typical = result.interpretation.typical
    is_cut_short = any(len(profile.settings) < len(profile.predictor.settings) for profile in profiles)
    conditions: dict[GradesRemark, object] = {
        "pooled": len(effects.band_names) < len(effects.bands),
        "interacting": any(profile.predictor.moderators for profile in profiles),
        "some_only": is_cut_short or len(profiles) < len(result.interpretation.effects),
        "infinite_undrawn": any(None in row.chances for row in rows),
    }
    moves = tuple(profile.move for profile in profiles if profile.move)
    held = tuple(typical) if len(typical) <= MOST_HELD_NAMED else ()
    return GradesPart(effects.band_names, rows, moves, len(typical) > 1, held, applying(conditions))


@dataclass(frozen=True)
class PredictedGradeRow:
    """`number` and `place` are the prediction's, on the first of its rows only."""

    number: str
    place: str
    chance: GradeForecast


@dataclass(frozen=True)
class GradePredictions:
    first: Prediction | None
    rows: tuple[PredictedGradeRow, ...]
    omitted: tuple[Prediction, ...]
    is_numbered: bool


def grade_predictions(result: FitResult) -> GradePredictions | None:
    if result.grades is None or not result.predictions:
        return None
    made = [each for each in result.predictions if each.omitted is None]
    rows = tuple(
        PredictedGradeRow("" if position else str(each.number), "" if position else each.place, chance)
        for each in made
        for position, chance in enumerate(each.grades)
    )
    omitted = tuple(each for each in result.predictions if each.omitted is not None)[:MOST_OMISSIONS_NAMED]
    return GradePredictions(next(iter(made), None), rows, omitted, len(result.predictions) > 1)

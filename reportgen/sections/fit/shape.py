"""The shape of a spline's curve, in the words that go before its figures."""

import math
from dataclasses import dataclass
from typing import Literal

from reportgen.stages.fit.effects import Contrast, Effect
from reportgen.stages.fit.predictors import Setting

# A choice: one part of a curve is called steeper than another when its average slope is this many times as large.
STEEPER = 2

Direction = Literal["rises", "falls"]


@dataclass(frozen=True)
class Leg:
    direction: Direction
    until: Setting


@dataclass(frozen=True)
class CurveShape:
    """The curve goes along its `legs` and then in the `last` direction. One that never turns has a single leg."""

    case: Literal["turning", "flattening", "steepening"]
    legs: tuple[Leg, ...]
    last: Direction


def curve_shape(effect: Effect) -> CurveShape | None:
    """None unless it is a spline with one curve, which turns or clearly bends on the scale that it is plotted on."""
    contrasts = effect.contrasts
    if not effect.is_spline or effect.moderators or not effect.is_clear or len(contrasts) < 2:
        return None
    slopes = [_slope(contrast) for contrast in contrasts]
    if not all(map(math.isfinite, slopes)) or (effect.turns and len(contrasts) < len(effect.turns) - 1):
        return None
    directions: list[Direction] = ["rises" if slope > 0 else "falls" for slope in slopes]
    ends = [contrast.move.end for contrast in contrasts if contrast.move.end]
    if effect.turns:
        return CurveShape("turning", tuple(map(Leg, directions[:-1], ends)), directions[-1])
    steep = int(abs(slopes[1]) > abs(slopes[0]))
    p_value = contrasts[steep].p_value
    if abs(slopes[steep]) < STEEPER * abs(slopes[1 - steep]) or p_value is None or p_value >= effect.alpha:
        return None
    return CurveShape("steepening" if steep else "flattening", (Leg(directions[steep], ends[0]),), directions[steep])


def _slope(contrast: Contrast) -> float:
    start, end = contrast.move.start, contrast.move.end
    return (contrast.after - contrast.before) / (end.value - start.value) if start and end else math.nan

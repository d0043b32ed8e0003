"""An axis's range and ticks, and the map from values to pixels."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from reportgen.arrays import Vector
from reportgen.render.drawing.axis import Axis
from reportgen.render.numbers import fixed, trimmed

Span: TypeAlias = tuple[float, float]
Ticks: TypeAlias = list[tuple[float, str]]

PADDING = 0.05
FAR_OUTSIDE = 1e6
# An axis within this range may well show years, which take no comma.
YEARS = (1500, 2200)
_DATE_UNITS = (("Y", 365.25), ("M", 30.44), ("D", 1.0))


def floats(values: ArrayLike) -> Vector:
    return np.atleast_1d(np.asarray(values, dtype=float))


@dataclass(frozen=True)
class PixelScale:
    span: Span
    start: float
    end: float

    @property
    def pixels_per_unit(self) -> float:
        return (self.end - self.start) / (self.span[1] - self.span[0])

    def __call__(self, values: ArrayLike) -> Vector:
        pixels = floats(values) - self.span[0]
        pixels *= self.pixels_per_unit
        pixels += self.start
        return pixels

    def values_at(self, pixels: ArrayLike) -> Vector:
        return self.span[0] + (floats(pixels) - self.start) / self.pixels_per_unit

    def clamped(self, values: ArrayLike) -> Vector:
        return self(np.clip(floats(values), *self.span))


def _finite_ends(values: Vector) -> tuple[float, ...]:
    if not values.size:
        return ()
    ends = float(values.min()), float(values.max())
    return ends if math.isfinite(ends[0]) and math.isfinite(ends[1]) else _finite_ends(values[np.isfinite(values)])


def span_of(axis: Axis, extents: Iterable[ArrayLike]) -> Span:
    if axis.categories is not None:
        return -0.5, max(len(axis.categories), 1) - 0.5
    given = [end if end is not None and math.isfinite(end) else None for end in axis.limits or (None, None)]
    ends = [end for values in (*extents, axis.include) for end in _finite_ends(floats(values))] or [0.0, 1.0]
    low = min(ends) if given[0] is None else given[0]
    high = max(ends) if given[1] is None else given[1]
    if high - low <= max(1e-13 * abs(low), 1e-300):
        margin = abs(low) / 10 if abs(low) > 1e-290 else 1.0
        return low - margin, low + margin
    margin = PADDING * (high - low)
    return low - margin * (given[0] is None), high + margin * (given[1] is None)


def _round_values(span: Span, count: int, smallest_step: float = 0) -> tuple[list[float], float]:
    """Multiples of 1, 2 or 5 times a power of ten: as near to `count` of them as can be, and two if possible."""
    low, high = span
    rough = (high - low) / count
    power = 10.0 ** math.floor(math.log10(rough))
    steps = [max(power * multiple, smallest_step) for multiple in (0.5, 1, 2, 5, 10)]
    multiples = {step: range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) for step in steps}
    step = min(steps, key=lambda step: (len(multiples[step]) < 2, abs(math.log(step / rough / 1.1))))
    return [index * step for index in multiples[step]], step


def _date_ticks(span: Span, count: int) -> Ticks:
    unit, days = next((pair for pair in _DATE_UNITS if span[1] - span[0] > 2.5 * pair[1]), _DATE_UNITS[-1])
    values, _ = _round_values((span[0] / days, span[1] / days), count, 1)
    dates = np.array(values).astype(np.int64).astype(f"datetime64[{unit}]")
    return list(zip(dates.astype("datetime64[D]").astype(float).tolist(), map(str, dates), strict=True))


def _number_ticks(span: Span, count: int, integer: bool) -> Ticks:
    values, step = _round_values(span, count, 1 if integer else 0)
    decimals = -math.floor(math.log10(step) + 1e-9)
    largest = max(abs(span[0]), abs(span[1]))
    if YEARS[0] <= span[0] and span[1] <= YEARS[1]:
        return [(value, f"{value:.{max(decimals, 0)}f}") for value in values]
    if 1e-4 < largest < 1e7:
        return [(value, fixed(value, max(decimals, 0))) for value in values]
    digits = max(math.floor(math.log10(largest)) + decimals + 1, 1)
    return [(value, trimmed(value, digits).replace("\u00a0", "")) for value in values]


def ticks_of(axis: Axis, span: Span, count: int) -> Ticks:
    if axis.categories is not None:
        return [(index, str(name)) for index, name in enumerate(axis.categories)]
    if axis.ticks is not None:
        ticks = sorted(axis.ticks.items())
    else:
        ticks = _date_ticks(span, count) if axis.dates else _number_ticks(span, count, axis.integer)
    slack = 1e-9 * (span[1] - span[0])
    return [(value, label) for value, label in ticks if span[0] - slack <= value <= span[1] + slack]

"""What a chart asks of one axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Axis:
    """An axis's title, range and ticks.

    Category i sits at position i; on a vertical axis the first is on top. Dates are days since 1970.
    """

    title: str = ""
    categories: Sequence[str] | None = None
    limits: tuple[float | None, float | None] | None = None
    include: Sequence[float] = ()
    integer: bool = False
    dates: bool = False
    ticks: Mapping[float, str] | None = None

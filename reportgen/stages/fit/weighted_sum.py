"""A sum of weighted columns, in the pieces that it is written in."""

from collections.abc import Iterable
from dataclasses import dataclass

from reportgen.formula.design import INTERCEPT


@dataclass(frozen=True)
class Addend:
    """`operator` comes before `size`, which has no sign. If it `is_unit`, the size is 1 to the figures shown."""

    name: str
    operator: str
    size: float
    is_unit: bool

    @property
    def is_constant(self) -> bool:
        return self.name == INTERCEPT


def weighted_sum(weights: Iterable[tuple[str, float]], figures: int = 6) -> tuple[Addend, ...]:
    addends = []
    for position, (name, weight) in enumerate(weights):
        minus, plus = (" − ", " + ") if position else ("−", "")
        addends.append(Addend(name, minus if weight < 0 else plus, abs(weight), f"{abs(weight):.{figures}g}" == "1"))
    return tuple(addends)

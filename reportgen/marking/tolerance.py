"""When a number is near enough."""

import math
from dataclasses import dataclass

from reportgen.marking.spec import QuestionSpec

# The most that rounding to three significant figures can move a number.
USUAL_TOLERANCE = 0.005
# A choice: one figure cannot tell a calculation from a guess.
USUAL_FIGURES = 2
MOST_FIGURES = 15  # All that a double is sure to hold.
SLACK = 1e-9  # An answer exactly on a limit is not lost to binary arithmetic.


@dataclass(frozen=True)
class Tolerance:
    """How near a number must be: within a share of the true value, or a distance, or rounded to `figures` or more."""

    relative: float = USUAL_TOLERANCE
    absolute: float = 0
    figures: int | None = USUAL_FIGURES

    @property
    def figures_needed(self) -> int:
        """Enough significant figures to be accepted, and to carry into a later answer."""
        by_share = 1 + math.ceil(math.log10(0.5 / self.relative) - SLACK) if self.relative else 5
        return max(3, self.figures or min(by_share, MOST_FIGURES))

    def accepts(self, given: float, true: float) -> bool:
        if abs(given - true) <= max(self.relative * abs(true), self.absolute) * (1 + SLACK) + 1e-14 * abs(true):
            return True
        return self.figures is not None and is_rounding(given, true, self.figures)


def is_rounding(given: float, true: float, fewest_figures: int) -> bool:
    """Whether the number is the true one, rounded. A true value that ends in a half may go either way."""
    return any(
        math.isclose(given, float(f"{true * nudge:.{figures - 1}e}"), rel_tol=1e-14)
        for figures in range(fewest_figures, MOST_FIGURES + 1)
        for nudge in (1 - 1e-14, 1 + 1e-14)
    )


def tolerance_for(question: QuestionSpec, is_count: bool) -> Tolerance:
    """The question's tolerance. A count must be exact, and a strict tolerance turns off rounding to two figures."""
    relative = question.tolerance
    if relative is None:
        relative = 0 if is_count or question.within is not None else USUAL_TOLERANCE
    usual_figures = USUAL_FIGURES if relative >= USUAL_TOLERANCE else None
    return Tolerance(relative, question.within or 0, question.figures or usual_figures)

"""When a number is near enough. That depends on what kind of quantity it is."""

import math
from dataclasses import dataclass
from enum import StrEnum

from reportgen.marking.key import AnswerKey
from reportgen.marking.paths import AnswerPath
from reportgen.marking.spec import QuestionSpec

# The most that rounding to three significant figures can move a number.
USUAL_TOLERANCE = 0.005
# A choice: one figure cannot tell a calculation from a guess.
USUAL_FIGURES = 2
MOST_FIGURES = 15  # All that a double is sure to hold.
SLACK = 1e-9  # An answer exactly on a limit is not lost to binary arithmetic.
# Stata and SPSS print a p-value to three decimal places, whatever its size.
P_VALUE_PLACES = 3
# A choice: a first decimal place may be cut off rather than rounded, and rival models seldom lie this close.
LIKELIHOOD_DISTANCE = 0.1

P_VALUES = ("p_value", "bonferroni_p")
SHARES = ("r_squared", "adj_r_squared", "tolerance", "leverage", "relative_change", "auc")
LIKELIHOODS = ("aic", "bic", "qaic", "qbic", "log_likelihood")
DEVIANCES = ("deviance", "null_deviance")


class QuantityScale(StrEnum):
    """The kind of number that a question asks for."""

    MEASURE = "measure"
    COUNT = "count"
    SHARE = "share"  # It may be written as a percentage.
    P_VALUE = "p_value"
    LIKELIHOOD = "likelihood"  # Only its differences mean anything, so a share of its size says nothing of nearness.


def scale_of(path: AnswerPath, value: object, key: AnswerKey) -> QuantityScale:
    """The kind of the number at this path."""
    field, family = path.field, (key.results.get("fit") or {}).get("family", "gaussian")
    if type(value) is int:
        return QuantityScale.COUNT
    if field in P_VALUES:
        return QuantityScale.P_VALUE
    # A Gaussian or gamma deviance has the scale of a sum of squares.
    if field in LIKELIHOODS or (field in DEVIANCES and family not in ("gaussian", "gamma")):
        return QuantityScale.LIKELIHOOD
    is_probability = family.endswith("binomial") and family != "negative_binomial"
    is_mean = field == "fitted" or any(step.name == "predictions" for step in path.steps)
    return QuantityScale.SHARE if field in SHARES or (is_probability and is_mean) else QuantityScale.MEASURE


@dataclass(frozen=True)
class Tolerance:
    """How near a number must be. Any one of these will do.

    It may be within a `relative` share of the true value, or an `absolute` distance; or be that value rounded to
    `figures` or more; or, where the question sets nothing, to as many decimal places as suit the `scale`.
    """

    relative: float = USUAL_TOLERANCE
    absolute: float = 0
    figures: int | None = USUAL_FIGURES
    scale: QuantityScale = QuantityScale.MEASURE

    @property
    def figures_needed(self) -> int:
        """Enough significant figures to be accepted, and to carry into a later answer."""
        by_share = 1 + math.ceil(math.log10(0.5 / self.relative) - SLACK) if self.relative else 5
        return max(3, self.figures or min(by_share, MOST_FIGURES))

    def accepts(self, given: float, true: float) -> bool:
        distance, figures = max(self.relative * abs(true), self.absolute), self.figures
        if self.scale is QuantityScale.LIKELIHOOD and figures:
            distance, figures = min(distance, LIKELIHOOD_DISTANCE), max(figures, figures_to_place(true, 0))
        if self.scale is QuantityScale.P_VALUE and figures:
            places = range(P_VALUE_PLACES, MOST_FIGURES)
            if any(math.isclose(given, round(true, place), rel_tol=SLACK) for place in places):
                return True
        if abs(given - true) <= distance * (1 + SLACK) + 1e-14 * abs(true):
            return True
        return figures is not None and is_rounding(given, true, figures)


def figures_to_place(value: float, places: int) -> int:
    """The significant figures that the value has when it is written to this many decimal places."""
    return places + 1 + math.floor(math.log10(abs(value))) if value else 1


def is_rounding(given: float, true: float, fewest_figures: int) -> bool:
    """Whether the number is the true one, rounded. A true value that ends in a half may go either way."""
    return any(
        math.isclose(given, float(f"{true * nudge:.{figures - 1}e}"), rel_tol=1e-14)
        for figures in range(fewest_figures, MOST_FIGURES + 1)
        for nudge in (1 - 1e-14, 1 + 1e-14)
    )


def sets_own_tolerance(question: QuestionSpec) -> bool:
    return (question.tolerance, question.within, question.figures) != (None, None, None)


def tolerance_for(question: QuestionSpec, scale: QuantityScale) -> Tolerance:
    """The question's tolerance. A count must be exact, and a strict tolerance turns off rounding to two figures."""
    relative = question.tolerance
    if relative is None:
        relative = 0 if scale is QuantityScale.COUNT or question.within is not None else USUAL_TOLERANCE
    usual_figures = USUAL_FIGURES if relative >= USUAL_TOLERANCE else None
    rule = QuantityScale.MEASURE if sets_own_tolerance(question) else scale
    return Tolerance(relative, question.within or 0, question.figures or usual_figures, rule)

"""Whether a coefficient's conclusion is the same in two fits."""

from enum import StrEnum


class Change(StrEnum):
    """What happens to a coefficient's significance, or to its sign while it is significant in either fit."""

    LOSES = "loses"
    GAINS = "gains"
    REVERSES = "reverses"


class Transition(StrEnum):
    """A change as it is worded. A new sign that is not significant is no reversal of the evidence."""

    REVERSES = "reverses"  # Significant in both fits, with opposite signs.
    LOSES_AND_REVERSES = "loses_and_reverses"  # Opposite signs, and significant only before.
    REVERSES_AND_GAINS = "reverses_and_gains"  # Opposite signs, and significant only after.
    LOSES = "loses"  # The same sign, and significant only before.
    GAINS = "gains"  # The same sign, and significant only after.


def borderline_range(alpha: float) -> tuple[float, float]:
    """The p-values that count as near alpha. The factor of two is a choice."""
    return alpha / 2, 2 * alpha


def is_borderline(p_value: float, alpha: float) -> bool:
    low, high = borderline_range(alpha)
    return low <= p_value <= high


def crosses(p_before: float, p_after: float, alpha: float) -> bool:
    """Whether a coefficient is significant in just one of two fits."""
    return (p_before < alpha) != (p_after < alpha)


def transition_of(change: Change, p_before: float, p_after: float, alpha: float) -> Transition:
    if change is not Change.REVERSES or max(p_before, p_after) < alpha:
        return Transition(change.value)
    return Transition.LOSES_AND_REVERSES if p_before < alpha else Transition.REVERSES_AND_GAINS


def conclusion_change(before: tuple[float, float], after: tuple[float, float], alpha: float) -> Change | None:
    """Compares an estimate and its p-value in two fits. A p-value that stays near alpha is no change."""
    (estimate, p_value), (new_estimate, new_p_value) = before, after
    was_significant, is_significant = p_value < alpha, new_p_value < alpha
    if (was_significant or is_significant) and (estimate < 0) != (new_estimate < 0):
        return Change.REVERSES
    if was_significant == is_significant or (is_borderline(p_value, alpha) and is_borderline(new_p_value, alpha)):
        return None
    return Change.LOSES if was_significant else Change.GAINS

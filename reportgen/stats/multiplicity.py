"""Adjustments for making many tests at once."""

from collections.abc import Sequence

import numpy as np


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's (1979) step-down adjustment, which bounds the chance of any false alarm."""
    order = np.argsort(p_values, kind="stable")
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return list(adjusted.tolist())


def simes(p_values: Sequence[float]) -> float:
    """Simes's (1986) p-value for all the hypotheses at once. Several small values count for more than one."""
    return min(p * len(p_values) / rank for rank, p in enumerate(sorted(p_values), 1))


def bonferroni(*families: Sequence[float]) -> float:
    """One p-value for several families of tests. Each family gets an equal share, which its tests divide."""
    present = [family for family in families if family]
    return min([1.0, *(min(family) * len(family) * len(present) for family in present)])

"""Whether the largest residuals are more than the long tail of the others."""

import math

import numpy as np

from reportgen.arrays import Vector

# A tail is measured on a tenth of the sample, within these limits. At most so many values can lie beyond it.
FEWEST_IN_TAIL, MOST_IN_TAIL = 8, 40
MOST_BEYOND = 5


def beyond_tail(values: Vector, level: float) -> int:
    """How many of the largest values lie beyond a gap that a Pareto tail of the others would not leave.

    In such a tail the scaled log-spacings j·log(x₍ⱼ₎ / x₍ⱼ₊₁₎) are exponential (Rényi 1953; Hill 1975), so each is
    tested against the mean of those below it, as by Bhattacharya, Kallitsis and Stoev (2019).
    """
    count = min(max(len(values) // 10, FEWEST_IN_TAIL), MOST_IN_TAIL)
    top = np.sort(values[values > 0])[::-1][: count + MOST_BEYOND + 1]
    spacings = np.arange(1, len(top)) * np.log(top[:-1] / top[1:])
    for j in range(min(MOST_BEYOND, len(spacings) - 1), 0, -1):
        below = spacings[j : j + count]
        p_value = math.exp(-len(below) * math.log1p(spacings[j - 1] / max(float(below.sum()), 1e-300)))
        if p_value < level / j**2:
            return j
    return 0

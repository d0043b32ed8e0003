"""How often each count occurs, beside how often a fit expects it."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reportgen.arrays import Matrix, Vector
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.fitted import Fit

# Cochran's rule for a χ² approximation.
FEWEST_EXPECTED = 5
# The tested ranges end at the smallest counts and at these quantiles: a choice that keeps the upper tail apart.
SMALL_COUNTS = (0, 1, 2)
QUANTILES = (0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.9, 0.95, 0.99)
# Choices: a heap has this many times the cases of the count on either side, and of what the fit expects, at a level
# that chance does not reach. Only the commonest counts are looked at.
HEAP_RATIO, HEAP_LEVEL, MOST_HEAPS = 2, 1e-4, 30


@dataclass(frozen=True)
class CountRange:
    """The cases with a count from `low` to `high`, which is None for the last range."""

    low: int
    high: int | None
    observed: int
    expected: float

    @property
    def is_single(self) -> bool:
        return self.low == self.high


@dataclass(frozen=True)
class FrequencyTest:
    ranges: tuple[CountRange, ...]
    statistic: float
    p_value: float

    @property
    def worst(self) -> CountRange:
        return max(self.ranges, key=lambda each: abs(each.observed**0.5 - each.expected**0.5))

    @property
    def misplaced(self) -> float:
        """The share of the cases that would have to move to another range for the two to agree."""
        gaps = sum(abs(each.observed - each.expected) for each in self.ranges)
        return gaps / 2 / sum(each.observed for each in self.ranges)


def heaps(fit: Fit) -> tuple[CountRange, ...]:
    """The counts above 1 that are far commoner than their neighbours and than the fit expects, largest excess first."""
    values, sizes = np.unique(fit.problem.y, return_counts=True)
    cases, found = dict(zip(values.tolist(), sizes.tolist(), strict=True)), []
    for value in sorted(cases, key=lambda each: -cases[each])[:MOST_HEAPS]:
        observed, beside = cases[value], max(cases.get(value - 1, 0), cases.get(value + 1, 0))
        if value < 2 or observed < HEAP_RATIO * max(beside, FEWEST_EXPECTED):
            continue
        expected = count_ranges(fit, np.array([value - 1, value]))[1].expected
        if observed >= HEAP_RATIO * expected and special.pdtrc(observed - 1, expected) < HEAP_LEVEL:
            found.append(CountRange(int(value), int(value), observed, expected))
    return tuple(sorted(found, key=lambda each: each.expected - each.observed))


def heap_p_value(heap: CountRange) -> float:
    """A bound on the chance of so large a heap among the counts that were looked at."""
    return min(MOST_HEAPS * float(special.pdtrc(heap.observed - 1, heap.expected)), 1.0)


def count_ranges(fit: Fit, ends: Vector) -> tuple[CountRange, ...]:
    """The ranges that end at these rising counts, and the one above them."""
    return _ranges(fit.problem.y, ends, np.array([fit.cdf(np.full(fit.n, end)).sum() for end in ends]))


def _ranges(y: Vector, ends: Vector, expected_up_to: Vector) -> tuple[CountRange, ...]:
    observed = np.bincount(np.searchsorted(ends, y), minlength=len(ends) + 1).tolist()
    expected = np.diff([0, *expected_up_to, len(y)]).clip(min=0).tolist()
    highs = [int(end) for end in ends]
    return tuple(map(CountRange, [0, *(high + 1 for high in highs)], [*highs, None], observed, expected))


def frequency_test(fit: Fit) -> FrequencyTest | None:
    """A χ² test in which each case has its own chances (Andrews 1988). None if the counts fill under three ranges.

    It makes no allowance for the fitted parameters, so it errs towards passing.
    """
    y, ends, columns, reached = fit.problem.y, [], [], 0.0
    for end in np.unique([*SMALL_COUNTS, *np.quantile(y, QUANTILES, method="lower")]):
        chances = fit.cdf(np.full(fit.n, end))
        if reached + FEWEST_EXPECTED <= chances.sum() <= fit.n - FEWEST_EXPECTED:
            ends.append(end)
            columns.append(chances)
            reached = float(chances.sum())
    if len(ends) < 2:
        return None
    up_to: Matrix = np.array(columns)
    expected = up_to.sum(axis=1)
    gaps = np.array([np.sum(y <= end) for end in ends]) - expected
    covariance = np.minimum.outer(expected, expected) - up_to @ up_to.T
    statistic = float(gaps @ np.linalg.pinv(covariance, hermitian=True) @ gaps)
    return FrequencyTest(_ranges(y, np.array(ends), expected), statistic, chi_squared_p_value(statistic, len(ends)))

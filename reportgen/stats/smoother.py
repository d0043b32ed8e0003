"""The curve that a scatterplot's points follow, drawn only where there are points to follow."""

import math

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector

# The resolution, chosen to be finer than a panel can show.
MOST_BINS = 100
GRID_POINTS = 60
# Half-widths of the window to choose among, as shares of the range. The first is about what R's loess uses.
BANDWIDTHS = (0.6, 0.35, 0.2, 0.12, 0.07, 0.04)
# In multiples of BIC's own penalty, under which one sample of noise in twenty, of 40 cases, got a large wiggle.
PENALTY = 2
# Choices, by eye on real data: the fewest cases for a curve and in a window, and the widest gap that it may cross.
FEWEST_CASES = 5
FEWEST_IN_WINDOW = 12
WIDEST_GAP = 0.25
# An end case is stray if even its fourth neighbour is that far off. At most a quarter of the cases can be.
NEIGHBOURS = 4
MOST_STRAY = 0.25


def smooth(x: Vector, y: Vector, weights: Vector | None = None) -> tuple[Vector, Vector]:
    """A local linear fit with tricube weights (Cleveland 1979), on a grid. It is NaN across a wide gap in x.

    BIC chooses the window, so the curve is stiff on noise and still follows a clear wave or a tail.
    """
    weights = np.ones(len(x)) if weights is None else weights
    known = np.isfinite(x) & np.isfinite(y) & (weights > 0)
    if np.count_nonzero(known) < FEWEST_CASES:
        return x[:0], y[:0]
    low, high = _supported_range(np.sort(x[known]))
    if low == high:
        return x[:0], y[:0]
    # A wiggle must be wide enough to see on the whole axis, stray cases included.
    bandwidths = [share for share in BANDWIDTHS if share >= np.ptp(x[known]) / (high - low) * BANDWIDTHS[-1]]
    known &= (x >= low) & (x <= high)
    x, y, weights, n = (x[known] - low) / (high - low), y[known], weights[known], int(np.count_nonzero(known))
    bins = np.arange(n) if n <= MOST_BINS else (x * MOST_BINS).astype(np.intp)
    counts = np.bincount(bins)
    totals = np.bincount(bins, weights)[counts > 0].astype(float)
    places, means = (np.bincount(bins, weights * values)[counts > 0] / totals for values in (x, y))
    counts = counts[counts > 0]
    within = max(float(weights @ (y - y.mean()) ** 2 - totals @ (means - y.mean()) ** 2), 0.0)
    least_reach = _reach_of_fewest(places, places, counts)

    def bic(bandwidth: float) -> float:
        hat = _hat(places, places, totals, np.maximum(least_reach, bandwidth))
        squares = within + float(totals @ (means - hat @ means) ** 2)
        return n * math.log(max(squares, 1e-300)) + PENALTY * math.log(n) * float(np.trace(hat))

    grid = np.linspace(0, 1, GRID_POINTS)
    reach = np.maximum(_reach_of_fewest(grid, places, counts), min(bandwidths or BANDWIDTHS[:1], key=bic))
    curve = _hat(grid, places, totals, reach) @ means
    ordered = np.sort(places)
    for gap in np.flatnonzero(np.diff(ordered) > _widest_gap(n)):
        curve[(grid > ordered[gap] + grid[1]) & (grid < ordered[gap + 1] - grid[1])] = np.nan
    return low + grid * (high - low), curve


def _widest_gap(n: int) -> float:
    """The widest gap to cross, as a share of the range. A small sample has wide gaps by chance alone."""
    return max(WIDEST_GAP, 2 * NEIGHBOURS / n)


def _supported_range(ordered: Vector) -> tuple[float, float]:
    """The range of the sorted values, without the stray ones at either end that would steer the curve alone."""
    first, last = 0, len(ordered) - 1
    while last - first > max((1 - MOST_STRAY) * len(ordered), NEIGHBOURS):
        below, above = ordered[first + NEIGHBOURS] - ordered[first], ordered[last] - ordered[last - NEIGHBOURS]
        if max(below, above) <= _widest_gap(len(ordered)) * (ordered[last] - ordered[first]):
            break
        first, last = (first + 1, last) if below > above else (first, last - 1)
    return float(ordered[first]), float(ordered[last])


def _reach_of_fewest(at: Vector, places: Vector, counts: Indices) -> Vector:
    """How far a window must reach from each point to hold enough cases: more of them in a larger sample."""
    n = counts.sum()
    fewest = min(max(FEWEST_IN_WINDOW, 2 * math.sqrt(n)), n)
    distances = np.abs(places - at[:, None])
    nearest = np.argsort(distances, axis=1)
    enough = np.argmax(np.cumsum(counts[nearest], axis=1) >= fewest, axis=1)
    rows = np.arange(len(at))
    return np.asarray(1.2 * distances[rows, nearest[rows, enough]])


def _hat(at: Vector, places: Vector, weights: Vector, reach: Vector) -> Matrix:
    """The weight that the fit at each point gives to the value at each place."""
    offsets = (places - at[:, None]) / reach[:, None]
    local = weights * np.clip(1 - np.abs(offsets) ** 3, 0, None) ** 3
    local /= local.sum(axis=1, keepdims=True)
    centre = np.sum(local * offsets, axis=1, keepdims=True)
    centred = offsets - centre
    # The small ridge keeps the slope finite where a window's cases all share one place.
    return np.asarray(local * (1 - centred * centre / (np.sum(local * centred**2, axis=1, keepdims=True) + 5e-4)))

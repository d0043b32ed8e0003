"""Small clusters that stand apart from a cloud of points."""

import numpy as np
from scipy import special

from reportgen.arrays import Mask, Matrix, Vector

SEEDS = 32
ROUNDS = 5
LARGEST_SHARE = 0.35


def basis(columns: Matrix, without: Matrix | None = None) -> Matrix:
    """An orthonormal basis of the columns, or of what the orthonormal columns `without` leave of them."""
    lengths = np.linalg.norm(columns, axis=0)
    scaled = columns / np.where(lengths > 0, lengths, 1)
    if without is not None:
        scaled = scaled - without @ (without.T @ scaled)
    axes, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
    return np.asarray(axes[:, sizes > 1e-10])


def split_off(points: Matrix, starts: Mask) -> Mask:
    """The smaller side of two-means splits of whitened points, from these starts and from single points.

    Each round projects the points on the direction of the group's centre, which is Fisher's discriminant, and
    cuts where the sum of squares between the two sides is greatest.
    """
    n = len(points)
    by_distance = np.argsort(-np.einsum("ij,ij->i", points, points), kind="stable")
    seeds = by_distance[np.unique(np.linspace(0, np.sqrt(n - 1), SEEDS) ** 2 // 1).astype(int)]
    directions = np.vstack([starts @ points, points[seeds]])
    sizes = np.arange(1, max(int(LARGEST_SHARE * n), 2) + 1)
    for _ in range(ROUNDS):
        scores = directions @ points.T
        furthest = -np.sort(-scores, axis=1)[:, : len(sizes)]
        cuts = np.argmax(np.cumsum(furthest, axis=1) ** 2 / (sizes * (n - sizes)), axis=1)
        groups: Mask = scores >= furthest[np.arange(len(scores)), cuts][:, None]
        directions = groups @ points
    return groups


def beyond_widest_gap(distances: Matrix) -> Mask:
    """In each row, the distances beyond the gap that a smooth tail would least explain. At least two are taken."""
    most = max(int(LARGEST_SHARE * distances.shape[1]), 2)
    furthest = -np.sort(-distances, axis=1)[:, 1 : most + 1]
    gaps = -np.diff(furthest, axis=1) * np.sqrt(np.arange(2, most + 1))
    return np.asarray(distances >= furthest[np.arange(len(distances)), gaps.argmax(axis=1)][:, None])


def valley_p_value(distances: Vector, members: Mask) -> float:
    """Tests for a valley in density between the members and the others.

    A tail thins outwards, so a band around the members should hold no more points than one as wide, nearer in.
    """
    shares = distances / np.median(distances[members])
    inner, outer = (int(np.sum(np.abs(shares - centre) < 1 / 6)) for centre in (0.58, 1))
    return float(special.bdtr(inner, inner + outer, 0.5)) if outer else 1.0


def isolation(distances: Vector, members: Mask) -> float:
    """The gap between the members and the others, in standard deviations of the members."""
    own = distances[members]
    return float((own.min() - distances[~members].max()) / (own.std(ddof=1) + 1e-9 * np.abs(own).max() + 1e-300))


def reach(points: Matrix, members: Mask) -> Vector:
    """How far each point lies from the centre of the others, towards the members."""
    scores = points @ points[members].sum(axis=0)
    return np.asarray(scores - scores[~members].mean())

"""Joins neighbouring grades, where there are too many to show or too few cases in some to test."""

import numpy as np

from reportgen.arrays import Indices, Vector


def pooled_grades(counts: Vector, most: int, fewest_cases: float = 0) -> Indices:
    """Each grade's band, from 0. The rarest joins its rarer neighbour, until the bands are few and full enough."""
    bands = np.arange(len(counts))
    while len(sizes := np.bincount(bands, counts)) > 1 and (len(sizes) > most or sizes.min() < fewest_cases):
        rarest, padded = int(np.argmin(sizes)), np.pad(sizes, 1, constant_values=np.inf)
        bands[bands >= rarest + (padded[rarest + 2] < padded[rarest])] -= 1
    return bands

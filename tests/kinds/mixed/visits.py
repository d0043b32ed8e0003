"""Seeded repeated measures."""

import numpy as np


def visits(groups=30, size=6, slope_sd=0.0, group_sd=1.0, seed=0):
    """y = 50 + time/2 + x, with each subject's own level and slope, and a standard normal error."""
    rng = np.random.default_rng(seed)
    subject, time = np.repeat(np.arange(groups), size), np.tile(np.arange(size), groups)
    x, errors = rng.normal(size=(2, groups * size))
    own = rng.normal(0, group_sd, groups)[subject] + rng.normal(0, slope_sd, groups)[subject] * (time - time.mean())
    return {"y": 50 + time / 2 + x + own + errors, "time": time, "x": x, "subject": subject}

"""The search for a group of rows that hide one another in a linear model.

Candidates come from a forward search, and from splitting the cloud of cases in two, which finds the tight remote
cluster that least trimmed squares would rather fit. A candidate must lie off the fit to the other rows, and must
be cut off from them: the end of a long tail is no group.
"""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Mask, Vector
from reportgen.stats.clusters import beyond_widest_gap, isolation, reach, split_off, valley_p_value
from reportgen.stats.fitted import Fit
from reportgen.stats.forward_search import residuals_before_the_leap
from reportgen.stats.irls import fit_problem
from reportgen.stats.mean_shift import (
    Cloud,
    Split,
    cloud_of,
    curve_advantage,
    misfit_p_value,
    nearest_member_p_value,
    shared_shift_p_value,
    split_at,
)

SAMPLE_SIZE = 2000
REMOTEST_IN_SAMPLE = 200
# A cluster lies at least this many σ off the fit, and each member at least this share of the way there.
LEAST_SHIFT = 3.0
LEAST_SHARE_OF_SHIFT = 0.4
# A response recorded in coarse steps has gaps of its own, so a group must lie more than this many steps off.
LEAST_STEPS = 2.5
TIED_SHARE = 0.7
# What counts as cut off, set by the simulation in benchmarks/masking.py. Distances are in standard deviations.
FAR_IN_RESPONSE = 5.5
FAR_IN_PREDICTORS = 3.5
LEAST_ISOLATION = ((8, 2.0), (3, 3.0), (2, 6.0))  # From this size of group, this gap.
MANY_ROWS, LEAST_ISOLATION_AMONG_MANY = 100, 1.5  # With this many, the checks for misfit would see a tail.
GULF = 3.0
VALLEY_LEVEL = 0.005
MISFIT_LEVEL = 0.002
CURVE_ADVANTAGE = 5.0
KNOT_ISOLATION = 10.0
SHARE_OF_LEVEL_IF_MIXED_IN = 0.02


@dataclass(frozen=True, eq=False)
class OutlyingGroup:
    """A group of rows that departs from the fit to the others.

    `deviations` are every row's residual from the fit without the group, over that fit's σ.
    """

    rows: Indices
    deviations: Vector
    p_value: float


@dataclass(frozen=True, eq=False)
class _Found:
    split: Split
    p_value: float


def find_group(fit: Fit, level: float) -> OutlyingGroup | None:
    """Of the separated groups with a p-value under `level`, the one that leaves the others fitted best."""
    found = _best(fit, level) if fit.n <= SAMPLE_SIZE else _best_by_sample(fit, level)
    if found is None:
        return None
    return OutlyingGroup(np.flatnonzero(found.split.members), found.split.deviations, found.p_value)


def _best(fit: Fit, level: float, candidates: list[Split] | None = None) -> _Found | None:
    cloud = cloud_of(fit)
    splits = _candidates(fit, cloud) if candidates is None else candidates
    remote = (split for split in splits if np.abs(split.deviations[split.members]).mean() > LEAST_SHIFT)
    for split in sorted(remote, key=lambda split: split.sigma):
        # Each of the two tests has half the level.
        p_value = 2 * min(_as_scattered(split, cloud, level / 2), _as_cluster(split, cloud, level / 2))
        if p_value < level * _share_of_level(split, cloud) and not _has_plainer_cause(split, cloud):
            return _Found(split, p_value)
    return None


def _candidates(fit: Fit, cloud: Cloud) -> list[Split]:
    outlying = beyond_widest_gap(np.abs(residuals_before_the_leap(fit.q, fit.pearson_residuals)))
    clusters = _distinct(fit, list(split_off(cloud.points, outlying)))
    return _distinct(fit, [*outlying, *(_settled(split) for split in clusters if abs(split.shift) > LEAST_SHIFT / 2)])


def _distinct(fit: Fit, groups: list[Mask]) -> list[Split]:
    distinct = {members.tobytes(): members for members in groups}.values()
    return [split for members in distinct if (split := split_at(fit, members))]


def _settled(split: Split) -> Mask:
    """A cluster without the sound rows that merely lie in the same direction."""
    for _ in range(3):
        members = split.members & (split.deviations / split.shift > LEAST_SHARE_OF_SHIFT)
        if members.sum() == split.size or not (smaller := split_at(split.fit, members)):
            break
        split = smaller
    return members


def _as_scattered(split: Split, cloud: Cloud, level: float) -> float:
    p_value = nearest_member_p_value(split)
    return p_value if p_value < level and _stands_apart(split, cloud, np.abs(split.deviations)) else 1.0


def _as_cluster(split: Split, cloud: Cloud, level: float) -> float:
    members, deviations = split.members, split.deviations
    if abs(split.shift) < LEAST_SHIFT or (deviations[members] / split.shift).min() < LEAST_SHARE_OF_SHIFT:
        return 1.0
    p_value = shared_shift_p_value(split, cloud)
    if p_value >= level:
        return 1.0
    in_numbers = valley_p_value(deviations, members) < VALLEY_LEVEL and (
        abs(split.shift) > 2 * FAR_IN_RESPONSE or misfit_p_value(split) > MISFIT_LEVEL
    )
    return p_value if in_numbers or _stands_apart(split, cloud, reach(cloud.points, members)) else 1.0


def _stands_apart(split: Split, cloud: Cloud, distances: Vector) -> bool:
    """Whether a wide gap parts the members from rows that do not curve, fan out or trail off towards them.

    Across a wide gap, from rows that do not themselves curve, fan out or trail off towards the members.
    """
    members, sizes = split.members, np.abs(split.deviations)
    own = sizes[members]
    gulf = own.min() > GULF * sizes[~members].max() and own.std(ddof=1) < own.mean() / 2
    far = np.median(own) > FAR_IN_RESPONSE or _is_remote(split, cloud)
    needed = next(gap for size, gap in LEAST_ISOLATION if split.size >= size)
    if split.fit.n >= MANY_ROWS and split.size > 2 and _is_remote(split, cloud):
        needed = LEAST_ISOLATION_AMONG_MANY
    if not (gulf or (far and isolation(distances, members) > needed)):
        return False
    return bool(own.min() > 2 * GULF * sizes[~members].max() and gulf) or misfit_p_value(split) > MISFIT_LEVEL


def _is_remote(split: Split, cloud: Cloud) -> bool:
    distances = reach(cloud.places, split.members)
    return bool(distances[split.members].min() > FAR_IN_PREDICTORS * distances[~split.members].std())


def _isolation_in_predictors(split: Split, cloud: Cloud) -> float:
    return isolation(reach(cloud.places, split.members), split.members)


def _share_of_level(split: Split, cloud: Cloud) -> float:
    """The share of the significance level that a group may use.

    In a small sample, chance often lines up a few rows that have nothing in common but their residuals.
    """
    return 1.0 if _isolation_in_predictors(split, cloud) > 1 else SHARE_OF_LEVEL_IF_MIXED_IN


def _has_plainer_cause(split: Split, cloud: Cloud) -> bool:
    """Whether something plainer than a group accounts for the split.

    A parabola can bend to meet any tight knot of rows, so it is no account of one.
    """
    is_knot = split.size > 2 and _isolation_in_predictors(split, cloud) > KNOT_ISOLATION
    is_curve = not is_knot and curve_advantage(split) > CURVE_ADVANTAGE
    return is_curve or _within_rounding(split) or _outvotes_its_level(split, cloud)


def _outvotes_its_level(split: Split, cloud: Cloud) -> bool:
    """Whether the members are most of a factor's level, so that it is the few others in it that are out of line.

    When the members are most of a factor's level, it is the few others in that level that are out of line.
    """
    levels = cloud.levels[split.members]
    return bool(np.linalg.eigvalsh(levels.T @ levels)[-1] > 0.5 + 1e-9) and not _is_remote(split, cloud)


def _within_rounding(split: Split) -> bool:
    fit = split.fit
    values = np.unique(fit.problem.y[~split.members])
    step = np.diff(values).min() if len(values) > 1 else np.abs(fit.problem.y[split.members] - values).min()
    distance = np.median(np.abs(split.residuals / fit.root_weights)[split.members])
    return len(values) <= TIED_SHARE * (fit.n - split.size) and bool(distance < LEAST_STEPS * step)


def _best_by_sample(fit: Fit, level: float) -> _Found | None:
    """Searches a sample of a large data set for a group.

    The sample is chosen without a look at the response. A group found in it is completed and tested on all rows.
    """
    priority = np.random.default_rng(0).random(fit.n)
    priority[np.argpartition(-fit.leverage, REMOTEST_IN_SAMPLE)[:REMOTEST_IN_SAMPLE]] = -1
    rows = np.sort(np.argpartition(priority, SAMPLE_SIZE)[:SAMPLE_SIZE])
    sample = fit_problem(fit.problem.rows(rows))
    if sample.is_exact or (found := _best(sample, level)) is None:
        return None
    problem, seen = fit.problem, rows[found.split.members]
    rest = fit_problem(problem.rows(rows[~found.split.members]))
    errors = fit.root_weights * (problem.y - problem.offset - problem.x @ rest.spread(rest.estimates, 0))
    points = cloud_of(fit).points
    distances = points @ points[seen].mean(axis=0)
    near = (distances > distances[seen].mean() / 2) & (errors * np.sign(found.split.shift) > rest.sigma)
    splits = _distinct(fit, [near, *beyond_widest_gap(np.abs(errors)[None])])
    return _best(fit, level, _distinct(fit, [splits[-1].members, *map(_settled, splits)]) if splits else [])

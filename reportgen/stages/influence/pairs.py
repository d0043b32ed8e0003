"""Pairs of cases that matter only together."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Mask, Matrix, Vector
from reportgen.kinds.deletion import CaseDeletion
from reportgen.model.model import Model
from reportgen.stats.fitted import Fit
from reportgen.stats.joint_deletion import distance_moved, pair_distances
from reportgen.stats.separation import find_separation

# Two like cases that do not shield each other move the fit twice as far as one, which is four times the distance.
JOINT_MULTIPLE = 4
# Choices that bound the work and the report: cases paired, pairs refitted and pairs reported.
SHORTLIST = 40
MOST_REFITTED = 6
MOST_PAIRS = 3
# A one-step distance can fall far short of the real one, so a pair is refitted from this share of the bar (a choice).
WORTH_REFITTING = 0.1


@dataclass(frozen=True)
class Pair:
    """Two cases that are influential together.

    `cooks_d` is the joint distance: None when without the pair an estimate runs off to infinity. `alone` holds each
    member's own distance on the same footing, which is a real refit unless the kind's formulas are exact.
    """

    cases: tuple[int, int]
    cooks_d: float | None
    alone: tuple[float, float]


def joint_pairs(
    model: Model, deletion: CaseDeletion, single: Vector, eligible: Mask, cutoff: float, most_refits: int
) -> list[Pair]:
    """The pairs that pass four times the cut-off, and four times the distance of either alone. Worst first.

    `single` holds each case's Cook's distance.
    """
    fit = model.fit
    if fit.df_residual < 3:
        return []
    rows = _shortlist(fit, single, eligible)
    first, second = np.triu_indices(len(rows), 1)
    pairs = np.column_stack([rows[first], rows[second]])
    joint = pair_distances(fit, rows)[first, second]
    alone = single[pairs]
    bars = JOINT_MULTIPLE * np.maximum(cutoff, alone.max(axis=1))
    hopeful = np.flatnonzero(joint > bars * (1 if deletion.is_exact else WORTH_REFITTING))
    hopeful = hopeful[np.argsort(-(joint / bars)[hopeful], kind="stable")]
    if not deletion.is_exact:
        hopeful = hopeful[: min(MOST_REFITTED, most_refits)]
        joint[hopeful] = [_refitted_distance(model, pairs[k]) for k in hopeful]
        hopeful = hopeful[joint[hopeful] > bars[hopeful]]
        alone[hopeful] = _refitted_alone(model, pairs[hopeful])
        hopeful = hopeful[joint[hopeful] > JOINT_MULTIPLE * alone[hopeful].max(axis=1)]
    worst = hopeful[np.argsort(-joint[hopeful], kind="stable")][:MOST_PAIRS]
    return [_pair(model, pairs[k], float(joint[k]), alone[k]) for k in worst]


def _pair(model: Model, rows: Indices, joint: float, alone: Vector) -> Pair:
    first, second = model.frame.cases_at(rows)
    return Pair((first, second), joint if np.isfinite(joint) else None, (float(alone[0]), float(alone[1])))


def _shortlist(fit: Fit, single: Vector, eligible: Mask) -> Indices:
    """The rows worth pairing. A pair matters through its residuals or its leverage, and either may hide the other."""
    rows = np.flatnonzero(eligible)
    if len(rows) <= 2 * SHORTLIST:
        return rows
    tops = [np.argpartition(-size[rows], SHORTLIST)[:SHORTLIST] for size in (single, fit.leverage)]
    return rows[np.union1d(*tops)]


def _refitted_alone(model: Model, pairs: Indices) -> Matrix:
    """Each member's distance by a real refit. One case can do it all, and its partner is then a bystander."""
    rows = np.unique(pairs)
    distances = np.array([_refitted_distance(model, np.array([row])) for row in rows])
    return np.asarray(distances[np.searchsorted(rows, pairs)])


def _refitted_distance(model: Model, rows: Indices) -> float:
    """Cook's distance to the fit without these rows: infinite if more cases are then separated, NaN with no fit."""
    fit, others = model.fit, np.delete(np.arange(model.fit.n), rows)
    refit = model.refit(fit.problem.rows(others).columns(fit.kept), fit.eta[others])
    if refit is None:
        return np.nan
    separated = 0 if model.separation is None else model.separation.rows.sum()
    if (separation := find_separation(refit)) and separation.rows.sum() > separated:
        return np.inf
    return distance_moved(fit, refit.estimates) if refit.converged and refit.rank == fit.rank else np.nan

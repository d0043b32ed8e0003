"""The search for the best subsets: by listing them all, or by branch and bound within a limit on work.

A search leaves what it measured in the fits, and says whether that must include the best.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.stats.selection.criteria import Criteria
from reportgen.stats.selection.leaps import MOST_TERMS, SLACK, Ceilings, Leaps, can_leap
from reportgen.stats.selection.linear_fits import LinearFits
from reportgen.stats.selection.space import Subset
from reportgen.stats.selection.stepwise import ROUNDING, Walk, as_arrays
from reportgen.stats.selection.subset_fits import SubsetFits

# Choices: six free terms are always enumerated, and up to thirteen when that takes a fraction of a second.
ALWAYS_LISTED = 64
MOST_LISTED = 2**13
MOST_LISTING_WORK = 3e8
# A choice: this many subsets share each pass over the cases.
PRESS_BATCH = 8


@dataclass(frozen=True)
class SearchStatus:
    """Whether a search proved its result, and the work that it took.

    The work is infinite when the terms are too many to try branch and bound at all.
    """

    is_proven: bool
    work: float = 0.0


def list_every(fits: SubsetFits, limit: float = MOST_LISTING_WORK) -> SearchStatus:
    """Measure every subset, if they are few or that is cheap."""
    subsets, width = fits.space.every(MOST_LISTED), len(fits.space.owners)
    if subsets is None:
        return SearchStatus(False)
    if isinstance(fits, LinearFits) and (work := len(subsets) * (600 + 10.0 * width**2) + width**3) <= limit:
        fits.measure_every()
        return SearchStatus(True, work)
    if len(subsets) > ALWAYS_LISTED and len(subsets) * fits.cost > limit:
        return SearchStatus(False)
    fits.measure(subsets)
    return SearchStatus(True, len(subsets) * fits.cost)


def ranked(fits: SubsetFits, criteria: Criteria, criterion: str, count: int) -> list[tuple[Subset, float]]:
    """The best of the known subsets, with their losses. A tie goes to fewer terms, and then to earlier ones."""
    if criterion == "press" and isinstance(fits, LinearFits):
        subsets = list(fits.known_press)
        losses = criteria.log_scale(fits.press(subsets))
    else:
        subsets = list(fits.known)
        losses = criteria.loss(criterion, *as_arrays(list(fits.known.values())))
    order = np.argsort(losses, kind="stable")
    order = order[np.isfinite(losses[order])]
    if not order.size:
        return []
    order = order[losses[order] <= losses[order[:count][-1]] + ROUNDING]
    tiers = np.cumsum(np.diff(losses[order], prepend=-np.inf) > ROUNDING).tolist()
    rows = [(tier, subsets[k].bit_count(), subsets[k], k) for tier, k in zip(tiers, order.tolist(), strict=True)]
    return [(subset, float(losses[k])) for _, _, subset, k in sorted(rows)[:count]]


def best_of_each_size(fits: SubsetFits, count: int) -> list[Subset]:
    """The `count` best known subsets of each size: by size, then from the best."""
    subsets, known = list(fits.known), fits.known
    p, deviance = as_arrays(list(known.values()))
    chosen: dict[int, list[Subset]] = {}
    for k in np.lexsort((deviance, p)).tolist():
        subset, measure = subsets[k], known[subsets[k]]
        same = chosen.setdefault(measure.p, [])
        if len(same) < count and math.isfinite(measure.deviance) and not is_padded(fits, subset):
            same.append(subset)
    return [subset for same in chosen.values() for subset in same]


def is_padded(fits: SubsetFits, subset: Subset) -> bool:
    """Whether the subset is known to be a smaller one plus a term that is wholly aliased."""
    smaller = fits.space.removals(subset) if fits.aliased else []
    return any(other in fits.known and fits.known[other].p == fits.known[subset].p for other in smaller)


def guess_well(fits: SubsetFits, criteria: Criteria, criterion: str) -> None:
    """Step from both ends, then exchange terms while that helps. It sets tight first bounds, or stands in for them."""
    walk, space = Walk(fits, criteria, criterion), fits.space
    is_wide = len(space.needs) > MOST_TERMS
    best = {walk.by_criterion(start)[-1] for start in ([space.pinned] if is_wide else [space.pinned, space.full])}
    tried: set[Subset] = set()
    while untried := sorted(best - tried):
        tried |= best
        for subset in () if is_wide else untried:
            for smaller in space.removals(subset):
                fits.measure(space.additions(smaller), near=smaller)
        best = {walk.by_criterion(ranked(fits, criteria, criterion, 1)[0][0])[-1]}


def find_best(
    fits: SubsetFits, criteria: Criteria, criterion: str, count: int, margin: float, limit: float, listed: SearchStatus
) -> SearchStatus:
    """Find the best subset, and up to `count` − 1 others within `margin` of it. `listed` is from list_every."""
    status = listed if listed.is_proven else _find_by_bounds(fits, criteria, criterion, count, margin, limit)
    if criterion == "press" and isinstance(fits, LinearFits):
        least = find_least_press(fits, criteria, margin, limit / 5)
        return SearchStatus(status.is_proven and least.is_proven, status.work + least.work)
    return status


def _find_by_bounds(
    fits: SubsetFits, criteria: Criteria, criterion: str, count: int, margin: float, limit: float
) -> SearchStatus:
    guide = fits.guide
    smooth = "aic" if criterion == "press" else criterion
    if guide is fits or not list_every(guide).is_proven:
        guess_well(guide, criteria, smooth)
    guesses = [subset for subset, _ in ranked(guide, criteria, smooth, count if guide is fits else 1)]
    least = fits.measure([fits.space.full, *guesses])[0].deviance
    width = len(fits.space.owners)

    def ceilings(p: Indices, deviance: Vector) -> Vector:
        losses = np.sort(criteria.loss(criterion, p, deviance))
        worst_wanted = min(losses[0] + margin, losses[count - 1] if len(losses) >= count else math.inf)
        return criteria.deviance_at(criterion, worst_wanted + ROUNDING, width, least)

    if criterion == "press" and isinstance(fits, LinearFits):
        # PRESS is never below the residual sum of squares.
        flat = np.full(width + 1, fits.press([fits.space.pinned, *guesses]).min() * math.exp(margin / criteria.n))
        return _bound(fits, lambda p, deviance: flat, limit / 10)
    return _bound(fits, ceilings, limit)


def find_best_of_each_size(fits: SubsetFits, criteria: Criteria, count: int, limit: float) -> SearchStatus:
    guide = fits.guide
    space = fits.space
    if len(space.needs) <= MOST_TERMS:
        # With no price on size, one walk adds every term; with no credit for fit, the other removes every one.
        Walk(guide, criteria, "r_squared", removes=False).by_criterion(space.pinned)
        Walk(guide, criteria, "aic", adds=False).by_f(space.full, math.inf, math.inf)
    if isinstance(fits, LinearFits):
        return _bound(fits, partial(_size_ceilings, count, len(space.owners)), limit)
    guesses = best_of_each_size(guide, count)
    fits.measure(
        guesses if len(guesses) * fits.cost <= limit else best_of_each_size(guide, 1)[: int(limit / fits.cost)]
    )
    return SearchStatus(False)


def _size_ceilings(count: int, width: int, p: Indices, deviance: Vector) -> Vector:
    order = np.lexsort((deviance, p))
    last_wanted = order[np.arange(len(p)) - np.searchsorted(p[order], p[order]) == count - 1]
    ceilings = np.full(width + 1, np.inf)
    ceilings[p[last_wanted]] = deviance[last_wanted]
    return ceilings


def find_least_press(fits: LinearFits, criteria: Criteria, margin: float, limit: float) -> SearchStatus:
    """Finds the least PRESS of the known subsets, stopping once a sum of squares alone exceeds it."""
    subsets = sorted(fits.known, key=lambda subset: fits.known[subset].deviance)
    cost = fits.cost + 3 * criteria.n * len(fits.space.owners)
    # AIC ranks much as PRESS does, so its favourites set a tight ceiling.
    least = fits.press([fits.space.pinned, *(subset for subset, _ in ranked(fits, criteria, "aic", PRESS_BATCH))]).min()
    if cost * sum(fits.known[subset].deviance < least for subset in subsets) > 2 * limit:
        return SearchStatus(False)
    work = 0.0
    for start in range(0, len(subsets), PRESS_BATCH):
        ceiling = min(fits.known_press.values(), default=math.inf) * math.exp(margin / criteria.n)
        batch = [subset for subset in subsets[start : start + PRESS_BATCH] if fits.known[subset].deviance < ceiling]
        work += cost * len(batch)
        if not batch or work > limit:
            return SearchStatus(not batch, work)
        fits.press(batch)
    return SearchStatus(True, work)


def _bound(fits: SubsetFits, ceilings_from: Ceilings, limit: float) -> SearchStatus:
    if isinstance(fits, LinearFits) and can_leap(fits):
        leaps = Leaps(fits, ceilings_from)
        return SearchStatus(leaps.run(limit), leaps.work)
    if len(fits.space.needs) > MOST_TERMS:
        return SearchStatus(False, math.inf)
    return _descend(fits, ceilings_from, limit)


def _descend(fits: SubsetFits, ceilings_from: Ceilings, limit: float) -> SearchStatus:
    """Branch and bound by real fits, for any family: no subset fits better than a model that contains it."""
    space, work = fits.space, 0.0
    level = [(space.full, space.pinned)]
    while level:
        sizes, deviances = as_arrays(list(fits.known.values()))
        # A node's subsets may have any size from that of its required terms up.
        ceilings = SLACK * np.maximum.accumulate(ceilings_from(sizes, deviances)[::-1])[::-1]
        deeper = []
        for subset, required in level:
            children = _children(fits, subset, required, ceilings)
            work += 1e4 + 2e5 * bool(children) + fits.cost * len(children)
            if work > limit:
                return SearchStatus(False, work)
            fits.measure([child for child, _ in children], near=subset)
            deeper += children
        level = deeper
    return SearchStatus(True, work)


def _children(fits: SubsetFits, subset: Subset, required: Subset, ceilings: Vector) -> list[tuple[Subset, Subset]]:
    """A node's branches. Each drops one term and requires the more important, so the biggest branches fit worst."""
    space, deviance = fits.space, fits.known[subset].deviance

    def is_promising(required: Subset) -> bool:
        return bool(deviance < ceilings[max(len(space.columns(required)) - fits.aliased, 0)])

    if not is_promising(required):
        return []
    without = {term: subset & ~space.needed_by[term] for term in space.terms(subset & ~required)}
    guide = fits.guide
    guesses = dict(zip(without, guide.measure(list(without.values()), near=subset), strict=True))
    children = []
    for term in sorted(without, key=lambda term: -guesses[term].deviance):
        if not is_promising(required):
            break
        if not required >> term & 1:
            children.append((without[term], required))
        required |= space.needs[term]
    return children

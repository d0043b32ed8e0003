"""Searches for the best subsets, and for the one that each criterion chooses."""

import math
from collections.abc import Sequence

from reportgen.stages.selection.candidates import Candidates
from reportgen.stages.selection.ranking import Choice, SubsetRow, Subsets
from reportgen.stats.selection import search
from reportgen.stats.selection.leaps import MOST_TERMS, can_leap
from reportgen.stats.selection.linear_fits import LinearFits
from reportgen.stats.selection.space import Subset
from reportgen.stats.selection.stepwise import as_arrays

# In the units of AIC (Burnham and Anderson 2002).
NEAR_TIE = 2.0
# Choices that keep the chart of leading models, and the table of each size, short enough to read.
MOST_RANKED = 6
BEST_FEW = 3
# Cp is "near p" when it exceeds p by no more than this. Mallows gives no margin, so it is a choice.
CP_MARGIN = 1.0
# Chosen limits on work, in units of a nanosecond or a few: the choice gets up to a minute, the table under a second.
CHOICE_WORK = 2e10
SLOW_CHOICE_WORK = 2e9
TABLE_WORK = 1.5e8
PRESS_WORK = 2e7
# A rough limit: past this many columns a hard search will not end, however long it is given.
MOST_PROVABLE_COLUMNS = 45


def compare_subsets(
    candidates: Candidates, criterion: str, listed: search.SearchStatus, also: Sequence[Subset]
) -> Subsets:
    """Finds the best subsets. Those in `also` get a row however they fare.

    `listed` says whether every subset has been measured.
    """
    fits, criteria = candidates.fits, candidates.criteria
    statuses, sizes = _search(candidates, criterion, listed)
    top = search.ranked(fits, criteria, criterion, MOST_RANKED + 1)
    close = [subset for subset, loss in top if loss < top[0][1] + NEAR_TIE and not search.is_padded(fits, subset)]
    ties = [subset for subset in close if subset != top[0][0]]
    few = _best_few(candidates, listed, top[0][0])
    leaders = [subset for subset, _ in top if not search.is_padded(fits, subset)] or [top[0][0]]
    if isinstance(fits, LinearFits):
        fits.press([*few, *also, *leaders])
        if "press" not in statuses:
            least = search.find_least_press(fits, criteria, 0, PRESS_WORK)
            statuses["press"] = search.SearchStatus(least.is_proven and listed.is_proven)
    bests = {name: search.ranked(fits, criteria, name, 1) for name in candidates.offered_criteria}
    chosen = {name: best[0][0] for name, best in bests.items() if best}
    rows = _rows(candidates, [*few, *also, *leaders, *chosen.values()])
    choices = {name: Choice(name, rows[subset], statuses.get(name, sizes).is_proven) for name, subset in chosen.items()}
    return Subsets(
        rows=tuple(rows.values()),
        count=len(fits.known) if listed.is_proven else None,
        sizes_are_proven=sizes.is_proven,
        best=choices[criterion],
        leaders=tuple(rows[subset] for subset in leaders),
        near_ties=tuple(rows[subset] for subset in ties[: MOST_RANKED - 1]),
        has_more_ties=len(ties) == MOST_RANKED,
        choices=tuple(choices.values()),
        smallest_near_p=next((row for row in rows.values() if _is_near_p(row)), None),
        work=statuses[criterion].work,
    )


def _search(
    candidates: Candidates, criterion: str, listed: search.SearchStatus
) -> tuple[dict[str, search.SearchStatus], search.SearchStatus]:
    """The status for each criterion that had a search of its own, and for the best of each size."""
    fits, criteria = candidates.fits, candidates.criteria
    is_closed_form = isinstance(fits, LinearFits)
    is_quick = isinstance(fits, LinearFits) and len(fits.space.owners) <= MOST_PROVABLE_COLUMNS and can_leap(fits)
    # However many the cases, there is work enough to prove a clear choice.
    limit = (
        CHOICE_WORK
        if is_quick
        else max(SLOW_CHOICE_WORK, 10 * len(fits.space.needs) * fits.cost * (not is_closed_form))
    )
    statuses = {criterion: search.find_best(fits, criteria, criterion, MOST_RANKED + 1, NEAR_TIE, limit, listed)}
    if listed.is_proven:
        return statuses, listed
    table_limit = TABLE_WORK if is_closed_form else max(TABLE_WORK, 2 * len(fits.space.needs) * fits.cost)
    sizes = search.find_best_of_each_size(fits, criteria, _how_few(candidates), table_limit)
    if not is_closed_form:
        other = next(name for name in candidates.offered_criteria if name != criterion)
        statuses[other] = search.find_best(fits, criteria, other, 1, 0, 2 * table_limit, listed)
    return statuses, sizes


def _best_few(candidates: Candidates, listed: search.SearchStatus, best: Subset) -> list[Subset]:
    fits = candidates.fits
    if listed.is_proven and len(fits.known) <= search.ALWAYS_LISTED:
        return [subset for subset, measure in fits.known.items() if math.isfinite(measure.deviance)]
    few = search.best_of_each_size(fits, _how_few(candidates))
    if len(fits.space.needs) <= MOST_TERMS:
        return few
    return sorted(few, key=lambda subset: abs(fits.known[subset].p - fits.known[best].p))[:MOST_TERMS]


def _how_few(candidates: Candidates) -> int:
    return BEST_FEW if len(candidates.space.owners) <= 20 else 1


def _rows(candidates: Candidates, subsets: Sequence[Subset]) -> dict[Subset, SubsetRow]:
    fits = candidates.fits
    ordered = sorted(set(subsets), key=lambda subset: (fits.known[subset], subset))
    p, deviance = as_arrays(fits.measure(ordered))
    columns = {
        name: fits.press(ordered)
        if name == "press" and isinstance(fits, LinearFits)
        else candidates.criteria.value(name, p, deviance)
        for name in candidates.offered_criteria
    }
    return {
        subset: SubsetRow(
            subset,
            candidates.labels(subset),
            candidates.formula(subset),
            int(p[k]),
            float(deviance[k]),
            {name: float(column[k]) if math.isfinite(column[k]) else None for name, column in columns.items()},
        )
        for k, subset in enumerate(ordered)
    }


def _is_near_p(row: SubsetRow) -> bool:
    cp = row.scores.get("cp")
    return cp is not None and cp <= row.p + CP_MARGIN

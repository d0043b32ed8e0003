"""Which refits are made, and which of them change a conclusion."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reportgen.model.model import Model
from reportgen.spec.analysis import Spec
from reportgen.stages.influence.pairs import Pair, joint_pairs
from reportgen.stages.influence.refits import Refit, Shift
from reportgen.stages.influence.refitter import Refitter
from reportgen.stages.influence.screening import MOST_WORDED, Screening

# A choice: each costs a refit, and the rest are fitted better than these.
MOST_POORLY_FITTED = 3


@dataclass(frozen=True, eq=False)
class Deletions:
    """The fits without cases. `refits` are those that the spec asks for, then the automatic ones.

    `checks` holds, by case, the deletion behind each case's sentence. `sensitive` are the refits that change a
    conclusion which no smaller part of their cases changes. The screening says whether all are quasi fits.
    """

    full: Refit
    requested: tuple[tuple[int, ...], ...]
    refits: tuple[Refit, ...]
    checks: Mapping[int, Refit]
    pairs: tuple[Pair, ...]
    sensitive: tuple[Refit, ...]

    def without(self, cases: tuple[int, ...]) -> Refit | None:
        return next((refit for refit in self.refits if refit.dropped == cases), None)

    def whole_term_changes(self, cases: tuple[int, ...]) -> tuple[Shift, ...]:
        """The terms with several coefficients whose tests change without these cases."""
        refit = self.without(cases)
        return tuple(shift for shift in refit.whole_terms if shift.change) if refit else ()


def make_deletions(model: Model, screening: Screening, spec: Spec) -> Deletions:
    frame = model.frame
    refitter = Refitter(screening.model if screening.refits_are_quasi else model, spec.alpha)
    pairs = _pairs(screening, refitter.affordable)
    refits = [refitter.without(cases) for cases in spec.influence.refit if cases]
    requested = tuple(refit.dropped for refit in refits)
    if screening.group:
        refits.append(refitter.without(screening.group.cases))

    grave = np.concatenate([screening.influential, screening.outliers])
    grave = grave[~screening.masked[grave]]
    worded = [case for flagged in screening.by_flag for case in frame.cases_at(flagged.singly)]
    singly = [case for flagged in screening.by_flag[:2] for case in frame.cases_at(flagged.singly)]
    refits += [refitter.without((case,)) for case in singly[: min(MOST_WORDED, max(refitter.affordable, 1))]]
    if len(grave):
        refits.append(refitter.without(frame.cases_at(np.union1d(grave, np.flatnonzero(screening.masked)))))
    refits += [refitter.without(pair.cases) for pair in pairs]

    worded += frame.cases_at(screening.poorly_fitted[:MOST_POORLY_FITTED])
    checks = {case: refitter.checked_without(case) for case in worded}
    refits += [refitter.without((case,)) for case in checks if _rests_on(screening, checks[case])]
    distinct = tuple({refit.dropped: refit for refit in refits}.values())
    return Deletions(refitter.full, requested, distinct, checks, pairs, _sensitive(distinct))


def _pairs(screening: Screening, most_refits: int) -> tuple[Pair, ...]:
    """The jointly influential pairs. A masked group distorts the fit, so then only a group of two is a pair."""
    eligible = screening.assessable
    if screening.group:
        eligible = eligible & screening.masked & (len(screening.group.cases) == 2)
    return tuple(
        joint_pairs(
            screening.model,
            screening.deletion,
            screening.diagnostics.cooks_d,
            eligible,
            screening.cutoffs.cooks_d,
            most_refits,
        )
    )


def _rests_on(screening: Screening, check: Refit) -> bool:
    """Whether a conclusion clearly rests on a remote case, which can make a slope and lie on the line it made."""
    model = screening.model
    return any(
        not (shift.starts_near_alpha or shift.ends_near_alpha)
        and model.fit.leverage[model.frame.rows_of(check.dropped)[0]] > screening.cutoffs.very_high_leverage
        for shift in check.changes
    )


def _sensitive(refits: tuple[Refit, ...]) -> tuple[Refit, ...]:
    found: list[Refit] = []
    for refit in sorted((refit for refit in refits if refit.changes), key=lambda refit: len(refit.dropped)):
        parts = [part for part in found if set(part.dropped) <= set(refit.dropped)]
        known = {(shift.term, shift.change) for part in parts for shift in part.changes}
        if any((shift.term, shift.change) not in known for shift in refit.changes):
            found.append(refit)
    return tuple(found)

"""The model without some cases, beside the full fit."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

from reportgen.formula.design import INTERCEPT
from reportgen.kinds.deletion import Closeness
from reportgen.model.coefficients import ZERO_PART, Coefficient
from reportgen.stages.influence.conclusions import Change, Transition

# In standard errors: a smaller move is rounding.
NO_MOVE = 1e-6

RefitOutcome = Literal[
    "no_fit",  # The other cases cannot be fitted.
    "estimate_lost",  # A coefficient that had a finite estimate has none.
    "moves_and_holds",  # An estimate moves, some conclusion was compared, and no p-value passes alpha.
    "moves_and_crosses",  # An estimate moves, and the only p-values that pass alpha stay near it.
    "moves_and_changes",  # An estimate moves, and a conclusion changes by more than its Wald test.
    "moves",  # An estimate moves, and there is no conclusion to compare or only a Wald test fades.
    "holds",  # As the last four, but that no estimate moves.
    "crosses",
    "changes_alone",
    "says_nothing",
]


@dataclass(frozen=True)
class Shift:
    """One coefficient in the full fit and in a refit. It is not `comparable` when its baseline level is gone.

    Neither the intercept nor a coefficient that describes a point outside the data `states_conclusion`. One that
    `crosses_narrowly` passes alpha but stays near it, which is no `change`.
    `likelihood_p` is given when a GLM's Wald test loses significance only because the estimate has run far out.
    A coefficient that `is_basis` depends on a spline's knots. A stretch `along` that spline is compared in its place.
    The test of a whole term has only p-values, and `covers` that term's coefficients.
    """

    before: Coefficient
    after: Coefficient
    comparable: bool = True
    states_conclusion: bool = True
    crosses_narrowly: bool = False
    change: Change | None = None
    transition: Transition | None = None
    starts_near_alpha: bool = False
    ends_near_alpha: bool = False
    likelihood_p: float | None = None
    is_basis: bool = False
    along: str | None = None
    covers: tuple[str, ...] = ()

    @property
    def term(self) -> str:
        return self.before.term

    @property
    def is_intercept(self) -> bool:
        return self.term.removesuffix(ZERO_PART) == INTERCEPT

    @property
    def is_shown(self) -> bool:
        return self.before.estimate is not None and not self.is_basis

    @property
    def only_wald_fades(self) -> bool:
        return self.likelihood_p is not None

    @property
    def difference(self) -> float | None:
        if not self.comparable or self.before.estimate is None or self.after.estimate is None:
            return None
        return self.after.estimate - self.before.estimate

    @property
    def relative_change(self) -> float | None:
        """The move as a share of the estimate: positive for a growth in size, and undefined from zero."""
        if self.difference is None or not self.before.estimate:
            return None
        return self.difference / self.before.estimate

    @property
    def standard_errors(self) -> float:
        """How far the estimate moves, in standard errors of the full fit."""
        return abs(self.difference or 0) / (self.before.std_error or math.inf)


@dataclass(frozen=True, eq=False)
class Refit:
    """The fit without some cases. `failure` says why there is none. Unless `exact`, it is one step from the fit."""

    dropped: tuple[int, ...]
    n: int
    shifts: tuple[Shift, ...] = ()
    closeness: Closeness = field(default_factory=Closeness)
    failure: str | None = None
    exact: bool = True
    whole_terms: tuple[Shift, ...] = ()

    @property
    def changes(self) -> tuple[Shift, ...]:
        """The whole terms whose tests change, and then the coefficients of other terms that do."""
        whole = [shift for shift in self.whole_terms if shift.change]
        covered = {name for shift in whole for name in shift.covers}
        return (*whole, *(s for s in self.shifts if s.change and s.term.removesuffix(ZERO_PART) not in covered))

    @property
    def changed_terms(self) -> tuple[str, ...]:
        return tuple(shift.term for shift in self.changes)

    @property
    def transitions(self) -> list[tuple[Transition, list[str]]]:
        """The firmly changed coefficients, gathered by what happens to them."""
        gathered = ((each, [s.term for s in self.firm_changes if s.transition is each]) for each in Transition)
        return [(transition, terms) for transition, terms in gathered if terms]

    @property
    def firm_changes(self) -> tuple[Shift, ...]:
        """The changes that are more than a Wald test that fades."""
        return tuple(shift for shift in self.changes if not shift.only_wald_fades)

    @property
    def is_marginal(self) -> bool:
        """Whether every firm change is of a conclusion that was near alpha to begin with."""
        return all(shift.starts_near_alpha for shift in self.firm_changes)

    @property
    def narrow_crossings(self) -> tuple[Shift, ...]:
        return tuple(shift for shift in (*self.whole_terms, *self.shifts) if shift.crosses_narrowly)

    @property
    def outcome(self) -> RefitOutcome:
        if self.failure or self.lost:
            return "no_fit" if self.failure else "estimate_lost"
        moves = self.most_moved is not None and self.most_moved.standard_errors > NO_MOVE
        if self.firm_changes:
            return "moves_and_changes" if moves else "changes_alone"
        if self.is_tested and not self.changes:
            if self.narrow_crossings:
                return "moves_and_crosses" if moves else "crosses"
            return "moves_and_holds" if moves else "holds"
        return "moves" if moves else "says_nothing"

    def with_changes_of(self, other: "Refit") -> "Refit":
        changes = {shift.term: shift.change for shift in other.shifts}
        shifts = tuple(replace(shift, change=changes.get(shift.term)) for shift in self.shifts)
        return replace(self, shifts=shifts, whole_terms=other.whole_terms)

    @property
    def is_tested(self) -> bool:
        """Whether it has a conclusion to compare with the full fit's."""
        tests = ((s.before.p_value, s.after.p_value) for s in self.shifts if s.comparable and s.states_conclusion)
        return any(None not in p_values for p_values in tests)

    @property
    def lost(self) -> tuple[str, ...]:
        """The coefficients that have no finite estimate without these cases, though they had one."""
        return tuple(s.term for s in self.shifts if s.before.estimate is not None and s.after.estimate is None)

    @property
    def largest_move(self) -> float:
        """The furthest that any coefficient but the intercept moves, in standard errors of the full fit."""
        return max((shift.standard_errors for shift in self.shifts if not shift.is_intercept), default=0.0)

    @property
    def furthest(self) -> Shift | None:
        """The estimate that moves furthest of all, whether or not it states a conclusion."""
        moved = (shift for shift in self.shifts if shift.difference is not None)
        return max(moved, key=lambda shift: shift.standard_errors, default=None)

    @property
    def most_moved(self) -> Shift | None:
        """The estimate that moves furthest: one that states a conclusion, if there is one."""
        moved = (shift for shift in self.shifts if shift.difference is not None)
        return max(moved, key=lambda shift: (shift.states_conclusion, shift.standard_errors), default=None)

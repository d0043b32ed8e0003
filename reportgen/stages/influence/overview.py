"""What the section's tables and figures show: the cases, refits and coefficients most worth the room."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.formula.design import INTERCEPT
from reportgen.stages.influence.deletions import MOST_POORLY_FITTED, Deletions
from reportgen.stages.influence.flags import USUAL_CUTOFFS, size_adjusted_cutoff
from reportgen.stages.influence.outliers import TIE
from reportgen.stages.influence.refits import Refit, Shift
from reportgen.stages.influence.screening import MOST_WORDED, Screening
from reportgen.stages.influence.verdicts import CaseVerdict, CaseVerdicts

# Choices that keep each table and figure within half a page.
MOST_TABULATED = 12
MOST_COMPARED_REFITS = 6
MOST_COMPARED_ROWS = 24
MOST_DFBETAS_PANELS = 4
# Choices: the ratio of two moves that is called "far less", and the move in standard errors that is worth a sentence.
FAR_LESS = 0.4
MOVE_WORTH_TELLING = 0.5


@dataclass(frozen=True)
class Peak:
    """The case with the largest absolute value of a measure: the first, when `ties` is above 1."""

    case: int
    value: float
    ties: int


@dataclass(frozen=True)
class Exceedances:
    """How many cases pass a measure's small-sample cut-off, and how many its large-sample one."""

    small_cutoff: float
    small_count: int
    large_cutoff: float
    large_count: int


@dataclass(frozen=True)
class ComparedShift:
    """One coefficient in one of the fits that are compared."""

    refit: Refit
    shift: Shift


@dataclass(frozen=True, eq=False)
class Overview:
    """Picks the rows, refits and coefficients to show."""

    screening: Screening
    deletions: Deletions
    verdicts: CaseVerdicts

    @cached_property
    def suspects(self) -> Indices:
        """Rows flagged for more than leverage, gravest first."""
        screening, frame = self.screening, self.screening.model.frame
        paired = [row for pair in self.deletions.pairs for row in frame.rows_of(pair.cases)]
        grave = (screening.influential, screening.outliers, np.flatnonzero(screening.masked))
        long_tail = screening.by_flag[1].long_tail[:MOST_WORDED]
        return _first_of_each(*grave, np.array(paired, dtype=int), long_tail, screening.poorly_fitted[:MOST_WORDED])

    @cached_property
    def remote(self) -> Indices:
        """The other flagged rows that have a finding, bar those gathered into one."""
        screening = self.screening
        rows = _first_of_each(*(flagged.swamped for flagged in screening.by_flag), screening.by_flag[-1].singly)
        return rows[~np.isin(rows, self.suspects)]

    @cached_property
    def tabulated(self) -> tuple[CaseVerdict, ...]:
        screening = self.screening
        leverage = screening.model.fit.leverage
        diagnostics = screening.diagnostics
        measures = [diagnostics.cooks_d, screening.residuals, diagnostics.standardized, diagnostics.largest_dfbetas]
        if leverage.min() < TIE * leverage.max():
            measures.append(leverage)
        largest = [_peak_row(values) for values in measures]
        room = MOST_TABULATED - min(len(self.remote), MOST_TABULATED // 3)
        rows = _first_of_each(self.suspects[:room], self.remote, np.array(largest), screening.unassessable)
        return tuple(map(self.verdicts.of_row, rows[:MOST_TABULATED].tolist()))

    def peak(self, measure: str) -> Peak | None:
        """The largest leverage, or the largest of a diagnostic among the cases that are judged."""
        screening = self.screening
        values = screening.model.fit.leverage
        if measure != "leverage":
            values = np.where(screening.assessable, getattr(screening.diagnostics, measure), np.nan)
        row = _peak_row(values)
        ties = int(np.sum(np.abs(values) >= TIE * abs(values[row])))
        return Peak(int(screening.model.frame.cases[row]), float(values[row]), ties) if ties else None

    @cached_property
    def idle_leverage(self) -> tuple[Refit, Refit] | None:
        """The fits without the one case of highest leverage and without the gravest, if the first moves far less."""
        screening, checks = self.screening, self.deletions.checks
        peak = self.peak("leverage")
        if screening.group or not len(self.suspects) or peak is None or peak.ties > 1:
            return None
        remote, grave = checks.get(peak.case), checks.get(int(screening.model.frame.cases[self.suspects[0]]))
        if remote is None or grave is None or not remote.exact or not grave.exact:
            return None
        if remote.failure or remote.lost or grave.largest_move < MOVE_WORTH_TELLING:
            return None
        return (remote, grave) if remote.largest_move < FAR_LESS * grave.largest_move else None

    def exceedances(self, measure: str) -> Exceedances:
        diagnostics = self.screening.diagnostics
        sizes = np.abs(diagnostics.dffits) if measure == "dffits" else diagnostics.largest_dfbetas
        small, large = USUAL_CUTOFFS[measure], size_adjusted_cutoff(measure, diagnostics.fit)
        return Exceedances(small, int(np.sum(sizes > small)), large, int(np.sum(sizes > large)))

    def most_moved_columns(self, count: int) -> list[int]:
        """The kept columns with the largest DFBETAS, in order, less a spline's. The intercept gives way first."""
        model, dfbetas = self.screening.model, self.screening.diagnostics.dfbetas
        sizes = np.nan_to_num(np.fmax(np.fmax.reduce(dfbetas), -np.fmin.reduce(dfbetas)))
        sizes[[model.design.names[column] == INTERCEPT for column in model.fit.kept]] = -1
        order = np.argsort(-sizes, kind="stable")
        finite = order[~np.isin(model.fit.kept[order], model.separation.columns if model.separation else [])]
        terms = [model.design.columns[column].term for column in model.fit.kept.tolist()]
        return sorted([k for k in finite.tolist() if terms[k] not in model.design.spline_terms][:count])

    @cached_property
    def refits(self) -> tuple[Refit, ...]:
        """The refits shown. Where diagnostics are approximate, they include the worst-fitted and remotest cases."""
        screening, deletions = self.screening, self.deletions
        rows = np.concatenate([screening.poorly_fitted[:MOST_POORLY_FITTED], screening.by_flag[-1].singly[:1]])
        checks = [deletions.checks[case] for case in screening.model.frame.cases_at(rows)]
        extra = [] if screening.deletion.is_exact else [check for check in checks if check.exact]
        extra += [check for check in deletions.checks.values() if check.exact and check.changes]
        return tuple({refit.dropped: refit for refit in (*deletions.refits, *extra)}.values())

    @cached_property
    def compared_refits(self) -> tuple[Refit, ...]:
        """The refits whose coefficients are shown: those asked for, any that changes a conclusion, the largest."""
        deletions = self.deletions

        def priority(refit: Refit) -> tuple[bool, bool, int]:
            return refit.dropped not in deletions.requested, refit not in deletions.sensitive, -len(refit.dropped)

        made = [refit for refit in self.refits if not refit.failure]
        room = max(MOST_COMPARED_REFITS - 2, min(len(deletions.requested), MOST_COMPARED_REFITS))
        chosen = sorted(made, key=priority)[:room]
        return tuple(refit for refit in made if refit in chosen)

    @cached_property
    def compared_columns(self) -> list[int]:
        """All the coefficients if there is room; otherwise those whose conclusion changes, then the most moved."""
        refits, full = self.compared_refits, self.deletions.full

        def movement(column: int) -> tuple[bool, bool, float]:
            shifts = [refit.shifts[column] for refit in refits]
            changes, is_slope = any(s.change for s in shifts), full.shifts[column].states_conclusion
            return changes, is_slope, max((s.standard_errors for s in shifts), default=0)

        estimated = [column for column, shift in enumerate(full.shifts) if shift.is_shown]
        return sorted(sorted(estimated, key=movement, reverse=True)[: MOST_COMPARED_ROWS // (len(refits) + 1)])

    @property
    def comparisons(self) -> list[ComparedShift]:
        fits = (self.deletions.full, *self.compared_refits)
        return [ComparedShift(refit, refit.shifts[column]) for column in self.compared_columns for refit in fits]


def _peak_row(values: Vector) -> int:
    return int(np.argmax(np.nan_to_num(np.abs(values), nan=-1).clip(max=1e30).astype(np.float32)))


def _first_of_each(*groups: Indices) -> Indices:
    rows = np.concatenate(groups)
    return np.asarray(rows[np.sort(np.unique(rows, return_index=True)[1])])

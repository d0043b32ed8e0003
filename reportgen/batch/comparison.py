"""Each coefficient across the groups of one table."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Mask, Matrix
from reportgen.batch.change_note import ChangeRemark, remark
from reportgen.batch.entry import Cohort, Entry, by_cohort
from reportgen.render.drawing import Axis, Cases, Figure, Intervals, Mark, Panel, Points, Rule, Style
from reportgen.render.names import shortened

# Both are choices: a panel with more names is taller than a screen, and more panels than these go unread.
MOST_NAMED_GROUPS = 40
MOST_TERMS = 24
DOUBTFUL = "Its report has a warning or a problem"
_LEARNED_BASIS = re.compile(r"(?<![\w.])(poly|scale|ns|bs)\(")


def is_scaled_on_its_rows(term: str) -> bool:
    """Whether a coefficient's column is learned from the cases fitted, so that its units differ from fit to fit."""
    return _LEARNED_BASIS.search(term) is not None and "raw" not in term


@dataclass(frozen=True)
class GroupComparison:
    """The figure of one table's groups, and what its caption says. `groups` are those that have coefficients.

    `subject` tells the figure from the index's others, if it has any.
    """

    cohort: Cohort
    groups: tuple[Entry, ...]
    subject: str | None

    @cached_property
    def terms(self) -> list[str]:
        return list(dict.fromkeys(row.term for group in self.groups for row in group.coefficients))

    @property
    def shown_terms(self) -> list[str]:
        return self.terms[:MOST_TERMS]

    @property
    def names_groups(self) -> bool:
        return len(self.groups) <= MOST_NAMED_GROUPS

    @property
    def caption(self) -> list[ChangeRemark]:
        remarks = [remark("intervals_by_group", self.groups[0].level, len(self.groups))]
        if not self.names_groups:
            remarks.append(remark("groups_ranked"))
        if len(self.terms) > MOST_TERMS:
            remarks.append(remark("first_terms", MOST_TERMS, len(self.terms)))
        return [*remarks, remark("overlap_is_no_test")]

    @property
    def cautions(self) -> Iterator[ChangeRemark]:
        """Why a coefficient may not be comparable from group to group."""
        counts = ((group, sum(row.estimate is not None for row in group.coefficients)) for group in self.groups)
        if incomplete := [group.slot.key.group for group, count in counts if count < len(self.terms)]:
            yield remark("incomplete_groups", incomplete)
        if any(len(group.coefficients) < len(self.terms) for group in self.groups):
            yield remark("other_reference")
        if scaled := [term for term in self.terms if is_scaled_on_its_rows(term)]:
            yield remark("scaled_within_groups", scaled)

    def figure(self) -> Figure:
        if self.names_groups:
            return Figure([self._named_panel(term) for term in self.shown_terms])
        return Figure([self._ranked_panel(term) for term in self.shown_terms], columns=min(len(self.terms), 2))

    def _values(self, term: str) -> Matrix:
        """A row for each group: its estimate and the two ends of the interval."""
        values = np.full((len(self.groups), 3), np.nan)
        for position, group in enumerate(self.groups):
            for row in group.coefficients:
                if row.term == term and row.estimate is not None:
                    low = -np.inf if row.conf_low is None else row.conf_low
                    values[position] = row.estimate, low, np.inf if row.conf_high is None else row.conf_high
        return values

    @cached_property
    def _names(self) -> list[str]:
        return [str(group.slot.key.group) for group in self.groups]

    @cached_property
    def _series(self) -> list[tuple[Mask, Style, str | None]]:
        doubtful = np.array([group.worst_severity in ("warning", "problem") for group in self.groups])
        both: list[tuple[Mask, Style, str | None]] = [(~doubtful, "main", None), (doubtful, 1, DOUBTFUL)]
        return [series for series in both if series[0].any()]

    def _named_panel(self, term: str) -> Panel:
        estimates, lows, highs = self._values(term).T
        marks: list[Mark] = [Rule(x=0, fit=False)]
        for rows, style, label in self._series:
            marks.append(Intervals(np.flatnonzero(rows), estimates[rows], lows[rows], highs[rows], True, style, label))
        return Panel(marks, x="Estimate", y=Axis(categories=self._names), title=term)

    def _ranked_panel(self, term: str) -> Panel:
        """A caterpillar plot, with the lowest and the highest group named."""
        estimates, lows, highs = self._values(term).T
        order = np.argsort(estimates, kind="stable")
        ranks = np.argsort(order) + 1
        marks: list[Mark] = [Intervals(ranks, np.full(len(ranks), np.nan), lows, highs, False, "muted")]
        marks.append(Rule(y=0, fit=False))
        marks += [Points(ranks[rows], estimates[rows], style=style, label=label) for rows, style, label in self._series]
        ends = order[[0, max(int(np.isfinite(estimates).sum()) - 1, 0)]]
        names = [self._names[end] for end in ends.tolist()]
        marks.append(Cases(ranks[ends], estimates[ends], [shortened(name, 16) for name in names], names))
        return Panel(marks, x=Axis("Group, in order of estimate", integer=True), y="Estimate", title=term)


def comparisons(entries: Iterable[Entry]) -> list[GroupComparison]:
    cohorts = by_cohort(entry for entry in entries if entry.coefficients and entry.slot.key.group is not None)
    several = len(cohorts) > 1
    return [GroupComparison(cohort, tuple(own), cohort.name if several else None) for cohort, own in cohorts.items()]

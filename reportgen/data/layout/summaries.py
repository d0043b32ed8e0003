"""Rows that sum up the cases are set aside. Another row at an edge that is unlike them stays, and is pointed out.

The numbers decide. A word is not enough, since Total is also a company, Average a rating and Max a name; nor is one
needed, in a row that is unlike the body.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise, takewhile

import numpy as np

from reportgen.arrays import Mask
from reportgen.data.layout import statistics
from reportgen.data.layout.body import LEAST_ROWS, Body
from reportgen.data.layout.statistics import MEAN, STATISTIC, TOTAL, SummaryNumber
from reportgen.data.notes import ReadingNote
from reportgen.data.numbers import is_number
from reportgen.data.raw import RawTable
from reportgen.spec.analysis import DataSpec

# Choices, for speed. In a longer table, a total is sure to lie far from the sampled rows.
MOST_SUBTOTALS = 2000
LONG_TABLE = 2000


def without_summaries(table: RawTable, data: DataSpec) -> RawTable:
    if len(table) < 3:
        return table
    with np.errstate(all="ignore"):
        search = _SummarySearch(Body(table, data.decimal), data)
        summaries = search.summaries()
        return table.noting(*search.doubts(summaries)).without(summaries, "totals")


class _SummarySearch:
    """`names` holds the word of each row that is called a total or, at an edge, a statistic."""

    def __init__(self, body: Body, data: DataSpec) -> None:
        self.body, self.table = body, body.table
        self.declared = {level.casefold() for level in chain(*data.factors.values())}
        self.differences = {row: body.differences(row) for row in {*body.head, *body.foot}}
        self.totals = {row: word for row, word in self._called_totals() if word.casefold() not in self.declared}
        self.names = dict(self._called_statistics()) | self.totals
        self.among_summaries: set[int] = set()

    def summaries(self) -> Mask:
        found = np.zeros(len(self.table), bool)
        cases = ~found
        cases[list(self.totals)] = False
        for edge in (self.body.foot, self.body.head):
            edge = edge[: max(int(cases.sum()) - 2 + sum(row in self.totals for row in edge), 0)]
            block, proven = self._block([row for row in edge if not found[row]], cases)
            cases[block] = False
            found[proven] = True
            found[[row for row in block if not found[row] and self._goes_with(row, block, cases)]] = True
            self.among_summaries.update(block)
            cases[[row for row in block if not found[row] and row not in self.totals]] = True
        found[self._subtotals(cases)] = True
        # Where some of the rows with one name are ordinary, the name is a category, and the others agree by chance.
        categories = {word for row, word in self.totals.items() if not found[row]}
        found[[row for row, word in self.totals.items() if word in categories]] = False
        return found

    def doubts(self, summaries: Mask) -> Iterator[ReadingNote]:
        """A note for each row that stays at an edge, though it is called a summary or is unlike the body."""
        numbers, doubtful = np.cumsum(~summaries), set[int]()
        for edge in (self.body.foot, self.body.head):
            kept = [row for row in edge if not summaries[row]]
            doubtful.update(takewhile(lambda row: self._is_called_summary(row) or self._is_odd(row, summaries), kept))
        doubtful.update(row for row in self.among_summaries if not summaries[row] and not self._has_familiar_label(row))
        for row in sorted(doubtful):
            if self._is_called_summary(row):
                yield ReadingNote("total_kept", cases=(int(numbers[row]),), text=self.names[row])
            elif not self._is_declared(row):
                shown = ", ".join(filter(None, self.table.cells_at(row)[:20]))
                yield ReadingNote("odd_row", cases=(int(numbers[row]),), text=shown[:200])

    def _called_totals(self) -> Iterator[tuple[int, str]]:
        for column in self.table.columns:
            rows = column.rows_where(lambda text: not text[-1].isdigit() and len(text) < 60 and TOTAL.search(text))
            if rows.sum() <= min(len(self.table) / 2, MOST_SUBTOTALS):
                yield from ((row, column.text_at(row)) for row in np.flatnonzero(rows).tolist())

    def _called_statistics(self) -> Iterator[tuple[int, str]]:
        for column in (habit.column for habit in self.body.compared if habit.column.texts):
            for row in self.differences:
                word = column.text_at(row)
                if STATISTIC.fullmatch(word) and column.counts[column.codes[row]] == 1 and not self._is_declared(row):
                    yield row, word

    def _is_declared(self, row: int) -> bool:
        """Whether the spec lists the row's own label as a level."""
        cells = ((column, column.codes[row]) for column in self.table.columns if self.declared)
        own = (column.texts[code] for column, code in cells if code >= 0 and column.counts[code] == 1)
        return any(word.casefold() in self.declared and not is_number(word) for word in own)

    def _figures(self, row: int, cases: Mask | slice, least: int = 2) -> list[SummaryNumber]:
        filled = [habit.values for habit in self.body.numeric if np.isfinite(habit.values[row])]
        figures = (SummaryNumber(float(values[row]), values[cases][np.isfinite(values[cases])]) for values in filled)
        return [figure for figure in figures if len(figure.cases) >= least]

    def _block(self, edge: Sequence[int], cases: Mask) -> tuple[list[int], list[int]]:
        """The run of outermost rows in which the most are summaries of all the other rows, and which those are."""
        suspects = [row for row in edge if self._is_suspect(row, is_outermost=row == edge[0])]
        best: tuple[list[int], list[int]] = [], []
        for innermost in suspects:
            block = list(edge[: edge.index(innermost) + 1])
            others = cases.copy()
            others[block] = False
            proven = [row for row in block if row in suspects and self._is_summary(row, others, block)]
            if len(proven) > len(best[1]):
                best = block, proven
        return best

    def _is_suspect(self, row: int, is_outermost: bool) -> bool:
        differences = self.differences[row]
        is_unlike = differences.in_form or differences.far > 0 or (is_outermost and len(self.table) <= LONG_TABLE)
        return (is_unlike or row in self.names) and not self._is_declared(row)

    def _is_summary(self, row: int, cases: Mask, block: Sequence[int]) -> bool:
        figures = self._figures(row, cases)
        if word := self.names.get(row):
            outer = block[: block.index(row)]
            is_at_foot = row in self.body.foot and all(other in self.names for other in outer) and block[0] > 0
            if is_at_foot and (not figures or self._has_word_among_values(row)):
                return True
            if row in self.totals and is_at_foot and statistics.are_named_totals(figures):
                return True
            if statistics.are_named_statistic(word, figures):
                return True
        if statistics.are_nameless_totals(figures):
            return True
        # A design's centre point lies at the means too, but it has the form of a case.
        is_new = self.differences[row].in_form and any(figure.value not in figure.cases for figure in figures)
        return is_new and statistics.are_one_statistic(figures, statistics.MOMENTS)

    def _has_word_among_values(self, row: int) -> bool:
        return any(habit.holds != "labels" and habit.is_foreign(row) for habit in self.body.compared)

    def _has_familiar_label(self, row: int) -> bool:
        return any(habit.is_familiar(row) for habit in self.body.compared if habit.holds != "numbers")

    def _goes_with(self, row: int, block: Sequence[int], cases: Mask) -> bool:
        """Whether a row that stands among summaries is one too, whatever it is called."""
        if self._is_declared(row) or self._has_familiar_label(row):
            return False
        if self.differences[row].foreign_label or self.differences[block[-1]].set_apart:
            return True
        return statistics.are_one_statistic(self._figures(row, cases), statistics.EVERY_MEASURE)

    def _subtotals(self, cases: Mask) -> list[int]:
        """The rows called Total that sum all the cases, or those back to the last such row, or on to the next."""
        bounds = [-1, *sorted(self.totals), len(self.table)]
        return [
            row
            for (before, row), after in zip(pairwise(bounds), bounds[2:], strict=False)
            if any(
                statistics.are_subtotals(self._figures(row, rows, least=1))
                for rows in (slice(before + 1, row), slice(row + 1, after), cases)
            )
        ]

    def _is_called_summary(self, row: int) -> bool:
        """Whether this row, and no other, is called a total or a mean."""
        word = self.names.get(row, "")
        is_alone = list(self.names.values()).count(word) == 1
        return is_alone and bool(row in self.totals or re.fullmatch(MEAN, word, re.IGNORECASE))

    def _is_odd(self, row: int, summaries: Mask) -> bool:
        """Whether the row differs from the body in two ways, or breaks its numbering, or is nearly its total."""
        if (~summaries).sum() < 2 * LEAST_ROWS:
            return False
        differences, first = self.differences[row], self.body.compared[0]
        if differences.count > 1 or (first.is_serial and first.is_foreign(row)):
            return True
        others = ~summaries & (np.arange(len(self.table)) != row)
        return differences.far > 0 and statistics.are_nearly_totals(self._figures(row, others))

"""The cases that were dropped for missing values: where their gaps are, and how they differ from those kept."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.data.table import Column, Factor, Numeric, Table
from reportgen.model.frame import Frame
from reportgen.stats.two_groups import homogeneity_p_value, rank_sum_p_value

# A choice: fewer known values say nothing of a group.
FEWEST_COMPARED = 8
# Rubin (2001): groups whose means are a quarter of a standard deviation apart are out of balance.
IMBALANCE = 0.25


@dataclass(frozen=True)
class GapPattern:
    """How many cases lack exactly these columns."""

    columns: tuple[str, ...]
    count: int


@dataclass(frozen=True)
class GroupDifference:
    """One column among the `known` dropped cases and the kept ones: its means, or the shares of its `level`.

    `size` is the difference in standard deviations, and `p_value` allows for all the columns compared.
    """

    name: str
    measure: Literal["mean", "share", "date"]
    level: str | None
    known: int
    dropped: float
    kept: float
    size: float
    p_value: float

    @property
    def days_apart(self) -> int:
        return round(abs(self.dropped - self.kept))

    @property
    def when(self) -> Literal["earlier", "later"]:
        return "earlier" if self.dropped < self.kept else "later"


def gap_patterns(table: Table, frame: Frame) -> tuple[GapPattern, ...]:
    """The commonest pattern first."""
    names, rows = np.array(list(frame.dropped.missing_by_column)), np.isin(table.cases, frame.dropped.missing)
    if not rows.any():
        return ()
    gaps = np.column_stack([table.column(name).missing[rows] for name in names.tolist()])
    patterns, counts = np.unique(np.packbits(gaps, axis=1), axis=0, return_counts=True)
    lacking = np.unpackbits(patterns, axis=1, count=len(names)).astype(bool)
    found = (GapPattern(tuple(names[own].tolist()), int(count)) for own, count in zip(lacking, counts, strict=True))
    return tuple(sorted(found, key=lambda pattern: -pattern.count))


def dropped_differences(table: Table, frame: Frame, alpha: float) -> tuple[GroupDifference, ...]:
    """The model's columns in which the dropped cases clearly and sizably differ, the largest difference first."""
    if len(frame.dropped.missing) < FEWEST_COMPARED:
        return ()
    rows = np.isin(table.cases, frame.dropped.missing)
    dropped = {name: table.column(name).take(rows & ~table.column(name).missing) for name in frame.columns}
    comparable = {name: column for name, column in dropped.items() if len(column.missing) >= FEWEST_COMPARED}
    found = (_compared(name, own, frame.table.column(name), len(comparable)) for name, own in comparable.items())
    clear = [each for each in found if each and each.p_value < alpha and each.size >= IMBALANCE]
    return tuple(sorted(clear, key=lambda each: -each.size))


def _compared(name: str, dropped: Column, kept: Column, tests: int) -> GroupDifference | None:
    if isinstance(dropped, Factor) and isinstance(kept, Factor):
        counts = np.array([np.bincount(each.codes, minlength=len(kept.levels)) for each in (dropped, kept)], float)
        shares = counts / counts.sum(axis=1, keepdims=True)
        level = int(np.argmax(shares[0] - shares[1] if len(kept.levels) == 2 else np.abs(shares[0] - shares[1])))
        (first, second), p_value = shares[:, level].tolist(), min(1.0, tests * homogeneity_p_value(counts))
        spread = ((first + second) / 2 * (1 - (first + second) / 2)) ** 0.5
        size = abs(first - second) / spread if spread else 0.0
        return GroupDifference(name, "share", kept.levels[level], len(dropped.codes), first, second, size, p_value)
    assert isinstance(dropped, Numeric) and isinstance(kept, Numeric)
    both = np.concatenate([dropped.values, kept.values])
    if np.isin(both, (0, 1)).all():
        as_levels = (Factor(each.values.astype(np.intp), ("0", "1")) for each in (dropped, kept))
        return _compared(name, next(as_levels), next(as_levels), tests)
    with np.errstate(all="ignore"):
        first, second, spread = float(dropped.values.mean()), float(kept.values.mean()), float(both.std())
    if not 0 < spread < np.inf:
        return None
    p_value, size = min(1.0, tests * rank_sum_p_value(dropped.values, kept.values)), abs(first - second) / spread
    measure: Literal["mean", "date"] = "date" if kept.is_date else "mean"
    return GroupDifference(name, measure, None, len(dropped.values), first, second, size, p_value)

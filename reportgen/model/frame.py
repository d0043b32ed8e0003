"""The cases that a model uses, and why the others were left out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from reportgen.arrays import Indices, Mask, Vector
from reportgen.data.table import Column, Factor, Numeric, Table
from reportgen.errors import InputError, excerpt, listed
from reportgen.formula.evaluate import Evaluator
from reportgen.kinds.response import is_fractional
from reportgen.model.scope import cluster_columns, condition_truth, excluded_cases
from reportgen.spec.analysis import Spec
from reportgen.stats.grouped_rows import GroupedRows

# Frequency weights become that many rows, and a report on more than this would need gigabytes.
MOST_REPEATED_ROWS = 2_000_000


@dataclass(frozen=True, eq=False)
class Dropped:
    """The numbers of the cases left out, each under the first reason that applies.

    `outside` holds those that do not meet `data.where`, and `undecided` counts those of them for which a missing value
    left it open. `missing_by_column` counts every gap in the cases that the spec asks for.
    """

    outside: Indices
    undecided: int
    excluded: Indices
    missing: Indices
    zero_weight: Indices
    missing_by_column: Mapping[str, int]

    @property
    def cases(self) -> Indices:
        return np.sort(np.concatenate([self.outside, self.excluded, self.missing, self.zero_weight]))


@dataclass(frozen=True, eq=False)
class Frame:
    """A `row` is a position in these arrays; a `case` is the number that the user knows.

    `columns` holds the model's columns, with no missing value and no unused level. `table` holds every column of
    the same cases. `order` holds the rows in order of collection, if that is known, without those it lacks.
    Under frequency weights a case is repeated, in as many rows as it counts, and there are no `weights`.
    """

    table: Table
    columns: Mapping[str, Column]
    weights: Vector | None
    order_name: str | None
    dropped: Dropped
    cluster_names: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.table)

    @property
    def cases(self) -> Indices:
        return self.table.cases

    @property
    def order(self) -> Indices | None:
        if self.order_name is None:
            return None
        column = self.table.column(self.order_name)
        rows = np.flatnonzero(~column.missing)
        return rows[np.argsort(keys_of(column)[rows], kind="stable")]

    @cached_property
    def groups(self) -> GroupedRows | None:
        """The rows that agree in every column of model.cluster."""
        each = [GroupedRows.of(keys_of(self.table.column(name))) for name in self.cluster_names]
        return reduce(GroupedRows.crossed_with, each) if each else None

    def known_in(self, names: tuple[str, ...]) -> Mask:
        return np.asarray(~np.logical_or.reduce([self.table.column(name).missing for name in names]))

    def using(self, names: tuple[str, ...]) -> Self:
        """The frame with these of the table's columns among the model's, and without the rows that lack one."""
        frame = replace(self, columns=_model_columns(self.table, tuple(dict.fromkeys((*self.columns, *names)))))
        return frame if (known := self.known_in(names)).all() else frame.take(known)

    def sampled(self) -> Self:
        """The frame with its weights scaled to a mean of 1, so that they no longer add to the size of the sample."""
        assert self.weights is not None
        return replace(self, weights=self.weights / self.weights.mean())

    def evaluator(self) -> Evaluator:
        """A fresh one, which learns poly(), scale() and factor() from these cases."""
        return Evaluator(self.columns, self.cases)

    def rows_of(self, cases: tuple[int, ...] | Indices) -> Indices:
        """The rows of those of the cases that are in the frame, in the frame's order."""
        return np.flatnonzero(np.isin(self.cases, cases))

    def cases_at(self, rows: Indices | Mask) -> tuple[int, ...]:
        return tuple(self.cases[rows].tolist())

    def take(self, rows: Indices | Mask) -> Self:
        table = self.table.take(rows)
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, table=table, columns=_model_columns(table, tuple(self.columns)), weights=weights)


def keys_of(column: Column) -> Vector | Indices:
    """Numbers that sort and tell apart the column's values."""
    return column.values if isinstance(column, Numeric) else column.codes


def select_cases(table: Table, names: tuple[str, ...], spec: Spec, no_trials: Mask | None = None) -> Frame:
    """The cases that can be fitted. `no_trials` marks binomial rows with no success or failure: they weigh nothing."""
    with spec.origin.blame("model", "formula"):
        gaps = {name: table.column(name).missing for name in names}
    clusters = cluster_columns(spec, table.names)
    with spec.origin.blame("model", "cluster"):
        gaps |= {name: table.column(name).missing for name in clusters}
    truth = condition_truth(spec, table)
    outside = truth != 1
    excluded = np.isin(table.cases, excluded_cases(spec, table)) & ~outside
    unwanted = outside | excluded
    weights = None
    if spec.model.weights is not None:
        with spec.origin.blame("model", "weights"):
            weights = _weights(table, spec.model.weights, unwanted)
        gaps[spec.model.weights] = np.isnan(weights)

    missing = np.logical_or.reduce(list(gaps.values())) & ~unwanted
    weightless = np.zeros(len(table), dtype=bool) if weights is None else weights == 0
    weightless = (weightless if no_trials is None else weightless | no_trials) & ~unwanted & ~missing
    counts = {name: count for name, gap in gaps.items() if (count := int(np.sum(gap & ~unwanted)))}
    dropped = Dropped(
        outside=table.cases[outside],
        undecided=int(np.isnan(truth).sum()),
        excluded=table.cases[excluded],
        missing=table.cases[missing],
        zero_weight=table.cases[weightless],
        missing_by_column=counts,
    )
    used = ~(unwanted | missing | weightless)
    if not used.any():
        raise InputError(f"None of the {len(table):,} cases can be used: {reasons(dropped)}.", file=table.source.name)
    if not used.all():
        table, weights = table.take(used), None if weights is None else weights[used]
    frame = Frame(table, _model_columns(table, names), weights, spec.data.order, dropped, clusters)
    if spec.model.weights_are == "frequency":
        with spec.origin.blame("model", "weights_are"):
            return repeated(frame, spec.model.weights)
    return frame.sampled() if spec.model.weights_are == "sampling" else frame


def repeated(frame: Frame, column: str | None) -> Frame:
    """Each case as often as its weight says, so that every degree of freedom, fold and plot counts it rightly."""
    counts, name = frame.weights, excerpt(column)
    assert counts is not None
    if (bad := np.flatnonzero(is_fractional(counts))).size:
        raise InputError(
            f"A frequency is a whole number, but {name} is {counts[bad[0]]:g} for case {frame.cases[bad[0]]}. "
            "If the weights are a survey's, write weights_are: sampling."
        )
    if counts.sum() > MOST_REPEATED_ROWS:
        raise InputError(
            f"The frequencies in {name} add up to {counts.sum():,.0f} cases, and at most {MOST_REPEATED_ROWS:,} can be "
            "fitted. A binomial or Poisson model reads weights as frequencies without model.weights_are, and has no "
            "such limit. If the weights are a survey's, write weights_are: sampling."
        )
    return replace(frame.take(np.repeat(np.arange(len(frame)), np.round(counts).astype(np.intp))), weights=None)


def reasons(dropped: Dropped) -> str:
    columns = listed(sorted(dropped.missing_by_column, key=lambda name: -dropped.missing_by_column[name]))
    counted = (
        (dropped.outside, "outside data.where"),
        (dropped.missing, f"with a missing value (in {columns})"),
        (dropped.excluded, "excluded by the spec"),
        (dropped.zero_weight, "of zero weight"),
    )
    return ", ".join(f"{len(cases):,} {reason}" for cases, reason in counted if len(cases))


def _model_columns(table: Table, names: tuple[str, ...]) -> dict[str, Column]:
    columns = {name: table.column(name) for name in names}
    return {name: kept.without_unused_levels() if isinstance(kept, Factor) else kept for name, kept in columns.items()}


def _weights(table: Table, name: str, unwanted: Mask) -> Vector:
    column = table.column(name)
    if isinstance(column, Factor):
        raise InputError(f"The weights in {excerpt(name)} must be numbers, but it holds {listed(column.levels)}.")
    if (bad := np.flatnonzero(((column.values < 0) | np.isinf(column.values)) & ~unwanted)).size:
        raise InputError(
            f"A weight must be zero or more, but {excerpt(name)} is {column.values[bad[0]]:g} for case "
            f"{table.cases[bad[0]]}. Correct it, or list the case under data.exclude."
        )
    return column.values

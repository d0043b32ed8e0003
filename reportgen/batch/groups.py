"""One table becomes a table for each value of `by`. Cases keep the whole file's numbers."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices
from reportgen.batch.sources import retitled
from reportgen.data.levels import level_key
from reportgen.data.notes import ReadingNote
from reportgen.data.table import Column, Factor, Table
from reportgen.errors import InputError, excerpt
from reportgen.formula.condition import parse_condition
from reportgen.formula.syntax import Binary, Name, Quoted
from reportgen.model.scope import condition_truth, excluded_cases
from reportgen.spec.analysis import Spec


@dataclass(frozen=True, eq=False)
class GroupedTable:
    """A table split by a column. `rows` holds each group's positions, and `ungrouped` the cases with no value."""

    spec: Spec
    table: Table
    rows: Mapping[str, Indices]
    ungrouped: Indices

    def group(self, name: str) -> tuple[Spec, Table]:
        """One group's spec and table. Nothing of the others is left, so a change to them cannot rebuild this one."""
        rows, table, part = self.rows[name], self.table, f"{self.spec.by} = {excerpt(name, 200)}"
        cases = table.cases[rows]
        own = set(cases.tolist())
        unreadable = table.unreadable_in(name)
        readable = {title: column for title, column in table.columns.items() if title not in unreadable}
        narrowed = replace(
            table,
            cases=cases,
            columns={title: _own_column(column, rows, own) for title, column in readable.items()},
            unreadable=unreadable,
            unreadable_by_group={},
            labels=_own_levels(table.labels.take(rows)) if table.labels else None,
            notes=_own_notes(table.notes, own),
            source=replace(table.source, name=f"{table.source.name} ({part})"),
        )
        return retitled(_own_spec(self.spec, own), part), narrowed

    def selection(self, name: str) -> dict[str, object]:
        """The keys of `data` with which a spec that has no `by` takes this group alone."""
        data, by = self.spec.data, str(self.spec.by)
        condition = _equality(by, name)
        if condition is None:
            others = np.delete(self.table.cases, self.rows[name])
            return {"exclude": tuple(sorted({*data.exclude, *others.tolist()}))}
        # As a factor, 007 stays text. Levels that differ only in capitals are merged unless they are listed.
        levels = self._levels if self._spellings[level_key(name)] > 1 else ()
        where = f"({data.where}) & {condition}" if data.where else condition
        return {"where": where, "factors": data.factors | {by: data.factors.get(by) or levels}}

    @property
    def _levels(self) -> tuple[str, ...]:
        column = self.table.column(str(self.spec.by))
        assert isinstance(column, Factor)
        return column.levels

    @cached_property
    def _spellings(self) -> Counter[str]:
        return Counter(map(level_key, self._levels))


def _equality(column: str, value: str) -> str | None:
    """The condition that a column has this value, or None if either has marks that a condition cannot quote."""
    wanted = Binary("==", Name(column), Quoted(value))
    with suppress(InputError):
        if parse_condition(str(wanted)) == wanted:
            return str(wanted)
    return None


def split(spec: Spec, table: Table) -> GroupedTable:
    assert spec.by is not None
    with spec.origin.blame("by"):
        column = table.column(spec.by)
    assert isinstance(column, Factor), "the reader keeps the column of `by` as it was typed"
    order = np.argsort(column.codes, kind="stable")
    ends = np.cumsum(np.bincount(column.codes + 1, minlength=len(column.levels) + 1))
    ungrouped, *members = np.split(order, ends[:-1])
    is_wanted = condition_truth(spec, table) == 1
    if not is_wanted.any():
        raise spec.origin.error("No case meets data.where.", "data", "where")
    rows = {level: own for level, own in zip(column.levels, members, strict=True) if is_wanted[own].any()}
    if not rows:
        raise spec.origin.error(f"No case has a value for {excerpt(spec.by)}. Name a column of groups.", "by")
    numbered = spec.with_data(exclude=excluded_cases(spec, table))
    return GroupedTable(numbered, table, rows, table.cases[ungrouped[is_wanted[ungrouped]]])


def _own_column(column: Column, rows: Indices, cases: set[int]) -> Column:
    taken = column.take(rows)
    if taken.notes:
        taken = replace(taken, notes=_own_notes(taken.notes, cases))
    return _own_levels(taken) if isinstance(taken, Factor) else taken


def _own_levels(factor: Factor) -> Factor:
    """As Factor.without_unused_levels, but in time that does not grow with the whole file's levels."""
    used = np.unique(factor.codes[factor.codes >= 0])
    codes = np.where(factor.codes < 0, -1, np.searchsorted(used, factor.codes))
    return replace(factor, codes=codes, levels=tuple(factor.levels[code] for code in used.tolist()))


def _own_notes(notes: Iterable[ReadingNote], cases: set[int]) -> tuple[ReadingNote, ...]:
    narrowed = ((note, _among(note.cases, cases)) for note in notes)
    return tuple(replace(note, cases=own) for note, own in narrowed if own or not note.cases)


def _among(listed: tuple[int, ...], cases: set[int]) -> tuple[int, ...]:
    """The listed cases that are the group's. A list is in order, and is searched when it is most of the file."""
    if len(listed) <= len(cases):
        return tuple(case for case in listed if case in cases)
    return tuple(case for case in sorted(cases) if listed[bisect_right(listed, case) - 1] == case)


def _own_spec(spec: Spec, cases: set[int]) -> Spec:
    exclude = tuple(case for case in spec.data.exclude if case in cases)
    sets = (tuple(case for case in dropped if case in cases) for dropped in spec.influence.refit)
    influence = spec.influence.model_copy(update={"refit": tuple(dict.fromkeys(filter(None, sets)))})
    return spec.with_data(exclude=exclude).model_copy(update={"influence": influence})

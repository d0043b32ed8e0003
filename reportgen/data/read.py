"""The spec's data become a Table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from reportgen.data.columns import typed_column
from reportgen.data.group_faults import typed_without_faults
from reportgen.data.layout.row_names import without_unnamed_columns
from reportgen.data.names import spelled_as_wanted, tidy_name
from reportgen.data.notes import ReadingNote
from reportgen.data.raw import RawColumn, RawTable
from reportgen.data.request import Request
from reportgen.data.sources.choose import blaming, read_source
from reportgen.data.table import Column, Factor, Source, Table
from reportgen.errors import InputError, excerpt, suggestion
from reportgen.spec.analysis import DataSpec, Spec
from reportgen.spec.origin import KeyPath, Origin


@dataclass(frozen=True)
class TextTable:
    """Every cell as it was typed, less the spaces around it. `lines` has each row's line in the file."""

    names: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]


def read_table(spec: Spec, wanted: Sequence[str], frame: object | None = None, categories: Sequence[str] = ()) -> Table:
    """`wanted` names the columns of the formulas and weights. They find the header and the sheet, and spell them."""
    return read_data(spec.data, spec.origin, wanted, frame, spec.by, categories)


def read_data(
    data: DataSpec,
    origin: Origin,
    wanted: Sequence[str] = (),
    frame: object | None = None,
    by: str | None = None,
    categories: Sequence[str] = (),
) -> Table:
    """The column `by` becomes a factor of its text as typed: no two spellings share a group."""
    named = _named_columns(data, by)
    request = Request(data, origin, tuple(dict.fromkeys([*wanted, *named.values()])), by, categories=tuple(categories))
    raw, source = read_source(request, frame)
    raw, row_names = without_unnamed_columns(_respelled(raw, request), request)
    names = tuple(dict.fromkeys(column.name for column in raw.columns))
    if not len(raw) or not names:
        raise InputError("The table is empty: no case stands below the column names.", file=source.name)
    for key, name in named.items():
        _require(names, source, name, origin, key)
    columns, unreadable = _typed_columns(raw, request, source)
    labels = row_names
    if data.label:
        with blaming(source):
            labels = _only_column(raw, data.label)
    cases = np.arange(1, len(raw) + 1)
    table = Table(cases, names, columns, source, _as_typed(labels) if labels else None, raw.notes, unreadable)
    return _sparing_sound_groups(table, raw, request) if unreadable else table


def read_text_table(path: str | PathLike[str], wanted: Sequence[str] = (), likely: Sequence[str] = ()) -> TextTable:
    """Reads a roster or an answer sheet. Columns are spelled as `wanted` spells them, and none is given a type.

    `likely` names help to find the header too, but keep the file's spelling and may be repeated.
    """
    request = Request(DataSpec(path=str(path)), Origin(folder=Path()), (*wanted, *likely), as_typed=True)
    try:
        raw, source = read_source(request, None)
    except InputError as error:
        error.place = error.place if error.file else None
        raise
    raw = _respelled(raw, replace(request, wanted=tuple(wanted)))
    raw = replace(raw, columns=[column for column in raw.columns if column.name])
    names = tuple(column.name for column in raw.columns)
    with blaming(source):
        for name in set(wanted).intersection(names):
            _only_column(raw, name)
    return TextTable(names, tuple(tuple(raw.cells_at(row)) for row in range(len(raw))), tuple(raw.lines.tolist()))


def _named_columns(data: DataSpec, by: str | None) -> dict[KeyPath, str]:
    named: dict[KeyPath, str | None] = {("data", "label"): data.label, ("data", "order"): data.order, ("by",): by}
    named |= {("data", "factors", name): name for name in data.factors}
    named |= {("data", "variables", name): name for name in data.variables}
    return {key: name for key, name in named.items() if name is not None}


def _require(names: Sequence[str], source: Source, name: str, origin: Origin, key: KeyPath) -> None:
    if name not in names:
        raise origin.error(f"{source.name} has no column {excerpt(name)}. {suggestion(name, names, 'columns')}", *key)


def _respelled(raw: RawTable, request: Request) -> RawTable:
    names = [tidy_name(column.name) for column in raw.columns]
    columns = []
    for column, typed, name in zip(raw.columns, names, spelled_as_wanted(names, request.wanted), strict=True):
        notes = [replace(note, column=name) for note in column.notes]
        if name != typed:
            notes.insert(0, ReadingNote("renamed", name, text=typed))
        columns.append(column if name == column.name else replace(column, name=name, notes=tuple(notes)))
    return replace(raw, columns=columns)


def _typed_columns(raw: RawTable, request: Request, source: Source) -> tuple[dict[str, Column], dict[str, InputError]]:
    columns, unreadable = {}, {}
    counts = Counter(column.name for column in raw.columns)
    for column in raw.columns:
        try:
            if counts[column.name] > 1:
                raise _repeated(column.name, counts[column.name])
            columns[column.name] = typed_column(column, raw, request)
        except InputError as error:
            # A fresh error: the traceback of the one raised would keep every raw cell alive.
            unreadable[column.name] = InputError(error.message, file=source.name, place=error.place)
    return columns, unreadable


def _sparing_sound_groups(table: Table, raw: RawTable, request: Request) -> Table:
    groups = table.columns.get(request.by or "")
    if not isinstance(groups, Factor):
        return table
    columns, by_group = dict(table.columns), dict[str, dict[str, InputError]]()
    counts = Counter(column.name for column in raw.columns)
    for column in raw.columns:
        is_faulty = column.name in table.unreadable and counts[column.name] == 1
        if is_faulty and (spared := typed_without_faults(column, groups, raw, request, table.source.name)):
            columns[column.name], refusals = spared
            for group, refusal in refusals.items():
                by_group.setdefault(group, {})[column.name] = refusal
    return replace(table, columns=columns, unreadable_by_group=by_group)


def _only_column(raw: RawTable, name: str) -> RawColumn:
    found = [column for column in raw.columns if column.name == name]
    if len(found) > 1:
        raise _repeated(name, len(found))
    return found[0]


def _repeated(name: str, count: int) -> InputError:
    return InputError(f"{count} columns are named {excerpt(name)}. Give each a name of its own.")


def _as_typed(column: RawColumn) -> Factor:
    text = column.as_text()
    return Factor(text.codes, tuple(text.texts))

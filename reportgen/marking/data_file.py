"""A student's data.csv: how it is written, and the spec that reads it back."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from reportgen.data.raw import EXACT_INTEGERS
from reportgen.data.table import Column, Factor, Table
from reportgen.formula.syntax import column_names
from reportgen.marking.scheme import Scheme
from reportgen.model.build import build_model
from reportgen.model.loading import load_table
from reportgen.model.scope import excluded_cases
from reportgen.render.exports.csv_text import csv_bytes, guard_cell, unguard_cell
from reportgen.spec.analysis import DataSpec, Spec
from reportgen.stats.families import ORDINAL

SECONDS_IN_A_DAY = 86_400


def data_bytes(table: Table, label: str | None) -> bytes:
    """The table as plain CSV, whatever the original's format. A column that could not be read is left out."""
    columns = {
        name: table.labels if name == label and table.labels else _cells(table.columns[name])
        for name in table.names
        if name not in table.unreadable or name == label
    }
    return csv_bytes(columns)


def _cells(column: Column) -> Factor | list[object]:
    if isinstance(column, Factor):
        return column
    known = ~column.missing
    values = np.where(known, column.values, 0)
    whole = bool(((values == np.round(values)) & (np.abs(values) < EXACT_INTEGERS)).all())
    cells = (values.astype(np.int64) if whole else values).tolist()
    if column.is_date:
        moments = np.round(values * SECONDS_IN_A_DAY).astype("datetime64[s]")
        cells = np.datetime_as_string(moments, unit="D" if whole else "s").tolist()
    return [cell if is_known else None for cell, is_known in zip(cells, known, strict=True)]


def student_spec(scheme: Scheme, method: str) -> Spec:
    """The spec for a student's file: the lecturer's, less all that is about the original file.

    Resampling has already left the excluded cases out.
    """
    original, table = scheme.analysis.data, scheme.table
    factors = {
        name: tuple(map(guard_cell, column.levels))
        for name in table.names
        if name not in table.unreadable and isinstance(column := table.columns[name], Factor)
        if name != original.label or name in original.factors
    }
    if scheme.analysis.model.family == ORDINAL:
        # Listing a response's levels declares their order, so it must be the one that the lecturer's model found.
        model = build_model(scheme.analysis, table)
        for name in column_names(model.formula.response):
            grades = tuple(map(guard_cell, model.response.grades.labels)) if model.response.grades else ()
            if set(grades) <= set(factors.get(name, ())):
                factors[name] = tuple(dict.fromkeys((*grades, *factors[name])))
    data = DataSpec(
        label=original.label,
        order=original.order,
        factors=factors,
        where=original.where if method == "simulate" else None,
        exclude=excluded_cases(scheme.analysis, table) if method == "simulate" else (),
        variables=original.variables,
        encoding="utf-8",
        separator=",",
        decimal=".",
    )
    if scheme.analysis.selection.validation:
        # That file is read by the same rules, and is still written as the lecturer's was.
        data = data.model_copy(update={"missing": original.missing, "decimal": None})
    return scheme.analysis.model_copy(update={"data": data})


def with_data_file(spec: Spec, path: Path) -> Spec:
    return spec.with_data(path=str(path.absolute()))


def load_student_table(spec: Spec) -> Table:
    """Reads a student's file. A level such as "+", guarded against spreadsheets, gets its own name back."""
    table = load_table(spec)
    guarded = {
        name: _unguarded(column) for name in spec.data.factors if isinstance(column := table.columns.get(name), Factor)
    }
    return replace(table, columns={**table.columns, **guarded}, labels=table.labels and _unguarded(table.labels))


def _unguarded(factor: Factor) -> Factor:
    return replace(factor, levels=tuple(map(unguard_cell, factor.levels)))

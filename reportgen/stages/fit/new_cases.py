"""An entry of fit.predict becomes a row of the design."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.data.dates import parse_date
from reportgen.data.levels import find_level
from reportgen.data.numbers import parse_number
from reportgen.data.table import Column, Factor, Numeric
from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.formula.design import Design
from reportgen.formula.syntax import column_names
from reportgen.model.frame import Frame
from reportgen.spec.analysis import DataSpec, Spec
from reportgen.stages.fit.predictors import values_of


@dataclass(frozen=True, eq=False)
class NewCase:
    """`groups` gives a fitted row of each group that the case belongs to, by the grouping's name."""

    number: int
    typed: Mapping[str, str]
    columns: Mapping[str, Column]
    row: Vector
    offset: float
    weight: float
    groups: Mapping[str, int]


def read_new_case(design: Design, frame: Frame, spec: Spec, typed: Mapping[str, str], number: int) -> NewCase:
    """Reads one entry. Columns that the model does not use are ignored, so that a whole row can be pasted in."""
    slopes = (variable for term in design.formula.random for variable in term.variables)
    needed = column_names(*design.formula.variables, *design.formula.offsets, *slopes)
    for name in typed:
        if name not in frame.table.names:
            advice = suggestion(name, needed, "columns that it needs")
            raise InputError(f"Prediction {number} names {excerpt(name)}, which is not a column. {advice}")
    if missing := [name for name in needed if name not in typed]:
        raise InputError(
            f"Prediction {number} has no value for {listed(missing)}. Give one for each of {listed(needed)}."
        )
    columns = {name: _cell(name, typed[name], frame.columns[name], number, spec.data) for name in needed}
    rows, offsets = design.encode(columns, np.array([number]), "prediction")
    shown, weight, weights = {name: typed[name] for name in needed}, 1.0, spec.model.weights
    if weights is not None and spec.model.has_prior_weights and weights in typed and weights not in needed:
        shown[weights], weight = typed[weights], _number(weights, typed[weights], number)
        if weight <= 0:
            raise InputError(f"In prediction {number}, the weight {excerpt(weights)} must be above zero.")
    groups: dict[str, int] = {}
    for term in design.formula.random:
        names = column_names(term.group)
        if typed.keys() >= set(names):
            members = np.logical_and.reduce([_matching(frame.columns[name], typed[name], spec.data) for name in names])
            shown |= {name: typed[name] for name in names}
            groups |= {str(term.group): int(np.argmax(members))} if members.any() else {}
    return NewCase(number, shown, columns, rows[0], float(offsets[0]), weight, groups)


def _matching(seen: Column, text: str, data: DataSpec) -> Mask:
    """The rows that have this value. There are none for a new group, however it is named."""
    try:
        return np.asarray(values_of(seen) == values_of(_cell("", text, seen, 0, data)))
    except InputError:
        return np.zeros(len(seen.missing), dtype=bool)


def _cell(name: str, text: str, seen: Column, number: int, data: DataSpec) -> Column:
    if isinstance(seen, Factor):
        if (code := find_level(text, seen.levels)) is None:
            advice = suggestion(text, seen.levels, "levels")
            raise InputError(
                f"In prediction {number}, {excerpt(name)} is {excerpt(text)}, which no case used has. {advice}"
            )
        return Factor(np.array([code]), seen.levels)
    if not seen.is_date:
        return Numeric(np.array([_number(name, text, number)]))
    days = next((days for form in (data.date_format, None) if (days := parse_date(text, form)) is not None), None)
    if days is None:
        raise InputError(
            f"In prediction {number}, {excerpt(name)} must be a date such as 2024-03-31, not {excerpt(text)}."
        )
    return Numeric(np.array([float(days)]))


def _number(name: str, text: str, number: int) -> float:
    parsed = parse_number(text)
    if parsed is None or not math.isfinite(parsed.value):
        raise InputError(f"In prediction {number}, {excerpt(name)} must be a number, not {excerpt(text)}.")
    return parsed.value

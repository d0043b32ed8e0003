"""Validation on the cases of a second file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Mask
from reportgen.data.levels import LevelIndex
from reportgen.data.read import read_data
from reportgen.data.table import Column, Factor, Numeric, Table
from reportgen.errors import InputError, excerpt, listed
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.expand import category_columns
from reportgen.formula.syntax import Call, Name, number_text
from reportgen.formula.terms import Formula
from reportgen.kinds.response import Response
from reportgen.model.frame import Frame, select_cases
from reportgen.model.model import Model
from reportgen.model.response import read_response
from reportgen.model.scope import meeting_condition
from reportgen.omitted import Omitted
from reportgen.spec.analysis import DataSpec, Spec, VariableSpec
from reportgen.stages.selection.candidates import Candidates
from reportgen.stages.selection.validation import Validation, fitted_rmse, summarized
from reportgen.stats.families import Support
from reportgen.stats.fitted import Problem
from reportgen.stats.selection.space import Subset


@dataclass(frozen=True)
class SecondFile(Validation):
    """The errors on a second file.

    `incomplete` counts the cases left out for a missing value or no weight; `unseen`, for a level never fitted.
    """

    source: str
    sha256: str
    incomplete: int
    unseen: int


def validate_on_file(candidates: Candidates, chosen: Subset, spec: Spec) -> SecondFile | Omitted | None:
    if spec.selection.validation is None:
        return None
    model, space = candidates.model, candidates.space
    table = _own_group(read_second_file(model.formula, spec, model.frame.columns), model, spec.by)
    if not len(table):
        return Omitted(f"{table.source.name} has no case of this group")
    if not len(table := meeting_condition(spec, table)):
        return Omitted(f"no case of {table.source.name} meets data.where")
    try:
        recoded, unseen = _with_fitted_levels(table, model)
        if unseen.all():
            return Omitted(f"every case of {table.source.name} has a level that the model was not fitted to")
        plain = spec.model_copy(update={"data": DataSpec()})
        frame = select_cases(recoded.take(~unseen), model.formula.columns, plain)
        # The frame drops unused levels, but the coding must stay that of the fitted data.
        cases = _problem(candidates, replace(frame, columns={name: frame.table.column(name) for name in frame.columns}))
    except InputError as error:
        message = error.message.replace(", or list the case under data.exclude", ", or remove the case")
        raise InputError(message, file=table.source.name) from None
    totals = candidates.fits.prediction_errors([chosen, space.full, space.pinned], cases)
    if not np.isfinite(totals[0]).all():
        return Omitted(f"the model gives no finite prediction for some case of {table.source.name}")
    return SecondFile(
        n=len(frame),
        errors=summarized(candidates, totals, len(frame), float(cases.weights.sum())),
        fitted_rmse=fitted_rmse(candidates, chosen),
        source=table.source.name,
        sha256=table.source.sha256,
        incomplete=len(frame.dropped.cases),
        unseen=int(unseen.sum()),
    )


def read_second_file(formula: Formula, spec: Spec, fitted: Mapping[str, Column] | None = None) -> Table:
    """Reads selection.validation with the fitted data's ways of writing values, but finds its layout afresh."""
    own, origin = spec.data, spec.origin
    needed = (*formula.columns, *filter(None, [spec.model.weights]))
    shared = {key: getattr(own, key) for key in ("columns", "missing", "date_format", "decimal")}
    data = DataSpec(path=spec.selection.validation, variables=_time_units(fitted or {}), **shared)
    categories = category_columns(spec.model.formula)
    unplaced = replace(origin, file=None, lines={})
    try:
        table = read_data(data, unplaced, needed, categories=categories)
        if spec.by in table.names:
            table = read_data(data.model_copy(update={"label": spec.by}), unplaced, needed, categories=categories)
    except InputError as error:
        if error.file is None:
            message = error.message.replace("data.path", "selection.validation")
            raise origin.error(message, "selection", "validation") from None
        raise
    with origin.blame("selection", "validation"):
        for name in needed:
            table.column(name)
    return table


def _time_units(fitted: Mapping[str, Column]) -> dict[str, VariableSpec]:
    """The units of the fitted times. Left to itself, each file would choose the unit that suits its own."""
    times = {name: column for name, column in fitted.items() if isinstance(column, Numeric) and column.is_time}
    return {name: VariableSpec(unit=column.unit) for name, column in times.items()}


def _own_group(table: Table, model: Model, by: str | None) -> Table:
    """The cases of the model's own group, in a batch that fits each group apart. The table's labels are its groups."""
    if by is None or by not in table.names or table.labels is None:
        return table
    own = model.frame.table.column(by)
    groups = own.without_unused_levels().levels if isinstance(own, Factor) else map(number_text, np.unique(own.values))
    is_own = np.isin(table.labels.levels, list(groups))
    return table.take(np.append(is_own, False)[table.labels.codes])


def _with_fitted_levels(table: Table, model: Model) -> tuple[Table, Mask]:
    columns, unseen = dict(table.columns), np.zeros(len(table), dtype=bool)
    for name, fitted in model.frame.columns.items():
        column = table.column(name)
        if isinstance(fitted, Factor):
            columns[name] = _recoded(column, fitted)
            unseen |= columns[name].missing & ~column.missing
        elif isinstance(column, Factor):
            raise InputError(f"{excerpt(name)} is numeric in the fitted data, but holds {listed(column.levels)} here.")
    for call, known in model.design.learned.factor_values.items():
        argument = call.arguments[0] if isinstance(call, Call) else None
        if isinstance(argument, Name) and isinstance(column := table.column(argument.name), Numeric):
            unseen |= ~np.isin(column.values, known) & ~column.missing
    return replace(table, columns=columns), unseen


def _recoded(column: Column, fitted: Factor) -> Factor:
    if isinstance(column, Numeric):
        values, codes = np.unique(np.nan_to_num(column.values), return_inverse=True)
        column = Factor(np.where(column.missing, -1, codes), tuple(map(number_text, values)))
    found = map(LevelIndex(fitted.levels).find, column.levels)
    return replace(fitted, codes=np.array([*(-1 if level is None else level for level in found), -1])[column.codes])


def _problem(candidates: Candidates, frame: Frame) -> Problem:
    model = candidates.model
    x, offset = model.design.encode(frame.columns, frame.cases)
    recoded = {term: design.encode(frame.columns, frame.cases)[0] for term, design in candidates.recoded.items()}
    response = _response(model, frame)
    return Problem(candidates.widened(x, recoded), response.values, response.weights, offset, model.family)


def _response(model: Model, frame: Frame) -> Response:
    node = model.formula.response
    response = read_response(node, frame, model.options)
    if model.family.support in (Support.PROPORTION, Support.GRADE):
        return response
    # A response such as scale(y) must keep the fitted data's centre and spread.
    fitted = model.frame.evaluator()
    fitted.numbers(node)
    return replace(response, values=Evaluator(frame.columns, frame.cases, fitted.learned).numbers(node))

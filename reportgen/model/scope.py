"""Which cases the spec asks for: those that meet `data.where` and are not under `data.exclude`."""

import re
from dataclasses import replace

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.data.levels import LevelIndex
from reportgen.data.names import spelled_as_wanted
from reportgen.data.table import Table
from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.formula.condition import parse_condition, truth_by_case
from reportgen.formula.syntax import column_names
from reportgen.spec.analysis import Spec


def condition_truth(spec: Spec, table: Table, *, levels_must_exist: bool = False) -> Vector:
    """For each case, 1 if it meets `data.where`, 0 if it does not, and NaN if a missing value leaves that open.

    A level that the condition names may be absent from one group of a batch, so only the whole table is held to it.
    """
    if spec.data.where is None:
        return np.ones(len(table))
    with spec.origin.blame("data", "where"):
        return truth_by_case(parse_condition(spec.data.where), table, levels_must_exist=levels_must_exist)


def condition_columns(spec: Spec) -> tuple[str, ...]:
    with spec.origin.blame("data", "where"):
        return () if spec.data.where is None else column_names(parse_condition(spec.data.where))


def cluster_columns(spec: Spec, names: tuple[str, ...] = ()) -> tuple[str, ...]:
    """The columns of model.cluster. A colon joins two, unless it is part of one of the table's `names`."""
    text = spec.model.cluster
    if text is None:
        return ()
    return (text,) if text in names else tuple(part.strip().strip("`") for part in text.split(":"))


def meeting_condition(spec: Spec, table: Table) -> Table:
    """The cases of a second file that meet `data.where`: all of them, if it lacks a column that the condition uses."""
    names = condition_columns(spec)
    spelled = dict(zip(spelled_as_wanted(table.names, names), table.names, strict=True))
    if not names or not spelled.keys() >= set(names):
        return table
    own = replace(table, names=names, columns={name: table.column(spelled[name]) for name in names})
    return table.take(condition_truth(spec, own) == 1)


def excluded_cases(spec: Spec, table: Table) -> tuple[int, ...]:
    """The numbers of the cases that `data.exclude` names, by number or by label."""
    entries = spec.data.exclude
    numbers = [entry for entry in entries if isinstance(entry, int) or re.fullmatch("-?[0-9]+", entry)]
    as_labels = _are_labels(numbers, table)
    cases = [entry for entry in entries if isinstance(entry, int) and not as_labels]
    if labels := [str(entry) for entry in entries if as_labels or isinstance(entry, str)]:
        with spec.origin.blame("data", "exclude"):
            cases += table.cases[_labelled(labels, table)].tolist()
    return tuple(dict.fromkeys(cases))


def _are_labels(numbers: list[int | str], table: Table) -> bool:
    """Whether whole numbers are labels, such as years: all of them are labels, and not all can be case numbers."""
    last = int(table.cases.max(initial=0))
    if table.labels is None or all(isinstance(number, int) and number <= last for number in numbers):
        return False
    index = LevelIndex(table.labels.levels)
    return all(index.find(str(number)) is not None for number in numbers)


def _labelled(labels: list[str], table: Table) -> Mask:
    rule = "A case's number is its data row, from 1."
    if table.labels is None:
        advice = "To exclude cases by label, name the column that holds the labels under data.label."
        raise InputError(f"There is no case {listed(labels)}. {rule} {advice}")
    index = LevelIndex(table.labels.levels)
    codes = [index.find(label) for label in labels]
    if None in codes:
        label = labels[codes.index(None)]
        advice = suggestion(label, table.labels.levels, "labels")
        several = " Put several labels in brackets, as in [WY, NV]." if "," in label else ""
        raise InputError(f"No case of {table.source.name} has the label {excerpt(label)}. {advice}{several}")
    return np.isin(table.labels.codes, np.array(codes))

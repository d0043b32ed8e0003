"""Reads the table that a spec's model needs. It imports no statistics, so a batch with nothing to do starts fast."""

from contextlib import suppress

from reportgen.data.meaning.codes import is_named_as_unit
from reportgen.data.meaning.described import words_of
from reportgen.data.names import name_key
from reportgen.data.read import read_table
from reportgen.data.table import Table
from reportgen.errors import InputError, listed
from reportgen.formula.expand import category_columns, group_columns, named_columns
from reportgen.formula.slips import check_split_names
from reportgen.model.scope import cluster_columns, condition_columns, condition_truth, excluded_cases
from reportgen.spec.analysis import Spec
from reportgen.spec.origin import KeyPath


def load_table(spec: Spec, frame: object | None = None) -> Table:
    """The spec's data, with every case. A bad cell does no harm in a case that the spec leaves out."""
    wanted = _wanted_columns(spec)
    categories = category_columns(spec.model.formula)
    numbered = tuple(entry for entry in spec.data.exclude if isinstance(entry, int))
    table = read_table(spec.with_data(exclude=numbered), wanted, frame, categories)
    grouping = set(group_columns(spec.model.formula)) & set(categories)
    spare_ids = {name for name in table.unreadable if name not in wanted and is_named_as_unit(words_of(name))}
    if ids := {name: () for name in table.unreadable if name in grouping | spare_ids}:
        # An id such as 207a, among numbers, is no slip.
        spec = spec.with_data(factors=ids | dict(spec.data.factors))
        table = read_table(spec.with_data(exclude=numbered), wanted, frame, categories)
    spared = set(numbered)
    # Labels and conditions name their cases only once the table is read. The condition may need a spared column.
    for _ in range(2):
        unwanted = _unwanted_cases(spec, table)
        if unwanted == spared or (unwanted > spared and not table.unreadable):
            break
        again = read_table(spec.with_data(exclude=tuple(unwanted)), wanted, frame, categories)
        if again.source == table.source:
            table, spared = again, unwanted
    _check_case_numbers(spec, table)
    for key, text in _formulas(spec).items():
        with spec.origin.blame(*key):
            check_split_names(text, table.names)
    condition_truth(spec, table, levels_must_exist=True)
    return table


def _unwanted_cases(spec: Spec, table: Table) -> set[int]:
    """The cases that the spec leaves out, as far as the readable columns tell."""
    cases = set(excluded_cases(spec, table))
    with suppress(InputError):  # It is raised again if the next reading does not mend it.
        cases.update(table.cases[condition_truth(spec, table) != 1].tolist())
    return cases


def _formulas(spec: Spec) -> dict[KeyPath, str]:
    compared: dict[KeyPath, str] = {("fit", "compare", at): text for at, text in enumerate(spec.fit.compare)}
    return {("model", "formula"): spec.model.formula, **compared}


def _wanted_columns(spec: Spec) -> tuple[str, ...]:
    """The columns that the formulas name, for the reader to look for. The model's own spelling comes first."""
    with spec.origin.blame("model", "formula"):
        names = named_columns(spec.model.formula)
    names += () if spec.model.weights is None else (spec.model.weights,)
    for position, text in enumerate(spec.fit.compare):
        with spec.origin.blame("fit", "compare", position):
            known = set(map(name_key, names))
            names += tuple(name for name in named_columns(text) if name_key(name) not in known)
    return tuple(dict.fromkeys(names + condition_columns(spec) + cluster_columns(spec)))


def free_columns(spec: Spec, table: Table) -> tuple[str, ...]:
    """The columns that the spec gives no role outside the formula: what `.` stands for."""
    roles = (spec.data.label, spec.data.order, spec.model.weights, spec.by, *cluster_columns(spec, table.names))
    return tuple(name for name in table.names if name not in roles)


def _check_case_numbers(spec: Spec, table: Table) -> None:
    """Refuses a case that the whole table lacks. One group of a batch may well lack a case that the spec names."""
    lists = {("data", "exclude"): excluded_cases(spec, table), ("influence", "refit"): sum(spec.influence.refit, ())}
    for key, cases in lists.items():
        if unknown := [case for case in cases if case > int(table.cases.max(initial=0))]:
            message = f"There is no case {listed(unknown)}: {table.source.name} has {len(table):,} cases."
            raise spec.origin.error(f"{message} A case's number is its data row, from 1.", *key)

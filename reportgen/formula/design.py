"""Terms become a design matrix, coded and named as by R's model.matrix."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from math import prod

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.data.table import Column, Factor
from reportgen.errors import InputError, excerpt
from reportgen.formula.evaluate import LARGEST, Evaluator
from reportgen.formula.limits import MOST_CELLS, MOST_COLUMNS
from reportgen.formula.scope import Learned, Value
from reportgen.formula.syntax import Name, Node, column_names
from reportgen.formula.terms import INTERCEPT, Formula, Term
from reportgen.spec.analysis import Coding

__all__ = ["INTERCEPT", "Design", "DesignColumn", "Part", "build_design"]

# A choice: a term with more coefficients is a block or an id.
MOST_QUOTED = 20


@dataclass(frozen=True)
class Part:
    """One variable's share in a design column. `index` is a factor's level or a poly()'s column, from 0."""

    variable: Node
    suffix: str = ""
    index: int | None = None
    contrast: bool = False
    is_bracketed: bool = field(default=False, compare=False)

    @property
    def name(self) -> str:
        """R's name, or X2[1] where X21 would also be the name of something else."""
        return f"{self.variable}[{self.suffix}]" if self.is_bracketed else f"{self.variable}{self.suffix}"


@dataclass(frozen=True)
class DesignColumn:
    """One column of the design. The intercept has no term and no parts, and may be named for a column of ones."""

    term: Term | None
    parts: tuple[Part, ...]
    intercept_name: str = INTERCEPT

    @property
    def name(self) -> str:
        return ":".join(part.name for part in self.parts) or self.intercept_name


@dataclass(frozen=True, eq=False)
class Design:
    formula: Formula
    coding: Coding
    columns: tuple[DesignColumn, ...]
    matrix: Matrix
    offset: Vector
    values: Mapping[Node, Value]
    learned: Learned

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @cached_property
    def term_columns(self) -> dict[Term, Indices]:
        owners = [column.term for column in self.columns]
        return {term: np.flatnonzero([owner is term for owner in owners]) for term in self.formula.terms}

    @cached_property
    def spline_terms(self) -> frozenset[Term]:
        """The terms whose coefficients depend on a spline's knots: its own, and those that it interacts with."""
        terms = self.formula.terms
        own = [term for term in terms if not self.learned.splines.keys().isdisjoint(term.variables)]
        return frozenset(term for term in terms if term in own or any(other.contains(term) for other in own))

    @property
    def block_columns(self) -> list[int]:
        """The columns of terms with so many that nobody quotes any one of them."""
        return [k for columns in self.term_columns.values() if len(columns) > MOST_QUOTED for k in columns.tolist()]

    def encode(self, columns: Mapping[str, Column], numbers: Indices, noun: str = "case") -> tuple[Matrix, Vector]:
        """The design rows and offsets of new cases. Their factors must have the fitted data's levels."""
        evaluator = Evaluator(columns, numbers, self.learned, noun)
        values = {variable: evaluator.value(variable) for variable in self.formula.variables}
        return _matrix(self.columns, values, len(numbers), self.coding), _offset(self.formula, evaluator)


def build_design(formula: Formula, columns: Mapping[str, Column], cases: Indices, coding: Coding) -> Design:
    evaluator = Evaluator(columns, cases)
    values = {variable: evaluator.value(variable) for variable in formula.variables}
    layout = _told_apart(_layout(formula, values, coding, len(cases)), formula, columns)
    matrix = _matrix(layout, values, len(cases), coding)
    return Design(formula, coding, layout, matrix, _offset(formula, evaluator), values, evaluator.learned)


def _layout(formula: Formula, values: Mapping[Node, Value], coding: Coding, n: int) -> tuple[DesignColumn, ...]:
    layout = [DesignColumn(None, (), formula.intercept_name)] if formula.intercept else []
    owes_constant = not formula.intercept
    for position, term in enumerate(formula.terms):
        choices = []
        for variable in term.variables:
            contrast = isinstance(values[variable], Factor) and _margin_precedes(variable, term, formula, position)
            if contrast and owes_constant:
                contrast = owes_constant = False
            choices.append(_parts(variable, values[variable], contrast, coding))
        _check_size(term, len(layout) + prod(map(len, choices)), n)
        layout += [DesignColumn(term, parts[::-1]) for parts in product(*reversed(choices))]
    return tuple(layout)


def _told_apart(
    layout: tuple[DesignColumn, ...], formula: Formula, columns: Mapping[str, Column]
) -> tuple[DesignColumn, ...]:
    """The layout with a name of its own for each column, since refits and outputs find a coefficient by its name.

    A numeric column keeps its name even if this formula lacks it, so that submodels name the levels alike.
    """
    numeric = {name for name, column in columns.items() if not isinstance(column, Factor)}
    owners = {(part.variable, part.suffix) for column in layout for part in column.parts if part.suffix}
    uses = Counter(f"{variable}{suffix}" for variable, suffix in owners)
    uses.update(str(Name(name)) for name in numeric.difference(column_names(formula.response)))
    whole = Counter(column.name for column in layout)

    def bracketed(column: DesignColumn) -> DesignColumn:
        clashes = [bool(part.suffix) and uses[part.name] > 1 for part in column.parts]
        if not any(clashes) and whole[column.name] > 1:  # A level may have a colon in it.
            clashes = [bool(part.suffix) and len(column.parts) == 1 for part in column.parts]
        parts = (replace(part, is_bracketed=clash) for part, clash in zip(column.parts, clashes, strict=True))
        return replace(column, parts=tuple(parts)) if any(clashes) else column

    return tuple(map(bracketed, layout))


def _margin_precedes(variable: Node, term: Term, formula: Formula, position: int) -> bool:
    """R codes a factor by contrasts when the rest of its term lies within an earlier term, else by indicators."""
    rest = set(term.variables) - {variable}
    return not rest or any(rest <= set(earlier.variables) for earlier in formula.terms[:position])


def _parts(variable: Node, value: Value, contrast: bool, coding: Coding) -> list[Part]:
    if not isinstance(value, Factor):
        if value.ndim == 1:
            return [Part(variable)]
        return [Part(variable, str(k + 1) if value.shape[1] > 1 else "", k) for k in range(value.shape[1])]
    if len(value.levels) < 2:
        raise InputError(
            f"{excerpt(variable)} has only one level ({excerpt(value.levels[0])}) among the cases used, "
            "so there is nothing to compare. Take it out of the formula."
        )
    if contrast and coding == "sum":
        return [Part(variable, str(k + 1), k, contrast) for k in range(len(value.levels) - 1)]
    return [Part(variable, level, k, contrast) for k, level in enumerate(value.levels) if k or not contrast]


def _check_size(term: Term, width: int, n: int) -> None:
    if width > MOST_COLUMNS:
        raise InputError(
            f"With {excerpt(term)} the model has {width:,} coefficients; the limit is {MOST_COLUMNS:,}. "
            "If a column in it names the cases, put it under data.label instead."
        )
    if width * n > MOST_CELLS:
        raise InputError(
            f"With {excerpt(term)} the design has {n:,} rows by {width:,} columns; the limit is {MOST_CELLS:,} cells."
        )


def _matrix(layout: tuple[DesignColumn, ...], values: Mapping[Node, Value], n: int, coding: Coding) -> Matrix:
    matrix = np.ones((n, len(layout)), order="F")
    for position, column in enumerate(layout):
        for count, part in enumerate(column.parts):
            matrix[:, position] *= _coded(part, values[part.variable], coding)
            if count and np.abs(matrix[:, position]).max() >= LARGEST:
                raise InputError(f"{excerpt(column.name)} is too large to work with. Rescale its columns.")
    return matrix


def _coded(part: Part, value: Value, coding: Coding) -> Vector:
    if not isinstance(value, Factor):
        return value if part.index is None else value[:, part.index]
    indicator: Vector = (value.codes == part.index).astype(float)
    if part.contrast and coding == "sum":
        indicator -= value.codes == len(value.levels) - 1
    return indicator


def _offset(formula: Formula, evaluator: Evaluator) -> Vector:
    return sum((evaluator.numbers(offset) for offset in formula.offsets), np.zeros(len(evaluator.cases)))

"""The columns that a formula takes as plain quantities, with what they look like. No fit is needed."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Mask
from reportgen.data.meaning.codes import CodeSign, IdSign, code_sign, id_sign
from reportgen.data.meaning.described import DescribedColumn, described
from reportgen.data.meaning.piles import Pile, piles
from reportgen.data.meaning.responses import ResponseNature, is_named_as_rating, response_nature
from reportgen.formula.syntax import Name, column_names, unwrapped
from reportgen.formula.terms import Formula
from reportgen.model.frame import Frame
from reportgen.spec.analysis import ModelSpec


@dataclass(frozen=True, eq=False)
class IdColumn:
    column: DescribedColumn
    sign: IdSign


@dataclass(frozen=True, eq=False)
class CodeColumn:
    column: DescribedColumn
    sign: CodeSign


@dataclass(frozen=True, eq=False)
class BoundedColumn:
    column: DescribedColumn
    piles: tuple[Pile, ...]

    @property
    def share(self) -> float:
        return sum(pile.share for pile in self.piles)

    @property
    def rows(self) -> Mask:
        """The rows that lie in a pile."""
        return np.isin(self.column.values, [pile.value for pile in self.piles])


def plain_response(formula: Formula, frame: Frame) -> DescribedColumn | None:
    """The response, if it is a numeric column as it stands."""
    node = unwrapped(formula.response)
    return described(node.name, frame.columns[node.name]) if isinstance(node, Name) else None


def unsuited_nature(formula: Formula, frame: Frame, options: ModelSpec) -> ResponseNature | None:
    """What the response looks like, if that is something that the model's family is not made for."""
    column = plain_response(formula, frame) if options.family in ("gaussian", "poisson", "quasipoisson") else None
    nature = response_nature(column) if column else None
    if column is None or options.family == "gaussian":
        return nature
    if nature == "rating":
        return nature if is_named_as_rating(column) else None
    # A Poisson model of 0 and 1 is sound for a rate, and for risk ratios once its variance is not taken on trust.
    is_deliberate = formula.offsets or options.errors or options.cluster or options.family == "quasipoisson"
    return nature if nature == "yes_or_no" and column.distinct[0] == 0 and not is_deliberate else None


def bounded_response(formula: Formula, frame: Frame, options: ModelSpec) -> BoundedColumn | None:
    """The measurement beneath the response, if it piles up at a floor or a ceiling. A count's zeros do not."""
    names = column_names(formula.response)
    column = described(names[0], frame.columns[names[0]]) if len(names) == 1 else None
    if column is None or options.family not in ("gaussian", "gamma") or response_nature(column):
        return None
    return BoundedColumn(column, found) if (found := piles(column)) else None


def ids_in(formula: Formula, frame: Frame) -> tuple[IdColumn, ...]:
    """The ids that are given a slope. The order of collection may have one, as a trend."""
    columns = (column for column in _slopes(formula, frame) if column.name != frame.order_name)
    return tuple(IdColumn(column, sign) for column in columns if (sign := id_sign(column)))


def codes_in(formula: Formula, frame: Frame) -> tuple[CodeColumn, ...]:
    """The codes that are given a slope. One that also has a power or an offset is meant as a number."""
    meant = column_names(*(node for node in formula.variables if not isinstance(node, Name)), *formula.offsets)
    columns = (column for column in _slopes(formula, frame) if column.name not in (*meant, frame.order_name))
    return tuple(CodeColumn(column, sign) for column in columns if (sign := code_sign(column)))


def _slopes(formula: Formula, frame: Frame) -> list[DescribedColumn]:
    names = (node.name for node in formula.variables if isinstance(node, Name))
    return [column for name in names if (column := described(name, frame.columns[name]))]

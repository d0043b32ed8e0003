"""The columns that a formula takes as plain quantities, with what they look like. No fit is needed."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from reportgen.arrays import Mask
from reportgen.data.meaning.codes import CodeSign, IdSign, code_sign, id_sign
from reportgen.data.meaning.described import DescribedColumn, described
from reportgen.data.meaning.piles import CHANCE, Pile, piles
from reportgen.data.meaning.responses import ResponseNature, is_named_as_rating, response_nature
from reportgen.data.table import Column
from reportgen.formula.syntax import Name, Node, column_names, is_call, unwrapped
from reportgen.formula.terms import Formula
from reportgen.model.frame import Frame
from reportgen.spec.analysis import ModelSpec

# A choice: piles that hold this share of the cases flatten the slopes by about as much.
CROWDED = 0.1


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
    def is_crowded(self) -> bool:
        return sum(pile.share for pile in self.piles) >= CROWDED

    @property
    def rows(self) -> Mask:
        """The rows that lie in a pile."""
        return np.isin(self.column.values, [pile.value for pile in self.piles])


@dataclass(frozen=True, eq=False)
class UnsuitedResponse:
    column: DescribedColumn
    nature: ResponseNature


def unsuited_response(formula: Formula, frame: Frame, options: ModelSpec) -> UnsuitedResponse | None:
    """The response, if it looks like something that the family is not made for. A transformed one is deliberate."""
    if options.family not in ("gaussian", "poisson", "quasipoisson"):
        return None
    node = unwrapped(formula.response)
    column = _described(frame, node.name) if isinstance(node, Name) else _indicator(formula.response, frame)
    if column is None or (nature := response_nature(column)) is None:
        return None
    if options.family == "gaussian":
        return UnsuitedResponse(column, nature)
    # A Poisson model of 0 and 1 is sound for a rate, and for risk ratios once its variance is not taken on trust.
    # Without a telling name it may be a rare count, whose mean is then small.
    is_deliberate = formula.offsets or options.errors or options.family == "quasipoisson" or options.zeros
    is_binary = nature == "yes_or_no" and not column.distinct[0] and not is_deliberate and _is_never_two(column)
    return (
        UnsuitedResponse(column, nature) if is_binary or (nature == "rating" and is_named_as_rating(column)) else None
    )


def _is_never_two(column: DescribedColumn) -> bool:
    """Whether Poisson counts with this mean would surely have reached 2 somewhere."""
    mean = float(column.values.mean())
    return bool(len(column.values) * (np.log1p(mean) - mean) < np.log(CHANCE))


def _indicator(node: Node, frame: Frame) -> DescribedColumn | None:
    """The values of an expression such as I(y > 3), if they are all 0 or 1."""
    value = frame.evaluator().value(node) if not is_call(node, "cbind") else None
    if not isinstance(value, np.ndarray) or value.ndim != 1 or not ((value == 0) | (value == 1)).all():
        return None
    return DescribedColumn(str(node), value.astype(float))


def bounded_response(formula: Formula, frame: Frame, options: ModelSpec) -> BoundedColumn | None:
    """The measurement beneath the response, if it piles up at a floor or a ceiling. A count's zeros do not."""
    names = column_names(formula.response)
    column = _described(frame, names[0]) if len(names) == 1 and options.family in ("gaussian", "gamma") else None
    if column is None or not (found := piles(column)) or response_nature(column) or _indicator(formula.response, frame):
        return None
    return BoundedColumn(column, found)


def is_amount_or_nothing(formula: Formula, frame: Frame) -> bool:
    """Whether the response piles up at a floor, and is no count."""
    column = _described(frame, formula.response.name) if isinstance(formula.response, Name) else None
    return bool(column and any(pile.side == "floor" for pile in piles(column)) and not response_nature(column))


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
    return [column for name in names if (column := _described(frame, name))]


# A column is tallied once, however many remedies are tried on it.
_DESCRIBED: WeakKeyDictionary[Column, DescribedColumn | None] = WeakKeyDictionary()


def _described(frame: Frame, name: str) -> DescribedColumn | None:
    if (column := frame.columns[name]) not in _DESCRIBED:
        _DESCRIBED[column] = described(name, column)
    return _DESCRIBED[column]

"""The columns that a formula takes as plain quantities, with what they look like. No fit is needed."""

from dataclasses import dataclass

from reportgen.data.meaning.codes import CodeSign, IdSign, code_sign, id_sign
from reportgen.data.meaning.described import DescribedColumn, described
from reportgen.formula.syntax import Name, column_names, unwrapped
from reportgen.formula.terms import Formula
from reportgen.model.frame import Frame
from reportgen.spec.analysis import DataSpec


@dataclass(frozen=True, eq=False)
class IdColumn:
    column: DescribedColumn
    sign: IdSign


@dataclass(frozen=True, eq=False)
class CodeColumn:
    column: DescribedColumn
    sign: CodeSign


def plain_response(formula: Formula, frame: Frame, data: DataSpec) -> DescribedColumn | None:
    """The response, if it is a numeric column as it stands."""
    node = unwrapped(formula.response)
    return described(node.name, frame.columns[node.name], data) if isinstance(node, Name) else None


def ids_in(formula: Formula, frame: Frame, data: DataSpec) -> tuple[IdColumn, ...]:
    """The ids that are given a slope. The order of collection may have one, as a trend."""
    columns = (column for column in _slopes(formula, frame, data) if column.name != data.order)
    return tuple(IdColumn(column, sign) for column in columns if (sign := id_sign(column)))


def codes_in(formula: Formula, frame: Frame, data: DataSpec) -> tuple[CodeColumn, ...]:
    """The codes that are given a slope. One that also has a power or an offset is meant as a number."""
    meant = column_names(*(node for node in formula.variables if not isinstance(node, Name)), *formula.offsets)
    columns = (column for column in _slopes(formula, frame, data) if column.name not in (*meant, data.order))
    return tuple(CodeColumn(column, sign) for column in columns if (sign := code_sign(column)))


def _slopes(formula: Formula, frame: Frame, data: DataSpec) -> list[DescribedColumn]:
    names = (node.name for node in formula.variables if isinstance(node, Name))
    return [column for name in names if (column := described(name, frame.columns[name], data))]

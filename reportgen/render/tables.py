"""Tables that fit the page: bounded in rows, and set smaller or in parts when they are wide."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple, TypeGuard

from markupsafe import Markup

from reportgen.render.cells import Cell, format_column
from reportgen.render.drawing.svg import text_width
from reportgen.sections.column import Column

MOST_ROWS = 40
MOST_LINES_UNBROKEN = 12
LONGEST_WORD = 16.0
NARROWEST_TEXT = 11.0
BOLD = 1.13


class TypeSize(NamedTuple):
    """A class in the style sheet, with the page's width and the room between columns in ems of that size."""

    name: str
    page: float
    gap: float


USUAL, SMALL, TINY = TypeSize("", 60, 1.1), TypeSize("small", 68.5, 0.7), TypeSize("tiny", 76.5, 0.7)


def _ems(text: str) -> float:
    return text_width(text.striptags() if isinstance(text, Markup) else text, 1)


def _longest_word(text: str) -> float:
    return max(map(_ems, (text.striptags() if isinstance(text, Markup) else text).split(" ")))


@dataclass(frozen=True)
class SetColumn:
    """A column whose cells have been formatted.

    `width` is the least that it needs, in ems, and `full_width` what it needs to have no line wrap.

    A column that `breaks` has words too long to keep whole.
    """

    header: str
    group: str | None
    cells: Sequence[Cell]
    is_numeric: bool
    width: float
    full_width: float
    wraps: bool
    breaks: bool

    @property
    def class_attribute(self) -> Markup:
        classes = [
            name for name, holds in (("n", self.is_numeric), ("wraps", self.wraps), ("breaks", self.breaks)) if holds
        ]
        return Markup(f' class="{" ".join(classes)}"' if classes else "")


@dataclass(frozen=True)
class TablePart:
    """As many of a table's columns as fit the page. It `is_cut` if rows were left off its end."""

    columns: Sequence[SetColumn]
    is_cut: bool

    @cached_property
    def type_size(self) -> TypeSize:
        """The size of type for this part.

        Small type is better than names on three lines, and tiny type is better than a table in parts.
        """
        roomy = (max(column.width, min(column.full_width / 1.8, 2 * NARROWEST_TEXT)) for column in self.columns)
        if sum(width + USUAL.gap for width in roomy) <= USUAL.page:
            return USUAL
        return SMALL if sum(column.width + SMALL.gap for column in self.columns) <= SMALL.page else TINY

    @property
    def is_long(self) -> bool:
        """Whether it may run over the end of a page, rather than leave a large gap by moving to the next."""
        page = self.type_size.page
        lines = max(
            sum(_ems(cell.text) // (share * page / 100) + 1 for cell in column.cells)
            if column.wraps
            else len(column.cells)
            for column, share in zip(self.columns, self.shares, strict=True)
        )
        return lines > MOST_LINES_UNBROKEN

    @property
    def shares(self) -> list[float]:
        """Each column's per cent of the page. Given these, WeasyPrint need not measure every cell twice more."""
        _, page, gap = self.type_size
        wanted = [min(column.full_width, page) - column.width for column in self.columns]
        spare = max(page - sum(column.width + gap for column in self.columns), 0)
        granted = min(spare / sum(wanted), 1) if any(wanted) else 0
        extra = (spare - granted * sum(wanted)) / len(self.columns)
        widths = [
            column.width + gap + granted * more + extra for column, more in zip(self.columns, wanted, strict=True)
        ]
        return [100 * width / sum(widths) for width in widths]

    @property
    def groups(self) -> list[tuple[str | None, int]]:
        """Each spanning head and how many columns it spans; nothing when there is none."""
        runs = [(group, len(list(run))) for group, run in groupby(column.group for column in self.columns)]
        return runs if any(group for group, _ in runs) else []

    @property
    def rows(self) -> list[list[tuple[Markup, Cell]]]:
        """Each cell with its column's class attribute."""
        attributes = [column.class_attribute for column in self.columns]
        rows = zip(*(column.cells for column in self.columns), strict=True)
        return [list(zip(attributes, row, strict=True)) for row in rows]


def _set_column(column: Column, values: Sequence[Any], group_size: int) -> SetColumn:
    cells, is_numeric = format_column(values, column)
    widest = max((_ems(cell.text) for cell in cells), default=0)
    word = max((_longest_word(cell.text) for cell in cells), default=0)
    wraps = widest > (2 * LONGEST_WORD if is_numeric else NARROWEST_TEXT)
    width = min(max(word, NARROWEST_TEXT), LONGEST_WORD) if wraps else widest
    heading = BOLD * max(_longest_word(column.header), _longest_word(column.group or "") / group_size)
    width = max(width, min(heading, NARROWEST_TEXT))
    full_width = max(width, widest, min(BOLD * _ems(column.header), LONGEST_WORD))
    breaks = max(word if wraps else 0, heading) > width
    return SetColumn(column.header, column.group, cells, is_numeric, width, full_width, wraps, breaks)


def _parts(columns: Sequence[SetColumn], is_cut: bool) -> list[TablePart]:
    """Splits a table that is too wide for the page.

    Every part repeats the first column. Columns under one spanning head stay together where they can.
    """
    first, *others = columns
    room = TINY.page - first.width - TINY.gap

    def width(run: Iterable[SetColumn]) -> float:
        return sum(column.width + TINY.gap for column in run)

    parts: list[list[SetColumn]] = [[]]
    for _, members in groupby(others, lambda column: column.group or id(column)):
        group = list(members)
        for run in [group] if width(group) <= room else [[column] for column in group]:
            if parts[-1] and width(parts[-1] + run) > room:
                parts.append([])
            parts[-1] += run
    return [TablePart([first, *part], is_cut) for part in parts]


def _names_fields(source: object) -> TypeGuard[Sequence[str]]:
    """Whether an interval's source names two fields. Among a column's own values, an empty string is a blank cell."""
    return isinstance(source, tuple | list) and bool(source) and all(isinstance(name, str) and name for name in source)


def set_table(
    rows: Iterable[Any] | None, columns: Iterable[Column | None], limit: int, field: Callable[[Any, str], Any]
) -> tuple[list[TablePart], int]:
    """The table's parts, and how many rows there were before the limit. `field` reads a named field of a row."""
    wanted = [column for column in columns if column]
    records = [] if rows is None else list(rows)
    total, set_columns = len(records), []
    for position, column in enumerate(wanted):
        source = column.source
        if source is None:
            values = [row[position] for row in records[:limit]]
        elif isinstance(source, str):
            values = [field(row, source) for row in records[:limit]]
        elif column.kind == "interval" and _names_fields(source):
            values = [[field(row, name) for name in source] for row in records[:limit]]
        else:
            whole = source if hasattr(source, "dtype") else list(source)
            total, values = len(whole), list(whole[:limit])
        set_columns.append(_set_column(column, values, sum(other.group == column.group for other in wanted)))
    return _parts(set_columns, total > limit), total

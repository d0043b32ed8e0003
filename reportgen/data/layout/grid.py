"""Rows under a header, from a text file or a sheet, become a table of cases."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from reportgen.arrays import Indices
from reportgen.data.layout.headings import without_headings
from reportgen.data.layout.stray_rows import without_stray_rows
from reportgen.data.layout.summaries import without_summaries
from reportgen.data.names import tidy_name
from reportgen.data.raw import RawColumn, RawTable
from reportgen.data.request import Request


def columns_of(
    names: Sequence[str], rows: Sequence[Sequence[Any]], build: Callable[[str, Any], RawColumn]
) -> list[RawColumn]:
    """Short rows are padded, and cells beyond the names are left out."""
    cells = zip_longest(*rows, fillvalue="")
    return [build(tidy_name(name), next(cells, ("",) * len(rows))) for name in names]


def cases_only(table: RawTable, request: Request, unparted: Iterable[int] = ()) -> RawTable:
    table = without_stray_rows(table, not request.as_typed, unparted)
    if not request.as_typed and len(table) > 2:
        table = without_headings(table, request)
    filled = [column for column in table.columns if column.name or column.filled.any()]
    table = replace(table, columns=filled)
    return table if request.as_typed else without_summaries(table, request.data)


def commonest(widths: Indices) -> int:
    counts = Counter(widths[widths > 0][:1000].tolist())
    return int(max(counts, key=lambda width: (counts[width], width), default=np.int64(0)))

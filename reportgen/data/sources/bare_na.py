"""Where a file quotes its words, as R's write.csv does, an NA without quotes is a missing value and never a level."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reportgen.data.cells import cell_note
from reportgen.data.missing import na_is_a_level
from reportgen.data.raw import RawColumn, RawTable
from reportgen.data.request import Request


def with_bare_na_missing(table: RawTable, text: str, split: Callable[[str], RawTable], request: Request) -> RawTable:
    """`table` holds the cases of `text`. `split` parts a text into cells, which no longer show their quotes."""
    doubtful = [column for column in table.columns if _quotes_its_codes(column, text, request)]
    if not doubtful:
        return table
    bare = {column: column.rows_where("NA".__eq__) for column in doubtful}
    if '"NA"' in text:
        again = split(text.replace('"NA"', '"NB"'))
        rows = np.searchsorted(again.lines, table.lines)
        twins = {column.name: column for column in again.columns}
        bare = {column: twins[column.name].rows_where("NA".__eq__)[rows] for column in doubtful if column.name in twins}
    blanked = {
        column: replace(column.blanked(rows), notes=(*column.notes, cell_note("missing_level", column, rows, ("NA",))))
        for column, rows in bare.items()
        if rows.any()
    }
    return replace(table, columns=[blanked.get(column, column) for column in table.columns])


def _quotes_its_codes(column: RawColumn, text: str, request: Request) -> bool:
    """Whether NA would pass for one of the column's codes, which are all in quotes."""
    if "NA" not in column.texts or not column.name or request.as_typed or column.name == request.data.label:
        return False
    others = [word for word in column.texts if word != "NA"]
    is_declared = "NA" in request.data.factors.get(column.name, ())
    return not is_declared and na_is_a_level(others) and all(f'"{word}"' in text for word in others[:20])

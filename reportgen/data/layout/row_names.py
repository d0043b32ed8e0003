"""Columns with no name: the row names that R and pandas write, and jottings beside the table."""

import re
from dataclasses import replace

from reportgen.data.notes import ReadingNote
from reportgen.data.raw import RawColumn, RawTable
from reportgen.data.request import Request

# What pandas, readr and Rdatasets call such a column when they write it out again.
PLACEHOLDER = re.compile(r"|Unnamed: [0-9]+|\.\.\.[0-9]+|row\.?names|__index_level_[0-9]+__")


def without_unnamed_columns(table: RawTable, request: Request) -> tuple[RawTable, RawColumn | None]:
    """The named columns, and the row names if they are more than a count."""
    named, notes, labels = [], [], None
    for position, column in enumerate(table.columns, 1):
        if column.name in request.wanted or not PLACEHOLDER.fullmatch(column.name):
            named.append(column)
        elif position == 1 and column.filled.all():
            labels = None if column.is_mostly_numbers or request.data.label else column
            notes.append(ReadingNote("row_labels" if labels else "row_names"))
        elif column.filled.any():
            text = column.text_at(int(column.filled.argmax()))
            notes.append(ReadingNote("unnamed_column", text=text[:200]))
    return replace(table, columns=named).noting(*notes), labels

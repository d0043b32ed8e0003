"""One column of a table, as a section's record or a template's `col(...)` describes it."""

from dataclasses import dataclass
from typing import Any, Literal

CellFormat = Literal["auto", "text", "fixed", "percent", "p", "interval"]


@dataclass(frozen=True)
class Column:
    """A column's header, where its values come from, and how they are printed.

    `source` is a field of each row, a pair of fields, the column's own values, or None for rows that are lists.
    """

    header: str
    source: Any = None
    kind: CellFormat = "auto"
    digits: int = 3
    group: str | None = None

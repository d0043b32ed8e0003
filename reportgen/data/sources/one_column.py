"""A spreadsheet that expects another separator puts each line of a CSV file in one cell, and saves it so."""

import re
from collections.abc import Sequence

from reportgen.data.request import Request
from reportgen.data.sources.dialect import split_rows

WHOLE_LINE_QUOTED = re.compile(r'"((?:[^"]|"")*+)"[,;]*')
SEPARATOR = re.compile("[,;\t]")
PADDED = re.compile(r"([^;,]*+,[^;]*+);+")


def lines_in_first_column(text: str, head: str, request: Request) -> str | None:
    """The lines as they were, if the first holds the wanted names and no row has a second cell."""
    first = head.partition("\n")[0]
    found = WHOLE_LINE_QUOTED.fullmatch(first) or PADDED.fullmatch(first)
    if not found or request.matches([found[1]]):
        return None
    return joined_lines(split_rows(text, "," if first.endswith(",") else ";", whole=False).cells, request)


def joined_lines(rows: Sequence[Sequence[object]], request: Request) -> str | None:
    """The first column as text, if it is the only one and its first cell is a whole header."""
    first = str(rows[0][0]) if rows and rows[0] else ""
    names = [name.strip('" ') for name in SEPARATOR.split(first)]
    if len(names) < 2 or request.matches([first]) or (request.wanted and not request.matches(names)):
        return None
    if any(cell != "" for row in rows for cell in row[1:]):
        return None
    lines = "\n".join(str(row[0]) if row else "" for row in rows)
    # With no names to go by, one separator a line could be a decimal comma.
    return lines if request.wanted or len(SEPARATOR.findall(lines)) > 1.5 * len(rows) else None

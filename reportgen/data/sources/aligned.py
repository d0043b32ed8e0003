"""Columns lined up with spaces, where a cell may be empty or hold a space."""

import re
from collections.abc import Sequence

import numpy as np

from reportgen.data.layout.stray_rows import FOOTNOTE, RULE

LONGEST_LINE = 2000


def aligned_cells(lines: Sequence[str], width: int) -> list[list[str]] | None:
    """The lines cut where every one of them has a space, if that gives `width` columns. The first line leads."""
    longest = max(map(len, lines), default=0)
    if longest > LONGEST_LINE or any("\t" in line for line in lines):
        return None
    inked = np.zeros(longest + 1, bool)
    for line in filter(_is_table_line, lines):
        inked[: len(line)] |= np.frombuffer(line.encode("utf-32-le", "replace"), np.uint32) != ord(" ")
    spans = [found.span() for found in re.finditer(b"\x01+", inked.tobytes())]
    # A second word that only some rows have, as in New York, has nothing above it.
    starts = [start for index, (start, end) in enumerate(spans) if not index or lines[0][start:end].strip()]
    if len(starts) != width:
        return None
    cuts = list(zip([0, *starts[1:]], [*starts[1:], longest], strict=True))
    return [[line[start:end].strip() for start, end in cuts] if _is_table_line(line) else [line] for line in lines]


def _is_table_line(line: str) -> bool:
    text = line.strip()
    return not (text.startswith("#") or FOOTNOTE.match(text) or RULE.fullmatch(text))

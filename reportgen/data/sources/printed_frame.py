"""A data frame as R or pandas prints it: row names that may hold spaces, then columns that end under their names."""

import re
from itertools import pairwise

import numpy as np

WORDS = re.compile(r"\S+")
# knitr's mark for output.
COMMENT_MARK = re.compile(r"(?m)^(?:##|#>) ")
# Choices: room for a prompt above the frame and a remark below it, and no more than a console shows.
MOST_OTHER_LINES = 3
LONGEST_PRINT = 1_000_000


def printed_frame_with_tabs(text: str) -> str | None:
    """The same lines with tabs between their cells, if the text is such a frame."""
    if len(text) > LONGEST_PRINT or "\t" in text:
        return None
    if COMMENT_MARK.match(text.rstrip().rpartition("\n")[2]):
        text = COMMENT_MARK.sub("", text)
    lines = [line.rstrip() for line in text.split("\n")]
    top = next((index for index, line in enumerate(lines[: MOST_OTHER_LINES + 1]) if line.startswith(" ")), None)
    if top is None:
        return None
    below = [index for index in range(top + 1, len(lines)) if lines[index]]
    rows = [index for index in below if len(lines[index]) == len(lines[top])]
    if len(rows) < 2 or rows != below[: len(rows)] or len(below) - len(rows) > MOST_OTHER_LINES:
        return None
    if (cuts := _cuts(lines[top], [lines[index] for index in rows])) is None:
        return None
    for index in (top, *rows):
        lines[index] = "\t".join(_quoted(lines[index][start:end].strip()) for start, end in cuts)
    return "\n".join(lines)


def _cuts(header: str, rows: list[str]) -> list[tuple[int, int]] | None:
    """Where the row names and each column lie. A column ends where a name and its cells end together."""
    inked = np.array([np.frombuffer(f"{row} ".encode("utf-32-le", "replace"), np.uint32) != ord(" ") for row in rows])
    ends = [word.end() for word in WORDS.finditer(header)]
    ends = [end for end in ends if inked[:, end - 1].any() and not inked[:, end].any()]
    gaps = np.flatnonzero(~inked[:, : len(header) - len(header.lstrip())].any(axis=0))
    if len(ends) < 2 or not len(gaps):
        return None
    names = [row[: gaps[-1]].strip() for row in rows]
    # A tibble's row of types has no row name.
    if len(set(names)) < len(names) or not all(names[1:]):
        return None
    return list(pairwise([0, int(gaps[-1]), *ends]))


def _quoted(cell: str) -> str:
    return cell if re.fullmatch(r'"[^"]*"|[^"]*', cell) else '"' + cell.replace('"', '""') + '"'

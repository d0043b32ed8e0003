"""A table's values, as text that lines up on the decimal point."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Undefined

from reportgen.omitted import Omitted
from reportgen.render import numbers
from reportgen.sections.column import Column

DASH = "–"
FIGURE_SPACE = "\u2007"
PUNCTUATION_SPACE = "\u2008"
_NUMBER = re.compile(r"([<>≤≥]\s?)?[-+−]?(\d[\d,]*|∞)(?P<tail>(\.\d+)?%?)(?P<power>\u00a0×\u00a010\S+)?")


class Cell(NamedTuple):
    text: str
    sort_key: float | None = None

    @property
    def sort_text(self) -> str:
        """The sort key as the page's script reads it; empty if there is none."""
        if self.sort_key is None:
            return ""
        return f"{self.sort_key:.6g}" if self.sort_key % 1 else str(int(self.sort_key))


def _is_missing(value: object) -> bool:
    return value is None or isinstance(value, Omitted) or (isinstance(value, float | np.floating) and math.isnan(value))


def _text(value: Any, column: Column) -> str:
    if isinstance(value, str | Undefined):
        return value if isinstance(value, str) else str(value)
    if _is_missing(value):
        return DASH
    if isinstance(value, bool | np.bool_):
        return "yes" if value else ""
    if isinstance(value, Iterable):
        return ", ".join(map(str, value))
    match column.kind:
        case "p":
            return numbers.p_cell(value)
        case "percent":
            return numbers.percent(value, 1 if column.digits == Column.digits else column.digits)
        case "fixed":
            return numbers.fixed(value, column.digits)
        case "text":
            return str(value)
    return numbers.significant(value, column.digits)


def _tail(text: str) -> str:
    """What follows the whole part of a number."""
    match = _NUMBER.fullmatch(text)
    return match["tail"] if match and not match["power"] else ""


def _blank(text: str) -> str:
    return "".join(PUNCTUATION_SPACE if char in ".," else FIGURE_SPACE for char in text)


def _aligned(texts: Sequence[str]) -> list[str]:
    """Aligns a column of numbers on the decimal point.

    Padded on the right with spaces as wide as digits, so that right-aligned numbers share a decimal point.
    """
    longest = max((_tail(text).rstrip("%") for text in texts), key=len, default="")
    return [
        text + _blank(longest[len(_tail(text).rstrip("%")) :]) if _NUMBER.fullmatch(text) and "×" not in text else text
        for text in texts
    ]


def _padding(text: str, longest: str) -> str:
    """The blanks that make a number as wide as the longest: a narrow one for each point or comma that it lacks."""
    marks, longest_marks = (sum(map(each.count, ".,")) for each in (text, longest))
    digits = len(longest) - longest_marks - len(text) + marks
    return FIGURE_SPACE * digits + PUNCTUATION_SPACE * (longest_marks - marks)


def _intervals(pairs: Sequence[Any], column: Column) -> list[str]:
    """Intervals that read as they do in a sentence, and that line up on "to" when they are set flush right."""
    known = [not _is_missing(pair) and not all(map(_is_missing, pair)) for pair in pairs]
    ends = [
        [DASH if "undefined" in end else end for end in numbers.interval(pair, column.digits).split(" to ")]
        if is_known
        else ["", ""]
        for pair, is_known in zip(pairs, known, strict=True)
    ]
    longest = max((high for _, high in ends), key=len, default="")
    return [
        f"{low} to {high}{_padding(high, longest)}" if is_known else "" if isinstance(pair, str) else DASH
        for (low, high), is_known, pair in zip(ends, known, pairs, strict=True)
    ]


def format_column(values: Sequence[Any], column: Column) -> tuple[list[Cell], bool]:
    """The cells, and whether they are numbers."""
    if column.kind == "interval":
        return [Cell(text) for text in _intervals(values, column)], True
    texts = [_text(value, column) for value in values]
    said = [text for text in texts if text not in ("", DASH)]
    is_numeric = column.kind != "text" and (
        column.kind != "auto"
        or any(isinstance(value, float | np.floating) and not _is_missing(value) for value in values)
        or (any(texts) and all(_NUMBER.fullmatch(text) for text in said))
    )
    keys = [float(value) if isinstance(value, int | float | np.number) else math.nan for value in values]
    shown = _aligned(texts) if is_numeric else texts
    return [Cell(text, key if math.isfinite(key) else None) for text, key in zip(shown, keys, strict=True)], is_numeric

"""The order in which levels are shown: bands of a number, such as <25, 25-29 and >35, and months and weekdays."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.ordering import calendar_order
from reportgen.data.table import Factor

NUMBER = re.compile(r"(?:(?<![\w\s%])-|^-)?(?:\d{1,3}(?:,\d{3})+(?![\d\])])|\d+)(?:\.\d+)?(?:k\b)?")
BELOW = re.compile(r"[<≤]|\b(under|below|less|fewer|up to|younger)\b|-inf")
ABOVE = re.compile(r"[>≥+]|\b(over|above|more|plus|older|up)\b|\binf\b")
SPAN = re.compile(r"\d\D{0,8}?(?:[-–—,]|\bto\b)\D{0,3}\d")
# A choice: more than any plot shows.
MOST_BANDS = 50
NOTHING = ("none", "never", "zero", "no")


def in_band_order(factor: Factor) -> Factor:
    """The factor as it is plotted. A model keeps the levels' own order, whose first is the reference."""
    order = band_order(factor.levels)
    if order == sorted(order):
        return factor
    codes = np.append(np.argsort(order), -1)[factor.codes]
    return replace(factor, codes=codes, levels=tuple(factor.levels[k] for k in order))


def band_order(levels: Sequence[str]) -> list[int]:
    """The levels' positions, the earliest or lowest first. As they stand, unless they are a calendar's or bands."""
    return calendar_order(levels) or _lowest_first(levels) or list(range(len(levels)))


def are_bands(levels: Sequence[str]) -> bool:
    return _lowest_first(levels) is not None


def _lowest_first(levels: Sequence[str]) -> list[int] | None:
    """Any level that is no band comes last. None unless most are bands."""
    if len(levels) > MOST_BANDS:
        return None
    texts = [level.casefold().strip() for level in levels]
    places = [_place(text) for text in texts]
    banded = [text for text, place in zip(texts, places, strict=True) if place]
    marked = [text for text in banded if BELOW.search(text) or ABOVE.search(text) or SPAN.search(text)]
    if len(banded) < max(2, len(levels) - 2) or 2 * len(marked) < len(banded) - 2 or not marked:
        return None
    return sorted(range(len(levels)), key=lambda k: places[k] or (float("-inf" if texts[k] in NOTHING else "inf"), 0))


def _place(text: str) -> tuple[float, int] | None:
    """A band's first number, and whether it lies below that, at it, from it or above it."""
    numbers = NUMBER.findall(text)
    if not 1 <= len(numbers) <= 2:
        return None
    first = float(numbers[0].replace(",", "").removesuffix("k")) * (1000 if numbers[0].endswith("k") else 1)
    if len(numbers) == 2:
        return first, 1
    return first, -1 if BELOW.search(text) else 2 if ABOVE.search(text) else 0

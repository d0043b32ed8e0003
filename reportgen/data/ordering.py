"""Text in the `data.order` column is put in its true order, which is seldom that of the alphabet."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from reportgen.data.dates import MONTHS
from reportgen.data.notes import ReadingNote
from reportgen.data.table import Factor
from reportgen.errors import InputError, excerpt

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
Rank = tuple[float, ...] | None


def in_true_order(factor: Factor, name: str) -> Factor:
    ranks = _ranks([level.casefold() for level in factor.levels])
    if ranks is None:
        raise InputError(
            f"{excerpt(name)} gives the order of the cases, but holds text such as '{excerpt(factor.levels[0])}'. "
            "List its values in order under data.factors or, if they are dates, set data.date_format."
        )
    order = sorted(range(len(ranks)), key=ranks.__getitem__)
    levels = tuple(factor.levels[index] for index in order)
    note = ReadingNote("ordered_text", name, texts=(levels[0], levels[-1]))
    codes = np.append(np.argsort(order), -1)[factor.codes]
    return replace(factor, codes=codes, levels=levels, notes=(*factor.notes, note))


def calendar_order(levels: Sequence[str]) -> list[int] | None:
    """The levels' positions, January or Monday first. None unless all are months, or all are weekdays."""
    for rule in (_month, _weekday):
        ranks = list(takewhile(bool, (rule(level.casefold().strip(" .")) for level in levels)))
        if ranks and len(ranks) == len(levels):
            return sorted(range(len(ranks)), key=lambda position: ranks[position] or ())
    return None


def _ranks(levels: Sequence[str]) -> list[tuple[float, ...]] | None:
    rules: list[Callable[[str], Rank]] = [_month, _weekday, _period]
    if len({re.sub("[0-9]+", "0", level) for level in levels}) == 1:
        rules.append(_counter)
    for rule in rules:
        if rule(levels[0]) and len(ranks := list(filter(None, map(rule, levels)))) == len(levels):
            return ranks
    return None


def _month(text: str) -> Rank:
    return (MONTHS[text],) if text in MONTHS else None


def _weekday(text: str) -> Rank:
    return next(((index,) for index, day in enumerate(WEEKDAYS) if len(text) >= 3 and day.startswith(text)), None)


def _period(text: str) -> Rank:
    """Q3 2021, 2021-W07, 2021-22."""
    if found := re.fullmatch(r"([0-9]{4})[-/ ]?[qwhm]?([0-9]{1,4})", text):
        return int(found[1]), int(found[2])
    found = re.fullmatch(r"[qwh]([0-9]{1,2})[-/ ]([0-9]{4})", text)
    return (int(found[2]), int(found[1])) if found else None


def _counter(text: str) -> Rank:
    """run 9, run 10."""
    found = re.fullmatch(r"[^0-9]*([0-9]{1,18})[^0-9]*", text)
    return (int(found[1]),) if found else None

"""A column's cells read as the levels of a factor."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile, zip_longest
from typing import Any

import numpy as np

from reportgen.arrays import Indices
from reportgen.data.cells import CellError
from reportgen.data.notes import ReadingNote
from reportgen.data.numbers import parse_number
from reportgen.data.raw import RawColumn
from reportgen.data.table import Factor
from reportgen.errors import listed

MOST_COMPARED_LEVELS = 50
FULL_WIDTH = {0xFEE0 + code: code for code in range(ord("!"), ord("~") + 1)}


def level_key(text: str) -> str:
    plain = text if text.isascii() else unicodedata.normalize("NFC", text).translate(FULL_WIDTH)
    return " ".join(plain.casefold().split())


class LevelIndex:
    """Finds the level that a text means: as typed, else whatever its case and spaces, else by its value (1.0 is 1)."""

    def __init__(self, levels: Sequence[str]) -> None:
        self._exact = {level: index for index, level in enumerate(levels)}
        self._loose: defaultdict[object, list[int]] = defaultdict(list)
        for index, level in enumerate(levels):
            for key in _loose_keys(level):
                self._loose[key].append(index)

    def find(self, text: str) -> int | None:
        if text in self._exact:
            return self._exact[text]
        return next((self._loose[key][0] for key in _loose_keys(text) if len(self._loose.get(key, ())) == 1), None)


def _loose_keys(text: str) -> list[object]:
    number = parse_number(text)
    return [level_key(text), number.value] if number else [level_key(text)]


def find_level(text: str, levels: Sequence[str]) -> int | None:
    return LevelIndex(levels).find(text)


def declared_factor(column: RawColumn, levels: Sequence[str]) -> Factor:
    index = LevelIndex(levels)
    found = [index.find(text) for text in column.texts]
    codes = np.array([*(-1 if level is None else level for level in found), -1], np.int32)[column.codes]
    if (outside := column.filled & (codes < 0)).any():
        problem = f"but data.factors lists only {listed(levels)}. Correct the cell, or add it there or to data.missing."
        raise CellError(column, outside, problem)
    respelled = {
        text: levels[level]
        for text, level in zip(column.texts, found, strict=True)
        if level is not None and text != levels[level] and not parse_number(text)
    }
    return Factor(codes, tuple(levels), notes=_merge_notes(column, respelled), order_from="spec")


def inferred_factor(column: RawColumn) -> Factor:
    """A source's own order of categories is kept. Otherwise levels sort by value, or by the alphabet."""
    keys = _sort_keys(column.texts)
    notes: tuple[ReadingNote, ...] = ()
    if (distinct := len(set(keys))) == 1 < len(keys):
        # A column that merging would leave constant, such as the genotypes AA, Aa and aa, means its capitals.
        keys, notes = list(column.texts), (ReadingNote("case_kept", column.name),)
    elif distinct < len(keys):
        column, notes = _merged(column, keys)
        keys = _sort_keys(column.texts)
    order = list(range(len(keys))) if column.is_categorical else sorted(range(len(keys)), key=keys.__getitem__)
    codes = np.append(np.argsort(order), -1).astype(np.int32)[column.codes]
    levels = tuple(map(column.texts.__getitem__, order))
    notes += _typo_notes(column.name, codes, levels)
    is_chosen = column.is_categorical and keys != sorted(keys) and list(levels) != sorted(levels)
    return Factor(codes, levels, notes=notes, order_from="file" if is_chosen else None)


def groups_as_typed(column: RawColumn) -> Factor:
    """Nothing is merged. Numbers sort by value, and site 9 comes before site 10."""

    def natural(text: str) -> tuple[float, list[object], str]:
        number, parts = parse_number(text), re.split("([0-9]{1,18})", level_key(text))
        pieces = [int(part) if index % 2 else _alphabetical(part) for index, part in enumerate(parts)]
        return number.value if number else math.inf, list(pieces), text

    levels = list(column.texts) if column.is_categorical else sorted(column.texts, key=natural)
    position = {level: index for index, level in enumerate(levels)}
    return Factor(np.array([*map(position.__getitem__, column.texts), -1], np.int32)[column.codes], tuple(levels))


def _sort_keys(texts: Sequence[str]) -> list[Any]:
    """Texts with the same key are one level. 1.1 and 1.10 are different codes, so they sort as words."""
    values = [number.value for number in takewhile(bool, map(parse_number, texts)) if number]
    return values if len(set(values)) == len(texts) else [_alphabetical(level_key(text)) for text in texts]


def _alphabetical(key: str) -> str:
    """Accents count only between words that are otherwise the same."""
    if key.isascii():
        return key
    return "".join(char for char in unicodedata.normalize("NFD", key) if not unicodedata.combining(char)) + "\0" + key


def _merged(column: RawColumn, keys: Sequence[object]) -> tuple[RawColumn, tuple[ReadingNote, ...]]:
    """Each level takes its commonest spelling, or on a tie the first."""
    usual = {keys[code]: column.texts[code] for code in np.argsort(-column.counts, kind="stable")[::-1].tolist()}
    respelled = {text: usual[key] for text, key in zip(column.texts, keys, strict=True) if text != usual[key]}
    merged = RawColumn.of_codes(column.name, map(usual.__getitem__, keys), column.codes)
    return replace(column, texts=merged.texts, codes=merged.codes), _merge_notes(column, respelled)


def _typo_notes(name: str, codes: Indices, levels: Sequence[str]) -> tuple[ReadingNote, ...]:
    """A level that has one case, and is one slip of the finger away from a common level."""
    if len(levels) > MOST_COMPARED_LEVELS:
        return ()
    counts = np.bincount(codes[codes >= 0], minlength=len(levels))
    common = [level for level, count in zip(levels, counts, strict=True) if count >= 3]
    return tuple(
        ReadingNote("likely_typo", name, (int((codes == code).argmax()) + 1,), text=levels[code], meaning=level)
        for code in np.flatnonzero(counts == 1).tolist()
        for level in common
        if is_slip(level_key(levels[code]), level_key(level))
    )


def is_slip(text: str, level: str) -> bool:
    """One letter is lost, added, changed or swapped, in a word long enough not to be a code such as II or B."""
    differing = [pair for pair in zip_longest(text.split(), level.split(), fillvalue="") if pair[0] != pair[1]]
    if len(differing) != 1:
        return False
    typed, meant = differing[0]
    are_words = re.fullmatch(r"[^\d+-]{3,40}", typed) and re.fullmatch(r"[^\W\d]{4,40}", meant)
    return bool(are_words and _shortenings(typed) & _shortenings(meant))


def _shortenings(word: str) -> set[str]:
    return {word[:at] + word[at + 1 :] for at in range(len(word) + 1)}


def _merge_notes(column: RawColumn, respelled: dict[str, str]) -> tuple[ReadingNote, ...]:
    if not respelled:
        return ()
    return (ReadingNote("levels_merged", column.name, pairs=tuple(sorted(respelled.items()))),)

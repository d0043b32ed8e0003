"""A digest for each row, and the matching of one run's rows to the last one's. No data are kept."""

import hashlib
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from reportgen.arrays import Indices, Mask
from reportgen.data.table import Column, Numeric, Table

Digests = NDArray[np.uint64]

_HEADER = b"reportgen rows 1"
# The second format has the same records, then a byte for each row that says whether the fit used it.
_HEADER_WITH_USE = b"reportgen rows 2"
_LAYOUT = np.dtype([("case", "<i8"), ("digest", "<u8")])


@dataclass(frozen=True, eq=False)
class RowDigests:
    """Each row's case number and digest. `used` marks the rows that the model was fitted to, where that is known."""

    cases: Indices
    digests: Digests
    used: Mask | None = None

    @classmethod
    def of(cls, table: Table) -> Self:
        digests = np.zeros(len(table), dtype=np.uint64)
        for name in sorted(table.columns):
            digests = _mixed(digests ^ _cells(table.columns[name]))
        return cls(table.cases, _mixed(digests ^ _cells(table.labels)) if table.labels else digests)

    def to_bytes(self) -> bytes:
        packed = np.empty(len(self.cases), _LAYOUT)
        packed["case"], packed["digest"] = self.cases, self.digests
        if self.used is None:
            return _HEADER + packed.tobytes()
        return _HEADER_WITH_USE + packed.tobytes() + self.used.tobytes()

    @classmethod
    def from_bytes(cls, stored: bytes, count: int) -> Self | None:
        """Reads either format. None if the bytes are not those of `count` rows."""
        has_use, end = stored.startswith(_HEADER_WITH_USE), len(_HEADER) + count * _LAYOUT.itemsize
        if not (has_use or stored.startswith(_HEADER)) or len(stored) != end + count * has_use:
            return None
        packed = np.frombuffer(stored, _LAYOUT, count, len(_HEADER))
        return cls(packed["case"], packed["digest"], np.frombuffer(stored[end:], bool) if has_use else None)


def _cells(column: Column) -> Digests:
    if isinstance(column, Numeric):
        return np.where(column.missing, np.nan, column.values + 0.0).view(np.uint64)  # One NaN, and one zero.
    texts = (hashlib.blake2b(level.encode(errors="replace"), digest_size=8).digest() for level in column.levels)
    return np.frombuffer(b"".join(texts) + bytes(8), "<u8")[column.codes]


def _mixed(values: Digests) -> Digests:
    """The output function of SplitMix64: one to one, and each bit of the input reaches every bit of the output."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> np.uint64(31))


def match_rows(before: RowDigests, now: RowDigests) -> Indices:
    """For each row now, the position of the earlier row that it is, or -1 for a new one.

    Rows match by content. Of the rest, one that stands where an unmatched earlier row stood is that row, edited.
    """
    if np.array_equal(before.digests, now.digests):
        return np.arange(len(now.cases))
    earlier = np.full(len(now.cases), -1)
    # Identical rows are common in discrete data, so those that kept their number pair off first.
    _pair(earlier, *(rows.digests ^ _mixed(rows.cases.astype(np.uint64)) for rows in (before, now)))
    _pair(earlier, before.digests, now.digests)
    own = np.where(_is_taken(earlier, len(before.cases)), np.arange(len(before.cases)), -1)
    _pair(earlier, _places(own), _places(earlier))
    return earlier


def _is_taken(earlier: Indices, count: int) -> Mask:
    taken = np.zeros(count, dtype=bool)
    taken[earlier[earlier >= 0]] = True
    return taken


def _places(earlier: Indices) -> Digests:
    """For each row, the earlier position of the last matched row above it, counted from 1."""
    last_matched = np.maximum.accumulate(np.where(earlier >= 0, np.arange(1, len(earlier) + 1), 0))
    return np.append(0, earlier + 1)[last_matched].astype(np.uint64)


def _pair(earlier: Indices, keys_before: Digests, keys_now: Digests) -> None:
    """Among the rows still unmatched, the kth with a key now takes the kth that had it before."""
    free_before, free_now = np.flatnonzero(~_is_taken(earlier, len(keys_before))), np.flatnonzero(earlier < 0)
    distinct = _made_distinct(keys_before[free_before]), _made_distinct(keys_now[free_now])
    _, at_before, at_now = np.intersect1d(*distinct, return_indices=True)
    earlier[free_now[at_now]] = free_before[at_before]


def _made_distinct(keys: Digests) -> Digests:
    order = np.argsort(keys, kind="stable")
    repeats = np.empty(len(keys), dtype=np.uint64)
    repeats[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return _mixed(keys) + repeats

"""Letters after the numbers of a column: a unit, as in 12 kg, or a multiple, as in 19.1K."""

import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import numpy as np

from reportgen.arrays import Mask
from reportgen.data.cells import CellError
from reportgen.data.notes import ReadingNote
from reportgen.data.number_column import NumberReading, read_numbers
from reportgen.data.numbers import is_number, number_text, parse_number
from reportgen.data.raw import RawColumn, RawTable

SUFFIXED = re.compile(r"(.{0,40}?[0-9]) ?((?:°|[^\W\d_])[^\s0-9]{0,11})")
POWERS = {"k": 3, "thousand": 3, "m": 6, "mn": 6, "million": 6, "b": 9, "bn": 9, "billion": 9, "t": 12, "trillion": 12}
# These are also molar, metres, bytes and tonnes, or the last letter of a code.
DOUBTFUL_MULTIPLES = frozenset("mbt")
# A choice: a number that has lost its unit lies within this factor of the others, and one on another scale does not.
SAME_SCALE = 3


def shared_unit(column: RawColumn) -> str | None:
    """The unit after most of the cells, as in 12.5 kg."""
    units = Counter(parts[1] for parts in map(_split, column.sample) if parts)
    return next((unit for unit, count in units.most_common(1) if 2 * count > len(column.sample)), None)


def has_multiples(column: RawColumn) -> bool:
    """Whether large numbers are abbreviated, as in 481, 19.1K and 2M. With one letter throughout, it is a unit."""
    if 2 * sum(bool(is_number(text) or _power(text)) for text in column.sample) <= len(column.sample):
        return False
    splits = [parts for parts in map(_split, column.texts) if parts and parts[1].casefold() in POWERS]
    suffixes = {suffix.casefold() for _, suffix in splits}
    if not suffixes or (suffixes <= DOUBTFUL_MULTIPLES and not _is_money(splits[0][0])):
        return False
    has_bare = any(number and number.value for number in map(parse_number, column.sample))
    return len(suffixes) > 1 or has_bare


def read_multiples(column: RawColumn, table: RawTable, decimal: str | None) -> tuple[NumberReading, ReadingNote]:
    powers = [_power(text) for text in column.texts]
    stems = [_stem(text) if power else text for text, power in zip(column.texts, powers, strict=True)]
    reading = read_numbers(replace(column, texts=stems), table, decimal)
    by_case = np.array([*powers, 0])[column.codes]
    sizes = np.abs(reading.values[np.abs(reading.values) > 0])
    if set(powers) <= {0, 3} and len(sizes) and sizes.max() < SAME_SCALE * sizes.min():
        problem = "where K could mean thousands or kelvin, as other cases lack it. Write them all as plain numbers."
        raise CellError(column, by_case > 0, problem)
    values = reading.values.copy()
    for row in np.flatnonzero(by_case).tolist():
        # In decimal, since 19.1 * 1000 need not be 19100 in binary.
        values[row] = float(Decimal(str(values[row])).scaleb(int(by_case[row])))
    row = int((by_case > 0).argmax())
    note = ReadingNote("multiples", column.name, text=column.text_at(row), meaning=number_text(float(values[row])))
    return replace(reading, values=values), note


def read_without_unit(
    column: RawColumn, unit: str, table: RawTable, decimal: str | None
) -> tuple[NumberReading, ReadingNote]:
    """The numbers before the unit. One that lacks it must be of the same size as those that have it."""
    has_unit = [(parts := _split(text)) is not None and parts[1] == unit for text in column.texts]
    stems = [_stem(text) if has else text for text, has in zip(column.texts, has_unit, strict=True)]
    reading = read_numbers(replace(column, texts=stems), table, decimal)
    with_unit: Mask = np.array([*has_unit, False])[column.codes]
    sizes = np.abs(reading.values)
    if len(known := sizes[with_unit & ~np.isnan(sizes)]):
        is_apart = (sizes > SAME_SCALE * known.max()) | (SAME_SCALE * sizes < known.min())
        if (doubtful := ~with_unit & (sizes > 0) & is_apart).any():
            problem = f"but other cases are in '{unit}', and of another size. Write them all as plain numbers."
            raise CellError(column, doubtful, problem)
    return reading, ReadingNote("unit", column.name, text=unit)


def _split(text: str) -> tuple[str, str] | None:
    parts = None if text[-1].isdigit() else SUFFIXED.fullmatch(text)
    return (parts[1], parts[2]) if parts and is_number(parts[1]) else None


def _stem(text: str) -> str:
    return parts[0] if (parts := _split(text)) else text


def _power(text: str) -> int:
    return POWERS.get(parts[1].casefold(), 0) if (parts := _split(text)) else 0


def _is_money(text: str) -> bool:
    return bool((number := parse_number(text)) and number.currency)

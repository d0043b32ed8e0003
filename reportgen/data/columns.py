"""Whether a column holds numbers, dates or categories."""

import re
from dataclasses import replace

import numpy as np

from reportgen.data.cells import CellError, cell_note, texts_in
from reportgen.data.date_column import date_column, dates, holds_dates, looks_like_packed_dates
from reportgen.data.levels import LevelIndex, declared_factor, groups_as_typed, inferred_factor
from reportgen.data.missing import (
    UNCALCULATED,
    USUAL,
    is_missing_level,
    is_missing_number,
    likely_codes,
    may_mean_no_level,
    na_is_a_level,
    stray_blanks,
)
from reportgen.data.notes import ReadingNote
from reportgen.data.number_column import (
    NumberReading,
    check_reading,
    read_numbers,
    reading_notes,
    reading_unit,
)
from reportgen.data.numbers import PLAIN, number_text, parse_number
from reportgen.data.ordering import in_true_order
from reportgen.data.raw import RawColumn, RawTable
from reportgen.data.request import Request
from reportgen.data.suffixes import has_multiples, read_multiples, read_without_unit, shared_unit
from reportgen.data.table import Column, Factor, Numeric
from reportgen.data.time_column import durations, holds_times, time_column
from reportgen.errors import InputError
from reportgen.spec.analysis import DataSpec, VariableSpec

# With no more distinct values than this, a column of numbers and words may be a scale such as 1, 2, 3+.
FEW_VALUES = 10
LEAST_WORD_SHARE = 0.15
LEAST_NUMBER_SHARE = 0.1


def typed_column(raw: RawColumn, table: RawTable, request: Request) -> Column:
    data = request.data
    raw = _without_declared_missing(raw, data)
    if raw.name == request.by and not data.factors.get(raw.name):
        _check_calculated(raw)
        column: Column = groups_as_typed(raw.as_text())
    elif raw.name in request.categories and raw.name not in data.factors and (codes := _lookalike_codes(raw)):
        column = _noting(_factor(raw.as_text(), ()), ReadingNote("codes_kept", raw.name, texts=codes))
    else:
        column = _typed_sparing_excluded(raw, table, data)
    variable = data.variables.get(raw.name, VariableSpec())
    is_time = isinstance(column, Numeric) and column.is_time
    label, unit = variable.label or raw.label, column.unit if is_time else variable.unit or raw.unit or column.unit
    return replace(column, label=label, unit=unit, notes=(*raw.notes, *column.notes))


def _typed_sparing_excluded(raw: RawColumn, table: RawTable, data: DataSpec) -> Column:
    """A bad cell does no harm in a case that the spec leaves out."""
    try:
        return _typed(raw, table, data)
    except InputError:
        if not data.exclude:
            raise
    return _typed(raw.blanked(np.isin(np.arange(1, len(table) + 1), data.exclude)), table, data)


def _typed(raw: RawColumn, table: RawTable, data: DataSpec) -> Column:
    _check_calculated(raw)
    if raw.name in data.factors or raw.is_categorical:
        return _factor(raw.as_text(), data.factors.get(raw.name, ()))
    if raw.is_date:
        return dates(raw.numbers, raw)
    if raw.is_time and not np.isinf(raw.numbers).any():
        return durations(raw.numbers, raw, _stated_unit(raw, data))
    if not raw.texts and not data.date_format:
        return _numeric(read_numbers(raw, table, data.decimal), data)
    column = _quantity(raw, table, data) or _factor(raw.as_text(), ())
    if isinstance(column, Factor) and raw.name == data.order and column.levels:
        return in_true_order(column, raw.name)
    return column


def _check_calculated(raw: RawColumn) -> None:
    if UNCALCULATED in raw.texts:
        problem = "a formula that was never calculated. Open the workbook in Excel or LibreOffice, and save it."
        raise CellError(raw, raw.rows_where(UNCALCULATED.__eq__), problem)


def _stated_unit(raw: RawColumn, data: DataSpec) -> str | None:
    return data.variables.get(raw.name, VariableSpec()).unit or raw.unit


def _lookalike_codes(raw: RawColumn) -> tuple[str, ...]:
    """Two spellings of one number, such as 3.1 and 3.10, or 07 and 7. But 7.0 is only how a program writes 7."""
    spellings: dict[float, str] = {}
    for text in raw.texts:
        if PLAIN["."].fullmatch(text):
            code = re.sub(r"\.0*$", "", text)
            if spellings.setdefault(float(text), code) != code:
                return spellings[float(text)], text
    return ()


def _without_declared_missing(raw: RawColumn, data: DataSpec) -> RawColumn:
    if not data.missing:
        return raw
    declared = {text.strip().casefold() for text in data.missing}
    is_coded = np.isin(raw.numbers, _missing_codes(data)) & (not raw.is_date)
    return raw.blanked(raw.rows_where(lambda text: text.casefold() in declared) | is_coded)


def _missing_codes(data: DataSpec) -> list[float]:
    return [number.value for number in map(parse_number, data.missing) if number]


def _quantity(raw: RawColumn, table: RawTable, data: DataSpec) -> Column | None:
    """The column as numbers or dates, unless it holds categories."""
    if raw.texts and not raw.sample and not np.isfinite(raw.numbers).any() and len(raw.texts) <= FEW_VALUES:
        return _without_values(raw, table, data)
    if holds_dates(raw, data.date_format):
        column: Column = date_column(_present(raw), data.date_format)
    elif not raw.is_mostly_numbers and holds_times(raw):
        column = time_column(_present(raw), _stated_unit(raw, data))
    elif suffixed := _with_suffixes(raw, table, data):
        column = suffixed
    elif raw.texts and raw.number_share < LEAST_NUMBER_SHARE:
        return None
    else:
        reading = read_numbers(_present(raw), table, data.decimal)
        if _holds_categories(reading, raw):
            return _mixed_factor(reading, raw)
        column = _numeric(reading, data)
    return _noting(column, *_missing_notes(raw))


def _with_suffixes(raw: RawColumn, table: RawTable, data: DataSpec) -> Column | None:
    """The column as numbers, if they have a unit or a multiple. A few that recur, such as 5K and 10K, are levels."""
    is_varied = len(raw.texts) > FEW_VALUES
    if (is_varied or 2 * len(raw.texts) > raw.filled.sum()) and has_multiples(raw):
        reading, note = read_multiples(_present(raw), table, data.decimal)
        return _noting(_numeric(reading, data), note)
    if is_varied and raw.number_share < 0.5 and (unit := shared_unit(raw)):
        reading, note = read_without_unit(_present(raw), unit, table, data.decimal)
        if not _holds_categories(reading, raw):
            return _noting(replace(_numeric(reading, data), unit=unit), note)
    return None


def _without_values(raw: RawColumn, table: RawTable, data: DataSpec) -> Column | None:
    """The sample held only spellings of missing: the column is words such as None and Unknown, or nearly empty."""
    present = _present(raw)
    if present.texts and present.is_mostly_numbers:
        return _numeric(read_numbers(present, table, data.decimal), data)
    return None


def _holds_categories(reading: NumberReading, raw: RawColumn) -> bool:
    """A typo is rare, and unlike the other cells. The words of a scale come back again and again."""
    is_number = ~np.isnan(reading.values)
    # None among a few doses is a dose.
    is_word = reading.failed | raw.rows_where(lambda text: text.casefold() == "none")
    numbers, words = int(is_number.sum()), int(is_word.sum())
    if not words:
        return False
    distinct_numbers = len(np.unique(reading.values[is_number]))
    repeats = np.unique(raw.codes[is_word], return_counts=True)[1]
    if reading.failed.sum() > numbers:
        return distinct_numbers <= max(len(repeats), FEW_VALUES // 2)
    is_scale = distinct_numbers <= min(FEW_VALUES, numbers / 2) and repeats.min() >= 2
    is_misspelled = any(parse_number(text) for text in texts_in(raw, is_word))
    return bool(is_scale and words >= LEAST_WORD_SHARE * (numbers + words) and not is_misspelled)


def _mixed_factor(reading: NumberReading, raw: RawColumn) -> Column:
    factor = _factor(raw.as_text(), ())
    word = next((level for level in factor.levels if not parse_number(level)), None)
    if word is None or np.isnan(reading.values).all():
        return factor
    return _noting(factor, ReadingNote("mixed", raw.name, text=word))


def _numeric(reading: NumberReading, data: DataSpec) -> Numeric:
    check_reading(reading)
    values, notes = reading.values, reading_notes(reading)
    if codes := _missing_codes(data):
        values = np.where(np.isin(values, codes), np.nan, values)
    if likely := likely_codes(values):
        texts = tuple(map(number_text, likely))
        notes.append(cell_note("likely_code", reading.column, np.isin(values, likely), texts))
    if reading.column.name != data.order and looks_like_packed_dates(values):
        notes.append(ReadingNote("packed_dates", reading.column.name))
    return Numeric(values, unit=reading_unit(reading), notes=tuple(notes))


def _factor(raw: RawColumn, levels: tuple[str, ...]) -> Factor:
    declared = LevelIndex(levels)
    if raw.is_categorical and not levels:
        return inferred_factor(raw)
    spelled = {text for text in raw.texts if is_missing_level(text)}
    notes = []
    if not levels and raw.sample and raw.number_share == 1:
        spelled = {text for text in raw.texts if is_missing_number(text) and text.casefold() != "none"}
    if doubtful := {text for text in raw.texts if may_mean_no_level(text)} - spelled:
        counts = {text: int(count) for text, count in zip(raw.texts, raw.counts, strict=True) if text not in spelled}
        spelled |= stray_blanks(counts)
        if not levels and (kept := doubtful - spelled):
            notes.append(cell_note("word_kept", raw, raw.rows_where(kept.__contains__), tuple(sorted(kept))))
    if "NA" in raw.texts:
        if levels or not na_is_a_level([text for text in raw.texts if text != "NA" and text not in spelled]):
            spelled.add("NA")
        else:
            notes.append(cell_note("na_kept", raw, raw.rows_where("NA".__eq__)))
    spelled = {text for text in spelled if declared.find(text) is None}
    missing = raw.rows_where(spelled.__contains__) if spelled else np.zeros(len(raw.codes), bool)
    if spelled:
        notes.append(cell_note("missing_level", raw, missing, tuple(sorted(spelled))))
    factor = declared_factor(raw.blanked(missing), levels) if levels else inferred_factor(raw.blanked(missing))
    return replace(factor, notes=(*notes, *factor.notes))


def _present(raw: RawColumn) -> RawColumn:
    return raw.blanked(raw.rows_where(is_missing_number))


def _missing_notes(raw: RawColumn) -> list[ReadingNote]:
    missing = raw.rows_where(is_missing_number)
    spellings = texts_in(raw, missing)
    return [] if USUAL.issuperset(spellings) else [cell_note("missing", raw, missing, spellings)]


def _noting(column: Column, *notes: ReadingNote) -> Column:
    return replace(column, notes=(*column.notes, *notes))

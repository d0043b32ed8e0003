"""A DataFrame that was passed in place of a file. Every row is a case, and the frame is never changed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reportgen.data.limits import check_shape
from reportgen.data.raw import EXACT_INTEGERS, RawColumn, RawTable, cell_text
from reportgen.data.request import Request
from reportgen.errors import InputError, excerpt


def read_frame(frame: Any, request: Request) -> RawTable:
    import pandas as pd

    if isinstance(frame, Mapping):
        try:
            frame = pd.DataFrame(dict(frame))
        except (ValueError, TypeError) as error:
            raise InputError(f"The data must be columns of equal length ({excerpt(error)}).") from None
    if isinstance(frame, pd.DataFrame):
        check_shape(*frame.shape)
        columns = [_column(_name(name), frame.iloc[:, index]) for index, name in enumerate(frame.columns)]
        return RawTable.of_columns([*_index_columns(frame, request), *columns])
    if hasattr(frame, "__arrow_c_stream__") and not isinstance(frame, pd.Series):
        import pyarrow as pa

        from reportgen.data.sources.arrow_files import arrow_table

        return arrow_table(pa.table(frame), request)
    raise InputError(f"data must be a DataFrame, not {type(frame).__name__}. A file's path goes in the spec.")


def _name(name: object) -> str:
    return " ".join(map(cell_text, name)) if isinstance(name, tuple) else cell_text(name)


def _index_columns(frame: Any, request: Request) -> list[RawColumn]:
    """An index is a column only when the spec names it, so that `.` never takes it in. Words in it label the cases."""
    index, own = frame.index, list(map(_name, frame.columns))
    levels = [(_name(name), index.get_level_values(level)) for level, name in enumerate(index.names)]
    wanted = [(name, values) for name, values in levels if name and request.matches([name]) and name not in own]
    if not wanted and len(levels) == 1 and index.dtype.kind == "O" and not request.data.label:
        wanted = [("", index)]
    return [_column(name, values.to_series()) for name, values in wanted]


def _column(name: str, series: Any) -> RawColumn:
    kind = series.dtype.kind
    if series.dtype.name == "category":
        column = RawColumn.of_codes(name, map(cell_text, series.cat.categories), series.cat.codes.to_numpy(np.int32))
        return replace(column, is_categorical=True)
    if kind in "fiu":
        numbers = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
        if kind == "f" or not (np.abs(numbers) >= EXACT_INTEGERS).any():
            return RawColumn.of_numbers(name, numbers)
    if kind == "M" and isinstance(series.dtype, np.dtype):
        days = (series.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "D")
        return RawColumn.of_numbers(name, days, is_date=True)
    if kind == "m" and isinstance(series.dtype, np.dtype):
        return RawColumn.of_numbers(name, series.to_numpy() / np.timedelta64(1, "s"), is_time=True)
    cells = series.astype(object).where(series.notna(), "").tolist()
    if set(map(type, cells)) == {str}:
        return RawColumn.of_texts(name, cells)
    return RawColumn.of_values(name, cells)

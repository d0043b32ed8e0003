"""Parquet and Feather files."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from reportgen.data.limits import check_shape, check_unpacked
from reportgen.data.raw import EXACT_INTEGERS, RawColumn, RawTable, cell_text
from reportgen.data.request import Request
from reportgen.data.sources.arrow_buffers import coded, floats
from reportgen.data.sources.pandas_record import PandasRecord
from reportgen.errors import InputError, excerpt

TICKS_A_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read_arrow_file(content: bytes, request: Request) -> RawTable:
    try:
        table = _parquet(content) if content.startswith(b"PAR1") else _feather(content)
        table.validate(full=True)
        return arrow_table(table, request)
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"The Parquet or Feather file is damaged ({excerpt(error)}). Write it again.") from None


def arrow_table(table: Any, request: Request) -> RawTable:
    """The table's columns, with the categories and the index that pandas recorded beside them."""
    about = PandasRecord.of(table.schema.metadata)
    columns = [_column(name, cells) for name, cells in zip(table.column_names, table.columns, strict=True)]
    return RawTable.of_columns(about.with_index(list(map(about.with_categories, columns)), request))


def _parquet(content: bytes) -> Any:
    from pyarrow import parquet

    about = parquet.read_metadata(pa.BufferReader(content))
    check_shape(about.num_rows, about.num_columns)
    check_unpacked(sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups)), len(content))
    # The order of text categories survives only as the order of the column's dictionary page.
    categories = PandasRecord.of(about.metadata).categories
    chunks = map(about.row_group(0).column, range(about.num_columns)) if about.num_row_groups else ()
    paged = {chunk.path_in_schema: chunk.has_dictionary_page for chunk in chunks if chunk.path_in_schema in categories}
    table = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=list(filter(paged.get, paged))).read()
    for index, field in enumerate(table.schema):
        if pa.types.is_dictionary(field.type) and not paged.get(field.name, True):
            table = table.set_column(index, field.name, table.column(index).cast(field.type.value_type))
    return table


def _feather(content: bytes) -> Any:
    source = pa.BufferReader(content)
    if content.startswith(b"FEA1"):
        raise InputError("This is the first version of Feather, which is no longer read. Write the file again.")
    if content.startswith(b"ARROW1"):
        reader = pa.ipc.open_file(source)
        batches = map(reader.get_batch, range(reader.num_record_batches))
    else:
        batches = reader = pa.ipc.open_stream(source)
    kept, rows, size = [], 0, 0
    for batch in batches:
        rows, size = rows + batch.num_rows, size + batch.get_total_buffer_size()
        check_shape(rows, batch.num_columns)
        check_unpacked(size, len(content))
        kept.append(batch)
    return pa.Table.from_batches(kept, reader.schema)


def _column(name: str, cells: Any) -> RawColumn:
    kind, types = cells.type, pa.types
    if types.is_floating(kind) or types.is_integer(kind):
        numbers = floats(cells)
        if types.is_floating(kind) or not (np.abs(numbers) >= EXACT_INTEGERS).any():
            return RawColumn.of_numbers(name, numbers)
    if types.is_date(kind):
        return RawColumn.of_numbers(name, floats(cells.cast(pa.date32()).cast(pa.int32())), is_date=True)
    if types.is_timestamp(kind):
        days = floats(cells.cast(pa.int64())) / (86_400 * TICKS_A_SECOND[kind.unit])
        return RawColumn.of_numbers(name, days, is_date=True)
    if types.is_duration(kind) or types.is_time(kind):
        ticks = floats(cells.cast(pa.int32() if types.is_time32(kind) else pa.int64()))
        return RawColumn.of_numbers(name, ticks / TICKS_A_SECOND[kind.unit], is_time=True)
    if types.is_dictionary(kind) or types.is_string(kind) or types.is_large_string(kind):
        values, codes = coded(cells.unify_dictionaries())
        column = RawColumn.of_codes(name, map(cell_text, values) if types.is_dictionary(kind) else values, codes)
        return replace(column, is_categorical=types.is_dictionary(kind))
    return RawColumn.of_values(name, cells.to_pylist())

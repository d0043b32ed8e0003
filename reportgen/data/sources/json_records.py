"""JSON: a list of records, one record to a line, or the shapes that pandas writes."""

import json
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from reportgen.data.limits import MOST_OBJECT_CELLS, check_shape
from reportgen.data.notes import ReadingNote
from reportgen.data.raw import RawColumn, RawTable, cell_text
from reportgen.data.request import Request
from reportgen.errors import InputError, excerpt

START = re.compile(r'\s*(?:\[\s*[\[{\]]|\{\s*["}])')
SPACE = re.compile(r"\s*")
MOST_NESTING = 10
NO_RECORDS = 'The JSON holds no table. Write a list of records, as in [{"x": 1, "y": 2.5}, ...].'


def is_json(text: str) -> bool:
    return START.match(text) is not None


def read_json(text: str, request: Request) -> RawTable:
    try:
        documents = list(_documents(text))
    except json.JSONDecodeError as error:
        raise InputError(f"This is not valid JSON: {error.msg}. Correct it.", place=f"line {error.lineno}") from None
    except (RecursionError, ValueError):
        raise InputError("The JSON nests too deeply, or holds a number of thousands of digits.") from None
    document = documents[0] if len(documents) == 1 else documents
    tables = dict(_tables(document, ""))
    if not tables:
        raise InputError("The table is empty." if document in ([], {}) else NO_RECORDS)
    key = max(tables, key=lambda key: (request.matches(list(tables[key])), len(next(iter(tables[key].values())))))
    notes = [ReadingNote("json_key", text=key)] if len(tables) > 1 else []
    return RawTable.of_columns(
        [RawColumn.of_values(cell_text(name), cells) for name, cells in tables[key].items()], *notes
    )


def _documents(text: str) -> Iterator[Any]:
    decoder, position = json.JSONDecoder(object_pairs_hook=_without_repeats), 0
    while (position := SPACE.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        document, position = decoder.raw_decode(text, position)
        yield document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        names = sorted(name for name, _ in pairs)
        repeated = next(name for name, following in pairwise(names) if name == following)
        raise InputError(f"A record has the key {excerpt(repeated)} twice. Keep one.")
    return record


def _tables(value: Any, key: str, depth: int = 0) -> Iterator[tuple[str, dict[str, list[Any]]]]:
    """Every table in the document, as columns, under the key that leads to it."""
    if columns := _columns(value):
        yield key, columns
    elif isinstance(value, dict) and depth < MOST_NESTING:
        for name, inner in value.items():
            yield from _tables(inner, f"{key}.{name}" if key else name, depth + 1)


def _columns(value: Any) -> dict[str, list[Any]] | None:
    if _is_list_of(value, dict):
        return _from_records([dict(_flattened(record, "", 0)) for record in value])
    if _is_list_of(value, list) and _is_list_of(value[0], str):
        return _from_rows(value[0], value[1:])
    if not isinstance(value, dict):
        return None
    if _is_list_of(value.get("columns"), str) and _is_list_of(value.get("data"), list):
        return _from_rows(value["columns"], value["data"])
    inner = list(value.values())
    if _is_list_of(inner, list) and len(set(map(len, inner))) == 1 and all(map(_is_flat, inner)):
        return value
    if _is_list_of(inner, dict) and all(_is_flat(part.values()) for part in inner):
        if all(map(str.isdigit, value)):
            return _from_records(inner)
        rows = list(dict.fromkeys(row for part in inner for row in part))
        check_shape(len(rows), len(inner), MOST_OBJECT_CELLS)
        return {name: [part.get(row) for row in rows] for name, part in value.items()}
    return None


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, kind) for item in value)


def _is_flat(values: Any) -> bool:
    return not any(isinstance(value, dict | list) for value in values)


def _from_rows(names: list[str], rows: list[list[Any]]) -> dict[str, list[Any]]:
    if odd := [number for number, row in enumerate(rows, 1) if len(row) != len(names)]:
        raise InputError(f"This row does not have {len(names)} values, one for each name.", place=f"case {odd[0]}")
    columns = [(name, [_scalar(row[index]) for row in rows]) for index, name in enumerate(names)]
    return _without_repeats(columns)


def _from_records(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for record in records for name in record)
    check_shape(len(records), len(names), MOST_OBJECT_CELLS)
    return {name: [record.get(name) for record in records] for name in names}


def _flattened(record: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict) and depth < MOST_NESTING:
            yield from _flattened(value, f"{prefix}{name}.", depth + 1)
        else:
            yield prefix + name, _scalar(value)


def _scalar(value: Any) -> Any:
    """R's jsonlite wraps single values in lists."""
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    return "[…]" if isinstance(value, dict | list) else value

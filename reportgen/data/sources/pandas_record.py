"""What pandas records beside the columns of a Parquet or Feather file: which are categories, and which the index."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from reportgen.data.notes import ReadingNote
from reportgen.data.raw import RawColumn
from reportgen.data.request import Request

UNNAMED_INDEX = "__index_level_0__"


@dataclass(frozen=True)
class PandasRecord:
    """pandas' description of a table. `categories` tells whether each is ordered; a range index has no column."""

    categories: Mapping[str, bool] = field(default_factory=dict)
    index_columns: tuple[str, ...] = ()
    index_ranges: Mapping[str, range] = field(default_factory=dict)

    @classmethod
    def of(cls, metadata: Mapping[bytes, bytes] | None) -> Self:
        """The record in a file's metadata. It is empty if there is none, or none that can be read."""
        try:
            record = json.loads((metadata or {})[b"pandas"])
            categorical = [column for column in record["columns"] if column["pandas_type"] == "categorical"]
            ranges = [index for index in record["index_columns"] if isinstance(index, dict) and index["name"]]
            return cls(
                {column["field_name"]: bool(column["metadata"]["ordered"]) for column in categorical},
                tuple(index for index in record["index_columns"] if isinstance(index, str)),
                {str(index["name"]): range(index["start"], index["stop"], index["step"]) for index in ranges},
            )
        except (KeyError, TypeError, ValueError):
            return cls()

    def with_categories(self, column: RawColumn) -> RawColumn:
        """The column as categories, if it was. Parquet stores those that are not text as plain values, in no order."""
        if column.name not in self.categories or column.is_categorical:
            return column
        text = column.as_text()
        levels = sorted(text.texts) if column.texts else text.texts
        position = {level: index for index, level in enumerate(levels)}
        codes = np.array([*map(position.__getitem__, text.texts), -1], np.int32)[text.codes]
        notes = (ReadingNote("order_lost", column.name),) if self.categories[column.name] else ()
        return replace(text, texts=levels, codes=codes, is_categorical=True, notes=notes)

    def with_index(self, columns: list[RawColumn], request: Request) -> list[RawColumn]:
        """The columns after their index. One of distinct words labels the cases, unless the spec uses it."""
        length, names = len(columns[0].codes) if columns else 0, [column.name for column in columns]
        ranges = [
            RawColumn.of_numbers(name, np.array(values, dtype=float))
            for name, values in self.index_ranges.items()
            if request.matches([name]) and name not in names and len(values[: length + 1]) == length
        ]
        index = [column for column in columns if (column.name,) == self.index_columns or column.name == UNNAMED_INDEX]
        others = [column for column in columns if column not in index]
        if index and len(index[0].texts) == length and not request.matches([index[0].name]) and request.wanted:
            index[0] = replace(index[0], name="")
        return [*index, *ranges, *others]

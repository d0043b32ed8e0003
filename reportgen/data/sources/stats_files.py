"""SPSS, Stata and SAS files, with their value and variable labels."""

import io
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reportgen.data.limits import MOST_OBJECT_CELLS, check_shape
from reportgen.data.notes import ReadingNote
from reportgen.data.raw import RawColumn, RawTable, cell_text
from reportgen.data.request import Request
from reportgen.data.sources.stats_dates import as_its_format_shows
from reportgen.errors import InputError, excerpt

SIGNATURES = (
    (rb"\$FL[23]@", "sav"),
    (rb"(?s).{40}ASCII SPSS PORT FILE", "por"),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0", "dta"),
    (rb"\0{12}\xc2\xea\x81\x60", "sas7bdat"),
    (rb"HEADER RECORD\*{7}LIB", "xport"),
)


def stats_format(content: bytes) -> str | None:
    return next((kind for signature, kind in SIGNATURES if re.match(signature, content)), None)


def read_stats_file(content: bytes, kind: str, request: Request) -> RawTable:
    cells, about = _read(content, kind, request)
    value_labels = about.variable_value_labels or _catalog_labels(about, kind, request)
    columns = []
    for name, values in cells.items():
        column = RawColumn.of_values(cell_text(name), list(values))
        if value_labels.get(name):
            column = _labelled(column, value_labels[name], request)
        else:
            column = as_its_format_shows(column, about.original_variable_types.get(name), kind)
        columns.append(replace(column, label=about.column_names_to_labels.get(name) or None))
    return RawTable.of_columns(columns)


def _read(content: bytes, kind: str, request: Request) -> tuple[dict[str, Any], Any]:
    try:
        import pyreadstat
    except ImportError:
        raise InputError("SPSS, Stata and SAS files need one more package: pip install pyreadstat") from None
    read = getattr(pyreadstat, f"read_{kind}")
    options = {"encoding": request.data.encoding} if request.data.encoding and kind != "por" else {}
    try:
        with warnings.catch_warnings(action="ignore"):
            about = read(io.BytesIO(content), metadataonly=True, output_format="dict", **options)[1]
            check_shape(about.number_rows or 0, about.number_columns or 0, MOST_OBJECT_CELLS)
            # Its own conversion knows few formats, wraps times at 24 hours, and fails the file over one bad date.
            cells, about = read(io.BytesIO(content), output_format="dict", disable_datetime_conversion=True, **options)
    except InputError:
        raise
    except Exception as error:  # The C parser reports damage as errors of many types.
        advice = "Save it again, or set data.encoding."
        raise InputError(f"The SPSS, Stata or SAS file cannot be read ({excerpt(error)}). {advice}") from None
    return cells, about


def _catalog_labels(about: Any, kind: str, request: Request) -> dict[str, Any]:
    """SAS keeps value labels in a catalog beside the data."""
    path = request.origin.resolve(request.data.path or "")
    catalogs = (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")) if kind == "sas7bdat" else ()
    if (catalog := next((file for file in catalogs if file.is_file()), None)) is None:
        return {}
    import pyreadstat

    try:
        formats = pyreadstat.read_sas7bcat(str(catalog), output_format="dict")[1].value_labels
    except Exception as error:  # As above.
        raise InputError(f"{excerpt(catalog.name)} cannot be read ({excerpt(error)}). Move it away.") from None
    return {name: formats.get(format_name) for name, format_name in about.variable_to_label.items()}


def _labelled(column: RawColumn, labels: Mapping[Any, str], request: Request) -> RawColumn:
    """A factor in the order of its codes, if every value has a label. A scale labelled only at its ends stays one."""
    names = {cell_text(code): labels[code] for code in sorted(labels, key=lambda code: (isinstance(code, str), code))}
    text = column.as_text()
    text = text.blanked(text.rows_where(request.data.missing.__contains__))
    used = {code: label for code, label in names.items() if code in text.texts}
    declared = request.data.factors.get(column.name, ())
    if not used or (declared and set(declared) <= set(names)):
        return column
    if len(used) < len(text.texts):
        note = ReadingNote("partly_labelled", column.name, pairs=tuple(used.items()))
        return replace(column, notes=(note,))
    position = {code: index for index, code in enumerate(used)}
    codes = np.array([*map(position.__getitem__, text.texts), -1])[text.codes]
    factor = RawColumn.of_codes(column.name, (label or code for code, label in used.items()), codes)
    return replace(factor, is_categorical=True, notes=(ReadingNote("value_labels", column.name),))

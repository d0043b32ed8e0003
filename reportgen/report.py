"""The public API: `analyze`, and the Report that it returns."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from reportgen.data.table import Factor
from reportgen.errors import InputError, excerpt
from reportgen.model.loading import load_table
from reportgen.pipeline import run_analysis
from reportgen.render.exports.findings import finding_fields
from reportgen.render.output import write_outputs
from reportgen.render.rendering import Rendering
from reportgen.spec.analysis import STAGES, Spec
from reportgen.spec.files import names_many_files
from reportgen.spec.load import load_spec

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True)
class ReportedFinding:
    """`severity` is "note", "warning" or "problem". `headline` is the first sentence of `text`."""

    code: str
    severity: str
    cases: tuple[int, ...]
    terms: tuple[str, ...]
    text: str
    headline: str
    fitted: dict[str, Any] | None = field(default=None, hash=False)
    tests: tuple[dict[str, Any], ...] = field(default=(), hash=False)
    explained_by: dict[str, Any] | None = field(default=None, hash=False)

    def __str__(self) -> str:
        return self.text


def _public(fields: dict[str, Any]) -> ReportedFinding:
    fields.update({key: tuple(fields[key]) for key in ("cases", "terms", "tests")})
    return ReportedFinding(**fields)


class Report:
    """What `analyze` found. Nothing is worded or drawn until it is asked for."""

    def __init__(self, rendering: Rendering) -> None:
        self._rendering = rendering

    @property
    def verdict(self) -> str:
        """Whether the results can be used as they stand: the sentences that open the report."""
        return self._rendering.verdict

    @cached_property
    def findings(self) -> tuple[ReportedFinding, ...]:
        """Most important first."""
        return tuple(_public(finding_fields(finding)) for finding in self._rendering.findings)

    def to_dict(self) -> dict[str, Any]:
        """The content of results.json."""
        return self._rendering.results()

    @property
    def cases(self) -> "DataFrame":
        """The content of cases.csv. An undefined value is missing."""
        import pandas as pd

        from reportgen.render.exports.cases import case_columns

        return pd.DataFrame({name: _series(column) for name, column in case_columns(self._rendering.analysis).items()})

    @property
    def tables(self) -> dict[str, "DataFrame"]:
        """Each list of records in results.json, under its path: `tables["fit.coefficients"]`."""
        import pandas as pd

        results = self.to_dict()
        parts = {key: results.get(key) for key in ("verdict", *STAGES, "findings")}
        return {path: pd.json_normalize(records) for path, records in _record_lists(parts)}

    def figure(self, name: str) -> "Figure":
        """A new matplotlib Figure of one of the report's figures, such as "fit.effects", to restyle and save."""
        return self._rendering.matplotlib_figure(name)

    def write(
        self,
        out: str | PathLike[str],
        formats: Iterable[str] = ("html", "pdf"),
        figures: str | None = None,
        tables: str | None = None,
    ) -> list[Path]:
        """Writes the report, results.json and cases.csv, and returns their paths.

        `figures` is "svg", "png" or "pdf". `tables` is "latex", "markdown" or "xlsx".
        A file that cannot be made, such as a PDF without Pango, gives a warning; the others are still written.
        """
        written = write_outputs(self._rendering, Path(out), formats, figures, tables)
        for message in (*written.failures, *written.notices):
            warnings.warn(message, stacklevel=2)
        return list(written.paths)

    def _repr_html_(self) -> str:
        return self._rendering.notebook_html()

    def __repr__(self) -> str:
        analysis = self._rendering.analysis
        return f"<Report of {excerpt(analysis.model.formula, 200)}, n = {analysis.model.fit.n:,}>"


def analyze(spec: str | PathLike[str] | Mapping[str, Any], data: "DataFrame | None" = None) -> Report:
    """Runs the analysis that `spec` describes: the path of a YAML file, or a mapping with the same keys.

    `data` is a DataFrame to use in place of the spec's `data.path`. Bad input raises InputError.
    """
    _refuse_misplaced(spec)
    loaded = load_spec(spec)
    refuse_batches(loaded, reads_path=data is None)
    return Report(Rendering(run_analysis(loaded, load_table(loaded, data))))


def _refuse_misplaced(spec: object) -> None:
    """The calls that R and statsmodels would lead one to make."""
    call = 'reportgen.analyze({"model": "y ~ x"}, data=frame)'
    if (
        isinstance(spec, str)
        and "~" in spec[1:]
        and not set(spec) & set("/\\")
        and not spec.endswith((".yaml", ".yml"))
    ):
        raise InputError(f"A formula goes inside a spec: {call}")
    if hasattr(spec.get("data") if isinstance(spec, Mapping) else spec, "dtypes"):
        raise InputError(f"A DataFrame goes after the spec: {call}")


def refuse_batches(spec: Spec, reads_path: bool = True) -> None:
    remedy = f"Run: reportgen batch {spec.origin.file or 'SPEC'} --out reports"
    if spec.by is not None:
        raise spec.origin.error(f"by asks for a report for each value of {excerpt(spec.by)}. {remedy}", "by")
    if reads_path and names_many_files(spec):
        message = f"{excerpt(spec.data.path)} is a pattern, which asks for a report for each file. {remedy}"
        raise spec.origin.error(message, "data", "path")


def _series(column: Any) -> Any:
    import pandas as pd

    if column is None:
        return np.nan
    if isinstance(column, Factor):
        return np.array(column.texts(), dtype=object)
    if not isinstance(column, np.ndarray):
        return column
    values, masked = np.ma.getdata(column), np.ma.getmaskarray(column)
    if values.dtype == bool:
        return pd.arrays.BooleanArray(values, masked) if masked.any() else values
    return np.where(np.isfinite(values) & ~masked, values, np.nan) if values.dtype.kind == "f" else column


def _record_lists(document: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, list[dict[str, Any]]]]:
    for key, value in document.items():
        if isinstance(value, dict):
            yield from _record_lists(value, f"{prefix}{key}.")
        elif isinstance(value, list) and value and all(isinstance(record, dict) for record in value):
            yield prefix + key, value

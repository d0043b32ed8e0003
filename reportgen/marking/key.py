"""All that marking needs from one analysis, in a form that can be stored."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reportgen.data.table import Factor, Table
from reportgen.pipeline import run_analysis
from reportgen.render.exports.cases import case_columns
from reportgen.render.exports.strict_json import plain
from reportgen.render.rendering import Rendering
from reportgen.spec.analysis import Spec
from reportgen.version import __version__

KEY_VERSION = 1


@dataclass(frozen=True, eq=False)
class AnswerKey:
    """The results of one analysis. `results` is results.json, and `cases` the columns of cases.csv."""

    results: dict[str, Any]
    cases: dict[str, list[Any]]
    terms: list[str]
    columns: list[str]
    alpha: float


def key_of(rendering: Rendering) -> AnswerKey:
    analysis = rendering.analysis
    columns = case_columns(analysis).items()
    cases = {name: _values(column, analysis.model.fit.n) for name, column in columns}
    terms = [term.label for term in analysis.model.formula.terms]
    return AnswerKey(rendering.results(), cases, terms, list(analysis.table.names), analysis.spec.alpha)


def work_out_key(spec: Spec, table: Table) -> AnswerKey:
    return key_of(Rendering(run_analysis(spec, table)))


def _values(column: Any, length: int) -> list[Any]:
    if column is None:
        return [None] * length
    if isinstance(column, Factor):
        return column.texts()
    return list(plain(column))


def key_checksum(spec: Spec, data: bytes) -> str:
    """A checksum of all that the results depend on: the data, the spec and reportgen."""
    settings = spec.model_dump_json(exclude={"data": {"path"}})
    return hashlib.sha256(f"{__version__}\n{settings}\n".encode() + data).hexdigest()


def key_bytes(key: AnswerKey, checksum: str) -> bytes:
    return json.dumps({"schema_version": KEY_VERSION, "checksum": checksum, "key": vars(key)}).encode()


def stored_key(path: Path, checksum: str) -> AnswerKey | None:
    """The key in this file. None if it is absent, damaged or out of date."""
    try:
        stored = json.loads(path.read_bytes())
        is_current = (stored["schema_version"], stored["checksum"]) == (KEY_VERSION, checksum)
        return AnswerKey(**stored["key"]) if is_current else None
    except (OSError, ValueError, KeyError, TypeError):
        return None

"""All that marking needs from one analysis, in a form that can be stored."""

from dataclasses import dataclass
from typing import Any

from reportgen.data.table import Factor, Table
from reportgen.pipeline import run_analysis
from reportgen.render.exports.cases import case_columns
from reportgen.render.exports.strict_json import plain
from reportgen.render.rendering import Rendering
from reportgen.resources import finding_codes
from reportgen.spec.analysis import STAGES, Spec, Stage

# By the first part of a finding's code, and by the first step of a path.
STAGE_OF: dict[str, Stage] = {
    **{stage: stage for stage in STAGES},
    **dict.fromkeys(("assumption", "collinearity"), "assumptions"),
    **dict.fromkeys(("case", "cases", "sensitivity"), "influence"),
    "transform": "transformation",
    "predict": "fit",
}


@dataclass(frozen=True, eq=False)
class AnswerKey:
    """The results of one analysis. `results` is results.json, and `cases` the columns of cases.csv.

    `codes` are the findings that the reportgen which made it could report.
    """

    results: dict[str, Any]
    cases: dict[str, list[Any]]
    terms: list[str]
    columns: list[str]
    alpha: float
    codes: list[str]


def key_of(rendering: Rendering) -> AnswerKey:
    analysis = rendering.analysis
    columns = case_columns(analysis).items()
    cases = {name: _values(column, analysis.model.fit.n) for name, column in columns}
    terms = [term.label for term in analysis.model.formula.terms]
    return AnswerKey(
        rendering.results(), cases, terms, list(analysis.table.names), analysis.spec.alpha, finding_codes()
    )


def work_out_key(spec: Spec, table: Table) -> AnswerKey:
    return key_of(Rendering(run_analysis(spec, table)))


def _values(column: Any, length: int) -> list[Any]:
    if column is None:
        return [None] * length
    if isinstance(column, Factor):
        return column.texts()
    return list(plain(column))

"""Notes that ask what a predictor is, where its name, values and fit do not tell."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.data.meaning.described import DescribedColumn
from reportgen.findings.finding import Finding, Severity
from reportgen.model.variables import codes_in, ids_in
from reportgen.stages.checks.check import AnyCheck
from reportgen.stages.checks.coded_factors import CODED_FACTORS
from reportgen.stages.checks.identifiers import IDENTIFIERS
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.results import Results


@dataclass(frozen=True)
class OpenQuestion:
    """The range of the first column that is asked about."""

    low: float
    high: float


def variable_questions(results: Results) -> Iterator[Finding]:
    """Asks only about the columns that the checks have not settled, in the user's model or a revised one."""
    model, judgement = results.model, results.judgement
    if results.assumptions is None or judgement is None:
        return
    yield from _question(IDENTIFIERS, [each.column for each in ids_in(model.formula, model.frame)], judgement)
    yield from _question(CODED_FACTORS, [each.column for each in codes_in(model.formula, model.frame)], judgement)


def _question(check: AnyCheck, doubted: list[DescribedColumn], judgement: Judgement) -> Iterator[Finding]:
    made = (judgement.checks.made, *(step.before.made for step in judgement.steps if step.check is check))
    settled = {name for each in made if check in each for name in each[check].terms}
    if columns := [column for column in doubted if column.name not in settled]:
        evidence = OpenQuestion(*columns[0].distinct[[0, -1]].tolist())
        yield Finding(check.code, Severity.NOTE, terms=tuple(each.name for each in columns), evidence=evidence)

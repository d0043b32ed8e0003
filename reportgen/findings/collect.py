"""Every rule, run in the order that breaks ties of importance."""

from collections.abc import Callable, Iterable

from reportgen.findings.assumptions import assumption_findings
from reportgen.findings.cases import case_findings
from reportgen.findings.collinearity import collinearity_findings
from reportgen.findings.data import data_findings
from reportgen.findings.finding import Finding
from reportgen.findings.fit import fit_findings
from reportgen.findings.groups import group_findings
from reportgen.findings.implausible import implausible_fit_findings
from reportgen.findings.predict import prediction_findings
from reportgen.findings.random_effects import approximation_findings, singular_findings
from reportgen.findings.revealed_cases import with_revealed_cases
from reportgen.findings.selection import selection_findings
from reportgen.findings.sensitivity import sensitivity_findings
from reportgen.findings.transformations import transformation_findings
from reportgen.findings.variables import variable_questions
from reportgen.findings.weighing import weigh
from reportgen.stages.results import Results

RULES: tuple[Callable[[Results], Iterable[Finding]], ...] = (
    fit_findings,
    singular_findings,
    approximation_findings,
    implausible_fit_findings,
    prediction_findings,
    case_findings,
    sensitivity_findings,
    group_findings,
    assumption_findings,
    variable_questions,
    transformation_findings,
    collinearity_findings,
    lambda results: data_findings(results.table, results.model, results.spec.alpha),
    selection_findings,
)


def collect_findings(results: Results) -> tuple[Finding, ...]:
    findings = [finding for rule in RULES for finding in rule(results)]
    return weigh(with_revealed_cases(findings, results.judgement), results)

"""Runs the stages in order: the one path for the command, the API, batches and marking."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from reportgen.data.table import DATA_FRAME, Table
from reportgen.findings.collect import collect_findings
from reportgen.findings.finding import Finding, Severity
from reportgen.findings.random_effects import offered_structure
from reportgen.findings.verdict import Verdict, reach_verdict
from reportgen.model.build import build_model
from reportgen.model.model import Model
from reportgen.spec.analysis import Spec, Stage
from reportgen.stages.assumptions.stage import run_assumptions
from reportgen.stages.eda.stage import run_eda
from reportgen.stages.fit.stage import run_fit
from reportgen.stages.influence.stage import run_influence
from reportgen.stages.judgement.stage import run_judgement
from reportgen.stages.results import Results
from reportgen.stages.selection.stage import run_selection
from reportgen.stages.transformation.stage import run_transformation

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(Results):
    """The findings are in order of importance."""

    findings: tuple[Finding, ...]
    verdict: Verdict

    @property
    def suggested_model(self) -> Model | None:
        """The model that the diagnosis arrives at, or else a mixed model's simpler random structure."""
        suggestion = self.judgement.suggestion if self.judgement else None
        return suggestion.after.model if suggestion else offered_structure(self.findings)

    @property
    def writes_suggestion(self) -> bool:
        """Whether there is a suggested.yaml. A DataFrame is not something that a spec could read again."""
        return self.suggested_model is not None and self.table.source.name != DATA_FRAME

    @property
    def worst_severity(self) -> Severity | None:
        return max((finding.severity for finding in self.findings), key=lambda severity: severity.rank, default=None)


def run_analysis(spec: Spec, table: Table, announce: Callable[[str], None] = lambda work: None) -> Analysis:
    """`announce` is told of each stage as it starts, and then of the search for remedies, which can take longest."""
    model = build_model(spec, table)

    def stage(name: Stage, run: Callable[[Model, Spec], Result]) -> Result | None:
        if name not in spec.stages:
            return None
        announce(name)
        return run(model, spec)

    eda, fit = stage("eda", run_eda), stage("fit", run_fit)
    assumptions, influence = stage("assumptions", run_assumptions), stage("influence", run_influence)
    selection, transformation = stage("selection", run_selection), stage("transformation", run_transformation)
    announce("weighing the checks and trying remedies")
    judgement = run_judgement(model, spec, assumptions, influence, transformation)
    results = Results(spec, table, model, eda, fit, assumptions, influence, selection, transformation, judgement)
    findings = collect_findings(results)
    return Analysis(**vars(results), findings=findings, verdict=reach_verdict(results, findings))

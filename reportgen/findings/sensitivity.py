"""Findings about conclusions that depend on a few cases."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.findings.case_evidence import MOST_IN_HEADLINE
from reportgen.findings.cases import MOST_CASES_IN_FINDING, MOST_DESCRIBED
from reportgen.findings.finding import Finding, Severity
from reportgen.stages.influence.refits import Refit, Shift
from reportgen.stages.influence.stage import InfluenceResult
from reportgen.stages.results import Results


@dataclass(frozen=True)
class ChangedConclusions:
    """A refit that changes a conclusion. It `is_requested` when the spec lists its cases."""

    refit: Refit
    is_requested: bool

    @property
    def fits_headline(self) -> bool:
        return len(self.refit.dropped) <= MOST_IN_HEADLINE

    @property
    def described(self) -> tuple[Shift, ...]:
        return self.refit.changes[:MOST_DESCRIBED]

    @property
    def has_faded_wald(self) -> bool:
        """Whether some estimate grows and loses its Wald test, while its likelihood-ratio test stands."""
        return any(shift.only_wald_fades for shift in self.refit.changes)


def sensitivity_findings(results: Results) -> Iterator[Finding]:
    """A finding for each refit that changes a conclusion. Its `terms` hold each coefficient, and its factor."""
    if not isinstance(results.influence, InfluenceResult):
        return
    deletions = results.influence.deletions
    owners = {column.name: str(column.term) for column in results.model.design.columns}
    for refit in deletions.sensitive:
        names = [shift.along or shift.term for shift in (*refit.shifts, *refit.whole_terms) if shift.change]
        terms = tuple(dict.fromkeys([*names, *(owners.get(name, name) for name in names)]))
        severity = Severity.WARNING if refit.firm_changes else Severity.NOTE
        evidence = ChangedConclusions(refit, refit.dropped in deletions.requested)
        yield Finding(
            "sensitivity.conclusion_changes", severity, refit.dropped[:MOST_CASES_IN_FINDING], terms, evidence
        )

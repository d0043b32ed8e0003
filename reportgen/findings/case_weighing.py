"""Which findings about cases stay warnings, once the faults of the model are known."""

from dataclasses import replace

from reportgen.findings.finding import Finding, OtherModel, Severity
from reportgen.findings.gathering import AT_BOUND, CLEARED, PAIR, SENSITIVITY
from reportgen.stages.checks.bounds import cases_at_bounds
from reportgen.stages.checks.catalogue import CHECKS
from reportgen.stages.influence.flags import flag_cases
from reportgen.stages.influence.outliers import judging_model
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.results import Results

CASE_CHECKS = {check.code: check for check in CHECKS if check.is_about_cases}
ABOUT_INFLUENCE = ("case.influential", PAIR, SENSITIVITY)


def weigh_cases(findings: list[Finding], results: Results) -> list[Finding]:
    """Lowers to notes the cases that the revised model does not flag, and outliers of chance or a long tail."""
    judgement = results.judgement
    assert judgement
    flagged, is_quasi = (
        _flagged_when_revised(judgement),
        bool(results.influence and results.influence.screening.is_quasi),
    )
    weighed, at_bounds = [], cases_at_bounds(results.model)
    for finding in findings:
        if finding.code in CASE_CHECKS and finding.cases and at_bounds.issuperset(finding.cases):
            finding = replace(finding, severity=Severity.NOTE, symptom=AT_BOUND)
        if finding.code in (*CASE_CHECKS, *ABOUT_INFLUENCE) and finding.is_concern:
            if flagged is not None and not flagged & set(finding.cases):
                finding = replace(finding, severity=Severity.NOTE, symptom=CLEARED)
            elif _is_superseded(finding, judgement) or (
                finding.code in CASE_CHECKS and not _stands(finding, judgement)
            ):
                finding = replace(finding, severity=Severity.NOTE)
        if is_quasi and finding.code.startswith(("case.", "sensitivity.")) and finding.code != "case.revealed":
            finding = replace(finding, fitted=OtherModel(judging_model(results.model)))
        weighed.append(finding)
    return weighed


def _is_superseded(finding: Finding, judgement: Judgement) -> bool:
    """Whether it is about the tests or the pairs of a model that the report rejects for a fault of its own."""
    is_rejected = judgement.suggestion is not None and not judgement.steps[0].remedy.cases
    return is_rejected and finding.code in (PAIR, SENSITIVITY)


def _stands(finding: Finding, judgement: Judgement) -> bool:
    """Whether the finding names a case that fails its check, or that the diagnosis sets aside."""
    assessment = judgement.assessments.get(CASE_CHECKS[finding.code])
    if assessment is None or not assessment.result:
        return True
    standing = {case for step in judgement.steps for case in step.remedy.cases}
    if assessment.has_failed and (assessment.trial is None or assessment.trial is judgement.steps[0]):
        standing |= set(assessment.result.cases)
    return bool(standing & set(finding.cases))


def _flagged_when_revised(judgement: Judgement) -> set[int] | None:
    """The cases that the revised model flags. None unless it has other fitted values, and cases were not the cause."""
    suggestion, spec = judgement.suggestion, judgement.checks.spec
    if not suggestion or judgement.steps[0].remedy.cases or not _moves_the_fit(suggestion):
        return None
    model = judging_model(suggestion.after.model)
    flags = flag_cases(model.fit, spec.thresholds, spec.alpha)
    aside = (case for step in judgement.steps for case in step.remedy.cases)
    return {*model.frame.cases_at(flags.influential | flags.outlier), *aside}


def _moves_the_fit(trial: Trial) -> bool:
    """Whether the fitted values change, as they do not under robust errors or a quasi family."""
    return trial.after.model.fit.mu is not trial.before.model.fit.mu

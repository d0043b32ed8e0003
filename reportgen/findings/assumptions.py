"""assumption.*: a finding for each check that shows anything, at the severity that the judgement gave it."""

from collections.abc import Iterator

from reportgen.findings.finding import Finding, Severity
from reportgen.omitted import Omitted
from reportgen.stages.assumptions.check import Topic
from reportgen.stages.assumptions.counts import is_underdispersed
from reportgen.stages.assumptions.curvature import Curvature
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.standings import Reason, Standing, cause_standing
from reportgen.stages.results import Results

CODES = {
    Topic.DISPERSION: "assumption.overdispersed",
    Topic.CURVATURE: "assumption.nonlinear",
    Topic.ADDITIVITY: "assumption.nonadditive",
    Topic.LINK: "assumption.link",
    Topic.OFFSET: "assumption.offset",
    Topic.LACK_OF_FIT: "assumption.lack_of_fit",
    Topic.VARIANCE: "assumption.heteroscedastic",
    Topic.NORMALITY: "assumption.non_normal",
    Topic.ZEROS: "assumption.excess_zeros",
    Topic.INDEPENDENCE: "assumption.autocorrelated",
}


def assumption_findings(results: Results) -> Iterator[Finding]:
    judgement = results.judgement
    if judgement is None:
        return
    for topic, code in CODES.items():
        for standing in shown_standings(judgement, topic):
            severity = Severity.WARNING if standing.has_failed else Severity.NOTE
            yield Finding(code, severity, terms=_terms(standing, results.spec.alpha), evidence=standing)
    if judgement.set_aside:
        cases = judgement.set_aside.remedy.cases
        yield Finding("assumption.explained_by_cases", Severity.NOTE, cases, evidence=judgement.set_aside)
    if results.assumptions and (left_out := results.assumptions.left_out):
        yield Finding("assumption.left_out_column", Severity.NOTE, terms=(left_out.name,), evidence=left_out)
    if (dispersion := judgement.exam.checks.get(Topic.DISPERSION)) and is_underdispersed(dispersion):
        yield Finding("assumption.underdispersed", Severity.NOTE, evidence=dispersion.evidence)
    if results.assumptions and (judgement.has_few_cases or judgement.has_too_few_outcomes):
        yield Finding("data.few_cases", Severity.WARNING if judgement.has_too_few_outcomes else Severity.NOTE)


def shown_standings(judgement: Judgement, topic: Topic) -> list[Standing]:
    """One for each step of the diagnosis that answers this topic: two predictors may each be curved."""
    standing = judgement.standings.get(topic)
    if standing is None or standing.reason in (Reason.CLEAR, Reason.UNCHECKED):
        return []
    return [cause_standing(step) for step in judgement.steps if step.remedy.topic is topic] or [standing]


def _terms(standing: Standing, alpha: float) -> tuple[str, ...]:
    if standing.reason is Reason.CAUSE and standing.trial and standing.trial.remedy.terms:
        terms = standing.trial.remedy.terms
        return (":".join(terms), *terms) if standing.topic is Topic.ADDITIVITY else terms
    if isinstance(standing.check, Omitted):
        return ()
    if isinstance(curvature := standing.check.evidence, Curvature):
        bent = (bend for bend in curvature.ranked if bend.p_value * len(curvature.bends) < alpha)
        return tuple(bend.predictor.name for bend in bent)
    return standing.check.lead.terms

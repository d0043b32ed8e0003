"""group.*: the groups of a mixed or clustered model that lie far from the others, or that move the estimates."""

from collections.abc import Iterator

from reportgen.findings.finding import Finding, Severity
from reportgen.stages.influence.groups import GroupVerdict, judge_groups
from reportgen.stages.results import Results


def group_findings(results: Results) -> Iterator[Finding]:
    groups = results.influence.groups if results.influence else None
    # A group of one case has that case's finding to speak for its influence.
    flagged = [each for each in (groups.flagged if groups else ()) if each.is_outlier or len(each.refit.dropped) > 1]
    standing = _still_grave(results, [verdict for verdict in flagged if verdict.is_grave])
    for verdict in flagged:
        code = "group.influential" if verdict.is_influential else "group.outlier"
        severity = Severity.WARNING if verdict in standing else Severity.NOTE
        yield Finding(code, severity, terms=(verdict.grouping.name,), evidence=verdict)


def _still_grave(results: Results, grave: list[GroupVerdict]) -> list[GroupVerdict]:
    """Those that the revised model, if there is one, finds grave too."""
    suggestion = results.judgement.suggestion if results.judgement else None
    if not grave or suggestion is None:
        return grave
    revised = judge_groups(suggestion.after.model, grave[0].alpha, grave[0].cutoff)
    left = {(each.grouping.name, each.label) for each in (revised.verdicts if revised else ()) if each.is_grave}
    return [each for each in grave if (each.grouping.name, each.label) in left]

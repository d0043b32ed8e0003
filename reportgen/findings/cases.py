"""Findings about cases: alone, in pairs and in groups."""

from collections.abc import Iterator

from reportgen.arrays import Indices
from reportgen.findings.case_evidence import (
    GatheredCases,
    Gathering,
    JointInfluence,
    MaskingEvidence,
    poor_fit,
    sole_support,
)
from reportgen.findings.finding import Finding, Severity
from reportgen.stages.influence.flags import Flag
from reportgen.stages.influence.pairs import JOINT_MULTIPLE, Pair
from reportgen.stages.influence.refits import Refit
from reportgen.stages.influence.screening import FlaggedRows
from reportgen.stages.influence.stage import InfluenceResult
from reportgen.stages.results import Results

# Choices that bound results.json and a finding's text.
MOST_CASES_IN_FINDING = 1000
MOST_DESCRIBED = 3
# A choice: from this multiple of one case's cut-off, a pair is a warning however small the sample.
VAST_PAIR = 50
# A choice: with fewer cases than this for each coefficient, the best of all pairs nearly always moves the fit.
ROUTINE_PAIRS = 10


def case_findings(results: Results) -> Iterator[Finding]:
    """The masked group, the flagged cases from the gravest flag down, and the cases that cannot be judged."""
    influence = results.influence
    if not isinstance(influence, InfluenceResult):
        return
    screening, group = influence.screening, influence.masked_group
    if group:
        evidence = MaskingEvidence(group, influence.deletions.without(group.cases), screening.model.fit.n)
        yield Finding("case.masked_group", Severity.WARNING, group.cases, evidence=evidence)
    # With one residual degree of freedom every standardized residual is ±1, so influence says nothing of a record.
    severity = Severity.WARNING if screening.model.fit.df_residual > 1 else Severity.NOTE
    for flagged in screening.by_flag[:-1]:
        yield from _flagged(influence, flagged, severity)
    for pair in influence.pairs:
        if (is_grave := _is_grave(influence, pair)) or pair is influence.pairs[0]:
            pair_severity = Severity.WARNING if is_grave else Severity.NOTE
            yield Finding(
                "case.jointly_influential", pair_severity, pair.cases, evidence=_joint(influence, pair, is_grave)
            )
    if len(rows := screening.unassessable):
        support = sole_support(screening.model, _gather(influence, "all", None, rows), rows)
        grade = Severity.WARNING if support.terms else Severity.NOTE
        yield Finding("case.unassessable", grade, _listed(influence, rows), support.terms, support)
    if len(rows := screening.poorly_fitted):
        misfit = poor_fit(screening, _gather(influence, "all", None, rows))
        yield Finding("case.poorly_fitted", Severity.NOTE, _listed(influence, rows), evidence=misfit)
    yield from _flagged(influence, screening.by_flag[-1], Severity.NOTE)


def _is_routine(influence: InfluenceResult, refit: Refit | None) -> bool:
    """Whether the sample is so small that some case nearly always moves the estimates, and no conclusion changes."""
    screening = influence.screening
    if screening.model.fit.n >= screening.deletion.small_sample * screening.model.fit.rank:
        return False
    return refit is None or not refit.firm_changes


def _is_grave(influence: InfluenceResult, pair: Pair) -> bool:
    is_vast = (pair.cooks_d or 0) > VAST_PAIR * influence.screening.cutoffs.cooks_d
    refit, fit = influence.deletions.without(pair.cases), influence.screening.model.fit
    if is_vast or (refit is not None and refit.firm_changes):
        return True
    return fit.n >= ROUTINE_PAIRS * fit.rank and not _is_routine(influence, refit)


def _joint(influence: InfluenceResult, pair: Pair, is_grave: bool) -> JointInfluence:
    cutoff = influence.screening.cutoffs.cooks_d
    neither_alone = not set(pair.cases) & set(influence.influential) and max(pair.alone) < cutoff
    refit = influence.deletions.without(pair.cases)
    return JointInfluence(pair, JOINT_MULTIPLE * cutoff, refit, neither_alone, is_routine=not is_grave)


def _flagged(influence: InfluenceResult, flagged: FlaggedRows, severity: Severity) -> Iterator[Finding]:
    code = f"case.{flagged.flag}"
    for verdict in map(influence.verdicts.of_row, flagged.singly.tolist()):
        is_routine = not verdict.outlier and _is_routine(influence, verdict.check)
        yield Finding(code, Severity.NOTE if is_routine else severity, (verdict.case,), evidence=verdict)
    gatherings: dict[Gathering, Indices] = {
        "rest": flagged.gathered,
        "masked": flagged.masked,
        "swamped": flagged.swamped,
        "long_tail": flagged.long_tail,
    }
    for gathering, rows in gatherings.items():
        if len(rows):
            evidence = _gather(influence, gathering, flagged.flag, rows)
            yield Finding(
                code, severity if gathering == "rest" else Severity.NOTE, _listed(influence, rows), evidence=evidence
            )


def _listed(influence: InfluenceResult, rows: Indices) -> tuple[int, ...]:
    return tuple(sorted(influence.screening.model.frame.cases_at(rows[:MOST_CASES_IN_FINDING])))


def _gather(influence: InfluenceResult, gathering: Gathering, flag: Flag | None, rows: Indices) -> GatheredCases:
    worst = tuple(map(influence.verdicts.of_row, rows[:MOST_DESCRIBED].tolist()))
    return GatheredCases(gathering, flag, len(rows), len(rows) / influence.screening.model.fit.n, worst)

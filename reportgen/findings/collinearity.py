"""`collinearity.*`: terms whose separate effects the data cannot tell apart."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.findings.finding import Finding, Severity
from reportgen.stages.assumptions.collinearity import CollinearGroup, Collinearity, TermInflation
from reportgen.stages.fit.stage import FitResult
from reportgen.stages.results import Results

# A choice: this many groups get a finding each, and the last of those findings names as many again.
MOST_GROUPS = 3


@dataclass(frozen=True)
class CollinearityEvidence:
    """One group of overlapping terms: its `names` in the formula's order, and the `worst` of them.

    `further` are milder groups, which get no finding of their own; `unnamed` counts any beyond those.
    """

    worst: TermInflation
    names: tuple[str, ...]
    cutoff: float
    are_all_significant: bool
    further: tuple[CollinearGroup, ...]
    unnamed: int


def collinearity_findings(results: Results) -> Iterator[Finding]:
    collinearity = results.assumptions.collinearity if results.assumptions else None
    if not isinstance(collinearity, Collinearity):
        return
    thresholds, order = results.spec.thresholds, [term.term for term in collinearity.terms]
    for number, group in enumerate(collinearity.groups[:MOST_GROUPS], 1):
        further = collinearity.groups[MOST_GROUPS:] if number == MOST_GROUPS else ()
        high = {member.term for each in (group, *further) for member in each.members}
        is_grave = group.worst.essential > thresholds.vif_warning
        names = tuple(sorted(group.names, key=order.index))
        yield Finding(
            "collinearity.high",
            Severity.WARNING if is_grave else Severity.NOTE,
            terms=tuple(name for name in order if name in high),
            evidence=CollinearityEvidence(
                group.worst,
                names,
                cutoff=thresholds.vif_warning if is_grave else thresholds.vif_note,
                are_all_significant=_are_all_significant(names, results),
                further=further[:MOST_GROUPS],
                unnamed=len(further[MOST_GROUPS:]),
            ),
        )


def _are_all_significant(names: tuple[str, ...], results: Results) -> bool:
    tests = results.fit.term_tests if isinstance(results.fit, FitResult) else ()
    return {test.term for test in tests if test.p_value is not None and test.p_value < results.spec.alpha} >= set(names)

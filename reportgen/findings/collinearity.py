"""`collinearity.*`: terms whose separate effects the data cannot tell apart."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.findings.finding import Finding, Severity
from reportgen.findings.remarks import applying
from reportgen.stages.assumptions.collinearity import Collinearity, TermInflation
from reportgen.stages.fit.stage import FitResult
from reportgen.stages.results import Results

# A choice: this many groups get a finding each, and the last of those findings stands for the rest too.
MOST_GROUPS = 3
# A headline names this many terms in full. In a longer list the worst come first, so that they are among those named.
MOST_NAMED = 6

OverlapRemark: TypeAlias = Literal["widening", "still_significant", "harm", "further", "advice"]


@dataclass(frozen=True)
class CollinearityEvidence:
    """One group of overlapping terms: its `names`, and the `worst` of them."""

    worst: TermInflation
    names: tuple[str, ...]
    cutoff: float
    are_all_high: bool
    remarks: tuple[OverlapRemark, ...]


def collinearity_findings(results: Results) -> Iterator[Finding]:
    collinearity = results.assumptions.collinearity if results.assumptions else None
    if not isinstance(collinearity, Collinearity):
        return
    thresholds, order = results.spec.thresholds, [term.term for term in collinearity.terms]
    for number, group in enumerate(collinearity.groups[:MOST_GROUPS], 1):
        further = collinearity.groups[MOST_GROUPS:] if number == MOST_GROUPS else ()
        high = {member.term for each in (group, *further) for member in each.members}
        is_grave = group.worst.essential > thresholds.vif_warning
        names = group.names if len(group.names) > MOST_NAMED else tuple(sorted(group.names, key=order.index))
        are_significant, model = _are_all_significant(names, results), results.model
        yield Finding(
            "collinearity.high",
            Severity.WARNING if is_grave else Severity.NOTE,
            terms=tuple(name for name in order if name in high),
            evidence=CollinearityEvidence(
                group.worst,
                names,
                cutoff=thresholds.vif_warning if is_grave else thresholds.vif_note,
                are_all_high=len(group.members) == len(names),
                remarks=applying(
                    {
                        # A robust standard error is not the root of the VIF times anything that the report shows.
                        "widening": not model.fit.is_exact and not model.covariance.errors,
                        "still_significant": are_significant and not further,
                        "harm": not are_significant and not further,
                        "further": further,
                        "advice": True,
                    }
                ),
            ),
        )


def _are_all_significant(names: tuple[str, ...], results: Results) -> bool:
    tests = results.fit.term_tests if isinstance(results.fit, FitResult) else ()
    return {test.term for test in tests if test.p_value is not None and test.p_value < results.spec.alpha} >= set(names)

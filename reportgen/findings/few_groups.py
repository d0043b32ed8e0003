"""Clustered errors that rest on too few groups to be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from reportgen.findings.finding import Finding, Severity
from reportgen.model.coefficients import coefficient_table
from reportgen.model.model import Model
from reportgen.stats.clustered import FEWEST_GROUPS, FEWEST_SATTERTHWAITE_DF

# Without CR2's correction, tests reject too often below 20 to 50 groups (Cameron and Miller 2015).
FEWEST_FOR_CR1 = 30


@dataclass(frozen=True)
class FewGroups:
    """There are `count` groups. With a `shortage` for some terms, the first of the finding's has the least `df`."""

    shortage: Literal["groups", "groups_for_cr1", "groups_for_terms"]
    count: int
    df: float | None = None


def few_groups(model: Model, alpha: float) -> Iterator[Finding]:
    groups = model.frame.groups
    if groups is None or not model.is_regular:
        return
    if groups.count < FEWEST_GROUPS:
        yield Finding("fit.few_groups", Severity.WARNING, evidence=FewGroups("groups", groups.count))
    elif model.options.errors == "CR1" and groups.count < FEWEST_FOR_CR1:
        yield Finding("fit.few_groups", Severity.WARNING, evidence=FewGroups("groups_for_cr1", groups.count))
    else:
        slopes = coefficient_table(model, alpha)[model.formula.intercept :]
        if short := sorted((row.df, row.term) for row in slopes if row.df and row.df < FEWEST_SATTERTHWAITE_DF):
            evidence = FewGroups("groups_for_terms", groups.count, short[0][0])
            yield Finding("fit.few_groups", Severity.WARNING, terms=tuple(term for _, term in short), evidence=evidence)

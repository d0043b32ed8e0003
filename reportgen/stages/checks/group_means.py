"""Is a predictor's slope the same between groups as within them? Mundlak's (1978) test adds its group means."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Vector
from reportgen.formula.terms import Term
from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import PART_OF_EFFECT, addition_test
from reportgen.stages.checks.check import HINT, Check, CheckResult, Priority, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.predictors import strongest
from reportgen.stats.added_columns import standardized
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.mixed.fitted import MixedFit

# A limit on the work.
MOST_PREDICTORS = 12
# A choice: fewer groups give no slope between them.
FEWEST_GROUPS = 8
# A choice: with less of its variance on one side, a predictor's coefficient is all but that of the other side.
LEAST_SHARE = 0.02


@dataclass(frozen=True)
class TwoSlopes:
    """A coefficient as it was fitted, and its parts within and between groups once the group means are added."""

    coefficient: str
    group: str
    fitted: float
    within: float
    between: float
    error: float

    @property
    def matters(self) -> bool:
        return abs(self.fitted - self.within) > max(PART_OF_EFFECT * abs(self.fitted), self.error)


def check_group_means(checked: CheckedFit, spec: Spec) -> CheckResult[TwoSlopes | None] | Omitted:
    found = list(_tested(checked))
    if not found:
        return Omitted("no slope is estimated both within groups and between enough of them")
    test, column, group, means = min(found, key=lambda each: each[0].p_value or 0.0)
    p_value, fit, slopes = min((test.p_value or 0.0) * len(found), 1.0), checked.fit, None
    if p_value < max(spec.alpha, HINT):
        larger = checked.model.refit(fit.problem.with_columns(means))
        if larger is None or not larger.converged or larger.rank == fit.rank:
            return Omitted("the model does not converge with a predictor’s group means added")
        estimates, errors = (
            larger.spread(larger.estimates),
            fit.spread(np.sqrt(np.diag(checked.model.covariance.matrix))),
        )
        within, name = float(estimates[column]), checked.model.design.names[column]
        fitted = float(fit.spread(fit.estimates)[column])
        slopes = TwoSlopes(name, group, fitted, within, within + float(estimates[-1]), float(errors[column]))
    tests = tuple(each[0] for each in found)
    return CheckResult(test, tests, p_value, bool(slopes and slopes.matters), slopes, terms=test.terms)


def _tested(checked: CheckedFit) -> Iterator[tuple[Test, int, str, Vector]]:
    """Each predictor that has one coefficient and no other term, in each grouping where it varies on both sides."""
    fit, model = checked.fit, checked.model
    for predictor in strongest(checked.predictors, MOST_PREDICTORS):
        term = Term((predictor.variable,))
        if predictor.terms_in(model.formula) != (term,) or len(columns := model.design.term_columns[term]) > 1:
            continue
        values = fit.problem.x[:, columns[0]]
        for name, groups in _groupings(checked) if columns[0] in fit.kept else ():
            means = (groups.sums(values) / groups.sizes)[groups.codes]
            within_share = float(np.var(values - means) / np.var(values))
            if groups.count < FEWEST_GROUPS or not LEAST_SHARE < within_share < 1 - LEAST_SHARE:
                continue
            if addition := checked.addition(standardized(means)[:, None]):
                test = addition_test("group_means", "Added group means", addition, (f"{term} | {name}",))
                yield test, int(columns[0]), name, means


def _groupings(checked: CheckedFit) -> list[tuple[str, GroupedRows]]:
    """Those of the random effects, or the one that the errors are clustered on."""
    if isinstance(checked.fit, MixedFit):
        return [(each.name, GroupedRows(each.codes)) for each in checked.fit.random.groupings]
    frame = checked.model.frame
    return [(":".join(frame.cluster_names), frame.groups)] if frame.groups else []


GROUP_MEANS: Check[TwoSlopes | None] = Check(
    name="group_means",
    code="assumption.between_within",
    title="Slopes between and within groups",
    topic="slopes between and within groups",
    # No formula can hold a group mean, so it has no remedy, and must not hold up those of other faults.
    priority=Priority.SHAPE,
    assumption=Assumption.LINEAR_PREDICTOR,
    run=check_group_means,
    needs=lambda model: bool(model.formula.random or model.frame.cluster_names) and not model.parts,
)

"""Do the rows come in groups whose errors are alike?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reportgen.data.table import Factor
from reportgen.errors import InputError
from reportgen.formula.random_terms import joined
from reportgen.formula.syntax import Call, Name, Node
from reportgen.formula.terms import RandomTerm, Term
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import LARGE_SHARE
from reportgen.stages.checks.check import NO_LIMIT, Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.group_search import GroupSearch, TestedGrouping
from reportgen.stages.checks.spare_groupings import SpareGrouping, spare_groupings
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.clustered import FEWEST_GROUPS, FEWEST_SATTERTHWAITE_DF
from reportgen.stats.group_likeness import error_ratios

# A standard error that is out by this ratio makes a 95% interval cover 92.5% of the time.
RATIO_THAT_MATTERS = 1.1
# A column called block or subject is likelier than most faults to be real, so it has a third of alpha. A choice.
NAMED_ADJUSTMENT = 3
# A choice: a grouping with more levels than this is too many coefficients for a factor.
MOST_LEVELS = 60
# The customary least number of groups from which to estimate their variance.
FEWEST_RANDOM = 5


@dataclass(frozen=True, eq=False)
class Clustering:
    """The groups whose residuals are most alike, and any `second` grouping that adds to them.

    Effects may vary between the groups too: a factor's in `plots`, the cells that it makes with them, or `slopes`.
    """

    grouping: SpareGrouping
    share: float
    second: SpareGrouping | None = None
    plots: SpareGrouping | None = None
    slopes: tuple[Node, ...] = ()

    @property
    def count(self) -> int:
        return self.grouping.groups.count

    @property
    def outermost(self) -> SpareGrouping:
        """What errors must be clustered on: the second grouping, if it holds the first and has groups enough."""
        second = self.second
        is_outer = second and not second.is_few and self.grouping.groups.lies_within(second.groups)
        return second if second and is_outer else self.grouping


def check_clustering(checked: CheckedFit, spec: Spec) -> CheckResult[Clustering] | Omitted:
    search = GroupSearch(checked.model)
    if not search.tested:
        return Omitted("no column that the model leaves out was taken for a grouping")
    found = search.finest()
    likeness, p_value = found.likeness, search.tested[0].p_value
    df = (round(likeness.df, 1), round(likeness.df_within, 1))
    test = Test("groups", "Between groups", "F", likeness.statistic, likeness.p_value, df, (found.grouping.name,))
    evidence = Clustering(found.grouping, likeness.share)
    if p_value < spec.alpha:
        second = search.second(found)
        evidence = replace(evidence, second=second.grouping if second else None)
        if found.groups.count >= FEWEST_RANDOM and not found.grouping.is_category:
            plots = search.plots(found) if found.grouping.is_few else None
            evidence = replace(evidence, plots=plots, slopes=search.slopes(found))
    matters = p_value < spec.alpha and _matters(found, checked.model)
    limit = NAMED_ADJUSTMENT if search.tested[0].grouping.is_named else NO_LIMIT
    return CheckResult(test, (test,), p_value, matters, evidence, terms=found.grouping.names, most_adjustment=limit)


def _matters(found: TestedGrouping, model: Model) -> bool:
    """A few levels that are not named as groups are a left-out factor, and matter only as one would."""
    grouping, share, fit = found.grouping, found.likeness.share, model.fit
    if share >= LARGE_SHARE or grouping.is_category or (grouping.is_few and not grouping.is_named):
        return share >= LARGE_SHARE
    ratios = error_ratios(fit.q, fit.triangle.r_inverse, found.groups, share)
    return bool(ratios[int(model.formula.intercept and fit.rank > 1) :].max() >= RATIO_THAT_MATTERS)


def _allow_for_groups(result: CheckResult[Clustering], situation: Situation) -> Iterator[Offer]:
    """A factor for a few blocks, clustered errors where the groups can bear them, and otherwise a random effect."""
    found, model = result.evidence, situation.model
    grouping, allowed = found.grouping, model.frame.groups
    is_across = allowed is not None and not allowed.lies_within(grouping.groups)
    wants_factor = grouping.is_few or grouping.is_category or grouping.naming == "calendar" or is_across
    factor = [Remedy(RemedyKind.TERMS, grouping.names, added=(as_factor(grouping.names, model),))]
    factor = factor if wants_factor and _can_be_factor(grouping, model) else []
    cluster = [Remedy(RemedyKind.CLUSTER, grouping.names, cluster=found.outermost.names)]
    cluster = [] if is_across or model.formula.random else cluster
    mixed = dict.fromkeys(_random_terms(each, model) for each in (found, replace(found, slopes=())))
    random = [Remedy(RemedyKind.RANDOM, grouping.names, random=terms) for terms in mixed]
    ranked = cluster + random if cluster and _bears_clustering(cluster[0], model) else random + cluster
    varies = grouping.is_few and (found.plots or found.slopes)
    if factor:
        suits = model.formula.terms and not varies and can_predict_with(grouping.names, situation.spec)
        ranked = factor + ranked if suits else random + factor + cluster
    return (Offer(remedy, 0) for remedy in ranked)


def _bears_clustering(remedy: Remedy, model: Model) -> bool:
    """Whether every slope would have groups enough behind its standard error."""
    try:
        clustered = remedy.applied_to(model)
    except InputError:
        return False
    assert clustered.frame.groups
    slopes = np.eye(clustered.fit.rank)[model.formula.intercept :, None]
    is_enough = (clustered.covariance.df(slope) >= FEWEST_SATTERTHWAITE_DF for slope in slopes)
    return clustered.frame.groups.count >= FEWEST_GROUPS and all(is_enough)


def _random_terms(found: Clustering, model: Model) -> tuple[RandomTerm, ...]:
    """An intercept for each grouping that was found, and for any on which the errors were clustered."""
    others = (model.frame.cluster_names, *(each.names for each in (found.plots, found.second) if each))
    own = RandomTerm(joined(found.grouping.names), tuple(Term((slope,)) for slope in found.slopes))
    return own, *dict.fromkeys(RandomTerm(joined(names)) for names in others if names)


def can_predict_with(names: tuple[str, ...], spec: Spec) -> bool:
    """Whether every prediction that the spec asks for has a value of these columns."""
    return all(entry.keys() >= set(names) for entry in spec.fit.predict)


def _can_be_factor(grouping: SpareGrouping, model: Model) -> bool:
    """Whether a mean for each group leaves every slope to be estimated."""
    groups, q = grouping.groups, model.fit.q
    if groups.count > MOST_LEVELS or len(grouping.names) > 1:
        return False
    weights = model.fit.root_weights
    between = groups.sums(q * weights[:, None]) / np.sqrt(groups.sums(weights**2))[:, None]
    return int(np.sum(np.linalg.svd(between, compute_uv=False) > 1 - 1e-8)) <= 1


def as_factor(names: tuple[str, ...], model: Model) -> Term:
    def variable(name: str) -> Node:
        return Name(name) if isinstance(model.frame.table.column(name), Factor) else Call("factor", (Name(name),))

    return Term(tuple(map(variable, names)))


CLUSTERING: Check[Clustering] = Check(
    name="groups",
    code="design.clustered",
    title="Related rows",
    topic="related rows",
    fault="the grouping of the rows",
    priority=Priority.DESIGN,
    assumption=Assumption.INDEPENDENCE,
    run=check_clustering,
    remedies=_allow_for_groups,
    needs=lambda model: model.options.weights_are != "frequency" and any(spare_groupings(model)),
)

"""Is an id or a row number given a slope?"""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.formula.syntax import Name
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.model.variables import IdColumn, ids_in
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation, untested
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.remedy import Remedy, RemedyKind


@dataclass(frozen=True)
class Identifiers:
    """The ids in the formula. The first has `distinct` values, which `marks_groups` if they repeat."""

    names: tuple[str, ...]
    distinct: int
    marks_groups: bool


def _sure_ids(model: Model) -> list[IdColumn]:
    return [each for each in ids_in(model.formula, model.frame) if each.sign != "counts_rows"]


def check_identifiers(checked: CheckedFit, spec: Spec) -> CheckResult[Identifiers]:
    ids = _sure_ids(checked.model)
    names = tuple(each.column.name for each in ids)
    found = Identifiers(names, len(ids[0].column.distinct), ids[0].sign == "named_for_groups")
    return untested(found, matters=True, terms=names)


def _leave_out(result: CheckResult[Identifiers], situation: Situation) -> Iterator[Offer]:
    """Any groups that the id marks are then the check of clusters' to find. A model of nothing is no advice."""
    names = result.evidence.names
    if not all(set(names) & set(term.columns) for term in situation.model.formula.terms):
        yield Offer(Remedy(RemedyKind.DROP, names, dropped=tuple(map(Name, names))), 0)


IDENTIFIERS: Check[Identifiers] = Check(
    name="identifiers",
    code="design.identifier",
    title="Ids as predictors",
    topic="ids",
    fault="the id among the predictors",
    priority=Priority.DESIGN,
    assumption=Assumption.LINEAR_PREDICTOR,
    run=check_identifiers,
    remedies=_leave_out,
    needs=lambda model: bool(_sure_ids(model)),
    # In a file that is sorted by its outcome, the row number separates the outcomes.
    needs_residuals=False,
    rests_on_a_test=False,
)

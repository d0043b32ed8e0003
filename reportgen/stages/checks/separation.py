"""Are a logistic model's outcomes separated? The fit shows that itself, and this check brings the remedy."""

from collections.abc import Iterator

from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.families import family_named


def _needs_firth(model: Model) -> bool:
    """Whether an estimate is infinite, in a model that Firth's method can fit with nothing else changed."""
    is_plain = model.family == family_named("binomial") and not model.options.errors and not model.formula.random
    return is_plain and model.separation is not None


def check_separation(checked: CheckedFit, spec: Spec) -> CheckResult[None]:
    """Separation is a fact of the data, so there is no test to list."""
    assert checked.model.separation
    predicted = float(checked.model.separation.rows.sum())
    return CheckResult(Test("separation", "Cases predicted perfectly", "n", predicted, None), (), 0.0, True, None)


def _penalize(result: CheckResult[None], situation: Situation) -> Iterator[Offer]:
    yield Offer(Remedy(RemedyKind.ESTIMATOR, estimator="firth"), 0)


SEPARATION: Check[None] = Check(
    name="separation",
    code="fit.separation",
    title="Separation",
    topic="separation",
    fault="the separation",
    priority=Priority.FAMILY,
    assumption=Assumption.LINEAR_PREDICTOR,
    run=check_separation,
    remedies=_penalize,
    stages=("fit", "assumptions", "transformation"),
    needs=_needs_firth,
    needs_residuals=False,
)

"""What a check is, and what it hands back."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Any, Generic, TypeVar

from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec, Stage
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.remedy import Remedy

Evidence = TypeVar("Evidence")

# The customary level. Under it a check steers what is plotted or quoted, whatever alpha is.
HINT = 0.05
# More than there will ever be checks.
NO_LIMIT = 1e6
# A standard error that is out by this ratio makes a 95% interval cover 91% of the time.
ERROR_RATIO_THAT_MATTERS = 1.15


class Priority(IntEnum):
    """The order in which faults are mended. A remedy for one never clears a fault above it."""

    FAMILY = auto()
    DESIGN = auto()
    MEAN = auto()
    SPREAD = auto()
    SHAPE = auto()
    CASES = auto()


@dataclass(frozen=True)
class Test:
    """One test, with its unadjusted p-value. `title` names it in the table of checks, and `symbol` its statistic.

    `variables` are the parts of an interaction in `terms`. A customary test gets a row even when it does not lead.
    """

    name: str
    title: str
    symbol: str
    statistic: float
    p_value: float | None
    df: tuple[float, ...] = ()
    terms: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    is_customary: bool = False

    @property
    def full_name(self) -> str:
        """A name that no other test of the model has: `curvature:TAX`."""
        return ":".join((self.name, *self.terms))


@dataclass(frozen=True, eq=False)
class CheckResult(Generic[Evidence]):
    """What a check found. `p_value` allows for its several tests, and `lead` speaks for them.

    `matters` says whether mending the departure would change what a reader quotes, however small its p-value.
    `customary_p` is that of a test that readers will run for themselves: it can earn a note, never a warning.
    `terms` and `cases` are those at fault. `most_adjustment` limits the factor by which Holm's method raises `p_value`.
    """

    lead: Test
    tests: tuple[Test, ...]
    p_value: float
    matters: bool
    evidence: Evidence
    customary_p: float = 1.0
    terms: tuple[str, ...] = ()
    cases: tuple[int, ...] = ()
    most_adjustment: float = NO_LIMIT

    @property
    def least_p(self) -> float:
        return min(self.p_value, self.customary_p)

    def is_suggestive(self, alpha: float) -> bool:
        return self.least_p < alpha


def untested(evidence: Evidence, *, matters: bool, terms: tuple[str, ...] = ()) -> CheckResult[Evidence]:
    """The result of a check that goes by what a variable is. A p-value of 0 takes no alpha from the others."""
    return CheckResult(Test("values", "Name and values", "", 0, None), (), 0.0, matters, evidence, terms=terms)


@dataclass(frozen=True)
class Situation:
    """What a check may consult when it offers remedies. `influential` are the cases that the spec's rule flags."""

    model: Model
    spec: Spec
    influential: tuple[int, ...]

    @property
    def alpha(self) -> float:
        return self.spec.alpha

    @property
    def parameter_cost(self) -> float:
        """BIC's charge for one parameter: the cost of a remedy that chooses among forms and adds no coefficient."""
        return math.log(self.model.fit.n)


@dataclass(frozen=True)
class Offer:
    """A remedy, and the cost of the search that found it on the scale of BIC: 2·log of the choices it had.

    A last resort is made only when no other change to the mean is worth making.
    """

    remedy: Remedy
    cost: float
    is_last_resort: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Check(Generic[Evidence]):
    """One question about a model. templates/findings/<code>.txt words its answer.

    `title` heads its line on page one, `topic` completes "the check of …", and `fault` "the likely cause is …".
    It runs when the spec asks for one of its `stages`, and the first of them reports it. `remedies` yields the
    plainest first. A fault of the errors has `allow_for`, which refits with it modelled so that it cannot pass for
    another fault, and `is_allowed_for` says whether the model's standard errors do. A check that `only_advises`
    fails only when its remedy works. One that is without `needs_residuals` runs even on an exact or separated fit.
    One that never `rests_on_a_test` applies only where it has something to say, and shows no p-value.
    """

    name: str
    code: str
    title: str
    topic: str
    fault: str = "another fault"
    priority: Priority
    assumption: Assumption
    run: Callable[[CheckedFit, Spec], CheckResult[Evidence] | Omitted]
    remedies: Callable[[CheckResult[Evidence], Situation], Iterable[Offer]] = lambda result, situation: ()
    stages: tuple[Stage, ...] = ("assumptions",)
    needs: Callable[[Model], bool] = lambda model: True
    is_allowed_for: Callable[[Model], bool] = lambda model: False
    allow_for: Callable[[CheckedFit, CheckResult[Evidence]], CheckedFit] | None = None
    only_advises: bool = False
    needs_residuals: bool = True
    rests_on_a_test: bool = True

    def applies_to(self, model: Model) -> bool:
        return self.assumption in model.assumptions and self.needs(model)

    @property
    def is_about_cases(self) -> bool:
        return self.priority is Priority.CASES


AnyCheck = Check[Any]


class CheckResults(dict[AnyCheck, CheckResult[Any] | Omitted]):
    """Each check that suits a model, with its result or the reason why it could not be made."""

    def of(self, check: Check[Evidence]) -> CheckResult[Evidence] | None:
        """The result, if the check was made."""
        return self.get(check) or None

    @property
    def made(self) -> dict[AnyCheck, CheckResult[Any]]:
        return {check: result for check, result in self.items() if isinstance(result, CheckResult)}

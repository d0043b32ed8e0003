"""Every check on one model, weighed as a family. The user's model and each remedy go through the same one."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from reportgen.model.model import Model
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.catalogue import run_checks, suited_checks
from reportgen.stages.checks.check import AnyCheck, CheckResult, CheckResults
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.judgement.error_model import ErrorModel, model_errors
from reportgen.stats.multiplicity import holm


@dataclass(frozen=True, eq=False)
class ModelChecks:
    """The checks of one model, each made when first asked for. `known` holds results that were made already."""

    model: Model
    spec: Spec
    known: CheckResults = field(default_factory=CheckResults)

    @cached_property
    def suited(self) -> tuple[AnyCheck, ...]:
        return suited_checks(self.model, self.spec.stages)

    @cached_property
    def plain(self) -> CheckResults:
        """The results on the fit as it stands, whatever its standard errors allow for."""
        return self._plain_results(self.suited)

    @cached_property
    def allowed(self) -> tuple[AnyCheck, ...]:
        """The checks whose faults the model's standard errors allow for."""
        return tuple(check for check in self.suited if check.is_allowed_for(self.model))

    @cached_property
    def error_model(self) -> ErrorModel:
        return model_errors(self.model, self._plain_results(self.allowed), self.spec)

    @cached_property
    def counted(self) -> dict[AnyCheck, CheckResult[Any]]:
        """The results that are weighed: each that could be made, and that robust errors leave to the point."""
        results = self.plain
        if self.error_model.faults:
            again = tuple(check for check in self.suited if not check.needs_plain_fit and check not in self.allowed)
            results = run_checks(again, self.error_model.checked, self.spec)
        return {check: result for check, result in results.made.items() if check not in self.allowed}

    @cached_property
    def adjusted(self) -> dict[AnyCheck, float]:
        """Holm's adjusted p-values. A check not made keeps its share of alpha, as a margin for approximate tests."""
        p_values = [result.p_value for result in self.counted.values()]
        return dict(zip(self.counted, holm(p_values + [1.0] * (len(self.suited) - len(p_values))), strict=False))

    @cached_property
    def failed(self) -> tuple[AnyCheck, ...]:
        alpha = self.spec.alpha
        return tuple(check for check, result in self.counted.items() if self.adjusted[check] < alpha and result.matters)

    def is_suggestive(self, check: AnyCheck) -> bool:
        return check in self.counted and self.counted[check].is_suggestive(self.spec.alpha)

    def is_worth_a_trial(self, check: AnyCheck) -> bool:
        return self.is_suggestive(check) and self.counted[check].matters

    @cached_property
    def misfit(self) -> float:
        """−2 × the full log-likelihood for each case, so that remedies of any kind or family can be compared."""
        model = self.error_model.checked.as_model
        if model.family.has_likelihood:
            return (self.error_model.correction - 2 * model.log_likelihood) / model.fit.n
        # The extended quasi-likelihood of Nelder and Pregibon (1987), which is the likelihood at a dispersion of 1.
        dispersion = max(model.fit.dispersion, 1e-12)
        scaled = (self.error_model.correction + model.fit.common_deviance / dispersion) / model.fit.n
        return scaled + math.log(dispersion) + self.least_misfit

    @cached_property
    def least_misfit(self) -> float:
        """The misfit that counts would have if each were fitted exactly. A measurement has no such floor."""
        problem = self.model.fit.problem
        return -2 * problem.saturated_log_likelihood / len(problem.y)

    @property
    def parameters(self) -> int:
        return self.model.parameter_count + self.error_model.parameters

    @cached_property
    def _made(self) -> CheckResults:
        return CheckResults(self.known)

    def _plain_results(self, checks: tuple[AnyCheck, ...]) -> CheckResults:
        if missing := tuple(check for check in checks if check not in self._made):
            self._made.update(run_checks(missing, CheckedFit.of(self.model), self.spec))
        return CheckResults({check: self._made[check] for check in checks})

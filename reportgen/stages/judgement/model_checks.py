"""Every check on one model, weighed as a family. The user's model and each remedy go through the same one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from reportgen.model.model import Model
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.catalogue import run_checks, suited_checks
from reportgen.stages.checks.check import AnyCheck, CheckResult, CheckResults, Priority
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.independence import INDEPENDENCE
from reportgen.stages.checks.variance import VARIANCE
from reportgen.stages.remedy import Remedy
from reportgen.stats.multiplicity import holm, simes


@dataclass(frozen=True, eq=False)
class ModelChecks:
    """The checks of one model, each made when first asked for. `known` holds results that were made already.

    `tried` collects the remedies that were fitted to it. No result depends on the model's standard errors, so
    choosing robust ones changes no other check.
    """

    model: Model
    spec: Spec
    known: CheckResults = field(default_factory=CheckResults)
    tried: dict[Remedy, AnyCheck] = field(default_factory=dict)

    @cached_property
    def suited(self) -> tuple[AnyCheck, ...]:
        return suited_checks(self.model, self.spec.stages)

    @cached_property
    def results(self) -> CheckResults:
        return self._results_of(self.suited)

    @cached_property
    def made(self) -> dict[AnyCheck, CheckResult[Any]]:
        return self.results.made

    @property
    def have_residuals(self) -> bool:
        """Whether any check of the residuals was made. None is, on an exact or separated fit."""
        return any(check.needs_residuals for check in self.made)

    @cached_property
    def adjusted(self) -> dict[AnyCheck, float]:
        """Holm's adjusted p-values, over the checks that rest on a test.

        The strongest takes Simes's value, so that several near misses are not all put down to chance.
        """
        p_values = {check: result.p_value for check, result in self.made.items()}
        tested = [check for check in p_values if check.rests_on_a_test]
        if plain := [p_values[check] for check in tested]:
            p_values |= zip(tested, holm(plain), strict=True)
            p_values[tested[plain.index(min(plain))]] = simes(plain)
        return {check: min(p_values[check], each.p_value * each.most_adjustment) for check, each in self.made.items()}

    @cached_property
    def signalled(self) -> tuple[AnyCheck, ...]:
        """The checks that are significant after the adjustment, matter, and are not allowed for or accepted."""
        return tuple(
            check
            for check, result in self.made.items()
            if self.adjusted[check] < self.spec.alpha and result.matters and not check.is_allowed_for(self.model)
            if not self.is_accepted(check)
        )

    def is_accepted(self, check: AnyCheck) -> bool:
        """Whether the spec accepts its finding, so that no remedy is sought. Cases may still explain other checks."""
        return check.code in self.spec.accept and not check.is_about_cases

    @cached_property
    def failed(self) -> tuple[AnyCheck, ...]:
        """The signalled checks that no fault of the errors accounts for."""
        failed = tuple(check for check in self.signalled if not check.only_advises and not self.is_due_to_errors(check))
        if self._excused and self.error_model.fit is not self.model.fit:
            self.error_model.fit.free_basis()
        return failed

    @cached_property
    def error_faults(self) -> tuple[AnyCheck, ...]:
        """The faults of the errors that show. A changing spread must outlast autocorrelation, which mimics it."""
        results = self._results_of(tuple(check for check in self.suited if check.allow_for)).made
        shown = [check for check, result in results.items() if result.p_value < self.spec.alpha and result.matters]
        if VARIANCE in shown and INDEPENDENCE in shown and not self._shows(VARIANCE, self._allowing([INDEPENDENCE])):
            shown.remove(VARIANCE)
        return tuple(shown)

    @cached_property
    def error_model(self) -> CheckedFit:
        return self._allowing(self.error_faults)

    def is_due_to_errors(self, check: AnyCheck) -> bool:
        """Whether the check passes in a fit that models the faults of the errors."""
        if check in self.error_faults or check.only_advises or check.priority < Priority.MEAN:
            return False
        # A fault that could itself be chance excuses nothing, or the two would clear each other.
        if all(self.adjusted[fault] >= self.spec.alpha for fault in self.error_faults):
            return False
        if check not in self._excused:
            self._excused[check] = not self._shows(check, self.error_model)
        return self._excused[check]

    def is_suggestive(self, check: AnyCheck) -> bool:
        return check in self.made and self.made[check].is_suggestive(self.spec.alpha)

    def still_shows(self, check: AnyCheck, before: CheckResult[Any]) -> bool:
        """Whether the check has p below alpha here, or the very test that led it in an earlier model does."""
        tests = self.made[check].tests if check in self.made and not check.is_about_cases else ()
        same = (test.p_value for test in tests if test.full_name == before.lead.full_name)
        return self.is_suggestive(check) or any(p is not None and p < self.spec.alpha for p in same)

    def is_worth_a_trial(self, check: AnyCheck) -> bool:
        return self.is_suggestive(check) and self.made[check].matters

    @cached_property
    def misfit(self) -> float:
        """−2 × the full log-likelihood for each case, with the errors modelled: the one scale for all remedies."""
        model = self.error_model.as_model
        if model.family.has_likelihood:
            return (self.error_model.correction - 2 * model.log_likelihood) / model.fit.n
        # The extended quasi-likelihood of Nelder and Pregibon (1987), at its best dispersion.
        mean_deviance = max(model.fit.deviance / model.fit.n, 1e-12)
        return self.error_model.correction / model.fit.n + 1 + math.log(mean_deviance) + self.least_misfit

    @cached_property
    def least_misfit(self) -> float:
        """The misfit that counts would have if each were fitted exactly. A measurement has no such floor."""
        problem = self.model.fit.problem
        return -2 * problem.saturated_log_likelihood / len(problem.y)

    @property
    def parameters(self) -> int:
        return self.model.parameter_count + self.error_model.parameters

    @cached_property
    def _results(self) -> CheckResults:
        return CheckResults(self.known)

    @cached_property
    def _excused(self) -> dict[AnyCheck, bool]:
        return {}

    def _allowing(self, faults: Iterable[AnyCheck]) -> CheckedFit:
        checked = CheckedFit.of(self.model)
        for check in faults:
            result = self._results[check]
            assert check.allow_for and result
            checked = check.allow_for(checked, result)
        return checked

    def _shows(self, check: AnyCheck, checked: CheckedFit) -> bool:
        """Whether the check still shows in this fit. One that cannot be made there is not excused."""
        result = run_checks((check,), checked, self.spec).of(check)
        return result is None or (result.p_value < self.spec.alpha and result.matters)

    def _results_of(self, checks: tuple[AnyCheck, ...]) -> CheckResults:
        if missing := tuple(check for check in checks if check not in self._results):
            self._results.update(run_checks(missing, CheckedFit.of(self.model), self.spec))
        return CheckResults({check: self._results[check] for check in checks})

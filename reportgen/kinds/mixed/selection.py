"""Choosing among a mixed model's fixed terms. The random terms stay as they are."""

from dataclasses import replace

from reportgen.kinds.selection import SubsetSearch
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.selection.criteria import Criteria
from reportgen.stats.selection.mixed_fits import MixedSubsets
from reportgen.stats.selection.space import SubsetSpace


class FullLikelihoodSearch(SubsetSearch):
    """Restricted likelihoods of different fixed terms cannot be compared, so every subset has the full one."""

    def fits(self, space: SubsetSpace, fit: Fit, problem: Problem) -> MixedSubsets:
        assert isinstance(fit, MixedFit)
        return MixedSubsets(space, problem, fit.refit_work)

    def calibrated(self, criteria: Criteria, fit: Fit, aic: float) -> Criteria:
        assert isinstance(fit, MixedFit)
        further = fit.random.parameter_count + fit.family.estimates_dispersion
        return replace(super().calibrated(criteria, fit, aic), further_parameters=further)

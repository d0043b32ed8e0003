"""The capabilities that the selection stage can use: a search of subsets, and the lasso."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar, Literal, TypeAlias

from reportgen.omitted import Omitted
from reportgen.stats.families import Family
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.selection.criteria import Criteria
from reportgen.stats.selection.lasso_folds import LassoPath, LassoProblem
from reportgen.stats.selection.space import SubsetSpace
from reportgen.stats.selection.subset_fits import SubsetFits

Misfit: TypeAlias = Literal["rss", "deviance"]


class SubsetSearch(ABC):
    """How a kind fits and ranks the subsets of a model's terms. `misfit` is what it calls their lack of fit."""

    misfit: ClassVar[Misfit] = "deviance"

    @abstractmethod
    def fits(self, space: SubsetSpace, fit: Fit, problem: Problem) -> SubsetFits:
        """The fitter of subsets. `fit` is the full model's, and `problem` has the space's columns."""

    def offered_criteria(self, family: Family) -> tuple[str, ...]:
        """The criteria that can rank the subsets, in the order of their table."""
        return ("aic", "bic") if family.has_likelihood else ("qaic", "qbic")

    def calibrated(self, criteria: Criteria, fit: Fit, aic: float) -> Criteria:
        """The criteria with the constant that gives the full model its own `aic`."""
        if not fit.family.has_likelihood:
            return criteria
        criteria = replace(criteria, further_parameters=fit.further_parameters)
        return criteria.matched_to(fit.common_deviance, aic - 2 * fit.family.parts * fit.rank)


class LassoMethod(ABC):
    """How a kind traces the lasso's path. `error_name` is what cross-validation measures along it."""

    error_name: ClassVar[str]

    @abstractmethod
    def path(self, problem: LassoProblem, is_separated: bool) -> LassoPath | Omitted:
        """The coefficients at each penalty, and their loss on each fold."""

"""What the searches ask of any way of fitting subsets of a model's terms."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from reportgen.arrays import Matrix
from reportgen.stats.fitted import Problem
from reportgen.stats.selection.folds import Folds
from reportgen.stats.selection.space import Subset, SubsetDeviance, SubsetSpace


class SubsetFits(ABC):
    """Fits subsets of the terms to one set of cases. `known` keeps each result, for one search to reuse from another.

    Branch and bound needs every deviance on one scale, on which no subset beats a model that contains it. A model
    that estimates a further parameter in each subset gives −2 log L as its deviance.
    """

    def __init__(self, space: SubsetSpace) -> None:
        self.space = space
        self.known: dict[Subset, SubsetDeviance] = {}

    @property
    @abstractmethod
    def aliased(self) -> int:
        """How many of the full model's columns repeat others."""

    @property
    @abstractmethod
    def cost(self) -> float:
        """The work of one fit, in the units of all work limits: about a nanosecond each."""

    @abstractmethod
    def measure(self, subsets: Sequence[Subset], near: Subset | None = None) -> list[SubsetDeviance]:
        """Fits each subset that is not yet known. `near` is a similar subset, which may make that quicker."""

    @abstractmethod
    def pearson_chi_squared(self, subset: Subset) -> float:
        """The sum of the subset's squared Pearson residuals."""

    @abstractmethod
    def prediction_errors(self, subsets: Sequence[Subset], cases: Problem) -> Matrix:
        """A row of weighted sums of squared errors on these cases, and a row of deviances; a column for each subset."""

    @abstractmethod
    def without_fold(self, folds: Folds, fold: int) -> "SubsetFits":
        """The same way of fitting, on the cases outside the fold."""

    def approximation_at(self, subset: Subset) -> "SubsetFits":
        """Cheap fits whose deviances are close to these near the subset; these themselves if there are none."""
        return self

    @property
    def guide(self) -> "SubsetFits":
        """The approximation at the full model, which orders a search."""
        return self

"""What a kind of model may offer in place of Wald's tests and intervals, which every kind has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from reportgen.arrays import Matrix, Vector
from reportgen.stats.fitted import Fit

# Given a fit, a row of L and a rise in deviance: the two values of row·β at that rise. NaN where there is none.
Profiler = Callable[[Fit, Vector, float], tuple[float, float]]


@dataclass(frozen=True)
class DecompositionNames:
    """What reports call the parts of a decomposition. `field` is the key of a change in results.json."""

    analysis: str
    change: str
    changes: str
    residual: str
    sources: tuple[str, str, str]
    field: str


@dataclass(frozen=True, eq=False)
class Decomposition(ABC):
    """Shares a fit's deviance among restrictions on its coefficients. `measure` chooses the report's sentences."""

    measure: ClassVar[Literal["squares", "deviance"]]
    names: ClassVar[DecompositionNames]
    # A change is on another scale than the fit's own deviance if θ is estimated again for it, or it is penalized.
    basis: ClassVar[Literal["own", "refitted", "penalized"]] = "own"

    fit: Fit

    @abstractmethod
    def changes(self, rows: Matrix, spans: Sequence[tuple[int, int]]) -> list[float]:
        """What each span of these independent rows of L·β = 0 adds to the deviance, after the rows before it."""

    def change_from(self, smaller: Fit) -> float:
        """How much worse a nested fit to the same cases is."""
        return smaller.common_deviance - self.fit.common_deviance

    def null_deviance(self, change: float, has_intercept: bool) -> float | None:
        """The deviance with no terms, given the `change` from dropping them all. None if it has no customary value."""
        return self.fit.deviance + change

    def adjusted(self, explained: float, has_intercept: bool) -> float | None:
        """The share explained, adjusted for the number of coefficients, where that is customary."""
        return None


@dataclass(frozen=True)
class NormalErrors:
    """Says that the response is its mean plus a normal error, of this variance for a case of weight 1.

    Contrasts then have exact t and F tests, a new case has a prediction interval, and the fitted mean of a transformed
    response maps back to a median.
    """

    variance: float

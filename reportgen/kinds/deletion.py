"""The influence stage's capabilities: judging a case without a refit, and the search for a masked group."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from reportgen.arrays import Indices, Vector
from reportgen.omitted import Omitted
from reportgen.stats.fitted import Fit
from reportgen.stats.masking import OutlyingGroup


@dataclass(frozen=True)
class Closeness:
    """How close a refit comes to its cases, by the measures that its kind quotes."""

    sigma: float | None = None
    r_squared: float | None = None
    deviance: float | None = None
    theta: float | None = None


class CaseDeletion(ABC):
    """Opts a kind into the formulas of stats/deletion.py, which work from a fit's weighted QR factorization."""

    # The template that holds its sentences and its tables' columns.
    prose: ClassVar[str]
    # Whether the formulas give what a refit would. If not, a real refit confirms whatever matters.
    is_exact: ClassVar[bool]
    # Whether a case is also judged by how far the deviance falls without it.
    screens_deviance: ClassVar[bool]
    # With fewer cases than this for each coefficient, sound samples nearly always hold an influential case or pair.
    small_sample: ClassVar[int] = 0
    # Whether a case's Cook's distance follows from its leverage and its standardized residual alone.
    has_cooks_contours: ClassVar[bool] = True
    # How many times the usual work a refit takes.
    refit_cost: ClassVar[int] = 1

    @abstractmethod
    def residuals(self, fit: Fit) -> Vector:
        """What R's `resid` gives."""

    @abstractmethod
    def residual_title(self, is_weighted: bool) -> str:
        """The name of the fit's deviance residuals, for an axis."""

    @abstractmethod
    def pearson_title(self, standardized: str) -> str:
        """The name of the standardized Pearson residuals, given the report's word for standardized."""

    @abstractmethod
    def case_columns(self, fit: Fit, terms: Mapping[str, Indices], intercept: bool) -> dict[str, Vector]:
        """The columns of cases.csv that only this kind has. `terms` holds each term's design columns."""

    @abstractmethod
    def closeness(self, fit: Fit, intercept: bool, dropped: Indices, deviance: float) -> Closeness:
        """Summarizes the fit without the `dropped` rows, which leaves this deviance."""

    def likelihood_p_value(self, fit: Fit, reduced: Fit) -> float:
        """The likelihood-ratio test of one column, which `reduced` lacks. NaN where it adds nothing to Wald's."""
        return math.nan


class MaskingSearch(ABC):
    """A search for a group of cases that hide one another."""

    # Past this many cases, groups are sought in a sample of this size.
    sample_size: ClassVar[int]

    @abstractmethod
    def obstacle(self, fit: Fit) -> Omitted | None:
        """Why this fit cannot be searched."""

    @abstractmethod
    def find(self, fit: Fit, alpha: float) -> OutlyingGroup | None:
        """The group that lies off the fit to the other cases, if there is one."""

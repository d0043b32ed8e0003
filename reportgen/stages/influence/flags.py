"""The thresholds as numbers for one fit, and the cases that pass them."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.spec.thresholds import Thresholds
from reportgen.stages.influence.diagnostics import Diagnostics
from reportgen.stats.distributions import f_quantile, t_critical
from reportgen.stats.fitted import Fit

# The textbook cut-offs for small and medium samples.
USUAL_CUTOFFS = {"cooks_d": 0.5, "dffits": 1.0, "dfbetas": 1.0}
# In a designed experiment a leverage can equal its cut-off exactly, and rounding must not tip it over.
ROUNDING = 1 + 1e-12
# A scaled value past this comes from dividing by rounding noise: the other cases are fitted exactly.
IMMENSE = 1e6
MEASURE_NAMES = {"cooks_d": "Cook’s distance", "dffits": "absolute DFFITS", "dfbetas": "largest absolute DFBETAS"}
SIZE_FORMULAS = {"cooks_d": "4/n", "dffits": "2√(p/n)", "dfbetas": "2/√n"}

FlagRule = Literal[
    "bonferroni", "residual", "leverage", "leverage_multiple", "at_or_above", "above", "f_median", "size_adjusted"
]


class Flag(StrEnum):
    """The ways in which a single case can stand out, gravest first."""

    INFLUENTIAL = "influential"
    OUTLIER = "outlier"
    HIGH_LEVERAGE = "high_leverage"


@dataclass(frozen=True)
class Cutoffs:
    """The thresholds as numbers for one fit.

    `residual` is infinite when there are too few cases to test. `influence_basis` says how `influence` was set.
    `cooks_d` is the cut-off for Cook's distance even when another measure decides what is influential.
    """

    thresholds: Thresholds
    alpha: float
    residual: float
    leverage: float
    very_high_leverage: float
    influence: float
    influence_basis: str
    cooks_d: float

    def rule(self, flag: str) -> FlagRule:
        """Names the rule that raises a flag."""
        if flag == Flag.OUTLIER:
            return "bonferroni" if self.is_bonferroni else "residual"
        if flag == Flag.HIGH_LEVERAGE:
            return "leverage" if self.thresholds.leverage_cutoff else "leverage_multiple"
        if self.influence_basis == "fixed":
            return "at_or_above" if self.thresholds.influence_measure == "cooks_d" else "above"
        return "f_median" if self.influence_basis == "f-median" else "size_adjusted"

    @property
    def is_bonferroni(self) -> bool:
        return self.thresholds.outlier_rule == "bonferroni"

    @property
    def residual_kind(self) -> Literal["standardized", "studentized"]:
        """The residual that the outlier rule reads."""
        return "standardized" if self.thresholds.outlier_rule == "standardized" else "studentized"

    @property
    def measure_name(self) -> str:
        return MEASURE_NAMES[self.thresholds.influence_measure]

    @property
    def size_formula(self) -> str:
        return SIZE_FORMULAS[self.thresholds.influence_measure]

    @property
    def leverage_can_be_high(self) -> bool:
        """Whether the cut-off is under 1, the most that a leverage can be."""
        return self.leverage < 1

    @property
    def leverage_can_be_very_high(self) -> bool:
        return self.very_high_leverage < 1


@dataclass(frozen=True, eq=False)
class Flags:
    """Which rows pass each cut-off."""

    outlier: Mask
    high_leverage: Mask
    influential: Mask


def size_adjusted_cutoff(measure: str, fit: Fit) -> float:
    """The cut-offs for large samples (Belsley, Kuh and Welsch 1980; Bollen and Jackman 1990)."""
    return {"cooks_d": 4 / fit.n, "dffits": 2 * math.sqrt(fit.rank / fit.n), "dfbetas": 2 / math.sqrt(fit.n)}[measure]


def cutoffs_for(fit: Fit, thresholds: Thresholds, alpha: float) -> Cutoffs:
    residual = thresholds.outlier_cutoff
    if thresholds.outlier_rule == "bonferroni":
        residual = t_critical(alpha / fit.n, fit.df_tests - 1) if fit.df_tests > 1 else math.inf
    average = fit.mean_leverage
    leverage = thresholds.leverage_cutoff or thresholds.leverage_multiple * average
    very_high = max(leverage, thresholds.very_high_leverage_multiple * average)
    measure, setting = thresholds.influence_measure, thresholds.influence_cutoff
    influence, basis = _influence_cutoff(measure, setting, fit)
    cooks_d = influence if measure == "cooks_d" else USUAL_CUTOFFS["cooks_d"]
    return Cutoffs(thresholds, alpha, residual, leverage, very_high, influence, basis, cooks_d)


def _influence_cutoff(measure: str, setting: float | str, fit: Fit) -> tuple[float, str]:
    if not isinstance(setting, str):
        return setting, "fixed"
    if setting == "size-adjusted":
        return size_adjusted_cutoff(measure, fit), setting
    if setting == "f-median" and measure == "cooks_d":
        return f_quantile(0.5, fit.rank, max(fit.df_residual, 1)), setting
    return USUAL_CUTOFFS[measure], "fixed"


def tested_residuals(diagnostics: Diagnostics, thresholds: Thresholds) -> Vector:
    return diagnostics.standardized if thresholds.outlier_rule == "standardized" else diagnostics.studentized


def influence_sizes(diagnostics: Diagnostics, thresholds: Thresholds) -> Vector:
    if thresholds.influence_measure == "cooks_d":
        return diagnostics.cooks_d
    return np.abs(diagnostics.dffits) if thresholds.influence_measure == "dffits" else diagnostics.largest_dfbetas


def case_flags(diagnostics: Diagnostics, cutoffs: Cutoffs) -> Flags:
    """Compares each row with the cut-offs. An undefined value raises no flag."""
    influence = influence_sizes(diagnostics, cutoffs.thresholds)
    inclusive = cutoffs.rule(Flag.INFLUENTIAL) == "at_or_above"
    return Flags(
        np.abs(tested_residuals(diagnostics, cutoffs.thresholds)) > cutoffs.residual,
        diagnostics.fit.leverage > cutoffs.leverage * ROUNDING,
        influence >= cutoffs.influence if inclusive else influence > cutoffs.influence,
    )


def flag_cases(fit: Fit, thresholds: Thresholds, alpha: float) -> Flags:
    """The flags, for a fit whose diagnostics are not otherwise wanted."""
    return case_flags(Diagnostics(fit), cutoffs_for(fit, thresholds, alpha))

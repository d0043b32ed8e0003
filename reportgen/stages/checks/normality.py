"""Could the errors be normal?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Priority, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stats.normality import SHAPIRO_WILK_LIMIT, jarque_bera, shapiro_wilk, skewness_and_kurtosis

# The usual rules of thumb for a departure that can be seen in a plot.
SKEWNESS_THAT_MATTERS = 0.5
KURTOSIS_THAT_MATTERS = 1.0
# Choices: among so few cases, a departure this many times that size can mislead the tests too.
FEW_CASES = 50
EXTREME = 3.0


@dataclass(frozen=True)
class Shape:
    skewness: float
    kurtosis: float

    @property
    def pattern(self) -> Literal["right_skewed", "left_skewed", "heavy_tailed", "light_tailed", "irregular"]:
        if abs(self.skewness) >= max(SKEWNESS_THAT_MATTERS, self.kurtosis / 6):
            return "right_skewed" if self.skewness > 0 else "left_skewed"
        if abs(self.kurtosis) >= KURTOSIS_THAT_MATTERS / 2:
            return "heavy_tailed" if self.kurtosis > 0 else "light_tailed"
        return "irregular"


def check_normality(checked: CheckedFit, spec: Spec) -> CheckResult[Shape] | Omitted:
    residuals = checked.residuals[np.isfinite(checked.residuals)]
    if len(residuals) < 3 or np.ptp(residuals) < 1e-10:
        return Omitted("the residuals are too few or too alike to have a shape")
    if len(residuals) <= SHAPIRO_WILK_LIMIT:
        statistic, p_value = shapiro_wilk(residuals)
        test = Test("shapiro_wilk", "Shapiro–Wilk", "W", statistic, p_value)
    else:
        statistic, p_value = jarque_bera(residuals)
        test = Test("jarque_bera", "Jarque–Bera", "χ²", statistic, p_value, (2,))
    shape = Shape(*skewness_and_kurtosis(residuals))
    size = max(abs(shape.skewness) / SKEWNESS_THAT_MATTERS, abs(shape.kurtosis) / KURTOSIS_THAT_MATTERS)
    matters = (size >= 1 and bool(spec.fit.predict)) or (size >= EXTREME and len(residuals) < FEW_CASES)
    return CheckResult(test, (test,), p_value, matters, shape)


NORMALITY: Check[Shape] = Check(
    name="normality",
    code="assumption.non_normal",
    title="Normal errors",
    topic="normality",
    priority=Priority.SHAPE,
    assumption=Assumption.NORMAL_ERRORS,
    run=check_normality,
)

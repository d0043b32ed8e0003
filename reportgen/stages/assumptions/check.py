"""What every check hands back."""

from dataclasses import dataclass
from enum import StrEnum

from reportgen.omitted import Omitted
from reportgen.stats.added_columns import Addition
from reportgen.stats.fitted import Fit

# Under this p-value a check steers what is plotted or quoted, whatever alpha is.
HINT = 0.05
FEWEST_DF = 3
TOO_FEW = Omitted(f"there are fewer than {FEWEST_DF} residual degrees of freedom")
# A missing term matters when it would explain this share of the residual variation, or move a GLM's linear
# predictor by this much on average.
SHARE_THAT_MATTERS = 0.01
SHIFT_THAT_MATTERS = 0.1


class Topic(StrEnum):
    DISPERSION = "dispersion"
    CURVATURE = "curvature"
    ADDITIVITY = "additivity"
    LINK = "link"
    OFFSET = "offset"
    LACK_OF_FIT = "lack_of_fit"
    VARIANCE = "variance"
    NORMALITY = "normality"
    ZEROS = "zeros"
    INDEPENDENCE = "independence"
    SCALE = "scale"
    OUTLIERS = "outliers"
    MASKING = "masking"


@dataclass(frozen=True)
class Test:
    """`symbol` names the statistic. The p-value is unadjusted."""

    name: str
    symbol: str
    statistic: float
    p_value: float | None
    df: tuple[float, ...] = ()
    terms: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Check:
    """One question about the model. `p_value` allows for the several tests that ask it; `lead` speaks for them.

    `matters` says whether the departure is large enough to act on, however small its p-value.
    `customary_p` is that of a test that readers will run for themselves: it can earn a note, never a warning.
    """

    lead: Test
    tests: tuple[Test, ...]
    p_value: float
    matters: bool
    evidence: object = None
    customary_p: float = 1.0

    @property
    def least_p(self) -> float:
        return min(self.p_value, self.customary_p)

    def is_suggestive(self, alpha: float) -> bool:
        return self.least_p < alpha


Checks = dict[Topic, Check | Omitted]


def addition_test(name: str, addition: Addition, terms: tuple[str, ...] = ()) -> Test:
    known = addition.df_residual == float("inf")
    df = (addition.df,) if known else (addition.df, addition.df_residual)
    return Test(name, "χ²" if known else "F", addition.statistic, addition.p_value, df, terms)


def addition_matters(addition: Addition, fit: Fit) -> bool:
    information = float(fit.root_weights @ fit.root_weights)
    shifts = fit.family.distribution.is_discrete and addition.gain >= SHIFT_THAT_MATTERS**2 * information
    return addition.share >= SHARE_THAT_MATTERS or shifts

"""The evidence of the findings about several cases. That about a single case is its CaseVerdict."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.arrays import Indices
from reportgen.formula.design import INTERCEPT
from reportgen.model.model import Model
from reportgen.stages.influence.diagnostics import worst_first
from reportgen.stages.influence.flags import Flag
from reportgen.stages.influence.masking import MaskedGroup
from reportgen.stages.influence.pairs import Pair
from reportgen.stages.influence.refits import Refit
from reportgen.stages.influence.screening import Screening
from reportgen.stages.influence.verdicts import CaseVerdict
from reportgen.stats.deletion import scaled_pulls

# Choices of length: past these, cases are counted instead of named in a headline, a detail and a masked group.
MOST_IN_HEADLINE = 10
MOST_IN_DETAIL = 12
MOST_IN_GROUP = 20
# A smaller share would print as 0.0%.
LEAST_SHARE = 0.001
# A choice: an outcome is rare below this share of the cases.
RARE = 0.05
# In standard errors: a smaller pull on a coefficient is rounding.
NO_PULL = 1e-6

Gathering = Literal[
    "rest",  # Those left over when the worst of a long list have had a finding each.
    "masked",  # Members of the masked group.
    "swamped",  # Flagged in the full fit, and no outliers in the fit without the masked group.
    "long_tail",  # Outliers, and not influential, that the long tail of overdispersed counts could hold.
    "harmless",  # Of high leverage, and otherwise unremarkable.
    "cleared",  # Not flagged in the revised model.
    "noted",  # Outliers that chance, a long tail or a fault of the errors accounts for.
    "several",  # Too many for a warning each.
    "all",
]


@dataclass(frozen=True)
class GatheredCases:
    """Cases that share a finding, which lists the worst thousand. `worst` describes the first few."""

    gathering: Gathering
    flag: Flag | None
    count: int
    share: float
    worst: tuple[CaseVerdict, ...]

    @property
    def headline(self) -> str:
        return self.gathering

    @property
    def fits_headline(self) -> bool:
        return self.count <= MOST_IN_HEADLINE

    @property
    def worst_cases(self) -> list[int]:
        return [verdict.case for verdict in self.worst]

    @property
    def is_led_by_worst(self) -> bool:
        """Whether the finding describes the worst case, as no other finding does."""
        return self.gathering in ("cleared", "noted", "several")

    @property
    def number(self) -> Literal["one", "two", "many"]:
        return "one" if self.count == 1 else "two" if self.count == 2 else "many"

    @property
    def detail(self) -> Literal["rest_named", "rest_share", "rest_sliver", "with_group", "without_group"]:
        if self.gathering in ("masked", "swamped"):
            return "with_group" if self.gathering == "masked" else "without_group"
        if self.count <= MOST_IN_DETAIL:
            return "rest_named"
        return "rest_share" if self.share >= LEAST_SHARE else "rest_sliver"


@dataclass(frozen=True)
class PoorFit:
    """The cases whose deletion would lower the deviance by more than the cut-off."""

    gathered: GatheredCases
    cutoff: float
    is_scaled: bool  # The cut-off is the threshold times a dispersion other than 1.
    by_chance: int | None  # About how many a correct model would leave; None under a half.
    is_chance: bool  # They are over two, within two Poisson standard deviations above that number, and no outliers.
    is_rare_outcome: bool  # They are the cases that had a rare outcome.


def poor_fit(screening: Screening, gathered: GatheredCases) -> PoorFit:
    model, expected, count = screening.model, screening.poorly_fitted_by_chance, gathered.count
    events = model.response.values.sum() if model.response.is_binary else 0
    all_events = count == events and model.response.values[screening.poorly_fitted].all()
    is_usual = expected >= 0.5 and 2 < count <= expected + 2 * math.sqrt(expected)
    return PoorFit(
        gathered,
        screening.deviance_cutoff,
        is_scaled=model.family.estimates_dispersion,
        by_chance=round(expected) if expected >= 0.5 else None,
        is_chance=is_usual and not screening.flags.outlier[screening.poorly_fitted].any(),
        is_rare_outcome=bool(all_events and events < RARE * model.fit.n),
    )


@dataclass(frozen=True)
class SoleSupport:
    """Cases of leverage 1, and the finite coefficients that cannot be estimated without one of them.

    The intercept is among the `terms` only when it is alone. A saturated model has none: it fits every case by design.
    """

    gathered: GatheredCases
    terms: tuple[str, ...]


def sole_support(model: Model, gathered: GatheredCases, rows: Indices) -> SoleSupport:
    fit = model.fit
    pulls = np.abs(scaled_pulls(fit, rows)).max(axis=0)
    infinite = model.separation.columns if model.separation else ()
    columns = fit.kept[worst_first((pulls > NO_PULL) & ~np.isin(fit.kept, infinite), pulls)]
    names = tuple(model.design.names[column] for column in columns) if fit.df_residual else ()
    return SoleSupport(gathered, tuple(name for name in names if name != INTERCEPT) or names)


@dataclass(frozen=True)
class JointInfluence:
    """A pair whose joint Cook's distance passes `cutoff`."""

    pair: Pair
    cutoff: float
    refit: Refit | None
    neither_alone: bool  # Neither is flagged as influential, and each one's own distance is under the cut-off.
    is_routine: bool  # The sample is small, the distance is not vast, and no conclusion changes.


@dataclass(frozen=True)
class MaskingEvidence:
    """A masked group among `n` cases, and the fit without it."""

    group: MaskedGroup
    refit: Refit | None
    n: int

    @property
    def others(self) -> int:
        return self.n - len(self.group.cases)

    @property
    def is_named(self) -> bool:
        return len(self.group.cases) <= MOST_IN_GROUP

    @property
    def missed(self) -> Literal["missed_both", "missed_all", "missed_some"]:
        """How many members the single-case rules pass."""
        if len(self.group.missed) < len(self.group.cases):
            return "missed_some"
        return "missed_both" if len(self.group.cases) == 2 else "missed_all"

    @property
    def sigma_without(self) -> float | None:
        """The residual standard deviation without the group, unless that fit is exact."""
        return self.refit.closeness.sigma if self.refit and not self.group.leaves_exact_fit else None

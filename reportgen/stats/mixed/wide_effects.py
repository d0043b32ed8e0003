"""Random effects so widely spread that Laplace's approximation is poor, or that the fit has degenerated."""

import math
from dataclasses import dataclass

import numpy as np

from reportgen.stats.fitted import Fit
from reportgen.stats.mixed.design import Grouping
from reportgen.stats.mixed.laplace import LaplaceFit
from reportgen.stats.mixed.variation import LATENT_VARIANCES, variation_of

# Choices, in logits or logs. At the first, one group in eight has a probability under 1% where the typical one has
# a half. At the second, most groups' outcomes are all but certain.
WIDE_SD = 3
ABSURD_SD = 8
# A choice: with more trials or counted events in a group, the likelihood of its effect is near enough to normal.
FEW_OUTCOMES = 10


@dataclass(frozen=True)
class GroupSpread:
    """`sd` is on the link's scale, over the cases. `outcomes` are the median group's trials, or its total count."""

    grouping: Grouping
    sd: float
    in_logits: float
    outcomes: float

    @property
    def strains_laplace(self) -> bool:
        return self.in_logits >= WIDE_SD and self.outcomes <= FEW_OUTCOMES


def group_spreads(fit: Fit) -> list[GroupSpread]:
    """Those of a binomial or Poisson mixed model, widest first."""
    if not isinstance(fit, LaplaceFit):
        return []
    logit, problem = LATENT_VARIANCES["logit"], fit.problem
    scale = math.sqrt(logit / LATENT_VARIANCES.get(fit.family.link_name, logit))
    outcomes = problem.weights if fit.family.name == "binomial" else problem.weights * problem.y
    sds = {grouping: math.sqrt(variance) for grouping, variance in variation_of(fit).between.items()}
    return [
        GroupSpread(grouping, sd, sd * scale, float(np.median(np.bincount(grouping.codes, outcomes))))
        for grouping, sd in sorted(sds.items(), key=lambda each: -each[1])
    ]


def is_degenerate(fit: Fit) -> bool:
    return any(spread.in_logits >= ABSURD_SD for spread in group_spreads(fit))

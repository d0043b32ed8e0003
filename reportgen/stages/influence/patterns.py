"""How well a binary model fits the cases that share their predictor values."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices
from reportgen.stages.influence.diagnostics import worst_first
from reportgen.stages.influence.screening import Screening
from reportgen.stats.covariate_patterns import Patterns, pool_by_pattern


@dataclass(frozen=True)
class WorstPattern:
    """The covariate pattern whose deletion lowers the deviance most."""

    cases: Indices
    trials: float
    events: float
    expected: float
    deviance_change: float


@dataclass(frozen=True, eq=False)
class PatternFit:
    """The fit to each covariate pattern. `poorly_fitted` indexes the patterns, worst first."""

    patterns: Patterns
    poorly_fitted: Indices
    worst: WorstPattern


def pattern_fit(screening: Screening) -> PatternFit | None:
    """Pools a binary response by pattern. None if no cases share one, or the model fits every pattern."""
    model = screening.model
    if not model.response.is_binary:
        return None
    patterns = pool_by_pattern(model.fit)
    change = patterns.deviance_change
    if len(change) == model.fit.n or np.isnan(change).all():
        return None
    k = int(np.nanargmax(change))
    trials, cases = float(patterns.trials[k]), model.frame.cases[patterns.of_row == k]
    worst = WorstPattern(cases, trials, float(patterns.events[k]), trials * float(patterns.fitted[k]), float(change[k]))
    return PatternFit(patterns, worst_first(change > screening.deviance_cutoff, change), worst)

"""The appendix's table of the thresholds in force."""

from dataclasses import dataclass

from reportgen.pipeline import Analysis
from reportgen.stages.influence.flags import Cutoffs


@dataclass(frozen=True)
class ThresholdsTable:
    """Which rules this report applied. `cutoffs` is None when the influence stage was not run."""

    confidence: float
    cutoffs: Cutoffs | None
    screens_deviance: bool
    scales_deviance: bool  # The fall in deviance is divided by a dispersion.
    has_distances: bool
    has_collinearity: bool


def thresholds_table(analysis: Analysis) -> ThresholdsTable:
    screening = analysis.influence.screening if analysis.influence else None
    return ThresholdsTable(
        1 - analysis.spec.alpha,
        screening.cutoffs if screening else None,
        screens_deviance=bool(screening and screening.deletion.screens_deviance),
        scales_deviance=bool(screening and screening.model.family.estimates_dispersion),
        has_distances=bool(analysis.eda and analysis.eda.distances),
        has_collinearity=bool(analysis.assumptions),
    )

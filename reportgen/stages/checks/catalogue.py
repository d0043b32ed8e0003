"""Every check. The card, the table of checks, the verdict, the findings and the remedies all come from this tuple."""

from reportgen.model.model import Model
from reportgen.spec.analysis import Spec, Stage
from reportgen.stages.checks.additivity import ADDITIVITY
from reportgen.stages.checks.bounds import BOUNDS
from reportgen.stages.checks.check import AnyCheck, CheckResults
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.clustering import CLUSTERING
from reportgen.stages.checks.coded_factors import CODED_FACTORS
from reportgen.stages.checks.count_shape import COUNT_SHAPE
from reportgen.stages.checks.curvature import CURVATURE
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.checks.effect_shape import EFFECT_SHAPE
from reportgen.stages.checks.group_means import GROUP_MEANS
from reportgen.stages.checks.identifiers import IDENTIFIERS
from reportgen.stages.checks.independence import INDEPENDENCE
from reportgen.stages.checks.lack_of_fit import LACK_OF_FIT
from reportgen.stages.checks.link import LINK
from reportgen.stages.checks.masking import MASKING
from reportgen.stages.checks.normality import NORMALITY
from reportgen.stages.checks.obstacles import why_unchecked
from reportgen.stages.checks.offset import OFFSET
from reportgen.stages.checks.outliers import OUTLIERS
from reportgen.stages.checks.proportional_odds import PROPORTIONAL_ODDS
from reportgen.stages.checks.random_slopes import RANDOM_SLOPES
from reportgen.stages.checks.response_family import FAMILY
from reportgen.stages.checks.scale import SCALE
from reportgen.stages.checks.seasons import SEASONS
from reportgen.stages.checks.separation import SEPARATION
from reportgen.stages.checks.trend import TREND
from reportgen.stages.checks.variance import VARIANCE
from reportgen.stages.checks.weights import WEIGHTS
from reportgen.stages.checks.zeros import ZEROS

CHECKS: tuple[AnyCheck, ...] = (
    FAMILY,
    BOUNDS,
    IDENTIFIERS,
    CODED_FACTORS,
    WEIGHTS,
    CLUSTERING,
    SEASONS,
    SEPARATION,
    DISPERSION,
    RANDOM_SLOPES,
    TREND,
    CURVATURE,
    ADDITIVITY,
    LINK,
    OFFSET,
    LACK_OF_FIT,
    VARIANCE,
    NORMALITY,
    PROPORTIONAL_ODDS,
    EFFECT_SHAPE,
    GROUP_MEANS,
    ZEROS,
    COUNT_SHAPE,
    INDEPENDENCE,
    SCALE,
    OUTLIERS,
    MASKING,
)


def suited_checks(model: Model, stages: tuple[Stage, ...]) -> tuple[AnyCheck, ...]:
    """The checks that these stages make of this model."""
    return tuple(check for check in CHECKS if set(check.stages) & set(stages) and check.applies_to(model))


def run_checks(checks: tuple[AnyCheck, ...], checked: CheckedFit, spec: Spec) -> CheckResults:
    obstacle = why_unchecked(checked)
    return CheckResults(
        {
            check: obstacle if obstacle is not None and check.needs_residuals else check.run(checked, spec)
            for check in checks
        }
    )

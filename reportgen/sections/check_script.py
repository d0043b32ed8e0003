"""Which checks the teaching layout can repeat in R."""

from dataclasses import dataclass
from typing import Literal

from reportgen.formula.terms import Formula
from reportgen.kinds.kind import Assumption
from reportgen.pipeline import Analysis
from reportgen.stages.checks.curvature import CURVATURE
from reportgen.stages.checks.random_slopes import RANDOM_SLOPES


@dataclass(frozen=True)
class CheckScript:
    """`lines` name the macros of templates/teaching/_check_lines.txt. `curved` is the predictor that gets a square."""

    lines: tuple[str, ...]
    curved: str | None
    test: Literal["F", "Rao"]
    with_slope: Formula | None  # The formula with a random slope that was tested by a refit.


def check_script(analysis: Analysis) -> CheckScript:
    model, stage = analysis.model, analysis.assumptions
    assert stage
    made, formula = {test.name for test in stage.tests}, model.formula
    is_normal = Assumption.NORMAL_ERRORS in model.assumptions
    # R's anova has no score test for an estimated dispersion, a θ or a penalty.
    has_score_test = not (model.family.estimates_dispersion or model.family.has_own_spread or model.options.estimator)
    curvature = stage.checks.of(CURVATURE) if is_normal or has_score_test else None
    predictors = (bend.predictor for bend in curvature.evidence.ranked) if curvature else ()
    curved = next((each.name for each in predictors if each.degree == 1 and each.name in model.frame.columns), None)
    is_plain = is_normal and not model.options.weights and formula.intercept and not formula.offsets
    is_full_rank = model.fit.rank == len(model.design.names)
    wanted = {
        "normality": "shapiro_wilk" in made and not model.is_sampled,
        "variance": "breusch_pagan" in made and is_plain,
        "dispersion": "overdispersion" in made and not model.parts,
        "count_part_dispersion": "overdispersion" in made and bool(model.parts),
        "curvature": curved is not None and not model.has_sampling_design,
        "tukey": "tukey_nonadditivity" in made and not model.has_sampling_design,
        "lack_of_fit": "lack_of_fit" in made,
        "durbin_watson": "durbin_watson" in made and is_normal,
        "inflation": bool(stage.collinearity) and formula.intercept and is_full_rank,
    }
    lines = tuple(name for name, is_wanted in wanted.items() if is_wanted)
    slopes = stage.checks.of(RANDOM_SLOPES)
    slope = slopes.evidence.lead.refit.remedy.slope if slopes and slopes.evidence.lead.refit else None
    with_slope = formula.with_slope(slope) if slope else None
    return CheckScript(lines, curved, "F" if model.family.estimates_dispersion else "Rao", with_slope)

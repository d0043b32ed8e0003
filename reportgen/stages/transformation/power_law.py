"""Logs on both sides at once. For a power law either log alone can fit worse than none, so no one step finds it."""

from dataclasses import replace

from reportgen.errors import InputError
from reportgen.model.model import Model
from reportgen.stages.predictors import predictors_of, strongest
from reportgen.stages.remedy import Remedy
from reportgen.stages.transformation.predictors import re_expressions
from reportgen.stages.transformation.response import BoxCox, power_remedy

# A limit on the work: each costs a refit.
MOST_PREDICTORS = 6
# A predictor is logged only if that lowers the scaled deviance by AIC's charge for a parameter.
WORTHWHILE = 2.0


def power_law_remedy(model: Model, found: BoxCox) -> Remedy | None:
    """The log of the response, with the log of each predictor that then fits better for it."""
    if found.rung.power != 1 or found.shift:
        return None
    remedy = power_remedy(model, found, 0.0)
    best, swaps = remedy.applied_to(model), []
    for predictor in strongest(predictors_of(model), MOST_PREDICTORS):
        for swap in re_expressions(best, predictor, (0.0,)):
            try:
                logged = swap.applied_to(best)
            except InputError:
                continue
            if best.fit.common_deviance - logged.fit.common_deviance > WORTHWHILE * logged.fit.dispersion:
                best = logged
                swaps.append(swap)
    return replace(remedy, alongside=tuple(swaps)) if swaps else None

"""Is the response on the scale that suits a linear model? (Box and Cox 1964)"""

import math
from collections.abc import Iterator

from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import HINT, Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.transformation.power_law import power_law_remedy
from reportgen.stages.transformation.response import BoxCox, box_cox, power_remedy
from reportgen.stats.distributions import chi_squared_p_value

# The powers that a person would adopt, plainest first.
PLAIN_POWERS = (1.0, 0.0, 0.5, -1.0)
# Choices: a new scale matters when it gains this much deviance for each case, which narrows intervals by 4%.
# It takes three times that to give up a scale that the analyst chose.
GAIN_THAT_MATTERS = 0.08
GAIN_TO_UNDO = 0.24
# χ² on one degree of freedom at the 1% level.
CLEARLY_BETTER = 6.63
# Choices: over a narrower ratio of largest value to smallest, a power is nearly straight, and only costs the units.
LEAST_SPAN = {0.0: 2, 0.5: 2, -1.0: 3}


def check_scale(checked: CheckedFit, spec: Spec) -> CheckResult[BoxCox] | Omitted:
    return scale_result(box_cox(checked.model, spec.alpha), checked.model)


def scale_result(found: BoxCox | Omitted, model: Model) -> CheckResult[BoxCox] | Omitted:
    if isinstance(found, Omitted):
        return found
    fit, present = model.fit, found.rung.power
    statistic = found.profile.drop(present)
    test = Test("box_cox", "Box–Cox", "χ²", statistic, chi_squared_p_value(statistic, 1), (1,))
    # Bartlett's correction for one added column: the plain test alarms too often when df are few.
    corrected = chi_squared_p_value(statistic * (fit.df_residual - 1.5) / fit.n, 1)
    matters = bool(_better_powers(found, fit.n)) if corrected < HINT else False
    return CheckResult(test, (test,), corrected, matters, found, test.p_value or 0.0)


def _better_powers(found: BoxCox, n: int) -> list[float]:
    """The plain powers that fit enough better. A response with zeros gets a root before a log.

    Neither it nor one that is already logged gets a reciprocal, whose effects are far harder to read.
    """
    present = found.rung.power
    needed = n * (GAIN_THAT_MATTERS if present == 1 else GAIN_TO_UNDO)
    powers = (1.0, 0.5, 0.0) if found.shift or present == 0 else PLAIN_POWERS
    allowed = [power for power in powers if found.span >= LEAST_SPAN.get(power, 0)]
    drops = {power: found.profile.drop(power) for power in allowed}
    best = min((drop for power, drop in drops.items() if found.allows(power)), default=math.inf)
    # A plainer power gives way to one that lies within the interval and is clearly better.
    worst = min(found.profile.drop(present) - needed, best + max(CLEARLY_BETTER, n * GAIN_THAT_MATTERS))
    return [power for power in allowed if drops[power] <= worst]


def _rescale(result: CheckResult[BoxCox], situation: Situation) -> Iterator[Offer]:
    model, found, cost = situation.model, result.evidence, situation.parameter_cost
    better = _better_powers(found, model.fit.n) if result.is_suggestive(situation.alpha) else []
    # For a power law either log alone can fit worse than none. It mimics a growing variance, so it must win clearly.
    both = power_law_remedy(model, found) if found.span >= LEAST_SPAN[0] else None
    offers = [Offer(power_remedy(model, found, power), cost - 2) for power in better]
    offers += [Offer(both, 2 * cost + 2 * len(both.alongside))] if both else []
    return iter(sorted(offers, key=lambda offer: offer.remedy.power not in (0, 1) and not found.shift))


SCALE: Check[BoxCox] = Check(
    name="scale",
    code="transform.response",
    title="Scale of the response",
    topic="the response’s scale",
    fault="the response’s scale",
    priority=Priority.MEAN,
    assumption=Assumption.NORMAL_ERRORS,
    run=check_scale,
    remedies=_rescale,
    stages=("transformation",),
    only_advises=True,
)

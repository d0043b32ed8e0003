"""Is the response on the scale that suits a linear model?"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Vector
from reportgen.formula.ladder import LADDER, Rung, expression_at, rung_of
from reportgen.formula.syntax import Binary, Call, Name, Node, Number
from reportgen.model.model import Model
from reportgen.model.variables import bounded_response, unsuited_response
from reportgen.omitted import Omitted
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.obstacles import why_unchecked
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.box_cox import LIMIT, PowerProfile
from reportgen.stats.distributions import chi_squared_quantile

# Enough for a smooth line.
CURVE_POINTS = 21


@dataclass(frozen=True, eq=False)
class BoxCox:
    """The profile over powers of `rung.base` + `shift`. The model's response is at `rung.power`.

    `span` is the largest value over the smallest.
    """

    rung: Rung
    shift: float
    profile: PowerProfile
    alpha: float
    span: float

    @property
    def best(self) -> float:
        return self.profile.best

    @property
    def is_at_edge(self) -> bool:
        return abs(self.best) >= LIMIT

    @property
    def critical(self) -> float:
        return chi_squared_quantile(1 - self.alpha, 1)

    @cached_property
    def interval(self) -> tuple[float | None, float | None]:
        return self.profile.interval(self.critical)

    def allows(self, power: float) -> bool:
        low, high = self.interval
        return (low is None or low <= power) and (high is None or power <= high)

    @property
    def rounded(self) -> float:
        return next(filter(self.allows, LADDER), round(self.best, 2))

    @property
    def practical(self) -> float:
        """The rounded power or, when the interval holds no simple one, the simple one that fits best."""
        if self.rounded in LADDER:
            return self.rounded
        return max(sorted(LADDER, key=lambda power: abs(power - self.best))[:2], key=self.profile.height)

    def curve(self) -> tuple[Vector, Vector]:
        """The log-likelihood below its peak, over a range that holds the interval and the present power."""
        low, high = self.interval
        ends = (-LIMIT if low is None else low, LIMIT if high is None else high, self.rung.power)
        margin = (max(ends) - min(ends)) / 4
        powers = np.linspace(max(min(ends) - margin, -LIMIT), min(max(ends) + margin, LIMIT), CURVE_POINTS)
        powers = np.sort(np.append(powers, self.best))
        return powers, np.array([-self.profile.drop(power) / 2 for power in powers.tolist()])

    @property
    def shifted(self) -> Node:
        return Binary("+", self.rung.base, Number(self.shift)) if self.shift else self.rung.base


def box_cox(model: Model, alpha: float, rung: Rung | None = None) -> BoxCox | Omitted:
    """The profile of the response before any power or log that the formula takes of it, or of `rung`."""
    if isinstance(power_profile := model.power_profile, Omitted):
        return power_profile
    if (obstacle := why_unchecked(CheckedFit.of(model))) is not None:
        return obstacle
    if model.formula.offsets:
        return Omitted("the offset is tied to the response’s present scale")
    if not _holds_constant(model):
        return Omitted("it needs a model with an intercept")
    rung = rung or rung_of(model.formula.response)
    values = model.frame.evaluator().numbers(rung.base)
    if values.min() < 0:
        return Omitted(f"{rung.base} has negative values, which have no log or root")
    if len(np.unique(values[:1000])) < 3 and len(np.unique(values)) < 3:
        return Omitted(f"{rung.base} takes only two values, so every power gives the same fit")
    if (obstacle := _why_no_power(model, rung)) is not None:
        return obstacle
    if abs(rung.power) > LIMIT:
        return Omitted("the response is already a power beyond the usual range")
    shift = 0.0 if values.min() > 0 else _shift_for_zeros(values)
    return BoxCox(
        rung,
        shift,
        power_profile(model.fit, values + shift),
        alpha,
        float((values.max() + shift) / (values.min() + shift)),
    )


def _why_no_power(model: Model, rung: Rung) -> Omitted | None:
    """The Box–Cox likelihood is a density's, so heavy ties drive it to an extreme power."""
    formula = replace(model.formula, response=rung.base)
    unsuited = unsuited_response(formula, model.frame, model.options)
    if unsuited and unsuited.nature != "count":
        return Omitted(f"{rung.base} takes only a few whole values, which no power makes a measurement")
    if (bounded := bounded_response(formula, model.frame, model.options)) and bounded.is_crowded:
        return Omitted(f"{rung.base} piles up at a {bounded.piles[0].side}, which no power undoes")
    return None


def _holds_constant(model: Model) -> bool:
    root_weights = model.fit.root_weights
    return model.formula.intercept or bool(np.allclose(model.fit.residualize(root_weights) / root_weights, 0))


def _shift_for_zeros(values: Vector) -> float:
    """What to add before a log: half of one count, or about half of the least value that was recorded."""
    return 0.5 if not (values % 1).any() else float(f"{values[values > 0].min() / 2:.1g}")


def power_remedy(model: Model, found: BoxCox, power: float) -> Remedy:
    """Puts the response at this power. A root of zero exists, so only a log or a negative power keeps the shift."""
    rung = found.rung
    new = expression_at(found.shifted if power <= 0 else rung.base, power)
    factor = power or 1.0
    values = model.frame.evaluator().numbers(rung.base)

    def mean_log_slope(power: float, factor: float) -> float:
        # A root is infinitely steep at zero, so its slope is taken across the first recorded step.
        floor = values + found.shift if power <= 0 else np.maximum(values, found.shift / 2)
        return math.log(abs(factor)) + (power - 1) * float(np.log(floor).mean())

    jacobian = mean_log_slope(power, factor) - mean_log_slope(rung.power, rung.factor)
    return _response_remedy(model, new, power, factor * rung.factor < 0, jacobian)


def _response_remedy(model: Model, new: Node, power: float | None, reverses: bool, log_jacobian: float) -> Remedy:
    old = model.formula.response
    return Remedy(RemedyKind.RESPONSE, old=old, new=new, power=power, reverses=reverses, log_jacobian=log_jacobian)


def could_be_count(model: Model) -> bool:
    unsuited = unsuited_response(model.formula, model.frame, model.options) if _is_plain(model) else None
    return unsuited is not None and unsuited.nature == "count"


def could_be_proportion(model: Model) -> bool:
    y = model.fit.problem.y
    return _is_plain(model) and y.min() >= 0 and 0.5 < y.max() <= 1


def _is_plain(model: Model) -> bool:
    return bool(model.power_profile) and isinstance(model.formula.response, Name) and not model.formula.offsets


def arcsine_remedy(model: Model) -> Remedy:
    y = model.fit.problem.y
    inside = np.minimum(y, 1 - y)
    edge = np.maximum(inside, inside[inside > 0].min(initial=0.5) / 2)
    jacobian = -float(np.log(2 * np.sqrt(edge * (1 - edge))).mean())
    return _response_remedy(model, Call("asin", (Call("sqrt", (model.formula.response,)),)), None, False, jacobian)

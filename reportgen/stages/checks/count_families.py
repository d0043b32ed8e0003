"""Which other distribution of counts to offer: the negative binomial, a hurdle or zero inflation."""

import math
from collections.abc import Iterator
from dataclasses import replace

from reportgen.errors import InputError
from reportgen.model.model import Model
from reportgen.model.unbounded import has_unbounded_part
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.families import NEGATIVE_BINOMIAL, Support, ZeroModel, family_named
from reportgen.stats.fitted import Fit
from reportgen.stats.irls import NoValidFit
from reportgen.stats.overdispersion import proportional_log_likelihood, quadratic_advantage
from reportgen.stats.two_part_fitting import fit_two_part

# Models within this of each other in AIC are about as well supported (Burnham and Anderson 2002), so the plainer wins.
CLEARLY_BETTER = 2.0


def has_plain_counts(model: Model) -> bool:
    """Whether each case is one whole count, with no random effects and no robust errors."""
    is_plain = model.frame.weights is None and not model.options.errors and not model.formula.random
    return is_plain and model.family.support is Support.COUNT and not (model.fit.problem.y % 1).any()


def negative_binomial(model: Model) -> Remedy:
    return Remedy(RemedyKind.FAMILY, family=family_named(NEGATIVE_BINOMIAL, model.family.link_name))


def excess_grows(model: Model) -> bool:
    """Whether the counts' variance is clearly more like μ + μ²/θ than a multiple of μ."""
    return has_plain_counts(model) and quadratic_advantage(model.fit) > CLEARLY_BETTER


def zero_remedies(model: Model, penalty: float) -> Iterator[Remedy]:
    """The zero parts that beat every model of one part, at this `penalty` for each parameter. The better is first.

    Overdispersion also makes zeros, so each model may have a θ. A hurdle is the plainer, since its parts stand apart.
    """
    fit, y = model.fit, model.fit.problem.y
    if not has_plain_counts(model) or model.family.link_name != "log" or y.min() > 0 or y.max() <= 1:
        return
    one_part = _in_family(model, NEGATIVE_BINOMIAL, None)
    best = max(proportional_log_likelihood(y, fit.mu), one_part.log_likelihood if one_part else -math.inf)
    to_beat = -2 * best + penalty * (fit.rank + 1)
    found = []
    forms: tuple[ZeroModel, ...] = ("hurdle", "inflated")
    for zeros in forms:
        others = filter(None, (_in_family(model, name, zeros) for name in ("poisson", NEGATIVE_BINOMIAL)))
        chosen = min(others, key=lambda other: other.information_criterion(penalty), default=None)
        if chosen and (score := chosen.information_criterion(penalty)) < to_beat and not has_unbounded_part(chosen):
            # A quasi family has no zero part, so it gives way to the distribution that fits better.
            family = None if model.family.has_likelihood else family_named(chosen.family.name)
            remedy = Remedy(RemedyKind.ZEROS, family=family, zeros=zeros)
            is_at_edge = any(part.separation for part in chosen.parts)
            found.append(((is_at_edge, score + CLEARLY_BETTER * (zeros == "inflated")), remedy))
    for _, remedy in sorted(found, key=lambda each: each[0]):
        if remedy.zeros == model.family.zeros:
            return
        yield remedy


def _in_family(model: Model, name: str, zeros: ZeroModel | None) -> Model | None:
    try:
        other = model.with_family(family_named(name, zeros=zeros))
    except InputError:
        return None
    return other if other.fit.converged else None


def with_theta(fit: Fit) -> Fit | None:
    """A two-part Poisson fit's negative binomial counterpart."""
    problem = replace(fit.problem, family=family_named(NEGATIVE_BINOMIAL, zeros=fit.family.zeros))
    try:
        return fit_two_part(problem, fit.eta)
    except NoValidFit:
        return None

"""Does the family suit the kind of thing that the response is?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from reportgen.data.meaning.responses import ResponseNature
from reportgen.errors import InputError
from reportgen.formula.syntax import Binary, Call, Number
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.model.variables import UnsuitedResponse, unsuited_response
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import HINT, Check, CheckResult, Offer, Priority, Situation, untested
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.count_families import excess_grows
from reportgen.stages.checks.dispersion import check_dispersion
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.families import family_named
from reportgen.stats.unequal_variance import spread_trend

# Choices. A normal model misleads about counts once it gives negative ones this chance, on average.
NEGATIVE_CHANCE = 0.01
# A scale of more grades than this serves as a measurement, unless this share of the cases is at one end.
MOST_COARSE_GRADES = 7
CROWDED_END = 0.2
# A choice: sound but sparse counts in small groups have a Pearson dispersion well under 1.
NARROWEST_MIXED = 0.5


@dataclass(frozen=True)
class ResponseValues:
    """What the response holds, and what the model makes of it.

    `at_low` cases have its lowest value. `impossible` have a fitted value that it cannot have as its mean.
    """

    nature: ResponseNature
    low: float
    high: float
    distinct: int
    at_low: int
    impossible: int
    spread_grows: bool
    allows_negative: bool


def _unsuited(model: Model) -> UnsuitedResponse | None:
    return unsuited_response(model.formula, model.frame, model.options)


def check_family(checked: CheckedFit, spec: Spec) -> CheckResult[ResponseValues]:
    response, fit = _unsuited(checked.model), checked.model.fit
    assert response
    nature, counts = response.nature, response.column.counts
    low, high = response.column.distinct[[0, -1]].tolist()
    margin = 1e-8 * (high - low)
    impossible = fit.mu < -margin if nature == "count" else (fit.mu < low - margin) | (fit.mu > high + margin)
    spread_grows = allows_negative = False
    if nature == "count":
        squares = fit.pearson_residuals**2
        trend = spread_trend(squares, fit.mu, fit.df_residual / fit.n)
        spread_grows = bool(trend and trend.p_value < HINT and squares @ (fit.mu - fit.mu.mean()) > 0)
        chances = ndtr((-0.5 - fit.mu) * fit.root_weights / np.sqrt(fit.dispersion))
        allows_negative = bool(chances.mean() >= NEGATIVE_CHANCE)
    found = ResponseValues(
        nature, low, high, len(counts), int(counts[0]), int(impossible.sum()), spread_grows, allows_negative
    )
    is_fine_scale = len(counts) > MOST_COARSE_GRADES and counts[[0, -1]].max() < CROWDED_END * fit.n
    matters = {"count": spread_grows or allows_negative or found.impossible > 0, "rating": not is_fine_scale}
    return untested(found, matters=matters.get(nature, True))


def _change_family(result: CheckResult[ResponseValues], situation: Situation) -> Iterator[Offer]:
    found, model = result.evidence, situation.model
    if found.nature == "yes_or_no" and found.high - found.low == 1:
        old = None if found.low == 0 else model.formula.response
        new = Call("I", (Binary("==", old, Number(found.high)),)) if old else None
        yield Offer(Remedy(RemedyKind.FAMILY, family=family_named("binomial"), old=old, new=new), 0)
    names = _count_families(situation) if found.nature == "count" else ("ordinal",) if found.nature == "rating" else ()
    for name in names:
        yield Offer(Remedy(RemedyKind.FAMILY, family=family_named(name)), 0)


def _count_families(situation: Situation) -> tuple[str, ...]:
    """The family that a Poisson model would be sent on to, so that no second change follows the first."""
    try:
        poisson = situation.model.with_family(family_named("poisson"))
    except InputError:
        return ()
    if poisson.formula.random:
        # No quasi family can follow, so counts that vary far less than a Poisson's are better left as they are.
        return ("poisson",) if poisson.fit.pearson_dispersion >= NARROWEST_MIXED else ()
    if Assumption.FIXED_DISPERSION not in poisson.assumptions or not poisson.is_regular:
        return ("poisson",)
    dispersion = check_dispersion(CheckedFit.of(poisson), situation.spec)
    if not dispersion or not (dispersion.is_suggestive(HINT) or dispersion.evidence.is_too_low):
        return ("poisson",)
    wider = ("negative_binomial",) if dispersion.matters and excess_grows(poisson) else ()
    return *wider, "quasipoisson", "poisson"


FAMILY: Check[ResponseValues] = Check(
    name="family",
    code="response.family",
    title="Family of the response",
    topic="the response’s family",
    fault="the choice of family",
    priority=Priority.FAMILY,
    assumption=Assumption.LINEAR_PREDICTOR,
    run=check_family,
    remedies=_change_family,
    needs=lambda model: _unsuited(model) is not None,
    rests_on_a_test=False,
)

"""Is each numeric predictor's relation as straight as the model says?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Matrix
from reportgen.data.table import Factor
from reportgen.errors import InputError
from reportgen.formula.syntax import column_names
from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import TERMS_TRIED, addition_matters, addition_test, moves_fit_far
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.predictors import Predictor
from reportgen.stages.transformation.predictors import curvature_remedies
from reportgen.stats.added_columns import Addition
from reportgen.stats.families import Support

# A symmetric S has no even part, so the next two powers are also tried together, with this share of the error rate.
SECOND_SHARE = 0.25
# With fewer, the second test has too little power to earn its share.
FEWEST_DF_FOR_TWO = 12
# A choice: it takes this many times the departure to change a log, a square or a spline that the model already has.
TO_RESHAPE = 2
# A choice: a refit denies a score test when it raises the p-value this many times.
REFUTED = 50


@dataclass(frozen=True, eq=False)
class Bend:
    """One predictor's curvature. `p_value` allows for both its tests; `addition` is the stronger of them."""

    predictor: Predictor
    next_power: Test
    two_powers: Test | None
    addition: Addition
    p_value: float
    matters: bool = False

    @property
    def lead(self) -> Test:
        tests = (self.next_power, self.two_powers or self.next_power)
        return min(tests, key=lambda test: test.p_value or 0.0)


@dataclass(frozen=True)
class Curvature:
    """Each numeric predictor's bend: in the formula's order, or `ranked` by strength of evidence."""

    bends: tuple[Bend, ...]

    @property
    def ranked(self) -> list[Bend]:
        return sorted(self.bends, key=lambda bend: (bend.p_value, -bend.addition.share))

    def significant(self, alpha: float) -> list[Bend]:
        """The bends that are significant by Bonferroni's rule, strongest first; only those that matter, if any does."""
        found = [bend for bend in self.ranked if bend.p_value * len(self.bends) < alpha]
        return [bend for bend in found if bend.matters] or found


def check_curvature(checked: CheckedFit, spec: Spec) -> CheckResult[Curvature] | Omitted:
    bends = tuple(
        replace(bend, matters=_matters(bend, checked))
        for predictor in checked.predictors
        if (bend := _bend(checked, predictor))
    )
    if not bends:
        return Omitted("no numeric predictor takes enough values to show a curve")
    curvature = Curvature(bends)
    significant = curvature.significant(spec.alpha)
    worst, terms = (significant or curvature.ranked)[0], tuple(bend.predictor.name for bend in significant)
    tests = tuple(test for bend in bends for test in (bend.next_power, bend.two_powers) if test)
    return CheckResult(worst.lead, tests, min(1.0, worst.p_value * len(bends)), worst.matters, curvature, terms=terms)


def _matters(bend: Bend, checked: CheckedFit) -> bool:
    predictor = bend.predictor
    strictness = TO_RESHAPE if predictor.is_shaped else 1
    if addition_matters(bend.addition, checked, column_names(predictor.variable), strictness):
        return True
    if predictor.is_spline or checked.fit.family.support is not Support.COUNT:
        return False
    # Counts are weighted by their means, which hides a bend where those are small. Ratios are quoted there too.
    powers = [_power(predictor.columns(), predictor.degree + step) for step in ((1, 2) if bend.two_powers else (1,))]
    return moves_fit_far(np.hstack(powers), bend.p_value, checked)


def _spline_bend(checked: CheckedFit, predictor: Predictor) -> Bend | None:
    """Offers a spline twice as fine, since a high power would speak only of the ends of the range."""
    df = min(2 * predictor.degree, predictor.distinct - 1)
    try:
        columns = np.asarray(checked.model.frame.evaluator().value(predictor.spline(df)))
    except InputError:
        return None
    if (addition := checked.addition(columns)) is None:
        return None
    test = addition_test("curvature", "Finer spline", addition, (predictor.name,))
    return Bend(predictor, test, None, addition, checked.confirmed_p(columns, addition))


def _bend(checked: CheckedFit, predictor: Predictor) -> Bend | None:
    if isinstance(predictor.value, Factor) or predictor.distinct < predictor.degree + 2:
        return None
    if predictor.is_spline:
        return _spline_bend(checked, predictor)
    column = predictor.columns()
    power = _power(column, predictor.degree + 1)
    if (addition := checked.addition(power)) is None:
        return None
    terms = (predictor.name,)
    test, p_value = addition_test("curvature", "Next power", addition, terms), checked.confirmed_p(power, addition)
    if predictor.distinct < predictor.degree + 4 or checked.fit.df_residual < FEWEST_DF_FOR_TWO:
        return Bend(predictor, test, None, addition, p_value)
    both = np.vstack([power.T, (power * column).T]).T
    if (second := checked.addition(both)) is None:
        return Bend(predictor, test, None, addition, p_value)
    p_value, second_p = p_value / (1 - SECOND_SHARE), checked.confirmed_p(both, second) / SECOND_SHARE
    if min(addition.p_value, second.p_value) * REFUTED < min(p_value, second_p, 1.0):
        second_p = min(second_p, _spline_p(checked, predictor) / SECOND_SHARE)
    lead = second if second_p < p_value and second.gain > 2 * addition.gain else addition
    two_powers = addition_test("curvature_two_powers", "Next two powers", second, terms)
    return Bend(predictor, test, two_powers, lead, min(p_value, second_p, 1.0))


def _spline_p(checked: CheckedFit, predictor: Predictor) -> float:
    """A second try when a refit denies a score test: a few far cases can hold a power straight, but not a spline."""
    try:
        columns = np.asarray(checked.model.frame.evaluator().value(predictor.spline(predictor.degree + 2)))
    except InputError:
        return 1.0
    addition = checked.addition(columns)
    return checked.confirmed_p(columns, addition) if addition else 1.0


def _power(column: Matrix, degree: int) -> Matrix:
    """The column raised to a power by multiplication, which is many times faster than pow."""
    return column if degree == 1 else column * _power(column, degree - 1)


def _reshape(result: CheckResult[Curvature], situation: Situation) -> Iterator[Offer]:
    search_cost = 2 * math.log(len(result.evidence.bends))
    for bend in result.evidence.significant(situation.alpha)[:TERMS_TRIED]:
        for remedy in curvature_remedies(situation.model, bend.predictor):
            yield Offer(remedy, search_cost + (0 if remedy.added else situation.parameter_cost))


CURVATURE: Check[Curvature] = Check(
    name="curvature",
    code="assumption.nonlinear",
    title="Curvature",
    topic="curvature",
    fault="the curvature",
    priority=Priority.MEAN,
    assumption=Assumption.LINEAR_PREDICTOR,
    run=check_curvature,
    remedies=_reshape,
    stages=("assumptions", "transformation"),
)

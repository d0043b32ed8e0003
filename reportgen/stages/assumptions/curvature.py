"""Is each numeric predictor's relation as straight as the model says?"""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Matrix
from reportgen.data.table import Factor
from reportgen.omitted import Omitted
from reportgen.stages.assumptions.check import Check, Test, addition_matters, addition_test
from reportgen.stages.assumptions.subject import Predictor, Subject
from reportgen.stats.added_columns import Addition

# A symmetric S has no even part, so the next two powers are also tried together, with this share of the error rate.
SECOND_SHARE = 0.25
FEWEST_DF_FOR_TWO = 12


@dataclass(frozen=True, eq=False)
class Bend:
    """`p_value` allows for both tests of this predictor; `addition` is the one with the stronger evidence."""

    predictor: Predictor
    next_power: Test
    two_powers: Test | None
    addition: Addition
    p_value: float

    @property
    def lead(self) -> Test:
        tests = (self.next_power, self.two_powers or self.next_power)
        return min(tests, key=lambda test: test.p_value or 0.0)


@dataclass(frozen=True)
class Curvature:
    """`bends` are in the formula's order, `ranked` by strength of evidence."""

    bends: tuple[Bend, ...]

    @property
    def ranked(self) -> list[Bend]:
        return sorted(self.bends, key=lambda bend: (bend.p_value, -bend.addition.share))


def check_curvature(subject: Subject) -> Check | Omitted:
    bends = tuple(bend for predictor in subject.predictors if (bend := _bend(subject, predictor)))
    if not bends:
        return Omitted("no numeric predictor takes enough values to show a curve")
    curvature = Curvature(bends)
    worst = curvature.ranked[0]
    tests = tuple(test for bend in bends for test in (bend.next_power, bend.two_powers) if test)
    p_value = min(1.0, worst.p_value * len(bends))
    return Check(worst.lead, tests, p_value, addition_matters(worst.addition, subject.fit), curvature)


def _bend(subject: Subject, predictor: Predictor) -> Bend | None:
    if isinstance(predictor.value, Factor) or predictor.distinct < predictor.degree + 2:
        return None
    column = predictor.columns()
    power = _power(column, predictor.degree + 1)
    if (addition := subject.addition(power)) is None:
        return None
    terms = (predictor.name,)
    test, p_value = addition_test("curvature", addition, terms), subject.confirmed_p(power, addition)
    if predictor.distinct < predictor.degree + 4 or subject.fit.df_residual < FEWEST_DF_FOR_TWO:
        return Bend(predictor, test, None, addition, p_value)
    both = np.vstack([power.T, (power * column).T]).T
    if (second := subject.addition(both)) is None:
        return Bend(predictor, test, None, addition, p_value)
    p_value, second_p = p_value / (1 - SECOND_SHARE), subject.confirmed_p(both, second) / SECOND_SHARE
    lead = second if second_p < p_value and second.gain > 2 * addition.gain else addition
    return Bend(
        predictor, test, addition_test("curvature_two_powers", second, terms), lead, min(p_value, second_p, 1.0)
    )


def _power(column: Matrix, degree: int) -> Matrix:
    """By multiplication, which is many times faster than pow."""
    return column if degree == 1 else column * _power(column, degree - 1)

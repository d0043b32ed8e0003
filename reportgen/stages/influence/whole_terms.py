"""The tests of terms with several coefficients, in the full fit and without some cases."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.formula.terms import Term
from reportgen.model.coefficients import Coefficient
from reportgen.model.model import Model
from reportgen.stages.fit.inference import Inference, RestrictionTest
from reportgen.stages.influence.conclusions import conclusion_change, crosses, is_borderline, transition_of
from reportgen.stages.influence.refits import Shift
from reportgen.stats.distributions import f_p_value
from reportgen.stats.joint_deletion import Downdate

# A choice, to bound the time: outside least squares each test is a fit of its own.
MOST_TERMS = 8


@dataclass(frozen=True, eq=False)
class WholeTerms:
    """Compares the Type II test of each such term, other than a block, between two fits."""

    model: Model
    alpha: float

    @cached_property
    def _tests(self) -> dict[Term, RestrictionTest]:
        design, inference = self.model.design, Inference(self.model)
        blocks = set(design.block_columns)
        terms = [term for term, own in design.term_columns.items() if len(own) > 1 and own[0] not in blocks]
        terms.sort(key=lambda term: -len(term.variables))
        tests = {term: _type_two(inference, term) for term in terms[:MOST_TERMS]}
        return {term: test for term, test in tests.items() if test.p_value is not None and test.df > 1}

    def in_refit(self, refit: Model) -> tuple[Shift, ...]:
        if refit is self.model:
            return ()
        inference = Inference(refit)
        after = {term: _type_two(inference, term).p_value for term in self._tests}
        return tuple(self._shift(term, p_value) for term, p_value in after.items() if p_value is not None)

    def in_downdate(self, reduced: Downdate, df: int) -> tuple[Shift, ...]:
        """Scales each statistic as its Wald form moves, which is exact for least squares."""
        fit, shifts = self.model.fit, []
        dispersion = reduced.squares / df if fit.family.estimates_dispersion else 1.0
        for term, test in self._tests.items():
            own, higher = (np.flatnonzero(np.isin(fit.kept, each)) for each in _columns(self.model, term))
            before = _wald(fit.estimates, fit.covariance, own, higher)
            after = _wald(reduced.estimates, dispersion * reduced.unscaled_covariance, own, higher)
            f = (test.statistic or 0.0) / (1 if math.isfinite(test.df_residual) else test.df)
            df_residual = df if test.df_residual == fit.df_residual else test.df_residual
            f = f * after / before if f and before else after / test.df
            shifts.append(self._shift(term, f_p_value(f, test.df, df_residual)))
        return tuple(shifts)

    def _shift(self, term: Term, after: float) -> Shift:
        before, alpha, design = self._tests[term].p_value or 0.0, self.alpha, self.model.design
        rows = (Coefficient(f"{term} as a whole", p_value=p_value) for p_value in (before, after))
        shift = Shift(next(rows), next(rows), along=str(term))
        shift = replace(shift, covers=tuple(design.names[column] for column in design.term_columns[term]))
        if (change := conclusion_change((1.0, before), (1.0, after), alpha)) is None:
            return replace(shift, crosses_narrowly=crosses(before, after, alpha))
        starts, ends = is_borderline(before, alpha), is_borderline(after, alpha)
        transition = transition_of(change, before, after, alpha)
        return replace(shift, change=change, transition=transition, starts_near_alpha=starts, ends_near_alpha=ends)


def _columns(model: Model, term: Term) -> tuple[Indices, Indices]:
    """The term's design columns, and those of the terms that contain it."""
    columns = model.design.term_columns
    higher = [k for other, own in columns.items() if other != term and other.contains(term) for k in own]
    return np.array(columns.get(term, ()), dtype=np.intp), np.array(higher, dtype=np.intp)


def _type_two(inference: Inference, term: Term) -> RestrictionTest:
    own, higher = _columns(inference.model, term)
    given = inference.rows_dropping(higher) if len(higher) else None
    return inference.test(inference.rows_dropping(np.concatenate([own, higher])), given)


def _wald(estimates: Vector, covariance: Matrix, own: Indices, higher: Indices) -> float:
    """Wald's χ² for some coefficients, once the `higher` ones are taken to be zero."""

    def chi_squared(places: Indices) -> float:
        errors = np.sqrt(np.diag(covariance)[places])
        z, correlation = estimates[places] / errors, covariance[np.ix_(places, places)] / np.outer(errors, errors)
        return float(z @ np.linalg.lstsq(correlation, z, rcond=None)[0]) if len(places) else 0.0

    return max(chi_squared(np.concatenate([own, higher])) - chi_squared(higher), 0.0)

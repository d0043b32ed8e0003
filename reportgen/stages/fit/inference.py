"""Estimates and tests of linear combinations of a model's coefficients, all under one covariance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.kinds.inference import Decomposition
from reportgen.model.coefficients import rounding_of_estimates
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stats.distributions import f_p_value, t_critical, t_p_value
from reportgen.stats.fitted import Fit
from reportgen.stats.profile import is_on_boundary
from reportgen.stats.restrictions import (
    column_lengths,
    departures,
    in_kept_columns,
    independent_rows,
    null_space,
    rows_excluding,
    rows_given,
    wald_shares,
)
from reportgen.stats.two_part import TwoPartFit

# A choice: well above the error of the QR factorization, and far below any real dependence.
ESTIMABLE_TOLERANCE = 1e-6
# Beside its standard error or the dispersion, anything smaller is the rounding error of a zero (a choice).
NOISE = 1e-11


@dataclass(frozen=True)
class RestrictionTest:
    """A test of `df` restrictions on the coefficients. `change` is the sum of squares or deviance at stake.

    `statistic` is F on `df` and `df_residual` degrees of freedom, or χ² when the latter are infinite.
    """

    df: int
    change: float | None = None
    statistic: float | None = None
    p_value: float | None = None
    df_residual: float = math.inf

    @property
    def distribution(self) -> Literal["f", "chi_squared"]:
        return "f" if math.isfinite(self.df_residual) else "chi_squared"

    def rejects(self, alpha: float) -> bool:
        return self.p_value is not None and self.p_value < alpha


@dataclass(frozen=True)
class CombinationEstimate:
    """A linear combination of the coefficients, with its interval and its test against zero."""

    estimate: float
    std_error: float
    conf_low: float
    conf_high: float
    p_value: float | None


@dataclass(frozen=True, eq=False)
class Inference:
    """Estimates and tests for one model. A `row` weights its kept coefficients.

    They are Wald's under robust errors, and wherever the kind of model offers nothing better.
    """

    model: Model
    _limits: dict[tuple[bytes, float], tuple[float, float]] = field(default_factory=dict, repr=False)

    @property
    def fit(self) -> Fit:
        return self.model.fit

    @property
    def has_estimates(self) -> bool:
        return self.model.has_estimates

    @property
    def can_test(self) -> bool:
        separation = self.model.separation
        no_scatter = self.fit.family.estimates_dispersion and separation is not None and separation.is_complete
        return self.has_estimates and not self.fit.is_exact and not no_scatter

    @cached_property
    def decomposition(self) -> Decomposition | Omitted:
        return self.model.kind.decomposition(self.fit, self.model.is_regular)

    @property
    def tests_are_wald(self) -> bool:
        return bool(self.model.covariance.errors) or not self.decomposition

    @property
    def tests_by_likelihood(self) -> bool:
        """Whether even one coefficient is tested by its change in deviance."""
        return self.model.kind.distrusts_wald and not self.tests_are_wald

    @property
    def uses_profiles(self) -> bool:
        return not self.model.covariance.errors and bool(self.model.kind.profiler())

    def contrast_df(self, rows: Matrix) -> float:
        """The degrees of freedom of a hypothesis or a prediction.

        Without normal errors they take the dispersion as known, as car::linearHypothesis and predict.glm do.
        """
        return self.model.covariance.df(rows, known_dispersion=not self.model.normal_errors)

    @cached_property
    def lengths(self) -> Vector:
        return column_lengths(self.fit)

    @cached_property
    def aliased(self) -> Indices:
        return np.setdiff1d(np.arange(len(self.model.design.names)), self.fit.kept)

    @cached_property
    def alias_combinations(self) -> Matrix:
        """Each aliased column as a combination of the kept ones."""
        if not self.aliased.size:
            return np.zeros((self.fit.rank, 0))
        return in_kept_columns(self.fit, self.fit.problem.x[:, self.aliased])[0]

    def rows_dropping(self, columns: Indices) -> Matrix:
        """The restriction that takes these design columns out. An aliased column left in may stand in for one."""
        dropped = np.flatnonzero(np.isin(self.fit.kept, columns))
        stand_ins = self.alias_combinations[dropped][:, ~np.isin(self.aliased, columns)]
        within = rows_excluding(stand_ins, self.lengths[dropped]) if stand_ins.any() else np.eye(len(dropped))
        rows = np.zeros((len(within), self.fit.rank))
        rows[:, dropped] = within
        return rows

    def is_determined(self, design_row: Vector) -> bool:
        """Whether this combination of all the design's columns is the same whichever aliased ones are set aside."""
        row, rest = design_row[self.fit.kept], design_row[self.aliased]
        size = np.abs(row) @ np.abs(self.alias_combinations) + np.abs(rest)
        return bool((np.abs(row @ self.alias_combinations - rest) <= ESTIMABLE_TOLERANCE * size).all())

    def is_finite(self, row: Vector) -> bool:
        """Whether the combination stays put while a separated fit runs away."""
        if self.model.separation is None:
            return True
        scaled = row / self.lengths
        return bool(np.linalg.norm(scaled @ self._runaway) <= ESTIMABLE_TOLERANCE * np.linalg.norm(scaled))

    def is_estimable(self, design_row: Vector) -> bool:
        return self.is_determined(design_row) and self.is_finite(design_row[self.fit.kept])

    @cached_property
    def _runaway(self) -> Matrix:
        """The directions in which the estimates grow without limit."""
        if self.model.separation is None:
            return np.zeros((self.fit.rank, 0))
        if (directions := self.model.separation.directions) is not None:
            return directions[: self.fit.rank]
        return null_space(self.fit.problem.x[~self.model.separation.rows][:, self.fit.kept] / self.lengths)

    @cached_property
    def _finite_fit(self) -> Fit | None:
        """The fit to the cases that are not separated. The others add nothing to the deviance in the limit."""
        if self.model.separation is None:
            return self.fit
        return self.model.refit(self.fit.problem.rows(~self.model.separation.rows).columns(self.fit.kept))

    @cached_property
    def _effects_covariance(self) -> Matrix:
        """The covariance of Rβ, in which nearly collinear columns lose no accuracy."""
        if (matrix := self.model.covariance.matrix) is self.fit.covariance:
            return self.fit.dispersion * np.eye(self.fit.rank)
        return self.fit.triangle.r @ matrix @ self.fit.triangle.r.T

    def std_errors(self, rows: Matrix) -> Vector:
        """The standard error of each row·β. A robust one is zero where the cases that bear on it have no scatter."""
        directions = rows @ self.fit.triangle.r_inverse
        variances: Vector = np.einsum("ij,ij->i", directions @ self._effects_covariance, directions)
        return np.sqrt(
            np.where(variances > NOISE * self.fit.dispersion * np.square(directions).sum(axis=1), variances, 0)
        )

    def fitted_values(self, rows: Matrix, offsets: Vector) -> tuple[Vector, Vector]:
        """The mean response at these rows, on the link's scale, and its standard errors."""
        if isinstance(self.fit, TwoPartFit):
            return self.fit.log_means(rows, offsets)
        return np.array([self.value(row) for row in rows]) + offsets, self.std_errors(rows)

    def covariance_of(self, rows: Matrix, others: Matrix | None = None) -> Matrix:
        """The covariance of these combinations of the coefficients, with one another or with the `others`."""
        left, right = (each @ self.fit.triangle.r_inverse for each in (rows, rows if others is None else others))
        return np.asarray(left @ self._effects_covariance @ right.T)

    def value(self, row: Vector) -> float:
        """row·β, or zero if it is only rounding. In an exact fit the standard error is itself the size of that."""
        value = float(row @ self.fit.estimates)
        error = self.fit.sigma * np.linalg.norm(row @ self.fit.triangle.r_inverse)
        return 0.0 if abs(value) <= error * (100 if self.fit.is_exact else rounding_of_estimates(self.model)) else value

    def estimate(self, row: Vector, alpha: float, shift: float = 0.0) -> CombinationEstimate:
        """Estimates row·β + shift, with the kind of interval that the table of coefficients has."""
        value, error = self.value(row), float(self.std_errors(row[None])[0])
        df = self.model.covariance.df(row[None])
        margin = t_critical(alpha, df) * error
        testable = self.can_test and error > 0
        low, high = self.profile(row, alpha) if testable and self.uses_profiles else (value - margin, value + margin)
        p_value = t_p_value((value + shift) / error, df) if testable else None
        if testable and self.tests_by_likelihood and not shift:
            p_value = self.test(row[None]).p_value
        return CombinationEstimate(value + shift, error, low + shift, high + shift, p_value)

    def profile(self, row: Vector, alpha: float) -> tuple[float, float]:
        """The profile-likelihood interval of row·β, or Wald's if there is none.

        As in R, the cut-off is the normal one even when the dispersion is estimated.
        """
        scale = float(row[np.argmax(np.abs(row))])
        unit = row / scale + 0.0
        critical = t_critical(alpha, self.model.covariance.df(row[None], known_dispersion=True))
        if (key := (unit.tobytes(), alpha)) not in self._limits:
            self._limits[key] = self._profile_limits(unit, critical**2 * self.fit.dispersion)
        low, high = (scale * limit for limit in self._limits[key][:: 1 if scale > 0 else -1])
        if math.isnan(low) or math.isnan(high):
            value, margin = row @ self.fit.estimates, critical * self.std_errors(row[None])[0]
            return float(value - margin), float(value + margin)
        return low, high

    def _profile_limits(self, row: Vector, rise: float) -> tuple[float, float]:
        fit, profiler = self._finite_fit, self.model.kind.profiler()
        if fit is None or isinstance(profiler, Omitted) or is_on_boundary(fit):
            return math.nan, math.nan
        return profiler(fit, row if fit is self.fit else row[fit.kept], rise)

    @property
    def profile_failed(self) -> bool:
        """Whether Wald's interval has had to stand in for some profile."""
        return any(math.isnan(limit) for limits in self._limits.values() for limit in limits)

    def test(self, rows: Matrix, given: Matrix | None = None) -> RestrictionTest:
        """Tests L·β = 0, in the model that the `given` restrictions leave."""
        return self.tests_in_turn([rows] if given is None else [given, rows])[-1]

    def tests_in_turn(self, blocks: Sequence[Matrix]) -> list[RestrictionTest]:
        """Tests each block of restrictions, given all those before it."""
        stacked = np.vstack(blocks)
        kept = independent_rows(stacked / self.lengths)
        if not kept.size:
            return [RestrictionTest(0)] * len(blocks)
        ends = np.searchsorted(kept, np.cumsum([len(block) for block in blocks])).tolist()
        spans = list(zip([0, *ends], ends, strict=False))
        rows = stacked[kept]
        changes = self.decomposition.changes(rows, spans) if self.decomposition else [None] * len(spans)
        shares = self._wald_shares(rows) if self.tests_are_wald else None
        return [
            self.judged(
                rows_given(self.fit, rows[start:end], rows[:start]) if self.model.formula.random else rows[start:end],
                change,
                None if shares is None else float(shares[start:end].sum()),
            )
            for (start, end), change in zip(spans, changes, strict=True)
        ]

    def wald_test(self, rows: Matrix, values: Vector) -> RestrictionTest:
        """Wald's test of L·β = c, for independent rows."""
        return self.judged(rows, None, float(self._wald_shares(rows, values).sum()))

    def judged(self, rows: Matrix, change: float | None, wald: float | None = None) -> RestrictionTest:
        """Tests these independent rows by their Wald χ² if one is given, and otherwise by their change in deviance."""
        df, chi_squared = len(rows) * (self.fit.family.parts if wald is None else 1), wald
        if not df or (change is not None and not math.isfinite(change)):
            return RestrictionTest(df)
        if change is not None and change <= NOISE * self.fit.dispersion:
            change = 0.0
        if self.can_test and wald is None and change is not None:
            chi_squared = change / self.fit.dispersion
        if not self.can_test or chi_squared is None or math.isnan(chi_squared):
            return RestrictionTest(df, change)
        df_residual = self.model.covariance.df(rows)
        f = self.model.covariance.f_statistic(chi_squared, rows) * (len(rows) / df)
        if math.isnan(f):
            return RestrictionTest(df, change)
        statistic = f if math.isfinite(df_residual) else chi_squared
        return RestrictionTest(df, change, statistic, f_p_value(f, df, df_residual), df_residual)

    def _wald_shares(self, rows: Matrix, values: Vector | None = None) -> Vector:
        directions, distances = departures(self.fit, rows, values)
        shares = wald_shares(
            distances, directions.T @ self._effects_covariance @ directions, NOISE * self.fit.dispersion
        )
        return np.where(np.logical_and.accumulate([self.is_finite(row) for row in rows]), shares, np.nan)

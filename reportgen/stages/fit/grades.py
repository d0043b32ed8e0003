"""An ordinal model's thresholds and its probability of each grade, with their intervals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from reportgen.arrays import Matrix, Vector
from reportgen.kinds.ordinal.kind import as_ordinal
from reportgen.model.coefficients import Coefficient
from reportgen.model.model import Model
from reportgen.stats.distributions import t_critical, t_p_value
from reportgen.stats.ordinal.fitted import OrdinalFit
from reportgen.stats.restrictions import column_lengths
from reportgen.stats.separation import NEGLIGIBLE


@dataclass(frozen=True, eq=False)
class GradeEstimates:
    """Estimates and the limits of their intervals, all of one shape."""

    estimate: Matrix
    conf_low: Matrix
    conf_high: Matrix


@dataclass(frozen=True, eq=False)
class GradeInference:
    """Wald's intervals, by the delta method, under the model's own errors. `rows` are of the kept design columns."""

    model: Model
    alpha: float

    @property
    def fit(self) -> OrdinalFit:
        return as_ordinal(self.model.fit)

    @property
    def labels(self) -> tuple[str, ...]:
        assert self.model.response.grades
        return self.model.response.grades.labels

    @cached_property
    def covariance(self) -> Matrix:
        """That of all the parameters. A robust one takes its correction for small samples from the coefficients'."""
        fit, model = self.fit, self.model
        if not model.covariance.errors:
            return fit.joint_covariance
        pulls = model.groups.sums(fit.case_pulls) if model.groups else fit.case_pulls
        plain = pulls.T @ pulls
        ratios = np.sqrt(np.diag(model.covariance.matrix) / np.maximum(np.diag(plain)[: fit.rank], 1e-300))
        scales = np.append(ratios, np.full(fit.further_parameters, ratios[0]))
        return np.asarray(plain * np.outer(scales, scales))

    @cached_property
    def thresholds(self) -> tuple[Coefficient, ...]:
        """As in ordinal::clm: the chance of a grade below a split is F(threshold − xβ), with no intercept in x."""
        fit, intercept = self.fit, np.eye(1, self.fit.rank)
        gradients, values = self._bound_gradients(intercept)[0], fit.cuts - fit.estimates[0]
        df, rows = self.model.covariance.df(intercept), []
        for split, (value, error) in enumerate(zip(values.tolist(), self._errors(gradients).tolist(), strict=True)):
            term = "|".join(self.labels[split : split + 2])
            if not self._is_finite(gradients[split]):
                rows.append(Coefficient(term, infinite=True))
            elif not self.model.has_estimates or not error:
                rows.append(Coefficient(term, value))
            else:
                margin, z = t_critical(self.alpha, df) * error, value / error
                rows.append(Coefficient(term, value, error, z, t_p_value(z, df), value - margin, value + margin))
        return tuple(rows)

    def probabilities(self, rows: Matrix, offsets: Vector) -> GradeEstimates:
        """A row for each case and a column for each grade. Intervals are made on the logit scale, as in R."""
        chances, gradients = self._chances(rows, offsets)
        inside = np.clip(chances, 1e-15, 1 - 1e-15)
        margins = self._critical(rows)[:, None] * self._errors(gradients) / (inside * (1 - inside))
        logits = special.logit(inside)
        return GradeEstimates(chances, special.expit(logits - margins), special.expit(logits + margins))

    def mean(self, row: Vector, offset: float) -> tuple[float, float, float]:
        """The mean of the grades' values at one row, with its limits."""
        chances, gradients = self._chances(row[None], np.array([offset]))
        grades = self.fit.grades
        mean, margin = (
            float(chances[0] @ grades),
            float(self._critical(row[None])[0] * self._errors(grades @ gradients[0])),
        )
        return mean, max(mean - margin, float(grades[0])), min(mean + margin, float(grades[-1]))

    def change(self, rows: Matrix, offsets: Vector, scores: Vector) -> tuple[float, float, float]:
        """How the mean of the grades' `scores` changes from the first of two rows to the second, with its limits."""
        chances, gradients = self._chances(rows, offsets)
        estimate = float((chances[1] - chances[0]) @ scores)
        error = self._errors(scores @ (gradients[1] - gradients[0]))
        margin = float(self._critical(rows[1:] - rows[:1])[0] * error) if error else 0.0
        return estimate, estimate - margin, estimate + margin

    def _chances(self, rows: Matrix, offsets: Vector) -> tuple[Matrix, Matrix]:
        """The probabilities, and the gradient of each by the parameters."""
        chances = self.fit.chances_at(rows @ self.fit.estimates + offsets)
        cumulative = chances.densities[:, 1:-1, None] * self._bound_gradients(rows)
        return chances.probabilities, np.diff(cumulative, axis=1, prepend=0, append=0)

    def _bound_gradients(self, rows: Matrix) -> Matrix:
        """By row, split and parameter."""
        fit, splits = self.fit, len(self.fit.cuts)
        gradients = np.empty((len(rows), splits, len(fit.position)))
        gradients[..., : fit.rank] = -rows[:, None]
        gradients[..., fit.rank :] = np.delete(np.eye(splits), fit.pivot, axis=1)
        return gradients

    def _errors(self, gradients: Matrix) -> Matrix:
        return np.asarray(np.sqrt(np.sum(gradients @ self.covariance * gradients, axis=-1).clip(min=0)))

    def _critical(self, rows: Matrix) -> Vector:
        dfs = [self.model.covariance.df(row[None]) for row in rows]
        critical = {df: t_critical(self.alpha, df) for df in set(dfs)}
        return np.array([critical[df] for df in dfs])

    def _is_finite(self, gradient: Vector) -> bool:
        separation, fit = self.model.separation, self.fit
        if separation is None or separation.directions is None:
            return True
        sizes = np.append(column_lengths(fit) / np.sqrt(fit.n), np.ones(fit.further_parameters))
        return bool(np.abs(gradient / sizes @ separation.directions).max() <= NEGLIGIBLE)

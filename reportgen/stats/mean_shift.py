"""The evidence that a group of rows lies off the linear fit to the others."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Mask, Matrix, Vector
from reportgen.stats.clusters import basis, reach
from reportgen.stats.distributions import t_p_value
from reportgen.stats.fitted import Fit
from reportgen.stats.forward_search import trimmed_variance

LARGEST_SHARE = 0.4
MOST_ROWS_CHECKED = 2000


@dataclass(frozen=True, eq=False)
class Cloud:
    """Whitened coordinates of the rows: `places` by their measured predictors, `points` by the response as well.

    The indicator columns, whose basis is `levels`, are taken out first, or each level of a factor would be a cluster.
    """

    levels: Matrix
    places: Matrix
    points: Matrix


def cloud_of(fit: Fit) -> Cloud:
    x = fit.problem.x[:, fit.kept]
    coded = ((x == 0) | (np.abs(x) == 1)).all(axis=0)
    levels = basis(np.column_stack([np.ones(fit.n), x[:, coded]]))
    places = basis(x[:, ~coded], levels)
    errors = basis((fit.problem.y - fit.mu)[:, None], np.column_stack([levels, places]))
    return Cloud(levels, places, np.column_stack([places, errors]))


@dataclass(frozen=True, eq=False)
class Split:
    """The members, and the fit without them. Q·`root` is an orthonormal basis for the other rows."""

    fit: Fit
    members: Mask
    root: Matrix

    @cached_property
    def size(self) -> int:
        return int(self.members.sum())

    @property
    def df(self) -> int:
        return self.fit.df_residual - self.size

    @cached_property
    def residuals(self) -> Vector:
        q, residuals = self.fit.q, self.fit.pearson_residuals
        return np.asarray(residuals + q @ (self.root @ (residuals[self.members] @ q[self.members] @ self.root)))

    @cached_property
    def sigma(self) -> float:
        squares = float(np.sum(self.residuals[~self.members] ** 2))
        return math.sqrt(max(squares, 1e-20 * self.fit.deviance) / self.df)

    @cached_property
    def deviations(self) -> Vector:
        return self.residuals / self.sigma

    @cached_property
    def shift(self) -> float:
        """The members' usual deviation, which one wild member does not raise."""
        deviations = np.sort(self.deviations[self.members])
        return float(min(deviations.mean(), deviations[self.size // 2], deviations[(self.size - 1) // 2], key=abs))


def split_at(fit: Fit, members: Mask) -> Split | None:
    """Parts the rows into these members and the others.

    None when the members are no minority group, or the other rows cannot be fitted without them.
    """
    q = fit.q[members]
    if not 2 <= len(q) <= min(LARGEST_SHARE * fit.n, fit.df_residual - 3):
        return None
    shares, axes = np.linalg.eigh(np.eye(fit.rank) - q.T @ q)
    return Split(fit, members, axes / np.sqrt(shares)) if shares[0] > 1e-12 else None


def nearest_member_p_value(split: Split) -> float:
    """The nearest member's prediction t, σ corrected for trimming, at Bonferroni level (Hadi and Simonoff 1993)."""
    fit, members = split.fit, split.members
    spread = np.sum((fit.q[members] @ split.root) ** 2, axis=1)
    nearest = float(np.min(np.abs(split.deviations[members]) / np.sqrt(1 + spread)))
    return fit.n * t_p_value(nearest * math.sqrt(trimmed_variance(1 - split.size / fit.n)), split.df)


def shared_shift_p_value(split: Split, cloud: Cloud) -> float:
    """The t test of a shift that the members share, times the number of groups that might have been picked."""
    fit, members = split.fit, split.members
    weights = fit.root_weights[members]
    pull = weights @ fit.q[members]
    gain = float(weights @ fit.pearson_residuals[members]) ** 2 / max(float(weights @ weights - pull @ pull), 1e-300)
    t = math.sqrt(gain * (fit.df_residual - 1) / max(fit.deviance - gain, 1e-20 * fit.deviance))
    t *= abs(split.shift / split.deviations[members].mean())
    log_groups = min(_log_choose(fit.n, split.size) + math.log(split.size), _log_rivals(cloud, split))
    return math.exp(min(_log_t_tail(t, fit.df_residual - 1) + log_groups, 0))


def _log_rivals(cloud: Cloud, split: Split) -> float:
    """The log of the number of groups that could have been chosen in place of this one.

    Few groups stand apart in the predictors alone, and the response has no say in which they are.
    """
    distances = reach(cloud.places, split.members)
    nearest = distances[split.members].min()
    if nearest <= 0:
        return math.inf
    return _log_choose(int(np.sum(distances >= 0.75 * nearest)), split.size) + math.log(split.fit.n)


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def _log_t_tail(t: float, df: int) -> float:
    """The log of a tail area of t. Where the tail area underflows, an upper bound on it."""
    p_value = t_p_value(t, df)
    return math.log(p_value) if p_value > 1e-300 else -df / 2 * math.log1p(t**2 / df)


def curve_advantage(split: Split) -> float:
    """Twice the log-likelihood by which the best squared predictor, fitted to all rows, beats shifting the members."""
    fit, own = split.fit, np.abs(split.residuals[split.members])
    shifted, best = split.df * split.sigma**2 + float(np.sum((own - own.mean()) ** 2)), 0.0
    for column in (fit.mu, *fit.problem.x.T):
        square = fit.root_weights * (column - column.mean()) ** 2
        bend = fit.residualize(square)
        if bend @ bend > 1e-16 * (square @ square):
            best = max(best, float((bend @ fit.pearson_residuals) ** 2 / (bend @ bend)))
    return fit.n * math.log(shifted / max(fit.deviance - best, 1e-20 * fit.deviance))


def misfit_p_value(split: Split) -> float:
    """Whether the other rows still curve, fan out or trail off: the least p-value of three checks, times three."""
    fit, rest = split.fit, np.flatnonzero(~split.members)
    rest = rest[:: 1 + len(rest) // MOST_ROWS_CHECKED]
    design, weights, df = basis(fit.q[rest]), fit.root_weights[rest], len(rest) - fit.rank
    errors = split.deviations[rest]
    fitted = fit.problem.y[rest] - split.residuals[rest] / weights
    x = np.column_stack([fitted, fit.problem.x[rest][:, fit.kept]])
    x = x[:, np.ptp(x, axis=0) > 0]
    x = (x - x.mean(axis=0)) / x.std(axis=0)
    first, second = np.triu_indices(min(x.shape[1], 10))
    bends = weights[:, None] * x[:, first] * x[:, second]
    bends -= design @ (design.T @ bends)
    sizes = np.abs(errors) - np.abs(errors).mean()
    skewness = np.mean(errors**3) / max(float(np.mean(errors**2)), 1e-30) ** 1.5
    curved, fanned = _correlation_p_value(bends, errors, df), _correlation_p_value(x, sizes, df)
    return 3 * min(curved, fanned, t_p_value(skewness * math.sqrt(len(errors) / 6), math.inf))


def _correlation_p_value(columns: Matrix, values: Vector, df: int) -> float:
    lengths = np.linalg.norm(columns, axis=0)
    usable = lengths > 1e-8 * lengths.max(initial=0)
    if not usable.any() or not values.any():
        return 1.0
    r = min(float(np.max(np.abs(values @ columns)[usable] / lengths[usable]) / np.linalg.norm(values)), 1 - 1e-12)
    return int(usable.sum()) * t_p_value(r * math.sqrt((df - 1) / (1 - r**2)), df - 1)

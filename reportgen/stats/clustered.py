"""Standard errors that let the rows of a group be alike in any way. All is worked in the coordinates Rβ."""

import math
from dataclasses import dataclass, field

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.covariance import Covariance
from reportgen.stats.fitted import Fit
from reportgen.stats.group_likeness import likeness
from reportgen.stats.grouped_rows import GroupedRows

# A choice: with fewer groups, clustered errors are so uncertain that a factor for the groups serves better.
FEWEST_GROUPS = 8
# With fewer, even CR2's tests can reject too often (Tipton 2015).
FEWEST_SATTERTHWAITE_DF = 4
# An eigenvalue of I − H under this is a zero: the model fits that direction of the group exactly.
ABSORBED = 1e-10
# Limits on the work, each about half a second: the sum of the groups' cubed sizes, and the products in a joint test.
MOST_CUBED_ROWS = 1e9
MOST_PRODUCTS = 4e9


def _sandwich(fit: Fit, scores: Matrix) -> Matrix:
    moves = scores @ fit.triangle.r_inverse.T
    return np.asarray(moves.T @ moves)


def cr1_covariance(fit: Fit, groups: GroupedRows) -> Covariance:
    """Liang and Zeger's (1986) estimate, scaled as by sandwich::vcovCL, on G − 1 degrees of freedom for G groups."""
    scale = groups.count / (groups.count - 1)
    if fit.family.is_linear:
        scale *= (fit.n - 1) / fit.df_residual
    matrix = scale * _sandwich(fit, groups.sums(fit.case_scores))
    return GroupedCovariance(matrix, groups.count - 1, "CR1", True, True)


def design_based_covariance(fit: Fit, groups: GroupedRows | None) -> Covariance:
    """Binder's (1983) linearization, as in survey::svyglm. The groups, or else the rows, are the sampled units."""
    scores = fit.case_scores
    if groups is not None:
        scores = groups.sums(scores)
    units = len(scores)
    matrix = units / (units - 1) * _sandwich(fit, scores)
    return GroupedCovariance(matrix, max(units - fit.rank, 1), "design-based", True, groups is not None)


def cr2_covariance(fit: Fit, groups: GroupedRows) -> Covariance:
    """Bell and McCaffrey's (2002) estimate, which is unbiased if the model's own variances are right."""
    adjusted = _adjusted_basis(fit, groups)
    matrix = _sandwich(fit, groups.sums(fit.case_scores + (adjusted - fit.q) * fit.pearson_residuals[:, None]))
    return Cr2Covariance(matrix, groups.count - 1, "CR2", True, True, fit=fit, groups=groups, adjusted=adjusted)


def cluster_cooks_distances(fit: Fit, groups: GroupedRows) -> Vector:
    """How far deleting each group moves the coefficients: exactly in a linear model, and by one step in a GLM.

    The yardstick is their covariance if a group's errors correlate equally (Preisser and Qaqish 1996), scaled to the
    other groups' scores, so that a wild group cannot hide itself.
    """
    residuals, enlarged = fit.pearson_residuals, np.empty(fit.q.shape)
    for rows in groups.by_size():
        enlarged[rows] = _even_root(fit.q[rows], power=2)
    alike, totals = likeness(residuals - residuals.mean(), groups), groups.sums(fit.q)
    share = min(alike.share, 0.999) if alike else 0.0
    whiten = np.linalg.inv(np.linalg.cholesky((1 - share) * np.eye(fit.rank) + share * totals.T @ totals)).T
    moves, scores = (
        np.sum((groups.sums(basis * residuals[:, None]) @ whiten) ** 2, axis=1) for basis in (enlarged, fit.q)
    )
    others = np.maximum(scores.sum() - scores, 1e-12 * scores.sum() + 1e-300) * groups.count / (groups.count - 1)
    return np.asarray(moves / others)


@dataclass(frozen=True, eq=False)
class GroupedCovariance(Covariance):
    """A covariance that is estimated from the sampled units, so that no family makes it known."""

    def df(self, rows: Matrix, *, known_dispersion: bool = False) -> float:
        return self.df_residual


@dataclass(frozen=True, eq=False, kw_only=True)
class Cr2Covariance(Covariance):
    """Each contrast has Satterthwaite's degrees of freedom, and several have Hotelling's test (HTZ in clubSandwich).

    `adjusted` is the fit's Q, with each group's rows enlarged for what fitting takes from their residuals.
    """

    df_differs = True

    fit: Fit
    groups: GroupedRows
    adjusted: Matrix
    _known: dict[bytes, float] = field(default_factory=dict, repr=False)

    def df(self, rows: Matrix, *, known_dispersion: bool = False) -> float:
        if (key := rows.tobytes()) not in self._known:
            directions = np.linalg.qr((rows @ self.fit.triangle.r_inverse).T)[0]
            self._known[key] = self._wishart_df(directions) - len(rows) + 1
        return self._known[key]

    def f_statistic(self, chi_squared: float, rows: Matrix) -> float:
        df, count = self.df(rows), len(rows)
        return chi_squared / count * df / (df + count - 1) if df > 0 else math.nan

    def _wishart_df(self, directions: Matrix) -> float:
        """The Wishart distribution's that has the estimate's total variance (Pustejovsky and Tipton 2018).

        Groups j and k contribute P_jk = [j = k]·own_j − shared_j′·shared_k, and no array holds all the pairs.
        """
        (rank, count), groups = directions.shape, self.groups
        if count > 1 and groups.count * (rank * count) ** 2 > MOST_PRODUCTS:
            return float(count / sum(1 / self._wishart_df(each[:, None]) for each in directions.T))
        weights = self.adjusted @ directions
        own, shared = np.empty((groups.count, count, count)), np.empty((groups.count, rank, count))
        for rows in groups.by_size():
            members, block = groups.codes[rows[:, 0]], weights[rows]
            own[members], shared[members] = _inner(block, block), _inner(self.fit.q[rows], block)
        sizes, axes = np.linalg.eigh((own - _inner(shared, shared)).sum(axis=0))
        if sizes[0] <= ABSORBED:
            return 1.0
        whiten = axes / np.sqrt(sizes)
        own, shared = whiten.T @ own @ whiten, shared @ whiten
        overlap = _inner(shared, shared)
        variance = _over_all_pairs(shared) - _variance_terms(overlap) + _variance_terms(own - overlap)
        return float(count * (count + 1) / variance)


def _inner(first: Matrix, second: Matrix) -> Matrix:
    return np.asarray(first.swapaxes(1, 2) @ second)


def _variance_terms(blocks: Matrix) -> float:
    """The sum of tr(P²) + tr(P)² over symmetric blocks."""
    return float(np.sum(blocks**2) + np.sum(np.trace(blocks, axis1=1, axis2=2) ** 2))


def _over_all_pairs(shared: Matrix) -> float:
    """The sum of tr(K²) + tr(K)² over every K = shared_j′·shared_k."""
    groups, rank, count = shared.shape
    flat = shared.reshape(groups, -1)
    if count == 1:
        return 2 * float(np.sum((flat.T @ flat) ** 2))
    slabs = ((shared[:, column].T @ flat).reshape(count, rank, count) for column in range(rank))
    return sum(float(np.sum(slab * (slab + slab.T))) for slab in slabs)


def _adjusted_basis(fit: Fit, groups: GroupedRows) -> Matrix:
    """Many root matrices make the estimate unbiased. This is clubSandwich's, unless the groups are too large for it."""
    variances = fit.variance / fit.problem.weights
    is_uneven = np.ptp(variances) > 0 and np.sum(groups.sizes.astype(float) ** 3) <= MOST_CUBED_ROWS
    adjusted = np.empty(fit.q.shape)
    for rows in groups.by_size():
        adjusted[rows] = _uneven_root(fit.q[rows], variances[rows]) if is_uneven else _even_root(fit.q[rows])
    return adjusted


def _inverse_root(blocks: Matrix, least: float | Matrix, power: int = 1) -> Matrix:
    sizes, axes = np.linalg.eigh(blocks)
    roots = np.where(sizes > least, sizes, np.inf) ** (-power / 2)
    return np.asarray((axes * roots[:, None, :]) @ axes.swapaxes(1, 2))


def _even_root(q: Matrix, power: int = 1) -> Matrix:
    """(I − QQ′)^−½·Q for each group, which is also Q·(I − Q′Q)^−½: the smaller of the two is factored.

    The root is raised to the `power`.
    """
    _, size, rank = q.shape
    if size < rank:
        return np.asarray(_inverse_root(np.eye(size) - q @ q.swapaxes(1, 2), ABSORBED, power) @ q)
    return np.asarray(q @ _inverse_root(np.eye(rank) - _inner(q, q), ABSORBED, power))


def _uneven_root(q: Matrix, variances: Vector) -> Matrix:
    """V·(V·(I − QQ′)·V)^−½·Q for each group, where V holds its rows' variances."""
    scaled = (variances / variances.max(axis=1, keepdims=True))[:, :, None]
    blocks = scaled * (np.eye(q.shape[1]) - q @ q.swapaxes(1, 2)) * scaled.swapaxes(1, 2)
    # Rounding leaves about 1e-15 of a zero, however small the least variance is.
    least = np.maximum(ABSORBED * scaled.min(axis=1) ** 2, 1e-13)
    return np.asarray(scaled * (_inverse_root(blocks, least) @ q))

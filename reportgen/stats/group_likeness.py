"""Whether the residuals of a group are alike, and what that does to standard errors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc

from reportgen.arrays import Matrix, Vector
from reportgen.stats.distributions import chi_squared_p_value, f_p_value
from reportgen.stats.grouped_rows import GroupedRows

# A choice: a residual is pulled in to this many standard deviations, so that two outliers cannot make a group.
FARTHEST = 3.0


@dataclass(frozen=True)
class GroupLikeness:
    """An F test of the groups' means. `share` is the part of the variance that lies between the groups."""

    statistic: float
    df: float
    df_within: float
    p_value: float
    share: float


def tamed(residuals: Vector) -> Vector:
    """The residuals, centred and scaled, with the farthest pulled in."""
    scaled = (residuals - residuals.mean()) / (residuals.std() or 1.0)
    clipped = np.clip(scaled, -FARTHEST, FARTHEST)
    return np.asarray(clipped - clipped.mean())


def likeness(
    values: Vector, groups: GroupedRows, spent_between: float = 1, spent_within: float = 0
) -> GroupLikeness | None:
    """The one-way analysis of centred values, whose fitting has `spent` some degrees of freedom."""
    n, sums = len(values), groups.sums(values)
    df, df_within = groups.count - spent_between, n - groups.count - spent_within
    between = float(sums @ (sums / groups.sizes))
    total = float(values @ values)
    if df < 0.999 or df_within < 2 or total <= 1e-20:
        return None
    f = between / df / (max(total - between, 1e-12 * total) / df_within)
    usual_size = (n - float(groups.sizes @ groups.sizes) / n) / (groups.count - 1)
    return GroupLikeness(f, df, df_within, f_p_value(f, df, df_within), max((f - 1) / (f - 1 + usual_size), 0.0))


def quick_p_values(values: Vector, groupings: Sequence[GroupedRows]) -> Vector:
    """The one-way F test of centred values under each grouping, with no allowance for the fit."""
    between = np.array([(sums := each.sums(values)) @ (sums / each.sizes) for each in groupings])
    counts, total = np.array([each.count for each in groupings]), float(values @ values) or 1.0
    return np.asarray(betainc((len(values) - counts) / 2, (counts - 1) / 2, np.clip(1 - between / total, 0, 1)))


def spent_between(q: Matrix, groups: GroupedRows) -> float:
    """The degrees of freedom that a fit with the basis `q` takes from the groups' means."""
    return float(np.sum(groups.sums(q) ** 2 / groups.sizes[:, None]))


def likeness_beyond(values: Vector, groups: GroupedRows, other: GroupedRows) -> GroupLikeness | None:
    """The likeness that the `other` grouping does not account for, whether it is finer, coarser or crossed."""
    means = other.means(values)
    if other.lies_within(groups):
        return likeness(means - means.mean(), GroupedRows(groups.codes[other.order[other.starts]]))
    rest = values - means[other.codes]
    if groups.lies_within(other):
        return likeness(rest, groups, other.count)
    return likeness(rest, groups, 1, other.count - 1)


def slope_likeness(values: Vector, x: Vector, groups: GroupedRows) -> GroupLikeness | None:
    """The F test that the values have the same slope on x within every group."""
    least = 1e-10 * float(x.var())
    x, rest = x - groups.means(x)[groups.codes], values - groups.means(values)[groups.codes]
    squares, products = groups.sums(x**2), groups.sums(x * rest)
    varies = squares > least
    df, df_within = int(varies.sum()) - 1, len(x) - groups.count - int(varies.sum())
    if df < groups.count / 2 or df_within < 2:
        return None
    held, total = float(np.sum(products[varies] ** 2 / squares[varies])), float(rest @ rest)
    between = max(held - float(products.sum()) ** 2 / float(squares.sum()), 0.0)
    f = between / df / (max(total - held, 1e-12 * total, 1e-300) / df_within)
    return GroupLikeness(f, df, df_within, f_p_value(f, df, df_within), between / max(total, 1e-300))


def confirmed(found: GroupLikeness, values: Vector, groups: GroupedRows) -> GroupLikeness:
    """The test with the larger of its p-value and one that assumes no distribution, nor an equal variance.

    If the residuals' signs were random, their products within groups would have a known mean and variance. A scaled χ²
    with those moments is the reference.
    """
    squares, fourths = groups.sums(values**2), groups.sums(np.square(values**2))
    variance = 2 * float(np.sum((squares**2 - fourths) / groups.sizes**2))
    products = float(np.sum((groups.sums(values) ** 2 - squares) / groups.sizes))
    if variance <= 0:
        return replace(found, p_value=1.0)
    # The fit pulls the groups' means towards zero, by the degrees of freedom that it spends on them.
    products += (groups.count - found.df) * float(values @ values) / len(values)
    scaled = found.df + products * np.sqrt(2 * found.df / variance)
    return replace(found, p_value=max(found.p_value, chi_squared_p_value(scaled, found.df)))


def confirmed_for_skew(found: GroupLikeness, values: Vector, groups: GroupedRows) -> GroupLikeness:
    """The test with the larger of its p-value and one for skewed residuals of equal variance, as of yes-or-no outcomes.

    The reference is a χ² that has the first three moments of their products within groups.
    """
    sizes, scaled = groups.sizes.astype(float), values / values.std()
    pairs, skew = sizes * (sizes - 1), float(np.mean(scaled**2 * scaled))
    variance = 2 * float(np.sum(pairs / sizes**2))
    third = float(np.sum(pairs * (4 * skew**2 + 8 * (sizes - 2)) / sizes**3))
    products = float(np.sum((groups.sums(scaled) ** 2 - groups.sums(scaled**2)) / sizes)) + groups.count - found.df
    df = 8 * variance**3 / max(third, 1e-3 * variance) ** 2
    p_value = chi_squared_p_value(max(df + products * np.sqrt(2 * df / variance), 0), df)
    return replace(found, p_value=max(found.p_value, p_value))


def error_ratios(q: Matrix, r_inverse: Matrix, groups: GroupedRows, share: float) -> Vector:
    """Each true standard error over the usual one, if a group's errors correlate by `share` (Moulton 1986)."""
    directions = r_inverse / np.linalg.norm(r_inverse, axis=1, keepdims=True)
    return np.asarray(np.sqrt(1 - share + share * np.sum((groups.sums(q) @ directions.T) ** 2, axis=0)))

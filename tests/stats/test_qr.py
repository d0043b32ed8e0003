from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.stats.qr import least_squares, orthonormal_basis, reweighted_triangle


@given(st.integers(0, 10_000), st.sampled_from([5, 40, 30_000]), st.integers(1, 4))
def test_blocks_of_rows_give_the_solution_of_the_whole(seed, n, p):
    rng = np.random.default_rng(seed)
    x, y, root_weights = rng.normal(size=(n, p)), rng.normal(size=n), rng.uniform(0.5, 2, n)
    expected, rss = np.linalg.lstsq(x * root_weights[:, None], y * root_weights, rcond=None)[:2]
    triangle = least_squares(x, y, root_weights)
    assert triangle.coefficients == pytest.approx(expected, abs=1e-9)
    assert triangle.rss == pytest.approx(rss[0])
    assert np.allclose(orthonormal_basis(x, triangle, root_weights) @ triangle.r, x * root_weights[:, None])


@pytest.mark.parametrize("unit", [1e-40, 1, 1e40])
def test_the_later_of_dependent_columns_is_set_aside_in_any_units(unit):
    a, b, c = np.random.default_rng(1).normal(size=(3, 20))
    x = np.column_stack([np.ones(20), a * unit, np.zeros(20), b, (a + b) / 3, c])
    assert least_squares(x, a + c).kept.tolist() == [0, 1, 3, 5]


def exact_solution(x, y):
    """Gauss–Jordan on the normal equations, in rational arithmetic."""
    columns = [[Fraction(value) for value in column] for column in (*x.T, y)]
    rows = [[sum(a * b for a, b in zip(left, right, strict=True)) for right in columns] for left in columns[:-1]]
    for k in range(len(rows)):
        pivot = rows[k] = [value / rows[k][k] for value in rows[k]]
        rows = [row if row is pivot else [a - row[k] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
    return [float(row[-1]) for row in rows]


def test_a_raw_polynomial_of_degree_ten_keeps_its_rank_and_six_digits():
    rng = np.random.default_rng(2)
    points = rng.uniform(-9, -3, 80)
    x, y = points[:, None] ** np.arange(11), np.tanh(points + 6) + rng.normal(0, 0.01, 80)
    assert least_squares(x, y).coefficients == pytest.approx(exact_solution(x, y), rel=1e-6)


@pytest.mark.parametrize("origin", [0, 5, 50, 5_000])
def test_the_basis_is_orthonormal_however_nearly_the_columns_depend(origin):
    x = np.vander(origin + np.random.default_rng(2).normal(size=3_000), 4 if origin < 100 else 3, increasing=True)
    triangle = least_squares(x, x[:, 1])
    q = orthonormal_basis(x, triangle)
    assert np.abs(q.T @ q - np.eye(x.shape[1])).max() < 1e-11
    assert np.sum(q**2, axis=1) == pytest.approx(np.sum(np.linalg.qr(x)[0] ** 2, axis=1), rel=1e-5)


@pytest.mark.parametrize("n", [30, 30_000])
def test_a_fit_reweighted_through_its_basis_is_the_weighted_fit(n):
    rng = np.random.default_rng(3)
    x, y, ratios = 10 + rng.normal(size=(n, 4)), rng.normal(size=n), rng.lognormal(size=n)
    first = least_squares(x, y)
    found = reweighted_triangle(first, orthonormal_basis(x, first), y - x @ first.coefficients, ratios)
    expected, rss = np.linalg.lstsq(x * ratios[:, None], y * ratios, rcond=None)[:2]
    assert found.coefficients == pytest.approx(expected, abs=1e-10)
    assert found.rss == pytest.approx(rss[0])
    assert found.r.T @ found.r == pytest.approx(x.T @ (x * ratios[:, None] ** 2))

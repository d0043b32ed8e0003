import numpy as np
import pytest

from tests.analyses import analysed


def test_a_least_squares_estimate_far_below_its_standard_error_is_not_taken_for_zero():
    x = np.tile([-1.0, 1.0], 10)
    noise = 1e8 * np.repeat(np.tile([-1.0, 1.0], 5), 2)  # Orthogonal to the design.
    fit = analysed({"x": x, "y": 2 + 3 * x + noise}, "y ~ x", stages=["fit"]).fit
    assert [row.estimate for row in fit.coefficients] == pytest.approx([2, 3], rel=1e-6)

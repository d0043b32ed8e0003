import numpy as np
import pytest

from tests.analyses import analysed


def least_squares(y, *columns):
    return np.linalg.lstsq(np.column_stack([np.ones(len(y)), *columns]), y, rcond=None)[0]


def concern(analysis, code):
    return next((each for each in analysis.findings if each.code == code and each.is_concern), None)


def series(drift_of_x):
    rng = np.random.default_rng(5)
    year = np.arange(1901.0, 2021)
    x = drift_of_x * (year - 1960) + rng.normal(size=120)
    return {"year": year, "x": x, "y": x - 0.02 * (year - 1960) * (1 + 60 * drift_of_x) + rng.normal(size=120)}


def test_a_predictor_that_takes_the_credit_for_a_trend_is_told_from_it():
    data = series(0.06)
    analysis = analysed(data, "y ~ x")
    drift = concern(analysis, "assumption.trend").evidence.found
    assert drift.fitted == pytest.approx(least_squares(data["y"], data["x"])[1])
    assert drift.with_trend == pytest.approx(least_squares(data["y"], data["x"], data["year"])[1])
    assert str(analysis.judgement.suggestion.after.model.formula) == "y ~ x + year"


def test_a_mild_trend_that_moves_no_coefficient_is_no_warning():
    assert concern(analysed(series(0), "y ~ x"), "assumption.trend") is None


@pytest.mark.parametrize("between", [1.0, -2.0])
def test_clustered_errors_do_not_excuse_a_slope_that_differs_between_groups(between):
    rng = np.random.default_rng(6)
    state, level, within = np.repeat(np.arange(50), 6), np.repeat(rng.normal(size=50), 6), rng.normal(size=300)
    y = within + between * level + np.repeat(rng.normal(size=50), 6) + rng.normal(size=300)
    x = level + within
    analysis = analysed({"y": y, "x": x, "state": state}, {"formula": "y ~ x", "cluster": "state"})
    finding = concern(analysis, "assumption.between_within")
    assert (finding is None) == (between == 1)
    if finding:
        dummies = (state[:, None] == np.arange(1, 50)).astype(float)
        assert finding.evidence.found.within == pytest.approx(least_squares(y, x, dummies)[1])

import numpy as np
import pandas as pd
import pytest

import reportgen


def series(**columns):
    rng = np.random.default_rng(1)
    errors = np.zeros(60)
    for row in range(1, 60):
        errors[row] = 0.8 * errors[row - 1] + rng.normal()
    x = rng.normal(size=60)
    return pd.DataFrame({"y": 2 * x + errors, "x": x, **columns})


def autocorrelation(data):
    report = reportgen.analyze({"model": {"formula": "y ~ x"}}, data=data)
    return next((each for each in report.findings if each.code == "assumption.autocorrelated"), None)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("survey_week", np.arange(60)),
        ("X", np.arange(2009, 1949, -1)),
        ("when", pd.date_range("2001-01-01", periods=60, freq="MS")),
    ],
)
def test_a_plain_series_is_checked_in_its_order(name, values):
    finding = autocorrelation(series(**{name: values}))
    assert finding.severity == "warning"
    assert f"in the order of {name}" in finding.headline


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("id", np.arange(60)),
        ("year", np.repeat(np.arange(1990, 2020), 2)),
        ("time", np.sort(np.random.default_rng(2).exponential(size=60))),
        ("daylight", np.arange(60)),
    ],
)
def test_a_file_that_is_only_sorted_is_no_series(name, values):
    assert autocorrelation(series(**{name: values})) is None

"""Formulas whose meaning depends on the data: names with signs, columns of ones, dates."""

import numpy as np
import pandas as pd
import pytest

import reportgen
from reportgen.errors import InputError
from reportgen.formula.slips import check_no_term_is_lost, check_split_names
from tests.analyses import analysed, fitted

RANDOM = np.random.default_rng(8)
MINUTES = np.arange(60.0)
CURVE = {
    "t": pd.Timestamp("2024-03-01 10:00") + pd.to_timedelta(MINUTES, "min"),
    "unix": 1.7e9 + 60 * MINUTES,
    "const": np.ones(60),
    "x": RANDOM.normal(size=60),
    "y": 20 + 0.01 * (MINUTES - 25) ** 2 + RANDOM.normal(size=60),
}
NAMES = ["post", "pre", "post-pre", "IL-6", "wt/ht", "log(a/b)", "Q1 - Q2", "a-b-c"]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("y ~ post-pre", "post-pre"),
        ("y ~ x + Post - Pre", "post-pre"),
        ("y ~ g * (x + post−pre)", "post-pre"),
        ("y ~ pre + post-pre", "post-pre"),
        ("y ~ il-6 + x", "IL-6"),
        ("y ~ wt/ht", "wt/ht"),
        ("y ~ Q1 - Q2", "Q1 - Q2"),
        ("y ~ a-b-c", "a-b-c"),
    ],
)
def test_a_name_that_the_formula_would_split_is_refused(text, name):
    with pytest.raises(InputError, match=f"write `{name}`"):
        check_split_names(text, NAMES)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("y ~ `post-pre`", ["post-pre"]),
        ("y ~ I(post-pre)", ["I(post - pre)"]),
        ("post-pre ~ y", ["y"]),
        ("y ~ `post` - pre", ["post"]),
        ("y ~ pre * post - pre", ["post", "pre:post"]),
    ],
)
def test_what_is_plainly_meant_is_fitted(text, terms):
    columns = {name: RANDOM.normal(size=9) for name in ("y", *NAMES)}
    assert [term.label for term in fitted(columns, text).formula.terms] == terms


@pytest.mark.parametrize("text", ["y ~ a +  + b", "y ~  + b", "y ~ a + ", "y ~ a *  + b"])
def test_what_a_shell_leaves_of_backticks_is_refused(text):
    with pytest.raises(InputError, match="single quotes"):
        check_no_term_is_lost(text)


@pytest.mark.parametrize("model", ["y ~ t + I(t^2)", "y ~ poly(t, 2, raw = TRUE)", "y ~ unix + I(unix * unix)"])
def test_a_timestamp_does_not_alias_its_square(model):
    curve = np.polyval(np.polyfit(MINUTES, CURVE["y"], 2), MINUTES)
    assert fitted(CURVE, model).fit.mu == pytest.approx(curve, rel=1e-6)


def test_powers_that_can_be_fitted_or_that_a_shift_would_change_are_left_alone():
    columns = CURVE | {"year": 1960 + MINUTES}
    for model in ("y ~ year + I(year^2) + I(year^3)", "y ~ I(t^2)"):
        assert str(fitted(columns, model).formula) == model


def test_the_square_that_is_advised_for_a_timestamp_can_be_fitted():
    advised = analysed(CURVE, "y ~ t").judgement.suggestion.after.model
    assert advised.fit.mu == pytest.approx(np.polyval(np.polyfit(MINUTES, CURVE["y"], 2), MINUTES), rel=1e-6)


def test_a_column_of_ones_is_the_intercept_under_its_own_name():
    keys = {"model": "y ~ 0 + x + const", "fit": {"hypotheses": ["const = 0"], "compare": ["y ~ 0 + const"]}}
    report = reportgen.analyze(keys, data=pd.DataFrame(CURVE))
    fit, (slope, intercept) = report.to_dict()["fit"], np.polyfit(CURVE["x"], CURVE["y"], 1)
    assert {row["term"]: row["estimate"] for row in fit["coefficients"]} == pytest.approx(
        {"const": intercept, "x": slope}
    )
    assert fit["r_squared"] == pytest.approx(np.corrcoef(CURVE["x"], CURVE["y"])[0, 1] ** 2)
    assert fit["hypotheses"][0]["estimate"] == pytest.approx(intercept)
    assert fit["comparisons"][0]["p_value"] == pytest.approx(fit["coefficients"][1]["p_value"])
    assert not [finding for finding in report.findings if "const" in finding.terms]


def test_the_levels_of_a_date_are_dates():
    columns = CURVE | {"day": pd.to_datetime(["2024-03-01", "2024-03-02", "2024-02-29"] * 20)}
    keys = {"model": "y ~ factor(day)", "stages": ["fit"]}
    fit = reportgen.analyze(keys | {"fit": {"predict": {"day": "2024-03-02"}}}, data=pd.DataFrame(columns)).to_dict()
    assert [row["term"] for row in fit["fit"]["coefficients"][1:]] == ["factor(day)2024-03-01", "factor(day)2024-03-02"]
    assert fit["fit"]["predictions"][0]["estimate"] == pytest.approx(CURVE["y"][1::3].mean())
    with pytest.raises(InputError, match=r"no level 2024-03-09.*2024-02-29, 2024-03-01"):
        reportgen.analyze(keys | {"fit": {"predict": {"day": "2024-03-09"}}}, data=pd.DataFrame(columns))


@pytest.mark.parametrize("family", ["gaussian", "poisson"])
def test_a_duration_repeats_its_two_timestamps_whatever_their_rounding(family):
    taken = np.random.default_rng(2).integers(5, 90, 60)
    columns = CURVE | {"end": CURVE["t"] + pd.to_timedelta(taken, "min"), "taken": taken, "y": np.round(CURVE["y"])}
    spec = {"model": {"formula": "y ~ t + end + taken + x", "family": family}}
    report = reportgen.analyze(spec, data=pd.DataFrame(columns))
    assert [finding.terms for finding in report.findings if finding.code == "fit.aliased"] == [("taken",)]
    plain = reportgen.analyze({"model": spec["model"] | {"formula": "y ~ t + taken + x"}}, data=pd.DataFrame(columns))
    assert report.to_dict()["fit"]["deviance"] == pytest.approx(plain.to_dict()["fit"]["deviance"])

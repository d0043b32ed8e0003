import json
from pathlib import Path

import numpy as np
import pytest

from reportgen.data.table import Factor, Numeric
from reportgen.errors import InputError
from reportgen.formula.design import build_design
from reportgen.formula.expand import parse_formula

FROM_R = json.loads((Path(__file__).parent / "model_matrices.json").read_text())
CASES = np.arange(1, 13)


def column(values):
    if not isinstance(values[0], str):
        return Numeric(np.array(values, dtype=float))
    levels = sorted(set(values), key=str.casefold)
    return Factor(np.array([levels.index(value) for value in values]), tuple(levels))


COLUMNS = {name: column(values) for name, values in FROM_R["data"].items()}


def design(text, coding="treatment", columns=COLUMNS):
    cases = np.arange(1, len(columns["y"].values) + 1)
    return build_design(parse_formula(text, list(columns)), columns, cases, coding)


@pytest.mark.parametrize("case", FROM_R["cases"], ids=lambda case: f"{case['formula']} {case['coding']}")
def test_columns_and_their_names_are_rs(case):
    built = design(case["formula"], case["coding"])
    assert list(built.names) == case["names"]
    assert np.sqrt(CASES) @ built.matrix == pytest.approx(case["checksums"], rel=1e-9, abs=1e-10)


@pytest.mark.parametrize("case", FROM_R["cases"], ids=lambda case: case["formula"])
def test_a_formula_prints_as_text_that_means_the_same(case):
    formula = parse_formula(case["formula"], list(COLUMNS))
    assert parse_formula(str(formula)) == formula


def test_new_cases_are_coded_with_what_the_fitted_data_taught():
    built = design("y ~ poly(x, 2) * b + scale(z) + factor(k) + offset(log(x))")
    rows = np.array([7, 2])
    matrix, offset = built.encode({name: each.take(rows) for name, each in COLUMNS.items()}, np.array([1, 2]))
    assert matrix == pytest.approx(built.matrix[rows])
    assert offset == pytest.approx(np.log([8, 3.5]))


def test_a_new_case_cannot_bring_a_new_level():
    with pytest.raises(InputError, match=r"factor\(k\) has no level 7 \(prediction 1\)\. Its levels are 2, 5, 10"):
        design("y ~ factor(k)").encode({"k": column([7])}, np.array([1]), "prediction")


def test_backticks_are_dropped_from_names_and_kept_in_the_source():
    columns = {"y": COLUMNS["y"], "Body mass (kg)": COLUMNS["x"], "वज़न": COLUMNS["z"]}
    built = design("y ~ log(`Body mass (kg)`) + वज़न", columns=columns)
    assert built.names == ("(Intercept)", "log(Body mass (kg))", "वज़न")
    assert str(built.formula).startswith("y ~ log(`Body mass (kg)`) + ")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y ~ log(x - 2)", r"log\(x - 2\) has no finite value for case 1, where x - 2 is -0.5 \(and for 1 more: 2\)"),
        ("y ~ I(1/(x - 4))", "no finite value for case 4"),
        ("y ~ exp(x * 50)", "too large to work with for case 7"),
        ("y ~ log(a)", "a must be numeric here, but it holds categories: hi, lo, Mid"),
        ("y ~ poly(k, 3)", "needs more than 3 distinct values, and there are 3"),
        ("y ~ poly(x, 21)", "whole number from 1 to 20"),
        ("y ~ poly(x, z)", "whole number from 1 to 20"),
        ("y ~ log(poly(x, 2))", "gives several columns"),
        ("y ~ scale(x - x)", "does not vary"),
        ('y ~ I(a == "mid")', "Did you mean Mid"),
    ],
)
def test_values_that_cannot_be_used_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        design(text)


def test_an_id_used_as_a_factor_is_refused_before_its_matrix_is_made():
    n = 200_000
    columns = {"y": Numeric(np.zeros(n)), "id": Factor(np.arange(n), tuple(map(str, range(n))))}
    with pytest.raises(InputError, match=r"200,000 coefficients; the limit is 1,000.*data\.label"):
        design("y ~ id", columns=columns)


def test_a_spline_keeps_its_knots_for_new_cases_and_goes_on_past_the_data_as_rs_does():
    """Expected: predict(ns(x, 3), c(0, 5, 20)) and the same for bs(x, 4), summed with weights 1, 2, …"""
    for text, expected in {
        "y ~ ns(x, 3)": [0.09176033, -0.003633038, 6.158004],
        "y ~ bs(x, 4)": [-1.002915, 1.436393, 9.719363],
    }.items():
        matrix, _ = design(text).encode({"x": column([0, 5, 20])}, np.arange(1, 4))
        assert matrix @ np.arange(matrix.shape[1]) == pytest.approx(expected)


def test_a_column_named_pi_comes_before_the_number():
    built = design("y ~ pi + I(2 * pi)", columns={"y": COLUMNS["y"], "pi": COLUMNS["x"]})
    assert built.matrix[:, 2] == pytest.approx(2 * COLUMNS["x"].values)
    assert parse_formula(str(built.formula)) == built.formula


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("ns(ifelse(x > 7, x, 0), 3)", "falls on the end of the range"),
        ("bs(k)", "needs more than 3 distinct values, and there are 3"),
        ("ns(x, knots = 20)", "must lie between 1.5 and 13, unlike 20"),
        ("bs(x, 2)", "df in .* whole number from 3"),
        ("ns(x, knots = z)", "plain numbers"),
        ("ns(a, 2)", "must be numeric"),
        ("cut(x, c(2, 8, 20))", "no band for case 1, where x is 1.5. Widen"),
        ("cut(x, c(1.5, 8, 20))", "include.lowest"),
        ("cut(x, c(0, 8, 8, 20))", "must all differ"),
        ("cut(x, 2, labels = c('a'))", "has 2 bands"),
        ("relevel(a, 'low')", "Did you mean lo"),
        ("relevel(k, '5')", r"relevel\(factor\(k\)"),
        ("ifelse(x > 5, 'a', 0)", "text in some cases"),
        ("ifelse(x > 5, log(x - 6), 0)", "no finite value for case 5, where x is 5.5"),
        ("x %% 2", r"I\(x%%2\)"),
        ("s(x)", r"ns\(x, 4\)"),
    ],
)
def test_a_function_that_cannot_be_worked_out_says_why(term, message):
    with pytest.raises(InputError, match=message):
        design(f"y ~ {term}")

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.data.table import Factor, Numeric
from reportgen.errors import InputError
from reportgen.formula.design import build_design
from reportgen.formula.expand import named_columns, parse_formula
from reportgen.formula.marginality import missing_lower_terms


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y ~ x + x^2", r"Write I\(x\^2\)"),
        ("y ~ x**2", r"Write I\(x\^2\)"),
        ("y ~ 1/x", r"write I\(1/x\)"),
        ("y ~ 2*x", "2 is not a term"),
        ("y = x", "has no ~"),
        ("~ x", "needs a response"),
        ("3 ~ x", "must use a column"),
        ("y ~ x +", "not the end"),
        ("y ~ (x + z", "ends where it needs a “\\)”"),
        ("y ~ body mass", "backticks"),
        ("y ~ x | g", "cannot have “|” here"),
        ("y ~ x > 2", r"inside I\(\)"),
        ("y ~ x ~ z", "cannot have “~” here"),
        ("lm(y ~ x, data = d)", "Write only the formula"),
        ("y ~ ln(x)", "Write log"),
        ("y ~ sqroot(x)", "Did you mean sqrt"),
        ("y ~ I(open('f', 'w'))", "open is not a function"),
        ("y ~ __import__('os').system('true')", "__import__ is not a function"),
        ("y ~ log(x, 2, 3)", "wrong number of arguments"),
        ("y ~ poly(x, 2, rough = TRUE)", "has no option rough"),
        ("y ~ y + x", "both sides"),
        ("y ~ x:offset(z)", "offset cannot be part of an interaction"),
        ("y ~ cbind(x, z)", "whole response"),
        ("y ~ log(x + .)", "only as a term"),
        ("y ~ !x", r"inside I\(\)"),
        ("y ~ I(is.na(x))", "serves in data.where"),
        ("y ~ x * (1 | g)", "random effect"),
        ("y ~ I(x = 1)", "write =="),
        ("d$y ~ log(d$x)", r"data frame: y ~ log\(x\)"),
        ("y ~ d[['x']]", "data frame: y ~ x"),
        ("y ~ splines::ns(x, 3)", "Write ns without the name of its package"),
        ("survival::Surv(y, z) ~ x", "does not fit survival models"),
        ("y ~ C(x)", r"write factor\(x\)"),
        ("y ~ np.log(x)", "Write log"),
        ("y ~ lag(x)", "time-series lags.*column of their own"),
        ("Surv(y, z) ~ x", "survival model.*family: poisson"),
        ("multinom(y ~ x)", "multinomial model.*family: binomial"),
        ("y ~ mi(x)", "imputation.*complete cases"),
        ("y ~ 0", "nothing to estimate"),
        ("y ~ I(x * 1e999)", "too large"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_formula(text, ["x", "z"])


def test_an_error_underlines_the_place():
    with pytest.raises(InputError) as refusal:
        parse_formula("y ~ x + x^2 + z")
    assert str(refusal.value).splitlines()[1:] == ["    y ~ x + x^2 + z", "            ^^^"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y ~ " + "(" * 5_000 + "x" + ")" * 5_000, "100 operations deep"),
        ("y ~ I(" + "-" * 5_000 + "x)", "100 operations deep"),
        ("y ~ I(" + "x+" * 5_000 + "x)", "100 operations deep"),
        ("y ~ " + "*".join(f"x{k}" for k in range(40)), "more than 500 terms"),
        ("y ~ (a + b)^1000000000", "highest order of interaction is 20"),
        ("y ~ " + "x + " * 10_000 + "x", "limit is 20,000"),
    ],
    ids=["parentheses", "signs", "sum", "crossing", "order", "length"],
)
def test_a_formula_past_a_limit_is_refused_with_a_short_excerpt(text, message):
    with pytest.raises(InputError, match=message) as refusal:
        parse_formula(text)
    assert len(str(refusal.value)) < 500


def test_a_long_sum_is_not_deep():
    assert len(parse_formula("y ~ " + " + ".join(f"x{k}" for k in range(400))).terms) == 400


def test_what_a_word_processor_substitutes_is_read_as_typed():
    assert parse_formula("y ∼ a × b − a:b") == parse_formula("y ~ a + b")


def test_dot_leaves_out_the_response_and_the_offset():
    formula = parse_formula("log(y) ~ . + offset(log(t))", ["x", "y", "t", "z"])
    assert str(formula) == "log(y) ~ x + z + offset(log(t))"


def test_columns_are_known_before_the_data_are_read():
    assert named_columns("1/y ~ poly(x, 2, raw = T) + `a b`:tri.silicate - z") == ("y", "x", "a b", "tri.silicate", "z")


PIECES = [*"xzgy+-*/:^(),.012 ", "I(", "log(", "poly(", "factor(", "scale(", "offset(", "cbind(", "exp(", "%in%"]
PIECES += ["`", '"a"', "==", ">", "raw=", "center=", "TRUE", "1e9", "0.5", "~", "!", "&", "|", "c(", "as.Date("]
LEAVES = st.sampled_from(["x", "z", "g", ".", "0", "1", "2", "30", "-1", "TRUE", '"a"'])
FUNCTIONS = st.sampled_from(
    ["I", "log", "sqrt", "poly", "factor", "scale", "offset", "exp", "asin", "", "!", "c", "as.Date"]
)
TREES = st.recursive(
    LEAVES,
    lambda inner: (
        st.builds("{}{}{}".format, inner, st.sampled_from([*"+-*/:^>&|", "==", " %in% "]), inner)
        | st.builds("{}({})".format, FUNCTIONS, inner)
        | st.builds("{}({}, {})".format, FUNCTIONS, inner, inner)
    ),
    max_leaves=8,
)


@settings(max_examples=600)
@given(TREES | st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_gives_a_finite_design_or_an_input_error(right):
    numbers = Numeric(np.array([0.0, 1, 2, 3, 5, 8]))
    columns = {"y": numbers, "x": numbers, "z": Numeric(numbers.values - 2.5)}
    columns["g"] = Factor(np.arange(6) % 2, ("a", "b"))
    with contextlib.suppress(InputError):
        formula = parse_formula("y ~ " + right, list(columns))
        assert parse_formula(str(formula)) == formula
        assert np.isfinite(build_design(formula, columns, np.arange(1, 7), "treatment").matrix).all()
        assert all(term not in formula.terms for own in formula.terms for term in missing_lower_terms(formula, own))

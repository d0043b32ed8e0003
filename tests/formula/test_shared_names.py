"""R gives level 1 of the factor X2 and the column X21 one name."""

import pytest

from reportgen.errors import InputError
from reportgen.stages.fit.hypothesis_parser import parse_hypothesis
from tests.analyses import fitted, rendered

Y = [2, 7, 1, 8, 2, 8, 1, 8, 2, 8, 4, 30]
COLUMNS = {"X2": ["0", "1"] * 6, "X21": [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8], "y": Y}
FACTORS = {"factors": {"X2": []}}


def test_a_refit_quotes_each_coefficient_under_its_own_name():
    keys = {"data": FACTORS, "influence": {"refit": [[12]]}, "stages": ["fit", "influence"]}
    refits = rendered(COLUMNS, "y ~ X2 + X21", **keys).results()["influence"]["refits"]
    rows = next(refit for refit in refits if list(refit["dropped"]) == [12])["coefficients"]
    # coef(lm(y ~ factor(X2) + X21, subset = -12))
    assert {row["term"]: row["estimate"] for row in rows} == pytest.approx(
        {"(Intercept)": 1.5, "X2[1]": 5.8, "X21": 0.125}
    )


@pytest.mark.parametrize(
    ("columns", "formula", "names"),
    [
        ({"a": ["a", "bx"] * 6, "ab": ["w", "w", "x"] * 4}, "y ~ a + ab", ("a[bx]", "ab[x]")),
        ({"g": ["a", "b", "b:x"] * 4, "x": range(12)}, "y ~ g + g:x", ("gb", "g[b:x]", "ga:x", "gb:x", "gb:x:x")),
        (COLUMNS | {"X2": ["!", "1"] * 6}, "y ~ X2 * log(X21)", ("X2[1]", "log(X21)", "X2[1]:log(X21)")),
        (COLUMNS | {"X2": ["!", "1"] * 6}, "X21 ~ X2", ("X21",)),
    ],
)
def test_only_names_that_clash_differ_from_rs(columns, formula, names):
    factors = {"factors": {"X2": []}} if "X2" in columns else {}
    assert fitted(columns | {"y": Y}, formula, data=factors).design.names[1:] == names


def test_a_hypothesis_must_say_which_it_means():
    columns = fitted(COLUMNS, "y ~ X2 + X21", data=FACTORS).design.columns
    with pytest.raises(InputError, match=r"Write X2\[1\] for that of X2 or `X21` in backticks for the column"):
        parse_hypothesis("X21 = 0", columns)
    assert parse_hypothesis("X2[1] = 2 * `X21`", columns).rows.tolist() == [[0, 1, -2]]


def test_levels_that_differ_by_a_space_are_told_apart():
    columns = fitted(
        {"g": ["a", "b c d", "bc d"] * 4, "y": Y}, "y ~ g", data={"factors": {"g": ["a", "b c d", "bc d"]}}
    ).design.columns
    assert parse_hypothesis("gb c d = gbc d", columns).rows.tolist() == [[0, 1, -1]]
    with pytest.raises(InputError, match="could mean more than one"):
        parse_hypothesis("gbcd = 0", columns)

import re

import numpy as np
import pandas as pd
import pytest

from reportgen.render.plain_text import visible_text
from tests.analyses import rendered

GENERATOR = np.random.default_rng(1)
X, Y, Z = GENERATOR.normal(size=(3, 30))


def page(source, model, **keys):
    return rendered(source, model, stages=["eda"], **keys).section("eda")


def words(source, model, **keys):
    return visible_text(page(source, model, **keys))


def test_fuel():
    text = words("fuel", "FUEL ~ TAX + DLIC + INC + ROAD", data={"label": "STATE"})
    assert "The analysis uses all 48 cases in fuel.csv. No value that the model needs is missing." in text
    assert "The distributions of FUEL and ROAD are strongly skewed to the right." in text
    assert "The predictor most correlated with FUEL is DLIC (r = 0.70)." in text
    assert "cases 7 (NY), 37 (TX) and 45 (NV) have a squared Mahalanobis distance beyond 11.1" in text
    assert "about 0.77 of 48 would if the predictors were normal, so there are more multivariate outliers" in text
    assert "so few cases" not in text


def test_a_cut_off_that_no_case_could_pass_is_said_to_show_nothing():
    assert "That shows nothing: among only 13 cases, none can pass 11.1" in words("hald", "heat ~ .")


def test_few_cases_get_a_caution():
    assert "With so few cases the χ² cut-off is only a rough guide" in words("hald", "heat ~ aluminate + ferite")


def test_skewed_predictors_give_more_outliers_than_chance():
    y, a, b = np.exp(np.random.default_rng(2).normal(size=(3, 400)))
    assert "more multivariate outliers than chance explains" in words({"y": y, "a": a, "b": b}, "y ~ a + b")


def test_two_factors():
    text = words("poisons", "Survival ~ Poison + Treatment")
    assert "(3 × 4) occur, with 4 cases each: the design is complete, balanced and replicated." in text
    assert "By Poison, the mean runs from 0.276 (at III) to 0.617 (at I)" in text.replace("0.618", "0.617")
    assert "between II and III changes most, from 0.110 where Treatment is A to 0.480 where it is B." in text
    assert "The search for multivariate outliers is left out because it needs two numeric predictors" in text


def test_rates_and_empty_cells():
    formula = "incidents ~ type + factor(year) + factor(period) + offset(log(service))"
    text = words("ships", {"formula": formula, "family": "poisson"})
    assert "the rate of incidents is 0.00218 for each unit of service." in text
    assert "Of the 40 combinations of type, year and period, 34 occur" in text
    assert "No case has (A, 75, 60), (B, 75, 60), (C, 75, 60) or 3 other combinations." in text
    assert "these lines need not be parallel even with no interaction" in text


def test_shares():
    assert "In 20 cases (51.3%), Response is “1”." in words(
        "vaso", {"formula": "Response ~ Rate + Volume", "family": "binomial"}
    )
    assert "is 58.9% (2,308 of 3,918)." in words(
        "menarche", {"formula": "cbind(Menarche, Total - Menarche) ~ Age", "family": "binomial"}
    )


def test_missing_values_and_dates():
    columns = {"y": Y, "x": np.where(np.arange(30) == 4, np.nan, X), "day": pd.date_range("2020-01-01", periods=30)}
    text = words(columns, "y ~ x + day")
    assert "The analysis uses 29 of the 30 cases" in text
    assert "Case 5 has no value for x." in text
    assert "The dates in day run from 2020-01-01 to 2020-01-30." in text


@pytest.mark.parametrize(
    ("columns", "model"),
    [
        ({"y": Y}, "y ~ 1"),
        ({"y": Y, "x": X, "c": np.ones(30)}, "y ~ 0 + c + x"),
        ({"y": np.full(30, 0.1), "g": list("abc") * 10, "h": list("uv") * 15, "x": X}, "y ~ g + h + x"),
        ({"y": Y[:4], "x": X[:4], "z": Z[:4]}, "y ~ x + z"),
        ({"y": Y, "x": X, "z": -X}, "y ~ x + z"),
        ({"y": Y, "x": X, "z": Z}, "y - z ~ x"),
        ({"y": Y[:5], "g": list("aabbc"), "h": list("uuvvw")}, "y ~ g + h"),
        ({"y": ["no", "yes"] * 15, "g": list("abc") * 10}, {"formula": "y ~ g", "family": "binomial"}),
        ({"y": (X > 0) * 1, "x": X, "z": Z}, {"formula": "y ~ x + z", "family": "binomial"}),
        ({"y": np.abs(np.sin(Y)), "x": np.minimum(X, -0.5)}, {"formula": "y ~ x", "family": "quasibinomial"}),
    ],
)
def test_degenerate_data_give_no_junk(columns, model):
    text = words(columns, model)
    assert text.startswith("The analysis uses all")
    assert not re.search(r"\b(nan|inf|None|undefined|1 cases)\b|−0\.00\b", text)


def test_the_section_is_bounded_whatever_the_size():
    generator = np.random.default_rng(3)
    columns = {f"x{index}": generator.normal(size=20_000) for index in range(40)}
    columns["g"] = [f"level {code}" for code in generator.integers(0, 60, 20_000)]
    html = page(columns, "x0 ~ .")
    assert len(html) < 400_000
    assert html.count("<tr") < 50
    assert "for the 5 of 39 variables most closely related to the response" in visible_text(html)


def test_names_and_levels_stay_text():
    columns = {"y": Y, "<b>g": ["<i>a", "<i>b"] * 15, "h": ["<u>", "v", "w"] * 10}
    html = page(columns, "y ~ `<b>g` * h")
    assert not re.search("<b>g|<i>a|<u>", html)
    assert "<i>a" in visible_text(html)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import cdist

from reportgen.omitted import Omitted
from reportgen.stats.multivariate import data_ellipse
from tests.analyses import analysed, rendered

FUEL = "FUEL ~ TAX + DLIC + INC + ROAD"
SHIPS = {"formula": "incidents ~ type + factor(year) + factor(period) + offset(log(service))", "family": "poisson"}


def explored(source, model, **keys):
    return analysed(source, model, stages=["eda"], **keys).eda


def exported(source, model, **keys):
    return rendered(source, model, stages=["eda"], **keys).results()["eda"]


def normal_columns(names, n, seed=0):
    return dict(zip(names, np.random.default_rng(seed).normal(size=(len(names), n)), strict=True))


def test_fuel_matches_r():
    eda = exported("fuel", FUEL)
    # c(mean(ROAD), sd(ROAD), quantile(ROAD))
    expected = [5.5654166667, 3.4915071661, 0.431, 3.11025, 4.7355, 7.156, 17.782]
    assert list(eda["variables"][-1].values()) == ["ROAD", *map(pytest.approx, expected)]
    # cor(fuel)["FUEL", ]
    with_fuel = {row["pair"][1]: row["r"] for row in eda["correlations"] if row["pair"][0] == "FUEL"}
    assert with_fuel == pytest.approx(
        {"TAX": -0.45128027519, "DLIC": 0.69896542136, "INC": -0.24486207498, "ROAD": 0.01904193882}
    )
    assert len(eda["correlations"]) == 10


@pytest.mark.parametrize(("level", "cases"), [(0.975, [7, 37, 45]), (0.9, [6, 7, 12, 19, 20, 37, 45])])
def test_multivariate_outliers_match_r(level, cases):
    # which(mahalanobis(x, colMeans(x), var(x)) > qchisq(level, 4))
    found = exported("fuel", FUEL, thresholds={"mahalanobis_level": level})["mahalanobis"]
    assert found["cases"] == cases
    assert found["expected"] == pytest.approx(48 * stats.beta.sf(found["cutoff"] * 48 / 47**2, 2, 21.5))


def test_the_chances_of_the_count_and_of_the_furthest_case_match_r():
    # pbinom(2, 48, pbeta(qchisq(0.975, 4) * 48 / 47^2, 2, 21.5, lower = FALSE), lower = FALSE)
    # 75 * pbeta(max(d) * 75 / 74^2, 1.5, 35.5, lower = FALSE)
    assert explored("fuel", FUEL).distances.excess_p_value == pytest.approx(0.04154475513)
    assert explored("hbk", "Y ~ .").distances.furthest_p_value == pytest.approx(1.0123528404e-10, abs=0, rel=1e-6)


@given(seed=st.integers(0, 999), n=st.integers(8, 60), scale=st.sampled_from([1e-120, 1.0, 1e120]))
def test_any_sample_matches_numpy_and_scipy(seed, n, scale):
    plain = {name: np.exp(values) for name, values in normal_columns("yabc", n, seed).items()}
    eda = explored(plain | {"a": plain["a"] * scale}, "y ~ a + b + c")
    summary, x = eda.variables[1].summary, np.column_stack([plain[name] for name in "abc"])
    got = np.array([summary.mean, summary.sd, summary.q1, summary.median, summary.q3]) / scale
    assert got == pytest.approx([x[:, 0].mean(), x[:, 0].std(ddof=1), *np.quantile(x[:, 0], [0.25, 0.5, 0.75])])
    assert summary.skewness == pytest.approx(stats.skew(x[:, 0]))
    assert eda.relations.matrix == pytest.approx(np.corrcoef(list(plain.values())))
    squared = cdist(x, [x.mean(axis=0)], "mahalanobis", VI=np.linalg.inv(np.cov(x.T)))[:, 0] ** 2
    assert eda.distances.squared == pytest.approx(squared)


def test_variables_are_the_raw_columns_and_a_wrapped_one_is_a_factor():
    eda = explored("ships", SHIPS)
    assert [variable.name for variable in eda.variables] == ["incidents", "service"]
    assert [factor.name for factor in eda.factors] == ["type", "year", "period"]
    assert isinstance(eda.distances, Omitted)


def test_cases_keep_their_numbers_when_some_are_left_out():
    found = exported("fuel", FUEL, data={"exclude": [1, 2]})["mahalanobis"]
    assert 37 in found["cases"]


def test_dependent_and_constant_predictors_add_no_dimension():
    columns = normal_columns("yab", 40)
    columns |= {"total": columns["a"] + columns["b"] + 1e6, "same": np.full(40, 0.1)}
    eda = exported(columns, "y ~ a + b + total + same")
    assert eda["mahalanobis"] == exported(columns, "y ~ a + b")["mahalanobis"] | {"variables": ["a", "b", "total"]}
    assert eda["variables"][-1]["sd"] == 0
    assert {row["r"] for row in eda["correlations"] if "same" in row["pair"]} == {None}


def test_groups_and_cells_match_r():
    eda = explored("poisons", "Survival ~ Poison + Treatment")
    # tapply(Survival, Poison, mean), the same with sd, and tapply(Survival, list(Poison, Treatment), mean)
    assert [level.mean for level in eda.groupings[0].levels] == pytest.approx([0.6175, 0.544375, 0.27625])
    assert [level.sd for level in eda.groupings[0].levels] == pytest.approx([0.2094277919, 0.2893664056, 0.0622762662])
    [crossing] = eda.crossings
    assert crossing.means[1] == pytest.approx([0.32, 0.815, 0.375, 0.6675])
    gap = crossing.gap
    assert (gap.first, gap.second, gap.low_at, gap.high_at) == ("II", "III", "A", "B")
    assert (gap.low, gap.high) == pytest.approx((0.11, 0.48))


def test_a_replicated_predictor_groups_the_response_as_it_is_modelled():
    [grouping] = explored("cement_strength", "log(strength) ~ I(1/time)").groupings
    assert [level.name for level in grouping.levels] == ["1", "2", "3", "7", "28"]
    # tapply(log(strength), time, sd)
    expected = [0.063534756597, 0.067240849790, 0.092288954550, 0.061459413523, 0.075533217698]
    assert [level.sd for level in grouping.levels] == pytest.approx(expected)


def test_counts_with_an_exposure_are_pooled_as_rates():
    # tapply(incidents, type, sum) / tapply(service, type, sum)
    expected = [0.0044261776794, 0.0018291316324, 0.0019376715647, 0.0038253825383, 0.0062366010524]
    assert [level.mean for level in explored("ships", SHIPS).groupings[0].levels] == pytest.approx(expected)


def test_binomial_groups_are_pooled_by_their_trials():
    columns = {"s": [1, 9, 2, 3], "f": [1, 81, 2, 1], "g": list("aabb")}
    [grouping] = explored(columns, {"formula": "cbind(s, f) ~ g", "family": "binomial"}).groupings
    assert [level.mean for level in grouping.levels] == pytest.approx([10 / 92, 5 / 8])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("au av bu bv au av bu bv", (True, True, True)),
        ("au av bu bv", (True, True, False)),
        ("au av bu bv au av bu bv au", (True, False, True)),
        ("au av bu au av bu", (False, False, True)),
    ],
)
def test_the_design_is_judged_complete_balanced_and_replicated(cells, expected):
    first, second = zip(*cells.split(), strict=True)
    design = exported({"g": first, "h": second, **normal_columns("y", len(first))}, "y ~ g + h")["design"]
    assert (design["complete"], design["balanced"], design["replicated"]) == expected


def test_more_cells_than_an_integer_can_count():
    generator = np.random.default_rng(0)
    columns = {f"g{index}": generator.choice(["a", "b"], 90) for index in range(70)}
    layout = explored(columns | normal_columns("y", 90), "y ~ .").design
    assert (layout.cells, layout.filled, layout.most) == (2**70, 90, 1)


def test_among_twenty_predictors_the_matrix_keeps_those_that_matter():
    columns = normal_columns([f"x{index}" for index in range(20)] + ["noise"], 200)
    # x4 and x5 matter only together: alone, each is nearly unrelated to the response.
    columns["x5"] = columns["x4"] + 0.05 * columns["x5"]
    columns["y"] = columns["x17"] + 20 * (columns["x5"] - columns["x4"]) + 0.5 * columns.pop("noise")
    shown = [variable.name for variable in explored(columns, "y ~ .").relations.in_matrix]
    assert len(shown) == 6
    assert {"y", "x4", "x5", "x17"} <= set(shown)


@pytest.mark.parametrize("r", [-0.9, 0, 0.5])
def test_the_ellipse_is_a_contour_of_mahalanobis_distance(r):
    x, y = data_ellipse(r, 0.95)
    assert (x**2 - 2 * r * x * y + y**2) / (1 - r**2) == pytest.approx(stats.chi2.ppf(0.95, 2))

"""What is said of cases is true of the model that the sentence names."""

import numpy as np
import pytest
from pytest import approx

from reportgen.model.coefficients import coefficient_table
from reportgen.render.exports.cases import case_columns
from reportgen.render.plain_text import visible_text
from reportgen.stages.influence.lower_order import outside_the_data
from tests.analyses import fitted, rendered

COUNTS = [3, 9, 1, 14, 6, 2, 11, 5, 0, 8, 17, 4, 7, 2, 12, 6, 1, 9, 20, 5, 3, 13, 7, 0, 10, 4, 15, 6, 2, 42]
PLACES = ([1, 2, 3, 4, 5] * 6)[:-1]
POISSON = {"formula": "y ~ x", "family": "poisson"}


def coded(rendering, code):
    return [finding for finding in rendering.findings if finding.code.startswith(code)]


def section(rendering):
    return " ".join(visible_text(rendering.section("influence")).split())


def case_table(rendering):
    return section(rendering).partition("stand out most.")[2].partition("Flags: ")[0]


@pytest.mark.parametrize("family", ["poisson", "quasipoisson"])
def test_an_outlier_of_overdispersed_counts_has_the_quasi_model_s_numbers(family):
    # m <- glm(y ~ x, quasipoisson); rstudent(m)[30]; cooks.distance(m)[30]; 30 * 2 * pt(-rstudent(m)[30], 27)
    rendering = rendered({"x": [*PLACES, 3], "y": COUNTS}, POISSON | {"family": family})
    verdict = rendering.analysis.influence.verdicts.of_row(29)
    assert (verdict.tested, verdict.influence, verdict.bonferroni_p) == approx(
        (4.0746744365, 0.2911496349, 0.0108940218), rel=1e-5
    )
    (outlier,) = coded(rendering, "case.outlier")
    assert (outlier.cases, outlier.severity) == ((30,), "note")
    assert "outlier in the quasi-Poisson model" in outlier.headline
    assert "studentized residual 4.07, Bonferroni p = 0.011" in outlier.detail
    assert "A separate screen" in outlier.detail
    assert "No case is an outlier" not in section(rendering)
    checks = {check["name"]: check for check in rendering.results()["verdict"]["checks"]}
    assert checks["outliers"]["outcome"] == "look"


def test_the_exports_keep_the_user_s_own_model():
    # The same, with family = poisson
    rendering = rendered({"x": [*PLACES, 3], "y": COUNTS}, POISSON, stages=["influence"])
    columns, results = case_columns(rendering.analysis), rendering.results()["influence"]
    assert (columns["studentized"][29], columns["cooks_d"][29]) == approx((8.65747934, 2.51421993), rel=1e-5)
    assert results["outlier_test"]["studentized"] == approx(8.65747934, rel=1e-5)
    assert results["quasi"]["outlier_test"]["studentized"] == approx(4.0746744365, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_overdispersed_counts_are_judged_as_the_quasi_model_judges_them(seed):
    random = np.random.default_rng(seed)
    x = random.lognormal(sigma=0.6, size=60)
    data = {"x": x, "y": random.poisson(np.exp(1.5 + x / 2) * random.lognormal(sigma=0.7, size=60))}
    own, quasi = (rendered(data, POISSON | {"family": f}, stages=["influence"]) for f in ("poisson", "quasipoisson"))
    assert case_table(own) == case_table(quasi) != ""
    assert [(f.code, f.cases, f.severity) for f in own.findings] == [
        (f.code, f.cases, f.severity) for f in quasi.findings
    ]
    assert all("quasi-Poisson model" in finding.text for finding in coded(own, ("case.", "sensitivity.")))
    columns = case_columns(quasi.analysis)
    assert set(own.analysis.influence.influential) == set(columns["case"][columns["cooks_d"] >= 0.5])


def test_a_slope_that_one_case_fixes_is_a_warning():
    rendering = rendered({"x": [3] * 10 + [11], "y": [5.1, 6.3, 4.4, 7, 5.8, 6.1, 4.9, 5.5, 6.6, 5.2, 12]}, "y ~ x")
    (finding,) = coded(rendering, "case.unassessable")
    assert (finding.severity, finding.cases, finding.terms) == ("warning", (11,), ("x",))
    assert rendering.results()["verdict"]["status"] == "caution"
    assert "These rules cannot judge a case of leverage 1" in section(rendering)


@pytest.mark.parametrize("lone", ["a", "b", "z"])
def test_the_coefficients_that_rest_on_a_case_are_those_that_follow_its_response(lone):
    random = np.random.default_rng(0)
    data = {"g": [*"mmmmnnnnoooo", lone], "x": random.normal(size=13), "y": random.normal(size=13)}
    model = {"formula": "y ~ x + g", "coding": "sum" if lone == "b" else "treatment"}
    before, after = fitted(data, model), fitted(data | {"y": data["y"] + (np.arange(13) == 12)}, model)
    moved = np.array(before.design.names)[~np.isclose(before.fit.estimates, after.fit.estimates)]
    (finding,) = coded(rendered(data, model, stages=["influence"]), "case.unassessable")
    assert set(finding.terms) == set(moved) - {"(Intercept)"}


def test_a_saturated_model_fits_every_case_by_design():
    rendering = rendered({"x": list("abc"), "y": [30, 50, 90]}, POISSON, stages=["influence"])
    assert [finding.severity for finding in coded(rendering, "case.unassessable")] == ["note"]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("far + near", []),
        ("far * near", ["near"]),
        ("far * g", ["gb"]),
        ("near * g", []),
        ("far + I(far^2)", ["far"]),
        ("near + I(near^2)", []),
        ("far + I((far - 15)^2)", []),
        ("scale(far) * g", []),
        ("poly(far, 2) * g", []),
        ("poly(far, 2, raw = TRUE)", ["poly(far, 2, raw = TRUE)1"]),
        ("far * near * g", ["near", "gb", "near:gb"]),
    ],
)
def test_which_coefficients_describe_a_point_outside_the_data(formula, expected):
    random = np.random.default_rng(0)
    data = {"far": random.uniform(10, 20, 30), "near": random.normal(size=30), "g": list("ab") * 15}
    assert list(outside_the_data(fitted(data | {"y": random.normal(size=30)}, f"y ~ {formula}"))) == expected


def test_no_conclusion_rests_on_a_coefficient_outside_the_data():
    # summary(lm(sqrt(dist) ~ speed + I(speed^2), cars)), with and without case 1: speed has p = 0.018 and 0.113
    rendering = rendered("cars", "sqrt(dist) ~ speed + I(speed^2)", influence={"refit": [[1]]})
    slope = rendering.analysis.influence.deletions.without((1,)).shifts[1]
    assert slope.before.p_value < 0.025 and slope.after.p_value > 0.05
    assert not coded(rendering, "sensitivity.")
    assert "conclusion rests" not in rendering.verdict
    assert "The coefficient of speed describes a point outside the data" in section(rendering)


@pytest.mark.parametrize("seed", range(25))
def test_conclusions_are_called_unchanged_only_when_no_p_value_passes_alpha(seed):
    random = np.random.default_rng(seed)
    x, z = random.standard_t(3, size=(2, 18))
    data = {"x": x, "z": z, "y": 0.5 * x + 0.5 * z + random.standard_t(3, size=18)}
    rendering = rendered(data, "y ~ x + z", stages=["influence"])
    significant = [row.p_value < 0.05 for row in coefficient_table(rendering.analysis.model, 0.05)[1:]]
    for finding in rendering.findings:
        if "same conclusions" in finding.text or "no conclusion changes" in finding.text.lower():
            refit = fitted(data, "y ~ x + z", data={"exclude": list(finding.cases)})
            assert [row.p_value < 0.05 for row in coefficient_table(refit, 0.05)[1:]] == significant


def test_a_shared_highest_leverage_is_given_to_no_one_case():
    data = {"x": [-9, *range(-4, 5), 9, 0], "y": [-9.1, -4, -3.2, -1.9, -1, 0.2, 0.9, 2.1, 3, 3.9, 9.1, 6]}
    text = section(rendered(data, "y ~ x", stages=["influence"]))
    assert "is shared by 2 cases" in text
    assert "has the highest leverage" not in text

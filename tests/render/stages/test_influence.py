"""What the report says about cases."""

import re

import numpy as np
import pytest

from reportgen.render.exports.cases import case_columns
from reportgen.render.plain_text import visible_text
from tests.analyses import rendered
from tests.bare_kind import use_bare_kind

FUEL = "FUEL ~ TAX + DLIC + INC + ROAD"
VASO = {"formula": "Response ~ Rate + Volume", "family": "binomial"}
WOBBLE = [0.3, -0.3, 0.4, -0.3, 0.1, 0.4, -0.4, 0.2, -0.2, 0.3, -0.3, 0.2]


def report(source, model, **keys):
    return rendered(source, model, stages=["influence"], **keys)


def coded(rendering, *prefixes):
    return [finding for finding in rendering.findings if finding.code.startswith(prefixes)]


def about(rendering, case):
    (finding,) = (f for f in coded(rendering, "case.outlier", "case.influential", "case.high") if case in f.cases)
    return finding


def section(rendering):
    return " ".join(visible_text(rendering.section("influence")).split())


def line_and(x, y):
    """Twelve cases close to y = 2x, then the given ones."""
    return {"x": [*range(1, 13), *x], "y": [*(2 * k + e for k, e in enumerate(WOBBLE, 1)), *y]}


def test_fuel_keeps_the_three_verdicts_apart():
    rendering = report("fuel", FUEL, data={"label": "STATE"})
    assert about(rendering, 40).text.startswith(
        "Case 40 (WY) is an outlier but not influential. Its FUEL of 968 is 235 above the model’s prediction "
        "(studentized residual 4.49, Bonferroni p = 0.003). Its leverage, 0.0997, is not high (cut-off 0.208). "
        "Cook’s distance is 0.31, under the cut-off of 0.5, and no conclusion changes without it. "
        "Check the record; if it is right, keep it."
    )
    texas = about(rendering, 37)
    assert texas.headline.endswith("have high leverage, but none is flagged as an outlier or as influential.")
    assert texas.detail.endswith("for case 37 (TX).")
    assert (about(rendering, 40).severity, texas.severity) == ("warning", "note")
    assert "The strict profile would count cases 19 (SD), 40 (WY) and 45 (NV) as influential" in section(rendering)


def test_harmless_cases_of_high_leverage_share_a_note():
    rendering = report("fuel", FUEL)
    assert [finding.cases for finding in coded(rendering, "case.high")] == [(6, 7, 12, 37, 45)]
    assert "Case 7 has high" not in " ".join(visible_text(rendering.html()).split())


def test_the_residual_plots_are_drawn_once():
    assert "Normal quantile" in report("fuel", FUEL).section("influence")
    assert rendered("fuel", FUEL, stages=["assumptions", "influence"]).html().count(">Normal quantile<") == 1


def test_the_table_has_the_cases_that_captions_name_and_no_arbitrary_one():
    def tabulated(rendering):
        return [verdict.case for verdict in rendering.analysis.influence.overview.tabulated]

    assert 3 in tabulated(report("hald", "heat ~ ."))
    assert tabulated(report("poisons", "Survival ~ Poison + Treatment")) == [20]
    assert 5 in tabulated(report("warpbreaks", {"formula": "breaks ~ wool * tension", "family": "poisson"}))


def test_a_new_sign_that_is_not_significant_says_so():
    (change,) = coded(report("hbk", "Y ~ X1 + X2 + X3"), "sensitivity.")
    assert change.headline == "Without cases 1–10, X2 and X3 lose their significance and change sign."


def test_one_residual_degree_of_freedom_accuses_no_record():
    rendering = report({"x": [1, 2, 3, 5], "z": [2, 1, 4, 3], "y": [2.1, 3.9, 6.4, 9.7]}, "y ~ x + z")
    assert {finding.severity for finding in coded(rendering, "case.")} == {"note"}


def test_a_case_that_alone_prevents_separation_has_no_partner():
    random = np.random.default_rng(1)
    x, g = random.normal(size=100), np.arange(100) < 8
    y = np.where(g, np.arange(100) != 7, random.random(100) < 1 / (1 + np.exp(-x)))
    rendering = report({"x": x, "g": g * 1, "y": y * 1}, {"formula": "y ~ x + g", "family": "binomial"})
    assert not coded(rendering, "case.jointly")
    assert "No finite estimate: g" in section(rendering)


def test_sound_small_logistic_fits_seldom_warn_of_a_pair():
    warned = 0
    for seed in range(20):
        random = np.random.default_rng(seed)
        x, z = random.normal(size=(2, 30))
        data = {"x": x, "z": z, "y": random.binomial(1, 1 / (1 + np.exp(-x - z / 2)))}
        pairs = coded(report(data, {"formula": "y ~ x + z", "family": "binomial"}), "case.jointly")
        warned += any(finding.severity == "warning" for finding in pairs)
    assert warned <= 3


def test_refits_of_overdispersed_counts_allow_for_it_but_export_the_family_s_numbers():
    model = {"formula": "breaks ~ wool + tension", "family": "poisson"}
    rendering = report("warpbreaks", model, influence={"refit": [[5]]})
    # summary(glm(breaks ~ wool + tension, quasipoisson, warpbreaks[-5, ])), and the same with poisson
    (shown,) = rendering.analysis.influence.deletions.refits
    assert shown.shifts[1].after.std_error == pytest.approx(0.104518, rel=1e-4)
    exported = rendering.results()["influence"]["refits"][0]["coefficients"][1]
    assert exported["std_error"] == pytest.approx(0.052637, rel=1e-4)
    assert "Each row is a real refit in the quasi-Poisson model" in section(rendering)


def test_the_rows_of_a_frequency_table_are_not_judged_as_cases():
    table = {"g": list("aabb"), "y": [0, 1, 0, 1], "n": [40, 10, 15, 35]}
    rendering = report(table, {"formula": "y ~ g", "family": "binomial", "weights": "n"})
    assert not coded(rendering, "case.", "sensitivity.")
    assert "no row is judged" in section(rendering)


def test_the_line_with_and_without_is_drawn_on_the_scale_where_it_is_straight():
    data = line_and([6.5], [17])
    rendering = report(data | {"x": np.exp(data["x"])}, "y ~ log(x)")
    curves = rendering.analysis.influence.curves
    assert curves.variable == "log(x)"
    assert curves.x == pytest.approx(data["x"])
    assert curves.full == pytest.approx(np.polyval(np.polyfit(data["x"], data["y"], 1), curves.grid))


def test_the_rule_in_force_is_stated_in_the_spec_s_words():
    rendering = report("fuel", FUEL, thresholds="strict", report={"words": {"studentized": "jackknife"}})
    assert about(rendering, 40).headline == "Case 40 is an influential outlier, though its leverage is not high."
    assert "a jackknife residual beyond ±2" in section(rendering)
    assert "Cook’s distance above 4/n = 0.0833" in section(rendering)


@pytest.mark.parametrize(
    ("x", "y", "headline"),
    [
        (30, 40, "Case 13 is an influential outlier with high leverage."),
        (30, 61, "Case 13 is influential and has high leverage, but is not an outlier."),
        (30, 59.85, "Case 13 has very high leverage but is not an outlier and not influential."),
        (6.5, 17, "Case 13 is an outlier but not influential."),
        (6.5, 170, "Case 13 is an outlier, and a conclusion depends on it."),
    ],
)
def test_each_combination_is_worded(x, y, headline):
    assert about(report(line_and([x], [y]), "y ~ x"), 13).headline == headline


def test_a_remote_case_that_lies_on_the_slope_it_made_is_not_harmless():
    rendering = report({"x": [*range(1, 13), 60], "y": [5, 3, 8, 1, 9, 4, 7, 2, 6, 10, 3, 8, 15.6]}, "y ~ x")
    assert about(rendering, 13).headline.endswith("it is not an outlier, but a conclusion depends on it.")
    (change,) = coded(rendering, "sensitivity.")
    assert (change.headline, change.terms) == ("Without case 13, x is no longer significant.", ("x",))


def test_hbk_blames_the_group_and_clears_the_cases_it_swamps():
    rendering = report("hbk", "Y ~ X1 + X2 + X3")
    (group,) = coded(rendering, "case.masked_group")
    assert group.headline == "Cases 1–10 stand apart from the rest as a group, and hide one another."
    assert "miss all 10" in group.detail
    assert about(rendering, 14).severity == "note"
    assert "agree with the fit once the masked group is set aside" in about(rendering, 14).headline
    assert "Without 1–10" in section(rendering)


def test_a_masked_case_is_never_called_not_influential():
    rendering = report(line_and([28, 28, 28], [5, 5.1, 4.9]), "y ~ x")
    assert about(rendering, 14).headline == "Cases 13–15, in the masked group, have high leverage."
    assert not any("not influential" in finding.text for finding in rendering.findings)
    assert "The fit with and without cases 13–15." in section(rendering)


def test_vaso_singles_out_4_and_18_and_not_32():
    rendering = report("vaso", VASO)
    assert [finding.headline for finding in coded(rendering, "case.jointly", "case.poorly", "sensitivity.")] == [
        "Cases 4 and 18 move the fit far more together than either does alone.",
        "The model fits cases 4 and 18 poorly.",
        "Without cases 4 and 18, the Wald tests of Rate and Volume lose significance, but the likelihood-ratio tests "
        "do not.",
    ]
    text = section(rendering)
    assert "Case 32 has the highest leverage, yet moves the fit far less than case 4" in text
    assert "plane of the two predictors" in text
    assert "Normal quantile" not in rendering.section("influence")


def test_overdispersion_explains_a_case_unless_it_is_wild_even_so():
    rendering = report("warpbreaks", {"formula": "breaks ~ wool * tension", "family": "poisson"})
    assert not coded(rendering, "case.")
    assert "cases.csv keeps the Poisson model’s own figures and flags." in section(rendering)
    random = np.random.default_rng(0)
    counts = random.poisson(20 * random.gamma(4, 1 / 4, 200))
    counts[6] = 400
    wild = report({"x": random.normal(size=200), "y": counts}, {"formula": "y ~ x", "family": "poisson"})
    assert [finding.cases for finding in coded(wild, "case.outlier", "case.influential")] == [(7,)]


def test_a_case_of_leverage_one_is_not_judged():
    rendering = report(line_and([], []) | {"g": ["a"] * 11 + ["b"]}, "y ~ x + g")
    (finding,) = (finding for finding in coded(rendering, "case.") if 12 in finding.cases)
    assert finding.headline == "The estimate of gb rests on case 12, which cannot be checked: its leverage is 1."


def test_many_sound_rows_give_few_findings():
    random = np.random.default_rng(0)
    x = random.lognormal(size=20_000)
    rendering = report({"x": x, "y": x + random.normal(size=20_000)}, "y ~ x")
    findings = coded(rendering, "case.high_leverage")
    assert [len(finding.cases) > 1 for finding in findings] == [True]
    assert re.match(r"[\d,]+ cases have high leverage, but", findings[0].headline)
    assert "A search in a sample of 2,000 cases" in section(rendering)


def test_an_exact_fit_judges_no_case():
    rendering = report({"x": [1, 2, 3, 4, 50], "y": [2, 4, 6, 8, 100]}, "y ~ x")
    assert not coded(rendering, "case.")
    assert "rounding noise" in rendering.results()["omitted"]["influence"]


@pytest.mark.parametrize(
    ("columns", "model"),
    [
        ({"x": [1, 2, 9], "y": [1, 3, 4]}, "y ~ x"),
        ({"y": [1, 2, 3, 2, 40]}, "y ~ 1"),
        ({"x": [1, 2, 3, 4, 5, 6], "y": [2, 4, 6, 8, 10, 19]}, "y ~ x + I(2 * x)"),
        ({"g": list("abc"), "y": [3, 5, 9]}, {"formula": "y ~ g", "family": "poisson"}),
        ({"g": list("aaabbbccc"), "y": [0, 0, 0, 3, 5, 4, 9, 2, 30]}, {"formula": "y ~ g", "family": "poisson"}),
        ({"x": range(8), "y": [0, 0, 0, 1, 0, 1, 1, 1]}, {"formula": "y ~ x", "family": "binomial"}),
    ],
)
def test_degenerate_fits_read_cleanly(columns, model):
    text = section(report(columns, model))
    assert "The cases that stand out most." in text
    assert not re.search(r"\bnan\b|\binf\b|undefined|∞|\b1 cases", text)


def test_a_kind_with_no_deletion_formulas_judges_no_case_and_says_why(monkeypatch):
    use_bare_kind(monkeypatch)
    rendering = report("vaso", VASO)
    reason = "this kind of model has no formula for what deleting a case would do"
    assert f"This stage is left out because {reason}." in visible_text(rendering.html())
    assert rendering.results()["omitted"]["influence"] == reason
    assert not coded(rendering, "case.", "sensitivity.")
    assert list(case_columns(rendering.analysis)) == ["case", "label", "fitted", "response"]

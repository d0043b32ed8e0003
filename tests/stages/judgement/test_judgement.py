import numpy as np
import pytest

from benchmarks.judgement import ONE_FAULT, SOUND, outcomes
from reportgen.render.plain_text import visible_text
from reportgen.stages.fit.predictors import Grid
from tests.analyses import rendered

FUEL = "FUEL ~ TAX + DLIC + INC + ROAD"


def warnings(report):
    return [finding.code for finding in report.findings if finding.severity != "note"]


def finding(report, code):
    return next(each for each in report.findings if each.code == code)


def card(report):
    return {line["name"]: line["outcome"] for line in report.results()["verdict"]["checks"]}


def test_a_slice_of_sound_models_stays_quiet():
    settings = [setting for setting in SOUND if setting.sizes[0] <= 300]
    quiet = sum(outcomes(setting, range(30))["right"] for setting in settings)
    assert quiet >= 0.95 * 30 * len(settings)


@pytest.mark.parametrize("setting", ONE_FAULT, ids=lambda setting: f"{setting.family} {setting.faults[0]}")
def test_in_a_slice_of_faulty_models_the_cause_comes_first(setting):
    assert outcomes(setting, range(10, 30))["right"] >= 17


def test_on_the_fuel_data_case_40_explains_the_normality_test():
    report = rendered("fuel", FUEL, data={"label": "STATE"})
    assert warnings(report) == ["case.outlier"]
    assert finding(report, "assumption.non_normal").text.endswith("Case 40 (WY) explains this.")
    # shapiro.test(rstandard(update(m, subset = -40))) gives 0.316.
    assert "from 0.017 to 0.316 for normality" in finding(report, "assumption.explained_by_cases").text
    assert report.verdict.startswith("These results can be used once case 40 (WY) has been looked into.")
    assert report.results()["verdict"]["suggestion"] is None


@pytest.mark.parametrize("right", ["Poison + Treatment", "Poison * Treatment"])
def test_one_wrong_scale_is_one_warning_with_its_remedy_proved(right):
    report = rendered("poisons", f"Survival ~ {right}")
    assert warnings(report) == ["transform.response"]
    assert "The advice is to refit with 1/Survival as the response." in report.findings[0].text
    assert report.results()["verdict"]["suggestion"]["failed_checks"] == []
    assert finding(report, "assumption.heteroscedastic").cause is report.findings[0]


def test_a_second_step_reaches_halds_model_for_cement():
    report = rendered("cement_strength", "strength ~ time")
    assert warnings(report) == ["assumption.nonlinear", "transform.response"]
    assert report.results()["verdict"]["suggestion"]["formula"] == "log(strength) ~ I(1/time)"


def test_a_masked_group_leads_and_earns_no_polynomial():
    report = rendered("hbk", "Y ~ X1 + X2 + X3")
    assert (report.findings[0].code, report.findings[0].cases) == ("case.masked_group", tuple(range(1, 11)))
    assert not [code for code in warnings(report) if code.startswith(("assumption.", "transform.", "case.outlier"))]
    assert "transform.predictor" not in [each.code for each in report.findings]


def test_overdispersion_comes_first_with_the_quasi_results_beside_the_plain():
    report = rendered("warpbreaks", {"formula": "breaks ~ wool * tension", "family": "poisson"})
    assert warnings(report)[0] == "assumption.overdispersed"
    assert "3.76 times what the Poisson family allows" in report.findings[0].text  # 180.666 / 48, from R
    assert "with and without an allowance for overdispersion" in visible_text(report.section("assumptions"))


def test_zeros_beyond_what_overdispersion_explains_are_named():
    rng = np.random.default_rng(1)
    x = rng.normal(size=300)
    y = rng.poisson(np.exp(2.5 + x / 4)) * (rng.random(300) > 0.3)
    report = rendered({"x": x, "y": y}, {"formula": "y ~ x", "family": "poisson"})
    assert warnings(report) == ["assumption.excess_zeros"]


def test_robust_errors_in_the_spec_turn_unequal_variance_into_a_note():
    rng = np.random.default_rng(2)
    x = rng.uniform(1, 10, 150)
    columns = {"x": x, "y": x + x * rng.normal(size=150)}
    assert warnings(rendered(columns, "y ~ x")) == ["assumption.heteroscedastic"]
    robust = rendered(columns, {"formula": "y ~ x", "errors": "HC3"})
    assert warnings(robust) == []
    assert "HC3 standard errors allow for this" in finding(robust, "assumption.heteroscedastic").text


def test_autocorrelation_is_judged_only_in_a_given_order():
    rng = np.random.default_rng(3)
    x, errors = rng.normal(size=100), np.convolve(rng.normal(size=104), np.ones(5), "valid")
    columns = {"t": np.arange(100), "x": x, "y": x + errors}
    assert warnings(rendered(columns, "y ~ x", data={"order": "t"})) == ["assumption.autocorrelated"]
    assert card(rendered(columns, "y ~ x"))["independence"] == "unchecked"


def test_an_outlier_that_a_curve_hides_is_named_second():
    rng = np.random.default_rng(6)
    x = np.linspace(-3, 3, 60)
    y = 4 * x**2 + rng.normal(size=60) + 8 * (np.arange(60) == 30)
    report = rendered({"x": x, "y": y}, "y ~ x")
    assert warnings(report) == ["assumption.nonlinear", "case.revealed"]
    assert report.findings[1].headline == "In the revised model, case 31 stands out."
    assert report.results()["verdict"]["suggestion"]["failed_checks"] != []


def test_rounding_is_not_mistaken_for_a_fault():
    x = np.arange(4.0, 25)
    report = rendered({"x": x, "y": np.round(2.781 * x - 0.1267 * x**2, 2)}, "y ~ x")
    assert warnings(report) == ["assumption.nonlinear"]
    assert "The fit is exact but for rounding" in visible_text(report.section("history"))


def test_an_s_shape_earns_a_spline_and_a_jump_earns_no_half_way_advice():
    rng = np.random.default_rng(7)
    x = rng.uniform(-3, 3, 300)
    noise = rng.normal(size=300)
    jump = rendered({"x": x, "y": 5 * np.sign(x) + noise}, "y ~ scale(x)")
    assert jump.results()["verdict"]["suggestion"] is None
    assert "a nonlinear model from the subject" in visible_text(jump.section("verdict"))
    report = rendered({"x": x, "y": 5 * np.tanh(2 * x) + noise}, "y ~ scale(x)")
    assert warnings(report).count("assumption.nonlinear") == 1
    assert report.findings[0].headline == "The relation with x is curved in a way that the model misses."
    assert report.results()["verdict"]["suggestion"]["formula"].startswith("y ~ ns(x, ")


def counts(seed, n=120):
    rng = np.random.default_rng(seed)
    return rng, rng.normal(size=n)


def test_an_offset_without_its_log_is_the_cause_and_not_overdispersion():
    rng, x = counts(8)
    t = rng.uniform(1, 12, 120)
    model = {"formula": "y ~ x + offset(t)", "family": "poisson"}
    report = rendered({"x": x, "t": t, "y": rng.poisson(t * np.exp(x / 2))}, model)
    assert warnings(report)[0] == "assumption.offset"
    assert "refit with offset(log(t)) in place of offset(t)." in report.findings[0].text


def test_a_remote_cluster_of_counts_earns_no_polynomial():
    rng, x = counts(9)
    x[:6] = 4 + x[:6] / 10
    y = rng.poisson(np.where(np.arange(120) < 6, 3, np.exp(1.5 + 0.6 * x)))
    report = rendered({"x": x, "y": y}, {"formula": "y ~ x", "family": "poisson"})
    assert report.findings[0].code.startswith("case.")
    assert set(range(1, 7)) <= set(report.analysis.judgement.steps[0].remedy.cases)


def test_underdispersion_is_a_note():
    rng, x = counts(10)
    report = rendered({"x": x, "y": rng.binomial(10, 0.8, 120)}, {"formula": "y ~ x", "family": "poisson"})
    assert finding(report, "assumption.underdispersed").severity == "note"


def test_five_events_do_not_support_three_slopes():
    a, b, c = np.random.default_rng(11).normal(size=(3, 500))
    columns = {"a": a, "b": b, "c": c, "y": (np.arange(500) < 5).astype(int)}
    report = rendered(columns, {"formula": "y ~ a + b + c", "family": "binomial"})
    assert finding(report, "data.few_cases").severity == "warning"
    assert "It occurs 5 times, for 3 coefficients" in finding(report, "data.few_cases").text


def test_a_table_of_frequencies_is_not_a_set_of_outliers():
    columns = {"x": [0, 0, 1, 1, 2, 2, 3, 3], "y": [0, 1] * 4, "n": [40, 10, 30, 20, 21, 29, 11, 39]}
    report = rendered(columns, {"formula": "y ~ x", "family": "binomial", "weights": "n"})
    assert card(report)["outliers"] == card(report)["influence"] == "unchecked"
    assert (report.analysis.judgement.rarer_outcomes, report.analysis.judgement.robustness.errors) == (98, None)


def test_a_refit_with_no_estimate_is_not_said_to_hold():
    columns = {"x": range(24), "y": [0] * 3 + [1] + [0] * 8 + [1] * 12}
    report = rendered(columns, {"formula": "y ~ x", "family": "binomial"})
    assert "cannot be estimated or tested" in visible_text(report.section("robustness"))
    assert "No term changes" not in report.verdict


def test_a_record_with_two_fields_swapped_leads_though_the_variance_is_uneven_too():
    rng, group = np.random.default_rng(1), np.arange(200) % 2
    height = rng.normal(165 + 13 * group, 6)
    weight = np.exp(4.05 + 0.01 * (height - 165) + 0.15 * group + rng.normal(0, 0.1 + 0.04 * group))
    height[10], weight[10] = weight[10], height[10]
    first = rendered({"height": height, "weight": weight, "group": group}, "weight ~ height * group").findings[0]
    assert (first.code, first.cases) == ("case.influential", (11,))


def test_skewed_errors_are_not_blamed_on_the_cases_in_their_tail():
    rng = np.random.default_rng(4)
    x = rng.normal(size=200)
    columns = {"x": x, "y": 3 * x + rng.exponential(size=200)}
    assert warnings(rendered(columns, "y ~ x")) == []
    assert warnings(rendered(columns, "y ~ x", fit={"predict": [{"x": 0}]})) == ["assumption.non_normal"]


def test_among_very_many_cases_a_trivial_curve_is_a_note():
    x, errors = np.random.default_rng(5).normal(size=(2, 40_000))
    report = rendered({"x": x, "y": x + 0.03 * x**2 + errors}, "y ~ x", stages=["assumptions"])
    assert warnings(report) == []
    assert "too small for the report to advise a change" in finding(report, "assumption.nonlinear").text


def test_with_few_cases_the_verdict_says_that_little_could_be_seen():
    assert (
        "with so few cases only a gross fault would have shown"
        in rendered("innovation", "months ~ size + type").verdict
    )


def test_a_report_without_checks_does_not_call_the_results_usable():
    verdict = rendered("cheese", "taste ~ H2S", stages=["fit"]).results()["verdict"]
    assert verdict["status"] == "unchecked"


def test_survival_turns_a_reciprocals_signs_back_and_shows_a_lost_conclusion():
    rows = rendered("poisons", "Survival ~ Poison + Treatment").analysis.judgement.robustness.rows
    third = next(row for row in rows if row.term == "PoisonIII")
    assert (third.fitted.sign, third.remedied.sign, third.holds) == (-1, -1, True)
    columns = {"x": [*range(1, 13), 40], "y": [4, 7, 2, 8, 5, 9, 3, 6, 4, 8, 5, 6, 30]}
    assert "Without case 13, x is no longer significant." in visible_text(
        rendered(columns, "y ~ x").section("robustness")
    )


def test_under_a_new_interaction_each_level_is_tested_with_its_own_slope_only():
    rows = np.arange(90)
    x, g = rows // 3 - 14.5, np.array(["a", "b", "c"])[rows % 3]
    report = rendered({"x": x, "g": g, "y": x * np.where(g == "b", 1, 0.2) + np.sin(rows**2)}, "y ~ x + g")
    assert report.results()["verdict"]["suggestion"]["formula"] == "y ~ x + g + x:g"
    by_term = {row.term: row for row in report.analysis.judgement.robustness.rows}
    # car::linearHypothesis(lm(y ~ x * g), c("gc = 0", "x:gc = 0"))
    assert by_term["gc"].remedied.p_value == pytest.approx(0.43788358)
    assert not any(row.holds for row in by_term.values())


def test_page_one_moves_a_ratio_as_a_whole_and_holds_the_rest_at_true_medians():
    rng = np.random.default_rng(8)
    teachers, x = rng.integers(5, 300, 200).astype(float), np.tile([1.0, 2, 3, 4], 50)
    ratio = rng.uniform(14, 26, 200)
    y = 3 * (x - 2.5) ** 2 - ratio + rng.normal(size=200)
    data = {"y": y, "x": x, "pupils": ratio * teachers, "teachers": teachers}
    analysis = rendered(data, "y ~ I(pupils/teachers) + x").analysis
    (row,) = analysis.judgement.revision.of("pupils", False)
    slope = np.linalg.lstsq(np.column_stack([np.ones(200), ratio, x]), y, rcond=None)[0][1]
    assert (row.start.value, row.end.value) == pytest.approx(np.quantile(ratio, [0.1, 0.9]), abs=0.2)
    assert row.as_given.estimate == pytest.approx(slope * (row.end.value - row.start.value))
    assert Grid(analysis.model).predictors["x"].typical.value == 2.5


def test_a_usable_report_names_on_page_one_a_conclusion_that_robust_errors_change():
    def fragile(seed):
        rng = np.random.default_rng(seed)
        x = rng.exponential(size=25)
        report = rendered({"x": x, "y": 0.5 * x + rng.normal(size=25)}, "y ~ x", stages=["fit", "assumptions"])
        (row,) = report.analysis.judgement.robustness.rows
        is_said = "Take care with x" in visible_text(report.section("verdict"))
        return None if warnings(report) else (bool(row.robust.change), is_said)

    assert set(filter(None, map(fragile, range(30)))) == {(True, True), (False, False)}

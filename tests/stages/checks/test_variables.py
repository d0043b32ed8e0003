"""The checks that go by what a variable is. Each data set is made to be of one kind."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import reportgen
from reportgen.render.plain_text import visible_text
from reportgen.stats.censored import fit_censored, uncensored
from tests.analyses import DATA_SETS, rendered

N = 240


def start(seed=3):
    rng = np.random.default_rng(seed)
    return rng, rng.normal(size=N)


def results(columns, model, **keys):
    return rendered(columns, model, stages=["fit", "assumptions", "influence", "transformation"], **keys).results()


def coded(found, code):
    return [each for each in found["findings"] if each["code"] == code]


def warned(found):
    return [each["code"] for each in found["findings"] if each["severity"] != "note"]


def suggested(found):
    suggestion = found["verdict"]["suggestion"]
    return suggestion["formula"], suggestion["family"]


@pytest.mark.parametrize(("low", "formula"), [(0, "y ~ x"), (1, "I(y == 2) ~ x")])
def test_a_yes_or_no_response_is_sent_to_logistic_regression(low, formula):
    rng, x = start()
    found = results({"x": x, "y": low + (rng.random(N) < expit(x))}, "y ~ x")
    assert warned(found) == ["response.family"]
    assert "logistic regression" in found["findings"][0]["headline"]
    assert suggested(found) == (formula, "binomial")


def test_an_accepted_linear_probability_model_is_judged_as_it_stands():
    rng, x = start()
    found = results({"x": x, "y": 1 * (rng.random(N) < expit(x))}, "y ~ x", accept={"response.family": "It is usual."})
    assert coded(found, "response.family")[0]["severity"] == "note"
    assert found["verdict"]["suggestion"] is None or suggested(found)[1] == "gaussian"


@pytest.mark.parametrize(("theta", "family"), [(1e9, "poisson"), (1.5, "negative_binomial")])
def test_counts_get_their_family_in_one_step_and_the_root_is_still_shown(theta, family):
    rng, x = start()
    report = rendered({"x": x, "y": rng.poisson(np.exp(1 + 0.8 * x) * rng.gamma(theta, 1 / theta, N))}, "y ~ x")
    found = report.results()
    assert warned(found) in (["response.family"], ["response.family", "case.influential"])
    assert suggested(found) == ("y ~ x", family)
    assert len(report.analysis.judgement.steps) == 1
    section = visible_text(report.section("transformation"))
    assert "sqrt(y) ~ x" in section
    assert "those in bold are advised" in section


def test_whole_numbers_are_no_count_and_a_count_that_a_line_suits_is_a_note():
    rng, x = start()
    y = np.round(18 + 2 * x + rng.normal(0, 3, N))
    assert not coded(results({"x": x, "y": y}, "y ~ x"), "response.family")
    found = results({"x": x, "visits": y}, "visits ~ x")
    assert "serves here" in coded(found, "response.family")[0]["headline"]
    assert not warned(found)


def test_a_rating_is_given_no_power():
    rng, x = start()
    found = results({"x": x, "y": 1 + np.digitize(x + rng.logistic(size=N), [0.3, 2])}, "y ~ x")
    assert warned(found)[0] == "response.family"
    assert "ordinal" in found["findings"][0]["headline"]
    assert not coded(found, "transform.response")
    assert suggested(found) == ("y ~ x", "ordinal")


def test_an_ordinal_model_is_compared_with_a_linear_one_by_its_mean_grade():
    # With one factor of two levels and so few grades, both models nearly reproduce the groups' means.
    rng, x = start()
    y = 1 + np.digitize(1.5 * (x > 0) + rng.logistic(size=N), [0, 1.5])
    report = rendered({"g": np.where(x > 0, "b", "a"), "y": y}, "y ~ g")
    (row,) = report.analysis.judgement.revision.of("g", False)
    assert row.revised.estimate == pytest.approx(y[x > 0].mean() - y[x <= 0].mean(), rel=0.02)
    assert row.revised.conf_low == pytest.approx(row.as_given.conf_low, abs=0.02)
    assert "Change in the fitted value of y" in visible_text(report.section("verdict"))


def test_the_right_family_stays_suggested_when_a_fault_is_left_that_nothing_mends():
    _, x = start()
    columns = {"id": np.arange(N), "y": 1 * (x > 0)}
    verdict = results(columns, "y ~ id")["verdict"]
    assert (verdict["suggestion"]["family"], verdict["suggestion"]["failed_checks"]) == ("binomial", ["identifiers"])
    assert verdict["text"].endswith("but even there the check of ids fails.")


@pytest.mark.parametrize(("share", "doubted"), [(0.4, True), (0.03, False)])
def test_zeros_and_ones_are_doubted_as_poisson_counts_only_if_a_two_is_overdue(share, doubted):
    rng, x = start()
    found = results({"x": x, "y": 1 * (rng.random(N) < share)}, {"formula": "y ~ x", "family": "poisson"})
    assert bool(coded(found, "response.family")) is doubted


def test_the_tobit_fit_is_rs():
    # AER::tobit(y ~ TAX + DLIC, left = 470, right = 650)
    fuel = pd.read_csv(DATA_SETS / "fuel.csv")
    y = fuel["FUEL"].clip(470, 650).to_numpy(float)
    sides = (y == 650) * 1.0 - (y == 470)
    fit = fit_censored(np.column_stack([np.ones(len(y)), fuel["TAX"], fuel["DLIC"]]), y, sides)
    assert fit.estimates == pytest.approx([326.092772297, -32.010173101, 8.499230482])
    assert fit.std_errors == pytest.approx([143.0304626669, 9.9942874509, 1.8614776803])
    assert fit.sigma == pytest.approx(59.18328125)
    drawn = uncensored(fit, y, sides, np.linspace(0.01, 0.99, len(y)))
    assert (np.sign(drawn - y) == sides).all()


@pytest.mark.parametrize("response", ["y", "I(-y)"])
def test_a_ceiling_is_the_one_warning_and_gives_the_true_slope(response):
    rng, x = start()
    report = rendered({"x": x, "y": np.minimum(20 + 3 * x + rng.normal(size=N), 21.5)}, f"{response} ~ x")
    assert warned(report.results()) == ["response.bounded"]
    assert report.findings[0].headline == "y piles up at a ceiling of 21.5."
    slope = report.findings[0].evidence.found.slope
    assert abs(slope.censored) == pytest.approx(3, abs=0.2)
    assert abs(slope.as_fitted) < 2.4


def test_a_mixed_model_is_not_compared_with_a_tobit_model_that_lacks_its_groups():
    rng, x = start()
    groups = np.arange(N) // 8
    y = np.minimum(x + rng.normal(size=30)[groups] + rng.normal(size=N), 1)
    (finding,) = coded(results({"x": x, "g": groups, "y": y}, "y ~ x + (1 | g)"), "response.bounded")
    assert finding["severity"] == "warning"
    assert "puts the coefficient" not in finding["text"]


def test_cases_at_a_ceiling_are_not_blamed_as_outliers():
    rng, x = start()
    y = np.minimum(20 + 3 * x + rng.normal(size=N), 26)
    y[np.argmin(np.abs(x))] = 26
    found = results({"x": x, "y": y}, "y ~ x")
    (outlier,) = coded(found, "case.outlier")
    assert "lies at a floor or ceiling" in outlier["text"]
    assert coded(found, "response.bounded")
    assert not warned(found)


def test_an_amount_that_is_often_nothing_gets_a_model_of_its_mean():
    rng, x = start()
    y = np.round(rng.gamma(4, 100 * np.exp(0.3 * x))) * (rng.random(N) < 0.6)
    found = results({"x": x, "y": y}, "y ~ x")
    assert warned(found)[0] == "response.bounded"
    assert suggested(found) == ("y ~ x", "quasipoisson")
    assert "zeros" not in found["verdict"]["suggestion"]["failed_checks"]


def test_an_id_is_left_out_of_a_suggestion_that_runs(tmp_path):
    rng, x = start()
    pd.DataFrame({"patient_id": 100 + np.arange(N), "x": x, "y": x + rng.normal(size=N)}).to_csv(
        tmp_path / "d.csv", index=False
    )
    spec = tmp_path / "analysis.yaml"
    spec.write_text("data: d.csv\nmodel: y ~ .\nfit: {predict: [{x: 1, patient_id: 150}]}")
    report = reportgen.analyze(spec)
    assert [(each.code, each.terms) for each in report.findings if each.severity != "note"] == [
        ("design.identifier", ("patient_id",))
    ]
    report.write(tmp_path / "out")
    revised = reportgen.analyze(tmp_path / "out" / "suggested.yaml")
    assert not [each for each in revised.findings if each.code.startswith("design.")]


def test_a_row_number_that_separates_the_outcomes_is_named():
    _, x = start()
    found = results({"id": np.arange(N), "x": x, "y": np.arange(N) // 150}, {"formula": "y ~ .", "family": "binomial"})
    assert "design.identifier" in warned(found)


def test_the_order_of_collection_may_have_a_slope():
    rng, x = start()
    columns = {"obs": np.arange(1, N + 1), "x": x, "y": x + rng.normal(size=N)}
    assert "design.identifier" in warned(results(columns, "y ~ ."))
    assert not coded(results(columns, "y ~ .", data={"order": "obs"}), "design.identifier")


def test_all_codes_become_factors_in_one_step():
    rng, x = start()
    columns = {"x": x, "race": rng.integers(1, 4, N), "region": rng.integers(1, 6, N), "y": x + rng.normal(size=N)}
    report = rendered(columns, "y ~ .")
    assert suggested(report.results())[0] == "y ~ x + factor(race) + factor(region)"
    assert len(report.analysis.judgement.steps) == 1


@pytest.mark.parametrize(
    ("name", "effects", "severity"),
    [
        ("group", [0, 1, 2, 3, 4], "note"),
        ("group", [0, 2, 1, 4, 2], "warning"),
        ("q", [0, 1, 2, 3, 4], "note"),
        ("q", [0, 1, 4, 9, 16], "note"),
        ("q", [0, 3, 0, 3, 0], "warning"),
        ("children", [0, 3, 0, 3, 0], None),
    ],
)
def test_the_less_a_name_tells_the_more_the_fit_must(name, effects, severity):
    rng, x = start()
    codes = rng.integers(0, 5, N)
    found = results({"x": x, name: codes + 1, "y": x + np.take(effects, codes) + rng.normal(size=N)}, "y ~ .")
    said = coded(found, "design.coded_factor")
    assert [each["severity"] for each in said] == ([severity] if severity else [])
    assert all(each["headline"].endswith("?") == (severity == "note") for each in said)

"""Related rows, seasons and survey weights: what is found, what is advised, and that the advice ends the matter."""

import numpy as np
import pandas as pd
import pytest
import yaml

import reportgen
from benchmarks.designs import SOUND, STUDIES, analysis_of
from reportgen.data.meaning.bands import band_order
from reportgen.render.plain_text import visible_text
from reportgen.stats.clustered import cluster_cooks_distances
from reportgen.stats.group_likeness import error_ratios, likeness, quick_p_values, slope_likeness
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.seasons import Series
from tests.analyses import fitted, rendered

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
# Cushny and Peebles (1905), as in R's sleep.
SLEEP = {
    "extra": [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2, 1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4],
    "drug": ["a"] * 10 + ["b"] * 10,
    "ID": [*range(1, 11)] * 2,
}


def in_groups(count=30, size=6, seed=1):
    rng, group = np.random.default_rng(seed), np.repeat(np.arange(count), size)
    x, z = rng.normal(size=count * size), rng.normal(size=count)[group]
    return group, {"y": x + z + 1.5 * rng.normal(size=count)[group] + rng.normal(size=len(x)), "x": x, "z": z}


def monthly(years=8):
    t = np.arange(12 * years)
    return t, 20 + 3 * np.sin(2 * np.pi * t / 12) + np.random.default_rng(2).normal(size=len(t))


def found(report, code):
    return next((each for each in report.results()["findings"] if each["code"] == code), None)


def suggestion(report):
    return report.results()["verdict"]["suggestion"]


def followed(folder, columns, model, data=None, **keys):
    """The text of suggested.yaml, and the results of running it."""
    pd.DataFrame(columns).to_csv(folder / "d.csv", index=False)
    spec = {"data": {"path": str(folder / "d.csv"), **(data or {})}, "model": model, **keys}
    reportgen.analyze(spec).write(folder, formats=["html"])
    return (folder / "suggested.yaml").read_text(), reportgen.analyze(folder / "suggested.yaml").to_dict()


def test_pairs_are_found_and_the_advice_gives_the_paired_t_test(tmp_path):
    text = found(rendered(SLEEP, "extra ~ drug"), "design.clustered")["text"]
    # anova(lm(extra ~ drug + factor(ID))), and t.test with and without pairing.
    assert "10 groups hold 79.0% of the residual variance (F = 8.53" in text
    assert "from 0.849 to 0.389 (p = 0.079 becomes p = 0.003)" in text
    written, results = followed(tmp_path, SLEEP, "extra ~ drug")
    assert "# Clustered errors keep the estimates" in written
    assert results["fit"]["coefficients"][1]["p_value"] == pytest.approx(0.002832890, rel=1e-6)
    assert (results["verdict"]["status"], results["verdict"]["suggestion"]) == ("usable", None)


@pytest.mark.parametrize(
    ("study", "formula", "cluster"),
    [
        ("40 subjects of 2 to 6 rows", "y ~ x + z", "subject"),
        ("the same, in a column called v7", "y ~ x + z", "v7"),
        ("40 subjects, counts", "y ~ x + z", "subject"),
        ("6 sites of 10 to 30 rows", "y ~ x + z + (1 | site)", None),
        ("6 sites, with slopes of their own", "y ~ x + z + (1 + x | site)", None),
        ("5 blocks", "y ~ x + factor(dose) + factor(block)", None),
        ("6 blocks of split plots", "y ~ x + factor(dose) + (1 | block) + (1 | block:dose)", None),
        ("a cycle of 7 in 70 times", "y ~ x + factor(t%%7)", None),
    ],
)
def test_each_design_gets_the_remedy_that_suits_it(study, formula, cluster):
    model = analysis_of(STUDIES[study](np.random.default_rng(3)).sample).judgement.suggestion.after.model
    assert (str(model.formula), model.options.cluster) == (formula, cluster)


def test_crossed_groups_each_get_a_random_effect():
    study = STUDIES["subjects crossed with items"](np.random.default_rng(3))
    model = analysis_of(study.sample).judgement.suggestion.after.model
    assert ({str(term.group) for term in model.formula.random}, model.options.cluster) == ({"subject", "item"}, None)


@pytest.mark.parametrize("name", SOUND)
def test_sound_data_are_seldom_said_to_have_a_design(name):
    reports = [analysis_of(SOUND[name](seed)).findings for seed in range(8)]
    assert sum(any(each.code.startswith("design.") and each.is_concern for each in report) for report in reports) <= 1


def test_the_finest_grouping_is_named_and_errors_are_clustered_on_the_outer():
    group, columns = in_groups(count=60, size=5)
    columns["y"] = columns["y"] + 2 * np.random.default_rng(5).normal(size=20)[group // 3]
    report = rendered(columns | {"class": group, "school": group // 3}, "y ~ x + z")
    assert found(report, "design.clustered")["terms"] == ["class"]
    assert "The groups of school differ too." in found(report, "design.clustered")["text"]
    assert suggestion(report)["cluster"] == "school"


def test_ids_that_restart_in_each_arm_are_told_apart():
    group, columns = in_groups(count=40)
    report = rendered(columns | {"arm": np.array(["a", "b"])[group // 20], "subject": group % 20}, "y ~ x + z + arm")
    assert suggestion(report)["cluster"] == "arm:subject"


def test_an_id_is_never_offered_as_a_slope():
    group, columns = in_groups()
    report = rendered(columns | {"y": columns["y"] + group / 4, "subject": group}, "y ~ x + z")
    assert found(report, "design.clustered") and not found(report, "assumption.left_out_column")


def test_columns_made_from_the_response_are_no_groups_and_hide_none():
    group, columns = in_groups()
    cuts = {f"v{k}": np.round(columns["y"] * (1 + k / 4)) for k in range(8)}
    assert not found(rendered(columns | cuts, "y ~ x + z"), "design.clustered")
    assert found(rendered(columns | cuts | {"u": group}, "y ~ x + z"), "design.clustered")["terms"] == ["u"]


def test_an_answer_that_was_recoded_as_the_response_is_no_respondent():
    rng = np.random.default_rng(1)
    answer = rng.choice(["no", "perhaps", "yes"], 200)
    columns = {"y": 1 * (answer != "no"), "x": rng.normal(size=200), "resp": answer}
    assert not found(rendered(columns, {"formula": "y ~ x", "family": "binomial"}), "design.clustered")


def test_a_repeated_quantity_is_a_predictor_that_was_left_out():
    rng = np.random.default_rng(1)
    x, v = rng.normal(size=300), rng.integers(0, 30, 300)
    report = rendered({"y": x + v / 8 + rng.normal(size=300), "x": x, "v": v}, "y ~ x")
    assert not found(report, "design.clustered") and found(report, "assumption.left_out_column")["terms"] == ["v"]


def test_cases_with_no_group_are_said_to_be_lost(tmp_path):
    group, columns = in_groups()
    columns["subject"] = np.where(np.arange(len(group)) % 45 == 0, np.nan, group)
    assert (
        "The 4 cases with no subject are then left out."
        in found(rendered(columns, "y ~ x + z"), "design.clustered")["text"]
    )
    written, results = followed(tmp_path, columns, "y ~ x + z")
    assert "every case kept" not in written and results["fit"]["n"] == 176


def test_blocks_are_random_when_a_prediction_names_none(tmp_path):
    group, columns = in_groups(count=6, size=12)
    written, results = followed(tmp_path, columns | {"block": group}, "y ~ x", fit={"predict": [{"x": 1}]})
    assert yaml.safe_load(written)["model"] == "y ~ x + (1 | block)" and len(results["fit"]["predictions"]) == 1


def test_drift_within_clusters_needs_no_second_remedy():
    group, columns = in_groups()
    report = rendered(columns | {"batch": group, "t": np.arange(len(group))}, "y ~ x + z", data={"order": "t"})
    assert (suggestion(report)["cluster"], suggestion(report)["failed_checks"]) == ("batch", [])


def test_a_model_that_cannot_be_clustered_is_not_told_to_be():
    group, columns = in_groups(count=40)
    rng = np.random.default_rng(1)
    columns["y"] = rng.poisson(np.exp(1.5 + rng.normal(size=40)[group])) * (rng.random(len(group)) > 0.2)
    report = rendered(columns | {"subject": group}, {"formula": "y ~ x", "family": "poisson", "zeros": "hurdle"})
    assert found(report, "design.clustered")["severity"] == "warning"
    assert not (suggestion(report) or {}).get("cluster")


def test_a_month_column_serves_for_the_season_and_is_shown_in_calendar_order(tmp_path):
    t, y = monthly()
    columns = {"y": y, "t": t, "month": np.array(MONTHS)[t % 12]}
    written, results = followed(tmp_path, columns, "y ~ t", {"order": "t"})
    assert yaml.safe_load(written)["model"] == "y ~ t + month" and results["verdict"]["suggestion"] is None
    assert "monthApr" not in [row["term"] for row in results["fit"]["coefficients"]]  # R's reference level.
    text = visible_text(rendered(columns, "y ~ month").section("eda"))
    assert text.index("Jan") < text.index("Feb") < text.index("Apr")


def test_dates_get_waves_of_a_year(tmp_path):
    t, y = monthly()
    columns = {"y": y, "day": pd.date_range("2010-01-01", periods=len(t), freq="MS").strftime("%Y-%m-%d")}
    report = rendered(columns, "y ~ day", data={"order": "day"})
    assert found(report, "design.seasonal")["text"].startswith("The residuals repeat every 12 months.")
    assert "They repeat every 12 months." in visible_text(report.section("assumptions"))
    written, results = followed(tmp_path, columns, "y ~ day", {"order": "day"})
    assert "sin(2 * pi * as.numeric(day)/365.25)" in written and results["verdict"]["status"] == "usable"


def test_a_prediction_that_the_new_formula_cannot_make_is_left_out_with_a_word(tmp_path):
    t, y = monthly()
    columns = {"y": y, "t": t, "x": np.random.default_rng(0).normal(size=len(t))}
    written, results = followed(
        tmp_path, columns, "y ~ x", {"order": "t"}, fit={"predict": [{"x": 0}, {"x": 0, "t": 5}]}
    )
    assert "# Predictions that lack" in written and len(results["fit"]["predictions"]) == 1


@pytest.mark.parametrize(
    ("levels", "shown"),
    [
        (["Apr", "Dec", "Feb"], ["Feb", "Apr", "Dec"]),
        (["Friday", "Monday", "Sunday"], ["Monday", "Friday", "Sunday"]),
        (["Ann", "June", "May"], ["Ann", "June", "May"]),
    ],
)
def test_calendar_order(levels, shown):
    assert [levels[k] for k in band_order(levels)] == shown


@pytest.mark.parametrize(
    ("name", "whole", "options", "is_raised"),
    [
        ("w", False, {}, True),
        ("w", True, {}, True),
        ("freq", True, {}, False),
        ("w", False, {"weights_are": "precision"}, False),
        ("w", False, {"weights_are": "sampling"}, False),
    ],
)
def test_survey_weights_in_a_logit(name, whole, options, is_raised):
    rng = np.random.default_rng(1)
    weights = rng.lognormal(6, 0.5, 120)
    columns = {"y": rng.integers(0, 2, 120), "x": rng.normal(size=120), name: weights.round() if whole else weights}
    report = rendered(columns, {"formula": "y ~ x", "family": "binomial", "weights": name, **options})
    assert bool(finding := found(report, "design.weights")) == is_raised
    if is_raised:
        assert suggestion(report)["weights_are"] == "sampling"
        assert f"set it to {'frequency' if whole else 'precision'}" in finding["text"]


def test_the_tests_of_groups_are_those_of_nested_models():
    group, columns = in_groups(count=8, size=7)
    columns |= {"g": group}
    groups, y = GroupedRows(group), columns["y"] - columns["y"].mean()

    def f_test(smaller, larger):
        small, large = fitted(columns, smaller).fit, fitted(columns, larger).fit
        return (small.deviance - large.deviance) / (small.df_residual - large.df_residual) / large.dispersion

    assert likeness(y, groups).statistic == pytest.approx(f_test("y ~ 1", "y ~ factor(g)"))
    assert quick_p_values(y, [groups])[0] == pytest.approx(likeness(y, groups).p_value)
    assert slope_likeness(y, columns["x"], groups).statistic == pytest.approx(
        f_test("y ~ x + factor(g)", "y ~ x * factor(g)")
    )


def test_error_ratios_are_those_of_the_full_covariance():
    group, columns = in_groups(count=8, size=7)
    fit = fitted(columns, "y ~ x + z").fit
    solve, errors = np.linalg.pinv(fit.problem.x), 0.6 * np.eye(fit.n) + 0.4 * (group[:, None] == group)
    expected = np.sqrt(np.diag(solve @ errors @ solve.T) / np.diag(solve @ solve.T))
    assert error_ratios(fit.q, fit.triangle.r_inverse, GroupedRows(group), 0.4) == pytest.approx(expected)


def test_autocorrelations_are_those_of_acf():
    series = Series(np.arange(20.0), np.array(SLEEP["extra"]))
    assert series.autocorrelations(3) == pytest.approx([0.4282184, 0.0227329, 0.1042188], abs=1e-6)


@pytest.mark.parametrize("size", [2, 7])
def test_a_clusters_cooks_distance_follows_from_deleting_it(size):
    group, columns = in_groups(count=12, size=size)
    fit = fitted(columns, "y ~ x + z").fit
    x, y, residuals = fit.problem.x, fit.problem.y, fit.pearson_residuals
    share, solve = likeness(residuals, GroupedRows(group)).share, np.linalg.pinv(x)
    precision = np.linalg.inv(solve @ ((1 - share) * np.eye(fit.n) + share * (group[:, None] == group)) @ solve.T)
    moves = [fit.estimates - np.linalg.lstsq(x[group != g], y[group != g], rcond=None)[0] for g in range(12)]
    pulls = [solve[:, group == g] @ residuals[group == g] for g in range(12)]
    moved, pulled = (np.array([each @ precision @ each for each in vectors]) for vectors in (moves, pulls))
    expected = moved / ((pulled.sum() - pulled) * 12 / 11)
    assert cluster_cooks_distances(fit, GroupedRows(group)) == pytest.approx(expected)


def test_under_clustered_errors_a_whole_group_is_deleted():
    group, columns = in_groups()
    model = {"formula": "y ~ x + z", "cluster": "site"}
    assert not found(rendered(columns | {"site": group}, model), "group.influential")
    columns |= {"site": group + 1, "y": columns["y"] - 9 * columns["x"] * (group == 4)}
    report = rendered(columns, model)
    assert found(report, "group.influential")["text"].startswith("The group for site 5 is influential.")
    assert "whole groups are deleted" in visible_text(report.section("influence"))
    without = rendered({name: values[group != 4] for name, values in columns.items()}, model).results()["fit"]
    refit = report.analysis.influence.groups.verdicts[0].refit
    assert refit.shifts[1].after.std_error == pytest.approx(without["coefficients"][1]["std_error"])


def test_a_count_that_is_part_of_the_response_marks_no_groups():
    rng = np.random.default_rng(1)
    x, rate = rng.normal(size=120), rng.lognormal(1.5, 0.9, 120)
    parts = rng.poisson(rate, (3, 120))
    report = rendered({"y": parts.sum(axis=0), "x": x, "y3": parts[2]}, {"formula": "y ~ x", "family": "poisson"})
    assert not found(report, "design.clustered")


def test_a_few_kinds_of_thing_become_a_factor():
    rng = np.random.default_rng(1)
    x, kind = rng.normal(size=200), rng.integers(0, 10, 200)
    columns = {
        "y": x + rng.normal(size=10)[kind] + rng.normal(size=200),
        "x": x,
        "sector": np.array([*"ABCDEFGHIJ"])[kind],
    }
    assert suggestion(rendered(columns, "y ~ x"))["formula"] == "y ~ x + sector"


def test_blocks_need_no_telling_name():
    group, columns = in_groups(count=6, size=12)
    assert suggestion(rendered(columns | {"B": np.array([*"abcdef"])[group]}, "y ~ x"))["formula"] == "y ~ x + B"

"""Each figure that a report states of a mixed model is the one that its label names."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import integrate, special, stats

from reportgen.cli.check import _check_analysis
from reportgen.errors import InputError
from reportgen.render.plain_text import visible_text
from reportgen.stages.fit.performance import performance_of
from reportgen.stages.influence.groups import judge_groups
from reportgen.stats.mixed.wide_effects import is_degenerate
from tests.analyses import analysed, fitted, rendered
from tests.kinds.mixed.visits import visits

BINARY = {"formula": "y ~ time + (1 | subject)", "family": "binomial"}


def yes_or_no(groups, size, group_sd, slope_sd=0.0, seed=0):
    rng = np.random.default_rng(seed)
    subject, time = np.repeat(np.arange(groups), size), np.tile(np.linspace(-1, 1, size), groups)
    eta = -1 + rng.normal(0, group_sd, groups)[subject] + (1 + rng.normal(0, slope_sd, groups)[subject]) * time
    return {"y": rng.binomial(1, special.expit(eta)), "time": time, "subject": subject}


def test_the_screen_of_slopes_shows_the_degrees_of_freedom_behind_its_p_value():
    text = visible_text(rendered(visits(), "y ~ time + (1 | subject)").section("assumptions"))
    df, statistic, p_value = map(
        float, re.search(r"own slope, (\d+) df.*?χ² = ([\d.]+)\s+([\d.]+)", text, re.S).groups()
    )
    assert stats.chi2.sf(statistic, df) == pytest.approx(p_value, abs=0.005)


def test_a_yes_or_no_slope_has_the_likelihood_ratio_and_the_errors_of_the_two_tables():
    columns = yes_or_no(40, 16, 1, slope_sd=2)
    (finding,) = [each for each in analysed(columns, BINARY).findings if each.code == "assumption.random_slope"]
    lead = finding.evidence.found.lead
    models = fitted(columns, BINARY), fitted(columns, BINARY | {"formula": "y ~ time + (time | subject)"})
    ratio = 2 * (models[1].fit.log_likelihood - models[0].fit.log_likelihood)
    assert lead.test.statistic == pytest.approx(ratio, rel=1e-4)
    assert lead.p_value == pytest.approx(stats.chi2.sf(ratio, [1, 2]).mean(), rel=1e-2)
    errors = [np.sqrt(each.covariance.matrix[1, 1]) for each in models]
    assert [lead.refit.error_before, lead.refit.error_after] == pytest.approx(errors, rel=1e-3)


def test_a_groups_distance_uses_the_covariance_of_the_coefficient_table():
    columns = yes_or_no(40, 6, 2)
    model = fitted(columns, BINARY)
    verdict = judge_groups(model, 0.05, 0.5).verdicts[0]
    move = fitted(columns, BINARY, data={"where": f"subject != {verdict.label}"}).fit.estimates - model.fit.estimates
    assert verdict.cooks_d == pytest.approx(move @ np.linalg.solve(model.covariance.matrix, move) / 2, rel=1e-2)


def test_the_largest_move_without_a_group_is_named_though_it_states_no_conclusion():
    columns = visits(groups=16, group_sd=10)
    columns |= {"time": columns["time"] + 1, "arm": np.array(["a", "b"])[columns["subject"] % 2]}
    columns["y"] += 100 * (columns["subject"] == 7)
    text = visible_text(rendered(columns, "y ~ time * arm + (1 | subject)").section("influence"))
    assert re.search(r"In the largest move, of [\d.]+ standard errors, the coefficient of armb goes", text)
    assert not re.search(r"subject 7\s+6\s[^A-Za-z]*time", text)


def test_a_degenerate_slope_is_not_advised_and_the_approximation_is_warned_of():
    columns = yes_or_no(120, 6, 6, slope_sd=8, seed=1)
    columns["y"] = np.where(columns["subject"] % 2, 0, columns["y"])
    assert is_degenerate(fitted(columns, BINARY | {"formula": "y ~ time + (time | subject)"}).fit)
    results = rendered(columns, BINARY, stages=["fit", "assumptions"]).results()
    assert "time | subject" not in (results["verdict"]["suggestion"] or {}).get("formula", "")
    (finding,) = [each for each in results["findings"] if each["code"] == "fit.poor_approximation"]
    assert finding["severity"] == "warning"
    assert "the median group has 6 yes-or-no outcomes" in finding["text"]


@pytest.mark.parametrize(("size", "group_sd"), [(6, 1), (40, 4)])
def test_like_groups_or_large_ones_raise_no_doubt_of_the_approximation(size, group_sd):
    findings = analysed(yes_or_no(30, size, group_sd), BINARY, stages=["fit"]).findings
    assert "fit.poor_approximation" not in [each.code for each in findings]


def test_the_scored_probabilities_are_integrated_over_the_random_effects():
    columns = yes_or_no(60, 6, 3)
    model = fitted(columns, BINARY)
    effect = stats.norm(0, np.sqrt(model.fit.effect_covariances[0][0, 0]))
    wanted = [
        integrate.quad(lambda u, eta=eta: special.expit(eta + u) * effect.pdf(u), -40, 40)[0]
        for eta in model.fit.fixed_eta[:6]
    ]
    found = performance_of(model, 0.05, 3)
    assert found.in_sample.brier == pytest.approx(np.mean((np.tile(wanted, 60) - columns["y"]) ** 2))
    assert found.cross_validated.outcomes.probabilities.mean() == pytest.approx(np.mean(wanted), abs=0.02)


@pytest.mark.parametrize(
    "keys",
    [
        {"family": "poisson", "zeros": "hurdle"},
        {"family": "negative_binomial"},
        {"family": "binomial", "estimator": "firth"},
    ],
)
def test_check_refuses_the_mixed_models_that_run_refuses(keys, tmp_path):
    columns = yes_or_no(20, 6, 1)
    columns["y"] *= 1 if keys["family"] == "binomial" else 1 + columns["subject"] % 3
    pd.DataFrame(columns).to_csv(tmp_path / "data.csv", index=False)
    spec = tmp_path / "analysis.yaml"
    spec.write_text(yaml.safe_dump({"data": "data.csv", "model": BINARY | keys}))
    with pytest.raises(InputError, match="A mixed model"):
        _check_analysis(spec, quiet=True)

import numpy as np
import pytest

from reportgen.render.plain_text import visible_text
from reportgen.stats.two_groups import homogeneity_p_value, rank_sum_p_value
from tests.analyses import analysed, rendered


def survey(seed=0, n=400):
    rng = np.random.default_rng(seed)
    age = rng.uniform(20, 80, n)
    return {"age": age, "g": rng.choice(["a", "b"], n), "y": rng.normal(size=n), "z": rng.exponential(size=n)}


def with_gaps(data, **gaps):
    return data | {name: np.where(rows, np.nan, data[name]) for name, rows in gaps.items()}


def found(data):
    findings = analysed(data, "y ~ age + g + z", stages=["eda"]).findings
    return {finding.code: finding for finding in findings}


def test_the_tests_are_rs():
    # wilcox.test(exact = FALSE, correct = FALSE) and chisq.test
    assert rank_sum_p_value(np.array([1, 2, 2, 5, 7, 9]), np.array([2, 5, 8, 9, 9, 11, 14])) == pytest.approx(
        0.070574068
    )
    assert homogeneity_p_value(np.array([[20, 15, 9], [30, 60, 41]])) == pytest.approx(0.015976007)


def test_a_large_loss_of_the_old_is_the_one_warning_and_the_gaps_are_tabled():
    data = survey()
    old, age = data["age"] > 60, data["age"]
    gappy = with_gaps(data, y=old, z=age > 75)
    findings = found(gappy)
    assert (findings["data.dropped_differ"].terms, findings["data.dropped_differ"].severity) == (("age",), "warning")
    assert findings["data.rows_dropped"].severity == "note"
    text = " ".join(visible_text(rendered(gappy, "y ~ age + z", stages=["eda"]).section("eda")).split())
    assert f"mean age is {age[old].mean():.1f} against {age[~old].mean():.1f}" in text
    assert f"y {np.sum(old & (age <= 75))} y and z {np.sum(age > 75)}" in text


def test_a_small_loss_from_one_group_is_a_note():
    data = survey()
    finding = found(with_gaps(data, z=(data["g"] == "b") & (np.arange(400) < 60)))["data.dropped_differ"]
    assert (finding.terms, finding.severity, finding.evidence.differences[0].dropped) == (("g",), "note", 1)


def test_gaps_at_random_seldom_differ():
    gaps = np.arange(400) % 8 == 0
    assert sum("data.dropped_differ" in found(with_gaps(survey(seed), y=gaps)) for seed in range(40)) <= 5

"""How well a yes-or-no model predicts. The numbers are pROC's, or are worked out here by brute force."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from reportgen.stages.fit.performance import _fold_labels
from reportgen.stats.discrimination import ScoredOutcomes
from reportgen.stats.grouped_rows import GroupedRows
from tests.analyses import DATA_SETS, analysed, rendered
from tests.render.stages.test_fit_section import glm, words


def performance(source, model):
    return rendered(source, model, stages=["fit"]).results()["fit"]["performance"]


@pytest.mark.parametrize(
    ("source", "formula", "expected"),
    [
        # pROC::ci.auc(y, fitted(m)), with a row for each trial; mean((y - fitted(m))^2)
        ("mtcars", "vs ~ am + gear", [0.43671606, 0.63492063, 0.83312521, 0.23605805]),
        ("menarche", "cbind(Menarche, Total - Menarche) ~ Age", [0.96804649, 0.97212989, 0.97621329, 0.065255787]),
    ],
)
def test_the_auc_has_delongs_interval_with_ties_and_with_trials(source, formula, expected):
    found = performance(source, glm(formula, "binomial"))
    assert [found[key] for key in ("auc_low", "auc", "auc_high", "brier")] == pytest.approx(expected)


def test_cross_validation_refits_each_fold():
    analysis = analysed("vaso", glm("Response ~ log(Volume) + log(Rate)", "binomial"), stages=["fit"])
    data, labels = pd.read_csv(DATA_SETS / "vaso.csv"), _fold_labels(analysis.model, None, 10)
    x, y, p = sm.add_constant(np.log(data[["Volume", "Rate"]].to_numpy())), data.Response.to_numpy(), np.empty(39)
    for held in (labels == fold for fold in range(10)):
        p[held] = sm.Logit(y[~held], x[~held]).fit(disp=0).predict(x[held])
    slope = sm.Logit(y, sm.add_constant(np.log(p / (1 - p)))).fit(disp=0)
    found = analysis.fit.performance
    assert found.cross_validated.auc.estimate == pytest.approx((p[y == 1][:, None] > p[y == 0]).mean())
    assert found.cross_validated.brier == pytest.approx(np.square(y - p).mean(), rel=1e-4)
    assert list(vars(found.cross_validated.slope).values()) == pytest.approx(
        [slope.params[1], *slope.conf_int()[1]], rel=1e-3
    )
    assert found.events_per_coefficient == 19 / 2


def test_repeating_every_row_of_a_cluster_does_not_narrow_the_interval():
    rng = np.random.default_rng(1)
    p = rng.uniform(0.1, 0.9, 200)
    y = (rng.random(200) < p) * 1.0
    single = ScoredOutcomes(p, y, 1 - y)
    repeated = ScoredOutcomes(
        *(np.repeat(each, 5) for each in (p, y, 1 - y)), GroupedRows(np.repeat(np.arange(200), 5))
    )
    assert repeated.auc_error == pytest.approx(single.auc_error, rel=0.01)
    assert repeated.calibration_slope == pytest.approx(single.calibration_slope, rel=0.1)


def test_a_group_is_held_out_whole():
    rng = np.random.default_rng(2)
    data = {"g": np.repeat(np.arange(20), 6), "x": rng.normal(size=120), "y": rng.integers(0, 2, 120)}
    model = analysed(data, glm("y ~ x", "binomial", cluster="g"), stages=["fit"]).model
    assert not np.ptp(_fold_labels(model, model.groups, 10).reshape(20, 6), axis=1).any()
    assert "folds of whole groups" in words(data, glm("y ~ x", "binomial", cluster="g"))


def test_a_model_of_noise_is_not_praised():
    rng = np.random.default_rng(3)
    data = {f"x{k}": rng.normal(size=80) for k in range(10)} | {"y": rng.integers(0, 2, 80)}
    text = words(data, glm("y ~ .", "binomial"))
    assert "not clearly better than the 0.5 of guessing" in text
    assert "With fewer than 10" in text
    assert "ideal of 1" not in text


def test_it_is_given_only_where_there_are_events_to_predict():
    shares = {"x": np.arange(12.0), "y": np.linspace(0.11, 0.83, 12) ** 2}
    assert performance(shares, glm("y ~ x", "quasibinomial")) is None
    assert performance("cars", "dist ~ speed") is None
    assert performance("mtcars", glm("am ~ 1", "binomial")) is None
    table = {"g": list("aabb"), "y": [0, 1, 0, 1], "n": [30, 10, 10, 30]}
    found = performance(table, glm("y ~ g", "binomial", weights="n"))
    assert (found["auc"], found["events"], found["cross_validated"]) == (pytest.approx(0.75), 40, None)

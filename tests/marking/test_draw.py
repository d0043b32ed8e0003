"""What is drawn is checked by statsmodels, or by its moments."""

import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.stats.diagnostic import het_breuschpagan

from reportgen.errors import InputError
from reportgen.marking.scheme import load_scheme
from reportgen.marking.setting import draw
from reportgen.marking.setting.recipe import recipe_for
from reportgen.marking.setting.response_columns import decimals_of, response_columns
from reportgen.stats.sampling import draw_response
from tests.analyses import DATA_SETS, fitted
from tests.marking.coursework import FUEL, write_marking

COUNT = {"id": "n", "answer": "fit.n"}
CHECKED = {"stages": ["fit", "assumptions", "influence", "transformation"]}
MENARCHE = "cbind(Menarche, Total - Menarche) ~ Age"


def drawn(folder, datasets, students="ab", questions=(COUNT,), **keys):
    recipe = recipe_for(load_scheme(write_marking(folder, questions, datasets=datasets, **keys)))
    each = [draw.draw_data(recipe, student) for student in students]
    return [(pd.read_csv(io.BytesIO(one.data)), one.planted) for one in each]


@pytest.mark.parametrize("method", ["simulate", "resample"])
def test_a_planted_outlier_is_alone_and_not_influential(tmp_path, method):
    for data, (plant,) in drawn(tmp_path, {"method": method, "plant": ["outlier"]}):
        fit = smf.ols(FUEL, data).fit()
        assert list(np.flatnonzero(fit.outlier_test()["bonf(p)"] < 0.05) + 1) == [plant.case]
        assert fit.get_influence().cooks_distance[0][plant.case - 1] < 0.46


def test_an_influential_case_beside_an_outlier(tmp_path):
    for data, (influential, outlier) in drawn(tmp_path, {"plant": ["outlier", "influential"]}):
        cooks = smf.ols(FUEL, data).fit().get_influence().cooks_distance[0]
        assert cooks[influential.case - 1] > 0.54 > 0.46 > cooks[outlier.case - 1]


def test_planted_curvature(tmp_path):
    for data, (plant,) in drawn(tmp_path, {"plant": ["curvature"]}, analysis=CHECKED):
        assert smf.ols(f"{FUEL} + I({plant.term}**2)", data).fit().pvalues.iloc[-1] < 0.002


def test_planted_unequal_variance(tmp_path):
    for data, _ in drawn(tmp_path, {"plant": ["unequal variance"]}, "abcd", analysis=CHECKED):
        fit = smf.ols(FUEL, data).fit()
        assert het_breuschpagan(fit.resid, fit.model.exog)[1] < 0.05


def test_a_marked_verdict_is_clear_of_its_threshold(tmp_path):
    # The original p of TAX is 0.010, so about one draw in four would land between 0.025 and 0.1.
    question = {"id": "q", "answer": "fit.coefficients[TAX].significant"}
    p_values = [
        smf.ols(FUEL, data).fit().pvalues["TAX"] for data, _ in drawn(tmp_path, {}, "abcdefghijklmnop", [question])
    ]
    assert not [p for p in p_values if 0.025 < p < 0.1]


def test_only_the_response_changes_and_gaps_stay(tmp_path):
    original = pd.read_csv(DATA_SETS / "cars.csv").assign(dist=lambda cars: cars.dist / 4, day="2027-03-01")
    original.loc[2, "dist"] = original.loc[5, "speed"] = np.nan
    original.to_csv(tmp_path / "cars.csv", index=False)
    keys = {"source": tmp_path / "cars.csv", "model": "log(dist) ~ speed", "analysis": {"data": {"exclude": [1]}}}
    (first, _), (second, _) = drawn(tmp_path, {}, **keys)
    pd.testing.assert_frame_equal(first.drop(columns="dist"), original.drop(columns="dist"))
    assert list(first.dist.isna()) == list(original.dist.isna())
    assert first.dist[0] == original.dist[0]
    assert first.dist.min() > 0
    assert decimals_of(first.dist.to_numpy()) == 2
    assert (first.dist != second.dist).mean() > 0.8


@pytest.mark.parametrize(("size", "repeats"), [(None, True), (30, False)])
def test_resampled_rows_are_rows_of_the_original(tmp_path, size, repeats):
    ((data, _),) = drawn(tmp_path, {"method": "resample", "size": size}, "a", analysis={"data": {"exclude": [40]}})
    assert len(data.merge(pd.read_csv(DATA_SETS / "fuel.csv"))) == len(data) == (size or 47)
    assert data.duplicated().any() == repeats
    assert "WY" not in set(data.STATE)


@pytest.mark.parametrize(
    ("source", "model"),
    [
        ("fuel", {"formula": FUEL, "weights": "ROAD"}),
        ("warpbreaks", {"formula": "breaks ~ tension", "family": "poisson"}),
        ("warpbreaks", {"formula": "breaks ~ tension", "family": "quasipoisson"}),
        ("cars", {"formula": "dist ~ speed", "family": "gamma", "link": "log"}),
        ("vaso", {"formula": "Response ~ Volume", "family": "binomial"}),
        ("menarche", {"formula": "cbind(Menarche, Total - Menarche) ~ I(Age > 13)", "family": "quasibinomial"}),
    ],
)
def test_responses_have_the_models_mean_and_variance(source, model):
    fit, rng = fitted(source, model).fit, np.random.default_rng(1)
    y = np.array([draw_response(rng, fit, fit.mu, np.ones(fit.n)) for _ in range(600)])
    z = (y - fit.mu) / np.sqrt(fit.dispersion * fit.family.distribution.variance(fit.mu) / fit.problem.weights)
    assert z.mean() == pytest.approx(0, abs=0.03)
    assert z.var() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    "response",
    ["log(y)", "sqrt(y)", "1/y", "log10(y + 1)", "I(y^2)", "scale(y)", "log(y/n)", "I(n - y)", "log(p/(1 - p))"],
)
def test_a_computed_response_is_turned_back_into_its_column(response):
    columns = {"y": [1.5, 2.25, 4, 3.5, 9], "n": [10, 12, 11, 15, 20], "p": [0.1, 0.25, 0.5, 0.4, 0.9], "x": range(5)}
    model = fitted(columns, f"{response} ~ x")
    ((name, column),) = response_columns(model, model.response.values).items()
    assert list(column.values) == columns[name]


def test_binomial_data_keep_their_trials_and_labels(tmp_path):
    original = pd.read_csv(DATA_SETS / "menarche.csv").assign(Not=lambda d: d.Total - d.Menarche)
    original.to_csv(tmp_path / "counts.csv", index=False)
    model = {"formula": "cbind(Menarche, Not) ~ Age", "family": "binomial"}
    ((data, _),) = drawn(tmp_path, {}, "a", source=tmp_path / "counts.csv", model=model)
    assert list(data.Menarche + data.Not) == list(original.Total)
    assert list(data.Menarche) != list(original.Menarche)

    vaso = pd.read_csv(DATA_SETS / "vaso.csv").assign(Response=lambda d: d.Response.map({0: "no", 1: "yes"}))
    vaso.to_csv(tmp_path / "labels.csv", index=False)
    model = {"formula": "Response ~ Volume + Rate", "family": "binomial", "event": "no"}
    ((data, _),) = drawn(tmp_path, {}, "a", source=tmp_path / "labels.csv", model=model)
    assert 0.6 < (data.Response == vaso.Response).mean() < 1


@pytest.mark.parametrize(
    ("source", "model", "datasets", "message"),
    [
        ("cars", "abs(dist - 40) ~ speed", {}, "cannot be turned back"),
        ("cars", "dist ~ speed", {"size": 20}, "Remove size"),
        ("warpbreaks", "breaks ~ wool", {"plant": "curvature"}, "no numeric predictor"),
        ("menarche", {"formula": MENARCHE, "family": "binomial"}, {"plant": "unequal_variance"}, "follows from the"),
        ("vaso", {"formula": "Response ~ Rate", "family": "binomial"}, {"plant": "outlier"}, "yes-or-no response"),
    ],
)
def test_what_cannot_be_drawn_is_refused_at_once(tmp_path, source, model, datasets, message):
    with pytest.raises(InputError, match=message):
        drawn(tmp_path, datasets, "", source=source, model=model, analysis=CHECKED)


def test_a_lesson_that_never_shows_is_given_up_with_the_reason(tmp_path, monkeypatch):
    monkeypatch.setattr(draw, "MOST_DRAWS", 5)
    with pytest.raises(InputError, match=r"None of 5 draws .* The outlier was influential as well"):
        drawn(tmp_path, {"plant": "outlier"}, analysis={"thresholds": {"influence_cutoff": 0.001}})

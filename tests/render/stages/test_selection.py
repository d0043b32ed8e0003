import re

import numpy as np
import pandas as pd
import pytest

from reportgen.render.plain_text import visible_text
from reportgen.stages.selection import subsets
from tests.analyses import rendered
from tests.selections import FUEL, HALD, correlated

WARPBREAKS = "breaks ~ wool * tension"


def report(source, model, **selection):
    return rendered(source, model, stages=["selection"], selection=selection)


def words(source, model, **selection):
    text = " ".join(visible_text(report(source, model, **selection).section("selection")).split())
    assert not re.search(r"\b(nan|None|inf)\b", text)
    return text


def test_fuel_drops_road():
    text = words("fuel", FUEL)
    assert "BIC prefers a smaller model, without ROAD. The formula is FUEL ~ TAX + DLIC + INC." in text
    assert "Adjusted R², Tukey’s s²/df, Cp, AIC and PRESS make the same choice." in text
    assert "Selection flatters p-values and intervals" in text
    assert "All 16 candidate models were fitted to the same 48 cases." in text
    assert "All three searches end at the recommended model." in text


def test_hald_has_near_ties_and_criteria_that_disagree():
    text = words("hald", HALD, criterion="cp")
    assert "hardly separate it from 3 other models, the closest being the one with di.silicate put back." in text
    assert "Adjusted R², AIC and PRESS prefer the model with di.silicate put back." in text
    assert "Cp is near p (at most p + 1) is the recommended one: Cp = 2.7 with p = 3." in text
    assert "Forward search ends at the model with di.silicate put back; backward and stepwise search end at the" in text


@pytest.mark.parametrize(
    ("source", "model", "selection", "sentence"),
    [
        ("fuel", FUEL, {"criterion": "r_squared"}, "R² keeps the full model, as it always will."),
        ("fuel", FUEL, {"criterion": "press"}, "lowers AIC, which stands in for PRESS in these searches."),
        ("fuel", FUEL, {"f_to_enter": 4}, "enters when its partial F is at least 4 and leaves when it is under 4."),
        ("fuel", FUEL, {"keep": ["ROAD"]}, "Every candidate keeps ROAD."),
        ("fuel", "FUEL ~ ROAD", {}, "By BIC, ROAD does not earn its place in the model. The formula is FUEL ~ 1."),
        ("fuel", "FUEL ~ TAX", {"keep": ["TAX"], "holdout": 0.3}, "No term can be dropped, so the full model stands."),
        ("fuel", FUEL, {"holdout": 0.25}, "The selection was made again without these cases"),
        (
            "warpbreaks",
            {"formula": WARPBREAKS, "family": "poisson"},
            {},
            "once overdispersion is allowed for, QBIC prefers the model without wool:tension.",
        ),
        ("warpbreaks", {"formula": WARPBREAKS, "family": "quasipoisson"}, {}, "no likelihood and so no AIC or BIC"),
        (
            "vaso",
            {"formula": "Response ~ Rate + Volume", "family": "binomial"},
            {"criterion": "cp"},
            "Cp applies only to a linear model, so AIC chooses instead.",
        ),
    ],
)
def test_the_report_says_how_it_chose(source, model, selection, sentence):
    assert sentence in words(source, model, **selection)


def test_the_report_says_whether_a_large_search_was_exhaustive(monkeypatch):
    columns = correlated(20, [0.15])
    assert "the choice by BIC is the exact best of them all" in words(columns, "y ~ .", folds=2)
    monkeypatch.setattr(subsets, "CHOICE_WORK", 1e5)
    text = words(columns, "y ~ .", folds=2)
    assert "The search was not exhaustive" in text
    assert "by the quicker stepwise search" in text


def test_very_many_terms_get_a_stepwise_search():
    text = words(correlated(70, [1, 0, 0, 0, 0, 0, 0]), "y ~ .", folds=2)
    assert "is the best found by stepwise searches, on the same 200 cases" in text


def test_a_level_of_zero_counts_gives_a_caution_and_finite_numbers():
    counts = {"g": np.repeat(list("abc"), 8), "x": np.arange(24) % 5, "y": [0] * 8 + [1, 3, 2, 4] * 4}
    assert "the comparison is only a rough guide" in words(counts, {"formula": "y ~ g + x", "family": "poisson"})


@pytest.mark.parametrize(
    ("slope", "noise", "verdict"),
    [
        (3, 1, "with a typical error of"),
        (3, 2.5, "much less well than it fits."),
        (-3, 1, "worse than a model with no"),
    ],
)
def test_a_second_file_gets_a_verdict(tmp_path, slope, noise, verdict):
    new = correlated(2, [0], n=100, seed=9)
    pd.DataFrame(new | {"y": slope * new["x1"] + noise * new["y"]}).to_csv(tmp_path / "new.csv", index=False)
    text = words(correlated(2, [3, 0]), "y ~ .", validation=str(tmp_path / "new.csv"))
    assert f"On the 100 cases of new.csv, the selected model predicts {verdict}" in text


def test_results_hold_every_subset_of_a_small_model_and_the_best_of_a_larger_one():
    small = report(correlated(6, [1, 0]), "y ~ .").results()["selection"]
    assert len(small["subsets"]) == 64
    assert small["recommended"] == {"terms": ["x1", "x3", "x5"], "formula": "y ~ x1 + x3 + x5"}
    assert [search["method"] for search in small["searches"]] == ["exhaustive", "forward", "backward", "stepwise"]
    assert {"terms", "p", "rss", "r_squared", "adj_r_squared", "cp", "aic", "bic", "press"} < set(small["subsets"][0])
    assert len(report(correlated(10, [1, 0]), "y ~ .").results()["selection"]["subsets"]) < 45


def test_a_rival_is_told_from_the_recommended_model_and_a_failed_check_comes_first():
    page = rendered("hbk", "Y ~ X1 + X2 + X3").section("selection")
    text = " ".join(visible_text(page).split())
    assert "PRESS prefers the model that also drops X2." in text
    assert "parts of a model that fails a check" in text


def test_labels_in_the_shared_phrases_stay_text():
    page = rendered("hald", "heat ~ .", data={"variables": {"di.silicate": {"label": "<img>"}}}).section("selection")
    assert "<img>" not in page
    assert "with &lt;img&gt;" in page


def test_a_glm_s_steps_are_not_headed_f():
    page = rendered("vaso", {"formula": "Response ~ Rate + Volume", "family": "binomial"}).section("selection")
    assert "χ²/df" in page
    assert "partial F" not in page

"""The focus, and the tables for a paper. The numbers are R's, from the call beside each."""

import numpy as np
import pandas as pd
import pytest

from reportgen.errors import InputError
from tests.analyses import DATA_SETS, analysed, rendered
from tests.render.stages.test_fit_section import FUEL, glm, words

VISITS = pd.read_csv(DATA_SETS / "visits.csv").assign(seen=lambda data: np.where(data.visits > 0, "yes", "no"))
SEEN = glm("seen ~ age + insured + conditions", "binomial")
INSURED = {"focus": "insured"}
EVERY_STAGE = ["eda", "fit", "assumptions", "influence", "selection", "transformation"]


def focus(source, model, column):
    return rendered(source, model, stages=["fit"], fit={"focus": column}).results()["fit"]


def ends(found):
    return list(found.values())


def test_the_focus_is_given_crude_and_adjusted_as_a_ratio_and_a_difference():
    fit = focus(VISITS, SEEN, "insured")
    (row,) = fit["focus"]
    # exp(confint(m)), with and without the others; the mean of the fitted differences, by the delta method
    assert ends(row["adjusted"]["ratio"]) == pytest.approx([3.6643354, 2.2701654, 6.0442032], rel=1e-3)
    assert ends(row["crude"]["ratio"]) == pytest.approx([3.3651146, 2.131155, 5.41328], rel=1e-3)
    assert ends(row["adjusted"]["difference"]) == pytest.approx([0.28028883, 0.18553278, 0.37504489], rel=1e-5)
    assert row["crude"]["difference"]["estimate"] == pytest.approx(157 / 280 - 33 / 120)
    assert [fit["unadjusted"][0][key] for key in ("estimate", "std_error")] == pytest.approx([1.21346201, 0.23726945])
    robust = focus(VISITS, SEEN | {"errors": "HC3"}, "insured")["focus"][0]["adjusted"]
    assert ends(robust["difference"]) == pytest.approx([0.28028883, 0.18511019, 0.37546748], rel=1e-5)


def test_under_an_interaction_the_effect_is_averaged_over_the_cases():
    # confint(lm(mpg ~ am * I(wt - mean(wt))))
    found = focus("mtcars", "mpg ~ am * wt", "am")["focus"][0]["adjusted"]["difference"]
    assert ends(found) == pytest.approx([-2.16772779, -5.07418434, 0.73872876])


@pytest.mark.parametrize("response", ["log(mpg)", "1/mpg", "sqrt(mpg)"])
def test_a_transformed_responses_difference_excludes_zero_just_when_its_test_rejects(response):
    model = f"{response} ~ vs + wt"
    p_value = focus("mtcars", model, "vs")["coefficients"][1]["p_value"]
    for alpha, excludes in ((0.98 * p_value, False), (1.02 * p_value, True)):
        (row,) = analysed("mtcars", model, stages=["fit"], fit={"focus": "vs"}, alpha=alpha).fit.focus_rows
        assert (row.adjusted.difference.conf_low > 0) == excludes


def test_a_two_part_models_focus_is_on_the_mean_of_both_parts():
    model = glm("visits ~ insured + age", "poisson", zeros="hurdle")
    means = VISITS.groupby("insured").visits.mean()
    crude = focus(VISITS, model, "insured")["focus"][0]["crude"]
    assert [crude["before"], crude["after"], crude["ratio"]["estimate"]] == pytest.approx(
        [*means, means["yes"] / means["no"]]
    )


def test_a_predictor_that_matters_in_one_part_only_is_not_said_not_to_matter():
    rng = np.random.default_rng(1)
    x = np.repeat(rng.normal(size=100), 3)
    data = {"x": x, "y": (1 + rng.poisson(np.exp(x))) * (np.arange(300) % 3 > 0)}
    assert "no clear evidence that it matters in this part" in words(data, glm("y ~ x", "poisson", zeros="hurdle"))


def test_page_one_leads_with_the_focus_even_if_it_is_unclear_and_selection_keeps_it():
    keys = {"fit": {"focus": "ROAD"}, "stages": EVERY_STAGE}
    text = words("fuel", FUEL, "_learned", **keys)
    assert text.startswith("ROAD: for each extra unit, mean FUEL is 2.43 lower")
    assert "There is no clear evidence that it matters (p = 0.478)." in text
    assert "Its coefficient keeps its sign and significance without case 40" in text
    assert "association of FUEL with ROAD" not in text
    assert "ROAD" in analysed("fuel", FUEL, **keys).selection.subsets.best.row.terms
    assert "ROAD" not in analysed("fuel", FUEL).selection.subsets.best.row.terms


def test_a_focus_that_rests_on_one_case_is_said_to():
    data = {"x": [*range(12), 30], "z": np.cos(np.arange(13)), "y": [*np.sin(5 * np.arange(12)), 25]}
    text = words(data, "y ~ z + x", "_focus", fit={"focus": "x"}, stages=["fit", "assumptions", "influence"])
    assert "does not survive every trial. Without case 13, x " in text


def test_the_focus_leads_the_revised_models_table_too():
    text = words("poisons", "Survival ~ Poison + Treatment", "verdict", fit={"focus": "Treatment"}, stages=EVERY_STAGE)
    assert "What the revised model says Treatment: median Survival is highest for B" in text
    assert text.index("Treatment goes from") < text.index("Poison goes from")


def test_only_the_focus_of_an_experiment_is_a_cause():
    text = words("fuel", FUEL, "_learned", study="experiment", fit={"focus": "TAX"})
    assert "TAX: each extra unit makes mean FUEL" in text
    assert text.count("makes") == 1
    assert "no clear association of FUEL with ROAD" in text


@pytest.mark.parametrize(("entry", "message"), [("TAXX", "Did you mean TAX"), ("TAX:INC", "holds several predictors")])
def test_a_focus_must_be_one_predictor(entry, message):
    with pytest.raises(InputError, match=f"fit.focus: .*{message}"):
        focus("fuel", FUEL, entry)


def test_the_papers_table_has_labels_references_counts_and_ratios():
    labels = {"variables": {"insured": {"label": "Has cover"}, "age": {"unit": "years"}}}
    text = words(VISITS, SEEN, "_fit_paper", fit=INSURED, data=labels)
    # table(insured, seen)
    assert (
        "Has cover no 120 33 (28%) Reference Reference yes 280 157 (56%) 3.37 2.13 to 5.41 < 0.001 3.66 2.27 to 6.04"
        in text
    )
    assert "age per year" in text
    assert "The analysis included 400 cases, 190 of them with seen = yes. For Has cover = yes compared with no" in text
    assert "+28.0 percentage points (95% CI 18.6 to 37.5)" in text
    assert "yes 280 157 (56%) 3.66 2.27 to 6.04" in words(VISITS, SEEN, "estimates", data=labels)


def test_the_methods_name_the_interval_that_a_difference_was_given():
    logistic = words(VISITS, SEEN, "_fit_paper", fit=INSURED)
    logged = words("mtcars", "log(mpg) ~ vs + wt", "_fit_paper", fit={"focus": "vs"})
    assert ["delta method" in text for text in (logistic, logged)] == [True, False]
    assert ["confidence ellipse" in text for text in (logistic, logged)] == [False, True]


def test_a_report_has_the_part_for_a_paper_only_when_asked():
    asked = [{}, INSURED, INSURED | {"paper_table": False}, {"paper_table": True}]
    assert ["For a paper" in words(VISITS, SEEN, fit=fit) for fit in asked] == [False, True, False, True]


def test_compared_models_stand_side_by_side():
    text = words("mtcars", "mpg ~ wt + hp", fit={"compare": ["mpg ~ wt"]})
    # confint() and AIC() of each
    assert "wt per unit −5.34 (−6.49 to −4.20) −3.88 (−5.17 to −2.58) hp per unit −0.0318 (−0.0502 to −0.0133)" in text
    assert "R² 0.753 0.827 AIC 166.0 156.7" in text

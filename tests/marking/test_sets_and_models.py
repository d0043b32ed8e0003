"""On the fuel data R has case 40 (WY) as the one outlier, no Cook's distance over 0.5, hatvalues over 10/48 for cases
6, 7, 12, 37 and 45, and every predictor but ROAD significant."""

import pytest

from tests.marking.coursework import assert_statuses, verdicts

LABELLED = {"data": {"label": "STATE", "variables": {"TAX": {"label": "Fuel tax"}}}}
ALL_STAGES = {"stages": ["fit", "assumptions", "influence", "selection", "transformation"]}


def test_sets_of_cases(tmp_path):
    expected = {
        "correct": ["40", "case 40", "Case #40.", "{40}", "c(40)", "40.0", "WY", "wy", "obs. 40 (WY)", "WY (40)"],
        "wrong": ["3", "37, 40", "37,40", "none", "no outliers", "999", "38-40", "TX and WY"],
        "review": ["not 40", "37 or 40", "40 (TX)", "37.4", "Wyoming", "1-999999999", ",,,", "no, 40", "no idea"],
    }
    found = assert_statuses(tmp_path, {"answer": "cases.outlier"}, expected, analysis=LABELLED)
    assert found["3"]["note"] == "This leaves out case 40. It should not include case 3."


def test_an_empty_set(tmp_path):
    expected = {"correct": ["none", "None.", "{}", "There are no influential cases"], "review": ["-"], "blank": [""]}
    found = assert_statuses(tmp_path, {"answer": "cases.influential"}, expected | {"wrong": ["40"]})
    assert "does not ask for outliers" in found["40"]["note"]


def test_part_marks_for_a_set_that_is_half_right(tmp_path):
    question = {"answer": "cases.high_leverage", "marks": 4, "part_marks": 1}
    expected = {"correct": ["45 37 12 7 6", "6-7; 12; 37 & 45"], "partial": ["6, 7, 37"], "wrong": ["6, 7", "1-48"]}
    assert assert_statuses(tmp_path, question, expected)["6, 7, 37"]["marks"] == 1


def test_labels_that_are_numbers_go_to_the_marker(tmp_path):
    data = tmp_path / "years.csv"
    data.write_text("year,x,y\n" + "".join(f"{1990 + x},{x},{x + x % 3 + 30 * (x == 9)}\n" for x in range(20)))
    keys = {"source": data, "model": "y ~ x", "analysis": {"data": {"label": "year"}}}
    assert_statuses(tmp_path, {"answer": "cases.outlier"}, {"correct": ["10"], "review": ["1999"]}, **keys)


def test_sets_of_terms(tmp_path):
    right = ["TAX, DLIC, INC", "inc dlic tax", "Fuel tax, INC and DLIC", "FUEL ~ 1 + TAX + DLIC + INC"]
    expected = {
        "correct": [*right, "(Intercept), TAX, DLIC, INC"],
        "wrong": ["TAX", "TAX * DLIC + INC", "log(TAX), DLIC, INC", "none"],
        "review": ["TAX, DLIC, INCOME", "all but ROAD", "no ROAD", "TAX + DLIC + INC + ROAD - ROAD"],
    }
    found = assert_statuses(tmp_path, {"answer": "fit.coefficients.significant"}, expected, analysis=LABELLED)
    assert found["TAX * DLIC + INC"]["note"] == "It should not include DLIC:TAX."


def test_an_interaction_may_be_written_either_way(tmp_path):
    # car::Anova(lm(breaks ~ wool * tension, warpbreaks)): p is 0.058, 0.0007 and 0.021.
    question, keys = (
        {"answer": "fit.term_tests.significant"},
        {"source": "warpbreaks", "model": "breaks ~ wool*tension"},
    )
    assert_statuses(tmp_path, question, {"correct": ["tension, tension : wool"], "wrong": ["wool*tension"]}, **keys)


def test_yes_or_no(tmp_path):
    expected = {"correct": ["yes", "Y", "TRUE", "Yes."], "wrong": ["no"], "review": ["yes and no", "maybe"]}
    found = assert_statuses(tmp_path, {"answer": "findings[case.outlier]"}, expected, analysis=LABELLED)
    assert "Case 40 (WY) is an outlier but not influential" in found["no"]["note"]
    assert_statuses(tmp_path, {"answer": "cases[WY].influential"}, {"correct": ["no"]}, analysis=LABELLED)


def test_an_influential_outlier_is_still_an_outlier(tmp_path):
    question = {"answer": "findings[case.outlier]"}
    assert_statuses(tmp_path, question, {"correct": ["yes"]}, analysis={"thresholds": {"influence_cutoff": 0.2}})


def test_a_model_of_the_students_own_is_fitted_for_the_marker(tmp_path):
    # Less FUEL ~ TAX + DLIC + INC, R's AIC and BIC are 1.43 and 3.30 with ROAD. For log(FUEL) on the same terms,
    # AIC(m) + 2 * sum(log(FUEL)) is 13.03 less.
    full, logged, same = "FUEL ~ TAX + DLIC + INC + ROAD", "log(FUEL) ~ TAX + DLIC + INC", "INC, TAX"
    odd = ["FUEL ~ TAXES", "FUEL ~ system('ls')", "FUEL ~ STATE", "~", "FUEL ~ " + "(" * 500]
    typed = [full, logged, same, "m <- lm(FUEL ~ TAX:DLIC, data = d)", "ROAD ~ INC", *odd]
    found = verdicts(tmp_path, {"answer": "model"}, typed, analysis=ALL_STAGES)
    assert {(answer["status"], answer["marks"]) for answer in found.values()} == {("review", 0)}
    evidence = {text: " ".join(answer["evidence"]) for text, answer in found.items()}
    assert "This one adds ROAD. Its AIC is 1.4 higher and its BIC 3.3 higher" in evidence[full]
    assert "Case 40 is an outlier" in evidence[full]
    assert "Its AIC is 13.0 lower" in evidence[logged]
    assert "It respects marginality" in evidence[same]
    assert "This one lacks DLIC" in evidence[same]
    assert "It breaks marginality" in evidence[typed[3]]
    assert "cannot be compared" in evidence["ROAD ~ INC"]
    assert all(found[text]["note"].startswith("This model could not be fitted") for text in odd)
    assert "Did you mean TAX?" in found[odd[0]]["note"]


def test_models_of_different_cases_are_not_compared(tmp_path):
    data = tmp_path / "gaps.csv"
    data.write_text("x,z,y\n" + "".join(f"{x},{x % 5 if x else ''},{x + x * x % 7}\n" for x in range(20)))
    found = verdicts(tmp_path, {"answer": "model"}, ["y ~ x + z"], source=data, model="y ~ x", analysis=ALL_STAGES)
    assert "The two use different cases" in found["y ~ x + z"]["evidence"][-1]


@pytest.mark.parametrize("answer", ["text", "findings[case.outlier].text"])
def test_free_text_goes_to_review_beside_the_model_answer(tmp_path, answer):
    assert_statuses(tmp_path, {"answer": answer, "model_answer": "Check it."}, {"review": ["Drop it"], "blank": [""]})
    assert "Check it." in (tmp_path / "marked" / "overrides.csv").read_text(encoding="utf-8")
    assert "Check it." in (tmp_path / "marked" / "class.html").read_text(encoding="utf-8")

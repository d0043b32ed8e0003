"""True values are R's. With m <- lm(FUEL ~ TAX + DLIC + INC + ROAD, fuel), summary(m) gives for TAX the estimate
-34.790, the standard error 12.970, t -2.682 and p 0.01033; for DLIC p 1.5e-08; sigma 66.31, R² 0.6787 and adjusted
0.6488. rstudent(m)[40] is 4.490 and rstandard(m)[40] 3.734."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.marking.grading.typed_numbers import read_number
from reportgen.marking.tolerance import Tolerance
from tests.marking.coursework import SE, SLOPE, T, assert_statuses, marked, write_marking


def test_a_number_is_read_as_typed(tmp_path):
    units = {"data": {"variables": {"FUEL": {"unit": "gallons"}}}}
    expected = {
        "correct": ["-34.79", "-34,79", "−34.8", "-35", "-3.479e1", "-3.479 × 10^1", "b1 = -34.79", "-34.79 gallons."],
        "wrong": ["34.79", "-30", "-34", "-35.1", "0", "-34.5"],
        "blank": ["", "-", "  "],
        "review": ["minus -35", "-34.79 or 12", "nan", "inf", "1e999", "(34.79)", "=1+1", "-34.79 thousand", "<-34"],
    }
    found = assert_statuses(tmp_path, {"answer": SLOPE["answer"]}, expected, analysis=units)
    assert found["34.79"]["note"] == "The size is right, but the sign is not."
    assert found["-30"]["note"] == "This is rounded too far. Give more significant figures."


def test_a_comma_before_three_figures_may_be_either_mark(tmp_path):
    assert_statuses(tmp_path, {"answer": T["answer"]}, {"correct": ["-2,682"], "wrong": ["-2682"]})
    expected = {"correct": ["4,396", "4 396", "4396,5"], "review": ["4.396"], "slip": ["66.3"]}
    assert_statuses(tmp_path, {"answer": "fit.dispersion"}, expected)


def test_percentages(tmp_path):
    expected = {"correct": ["67.9%", "68 %", "R² = .679"], "review": ["67.9"], "wrong": ["0.679%", "0.7"]}
    assert_statuses(tmp_path, {"answer": "fit.r_squared"}, expected | {"slip": ["64.9%"]})


def test_a_bound_on_a_p_value(tmp_path):
    tiny = {"correct": ["p < 0.001", "<1e-4", "1.5 x 10⁻⁸"], "review": ["< 0.05"], "wrong": ["<2e-16"]}
    assert_statuses(tmp_path, {"answer": "fit.coefficients[DLIC].p_value"}, tiny)


def test_a_count_must_be_exact(tmp_path):
    data = tmp_path / "long.csv"
    data.write_text("x,y\n" + "".join(f"{x},{x * x % 17}\n" for x in range(303)))
    expected = {"correct": ["301", "301.0"], "wrong": ["302", "300"]}
    assert_statuses(tmp_path, {"answer": "fit.df_residual"}, expected, source=data, model="y ~ x")


@pytest.mark.parametrize(
    ("keys", "correct", "wrong"),
    [
        ({"tolerance": "5%"}, ["-33.1", "-36.5"], ["-33"]),
        ({"tolerance": 0.0001}, ["-34.79"], ["-34.8", "-35"]),
        ({"within": 0.1}, ["-34.7"], ["-34.9", "-35"]),
        ({"tolerance": 0, "figures": 3}, ["-34.8", "-34.79"], ["-35", "-34.78"]),
    ],
)
def test_a_question_sets_its_own_tolerance(tmp_path, keys, correct, wrong):
    assert_statuses(tmp_path, {"answer": SLOPE["answer"], **keys}, {"correct": correct, "wrong": wrong})


@pytest.mark.parametrize(
    ("typed", "true", "accepted"),
    [(1.2, 1.25, True), (1.3, 1.25, True), (1, 1.04, True), (1, 1.06, False), (10, 9.96, True), (0, 1e-9, False)],
)
def test_rounding_to_two_figures(typed, true, accepted):
    assert Tolerance().accepts(typed, true) is accepted


@given(st.floats(1e-12, 1e12), st.sampled_from([-1, 1]), st.integers(2, 12), st.sampled_from(".,"))
def test_any_honest_rounding_is_accepted(size, sign, figures, mark):
    readings = read_number(f"{sign * size:.{figures}g}".replace(".", mark))
    assert any(Tolerance().accepts(value, sign * size) for value in readings.fair)


def test_an_error_is_penalized_once(tmp_path):
    p = {"id": "p", "answer": "fit.coefficients[TAX].p_value"}
    verdict = {"id": "sig", "answer": "fit.coefficients[TAX].significant", "follows": "p < 0.05"}
    write_marking(tmp_path, [SLOPE, SE, T, p, verdict])
    rows = {
        "follows": ("-34.79", "25", "-1.39", "0.17", "no"),
        "recovers": ("-34.79", "25", "-2.68", "0.17", "yes"),
        "errs-again": ("-34.79", "25", "-1.6", "0.0103", "no"),
        "divides-by-zero": ("-34.79", "0", "5", "", "no"),
        "unreadable": ("-34.79", "25 or so", "-1.39", "", ""),
        "ambiguous": ("-34.79", "1,250", "-27.8", "", ""),
    }
    names = ("student", "slope", "se", "t", "p", "sig")
    found = marked(tmp_path, [dict(zip(names, (student, *row), strict=True)) for student, row in rows.items()])
    assert {student: (each["t"]["status"], each["sig"]["status"]) for student, each in found.items()} == {
        "follows": ("follow_through", "follow_through"),
        "recovers": ("correct", "correct"),
        "errs-again": ("wrong", "wrong"),
        "divides-by-zero": ("wrong", "wrong"),
        "unreadable": ("review", "blank"),
        "ambiguous": ("follow_through", "blank"),
    }
    assert (found["follows"]["se"]["marks"], found["follows"]["t"]["marks"]) == (0, 2)
    assert "with them, slope/se is −1.392" in found["follows"]["t"]["note"]
    assert found["errs-again"]["sig"]["note"] == "Here p = 0.010, which is below 0.05."


def test_following_through_outranks_a_slip(tmp_path):
    root = {"id": "sd", "answer": "fit.sigma", "follows": "sqrt(variance)"}
    write_marking(tmp_path, [{"id": "variance", "answer": "fit.dispersion"}, root])
    found = marked(tmp_path, [{"student": "a", "variance": str(4396.5**2), "sd": "4396.5"}])
    assert found["a"]["sd"]["status"] == "follow_through"


@pytest.mark.parametrize(
    ("path", "typed", "note"),
    [
        ("cases[40].studentized", "3.73", "This is the internal residual; the question asks for the external one"),
        ("cases[40].standardized", "4.49", "This is the external residual; the question asks for the internal one"),
        ("influence.outlier_test.studentized", "3.73", "This is the internal residual"),
        ("fit.r_squared", "0.649", "This is the adjusted R²"),
        ("fit.adj_r_squared", "0.679", "This is the plain R²"),
        ("fit.sigma", "4397", "This is the variance"),
        ("fit.coefficients[TAX].std_error", "168.2", "This is the variance"),
    ],
)
def test_a_slip_is_explained_in_the_courses_words(tmp_path, path, typed, note):
    words = {"report": {"words": {"standardized": "internal", "studentized": "external"}}}
    answer = assert_statuses(tmp_path, {"answer": path, "marks": 3}, {"slip": [typed]}, analysis=words)[typed]
    assert answer["marks"] == 1.5
    assert answer["note"].startswith(note)


# coef(lm(..., cars)): log(dist) ~ speed has the slope 0.12077, and with log10 0.052448. dist ~ log(speed) has 46.507,
# and with log10 107.09. log(dist) ~ log(speed) has the intercept -0.72967, and with log10 -0.31689.
@pytest.mark.parametrize(
    ("model", "term", "right", "slip"),
    [
        ("log(dist) ~ speed", "speed", "0.1208", "0.05245"),
        ("log10(dist) ~ speed", "speed", "0.05245", "0.1208"),
        ("dist ~ log(speed)", "log(speed)", "46.51", "107.1"),
        ("log(dist) ~ log(speed)", "(Intercept)", "-0.7297", "-0.3169"),
    ],
)
def test_the_other_logarithm(tmp_path, model, term, right, slip):
    question = {"answer": f"fit.coefficients[{term}].estimate", "marks": 4, "part_marks": 3}
    found = assert_statuses(tmp_path, question, {"correct": [right], "slip": [slip]}, source="cars", model=model)
    assert found[slip]["marks"] == 3


def test_no_logarithm_slip_in_a_model_without_one(tmp_path):
    assert_statuses(tmp_path, {"answer": SLOPE["answer"]}, {"wrong": ["-15.11", "-80.11"]})

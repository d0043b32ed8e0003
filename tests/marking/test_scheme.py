import pytest

from reportgen.cli.app import execute
from reportgen.errors import InputError
from reportgen.marking.paths import parse_path
from reportgen.marking.prompts import prompt_for
from reportgen.marking.right_answer import right_answer_at
from reportgen.marking.scheme import doubtful_follows, load_scheme
from tests.marking.coursework import SE, SLOPE, T, run_mark, write_marking

ALL_STAGES = {"stages": ["eda", "fit", "assumptions", "influence", "selection"]}


def test_paths_reach_every_stage(tmp_path):
    # From R: cor, sd, car::vif, dfbetas, cooks.distance, predict and step on the fuel model.
    expected = {
        "eda.correlations[TAX, FUEL].r": pytest.approx(-0.4513, abs=1e-4),
        "eda.variables[FUEL].sd": pytest.approx(111.886, abs=1e-3),
        "assumptions.collinearity[TAX].vif": pytest.approx(1.6257, abs=1e-4),
        "fit.coefficients[ (Intercept) ].estimate": pytest.approx(377.291, abs=1e-3),
        "fit.predictions[1].estimate": pytest.approx(568.944, abs=1e-2),
        "cases[40].dfbetas:TAX": pytest.approx(-0.318, abs=1e-3),
        "cases[largest cooks_d].case": (40,),
        "influence.outliers": (40,),
        "influence.influential": (),
        "selection.searches[backward].terms": ("TAX", "DLIC", "INC"),
        "findings[collinearity.high]": False,
    }
    questions = [{"id": f"q{number}", "answer": path} for number, path in enumerate(expected)]
    analysis = ALL_STAGES | {"fit": {"predict": [{"TAX": 8, "DLIC": 57, "INC": 4.2, "ROAD": 5}]}}
    scheme = load_scheme(write_marking(tmp_path, questions, analysis=analysis))
    assert {each.spec.answer: each.right_answer(scheme.key).value for each in scheme.questions} == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"answer": "fit.coefficients[TAXES].estimate"}, "Did you mean TAX?"),
        ({"answer": "fit.coeficients[TAX].estimate"}, "Did you mean coefficients?"),
        ({"answer": "fit.coefficients[TAX]"}, "holds several values"),
        ({"answer": "fit.coefficients.estimate"}, "Choose one, as in fit.coefficients[(Intercept)].estimate"),
        ({"answer": "fit.coefficients"}, "is a table"),
        ({"answer": "fit.sigma.x"}, "fit.sigma is one value"),
        ({"answer": "fit.sigma[1]"}, "has no rows"),
        ({"answer": "fit.event"}, "undefined"),
        ({"answer": "fit..n"}, "is not a path"),
        ({"answer": "cases[49].leverage"}, "Case 49 is not among the 48 cases used"),
        ({"answer": "cases.leverage"}, "Each case has its own leverage"),
        ({"answer": "cases[1].cooks"}, "Did you mean cooks_d?"),
        ({"answer": "findings[case.outliers]"}, "Did you mean case.outlier?"),
        ({"answer": "findings[assumption.nonlinear]"}, "Add assumptions to the stages"),
        ({"answer": "findings[assumption.autocorrelated]"}, "data.order"),
        ({"follows": "t * 2"}, "follows is circular: t needs t"),
        ({"follows": "slope / sd"}, "sd, which is no question"),
        ({"follows": "__import__('os').getcwd()"}, "follows is not arithmetic"),
        ({"follows": "poly(slope, 2)"}, "follows cannot hold poly(slope, 2)"),
        ({"follows": "slope > 0"}, "or a comparison such as p < 0.05 for a yes or no"),
        ({"id": "SE"}, "belongs to another question"),
        ({"id": "total"}, "belongs to a column of the gradebook"),
        ({"part_marks": 3}, "cannot be more than the question's 2 marks"),
        ({"marks": -1}, "must be at least 0"),
        ({"answer": "cases.outlier", "tolerance": 0.1}, "tolerance is for numbers"),
    ],
)
def test_a_mistake_is_refused_by_line(tmp_path, change, message):
    with pytest.raises(InputError) as refusal:
        load_scheme(write_marking(tmp_path, [SLOPE, SE, T | change]))
    assert message in refusal.value.message
    assert refusal.value.place == "line 5"


@pytest.mark.parametrize(
    ("questions", "message"),
    [([SLOPE | {"follows": "t * se"}, SE, T], "circular: slope needs t needs slope"), ([SLOPE, T, SE], "comes later")],
)
def test_nobody_is_marked_by_a_faulty_scheme(tmp_path, capsys, questions, message):
    write_marking(tmp_path, questions)
    assert run_mark(tmp_path, [{"student": "a", "slope": 1, "se": 1, "t": 1}]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "marked").exists()


def test_a_follows_that_misses_the_right_answer_is_queried(tmp_path):
    assert not list(doubtful_follows(load_scheme(write_marking(tmp_path, [SLOPE, SE, T]))))
    (notice,) = doubtful_follows(load_scheme(write_marking(tmp_path, [SLOPE, SE, T | {"follows": "se / slope"}])))
    assert notice.endswith("line 5: From the right answers, se/slope gives −0.3728, not −2.682. Check it.")


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("fit.predictions[1].estimate", "Predict the mean of FUEL at TAX = 8, DLIC = 57, INC = 4.2 and ROAD = 5."),
        ("fit.predictions[1].pred_low", "Give the lower 90% prediction limit for FUEL at TAX = 8, DLIC = 57,"),
        ("fit.coefficients[(Intercept)].conf_high", "Give the upper 90% confidence limit for the intercept."),
        ("fit.anova[TAX].p_value", "Give the p-value for TAX (Type I: added after the terms before it"),
        ("fit.hypotheses[TAX = -30].statistic", "Give the statistic for testing TAX = -30."),
        ("eda.correlations[TAX, FUEL].r", "Give the correlation of FUEL and TAX."),
        ("assumptions.tests[breusch_pagan].p_value", "Give the p-value for the studentized Breusch–Pagan test."),
        ("selection.searches[backward].terms", "Which terms are in the model that backward selection chooses by BIC?"),
        ("selection.recommended.formula", "What is the best subset of the model's terms by BIC?"),
        ("data.rows_used", "How many cases can be used in the fit?"),
        ("cases[40].dfbetas:TAX", "Give the DFBETAS for TAX of case 40."),
    ],
)
def test_a_made_up_question_says_what_it_asks(full_scheme, path, words):
    path = parse_path(path)
    prompt = prompt_for(right_answer_at(path, full_scheme.key).kind, path, full_scheme.analysis, full_scheme.key)
    assert prompt.text.startswith(words)
    assert prompt.is_clear


@pytest.fixture(scope="module")
def full_scheme(tmp_path_factory):
    fit = {"predict": [{"TAX": 8, "DLIC": 57, "INC": 4.2, "ROAD": 5}], "hypotheses": ["TAX = -30"]}
    analysis = ALL_STAGES | {"alpha": 0.1, "fit": fit}
    return load_scheme(write_marking(tmp_path_factory.mktemp("scheme"), [SLOPE], analysis=analysis))


def test_check_shows_each_question_with_its_answer(tmp_path, capsys):
    vague = [{"id": "cut", "answer": "influence.cutoffs.leverage"}, {"id": "why", "answer": "text"}]
    assert execute(["check", str(write_marking(tmp_path, [SLOPE, *vague]))]) == 0
    said = capsys.readouterr()
    for words in ("3 questions, 4 marks", "Estimate the coefficient of TAX.", "Answer: −34.79", "Answer: you mark it"):
        assert words in said.out
    assert "line 4: Question cut reads “Give influence.cutoffs.leverage.”, which does not say" in said.err
    assert "line 5: Question why reads" in said.err


def test_check_refuses_data_that_could_not_be_drawn(tmp_path, capsys):
    assert execute(["check", str(write_marking(tmp_path, [SLOPE], datasets={"plant": ["curvature"]}))]) == 2
    assert "curvature cannot be planted" in capsys.readouterr().err

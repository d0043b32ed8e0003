"""Whether a drawn data set is fit to hand out: its lessons clearly there, and no marked verdict on a threshold."""

from collections.abc import Sequence

from reportgen.errors import InputError, excerpt
from reportgen.findings.finding import Severity
from reportgen.marking.assignment import Planted
from reportgen.marking.glossary import FLAGS
from reportgen.marking.key import AnswerKey, work_out_key
from reportgen.marking.lookup import LARGEST, flagged_cases, ranked_sizes
from reportgen.marking.right_answer import AnswerKind, RightAnswer
from reportgen.marking.scheme import Question
from reportgen.pipeline import Analysis
from reportgen.spec.analysis import STAGES, Spec
from reportgen.stages.influence.flags import Cutoffs, cutoffs_for

VERDICTS = (AnswerKind.YES_NO, AnswerKind.CASES, AnswerKind.TERMS)
JUDGED_TOGETHER = ("assumptions", "influence", "transformation")
CODES = {"curvature": "assumption.nonlinear", "unequal_variance": "assumption.heteroscedastic"}
# The findings that stop a report from calling a case "not influential".
SIGNS_OF_INFLUENCE = ("sensitivity.", "case.influential", "case.masked_group", "case.jointly_influential")
# A verdict must stand when alpha, and each cut-off, is moved by these factors. They are choices: wide enough for a
# student's rounding or a printed table. Leverage gets less, since its values crowd together.
ALPHA_MARGIN, CUTOFF_MARGIN, LEVERAGE_MARGIN = 2.0, 1.1, 1.02


def only_for(questions: Sequence[Question], spec: Spec, has_lessons: bool) -> Spec:
    """The spec without the stages that cannot bear on these questions or a lesson, since many draws are analysed."""
    needed: set[str] = {"fit", *(JUDGED_TOGETHER if has_lessons else ())}
    for path in (question.path for question in questions if question.path):
        if path.root == "cases" or (path.root == "findings" and (path.row or "").removeprefix("case.") in FLAGS):
            continue
        needed |= {path.root} if path.root in STAGES else set(STAGES)
    return spec.model_copy(update={"stages": tuple(stage for stage in spec.stages if stage in needed)})


def check_lessons(planted: Sequence[Planted], analysis: Analysis, key: AnswerKey) -> None:
    """Checks that the report shows all that was planted. Raises InputError, saying what is not there."""
    cutoffs = cutoffs_for(analysis.model.fit, analysis.spec.thresholds, analysis.spec.alpha)
    for plant in planted:
        if plant.lesson == "outlier":
            _check_outlier(plant, planted, analysis, key, cutoffs)
        elif plant.lesson == "influential":
            _check_influential(plant, analysis, key, cutoffs)
        elif not _is_plain_to_see(plant, analysis) or (len(planted) == 1 and not _fails_customary_test(plant, key)):
            raise InputError(f"The {plant.lesson.replace('_', ' ')} did not show clearly in the report.")


def _measure(name: str, plant: Planted, key: AnswerKey) -> float:
    return abs(key.cases[name][key.cases["case"].index(plant.case)] or 0)


def _is_reported(plant: Planted, analysis: Analysis, *codes: str) -> bool:
    return any(finding.code.startswith(codes) and plant.case in finding.cases for finding in analysis.findings)


def _check_outlier(
    plant: Planted, planted: Sequence[Planted], analysis: Analysis, key: AnswerKey, cutoffs: Cutoffs
) -> None:
    rule = cutoffs.thresholds.outlier_rule
    residual = _measure("standardized" if rule == "standardized" else "studentized", plant, key)
    near_influential = _measure("cooks_d", plant, key) * CUTOFF_MARGIN > cutoffs.cooks_d
    if near_influential or _is_reported(plant, analysis, *SIGNS_OF_INFLUENCE):
        raise InputError("The outlier was influential as well, as it tends to be when the cases are few.")
    if residual < cutoffs.residual * CUTOFF_MARGIN or not _is_reported(plant, analysis, "case.outlier"):
        raise InputError("The outlier did not stand out clearly.")
    # By a plain cut-off such as 2, any sample of some size has other outliers.
    if rule == "bonferroni" and set(flagged_cases("outlier", key)) - {other.case for other in planted}:
        raise InputError("Another case was an outlier too.")


def _check_influential(plant: Planted, analysis: Analysis, key: AnswerKey, cutoffs: Cutoffs) -> None:
    is_clear = _measure("cooks_d", plant, key) >= cutoffs.cooks_d * CUTOFF_MARGIN
    if not (is_clear and _is_reported(plant, analysis, "case.influential")):
        raise InputError("The influential case did not pass the cut-off clearly.")


def _is_plain_to_see(plant: Planted, analysis: Analysis) -> bool:
    """Whether the fault is a warning, or the symptom of a warning that names its remedy."""
    for finding in analysis.findings:
        if finding.code == CODES[plant.lesson] and (plant.term is None or plant.term in finding.terms):
            lead = finding.cause if finding.cause and finding.cause.code.startswith("transform.") else finding
            if lead.severity is not Severity.NOTE:
                return True
    return False


def _fails_customary_test(plant: Planted, key: AnswerKey) -> bool:
    """Whether the test that students run shows the fault. The report tries several others."""
    name = "breusch_pagan" if plant.term is None else f"curvature:{plant.term}"
    p_values = [test["p_value"] for test in key.results["assumptions"]["tests"] if test["name"] == name]
    return all(p is not None and p < key.alpha / ALPHA_MARGIN for p in p_values)


def check_verdicts(
    questions: Sequence[Question], analysis: Analysis, key: AnswerKey, margin: float, predictors_vary: bool
) -> None:
    """Checks that no marked verdict is near its threshold.

    `margin` scales the usual margins, from 1 down to 0. Raises InputError naming the question at fault.
    """
    right_answers = {question.id: question.right_answer(key) for question in questions}
    if not margin:
        return
    for question in questions:
        if _is_near_tie(question, key, margin):
            raise _on_threshold(question)
    if verdicts := [question for question in questions if question.kind in VERDICTS]:
        for shift in (margin, -margin):
            spec = only_for(verdicts, _moved_thresholds(analysis, shift, predictors_vary), has_lessons=False)
            moved = work_out_key(spec, analysis.table)
            for question in verdicts:
                if not _is_same(question.right_answer(moved), right_answers[question.id]):
                    raise _on_threshold(question)


def _on_threshold(question: Question) -> InputError:
    return InputError(f"The answer to {excerpt(question.id)} sat on its threshold.")


def _is_same(first: RightAnswer, second: RightAnswer) -> bool:
    return bool(first == second) if first.kind is AnswerKind.YES_NO else set(first.value) == set(second.value)


def _is_near_tie(question: Question, key: AnswerKey, margin: float) -> bool:
    path = question.path
    if path and path.root == "cases" and (path.row or "").startswith(LARGEST):
        column = (path.row or "").removeprefix(LARGEST)
    elif str(path).startswith("influence.outlier_test."):
        column = "studentized"
    else:
        return False
    (first, _), *others = ranked_sizes(column, key)
    return bool(others) and first < others[0][0] * LEVERAGE_MARGIN**margin


def _moved_thresholds(analysis: Analysis, shift: float, predictors_vary: bool) -> Spec:
    """The spec with its thresholds moved: a positive shift flags more.

    What rests on the predictors alone stays, unless drawing again could change it.
    """
    spec, factor = analysis.spec, CUTOFF_MARGIN**-shift
    thresholds, cutoffs = spec.thresholds, cutoffs_for(analysis.model.fit, spec.thresholds, spec.alpha)
    names = ("outlier_cutoff", "deviance_change", *(("vif_note", "vif_warning") if predictors_vary else ()))
    moved = {name: getattr(thresholds, name) * factor for name in names}
    moved["influence_cutoff"] = cutoffs.influence * factor
    if predictors_vary:
        moved["leverage_cutoff"] = cutoffs.leverage * LEVERAGE_MARGIN**-shift
    alpha = min(spec.alpha * ALPHA_MARGIN**shift, (1 + spec.alpha) / 2)
    return spec.model_copy(update={"alpha": alpha, "thresholds": thresholds.model_copy(update=moved)})

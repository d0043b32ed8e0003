"""A numeric answer: correct, else followed through, else a known slip."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from reportgen.errors import InputError
from reportgen.marking.follows import followed_values
from reportgen.marking.grading.marks import MarkStatus, Ruling, explained
from reportgen.marking.grading.slips import slips, twin_slips
from reportgen.marking.grading.student_work import StudentWork
from reportgen.marking.grading.typed_numbers import Readings, read_number
from reportgen.marking.paths import AnswerPath
from reportgen.marking.right_answer import right_answer_at
from reportgen.marking.scheme import Question
from reportgen.marking.tolerance import SLACK, QuantityScale, Tolerance, is_rounding, sets_own_tolerance
from reportgen.render.numbers import SMALLEST_P

_WITH_BRACKETS = re.compile(r"([^\s()]+) ?\(([^\s()]+)\)")


@dataclass(frozen=True)
class Followed:
    """What `follows` gives from the student's earlier answers, and from guesses at the unreadable ones."""

    fair: tuple[float, ...] = ()
    doubtful: tuple[float, ...] = ()


def followed(question: Question, earlier: Mapping[str, Readings]) -> Followed:
    if question.follows is None:
        return Followed()
    fair = {name: readings.fair for name, readings in earlier.items()}
    guessed = {name: readings.fair or readings.doubtful for name, readings in earlier.items()}
    return Followed(tuple(followed_values(question.follows, fair)), tuple(followed_values(question.follows, guessed)))


def judge_number(
    question: Question, text: str, true: float, work: StudentWork, follow: Followed
) -> tuple[Ruling, Readings]:
    """The ruling on a number, and the readings of it that later questions may follow from."""
    assert question.path is not None
    units = [variable.unit for variable in work.spec.data.variables.values() if variable.unit]
    readings = read_number(_without_own_error(text, question.path, work), units, question.path.field)
    if readings.bound and question.scale is QuantityScale.P_VALUE:
        return _judge_bound(readings, true), readings
    if not readings.fair:
        return explained(MarkStatus.REVIEW, "unreadable", expected="one number"), readings
    if readings.is_percent and question.scale not in (QuantityScale.SHARE, QuantityScale.P_VALUE):
        return _judge_percentage(question, readings, true, work)
    if found := _judge_match(question, readings, true, work, follow):
        return found
    if not readings.is_plain:
        return explained(MarkStatus.REVIEW, "unreadable", expected="one number"), Readings(doubtful=readings.fair)
    return _judge_miss(question, readings, true, follow), readings


def _without_own_error(text: str, path: AnswerPath, work: StudentWork) -> str:
    """The estimate of "3.66 (0.646)", if the second number is its standard error and so no second guess."""
    if path.field == "estimate" and (both := _WITH_BRACKETS.fullmatch(text)):
        with suppress(InputError):
            error = right_answer_at(path.with_field("std_error"), work.key).value
            if any(Tolerance().accepts(given, error) for given in read_number(both[2]).fair):
                return both[1]
    return text


def _judge_match(
    question: Question, readings: Readings, true: float, work: StudentWork, follow: Followed
) -> tuple[Ruling, Readings] | None:
    """The ruling on a number that earns marks, with the readings of it that do."""
    assert question.path is not None

    def matching(target: float) -> Readings | None:
        # 0.00000 claims more than that a p-value is below 0.0005.
        is_zero_too_exact = readings.fair == (0,) and abs(target) > readings.unit / 2 > 0
        fits = tuple(given for given in readings.fair if question.tolerance.accepts(given, target))
        return (
            Readings(fits)
            if fits and not (is_zero_too_exact and question.tolerance.scale is QuantityScale.P_VALUE)
            else None
        )

    if fits := matching(true):
        slip = None if sets_own_tolerance(question.spec) else _close_slip(question.path, readings, true, work)
        return explained(MarkStatus.SLIP, slip, words=work.spec.report.words) if slip else Ruling(
            MarkStatus.CORRECT
        ), fits
    for value in follow.fair:
        if fits := matching(value):
            return explained(MarkStatus.FOLLOW_THROUGH, "follow_through", rule=str(question.follows), value=value), fits
    for slip, value in slips(question.path, true, work):
        if fits := matching(value):
            return explained(MarkStatus.SLIP, slip, words=work.spec.report.words), fits
    return None


def _close_slip(path: AnswerPath, readings: Readings, true: float, work: StudentWork) -> str | None:
    """The slip whose number this is to the last figure typed, though it lies within the tolerance of the true one.

    An adjusted R² of 0.979 is within 0.5% of a plain one of 0.982.
    """
    if not readings.unit or any(abs(given - true) <= readings.unit * (1 + SLACK) for given in readings.fair):
        return None
    for slip, value in twin_slips(path, work.key):
        if any(abs(given - value) <= readings.unit / 2 * (1 + SLACK) for given in readings.fair):
            return slip
    return None


def _judge_bound(readings: Readings, true: float) -> Ruling:
    """The ruling on "p < 0.001". Software prints a very small p-value only as a bound."""
    assert readings.bound is not None
    relation, bound = readings.bound
    if true > bound if relation == "<" else true < bound:
        return Ruling(MarkStatus.WRONG)
    is_printed_so = bound <= SMALLEST_P if relation == "<" else bound >= 1 - SMALLEST_P
    return Ruling(MarkStatus.CORRECT) if is_printed_so else explained(MarkStatus.REVIEW, "loose_bound")


def _judge_percentage(
    question: Question, readings: Readings, true: float, work: StudentWork
) -> tuple[Ruling, Readings]:
    """The ruling on a percentage for a quantity that is no share. 366% is not a way to write a slope of 3.66."""
    assert question.path is not None
    as_typed = replace(readings, fair=readings.doubtful, doubtful=())
    fit = work.key.results.get("fit") or {}
    response = work.spec.model.formula.partition("~")[0].strip()
    variable = work.spec.data.variables.get(question.path.row or "" if question.path.root == "eda" else response)
    if any(question.tolerance.accepts(given, true) for given in as_typed.fair):
        is_its_unit = variable is not None and variable.unit in ("%", "percent", "per cent")
        return Ruling(MarkStatus.CORRECT) if is_its_unit else explained(MarkStatus.REVIEW, "other_reading"), as_typed
    if not any(question.tolerance.accepts(given, true) for given in readings.fair):
        return Ruling(MarkStatus.WRONG), readings
    # On a log scale a small coefficient is often read as a percentage, and a correlation is sometimes given as one.
    is_arguable = "log" in response or fit.get("link") == "log" or question.path.field == "r"
    if is_arguable and abs(true) < 1:
        return explained(MarkStatus.REVIEW, "other_reading"), readings
    return explained(MarkStatus.WRONG, "not_a_percentage"), readings


def _judge_miss(question: Question, readings: Readings, true: float, follow: Followed) -> Ruling:
    def fits(given: Iterable[float], targets: Iterable[float]) -> bool:
        return any(question.tolerance.accepts(value, target) for target in targets for value in given)

    is_share = question.scale in (QuantityScale.SHARE, QuantityScale.P_VALUE)
    percentages = [value / 100 for value in readings.fair if is_share and value > 1]
    if fits([*percentages, *(() if is_share else readings.doubtful)], [true]):
        return explained(MarkStatus.REVIEW, "other_reading")
    if not any(readings.fair):
        return Ruling(MarkStatus.WRONG)
    if fits(readings.fair, follow.doubtful):
        return explained(MarkStatus.REVIEW, "may_follow", rule=str(question.follows))
    if fits(readings.fair, [-true]):
        return explained(MarkStatus.WRONG, "wrong_sign")
    if question.tolerance.scale is QuantityScale.LIKELIHOOD and any(is_rounding(x, true, 3) for x in readings.fair):
        return explained(MarkStatus.REVIEW, "coarse_criterion")
    if question.scale is not QuantityScale.COUNT and any(is_rounding(value, true, 1) for value in readings.fair):
        return explained(MarkStatus.WRONG, "too_few_figures")
    if len(follow.fair) == 1:
        return explained(MarkStatus.WRONG, "does_not_follow", rule=str(question.follows), value=follow.fair[0])
    return Ruling(MarkStatus.WRONG)

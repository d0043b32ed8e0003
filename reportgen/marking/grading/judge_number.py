"""A numeric answer: correct, else followed through, else a known slip."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from reportgen.marking.follows import followed_values
from reportgen.marking.grading.marks import MarkStatus, Ruling, explained
from reportgen.marking.grading.slips import slips
from reportgen.marking.grading.student_work import StudentWork
from reportgen.marking.grading.typed_numbers import Readings, read_number, read_upper_bound
from reportgen.marking.scheme import Question
from reportgen.marking.tolerance import is_rounding
from reportgen.render.numbers import SMALLEST_P

P_VALUES = ("p_value", "bonferroni_p")
SHARES = ("r_squared", "adj_r_squared", *P_VALUES)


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
    readings = read_number(text, units)
    if question.path.field in P_VALUES and (bound := read_upper_bound(text)) is not None:
        return _judge_bound(bound, true), readings
    if not readings.fair:
        return explained(MarkStatus.REVIEW, "unreadable", expected="one number"), readings

    def matching(target: float) -> Readings | None:
        fits = tuple(given for given in readings.fair if question.tolerance.accepts(given, target))
        return Readings(fits) if fits else None

    if fits := matching(true):
        return Ruling(MarkStatus.CORRECT), fits
    for value in follow.fair:
        if fits := matching(value):
            return explained(MarkStatus.FOLLOW_THROUGH, "follow_through", rule=str(question.follows), value=value), fits
    for slip, value in slips(question.path, true, work):
        if fits := matching(value):
            return explained(MarkStatus.SLIP, slip, words=work.spec.report.words), fits
    return _judge_miss(question, readings, true, follow), readings


def _judge_bound(bound: float, true: float) -> Ruling:
    """The ruling on "p < 0.001". Software prints a very small p-value only as a bound."""
    if true > bound:
        return Ruling(MarkStatus.WRONG)
    return Ruling(MarkStatus.CORRECT) if bound <= SMALLEST_P else explained(MarkStatus.REVIEW, "loose_bound")


def _judge_miss(question: Question, readings: Readings, true: float, follow: Followed) -> Ruling:
    def fits(given: Iterable[float], targets: Iterable[float]) -> bool:
        return any(question.tolerance.accepts(value, target) for target in targets for value in given)

    is_share = question.path is not None and question.path.field in SHARES
    percentages = [value / 100 for value in readings.fair if is_share and value > 1]
    if fits([*percentages, *(() if is_share else readings.doubtful)], [true]):
        return explained(MarkStatus.REVIEW, "other_reading")
    if fits(readings.fair, follow.doubtful):
        return explained(MarkStatus.REVIEW, "may_follow", rule=str(question.follows))
    if fits(readings.fair, [-true]):
        return explained(MarkStatus.WRONG, "wrong_sign")
    if any(is_rounding(value, true, 1) for value in readings.fair):
        return explained(MarkStatus.WRONG, "too_few_figures")
    if len(follow.fair) == 1:
        return explained(MarkStatus.WRONG, "does_not_follow", rule=str(question.follows), value=follow.fair[0])
    return Ruling(MarkStatus.WRONG)

"""Every student's answers, judged against the lecturer's data or their own."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from reportgen.errors import InputError
from reportgen.marking.assignment import Assignment, Enrolled
from reportgen.marking.data_file import student_spec
from reportgen.marking.grading.judge import judge_answers, merged_marks
from reportgen.marking.grading.marks import Script, Unmarked
from reportgen.marking.grading.sheets.submissions import Submission
from reportgen.marking.grading.student_work import StudentWork, assigned_work
from reportgen.marking.right_answer import AnswerKind
from reportgen.marking.run_summary import ProgressMeter
from reportgen.marking.scheme import Question, Scheme
from reportgen.spec.analysis import Spec
from reportgen.workers.failure import Failure
from reportgen.workers.pool import Pool


@dataclass(frozen=True)
class JudgedClass:
    """What the marking of the answers found, before the marker's own decisions.

    `reworked` are the students whose right answers are no longer those that were stored when they were assigned.
    """

    scripts: list[Script]
    failed: list[Unmarked]
    right_answers: dict[str, dict[str, float]]
    reworked: list[str]


@dataclass(frozen=True)
class JudgedStudent:
    """One student's marks, and their right answers, which someone else's may fit even if they handed in nothing."""

    script: Script | None
    right_answers: dict[str, float]
    is_as_set: bool


def judge_shared_data(scheme: Scheme, submissions: Sequence[Submission], progress: ProgressMeter) -> JudgedClass:
    work, scripts = StudentWork(scheme.analysis, scheme.key, scheme.table), []
    progress.total = len(submissions)
    for submission in submissions:
        scripts.append(_script(scheme.questions, submission, work))
        progress.advance("marking")
    return JudgedClass(scripts, [], {}, [])


def judge_own_data(
    scheme: Scheme,
    assignment: Assignment,
    folder: Path,
    submissions: Sequence[Submission],
    jobs: int | None,
    progress: ProgressMeter,
) -> JudgedClass:
    submitted = {submission.student: submission for submission in submissions}
    spec, everyone, results = student_spec(scheme, assignment.method), assignment.students, {}
    progress.total = len(everyone)
    with Pool(partial(_judge_student, scheme.questions, spec, folder), jobs) as pool:
        for (enrolled, _), result in pool.run((each, submitted.get(each.student)) for each in everyone):
            results[enrolled.student] = result
            progress.advance("marking")
    judged = JudgedClass([], [], {}, [])
    for student in dict.fromkeys([*submitted, *(each.student for each in everyone)]):
        if not isinstance(result := results[student], Failure):
            judged.right_answers[student] = result.right_answers
            judged.scripts.extend([result.script] if result.script else [])
            judged.reworked.extend([] if result.is_as_set else [student])
        elif student in submitted:
            judged.failed.append(Unmarked(student, "failed", f"Could not be marked. {result.reason}"))
    return judged


def _judge_student(
    questions: Sequence[Question], spec: Spec, folder: Path, task: tuple[Enrolled, Submission | None]
) -> JudgedStudent:
    enrolled, submission = task
    work, right_answers = assigned_work(spec, folder, enrolled), {}
    for question in questions:
        if question.kind is AnswerKind.NUMBER:
            with suppress(InputError):
                right_answers[question.id] = work.right_answer(question).value
    return JudgedStudent(_script(questions, submission, work) if submission else None, right_answers, work.is_as_set)


def _script(questions: Sequence[Question], submission: Submission, work: StudentWork) -> Script:
    marks = merged_marks({each.line: judge_answers(questions, each.answers, work) for each in submission.attempts})
    answers = tuple(replace(mark, once_shown=_once_shown(mark.id, submission)) for mark in marks)
    return Script(submission.student, answers, submission.remarks)


def _once_shown(question: str, submission: Submission) -> tuple[str, ...]:
    """The answer as the first release showed it to the marker: untidied, and joined with those of every attempt."""
    groups = (submission.attempts, submission.every)
    return tuple(" | ".join(each.as_filed.get(question, "") for each in attempts) for attempts in groups)

"""`reportgen mark`: from the class's answers to the gradebook, the feedback and the review queue."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from reportgen.errors import InputError, excerpt, listed
from reportgen.marking.assignment import Assignment, Enrolled, read_assignment
from reportgen.marking.data_file import student_spec
from reportgen.marking.grading import exports
from reportgen.marking.grading.class_page import class_page
from reportgen.marking.grading.feedback import feedback_page
from reportgen.marking.grading.judge import judge_answers, merged_marks
from reportgen.marking.grading.likeness import find_likenesses
from reportgen.marking.grading.marks import Script, Unmarked
from reportgen.marking.grading.overrides import apply_overrides, overrides_bytes, read_overrides
from reportgen.marking.grading.overview import MarkedClass
from reportgen.marking.grading.student_work import StudentWork, assigned_work, is_edited
from reportgen.marking.grading.submissions import Submission, read_submissions
from reportgen.marking.page_files import page_files
from reportgen.marking.right_answer import AnswerKind
from reportgen.marking.roster import read_roster
from reportgen.marking.run_summary import ProgressMeter, RunSummary
from reportgen.marking.scheme import Question, Scheme, doubtful_follows, load_scheme
from reportgen.render.folder import replace_files
from reportgen.render.numbers import counted
from reportgen.spec.analysis import Spec
from reportgen.workers.failure import Failure
from reportgen.workers.folders import folder_names
from reportgen.workers.pool import Pool


@dataclass(frozen=True)
class MarkOptions:
    assigned: Path | None = None
    roster: Path | None = None
    overrides: Path | None = None
    formats: tuple[str, ...] = ("html",)
    jobs: int | None = None


@dataclass(frozen=True)
class _Judged:
    """What the marking of the answers found, before the marker's own decisions."""

    scripts: list[Script]
    failed: list[Unmarked]
    right_answers: dict[str, dict[str, float]]


def mark(marking: Path, answers: Path, folder: Path, options: MarkOptions, progress: ProgressMeter) -> RunSummary:
    scheme = load_scheme(marking)
    assignment = read_assignment(options.assigned) if options.assigned else None
    enrolled, notices = _class_list(scheme, assignment.students if assignment else None, options.roster)
    submissions, unmarked = read_submissions(answers, scheme, enrolled)
    overrides = options.overrides or folder / "overrides.csv"
    rows = read_overrides(overrides)
    if assignment and options.assigned:
        judged = _judge_own_data(scheme, assignment, submissions, options, progress)
        notices += _edited_data(options.assigned, assignment)
    else:
        judged = _judge_shared_data(scheme, submissions, progress)

    decisions = apply_overrides(judged.scripts, rows, scheme.questions, overrides)
    likenesses = list(find_likenesses(judged.scripts, scheme.questions, judged.right_answers))
    folders = folder_names(script.student for script in judged.scripts)
    marked = MarkedClass(scheme, decisions.scripts, unmarked + judged.failed, likenesses, folders, bool(assignment))
    notices += [*doubtful_follows(scheme), *decisions.notices]
    feedback, failures = _feedback_files(marked, options, progress)
    files = {
        "class.html": class_page(marked, overrides.name, notices).encode(errors="replace"),
        "gradebook.csv": exports.gradebook_bytes(marked),
        "marks.json": exports.marks_bytes(marked),
        str(overrides.absolute()): overrides_bytes(decisions, scheme.questions),
    }
    replace_files(folder, files | feedback, exports.earlier_feedback(folder))
    failures += [f"{excerpt(each.student)}: {each.remark}" for each in judged.failed]
    paths = (*(folder / name for name in ("class.html", "gradebook.csv", "marks.json", exports.FEEDBACK)), overrides)
    return RunSummary(
        _summary(marked, overrides), paths, (*notices, *_student_notices(marked, unmarked)), tuple(failures)
    )


def _edited_data(folder: Path, assignment: Assignment) -> list[str]:
    edited = listed([each.student for each in assignment.students if is_edited(folder, each)])
    return [f"data.csv has changed since it was assigned, and is used as it is now, for {edited}."] if edited else []


def _class_list(
    scheme: Scheme, assigned: Sequence[Enrolled] | None, roster: Path | None
) -> tuple[list[str] | None, list[str]]:
    if assigned is not None:
        if roster is not None:
            raise InputError("--assigned already lists the class. Leave out --roster.")
        return [each.student for each in assigned], []
    students, notices = read_roster(roster, scheme.spec.student_column) if roster else (None, [])
    if scheme.spec.datasets is not None:
        notices.append("Everyone is marked against the original data. If they had their own, add --assigned.")
    return students, notices


def _script(questions: Sequence[Question], submission: Submission, work: StudentWork) -> Script:
    attempts = {line: judge_answers(questions, answers, work) for line, answers in submission.attempts.items()}
    return Script(submission.student, merged_marks(attempts), tuple(submission.remarks))


def _judge_shared_data(scheme: Scheme, submissions: Sequence[Submission], progress: ProgressMeter) -> _Judged:
    work, scripts = StudentWork(scheme.analysis, scheme.key, scheme.table), []
    progress.total = len(submissions)
    for submission in submissions:
        scripts.append(_script(scheme.questions, submission, work))
        progress.advance("marking")
    return _Judged(scripts, [], {})


def _judge_student(
    questions: Sequence[Question], spec: Spec, folder: Path, task: tuple[Enrolled, Submission | None]
) -> tuple[Script | None, dict[str, float]]:
    """One student's marks, and their right answers, which someone else's may fit even if they handed in nothing."""
    enrolled, submission = task
    work, right_answers = assigned_work(spec, folder, enrolled), {}
    for question in questions:
        if question.kind is AnswerKind.NUMBER:
            with suppress(InputError):
                right_answers[question.id] = question.right_answer(work.key).value
    return _script(questions, submission, work) if submission else None, right_answers


def _judge_own_data(
    scheme: Scheme,
    assignment: Assignment,
    submissions: Sequence[Submission],
    options: MarkOptions,
    progress: ProgressMeter,
) -> _Judged:
    assert options.assigned is not None
    submitted = {submission.student: submission for submission in submissions}
    spec, everyone, results = student_spec(scheme, assignment.method), assignment.students, {}
    progress.total = len(everyone)
    with Pool(partial(_judge_student, scheme.questions, spec, options.assigned), options.jobs) as pool:
        for (enrolled, _), result in pool.run((each, submitted.get(each.student)) for each in everyone):
            results[enrolled.student] = result
            progress.advance("marking")
    judged = _Judged([], [], {})
    for student in dict.fromkeys([*submitted, *(each.student for each in everyone)]):
        if not isinstance(result := results[student], Failure):
            script, judged.right_answers[student] = result
            judged.scripts.extend([script] if script else [])
        elif student in submitted:
            judged.failed.append(Unmarked(student, "failed", f"Could not be marked. {result.reason}"))
    return judged


def _feedback(formats: tuple[str, ...], page: tuple[str, str]) -> tuple[dict[str, bytes], tuple[str, ...]]:
    return page_files(*page, formats)


def _feedback_files(
    marked: MarkedClass, options: MarkOptions, progress: ProgressMeter
) -> tuple[dict[str, bytes], list[str]]:
    """Each student's feedback, and what could not be made. Only PDFs are worth sending to workers."""
    stems = {student: f"{exports.FEEDBACK}/{folder}" for student, folder in marked.folders.items()}
    pages = [(stems[script.student], feedback_page(marked.scheme, script)) for script in marked.scripts]
    files = {f"{stem}.html": html.encode(errors="replace") for stem, html in pages}
    failures: set[str] = set()
    progress.total += len(pages) if "pdf" in options.formats else 0
    with Pool(partial(_feedback, options.formats), options.jobs) as pool:
        for (stem, _), result in pool.run(pages if "pdf" in options.formats else ()):
            made, faults = ({}, (f"{stem}.pdf: {result.reason}",)) if isinstance(result, Failure) else result
            files |= made
            failures.update(faults)
            progress.advance("writing feedback")
    return files, sorted(failures)


def _summary(marked: MarkedClass, overrides: Path) -> str:
    summary = f"Marked {counted(marked.scripts, 'student')}"
    summary += f"; the median is {marked.spread['median']:g} out of {marked.scheme.out_of:g}." if marked.totals else "."
    if marked.to_review:
        summary += f" {counted(marked.to_review, 'answer')} to review: enter the marks in {overrides} and mark again."
    return summary


def _student_notices(marked: MarkedClass, unmarked: Sequence[Unmarked]) -> list[str]:
    notices = [f"{excerpt(script.student)}: {remark}" for script in marked.scripts for remark in script.remarks]
    others = [each for each in unmarked if each.reason != "missing"]
    notices += [f"{excerpt(each.student)}: {each.remark}" if each.student else each.remark for each in others]
    if missing := [each.student for each in unmarked if each.reason == "missing"]:
        notices.append(f"Missing from the answers, and given no mark: {listed(missing)}.")
    for each in marked.likenesses:
        answers = f"the answers to {listed(each.questions)}"
        notices.append(f"{excerpt(each.student)}: {answers} fit the data of {excerpt(each.fits)}, and not their own.")
    return notices

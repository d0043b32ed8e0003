"""`reportgen mark`: from the class's answers to the gradebook, the feedback and the review queue."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from reportgen.errors import InputError, excerpt, listed
from reportgen.marking.assignment import Assignment, read_assignment
from reportgen.marking.grading import exports
from reportgen.marking.grading.class_list import ClassList, class_assigned, class_on_roster
from reportgen.marking.grading.class_page import class_page
from reportgen.marking.grading.feedback import feedback_page
from reportgen.marking.grading.judge_class import judge_own_data, judge_shared_data
from reportgen.marking.grading.likeness import find_likenesses
from reportgen.marking.grading.marks import MarkStatus, Unmarked
from reportgen.marking.grading.overrides import apply_overrides, overrides_bytes, read_overrides
from reportgen.marking.grading.overview import MarkedClass
from reportgen.marking.grading.sheets.answer_sheet import AnswerSheet, read_answer_sheet
from reportgen.marking.grading.sheets.submissions import match_submissions
from reportgen.marking.grading.student_work import is_edited
from reportgen.marking.grading.uploads.platforms import UPLOAD_FILES, grade_sheet, upload_for
from reportgen.marking.grading.uploads.upload import GradeSheet, Upload
from reportgen.marking.page_files import page_files
from reportgen.marking.roster import RosterFormat, read_roster
from reportgen.marking.run_summary import ProgressMeter, RunSummary
from reportgen.marking.scheme import Scheme, doubtful_follows, load_scheme
from reportgen.render.folder import replace_files
from reportgen.render.numbers import counted
from reportgen.workers.failure import Failure
from reportgen.workers.folders import folder_names
from reportgen.workers.pool import Pool

FEWEST_ALL_WRONG = 5  # A choice: with half the class able to answer, five are all wrong once in 32 times.


@dataclass(frozen=True)
class MarkOptions:
    assigned: Path | None = None
    roster: Path | None = None
    overrides: Path | None = None
    formats: tuple[str, ...] = ("html",)
    jobs: int | None = None
    lms: str | None = None


def mark(marking: Path, answers: Path, folder: Path, options: MarkOptions, progress: ProgressMeter) -> RunSummary:
    """Marks the class. Nothing is written until every file is ready."""
    scheme = load_scheme(marking)
    assignment = read_assignment(options.assigned) if options.assigned else None
    sheet = read_answer_sheet(answers, scheme)
    enrolled = _class_list(scheme, assignment, options.roster, sheet)
    matched = match_submissions(sheet, scheme.spec, enrolled)
    grades = grade_sheet(options.lms, enrolled, sheet, matched.students) if options.lms else None
    overrides = options.overrides or folder / "overrides.csv"
    rows = read_overrides(overrides)
    notices = [*(enrolled.notices if enrolled else ()), *matched.notices, *sheet.notices, *doubtful_follows(scheme)]
    if assignment and options.assigned:
        judged = judge_own_data(scheme, assignment, options.assigned, matched.handed_in, options.jobs, progress)
        notices += _key_notices(options.assigned, assignment, judged.reworked)
    else:
        judged = judge_shared_data(scheme, matched.handed_in, progress)
        if scheme.spec.datasets is not None:
            notices.append("Everyone is marked against the original data. If they had their own, add --assigned.")

    decisions = apply_overrides(judged.scripts, rows, scheme.questions, overrides)
    likenesses = list(find_likenesses(judged.scripts, scheme.questions, judged.right_answers))
    folders = folder_names(script.student for script in judged.scripts)
    marked = MarkedClass(
        scheme, decisions.scripts, matched.unmarked + judged.failed, likenesses, folders, bool(assignment)
    )
    notices += [*decisions.notices, *_unanswerable(marked)]
    feedback, failures = _feedback_files(marked, options, progress)
    upload = (
        upload_for(options.lms, marked, grades, _by_student(marked, feedback))
        if options.lms and grades
        else Upload({}, [])
    )
    notices += [*upload.notices, *_stale_roster(options, grades)]
    files = {
        "class.html": class_page(marked, overrides.name, notices).encode(errors="replace"),
        "gradebook.csv": exports.gradebook_bytes(marked),
        "marks.json": exports.marks_bytes(marked),
        **upload.files,
    }
    queue = {str(overrides.absolute()): overrides_bytes(decisions, scheme.questions)}
    _check_inputs_are_spared(folder, (answers, options.roster))
    replace_files(folder, files | queue | feedback, [*exports.earlier_feedback(folder), *UPLOAD_FILES])
    failures += [f"{excerpt(each.student)}: {each.remark}" for each in judged.failed]
    paths = (*(folder / name for name in (*files, exports.FEEDBACK)), overrides)
    notices += _student_notices(marked, matched.unmarked)
    return RunSummary(_summary(marked, overrides), paths, tuple(notices), tuple(failures))


def _check_inputs_are_spared(folder: Path, inputs: Sequence[Path | None]) -> None:
    for path in filter(None, inputs):
        if path.resolve() in [(folder / name).resolve() for name in ("gradebook.csv", *UPLOAD_FILES)]:
            raise InputError("Marking would replace this file. Rename it, or choose another --out.", file=str(path))


def _stale_roster(options: MarkOptions, grades: GradeSheet | None) -> Iterator[str]:
    if grades and options.roster is None and grades.roster.format is not RosterFormat.PLAIN:
        yield "The upload is made from the roster that you assigned from. If it has changed, give --roster a new one."


def _unanswerable(marked: MarkedClass) -> Iterator[str]:
    """A question that everyone gets wrong is more often a wrong column, or a wrong path, than a hard question."""
    for summary in marked.questions:
        wrong = summary.counts[MarkStatus.WRONG]
        earning = summary.counts.total() - wrong - summary.counts[MarkStatus.BLANK] - len(summary.queue)
        if wrong >= FEWEST_ALL_WRONG and not earning:
            yield f"Nobody answered {excerpt(summary.question.id)} rightly. Check its answer and its column."


def _by_student(marked: MarkedClass, feedback: Mapping[str, bytes]) -> dict[str, dict[str, bytes]]:
    """Each student's feedback files, under the names that they will see."""
    places = {
        student: {f"feedback.{suffix}": f"{exports.FEEDBACK}/{stem}.{suffix}" for suffix in ("html", "pdf")}
        for student, stem in marked.folders.items()
    }
    return {
        student: {name: feedback[at] for name, at in own.items() if at in feedback} for student, own in places.items()
    }


def _key_notices(folder: Path, assignment: Assignment, reworked: Sequence[str]) -> Iterator[str]:
    """Whose right answers are not those that they were set with, and why."""
    edited = [each.student for each in assignment.students if is_edited(folder, each)]
    if edited:
        yield f"data.csv has changed since it was assigned, and is used as it is now, for {listed(edited)}."
    if others := [student for student in reworked if student not in edited]:
        yield (
            "The analysis has changed since it was assigned, or a key cannot be read, "
            f"so right answers were worked out again for {listed(others)}."
        )


def _class_list(
    scheme: Scheme, assignment: Assignment | None, roster_path: Path | None, sheet: AnswerSheet
) -> ClassList | None:
    roster = read_roster(roster_path, scheme.spec) if roster_path else None
    if assignment:
        return class_assigned(assignment, roster, scheme.spec)
    return class_on_roster(roster, scheme.spec, sheet.id_columns) if roster else None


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

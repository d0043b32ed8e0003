"""`mark --lms`: the import files for the platform that is asked for."""

from collections.abc import Mapping, Sequence

from reportgen.data.read import TextTable
from reportgen.errors import InputError, listed
from reportgen.marking.grading.class_list import ClassList
from reportgen.marking.grading.overview import MarkedClass
from reportgen.marking.grading.sheets.answer_sheet import AnswerSheet
from reportgen.marking.grading.uploads import canvas, moodle
from reportgen.marking.grading.uploads.upload import GradeSheet, Upload, final_scripts
from reportgen.marking.id_columns import names_a_student
from reportgen.marking.roster import Roster, RosterFormat

# One left from an earlier run would upload marks that no longer stand.
UPLOAD_FILES = (moodle.GRADES, moodle.FEEDBACK_ZIP, canvas.GRADES)


def grade_sheet(
    platform: str, enrolled: ClassList | None, answers: AnswerSheet, students: Sequence[str | None]
) -> GradeSheet:
    """The table to write marks into: the roster, or with none, each student's first row of the answers."""
    if enrolled and (roster := enrolled.roster):
        if roster.format is not RosterFormat.PLAIN and not roster.format.startswith(platform):
            raise InputError(f"This roster is not from {platform.title()}. Export one from there.", file=roster.source)
        # Canvas's import takes only its own columns, which its quiz has and a plain roster has not.
        if not (roster.format is RosterFormat.PLAIN and platform == "canvas" and answers.platform == "Canvas"):
            return GradeSheet(roster, enrolled.rows)
    table, first = answers.table, dict[str | None, int]()
    for row, student in enumerate(students):
        first.setdefault(student, row)
    first.pop(None, None)
    headings = {column.heading for column in answers.id_columns if column.is_recognized}
    kept = [at for at, name in enumerate(table.names) if name in headings or _is_about_student(name)]
    rows = tuple(tuple(table.rows[row][at] for at in kept) for row in first.values())
    people = TextTable(tuple(table.names[at] for at in kept), rows, tuple(table.lines[row] for row in first.values()))
    return GradeSheet(Roster(people, answers.source), list(first), has_canvas_ids=answers.platform == "Canvas")


def _is_about_student(heading: str) -> bool:
    """Whether to keep a column that is not known to hold ids. The ID of Microsoft Forms counts responses."""
    return (names_a_student(heading) and heading.casefold() != "id") or heading.casefold() == "section"


def upload_for(
    platform: str, marked: MarkedClass, sheet: GradeSheet, feedback: Mapping[str, Mapping[str, bytes]]
) -> Upload:
    made = (
        moodle.moodle_upload(marked, sheet, feedback) if platform == "moodle" else canvas.canvas_upload(marked, sheet)
    )
    grades, final, notices = next(iter(made.files)), final_scripts(marked), list(made.notices)
    if waiting := [script.student for script in marked.scripts if script.student not in final]:
        notices.append(f"{grades} has no mark yet for those with answers to review: {listed(waiting)}.")
    if absent := [student for student in final if student not in sheet.students]:
        notices.append(f"{grades} leaves out those who are not in {sheet.roster.source}: {listed(absent)}.")
    return Upload(made.files, notices)

"""canvas-grades.csv, as Canvas's lib/gradebook_importer.rb reads it.

The header begins with the student's columns and ends them with Section. A heading such as "Quiz 1 (4021)" names an
assignment by its id, and any other makes a new one. A student is found by ID, then by SIS User ID, then by login.
"""

import re

from reportgen.marking.grading.overview import MarkedClass
from reportgen.marking.grading.uploads import upload
from reportgen.marking.grading.uploads.upload import GradeSheet, Upload
from reportgen.marking.id_columns import IdKind, id_columns
from reportgen.marking.roster import CANVAS_HEADINGS, POINTS_POSSIBLE, RosterFormat

GRADES = "canvas-grades.csv"
_ASSIGNMENT = re.compile(r"(.*) \(([0-9]+)\)")
# Canvas takes a heading that holds these words for a course total, and passes over it in silence.
_COURSE_TOTAL = re.compile(r"(?:Current|Final) (?:Score|Points|Grade)|Override (?:Score|Grade)")
_STUDENT_HEADINGS = ("Student", "ID", "SIS User ID", "SIS Login ID", "Section")


def canvas_upload(marked: MarkedClass, sheet: GradeSheet) -> Upload:
    """The students' columns and this assignment's. Others are left out, so that no other grade can be put back."""
    scheme, table, final = marked.scheme, sheet.roster.table, upload.final_scripts(marked)
    is_gradebook = sheet.roster.format is RosterFormat.CANVAS_GRADEBOOK
    headings, people = _gradebook_students(sheet) if is_gradebook else (_STUDENT_HEADINGS, _other_students(sheet))
    found = ((at, _ASSIGNMENT.fullmatch(name)) for at, name in enumerate(table.names) if is_gradebook)
    items = {at: (item[0], item[1]) for at, item in found if item}
    points_row = next((row for row in table.rows if row[0] == POINTS_POSSIBLE), None)
    if (at := upload.grade_item(scheme, items)) is None:
        heading, points, notices = scheme.spec.grade_item or scheme.title, "", upload.new_item_notice(scheme, items)
    else:
        heading, points, notices = table.names[at], points_row[at] if points_row else "", []
    if reserved := _COURSE_TOTAL.search(heading):
        message = f"Canvas imports no assignment with “{reserved[0]}” in its name. Rename it, and set grade_item."
        raise scheme.origin.error(message, "grade_item")
    maximum = upload.maximum_in(points)
    rows = [[*headings, heading]]
    # Canvas sets the assignment's points from this row, so an existing assignment keeps its own.
    if at is None or points:
        rows.append([POINTS_POSSIBLE, *[""] * (len(headings) - 1), points or f"{scheme.out_of:g}"])
    for person, row, student in zip(people, sheet.roster.people.rows, sheet.students, strict=True):
        # An empty cell would erase a grade that Canvas has, so a student with no mark keeps what the roster shows.
        before = "" if at is None else row[at]
        rows.append([*person, upload.grade_text(final[student], scheme, maximum) if student in final else before])
    return Upload({GRADES: upload.import_bytes(rows)}, notices + upload.scaling_notice(scheme, maximum))


def _gradebook_students(sheet: GradeSheet) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    table = sheet.roster.people
    last = max(at for at, name in enumerate(table.names) if name in CANVAS_HEADINGS)
    if table.names[last] == "Section":
        return table.names[: last + 1], [row[: last + 1] for row in table.rows]
    return (*table.names[: last + 1], "Section"), [(*row[: last + 1], "") for row in table.rows]


def _other_students(sheet: GradeSheet) -> list[tuple[str, ...]]:
    """The student's columns from a quiz's export or a plain roster. Only Canvas's own export has Canvas's ID."""
    table = sheet.roster.people
    blank = ("",) * len(table.rows)
    by_kind = {column.kind: column.values for column in reversed(id_columns(table, None))}
    by_heading = {name.casefold(): tuple(row[at] for row in table.rows) for at, name in enumerate(table.names)}
    is_canvas = sheet.has_canvas_ids
    ids = tuple(student or "" for student in sheet.students)
    columns = (
        by_kind.get(IdKind.NAME, ids),
        by_heading.get("id", blank) if is_canvas else blank,
        by_kind.get(IdKind.NUMBER, blank if is_canvas else ids),
        by_kind.get(IdKind.LOGIN) or by_kind.get(IdKind.EMAIL, blank if is_canvas else ids),
        by_heading.get("section", blank),
    )
    return [(name or student, *others) for student, name, *others in zip(ids, *columns, strict=True)]

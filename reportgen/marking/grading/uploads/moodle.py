"""moodle-grades.csv, for an assignment's grading worksheet or for the gradebook's CSV import.

The worksheet is read by mod/assign/feedback/offline, which finds its columns by their headings, passes over an empty
grade and ignores one above the maximum. The gradebook's import (grade/import/csv) has the lecturer map the columns.
"""

from collections.abc import Mapping

from reportgen.errors import InputError
from reportgen.marking.grading.feedback import feedback_comment
from reportgen.marking.grading.overview import MarkedClass
from reportgen.marking.grading.uploads import upload
from reportgen.marking.grading.uploads.upload import GradeSheet, Upload
from reportgen.marking.moodle_zip import moodle_zip
from reportgen.marking.roster import MOODLE_ITEM, RosterFormat

GRADES = "moodle-grades.csv"
FEEDBACK_ZIP = "moodle-feedback.zip"
_COMMENTS = "Feedback comments"


def moodle_upload(marked: MarkedClass, sheet: GradeSheet, feedback: Mapping[str, Mapping[str, bytes]]) -> Upload:
    """The grades with their comments; and with a worksheet, the zip of each student's `feedback` files."""
    if sheet.roster.format is not RosterFormat.MOODLE_WORKSHEET:
        return _gradebook(marked, sheet)
    scheme, table, final = marked.scheme, sheet.roster.people, upload.final_scripts(marked)
    if "Scale" in table.names:
        advice = "Set its grade type to Point, and download the worksheet again."
        raise InputError(f"This Moodle assignment is graded on a scale. {advice}", file=sheet.roster.source)
    headings = list(dict.fromkeys([*table.names, "Last modified (grade)", _COMMENTS]))
    rows, maximum = [headings], None
    for row, student in zip(table.rows, sheet.students, strict=True):
        cells = dict(zip(table.names, row, strict=True))
        # Older releases write Maximum Grade.
        maximum = upload.maximum_in(cells.get("Maximum grade") or cells.get("Maximum Grade", ""))
        if student in final:
            grade = upload.grade_text(final[student], scheme, maximum)
            cells |= {"Grade": grade, _COMMENTS: feedback_comment(scheme, final[student])}
        rows.append([cells.get(heading, "") for heading in headings])
    pages = moodle_zip(sheet.roster, sheet.students, {student: feedback[student] for student in final})
    return Upload({GRADES: upload.import_bytes(rows), FEEDBACK_ZIP: pages}, upload.scaling_notice(scheme, maximum))


def _gradebook(marked: MarkedClass, sheet: GradeSheet) -> Upload:
    """The students' columns, and this item's grade and feedback.

    The import erases a grade whose cell is empty, so a student with no mark keeps what the roster shows.
    """
    scheme, table, final = marked.scheme, sheet.roster.people, upload.final_scripts(marked)
    graded = {at: item for at, name in enumerate(table.names) if (item := MOODLE_ITEM.fullmatch(name))}
    # An activity's column is headed by its kind and then its name: "Quiz: Assignment 2 (Real)".
    items = {at: (each[1], each[0], each[1].partition(": ")[2]) for at, each in graded.items() if each[2] == "Real"}
    at = upload.grade_item(scheme, items)
    name = scheme.spec.grade_item or scheme.title if at is None else graded[at][1]
    own = [name if at is None else table.names[at], f"{name} (Feedback)"]
    kept = [heading for position, heading in enumerate(table.names) if position not in graded and heading not in own]
    rows = [[*kept, *own]]
    for row, student in zip(table.rows, sheet.students, strict=True):
        cells = dict(zip(table.names, row, strict=True))
        if student in final:
            script = final[student]
            cells |= {own[0]: upload.grade_text(script, scheme, None), own[1]: feedback_comment(scheme, script)}
        rows.append([cells.get(heading, "") for heading in rows[0]])
    notices = upload.new_item_notice(scheme, items) if at is None else []
    notices.append(
        f"{GRADES} is for the gradebook's CSV import, and is out of {scheme.out_of:g}. "
        "For a zip of the feedback pages as well, give --roster an assignment's grading worksheet."
    )
    return Upload({GRADES: upload.import_bytes(rows)}, notices)

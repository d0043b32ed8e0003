"""The zip for Moodle's "Upload multiple feedback files in a zip", which gives each student their own files.

Moodle (mod/assign/feedback/file/importziplib.php) splits a file's name at its first four underscores. It finds the
student by the second part, their participant number, and shows them the fifth as the file's name.
"""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence

from reportgen.errors import InputError, excerpt
from reportgen.marking.roster import Roster

LONGEST_NAME = 40  # A choice: Moodle ignores the name, which is only for whoever looks inside the zip.


def moodle_zip(worksheet: Roster, students: Sequence[str | None], files: Mapping[str, Mapping[str, bytes]]) -> bytes:
    """The zip of each student's `files`, by name. `students` has the student of each of the worksheet's rows."""
    table, buffer, seen = worksheet.people, io.BytesIO(), set()
    with zipfile.ZipFile(buffer, "w") as archive:
        for row, line, student in zip(table.rows, table.lines, students, strict=True):
            if student is None or student not in files or student in seen:
                continue
            seen.add(student)
            cells = dict(zip(table.names, row, strict=True))
            if not (participant := re.search(r"[0-9]+$", cells["Identifier"])):
                message = f"The Identifier {excerpt(cells['Identifier'])} has no number. Download the worksheet again."
                raise InputError(message, file=worksheet.source, place=f"line {line}")
            person = " ".join(re.findall(r"[^\W_]+", cells.get("Full name", "")))[:LONGEST_NAME] or "Participant"
            for name, content in files[student].items():
                # An entry made this way has a fixed date, so the same files give the same bytes.
                entry = zipfile.ZipInfo(f"{person}_{participant[0]}_assignsubmission_file_{name}")
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()

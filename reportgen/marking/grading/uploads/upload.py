"""What the platforms' import files share: whose marks go in them, on what scale, and under which grade item."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from reportgen.data.names import name_key
from reportgen.data.numbers import parse_number
from reportgen.errors import excerpt, suggestion
from reportgen.marking.grading.marks import Script
from reportgen.marking.grading.overview import MarkedClass
from reportgen.marking.roster import Roster
from reportgen.marking.scheme import Scheme
from reportgen.render.exports.csv_text import guard_cell, unguard_cell

PLACES = 2  # Canvas compares grades to two places, and Moodle shows two.


@dataclass(frozen=True)
class GradeSheet:
    """The table that marks are written into, and the student of each row of its `people`."""

    roster: Roster
    students: Sequence[str | None]
    has_canvas_ids: bool = False


@dataclass(frozen=True)
class Upload:
    """The files for a platform, by name, and what the lecturer should know before importing them."""

    files: dict[str, bytes]
    notices: list[str]


def final_scripts(marked: MarkedClass) -> dict[str, Script]:
    """The scripts with nothing left to review. A mark that may still rise is not sent to a student."""
    return {script.student: script for script in marked.scripts if not script.to_review}


def grade_text(script: Script, scheme: Scheme, maximum: float | None) -> str:
    """The total, scaled to the platform's maximum where it has one."""
    total = script.total or 0
    scaled = total * maximum / scheme.out_of if maximum and scheme.out_of else total
    return f"{scaled:.{PLACES}f}".rstrip("0").removesuffix(".")


def maximum_in(cell: str) -> float | None:
    number = parse_number(cell)
    return number.value if number else None


def scaling_notice(scheme: Scheme, maximum: float | None) -> list[str]:
    if not maximum or maximum == scheme.out_of:
        return []
    return [f"The platform grades out of {maximum:g}, so the totals out of {scheme.out_of:g} are scaled to that."]


def grade_item(scheme: Scheme, items: Mapping[int, Sequence[str]]) -> int | None:
    """The column of this assignment, among `items` that each go by several names. None if it has none yet."""
    wanted = scheme.spec.grade_item or scheme.title
    found = [at for at, names in items.items() if name_key(wanted) in map(name_key, names)]
    headings = [names[0] for names in items.values()]
    if len(found) > 1:
        message = f"The roster has {len(found)} columns for {excerpt(wanted)}. Set grade_item to one's whole heading."
        raise scheme.origin.error(message, "grade_item")
    if not found and scheme.spec.grade_item and items:
        message = f"The roster has no column for {excerpt(wanted)}. {suggestion(wanted, headings, 'grade items')}"
        raise scheme.origin.error(message, "grade_item")
    return found[0] if found else None


def new_item_notice(scheme: Scheme, items: Mapping[int, Sequence[str]]) -> list[str]:
    if not items:
        return []
    others = suggestion(scheme.title, [names[0] for names in items.values()], "grade items")
    return [
        f"The marks are in a new column, {excerpt(scheme.title)}. To fill one that exists, set grade_item. {others}"
    ]


def import_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """The rows as CSV. Text is guarded against spreadsheets, but not a number, or the dash that means no grade."""
    buffer = io.StringIO()
    for row in rows:
        cells = map(unguard_cell, row)
        csv.writer(buffer).writerow(cell if cell == "-" or parse_number(cell) else guard_cell(cell) for cell in cells)
    return buffer.getvalue().encode(errors="replace")

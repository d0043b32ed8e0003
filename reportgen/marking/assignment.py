"""The folder that `assign` writes and `mark` reads."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from reportgen.data.read import TextTable
from reportgen.errors import InputError
from reportgen.marking.matching import Directory, own_ids
from reportgen.marking.roster import Roster
from reportgen.marking.spec import MarkingSpec, Plant
from reportgen.render.exports.strict_json import json_bytes
from reportgen.workers.folders import is_safe_name

RECORD_VERSION = 1
RECORD = "key/assignment.json"
MOODLE_DATA = "moodle-data.zip"
ANSWER_KEY = "key/key.csv"
ANSWER_SHEET = "key/answer-sheet.csv"


@dataclass(frozen=True)
class Planted:
    """What was put into a student's data, and in which case or term."""

    lesson: Plant
    case: int | None = None
    term: str | None = None


@dataclass(frozen=True)
class Enrolled:
    """A student who has been given data.

    `margin` is 1 when every marked verdict is well clear of its threshold, and less when it had to be narrowed.
    """

    student: str
    folder: str
    planted: tuple[Planted, ...]
    draws: int
    margin: float

    @property
    def handed_out(self) -> str:
        return f"students/{self.folder}"

    @property
    def kept_back(self) -> str:
        return f"key/{self.folder}"


@dataclass(frozen=True)
class Assignment:
    """Who has data, and how they were drawn.

    `recipe` is a checksum of what they were drawn from. `roster` is the latest that was given; the first release kept
    none.
    """

    method: str
    recipe: str
    students: tuple[Enrolled, ...]
    roster: TextTable | None = None

    @property
    def stored_roster(self) -> Roster | None:
        return Roster(self.roster, "the roster that was assigned from") if self.roster else None


def record_bytes(assignment: Assignment) -> bytes:
    return json_bytes({"schema_version": RECORD_VERSION, **asdict(assignment)})


def read_assignment(folder: Path) -> Assignment:
    path = folder / RECORD
    try:
        record = json.loads(path.read_bytes())
        if (version := record["schema_version"]) != RECORD_VERSION:
            message = f"It has version {version}, and this reportgen reads version {RECORD_VERSION}. Upgrade it."
            raise InputError(message, file=str(path))
        students = tuple(
            Enrolled(**entry | {"planted": tuple(Planted(**plant) for plant in entry["planted"])})
            for entry in record["students"]
        )
        if not all(is_safe_name(enrolled.folder) for enrolled in students):
            raise ValueError
        return Assignment(record["method"], record["recipe"], students, _roster(record.get("roster")))
    except OSError:
        raise InputError(f"{folder} has no {RECORD}. Name the folder that reportgen assign wrote.") from None
    except (ValueError, KeyError, TypeError):
        advice = "Restore it from a copy, or assign into a new folder with the same marking.yaml."
        raise InputError(f"The record of the assignment is damaged. {advice}", file=str(path)) from None


def _roster(stored: dict[str, Any] | None) -> TextTable | None:
    if stored is None:
        return None
    table = TextTable(tuple(stored["names"]), tuple(map(tuple, stored["rows"])), tuple(stored["lines"]))
    is_text = all(isinstance(cell, str) for row in (table.names, *table.rows) for cell in row)
    if not is_text or len(table.rows) != len(table.lines) or any(len(row) != len(table.names) for row in table.rows):
        raise ValueError
    return table


def directories_of(assignment: Assignment, spec: MarkingSpec) -> list[Directory]:
    """Each way to name the students who have data: their own ids first, and then the columns of their roster."""
    directories = [own_ids([each.student for each in assignment.students])]
    if roster := assignment.stored_roster:
        directories += roster.directories(spec, roster.students(spec, directories))
    return directories


def data_path(folder: Path, enrolled: Enrolled) -> Path:
    """The data file that the student received; or the marker's copy, if that folder has been moved away."""
    handed_out = folder / enrolled.handed_out / "data.csv"
    return handed_out if handed_out.is_file() else folder / enrolled.kept_back / "data.csv"

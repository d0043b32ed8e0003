"""The class list. An id is text: 007 is not 7."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from reportgen.data.read import TextTable, read_text_table
from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.render.exports.csv_text import unguard_cell
from reportgen.render.numbers import plural


def student_ids(table: TextTable, column: str, path: Path) -> list[str]:
    """The id in each row. One on our own answer sheet may have been guarded against spreadsheets."""
    if column not in table.names:
        advice = f"{suggestion(column, table.names, 'columns')} Rename the column of ids, or set student_column."
        raise InputError(f"There is no column {excerpt(column)}. {advice}", file=str(path))
    position = table.names.index(column)
    return [unguard_cell(row[position]) for row in table.rows]


def on_lines(lines: Sequence[int]) -> str:
    return f"{plural(lines, 'line')} {listed(lines)}"


def read_roster(path: Path, column: str) -> tuple[list[str], list[str]]:
    """Each student once, in the file's order, and what the lecturer should know about the list."""
    table = read_text_table(path, [column])
    lines = defaultdict(list)
    for student, line in zip(student_ids(table, column, path), table.lines, strict=True):
        lines[student].append(line)
    notices = []
    if unnamed := lines.pop("", None):
        notices.append(f"{path} has no student id on {on_lines(unnamed)}.")
    if not lines:
        raise InputError(f"The roster lists no students. Put one id on each line under {column}.", file=str(path))
    for student, found in lines.items():
        if len(found) > 1:
            notices.append(f"{excerpt(student)} is repeated in {path}, on {on_lines(found)}, and counts once.")
    for twins in by_folded_id(lines).values():
        if len(twins) > 1:
            notices.append(f"The ids {listed(twins)} differ only in capitals. They count as different students.")
    return list(lines), notices


def by_folded_id(students: Iterable[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for student in students:
        groups[student.casefold()].append(student)
    return dict(groups)

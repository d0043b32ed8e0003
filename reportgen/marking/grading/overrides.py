"""overrides.csv: the review queue as a spreadsheet, in which the marker's decisions stay from run to run."""

import codecs
import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reportgen.data.numbers import parse_number
from reportgen.data.read import read_text_table
from reportgen.errors import InputError, excerpt, suggestion
from reportgen.marking.grading.marks import MarkedAnswer, MarkStatus, Script
from reportgen.marking.scheme import Question
from reportgen.render.exports.csv_text import csv_bytes, unguard_cell

# Each row's `ref` begins with the version of this format.
REF_VERSION = "v1"
NEEDED = ("student", "question", "marks")
COLUMNS = ("student", "question", "marks", "out_of", "comment", "answer", "model_answer", "evidence", "ref")
LONGEST_CELL = 5000  # A choice: two pages of text, and well within the 32,767 characters of a cell in Excel.


@dataclass(frozen=True)
class OverrideRow:
    line: int
    cells: Mapping[str, str]

    def __getitem__(self, column: str) -> str:
        return unguard_cell(self.cells.get(column, ""))


@dataclass(frozen=True)
class Decisions:
    """The scripts with the marker's decisions applied, the `rows` worth keeping, and the `refs` that have a row."""

    scripts: list[Script]
    rows: list[Mapping[str, str]]
    refs: set[str]
    notices: list[str]


def answer_ref(student: str, mark: MarkedAnswer, shown: str | None = None) -> str:
    """Ties a decision to the answer that the marker saw. It outlasts a spreadsheet's turning 007 into 7."""
    answer = mark.given if shown is None else shown
    digest = hashlib.sha256("\0".join((student, mark.id, answer)).encode(errors="replace")).hexdigest()
    return f"{REF_VERSION}-{digest[:12]}"


def read_overrides(path: Path) -> list[OverrideRow]:
    if path.suffix.lower() != ".csv":
        raise InputError("The overrides are a CSV file. Give it a name that ends in .csv.", file=str(path))
    if not os.path.isfile(path) or not path.stat().st_size:  # noqa: PTH113 - Path's raises on a name too long
        return []
    table = read_text_table(path, COLUMNS)
    for name in NEEDED:
        if name not in table.names:
            raise InputError(f"There is no column {name}. {suggestion(name, table.names, 'columns')}", file=str(path))
    rows = [
        OverrideRow(line, dict(zip(table.names, row, strict=True)))
        for row, line in zip(table.rows, table.lines, strict=True)
    ]
    for row in rows:
        if row["ref"] and not row["ref"].startswith(f"{REF_VERSION}-"):
            message = f"The ref {excerpt(row['ref'])} is not one that this reportgen writes. Clear it, or upgrade."
            raise InputError(message, file=str(path), place=f"line {row.line}")
    return rows


def apply_overrides(
    scripts: Sequence[Script], rows: Sequence[OverrideRow], questions: Sequence[Question], path: Path
) -> Decisions:
    """Applies the marker's decisions to the scripts.

    A row that they have not written in is dropped: it is made again if its answer still needs review.
    """
    by_name = {(script.student, mark.id): mark for script in scripts for mark in script.answers}
    refs = {name: answer_ref(name[0], mark) for name, mark in by_name.items()}
    by_ref = {
        answer_ref(name[0], mark, shown): name for name, mark in by_name.items() for shown in (None, *mark.once_shown)
    }
    most = {question.id: question.marks for question in questions}
    decided: dict[tuple[str, str], int] = {}
    kept: list[Mapping[str, str]] = []
    seen, unused = set(), []
    for row in filter(_is_written_in, rows):
        name = (row["student"], row["question"])
        name = name if name in by_name else by_ref.get(row["ref"], name)
        if name not in by_name or (row["ref"] and by_ref.get(row["ref"]) != name):
            kept.append(row.cells)
            unused += [(name, _not_applied(row, name in by_name, path))] if row["marks"] else []
            continue
        seen.add(refs[name])
        own = {"student": name[0], "answer": by_name[name].given[:LONGEST_CELL], "ref": refs[name]}
        kept.append({**row.cells, **own})
        by_name[name] = _decided(by_name[name], row, most[name[1]], decided.get(name), path)
        decided |= {name: row.line} if row["marks"] else {}
    changed = [
        replace(each, answers=tuple(by_name[each.student, mark.id] for mark in each.answers)) for each in scripts
    ]
    return Decisions(changed, kept, seen, [notice for name, notice in unused if name not in decided])


def _is_written_in(row: OverrideRow) -> bool:
    return any(text for name, text in row.cells.items() if name in ("marks", "comment") or name not in COLUMNS)


def _not_applied(row: OverrideRow, is_stale: bool, path: Path) -> str:
    subject = f"{path}: the decision for {excerpt(row['student'])} on {excerpt(row['question'])} is not applied"
    if is_stale:
        return f"{subject}, because the answer has changed since. Delete its row, or clear its ref if it stands."
    return f"{subject}, because no such answer was marked. Check the student and the question."


def _decided(mark: MarkedAnswer, row: OverrideRow, most: float, earlier_line: int | None, path: Path) -> MarkedAnswer:
    if not row["marks"]:
        return replace(mark, comment=row["comment"] or mark.comment)
    place = f"line {row.line}"
    if earlier_line is not None:
        raise InputError(f"Line {earlier_line} decides the same answer. Keep one.", file=str(path), place=place)
    number = parse_number(row["marks"])
    if number is None or number.percent or not 0 <= number.value <= most:
        message = f"marks must be a number from 0 to {most:g}, not {excerpt(row['marks'])}."
        raise InputError(message, file=str(path), place=place)
    ruling = replace(mark.ruling, status=MarkStatus.DECIDED)
    return replace(mark, ruling=ruling, marks=number.value + 0.0, comment=row["comment"])


def overrides_bytes(decisions: Decisions, questions: Sequence[Question]) -> bytes:
    rows = [*decisions.rows, *_queue(decisions, questions)]
    names = dict.fromkeys([*COLUMNS, *(name for row in rows for name in row)])
    # Without the byte order mark, Excel would garble every accent, and save it so.
    return codecs.BOM_UTF8 + csv_bytes({name: [row.get(name, "") for row in rows] for name in names})


def _queue(decisions: Decisions, questions: Sequence[Question]) -> Iterator[dict[str, str]]:
    """A row for each answer in review, a question at a time, which is the fairest way to mark."""
    for position, question in enumerate(questions):
        for script in decisions.scripts:
            mark = script.answers[position]
            if mark.status is MarkStatus.REVIEW and (ref := answer_ref(script.student, mark)) not in decisions.refs:
                yield {
                    "student": script.student,
                    "question": mark.id,
                    "out_of": f"{question.marks:g}",
                    "answer": mark.given[:LONGEST_CELL],
                    "model_answer": " ".join(filter(None, (mark.right_text, question.spec.model_answer))),
                    "evidence": " ".join((mark.ruling.note, *mark.ruling.evidence)),
                    "ref": ref,
                }

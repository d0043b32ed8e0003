"""gradebook.csv and marks.json."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from reportgen.marking.grading.marks import MarkedAnswer, MarkStatus, Script
from reportgen.marking.grading.overview import MarkedClass
from reportgen.render.exports.csv_text import csv_bytes
from reportgen.render.exports.strict_json import json_bytes
from reportgen.version import __version__
from reportgen.workers.folders import is_safe_name

SCHEMA_VERSION = 1
FEEDBACK = "feedback"


def _number(marks: float | None) -> float | None:
    return int(marks) if marks is not None and float(marks).is_integer() else marks


def gradebook_bytes(marked: MarkedClass) -> bytes:
    """gradebook.csv. A cell is empty, never zero, where there is no mark yet."""
    ids = [question.id for question in marked.scheme.questions]
    rows: list[dict[str, object]] = [
        {mark.id: None if mark.status is MarkStatus.REVIEW else _number(mark.marks) for mark in script.answers}
        | {"student": script.student, "total": _number(script.total), "out_of": _number(marked.scheme.out_of)}
        | {"to_review": script.to_review, "remarks": " ".join(script.remarks)}
        for script in marked.scripts
    ]
    rows += [{"student": each.student, "remarks": each.remark} for each in marked.unmarked]
    names = ("student", *ids, "total", "out_of", "to_review", "remarks")
    return csv_bytes({name: [row.get(name) for row in rows] for name in names})


def _answer(mark: MarkedAnswer) -> dict[str, Any]:
    return {
        "id": mark.id,
        "status": mark.status,
        "marks": _number(mark.marks),
        "given": mark.given,
        "expected": mark.right_answer and mark.right_answer.value,
        "note": mark.ruling.note,
        "evidence": mark.ruling.evidence,
        "comment": mark.comment,
    }


def _student(script: Script, folder: str) -> dict[str, Any]:
    return {
        "student": script.student,
        "total": _number(script.total),
        "to_review": script.to_review,
        "remarks": script.remarks,
        "feedback": f"{FEEDBACK}/{folder}.html",
        "answers": list(map(_answer, script.answers)),
    }


def marks_bytes(marked: MarkedClass) -> bytes:
    return json_bytes(
        {
            "schema_version": SCHEMA_VERSION,
            "reportgen_version": __version__,
            "out_of": _number(marked.scheme.out_of),
            "students": [_student(script, marked.folders[script.student]) for script in marked.scripts],
            "unmarked": list(map(asdict, marked.unmarked)),
            "likenesses": list(map(asdict, marked.likenesses)),
        }
    )


def earlier_feedback(folder: Path) -> list[str]:
    """The pages that the last run wrote. One left behind would show a mark that no longer stands."""
    try:
        stems = [Path(each["feedback"]).stem for each in json.loads((folder / "marks.json").read_bytes())["students"]]
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return [f"{FEEDBACK}/{stem}.{suffix}" for stem in stems if is_safe_name(stem) for suffix in ("html", "pdf")]

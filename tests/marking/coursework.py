"""Short ways for a test to set an assignment and mark answers, through the command line."""

import csv
import json

from reportgen.cli.app import execute
from tests.analyses import DATA_SETS

FUEL = "FUEL ~ TAX + DLIC + INC + ROAD"
SLOPE = {"id": "slope", "answer": "fit.coefficients[TAX].estimate", "marks": 2}
SE = {"id": "se", "answer": "fit.coefficients[TAX].std_error", "marks": 2}
T = {"id": "t", "answer": "fit.coefficients[TAX].statistic", "marks": 2, "follows": "slope / se"}


def write_csv(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def write_marking(folder, questions, source="fuel", model=FUEL, analysis=None, **keys):
    """`source` names a file in data_sets/, or is a path. JSON is YAML; each question gets a line of its own."""
    analysis = {"stages": ["fit", "influence"], **(analysis or {})}
    path = DATA_SETS / f"{source}.csv" if isinstance(source, str) else source
    data = {"path": str(path), **analysis.pop("data", {})}
    (folder / "analysis.yaml").write_text(json.dumps({"data": data, "model": model, **analysis}))
    lines = ["analysis: analysis.yaml", "questions:", *(f"- {json.dumps(question)}" for question in questions)]
    lines += [f"{key}: {json.dumps(value)}" for key, value in keys.items()]
    (folder / "marking.yaml").write_text("\n".join(lines))
    return folder / "marking.yaml"


def run_assign(folder, students, *options, out="assigned"):
    roster = write_csv(folder / "roster.csv", [{"student": student} for student in students])
    arguments = ["assign", folder / "marking.yaml", "--roster", roster, "--out", folder / out, "--jobs", 1, *options]
    return execute(list(map(str, arguments)))


def run_mark(folder, answers, *options):
    """`answers` is a file, or its rows."""
    path = write_csv(folder / "answers.csv", answers) if isinstance(answers, list) else answers
    arguments = ["mark", folder / "marking.yaml", "--answers", path, "--out", folder / "marked", "--jobs", 1, *options]
    return execute(list(map(str, arguments)))


def marks_in(folder):
    return json.loads((folder / "marked" / "marks.json").read_text(encoding="utf-8"))


def marked(folder, answers, *options):
    """Each student's answers in marks.json, by question."""
    assert run_mark(folder, answers, *options) == 0
    students = marks_in(folder)["students"]
    return {each["student"]: {answer["id"]: answer for answer in each["answers"]} for each in students}


def verdicts(folder, question, typed, **keys):
    """The entry in marks.json for each way of answering one question."""
    write_marking(folder, [{"id": "q", **question}], **keys)
    found = marked(folder, [{"student": f"s{number}", "q": text} for number, text in enumerate(typed)])
    return {text: found[f"s{number}"]["q"] for number, text in enumerate(typed)}


def assert_statuses(folder, question, expected, **keys):
    """`expected` lists the answers that should get each status."""
    wanted = {text: status for status, texts in expected.items() for text in texts}
    found = verdicts(folder, question, list(wanted), **keys)
    misjudged = {text: answer["status"] for text, answer in found.items() if answer["status"] != wanted[text]}
    assert not misjudged, misjudged
    return found

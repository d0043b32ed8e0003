"""From a student's data file: their question sheet, their model-answer report and their key."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from reportgen.data.limits import MOST_FILE_BYTES
from reportgen.errors import InputError, excerpt
from reportgen.marking.assignment import Enrolled, data_path
from reportgen.marking.data_file import load_student_table, with_data_file
from reportgen.marking.key import AnswerKey, key_of
from reportgen.marking.page_files import page_files
from reportgen.marking.right_answer import AnswerKind
from reportgen.marking.scheme import Question
from reportgen.marking.setting.conventions import conventions_for
from reportgen.marking.stored_key import key_bytes, key_in_force
from reportgen.model.build import build_model
from reportgen.model.model import Model
from reportgen.pipeline import run_analysis
from reportgen.render.folder import replace_files
from reportgen.render.output import write_outputs
from reportgen.render.page import render_page
from reportgen.render.rendering import Rendering
from reportgen.spec.analysis import Spec
from reportgen.spec.files import read_bytes


@dataclass(frozen=True, eq=False)
class Handout:
    title: str
    instructions: str | None
    questions: tuple[Question, ...]
    spec: Spec
    folder: Path
    formats: tuple[str, ...]


@dataclass(frozen=True)
class Prepared:
    """What came of one student's files. `answers` is their row of the key, as they might type it."""

    answers: dict[str, object]
    notices: tuple[str, ...]
    failures: tuple[str, ...]


def prepare(handout: Handout, enrolled: Enrolled) -> Prepared:
    """Writes one student's sheet, report and key, from the data file as they have it."""
    path = data_path(handout.folder, enrolled)
    data, spec = read_bytes(path, MOST_FILE_BYTES), with_data_file(handout.spec, path)
    table, kept_back = load_student_table(spec), handout.folder / enrolled.kept_back
    sheet = _sheet(handout, enrolled, build_model(spec, table))
    files, failures = page_files(f"{enrolled.handed_out}/questions", sheet, handout.formats)
    files[f"{enrolled.handed_out}/data.csv"] = data
    titled = spec.model_copy(update={"title": f"{handout.title}: model answer for {enrolled.student}"})
    rendering = cache(lambda: Rendering(run_analysis(titled, table)))
    in_force = key_in_force(kept_back / "key.json", spec, data, lambda: key_of(rendering()))
    if not (in_force.is_as_set and all((kept_back / f"report.{suffix}").is_file() for suffix in handout.formats)):
        failures += write_outputs(rendering(), kept_back, handout.formats).failures
    key = in_force.key
    files[f"{enrolled.kept_back}/key.json"] = key_bytes(key, spec, data)
    replace_files(handout.folder, files, stale=[f"{enrolled.handed_out}/questions.pdf"])
    answers = {question.id: _typed_answer(question, key) for question in handout.questions}
    undefined = [question.id for question in handout.questions if question.path and answers[question.id] is None]
    notices = [f"The data of {excerpt(enrolled.student)} give no answer to {excerpt(name)}." for name in undefined]
    return Prepared(answers, tuple(notices), failures)


def _sheet(handout: Handout, enrolled: Enrolled, model: Model) -> str:
    return render_page(
        "marking/questions.html",
        title=handout.title,
        instructions=handout.instructions,
        student=enrolled.student,
        questions=handout.questions,
        conventions=conventions_for(handout.spec, model, handout.questions),
        paper=handout.spec.report.paper,
    )


def _typed_answer(question: Question, key: AnswerKey) -> object:
    try:
        right_answer = question.right_answer(key)
    except InputError:
        return None
    if right_answer.kind in (AnswerKind.CASES, AnswerKind.TERMS):
        return ", ".join(map(str, right_answer.value)) or "none"
    if right_answer.kind is AnswerKind.YES_NO:
        return "yes" if right_answer.value else "no"
    return question.spec.model_answer if right_answer.value is None else right_answer.value

"""marking.yaml, checked against the lecturer's own analysis before anyone is assigned or marked."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from reportgen.data.table import Table
from reportgen.errors import InputError, excerpt, suggestion
from reportgen.formula.syntax import Node, column_names
from reportgen.marking.follows import followed_values, is_comparison, parse_follows
from reportgen.marking.key import STAGE_OF, AnswerKey, work_out_key
from reportgen.marking.paths import AnswerPath, parse_path
from reportgen.marking.prompts import Prompt, prompt_for
from reportgen.marking.right_answer import AnswerKind, RightAnswer, right_answer_at
from reportgen.marking.spec import MarkingSpec, QuestionSpec
from reportgen.marking.tolerance import QuantityScale, Tolerance, figures_to_place, scale_of, tolerance_for
from reportgen.marking.wording import worded
from reportgen.model.loading import load_table
from reportgen.render.numbers import significant
from reportgen.resources import finding_codes
from reportgen.spec.analysis import Spec
from reportgen.spec.document import load_document
from reportgen.spec.load import load_spec
from reportgen.spec.origin import Origin

# The gradebook's own columns.
RESERVED_IDS = ("student", "total", "out_of", "to_review", "remarks")


@dataclass(frozen=True)
class Question:
    """A question, checked against the analysis. A model or a piece of free text has no `path`."""

    spec: QuestionSpec
    kind: AnswerKind
    path: AnswerPath | None
    follows: Node | None
    scale: QuantityScale
    prompt: Prompt

    @property
    def id(self) -> str:
        return self.spec.id

    @property
    def ask(self) -> str:
        return self.prompt.text

    @property
    def marks(self) -> float:
        return self.spec.marks

    @property
    def part_marks(self) -> float:
        return self.marks / 2 if self.spec.part_marks is None else self.spec.part_marks

    @property
    def tolerance(self) -> Tolerance:
        return tolerance_for(self.spec, self.scale)

    @property
    def answer_form(self) -> str:
        """What the sheet says that the answer should look like."""
        if self.kind is not AnswerKind.NUMBER:
            return worded("prompts", f"as_{self.kind}")
        scale = self.scale if self.scale is QuantityScale.COUNT else self.tolerance.scale
        return worded("prompts", f"as_{scale}", figures=self.tolerance.figures_needed)

    def shown(self, right_answer: RightAnswer) -> str:
        """The right answer as feedback gives it: a number has one more figure than the student is asked for."""
        if self.scale is QuantityScale.LIKELIHOOD:
            return right_answer.text(max(figures_to_place(right_answer.value, 2), self.tolerance.figures_needed + 1))
        return right_answer.text(self.tolerance.figures_needed + 1)

    def right_answer(self, key: AnswerKey) -> RightAnswer:
        """The right answer by this key. Raises InputError if its data leave that undefined."""
        if self.path is not None:
            return right_answer_at(self.path, key)
        return RightAnswer(self.kind, recommended_formula(key) if self.kind is AnswerKind.MODEL else None)


@dataclass(frozen=True, eq=False)
class Scheme:
    """A checked marking.yaml, with the lecturer's own `analysis`, `table` and `key`."""

    spec: MarkingSpec
    origin: Origin
    questions: tuple[Question, ...]
    analysis: Spec
    table: Table
    key: AnswerKey

    @property
    def title(self) -> str:
        return self.spec.title or self.analysis.title or "Regression assignment"

    @property
    def out_of(self) -> float:
        return round(sum(question.marks for question in self.questions), 9)


def recommended_formula(key: AnswerKey) -> str | None:
    recommended = (key.results.get("selection") or {}).get("recommended")
    return str(recommended["formula"]) if recommended else None


def load_scheme(path: Path) -> Scheme:
    spec, origin = load_document(path, MarkingSpec)
    _check_ids(spec, origin)
    with origin.blame("analysis"):
        analysis = load_spec(origin.resolve(spec.analysis))
    if analysis.by is not None:
        raise analysis.origin.error("An assignment has one analysis, so it cannot use by. Remove it.", "by")
    table = load_table(analysis)
    key = work_out_key(analysis, table)
    questions = tuple(_question(written, analysis, key, origin, index) for index, written in enumerate(spec.questions))
    for index, question in enumerate(questions):
        with origin.blame("questions", index, "follows"):
            _check_follows(question, questions)
    return Scheme(spec, origin, questions, analysis, table, key)


def _check_ids(spec: MarkingSpec, origin: Origin) -> None:
    taken: set[str] = set()
    for index, question in enumerate(spec.questions):
        name = question.id.casefold()
        if name in taken or name in (*RESERVED_IDS, spec.student_column.casefold()):
            holder = "another question" if name in taken else "a column of the gradebook"
            raise origin.error(
                f"The id {excerpt(question.id)} belongs to {holder}. Choose another.", "questions", index
            )
        taken.add(name)


def _question(written: QuestionSpec, analysis: Spec, key: AnswerKey, origin: Origin, index: int) -> Question:
    path, scale = None, QuantityScale.MEASURE
    if written.answer in (AnswerKind.TEXT, AnswerKind.MODEL):
        kind = AnswerKind(written.answer)
    else:
        try:
            path = parse_path(written.answer)
            _check_is_judged(path, analysis)
            right_answer = right_answer_at(path, key)
        except InputError as error:
            message = f"Question {excerpt(written.id)} asks for {excerpt(written.answer)}. {error.message}"
            raise origin.error(message, "questions", index, "answer") from None
        kind, scale = right_answer.kind, scale_of(path, right_answer.value, key)
    if (written.part_marks or 0) > written.marks:
        message = f"part_marks cannot be more than the question's {written.marks:g} marks."
        raise origin.error(message, "questions", index, "part_marks")
    for name in ("tolerance", "within", "figures"):
        if kind is not AnswerKind.NUMBER and getattr(written, name) is not None:
            message = f"{name} is for numbers, and the answer to {excerpt(written.id)} is not one. Remove it."
            raise origin.error(message, "questions", index, name)
    with origin.blame("questions", index, "follows"):
        follows = None if written.follows is None else parse_follows(written.follows)
    return Question(
        written,
        kind,
        path,
        follows,
        scale,
        Prompt(written.ask) if written.ask else prompt_for(kind, path, analysis, key),
    )


def _check_is_judged(path: AnswerPath, analysis: Spec) -> None:
    """Refuses a path to something that is never looked for, which would be marked as absent for everyone."""
    subject = path.root
    if subject == "findings":
        code = path.steps[0].row or ""
        if code not in finding_codes():
            raise InputError(f"Put a finding's code in the brackets. {suggestion(code, finding_codes(), 'codes')}")
        if code == "assumption.autocorrelated" and analysis.data.order is None:
            raise InputError("Autocorrelation is judged only when the analysis has data.order.")
        subject = code.partition(".")[0]
    if subject in STAGE_OF and STAGE_OF[subject] not in analysis.stages:
        raise InputError(f"Add {STAGE_OF[subject]} to the stages of the analysis.")


def _check_follows(question: Question, questions: Sequence[Question]) -> None:
    if question.follows is None:
        return
    by_id = {other.id: other for other in questions}
    if circle := _circle(question.id, by_id):
        raise InputError(f"follows is circular: {' needs '.join(map(excerpt, circle))}. Use only earlier answers.")
    for name in column_names(question.follows):
        if name not in by_id:
            raise InputError(f"follows uses {excerpt(name)}, which is no question. {suggestion(name, by_id, 'ids')}")
        if questions.index(by_id[name]) > questions.index(question):
            raise InputError(f"follows uses {excerpt(name)}, which comes later. Move that question up.")
        if by_id[name].kind is not AnswerKind.NUMBER:
            raise InputError(f"follows uses {excerpt(name)}, whose answer is not a number.")
    if question.kind is not (AnswerKind.YES_NO if is_comparison(question.follows) else AnswerKind.NUMBER):
        raise InputError("follows is arithmetic for a number, or a comparison such as p < 0.05 for a yes or no.")


def _circle(start: str, by_id: Mapping[str, Question]) -> list[str]:
    routes, seen = [[start]], set()
    for route in routes:
        follows = by_id[route[-1]].follows
        for name in column_names(follows) if follows else ():
            if name == start:
                return [*route, name]
            if name in by_id and name not in seen:
                seen.add(name)
                routes.append([*route, name])
    return []


def scheme_notices(scheme: Scheme) -> Iterator[str]:
    """What the lecturer should know before the questions go out."""
    for index, question in enumerate(scheme.questions):
        if not question.prompt.is_clear:
            message = f"Question {excerpt(question.id)} reads “{question.ask}”, which does not say what is wanted."
            yield str(scheme.origin.error(f"{message} Give it an ask.", "questions", index))
    yield from doubtful_follows(scheme)


def doubtful_follows(scheme: Scheme) -> Iterator[str]:
    """A notice for each `follows` that does not lead from the right answers to the right answer."""
    right: dict[str, list[float]] = {}
    for index, question in enumerate(scheme.questions):
        with suppress(InputError):
            right[question.id] = [question.right_answer(scheme.key).value]
        if question.follows is None:
            continue
        true, followed = right[question.id][0], next(followed_values(question.follows, right), None)
        if followed is None or not Tolerance().accepts(followed, true):
            outcome = "the other verdict" if question.kind is AnswerKind.YES_NO else significant(followed, 4)
            wanted = "" if question.kind is AnswerKind.YES_NO else f", not {significant(true, 4)}"
            message = f"From the right answers, {excerpt(question.follows)} gives {outcome}{wanted}. Check it."
            yield str(scheme.origin.error(message, "questions", index, "follows"))

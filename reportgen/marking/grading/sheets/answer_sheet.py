"""An answer sheet as attempts, each with all that could name its student."""

from dataclasses import dataclass
from pathlib import Path

from reportgen.data.read import TextTable, read_text_table
from reportgen.errors import InputError, excerpt
from reportgen.marking import id_columns as ids
from reportgen.marking.grading.sheets import layouts
from reportgen.marking.grading.sheets.attempts import Attempt, moments, unsubmitted_states
from reportgen.marking.grading.sheets.question_columns import ColumnFinder, QuestionColumns
from reportgen.marking.id_columns import StudentColumn
from reportgen.marking.scheme import Scheme


@dataclass(frozen=True)
class AnswerSheet:
    """A sheet with an attempt for each row of its `table`. `source` names it in messages."""

    source: str
    platform: str | None
    table: TextTable
    attempts: tuple[Attempt, ...]
    id_columns: tuple[StudentColumn, ...]
    notices: tuple[str, ...]


def read_answer_sheet(path: Path, scheme: Scheme) -> AnswerSheet:
    headings = [name for question in scheme.questions for name in (question.spec.column or question.id, question.ask)]
    likely = (scheme.spec.student_column, *headings, *ids.LIKELY_HEADINGS, *layouts.LIKELY_HEADINGS)
    table = read_text_table(path, likely=likely)
    try:
        return _sheet(table, scheme, str(path))
    except InputError as error:
        error.file = str(path)
        raise


def _sheet(table: TextTable, scheme: Scheme, source: str) -> AnswerSheet:
    layout = layouts.layout_of(table)
    finder = ColumnFinder(table, layout, scheme.questions)
    # In Moodle, a student who never began has no question text.
    worded = [column.words_at for column in layout.columns if column.words_at is not None]
    has_begun = [not worded or any(row[at].strip("'-") for at in worded) for row in table.rows]
    found = [finder.for_row(row) if begun else None for row, begun in zip(table.rows, has_begun, strict=True)]
    usual = next(filter(None, found), None) or (None if worded else finder.for_row(table.names))
    answers = {position for each in (usual, *found) if each for position in each.positions.values()}
    states = [
        state or (None if begun else "-")
        for state, begun in zip(unsubmitted_states(table, answers), has_begun, strict=True)
    ]
    filed = [
        {name: row[at] for name, at in (each.positions if each else {}).items()}
        for row, each in zip(table.rows, found, strict=True)
    ]
    counted = [state is None and any(cells.values()) for state, cells in zip(states, filed, strict=True)]
    typed = [{name: layout.tidy(cell) for name, cell in cells.items()} for cells in filed]
    attempts = tuple(map(Attempt, table.lines, typed, filed, states, moments(table, answers, counted)))
    chosen = ids.position_of(table, scheme.spec.student_column)
    columns = tuple(ids.id_columns(table, chosen, others={*answers, *layout.own}))
    notices = (_order_notice(table, usual),) if usual and usual.by_order else ()
    return AnswerSheet(source, layout.platform, table, attempts, columns, notices)


def _order_notice(table: TextTable, columns: QuestionColumns) -> str:
    pairs = "; ".join(
        f"{excerpt(name)} from “{excerpt(table.names[columns.positions[name]])}”" for name in columns.by_order
    )
    return f"These answers were found by their order alone, so check that the quiz asks in the same order: {pairs}."

"""Which column holds each question: by its `column` or id, by its words, or on a platform by its place in order."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from reportgen.data.names import name_key
from reportgen.data.read import TextTable
from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.marking.grading.sheets.layouts import AnswerColumn, SheetLayout
from reportgen.marking.id_columns import names_a_student
from reportgen.marking.scheme import Question
from reportgen.render.numbers import counted

FEWEST_WORDS = 3  # A choice: a shorter heading, such as "Comments", may be part of a question's words by chance.


@dataclass(frozen=True)
class QuestionColumns:
    """Each question's column, by its id. `by_order` lists the ids that nothing but their place has matched."""

    positions: dict[str, int]
    by_order: tuple[str, ...]


def _words(text: str) -> str:
    """The words alone, in lower case, with a space at each end."""
    words = re.findall(r"\w+", unicodedata.normalize("NFKC", text).casefold())
    return f" {' '.join(words)} "


def _label(question: Question) -> str:
    return question.spec.column or question.id


def _is_label(question: Question, text: str) -> bool:
    return text == _label(question)


def _is_label_respelled(question: Question, text: str) -> bool:
    return name_key(text) == name_key(_label(question))


def _is_its_words(question: Question, text: str) -> bool:
    return _words(text) == _words(question.ask) != _words("")


def _starts_with_label(question: Question, text: str) -> bool:
    """Whether the heading is such as "slope. Estimate the ..." or "slope (2 marks)"."""
    start = rf"[\[(]?{re.escape(_label(question))}(?:[\]):.]| [-–(])(?:\s.*|[0-9.]+ marks?\).*)?"
    return bool(re.fullmatch(start, text, re.IGNORECASE | re.DOTALL))


def _holds_its_words(question: Question, text: str) -> bool:
    return _words(question.ask) in _words(text) and bool(_words(question.ask).strip())


def _is_part_of_its_words(question: Question, text: str) -> bool:
    return len(_words(text).split()) >= FEWEST_WORDS and _words(text) in _words(question.ask)


Rule = Callable[[Question, str], bool]
# From the surest to the least sure. By a sure rule, too many matches are the lecturer's to settle.
SURE_RULES: tuple[Rule, ...] = (_is_label, _is_label_respelled, _is_its_words, _starts_with_label)
LABEL_RULES: tuple[Rule, ...] = (_is_label, _is_label_respelled, _starts_with_label)
LOOSE_RULES: tuple[Rule, ...] = (_holds_its_words, _is_part_of_its_words)


class ColumnFinder:
    """Matches the questions to the columns of one sheet."""

    def __init__(self, table: TextTable, layout: SheetLayout, questions: Sequence[Question]) -> None:
        self._table, self._layout, self._questions = table, layout, questions
        self._found: dict[tuple[str, ...], QuestionColumns] = {}

    def for_row(self, row: Sequence[str]) -> QuestionColumns:
        """The columns in this row. Where Moodle draws questions at random, they differ from row to row."""
        columns = self._layout.columns
        texts = tuple(column.words if column.words_at is None else row[column.words_at] for column in columns)
        if texts not in self._found:
            self._found[texts] = self._matched({each.position: text for each, text in zip(columns, texts, strict=True)})
        return self._found[texts]

    def _matched(self, texts: dict[int, str]) -> QuestionColumns:
        found: dict[str, int] = {}
        chosen = [question for question in self._questions if question.spec.column]
        for rule in LABEL_RULES:
            self._claim(rule, chosen, dict(enumerate(self._table.names)), found)
        # The longest words go first, as they may hold a shorter question's.
        longest_first = sorted(self._questions, key=lambda question: -len(question.ask))
        for rule in SURE_RULES:
            self._claim(rule, longest_first, texts, found)
        if missing := [question for question in chosen if question.id not in found]:
            raise self._no_column(missing[0], texts)
        for rule in LOOSE_RULES:
            self._claim(rule, longest_first, texts, found)
        by_order = self._by_order(texts, found)
        if missing := [question for question in self._questions if question.id not in found | by_order]:
            raise self._no_column(missing[0], texts)
        return QuestionColumns(found | by_order, tuple(by_order))

    def _claim(self, rule: Rule, questions: Sequence[Question], texts: dict[int, str], found: dict[str, int]) -> None:
        """Adds to `found`. Questions in the same words, such as "Give its standard error.", take theirs in order."""
        for question in questions:
            if question.id in found:
                continue
            # Two questions may be told to read one column.
            taken = () if question.spec.column else found.values()
            fitting = [at for at, text in texts.items() if at not in taken and rule(question, text)]
            waiting = [other for other in self._questions if other.id not in found and not other.spec.column]
            rivals = [other for other in waiting if any(rule(other, texts[at]) for at in fitting)]
            twins = [other for other in rivals if other.ask == question.ask] if question in rivals else [question]
            if fitting and len(fitting) == len(twins) and (rule is not _is_part_of_its_words or rivals == twins):
                found |= {twin.id: at for twin, at in zip(twins, fitting, strict=True)}
            elif len(fitting) > len(twins) and rule in SURE_RULES:
                headings = listed([self._table.names[at] for at in fitting])
                raise InputError(
                    f"Several columns could hold {excerpt(question.id)}: {headings}. Give the question a column."
                )

    def _by_order(self, texts: dict[int, str], found: dict[str, int]) -> dict[str, int]:
        """The other questions' columns, if the platform has one for each question and those found are in their places.

        Failing that, an id such as q3 takes Moodle's Response 3.
        """
        waiting = [question for question in self._questions if question.id not in found]
        places = [column.position for column in self._asked(texts, found)]
        if self._layout.platform and len(places) == len(self._questions):
            in_order = {question.id: at for question, at in zip(self._questions, places, strict=True)}
            if found.items() <= in_order.items():
                return {question.id: in_order[question.id] for question in waiting}
        numbered = {each.number: each.position for each in self._layout.columns if each.position not in found.values()}
        numbers = {each.id: re.sub(r"^q(?:uestion)? ?", "", each.id.casefold()) for each in waiting}
        return {name: numbered[number] for name, number in numbers.items() if number in numbered}

    def _asked(self, texts: dict[int, str], found: dict[str, int]) -> list[AnswerColumn]:
        """The columns of the platform's questions. Canvas also gives a column to a passage that asks nothing."""
        layout, rows = self._layout, self._table.rows
        asked = [
            each
            for each in layout.columns
            if each.position in found.values() or not names_a_student(texts[each.position])
        ]
        if layout.platform == "Canvas" and len(asked) > len(self._questions):
            return [
                each for each in asked if each.position in found.values() or any(row[each.position] for row in rows)
            ]
        return asked

    def _no_column(self, question: Question, texts: dict[int, str]) -> InputError:
        label, platform = _label(question), self._layout.platform
        if platform is None or question.spec.column:
            advice = "Rename the column, or give the question a column in marking.yaml."
            return InputError(
                f"There is no column {excerpt(label)}. {suggestion(label, self._table.names, 'columns')} {advice}"
            )
        asked = [texts[each.position] or self._table.names[each.position] for each in self._asked(texts, {})]
        advice = "Make its ask the words on the platform, or give it a column in marking.yaml."
        if not any(texts.values()):
            advice = "Download the responses with the question text, or give it a column such as Response 2."
        return InputError(
            f"There is no column for {excerpt(label)} (“{excerpt(question.ask)}”). marking.yaml has "
            f"{counted(self._questions, 'question')}, and this export from {platform} has {len(asked)}: "
            f"{listed(asked)}. {advice}"
        )

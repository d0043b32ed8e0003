"""An answer that is a set of cases or of terms."""

from collections.abc import Set
from contextlib import suppress
from typing import Any

from reportgen.errors import InputError
from reportgen.marking.glossary import FLAGS
from reportgen.marking.grading.marks import MarkStatus, Ruling, explained
from reportgen.marking.grading.student_work import StudentWork
from reportgen.marking.grading.term_names import TermNames
from reportgen.marking.grading.typed_sets import cases_by_label, read_cases, read_terms
from reportgen.marking.key import AnswerKey
from reportgen.marking.lookup import flagged_cases
from reportgen.marking.paths import spelling
from reportgen.marking.scheme import Question

# Part marks need the two sets to share this much of all that is in either. A choice: at least as much right as wrong.
SHARE_FOR_PART_MARKS = 0.5


def judge_cases(question: Question, text: str, true: tuple[int, ...], key: AnswerKey) -> Ruling:
    labels = cases_by_label(key)
    given = read_cases(text, labels)
    if given == set(true):
        return Ruling(MarkStatus.CORRECT)
    if given is None:
        return explained(MarkStatus.REVIEW, "unreadable", expected="a list of cases")
    if given == {0} and not true:
        return explained(MarkStatus.REVIEW, "zero")
    if read_cases(text, labels, labels_first=True) == set(true):
        return explained(MarkStatus.REVIEW, "labels_for_numbers")
    other_flag = None
    if question.path and question.path.field in FLAGS and given:
        with suppress(InputError):
            other_flag = next((FLAGS[flag] for flag in FLAGS if set(flagged_cases(flag, key)) == given), None)
    return _mismatch(question, given, set(true), noun="case", other_flag=other_flag)


def judge_terms(question: Question, text: str, true: tuple[str, ...], work: StudentWork) -> Ruling:
    """The ruling on a list of terms. A factor may be named by its dummies, and its dummies by the factor."""
    titles = {variable.label: name for name, variable in work.spec.data.variables.items() if variable.label}
    names = TermNames(work.key, titles)
    given = read_terms(text, names, slash_parts=not any(":" in term for term in work.key.terms))
    if given is None:
        return explained(MarkStatus.REVIEW, "unreadable", expected="a list of terms")
    wanted, incomplete = set(map(spelling, true)), set()
    asks_for_coefficients = (
        any(step.name.endswith("coefficients") for step in question.path.steps) if question.path else False
    )
    for term, dummies in names.dummies.items():
        if asks_for_coefficients:
            # The factor's name stands for whichever of its dummies are wanted, unless they are named as well.
            if term in given and dummies & wanted:
                given = given - {term} | (dummies & given or dummies & wanted)
        elif dummies & given:
            incomplete |= set() if term in given or dummies <= given else {term}
            given = given - dummies | {term}
    if given != wanted:
        return _mismatch(question, names.shown(given), names.shown(wanted))
    if incomplete:
        return explained(MarkStatus.REVIEW, "some_dummies", terms=sorted(names.shown(incomplete)))
    return Ruling(MarkStatus.CORRECT)


def _mismatch(question: Question, given: Set[Any], true: Set[Any], **details: object) -> Ruling:
    is_near = len(given & true) >= SHARE_FOR_PART_MARKS * len(given | true)
    status = MarkStatus.PARTIAL if is_near and question.spec.part_marks else MarkStatus.WRONG
    return explained(status, "other_set", missed=sorted(true - given), extra=sorted(given - true), **details)

"""A question's words, made from its path when the lecturer gives none. They must say all that the answer rests on."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from reportgen.formula.design import INTERCEPT
from reportgen.marking.glossary import CRITERIA, FAULTS, FLAGS, name_of_test, quantity_name
from reportgen.marking.key import AnswerKey
from reportgen.marking.lookup import LARGEST, look_up
from reportgen.marking.paths import AnswerPath
from reportgen.marking.right_answer import AnswerKind
from reportgen.marking.wording import has_macro, worded
from reportgen.render.numbers import level, listed, trimmed
from reportgen.spec.analysis import Spec

_asking = partial(worded, "prompts")
_subject = partial(worded, "subjects")
# Fields whose meaning differs from table to table. Each such field has a macro of its own, or no words.
_VAGUE = ("value", "error", "p", "penalty", "count", "at", "chosen", "expected", "cutoff", "shift", "rounded")
# English gives these "for" their subject, and the others "of" it.
_TAKES_FOR = ("conf_low", "conf_high", "pred_low", "pred_high", "statistic", "p_value", "df", "sum_sq")


@dataclass(frozen=True)
class Prompt:
    """A question's words. Unless it `is_clear`, a student could not tell from them what is wanted."""

    text: str
    is_clear: bool = True


def prompt_for(kind: AnswerKind, path: AnswerPath | None, spec: Spec, key: AnswerKey) -> Prompt:
    if path is None:
        return Prompt(_asking(f"own_{kind}"), is_clear=kind is AnswerKind.MODEL)
    if path.root == "findings":
        fault = FAULTS.get(path.steps[0].row or "")
        return Prompt(_asking(f"finding_{kind}", fault=fault or path.row), is_clear=fault is not None)
    text = _about_cases(path, spec) if path.root == "cases" else _about_results(kind, path, spec, key)
    return Prompt(text) if text else Prompt(_asking("literal", path=str(path)), is_clear=False)


def _about_cases(path: AnswerPath, spec: Spec) -> str | None:
    flag, words = FLAGS.get(path.field), spec.report.words
    if path.row is None:
        return _asking("which", things="cases", quality=flag.many) if flag else None
    case = f"case {path.row}"
    if path.row.startswith(LARGEST):
        case = _subject("largest_case", quantity=quantity_name(path.row.removeprefix(LARGEST), words))
    if flag:
        return _asking("is_it", subject=case, quality=flag.one)
    quantity = quantity_name(path.field, words)
    if path.field == "residual" and spec.model.family != "gaussian":
        quantity = "deviance residual"
    return _asking("give", quantity=quantity, subject=f"of {case}")


def _about_results(kind: AnswerKind, path: AnswerPath, spec: Spec, key: AnswerKey) -> str | None:
    """A macro may word one field of a table. Otherwise the table's macro gives the subject of any of its fields."""
    table = "_".join(step.name for step in path.steps[:-1])
    details = _details(path, spec, key)
    is_one_row = len(path.steps) < 2 or not isinstance(look_up(AnswerPath(path.steps[:-1]), key), list)
    whole = f"{table}_{path.field}" + ("" if is_one_row else "_rows")
    if has_macro("prompts", whole):
        return _asking(whole, of=details)
    if not (is_one_row and has_macro("subjects", table)) or path.field in _VAGUE:
        return None
    if table == "assumptions_tests" and details.test is None:
        return None
    subject = _subject(table, of=details)
    if path.field == "significant":
        return _asking("is_significant", subject=subject, alpha=key.alpha)
    if path.field == "terms":
        return _asking("which_terms", subject=subject)
    if kind is AnswerKind.MODEL:
        return _asking("which_model", subject=subject)
    if kind is not AnswerKind.NUMBER:
        return None
    quantity = quantity_name(path.field, spec.report.words, level(1 - key.alpha))
    return _asking("give", quantity=quantity, subject=f"{'for' if path.field in _TAKES_FOR else 'of'} {subject}")


@dataclass(frozen=True)
class PathDetails:
    """What the macros may say of a path: the `row` that it names, with the rows above it, and parts of it in words."""

    row: dict[str, Any]
    alpha: float
    response: str
    coefficient: str
    at: str
    test: str | None
    search: str


def _details(path: AnswerPath, spec: Spec, key: AnswerKey) -> PathDetails:
    row: dict[str, Any] = {}
    for depth, step in enumerate(path.steps[:-1], 1):
        if step.row is not None:
            row |= look_up(AnswerPath(path.steps[:depth]), key)
    term = row.get("term")
    at = [
        f"{name} = {trimmed(value) if isinstance(value, float) else value}" for name, value in row.get("at", {}).items()
    ]
    return PathDetails(
        row=row,
        alpha=key.alpha,
        response=spec.model.formula.partition("~")[0].strip(),
        coefficient=_subject("intercept") if term == INTERCEPT else _subject("coefficient", term=term),
        at=listed(at, most=len(at)),
        test=name_of_test(str(row.get("name", ""))),
        search=_search(row, spec) if path.root == "selection" else "",
    )


def _search(row: dict[str, Any], spec: Spec) -> str:
    """How a model is chosen: by which criterion or F tests, and keeping which terms."""
    criterion, chosen = row.get("by") or row.get("criterion") or spec.selection.criterion, spec.selection
    if criterion == "f":
        rule = _subject("by_f", enter=chosen.f_to_enter, remove=chosen.f_to_remove or chosen.f_to_enter)
    else:
        rule = _subject("by_criterion", criterion=CRITERIA.get(criterion, criterion))
    return _subject("keeping", rule=rule, terms=chosen.keep) if chosen.keep else rule

"""A question's words, made from its path when the lecturer gives none."""

from functools import partial

from reportgen.marking.glossary import FLAGS, fault_name, quantity_name
from reportgen.marking.lookup import LARGEST
from reportgen.marking.paths import AnswerPath
from reportgen.marking.right_answer import AnswerKind
from reportgen.marking.wording import worded
from reportgen.spec.analysis import WordsSpec

_asking = partial(worded, "prompts")


def prompt_for(kind: AnswerKind, path: AnswerPath | None, words: WordsSpec) -> str:
    if path is None:
        return _asking(f"own_{kind}")
    if path.root == "findings":
        return _asking(f"finding_{kind}", fault=fault_name(path.steps[0].row or ""))
    subject = _subject(path, words)
    if flag := FLAGS.get(path.field):
        return (
            _asking("is_it", subject=subject, quality=flag.one)
            if subject
            else _asking("which", things="cases", quality=flag.many)
        )
    if path.field == "significant":
        return (
            _asking("is_it", subject=subject, quality="significant")
            if subject
            else _asking("which", things="terms", quality="significant")
        )
    tables = [step.name.replace("_", " ") for step in path.steps[1:-1]]
    where = "" if tables[:1] == ["coefficients"] else ", ".join(tables)
    return _asking("give", quantity=quantity_name(path.field, words), subject=subject, where=where)


def _subject(path: AnswerPath, words: WordsSpec) -> str | None:
    if path.root != "cases" or path.row is None:
        return path.row
    if path.row.startswith(LARGEST):
        return _asking("largest_case", quantity=quantity_name(path.row.removeprefix(LARGEST), words))
    return f"case {path.row}"

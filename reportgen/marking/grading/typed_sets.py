"""A set of cases or of terms, as a student typed it. None means that it cannot be read."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress

from reportgen.data.numbers import ASCII_TWINS
from reportgen.errors import InputError
from reportgen.formula.expand import parse_formula
from reportgen.marking.grading.term_names import TermNames
from reportgen.marking.grading.typed_formulas import typed_formula
from reportgen.marking.key import AnswerKey
from reportgen.marking.paths import spelling, split_outside_brackets

# Both are choices, far beyond any honest answer. They bound the work that one can cause.
LONGEST = 5000
LONGEST_RANGE = 10_000
_NOUN = r"(?:case|obs|outlier|point|row|term|variable|predictor)[a-z]*"
_NOTHING = re.compile(
    rf"(?:there (?:are|is) )?(?:none|nil|nothing|no(?:(?: [a-z-]+){{0,2}} {_NOUN})?)"
    r"|none of them|(?:the )?empty(?: set)?|(?:integer|character)\(0\)|∅|",
    re.IGNORECASE,
)
_WRAPPED = re.compile(r"\{(.*)\}|\[(.*)\]|c?\(([^()]*)\)", re.DOTALL)
_CASE_WORD = re.compile(
    r"\b(?:cases?|obs(?:ervations?)?|rows?|points?|numbers?)(?![a-z])[.:]?|\bnos?\.|#", re.IGNORECASE
)
_NUMBER = re.compile(r"([0-9]{1,9})(?:\.0)?")
_RANGE = re.compile(r"([0-9]{1,9}) ?(?:-|:|to) ?([0-9]{1,9})")
_GLOSSED = re.compile(r"([^()]+)\((.+)\)")
_INTERCEPTS = ("(intercept)", "intercept", "constant", "const", "_cons", "1")
# The sentence around a list: "The outliers are ...", or "... are significant".
_QUALITY = r"(?:statistically )?(?:significant|influential|selected|chosen|high[ -]leverage)"
_LEAD_IN = re.compile(
    rf"^(?:only |(?:the )?(?:only )?(?:{_QUALITY} )?(?:{_NOUN}|model|answer)(?: (?:is|are):?|:) (?:only )?)",
    re.IGNORECASE,
)
_CLOSE = re.compile(
    rf" (?:only|(?:is|are) (?:all |both |an? |the (?:only )?)?(?:{_QUALITY}(?: {_NOUN})?|outliers?)"
    r"(?: at (?:the )?[0-9.]+%?(?: level)?)?)$",
    re.IGNORECASE,
)


def _unwrapped(text: str) -> str:
    plain = " ".join(text.translate(ASCII_TWINS).replace("\n", ",").split()).removesuffix(".")
    wrapped = _WRAPPED.fullmatch(plain)
    return "".join(filter(None, wrapped.groups())).strip() if wrapped else plain


def _out_of_sentence(text: str) -> str:
    return _CLOSE.sub("", _LEAD_IN.sub("", text))


def _pieces(text: str, separators: str) -> list[str]:
    pieces = split_outside_brackets(re.sub(r" (?:and|AND) ", ",", text), separators)
    return [piece.strip("'\" ") for piece in pieces if piece]


def cases_by_label(key: AnswerKey) -> dict[str, list[int]]:
    labelled = defaultdict(list)
    for case, label in zip(key.cases["case"], key.cases["label"], strict=True):
        if label:
            labelled[" ".join(label.translate(ASCII_TWINS).split()).casefold()].append(case)
    return dict(labelled)


def read_cases(text: str, labels: Mapping[str, list[int]], labels_first: bool = False) -> set[int] | None:
    """The cases named. A bare number is a case's number, unless `labels_first` and it is also a label."""
    if len(text) > LONGEST:
        return None
    plain = _unwrapped(text)
    if _NOTHING.fullmatch(plain) and plain.casefold() not in labels:
        return set()
    pieces = [plain] if plain.casefold() in labels else _pieces(_out_of_sentence(plain), ",;&|")
    return _union(_cases_in(piece, labels, labels_first) for piece in pieces) or None


def _union(parts: Iterable[set[int] | None]) -> set[int] | None:
    whole: set[int] = set()
    for part in parts:
        if part is None:
            return None
        whole |= part
    return whole


def _cases_in(piece: str, labels: Mapping[str, list[int]], labels_first: bool) -> set[int] | None:
    if piece.casefold() in labels and (labels_first or not _NUMBER.fullmatch(piece)):
        labelled = labels[piece.casefold()]
        return set(labelled) if len(labelled) == 1 else None
    if number := _NUMBER.fullmatch(piece):
        return {int(number[1])}
    if span := _RANGE.fullmatch(piece):
        first, last = int(span[1]), int(span[2])
        return set(range(first, last + 1)) if 0 < last - first < LONGEST_RANGE else None
    if (shorter := _CASE_WORD.sub(" ", piece).strip()) != piece:
        return _cases_in(shorter, labels, labels_first)
    if glossed := _GLOSSED.fullmatch(piece):
        return _glossed_case(glossed[1].strip(), glossed[2].strip(), labels)
    words = piece.split()
    # "37 or 40" names no state of Oregon.
    if len(words) > 1 and len({word.isdigit() for word in words}) == 1 and "or" not in words:
        return _union(_cases_in(word, labels, labels_first) for word in words)
    return None


def _glossed_case(first: str, second: str, labels: Mapping[str, list[int]]) -> set[int] | None:
    """The case of "40 (WY)" or "WY (40)", if the two agree."""
    for number, label in ((first, second), (second, first)):
        if (found := _NUMBER.fullmatch(number)) and int(found[1]) in labels.get(label.casefold(), ()):
            return {int(found[1])}
    return None


def read_terms(text: str, names: TermNames, slash_parts: bool = False) -> set[str] | None:
    """The terms named, each by its `spelling`. A slash nests one term in another, as in R, unless `slash_parts`."""
    if len(text) > LONGEST:
        return None
    plain = _unwrapped(typed_formula(text, names.columns)).rpartition("~")[2].strip()
    if _NOTHING.fullmatch(plain) and not names.named(plain) and not set(plain.split()) & set(names.columns):
        return set()
    terms: set[str] = set()
    pieces = [plain] if names.named(plain) else _pieces(_out_of_sentence(plain), ",;&+|" + "/" * slash_parts)
    for piece in pieces:
        if (found := _terms_in(piece, names)) is None:
            return None
        terms |= found
    return terms if pieces else None


def _terms_in(piece: str, names: TermNames) -> set[str] | None:
    if piece.casefold().removeprefix("the ") in _INTERCEPTS and piece not in names.columns:
        return set()
    for parts in ([piece], piece.split(), _glossed_term(piece, names)):
        if parts and all(found := [names.named(part) for part in parts]):
            return set(filter(None, found))
    with suppress(InputError):
        formula = parse_formula(f"`the response` ~ {piece}")
        if formula.terms and "-" not in piece and all(map(names.named, formula.predictor_columns)):
            return {names.named(term.label) or spelling(term.label) for term in formula.terms}
    return None


def _glossed_term(piece: str, names: TermNames) -> list[str]:
    """The dummies of "type (prof and wc)", or the term of "TAX (p = 0.01)"."""
    if not (glossed := _GLOSSED.fullmatch(piece)) or not names.named(term := glossed[1].strip()):
        return []
    return [term] if re.match(r"p ?[=<]", glossed[2]) else [term + level for level in _pieces(glossed[2], ",;&/")]

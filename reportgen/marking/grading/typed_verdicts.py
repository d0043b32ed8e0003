"""A yes or a no, as a student typed it: the word itself, the word with a reason, or the conclusion in its place."""

import re

from reportgen.marking.glossary import FAULTS
from reportgen.marking.paths import AnswerPath

YES = ("yes", "y", "true", "t", "1")
NO = ("no", "n", "false", "f", "0", "none")
LONGEST = 1000  # A choice: a longer answer is an essay, which the marker should read.
# A bare "no" may begin a noun, as in "no idea", so it must end its clause or be followed by a new one.
_OPENING = re.compile(
    r"(yes|no|true|false|none)(?: ?[,.;:!(–—-]| (?=(?:because|since|as|it|it's|its|there|the|they|we|not|p)\b))(.*)"
)
_HEDGE = re.compile(
    r"\?|\b(?:maybe|perhaps|possibly|probably|might|may|could|unsure|sure|know|idea|depends|unclear|whether|if"
    r"|borderline|marginally|almost|nearly|barely)\b"
)
_NEGATION = re.compile(
    r"\b(?:not|no|non|none|never|neither|nor|cannot|fail(?:s|ed)?|without|lacks?|insufficient)\b|n't"
)
_CLAUSE_END = re.compile(r"[,;:()]|\.(?!\d)|\b(?:but|so|because|since|as|and|although|though|therefore|thus|hence)\b")
_SIGNIFICANT = r"significant|significance|significantly|sig\b|reject(?:s|ed)?"
_NOT_SIGNIFICANT = re.compile(r"\b(?:insignificant|nonsignificant|n\.s\b\.?|ns\b|(?:accept|retain) (?=h0|h₀|the null))")
_QUALITIES = {
    "significant": _SIGNIFICANT,
    "outlier": r"outliers?\b|outlying",
    "influential": "influential",
    "high_leverage": "high[ -]leverage",
    "extrapolation": "extrapolation",
}


def read_yes_no(text: str, path: AnswerPath) -> bool | None:
    """The student's verdict on the question with this path. None if they hedge, or say both."""
    words = " ".join(text.replace("’", "'").casefold().split()).strip(" .!\"'")
    if words in (*YES, *NO):
        return words in YES
    if len(words) > LONGEST or _HEDGE.search(words):
        return None
    opening = _OPENING.fullmatch(words)
    rest = opening[2] if opening else words
    if re.search(r"\byes\b|\bno ?(?:[,.;:!)/]|$)", rest):
        return None
    verdicts = _conclusions(rest, _quality(path)) | ({opening[1] in YES} if opening else set())
    return verdicts.pop() if len(verdicts) == 1 else None


def _quality(path: AnswerPath) -> str:
    """A pattern for the words that say yes to this question."""
    if path.root != "findings":
        return _QUALITIES.get(path.field, re.escape(path.field.replace("_", " ")))
    code = path.row or ""
    if flag := _QUALITIES.get(code.removeprefix("case.")):
        return flag
    names = {FAULTS.get(code, code).removeprefix("a "), code.partition(".")[2].replace("_", " ")}
    return "|".join(map(re.escape, sorted(names)))


def _conclusions(text: str, quality: str) -> set[bool]:
    """For each clause that names the quality, whether it affirms it."""
    text = _NOT_SIGNIFICANT.sub("not significant ", text)
    verdicts = set()
    for clause in _CLAUSE_END.split(text):
        if named := re.search(rf"\b(?:{quality})", clause):
            before, after = len(_NEGATION.findall(clause[: named.start()])), clause[named.end() :]
            # "Outliers are absent" and "not insignificant" are left to the marker.
            is_doubtful = before > 1 or _NEGATION.search(after) or re.search(r"\b(?:absent|only)\b", clause)
            verdicts |= {True, False} if is_doubtful else {not before}
    return verdicts

"""Formula text becomes tokens; errors underline the place."""

import re
import unicodedata
from dataclasses import dataclass

from reportgen.errors import InputError, excerpt
from reportgen.formula.limits import MOST_CHARACTERS

CONTEXT = 35
# Word processors and slides put these in place of what was typed. Each stands for one character, so spans hold.
LOOKALIKES = str.maketrans("−–—×∼˜～“”‘’", "---*~~~\"\"''")
TOKEN = re.compile(
    r"""(?P<space>\s+)
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<name>(?:[^\W\d]|\.)[\w.]*)
      | (?P<quoted>`[^`]+`)
      | (?P<text>"[^"]*"|'[^']*')
      | (?P<operator>%in%|%%|%/%|\*\*|[<>=!]=|&&|\|\||[-+*/:^~(),=<>&|!])""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    span: tuple[int, int]


def pointing_error(message: str, text: str, span: tuple[int, int]) -> InputError:
    start, end = span[0], min(span[1], span[0] + 2 * CONTEXT)
    before = ("…" if start > CONTEXT else "") + text[max(0, start - CONTEXT) : start]
    after = text[end : end + CONTEXT] + ("…" if len(text) > end + CONTEXT else "")
    shown = "".join(char if char.isprintable() else " " for char in before + text[start:end] + after)
    return InputError(f"{message}\n    {shown}\n    {' ' * len(before)}{'^' * max(1, end - start)}")


def tokenize(text: str, subject: str = "formula") -> list[Token]:
    """Splits the text into tokens, the last of them `end`. A character with no meaning is an `unknown` token."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"The {subject} has {len(text):,} characters; the limit is {MOST_CHARACTERS:,}.")
    # Vowel signs and accents are part of a name, though \w does not match them.
    plain = "".join("a" if unicodedata.category(char)[0] == "M" else char for char in text.translate(LOOKALIKES))
    tokens, position = [], 0
    while position < len(text):
        match = TOKEN.match(plain, position)
        kind, end = (str(match.lastgroup), match.end()) if match else ("unknown", position + 1)
        if kind != "space":
            spelled = plain[position:end] if kind in ("operator", "number") else text[position:end]
            tokens.append(Token(kind, "^" if spelled == "**" else spelled, (position, end)))
        position = end
    return [*tokens, Token("end", "", (len(text), len(text)))]


def describe(token: Token) -> str:
    return "the end" if token.kind == "end" else f"“{excerpt(token.text, 30)}”"

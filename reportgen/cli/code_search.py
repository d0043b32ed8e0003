"""Finds the findings' codes that some words may mean, from the checks' titles, the codes and their templates."""

import re
from dataclasses import dataclass, replace
from difflib import get_close_matches

from jinja2 import nodes

from reportgen.render.environment import built_in_environment
from reportgen.resources import TEMPLATES, finding_codes
from reportgen.stages.checks.catalogue import CHECKS

# Two words are one if they share all but an ending this long, and a stem this long. Both are choices, which join
# "autocorrelation" to "autocorrelated" and "outliers" to "outlier", and keep "link" from "linear".
LONGEST_ENDING = 4
SHORTEST_STEM = 4
# Choices too, which take "multicollinearity" for "collinearity". Shorter words are often alike by chance.
SHORTEST_RESPELLED = 12
LEAST_LIKENESS = 0.8

_SMALL_WORDS = frozenset({"a", "an", "and", "are", "in", "is", "of", "the", "to"})


@dataclass(frozen=True)
class CodeMatches:
    """The codes that match, best first. `is_clear` if the first stands out from the rest."""

    codes: list[str]
    is_clear: bool


@dataclass(frozen=True, order=True)
class _Closeness:
    """How well one finding matches, with the weightiest measure first.

    `is_title` if the words are those of its check's title or topic, as a report prints them.
    `named` counts the words asked for that are in its code, and `exactness` falls with each other word of that code.
    `mentions` is how often its template has the rarest of the words.
    """

    is_title: bool
    has_every_word: bool
    named: int
    exactness: int
    mentions: int


def matching_codes(text: str) -> CodeMatches:
    """The findings whose templates have every word, or whose codes have one. Only a title or a code is decisive."""
    asked = [_respelled(word) for word in _words(text)]
    every = {code: _closeness(code, asked) for code in finding_codes()} if asked else {}
    found = {code: closeness for code, closeness in every.items() if closeness.mentions or closeness.named}
    codes = sorted(found, key=found.__getitem__, reverse=True)
    rivals = [code for code in codes[1:] if replace(found[codes[0]], mentions=found[code].mentions) == found[code]]
    return CodeMatches(codes, bool(codes) and not rivals)


def _respelled(word: str) -> str:
    """The long word of a code that this one nearly is, as "heteroskedasticity" is "heteroscedastic"; or itself."""
    known = [each for code in finding_codes() for each in _words(code) if len(each) >= SHORTEST_RESPELLED]
    return next(iter(get_close_matches(word, known, cutoff=LEAST_LIKENESS)), word)


def _closeness(code: str, asked: list[str]) -> _Closeness:
    titles = [title for check in CHECKS if check.code == code for title in (check.title, check.topic)]
    text, name = _words(" ".join([code, *titles, _fixed_text(code)])), _words(code.partition(".")[2])
    is_title = any(
        len(title) == len(asked) and all(_count(word, title) for word in asked) for title in map(_words, titles)
    )
    named = sum(_count(word, name) > 0 for word in asked)
    mentions = min(_count(word, text) for word in asked)
    return _Closeness(is_title, mentions > 0, named, named - len(name) if named else 0, mentions)


def _fixed_text(code: str) -> str:
    """All that a finding's template may print in its own words: its headlines, details and explanation."""
    tree = built_in_environment().parse((TEMPLATES / "findings" / f"{code}.txt").read_text(encoding="utf-8"))
    phrases = (str(node.value) for node in tree.find_all(nodes.Const) if " " in str(node.value))
    return " ".join([*(node.data for node in tree.find_all(nodes.TemplateData)), *phrases])


def _words(text: str) -> list[str]:
    return [
        word for word in re.findall(r"[^\W_]+", re.sub(r"['’]s\b", "", text.casefold())) if word not in _SMALL_WORDS
    ]


def _count(wanted: str, words: list[str]) -> int:
    """How many of the words are the wanted one, but for their endings."""
    stems = ((word, max(SHORTEST_STEM, max(len(word), len(wanted)) - LONGEST_ENDING)) for word in words)
    return sum(word[:stem] == wanted[:stem] for word, stem in stems)

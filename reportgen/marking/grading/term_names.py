"""The ways in which a student may name a term: by its label, by its column, or by the dummies of a factor."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from reportgen.marking.key import AnswerKey
from reportgen.marking.paths import spelling, split_outside_brackets

# factor(cyl) in R, C(cyl) in statsmodels, and i.cyl in Stata.
_AS_FACTOR = re.compile(r"(?<![\w.])(?:(?:(?:as\.)?factor|C)\(([^(),]+)\)|i\.(?=\w))")
# What software puts between a factor and its level: type[T.prof], type_prof, type=prof, type (prof).
_BEFORE_LEVEL = re.compile(r"\[T\.|[\s`_=.()\[\]'\"]")
# Stata puts the level first: 6.cyl.
_LEVEL_FIRST = re.compile(r"(\d+)\.([^\W\d]\w*)")


def _parts(name: str) -> list[str]:
    return list(split_outside_brackets(name, ":"))


def _loosely(name: str) -> str:
    """The name without all that differs between one program's spelling of it and another's."""
    parts = (_LEVEL_FIRST.sub(r"\2\1", _AS_FACTOR.sub(r"\1", part)) for part in _parts(re.sub("[×#]", ":", name)))
    return ":".join(sorted(_BEFORE_LEVEL.sub("", part).casefold() for part in parts))


class TermNames:
    """The terms and coefficients of one analysis, each by its `spelling`.

    `titles` gives the column that each of the spec's variable labels stands for.
    """

    def __init__(self, key: AnswerKey, titles: Mapping[str, str]) -> None:
        self.columns = key.columns
        self._terms = key.terms
        self._coefficients = [row["term"] for row in (key.results.get("fit") or {}).get("coefficients", ())]
        names = {name: name for name in (*key.columns, *key.terms, *self._coefficients)}
        self._shown = {spelling(name): name for name in names}
        exact = {spelling(text): spelling(name) for text, name in (dict(titles) | names).items()}
        self._exact = {spelling(text.casefold()): name for text, name in exact.items()} | exact
        self._factors = {spelling(_AS_FACTOR.sub(r"\1", term)): spelling(term) for term in key.terms}

    def named(self, text: str) -> str | None:
        """The term, coefficient or column that the text names. The column of factor(cyl) names that term."""
        name = self._exact.get(spelling(text)) or self._exact.get(spelling(text.casefold()))
        if name is None:
            found = self._loose.get(_loosely(text)) or self._loose.get(_loosely(text.replace(":", "", 1)), set())
            return next(iter(found)) if len(found) == 1 else None
        return name if name in self._factors.values() else self._factors.get(name, name)

    def shown(self, names: Iterable[str]) -> set[str]:
        """The names as the report spells them."""
        return {self._shown.get(name, name) for name in names}

    @cached_property
    def dummies(self) -> dict[str, set[str]]:
        """The coefficients of each term that has none of its own name, as a factor or a polynomial has not."""
        dummies = defaultdict(set)
        for coefficient in self._coefficients:
            owners = [term for term in self._terms if _is_column_of(coefficient, term)]
            if owners and (owner := max(owners, key=len)) != coefficient:
                dummies[spelling(owner)].add(spelling(coefficient))
        return dict(dummies)

    @cached_property
    def _loose(self) -> dict[str, set[str]]:
        loose = defaultdict(set)
        for name in (*self._terms, *self._coefficients):
            loose[_loosely(name)].add(spelling(name))
        for term, dummies in self.dummies.items():
            for dummy in dummies:
                # A level may stand alone, unless it is a mere number.
                if ":" not in term and not (level := dummy.removeprefix(term)).isdigit():
                    loose[_loosely(level)].add(dummy)
        return dict(loose)


def _is_column_of(coefficient: str, term: str) -> bool:
    """Whether R would give this name to a column of the term: each variable's name, and then its level."""
    columns, variables = _parts(coefficient), _parts(term)
    return len(columns) == len(variables) and all(map(str.startswith, columns, variables))

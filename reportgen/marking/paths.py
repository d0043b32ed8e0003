"""The path that names a right answer, such as fit.coefficients[TAX].estimate."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from reportgen.errors import InputError, excerpt

_STEP = re.compile(r"([^\[\]]+?)\s*(?:\[(.+)\])?", re.DOTALL)
_NESTING = {"(": 1, "[": 1, ")": -1, "]": -1}


@dataclass(frozen=True)
class PathStep:
    name: str
    row: str | None = None

    def __str__(self) -> str:
        return self.name if self.row is None else f"{self.name}[{self.row}]"


@dataclass(frozen=True)
class AnswerPath:
    steps: tuple[PathStep, ...]

    def __str__(self) -> str:
        return ".".join(map(str, self.steps))

    @property
    def root(self) -> str:
        return self.steps[0].name

    @property
    def field(self) -> str:
        return self.steps[-1].name

    @property
    def row(self) -> str | None:
        """What the last pair of brackets holds."""
        return next((step.row for step in reversed(self.steps) if step.row is not None), None)

    def with_field(self, name: str) -> "AnswerPath":
        return AnswerPath((*self.steps[:-1], replace(self.steps[-1], name=name)))


def split_outside_brackets(text: str, separators: str) -> Iterator[str]:
    depth = start = 0
    for position, char in enumerate(text):
        depth += _NESTING.get(char, 0)
        if depth == 0 and char in separators:
            yield text[start:position].strip()
            start = position + 1
    yield text[start:].strip()


def parse_path(text: str) -> AnswerPath:
    first, *others = split_outside_brackets(text, ".")
    steps = [_step(first, text)]
    if steps[0].name == "cases" and others:
        # A column of cases.csv may hold a term's name, dots and all.
        return AnswerPath((*steps, PathStep(".".join(others))))
    return AnswerPath((*steps, *(_step(piece, text) for piece in others)))


def _step(piece: str, text: str) -> PathStep:
    if not (found := _STEP.fullmatch(piece)):
        raise InputError(f"{excerpt(text)} is not a path. Write one such as fit.coefficients[TAX].estimate.")
    return PathStep(found[1], found[2] and found[2].strip().strip("'\""))


def spelling(name: str) -> str:
    """A term's name without what carries no meaning: spaces, backticks and the order within an interaction."""
    return ":".join(sorted(split_outside_brackets(re.sub(r"[\s`]", "", name), ":")))

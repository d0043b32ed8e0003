"""Formulas that parse, yet are unlikely to say what was meant."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from reportgen.errors import excerpt
from reportgen.formula.tokens import LOOKALIKES, Token, pointing_error, tokenize

# Between terms these drop or nest. Taken for an operator, a name's + or * would at least keep both its parts.
SILENT_SIGNS = ("-", "/")


def check_split_names(text: str, columns: Sequence[str]) -> None:
    """Refuses post-pre among the terms when a column has that very name, since the formula would drop pre."""
    names = {_squeezed(name): name for name in columns if any(sign in _squeezed(name) for sign in SILENT_SIGNS)}
    if not names:
        return
    tokens = tokenize(text)
    right = tokens[next((at for at, token in enumerate(tokens) if token.text == "~"), len(tokens)) + 1 : -1]
    for run in _runs(right, max(map(len, names))):
        span = (run[0].span[0], run[-1].span[1])
        typed = text[slice(*span)]
        if (name := names.get(_squeezed(typed))) is None:
            continue
        # With spaces of its own, a - b may well take away a b that stands elsewhere in the formula.
        stands_elsewhere = any(token.text in (".", run[-1].text) for token in right if token not in run)
        if len(typed) == len(name) or not stands_elsewhere:
            sign = next(token.text for token in run if token.text in SILENT_SIGNS)
            raise pointing_error(
                f"A column is named {excerpt(name)}, but between terms “{sign}” is an operator. For that column, "
                f"write `{excerpt(name)}`. If you mean the operator, put backticks around the name before it.",
                text,
                span,
            )


def _squeezed(text: str) -> str:
    return "".join(text.translate(LOOKALIKES).casefold().split())


def _runs(tokens: Sequence[Token], longest: int) -> Iterator[Sequence[Token]]:
    """Stretches of at most `longest` characters that start outside any function, where signs are arithmetic."""
    is_call: list[bool] = []
    for start, token in enumerate(tokens):
        if token.text == "(":
            is_call.append(start > 0 and tokens[start - 1].kind == "name")
        elif token.text == ")":
            del is_call[-1:]
        elif not any(is_call):
            length = len(token.text)
            for end in range(start + 1, len(tokens)):
                if (length := length + len(tokens[end].text)) > longest:
                    break
                run = tokens[start : end + 1]
                if _has_silent_sign(run):
                    yield run


def _has_silent_sign(run: Sequence[Token]) -> bool:
    """Whether it has such a sign outside brackets: log(a/b) means the same as a column of that name."""
    depth = 0
    for token in run:
        depth += (token.text == "(") - (token.text == ")")
        if not depth and token.text in SILENT_SIGNS:
            return True
    return False


def check_no_term_is_lost(text: str) -> None:
    """Refuses a +  + b, which is what a shell leaves of a name in backticks inside double quotes."""
    for before, after in pairwise(tokenize(text)):
        if before.kind == "operator" and before.text not in "()" and (after.text == "+" or after.kind == "end"):
            raise pointing_error(
                "A term is missing here. Inside double quotes a shell takes away whatever stands in backticks, "
                "so put the formula in single quotes.",
                text,
                (before.span[0], after.span[1]),
            )

"""`reportgen explain`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from reportgen.cli.terminal import say, say_wrapped
from reportgen.errors import InputError, excerpt, suggestion

# A choice: as many codes as fit on a line.
MOST_RELATED = 3


def _codes() -> list[str]:
    from reportgen.resources import finding_codes

    return finding_codes()


def explain(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CODE or WORDS]",
            help="Such as case.masked_group, or lack of fit.",
            autocompletion=_codes,
            show_default=False,
        ),
    ] = None,
) -> None:
    """Explain a finding, named by its code or in words, or list the codes."""
    from reportgen.cli.code_search import matching_codes

    asked = " ".join(words or ()).strip().lower()
    if not asked:
        return _print_list(_codes())
    if asked in _codes():
        return _print_explanation(asked)
    matches = matching_codes(asked)
    if not matches.codes:
        raise InputError(f"There is no finding about “{excerpt(asked)}”. {suggestion(asked, _codes(), 'codes')}")
    if not matches.is_clear:
        say("Several findings match. Run explain again with one of these codes:")
        return _print_list(matches.codes)
    _print_explanation(matches.codes[0])
    if others := matches.codes[1 : 1 + MOST_RELATED]:
        say()
        say_wrapped(", ".join(others), "See also: ")
    return None


def _print_list(codes: Sequence[str]) -> None:
    from reportgen.render.sentences import explanation

    for code in codes:
        first_sentence = explanation(code).split("\n")[0].split(". ")[0].rstrip(".")
        say_wrapped(f"{first_sentence}.", f"{code:<{max(map(len, codes))}}  ", "bold")


def _print_explanation(code: str) -> None:
    from reportgen.render.sentences import explanation

    say(code, "bold")
    for paragraph in explanation(code).split("\n\n"):
        say()
        say_wrapped(paragraph)

"""The one error that bad input raises, and the pieces that its messages share."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

EXCERPT_LENGTH = 60
MOST_LISTED = 12


class InputError(Exception):
    """The spec, the data or an option cannot be used. The message gives the place, the cause and the remedy."""

    def __init__(self, message: str, *, file: str | None = None, place: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.file = file
        self.place = place

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.message}" if where else self.message


def excerpt(text: object, length: int = EXCERPT_LENGTH) -> str:
    """A user's text, short enough to quote and with nothing that a terminal would act on."""
    try:
        whole = str(text)
    except ValueError:  # Python will not write out an integer of thousands of digits.
        return "a very long number"
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in whole[:length])
    return shown + ("…" if len(whole) > length else "")


def listed(names: Sequence[object]) -> str:
    shown = ", ".join(excerpt(name) for name in names[:MOST_LISTED])
    return shown + (f" and {len(names) - MOST_LISTED} more" if len(names) > MOST_LISTED else "")


def suggestion(name: str, choices: Iterable[str], kind: str = "choices") -> str:
    """A sentence that offers the nearest of the choices, or lists them when none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(name[:200].casefold(), by_folded, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean {excerpt(by_folded[nearest[0]])}?"
    return f"The {kind} are {listed(list(by_folded.values()))}." if by_folded else f"There are no {kind}."

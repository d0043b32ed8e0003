"""The compact letter display: means that share a letter cannot be told apart."""

from collections.abc import Iterable, Sequence
from string import ascii_lowercase


def letter_groups(order: Sequence[int], differing: Iterable[tuple[int, int]]) -> dict[int, str] | None:
    """Each mean's letters, by inserting and absorbing (Piepho 2004). None if the alphabet is too short.

    The first mean in `order` has an a. Two means share a letter unless they are one of the `differing` pairs.
    """
    groups = {frozenset(order)}
    for pair in differing:
        split = {group for group in groups if group.issuperset(pair)}
        groups = (groups - split) | {group - {member} for group in split for member in pair}
        groups = {group for group in groups if not any(group < other for other in groups)}
        if len(groups) > 2 * len(ascii_lowercase):
            return None
    if len(groups) > len(ascii_lowercase):
        return None
    ranked = sorted(groups, key=lambda group: [member not in group for member in order])
    lettered = list(zip(ascii_lowercase, ranked, strict=False))
    return {member: "".join(letter for letter, group in lettered if member in group) for member in order}

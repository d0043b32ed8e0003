"""Names of the things that a study allows for and does not ask about: blocks, replicates and individuals."""

from reportgen.data.meaning.codes import is_named_as_id
from reportgen.data.meaning.described import words_of
from reportgen.data.meaning.vocabulary import BLOCKING, INDIVIDUALS, NUMBERING

# A choice: with fewer levels, "student" or "patient" is more likely a yes or no than a list of people.
FEWEST_INDIVIDUALS = 5


def is_named_as_block(name: str, levels: int) -> bool:
    """Whether the name is that of a block or an id. A column that is fitted as a number has no `levels`."""
    words = words_of(name)
    if is_named_as_id(words):
        return True
    nouns = set(words) - NUMBERING
    known = BLOCKING | INDIVIDUALS if levels >= FEWEST_INDIVIDUALS else BLOCKING
    return bool(levels and nouns) and all(noun in known or noun.removesuffix("s") in known for noun in nouns)

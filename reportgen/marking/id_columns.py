"""The columns of a roster or an answer sheet that could name a student."""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

from reportgen.data.names import name_key
from reportgen.data.read import TextTable
from reportgen.errors import InputError, excerpt
from reportgen.render.exports.csv_text import unguard_cell


class IdKind(IntEnum):
    """What a column holds, from the most fit to be a student's id to the least."""

    CHOSEN = auto()
    NUMBER = auto()
    EMAIL = auto()
    LOGIN = auto()
    PLATFORM_ID = auto()
    UNKNOWN = auto()
    EMAIL_STEM = auto()
    NAME = auto()


# A form may ask for these in a sentence, such as "What is your student number?".
_ASKED = r"(?:(?:what is|please (?:enter|give)|enter) )?(?:your )?(?:university |college )?"
_HEADINGS = {
    IdKind.NUMBER: r"(?:student|candidate|registration|matriculation|matric|exam) ?(?:id(?: number)?|number|no)"
    r"|id number|sis ?(?:user )?id|student",
    IdKind.EMAIL: r"(?:student )?e ?mail(?: address)?",
    IdKind.LOGIN: r"user ?(?:name|id)|(?:sis )?login(?: id)?|net ?id",
    IdKind.PLATFORM_ID: r"id|identifier",
    IdKind.NAME: r"(?:full |student )?name",
}
_NAME_PARTS = re.compile(rf"{_ASKED}(?:first ?name|last ?name|surname|given name|family name)")
LIKELY_HEADINGS = (
    "student",
    "Student ID",
    "ID number",
    "Email address",
    "Email",
    "Username",
    "Name",
    "Full name",
    "ID",
)
# What Microsoft Forms writes for the email of someone who did not sign in.
_NOBODY = ("anonymous", "-")


@dataclass(frozen=True)
class StudentColumn:
    """A column with each row's value. The stems of emails, and names made from two columns, count as columns too."""

    heading: str
    kind: IdKind
    values: tuple[str, ...]

    @property
    def is_recognized(self) -> bool:
        """Whether its heading says that it holds ids."""
        return self.kind < IdKind.UNKNOWN

    def key(self, value: str) -> str:
        """The value without its capitals; and a name, without its order."""
        folded = value.casefold()
        return " ".join(sorted(re.findall(r"\w+", folded))) if self.kind is IdKind.NAME else folded


def _plain(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)", "", heading).casefold()))


def kind_of(heading: str) -> IdKind:
    plain = _plain(heading)
    return next(
        (kind for kind, words in _HEADINGS.items() if re.fullmatch(f"{_ASKED}(?:{words})", plain)), IdKind.UNKNOWN
    )


def names_a_student(heading: str) -> bool:
    return kind_of(heading) is not IdKind.UNKNOWN or bool(_NAME_PARTS.fullmatch(_plain(heading)))


def position_of(table: TextTable, heading: str) -> int | None:
    """The column with this heading; or failing that, the one that differs only in capitals and spacing."""
    for spelled in (str, name_key):
        found = [position for position, name in enumerate(table.names) if spelled(name) == spelled(heading)]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {excerpt(heading)}. Give each a name of its own.")
        if found:
            return found[0]
    return None


def id_columns(
    table: TextTable, chosen: int | None, others: Container[int] = (), names: Container[int] = ()
) -> list[StudentColumn]:
    """Every column that could name a student, the fittest first. `others` could not, and `names` hold names."""
    found, parts = [], []
    for position, heading in enumerate(table.names):
        if position in others and position != chosen:
            continue
        # An id on our own answer sheet may have been guarded against spreadsheets.
        cells = (unguard_cell(row[position]) for row in table.rows)
        values = tuple("" if cell in _NOBODY and position != chosen else cell for cell in cells)
        if position != chosen and _NAME_PARTS.fullmatch(_plain(heading)):
            parts.append(StudentColumn(heading, IdKind.NAME, values))
        else:
            kind = IdKind.CHOSEN if position == chosen else IdKind.NAME if position in names else kind_of(heading)
            found.append(StudentColumn(heading, kind, values))
    found += [*_email_stems(found), *_full_names(parts)]
    return sorted(
        (each for each in found if any(each.values) or each.kind is IdKind.CHOSEN), key=lambda each: each.kind
    )


def _email_stems(columns: Sequence[StudentColumn]) -> Iterator[StudentColumn]:
    for column in columns:
        stems = tuple(value.partition("@")[0] if "@" in value else "" for value in column.values)
        if column.is_recognized:
            yield StudentColumn(column.heading, IdKind.EMAIL_STEM, stems)


def _full_names(parts: Sequence[StudentColumn]) -> Iterator[StudentColumn]:
    if len(parts) > 1:
        values = tuple(" ".join(row).strip() for row in zip(*(part.values for part in parts), strict=True))
        yield StudentColumn(" and ".join(part.heading for part in parts), IdKind.NAME, values)


def fittest(columns: Sequence[StudentColumn]) -> StudentColumn | None:
    """The chosen column; or else, of those whose headings promise ids, the first that has as many as any."""
    if columns and columns[0].kind is IdKind.CHOSEN:
        return columns[0]
    named = [each for each in columns if each.is_recognized] or [each for each in columns if each.kind is IdKind.NAME]
    return max(named, key=lambda column: sum(map(bool, column.values)), default=None)

"""The record of a judgement made in reading. templates/findings/_reading.txt has a macro for each kind."""

from dataclasses import dataclass
from typing import Literal

FileNoteKind = Literal["encoding", "separator", "one_column", "sheet", "json_key", "merged_cells", "swallowed_lines"]
RowNoteKind = Literal[
    "title", "comments", "footnotes", "section_titles", "repeated_header", "units_row", "totals", "total_kept",
    "short_rows", "headings", "odd_row",
]  # fmt: skip
NameNoteKind = Literal["row_names", "row_labels", "unnamed_column", "renamed", "two_row_name", "two_row_header"]
NumberNoteKind = Literal[
    "decimal_comma", "grouped", "percent", "currency", "bracketed", "unit", "missing", "likely_code", "dates",
    "packed_dates", "short_years", "multiples", "times", "two_field_times",
]  # fmt: skip
LevelNoteKind = Literal[
    "missing_level", "na_kept", "word_kept", "levels_merged", "likely_typo", "case_kept", "mixed", "ordered_text",
    "value_labels", "partly_labelled", "codes_kept", "order_lost",
]  # fmt: skip
NoteKind = Literal[FileNoteKind, RowNoteKind, NameNoteKind, NumberNoteKind, LevelNoteKind]


@dataclass(frozen=True)
class ReadingNote:
    """One judgement made in reading, and the cases or the lines of the file that it concerns.

    `text` quotes the file, and `meaning` is what that was read as. `texts` and `pairs` do the same for several cells.
    """

    kind: NoteKind
    column: str | None = None
    cases: tuple[int, ...] = ()
    lines: tuple[int, ...] = ()
    text: str = ""
    meaning: str = ""
    texts: tuple[str, ...] = ()
    pairs: tuple[tuple[str, str], ...] = ()

    @property
    def lines_form_a_range(self) -> bool:
        return len(self.lines) > 2 and self.lines[-1] - self.lines[0] == len(self.lines) - 1

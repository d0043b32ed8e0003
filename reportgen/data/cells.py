"""Pointing at the cells of a column, in a refusal or a note."""

import numpy as np

from reportgen.arrays import Mask
from reportgen.data.notes import NoteKind, ReadingNote
from reportgen.data.raw import RawColumn
from reportgen.errors import InputError, excerpt


class CellError(InputError):
    """Refuses the first of these cells. `problem` goes on from "INC is '4..870', "."""

    def __init__(self, column: RawColumn, rows: Mask, problem: str) -> None:
        self.column, self.rows, self.problem = column, rows, problem
        row = int(rows.argmax())
        super().__init__(self.worded(row, int(rows.sum())), place=f"case {row + 1}")

    def worded(self, row: int, count: int) -> str:
        message = f"{excerpt(self.column.name)} is '{excerpt(self.column.text_at(row))}', {self.problem}"
        if others := count - 1:
            message += f" The same goes for {others:,} more {'case' if others == 1 else 'cases'}."
        return message


def cell_note(kind: NoteKind, column: RawColumn, rows: Mask, texts: tuple[str, ...] = ()) -> ReadingNote:
    return ReadingNote(kind, column.name, tuple((np.flatnonzero(rows) + 1).tolist()), texts=texts)


def texts_in(column: RawColumn, rows: Mask) -> tuple[str, ...]:
    codes = np.unique(column.codes[rows])
    return tuple(sorted(column.texts[code] for code in codes[codes >= 0].tolist()))

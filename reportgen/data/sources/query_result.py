"""The rows that a query returns, whatever the database, and the limits that hold for every query."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from time import monotonic

from reportgen.data.limits import MOST_OBJECT_CELLS, check_shape
from reportgen.data.raw import RawColumn, RawTable
from reportgen.errors import InputError

ONLY_READING = "data.query must be one SELECT statement: the database is opened read-only."
# Both are choices: time for a slow report's query, and enough rows that the trips to the server cost little.
QUERY_SECONDS = 600
BATCH_ROWS = 10_000

Fetch = Callable[[int], Sequence[Sequence[object]]]


class Deadline:
    """The moment by which a query must have given its last row."""

    def __init__(self) -> None:
        self._end = monotonic() + QUERY_SECONDS

    @property
    def seconds_left(self) -> float:
        return self._end - monotonic()

    def has_passed(self) -> bool:
        return self.seconds_left <= 0

    def check(self) -> None:
        if self.has_passed():
            raise InputError(f"The query failed: It passed the limit of {QUERY_SECONDS} seconds.") from None


def fetched_table(names: Sequence[str], fetch: Fetch, deadline: Deadline) -> RawTable:
    columns: list[list[object]] = [[] for _ in names]
    while rows := fetch(BATCH_ROWS):
        deadline.check()
        check_shape(len(columns[0]) + len(rows), len(names), MOST_OBJECT_CELLS)
        for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
            column.extend(cells)
    if not columns or not columns[0]:
        raise InputError("The query's result is empty. Check its conditions.")
    exact = ([_whole(cell) if isinstance(cell, Decimal) else cell for cell in cells] for cells in columns)
    return RawTable.of_columns([RawColumn.of_values(name, cells) for name, cells in zip(names, exact, strict=True)])


def _whole(number: Decimal) -> Decimal | int:
    """A whole decimal as an integer, whose digits are kept where a float would merge two long ids."""
    # PostgreSQL's numeric can have 131,072 digits, past what Python will print of an integer or hold in a float.
    is_whole = number.is_finite() and number.adjusted() < 308 and number == number.to_integral_value()
    return int(number) if is_whole else number

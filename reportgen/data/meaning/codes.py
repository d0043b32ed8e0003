"""Numbers that are no quantities: ids, row numbers and codes for categories."""

import re
from typing import Literal

import numpy as np

from reportgen.data.meaning.described import DescribedColumn
from reportgen.data.meaning.responses import thins_out
from reportgen.data.meaning.vocabulary import (
    CATEGORY,
    COUNTED,
    IDENTIFYING,
    INDIVIDUALS,
    MAYBE_ORDERED,
    MEASURED,
    NUMBERING,
    RATED,
    TIME,
)

IdSign = Literal["named_for_cases", "named_for_groups", "counts_rows"]
CodeSign = Literal["labelled", "named", "loosely_named", "values_only"]

# Choices, tried on the data sets that docs/methods/variables.md lists.
MOST_UNNAMED_CODES = 9
MOST_CODES = 60
MOST_CODES_FROM_ZERO = 7
MOST_GROUPS_AS_CODES = 12
CASES_FOR_EACH_CODE = 2
FEWEST_ROWS_COUNTED = 30
NEARLY_ALL = 0.95
EVEN_ENOUGH = 3
# Codes are handed out in turn, so few of the numbers in their range are missing.
LEAST_DENSITY = 0.6
NUMBERED = INDIVIDUALS | {"school", "hospital", "clinic", "store"}
QUANTITY = MEASURED | COUNTED | RATED | TIME
# What a data frame's index is called once it is saved, and what surveys write for "other" or "unknown".
SAVED_INDEX = re.compile(r"X(\.\d*)?|\.\.\.1|_n")
SPARE_CODES = (8, 9, 77, 88, 97, 98, 99)
JOINED = re.compile(rf"({'|'.join(sorted(INDIVIDUALS))})(id|no|nr|num)|({'|'.join(sorted(CATEGORY))}|school|[psh])id")
CODE_IN_LABEL = re.compile(r"\d\s*[=:]\s*[^\W\d]")


def id_sign(column: DescribedColumn) -> IdSign | None:
    """Why the column looks like an id or a row number, if it does."""
    if not column.is_whole or column.unit or len(column.distinct) < 3 or column.distinct[0] < 0:
        return None
    is_unique = len(column.distinct) >= NEARLY_ALL * len(column.values)
    is_serial = is_unique and (column.density >= LEAST_DENSITY or bool((np.diff(column.values) > 0).all()))
    if is_named_as_id(column.name_words) or _is_named_for_individuals(column):
        if is_unique:
            return "named_for_cases"
        return "named_for_groups" if len(column.distinct) > MOST_GROUPS_AS_CODES else None
    if not is_serial or column.is_called(TIME | MEASURED - {"index"}):
        return None
    is_numbering = column.is_called(NUMBERING | INDIVIDUALS) or SAVED_INDEX.fullmatch(column.name)
    if is_numbering and column.density >= LEAST_DENSITY:
        return "named_for_cases"
    counts_rows = column.distinct[0] <= 1 and (np.diff(column.values) > 0).all() and column.density >= LEAST_DENSITY
    is_anonymous = column.name_words != ("x",) and not column.is_called(QUANTITY)
    return "counts_rows" if counts_rows and is_anonymous and len(column.values) >= FEWEST_ROWS_COUNTED else None


def is_named_as_unit(words: tuple[str, ...]) -> bool:
    """Whether the name is an id's, or just says who was measured: subject, patient."""
    return is_named_as_id(words) or (len(words) == 1 and words[0] in INDIVIDUALS)


def is_named_as_id(words: tuple[str, ...]) -> bool:
    """Whether the name alone says so: id, patientID, subject_no, subjid."""
    if not words:
        return False
    is_numbered = len(words) == 2 and words[0] in NUMBERED and words[1] in NUMBERING
    return is_numbered or not IDENTIFYING.isdisjoint((words[0], words[-1])) or bool(JOINED.fullmatch(words[-1]))


def _is_named_for_individuals(column: DescribedColumn) -> bool:
    """A column called subject is an id if its numbers run on, and do not thin out as a count of subjects would."""
    words = column.name_words
    if column.is_called(QUANTITY) or column.distinct[0] < 1 or column.counts[0] > EVEN_ENOUGH * column.counts.mean():
        return False
    if column.is_called(CATEGORY) and len(column.distinct) > MOST_CODES:
        return column.density >= LEAST_DENSITY
    is_named = len(words) == 1 and column.is_called(INDIVIDUALS)
    return is_named and bool(column.counts.min() > 1 or column.density >= LEAST_DENSITY)


def code_sign(column: DescribedColumn) -> CodeSign | None:
    """Why the column looks like a code for three or more categories. Only `named` rules out a quantity."""
    if not column.is_whole or column.unit:
        return None
    levels = len(column.distinct)
    if not 3 <= levels <= min(MOST_CODES, len(column.values) / CASES_FOR_EACH_CODE):
        return None
    if len(CODE_IN_LABEL.findall(column.label)) >= 2 and not column.is_called(RATED):
        return "labelled"
    if id_sign(column):
        return None
    usual = column.distinct[:-1] if column.distinct[-1] in SPARE_CODES else column.distinct
    runs_on = usual[0] in (0, 1) and len(usual) >= LEAST_DENSITY * (usual[-1] - usual[0] + 1)
    if is_named_as_id(column.name_words) or _is_named_for_individuals(column) or column.name_words[-1:] == ("code",):
        return "named"
    if not runs_on or column.is_called(QUANTITY - {"number", "num", "#"}):
        return None
    if column.is_called(CATEGORY):
        is_count = column.is_called(COUNTED) and column.name_words[-1] not in NUMBERING
        # A long run from zero is more often a count or a score.
        is_count |= bool(usual[0] == 0 and levels > MOST_CODES_FROM_ZERO)
        is_time = column.is_called(frozenset({"month"})) and usual[-1] != 12
        if is_count or is_time:
            return None
        return "named" if column.is_called(CATEGORY - MAYBE_ORDERED) else "loosely_named"
    # A design gives each of its units as many rows.
    is_balanced = not np.ptp(column.counts)
    is_plain_run = column.density == 1 and column.distinct[0] == 1 and (levels <= MOST_UNNAMED_CODES or is_balanced)
    return "values_only" if is_plain_run and not column.is_called(COUNTED) and not thins_out(column) else None

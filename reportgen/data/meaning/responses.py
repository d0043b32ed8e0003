"""Whether a response is yes-or-no, a count, a rating or a category."""

from typing import Literal

import numpy as np

from reportgen.data.meaning.described import DescribedColumn
from reportgen.data.meaning.vocabulary import CATEGORY, COUNTED, MAYBE_ORDERED, MEASURED, RATED, TIME

ResponseNature = Literal["yes_or_no", "count", "rating", "category"]

# Choices, tried on the data sets that docs/methods/variables.md lists.
CASES_FOR_EACH_GRADE = 4
MOST_UNNAMED_GRADES = 7
MOST_GRADES = 11
# A count thins out upwards, so its highest value is rare. A scale's top grade seldom is.
RARE_TOP = 0.03
# It is a last grade, too, if the rate of thinning would have put this many cases above it.
OVERDUE = 5
# Fewer cases than this can gather at the top of a count by chance.
FEWEST_AT_TOP = 10
# A count without a telling name must be thickest near zero: its lower quartile is at most this.
LOW_QUARTILE = 5
# Counts that never come this near zero behave as measurements do, and a log serves them.
NEAR_ZERO = 10
LEAST_SKEWNESS = 0.5


def response_nature(column: DescribedColumn) -> ResponseNature | None:
    """None for a measurement, and for whole numbers that nothing else marks out."""
    if not column.is_whole or len(column.distinct) < 2:
        return None
    if len(column.distinct) == 2:
        is_coded = column.density == 1 or column.distinct.tolist() == [-1, 1]
        return "yes_or_no" if is_coded and abs(column.distinct[0]) <= 1 else None
    if _is_category(column):
        return "category"
    if _is_rating(column):
        return "rating"
    return "count" if _is_count(column) else None


def is_named_as_rating(column: DescribedColumn) -> bool:
    return column.is_called(RATED) and not column.is_called(COUNTED)


def thins_out(column: DescribedColumn) -> bool:
    """Whether its values grow rare towards the top, as a small count's do."""
    counts = column.counts
    is_rare = counts[-1] < RARE_TOP * counts.sum() and counts[-1] <= counts[-2]
    ends_abruptly = counts[-1] ** 2 >= OVERDUE * counts[-2]
    return bool(is_rare and not ends_abruptly and counts.argmax() < len(counts) / 2)


def _is_category(column: DescribedColumn) -> bool:
    """Only the name's last word counts: state_visits is no state."""
    last = column.name_words[-1] if column.name_words else ""
    is_coded = last in ("status", "code")
    is_named = is_coded or last in CATEGORY - MAYBE_ORDERED
    starts = (0, 1) if is_coded else (1,)
    is_short_run = column.density == 1 and column.distinct[0] in starts and len(column.distinct) <= MOST_GRADES
    return is_named and is_short_run and not column.unit and not column.is_called(COUNTED | RATED | MEASURED | TIME)


def _is_rating(column: DescribedColumn) -> bool:
    low, high = column.distinct[[0, -1]]
    grades = len(column.distinct)
    if len(column.values) < CASES_FOR_EACH_GRADE * grades or high - low >= MOST_GRADES or high > MOST_GRADES:
        return False
    if is_named_as_rating(column):
        return True
    if column.is_called(COUNTED | TIME | MEASURED - {"score", "level"}) or column.unit:
        return False
    if column.density < 1 or grades > MOST_UNNAMED_GRADES:
        return False
    # From zero, it is a scale only if its top grade is common: else a few small counts would pass for one.
    if low == 1:
        return not thins_out(column)
    is_common = column.counts[-1] >= max(column.counts.mean(), FEWEST_AT_TOP)
    return bool(low in (0, -high) and (is_common or _piles_at_top(column)))


def _piles_at_top(column: DescribedColumn) -> bool:
    """Whether it has more cases at its highest value than just below, as a scale with a last point does."""
    counts = column.counts
    is_common = counts[-1] >= max(RARE_TOP * counts.sum(), FEWEST_AT_TOP)
    return bool(is_common and counts[-1] > counts[-2] and column.density == 1)


def _is_count(column: DescribedColumn) -> bool:
    values = column.values
    if not 0 <= column.distinct[0] <= NEAR_ZERO or np.gcd.reduce(np.diff(column.distinct[:100]).astype(np.int64)) != 1:
        return False
    is_counted = column.is_called(COUNTED - {"size", "total"})
    if column.is_called(MEASURED | RATED) and not column.is_called(frozenset({"count", "number"})):
        return False
    if is_counted:
        return True
    # One wild value makes anything skewed.
    tamed = np.minimum(values, column.distinct[-2]) if column.counts[-1] == 1 else values
    centred = (tamed - tamed.mean()) / tamed.std()
    is_low = column.distinct[0] <= 1 and np.quantile(values, 0.25) <= LOW_QUARTILE
    # Amounts that are often zero, such as hours worked, leap from there to large values.
    has_small_values = np.isin((1, 2, 3), column.distinct).sum() >= 2
    is_skewed = np.mean(centred**3) >= LEAST_SKEWNESS or (column.distinct[0] == 0 and thins_out(column))
    return bool(is_low and has_small_values and is_skewed and not _piles_at_top(column))

"""The columns that a model leaves out, as far as their repeated values could mark groups of rows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.data.meaning.bands import are_bands
from reportgen.data.meaning.codes import is_named_as_id
from reportgen.data.meaning.described import words_of
from reportgen.data.meaning.vocabulary import CALENDAR, COUNTED, GROUPS, INDIVIDUALS, MEASURED, NUMBERING, RATED
from reportgen.data.ordering import calendar_order
from reportgen.data.table import Column, Factor, Table
from reportgen.model.frame import keys_of
from reportgen.model.model import Model
from reportgen.model.replicates import predictor_groups
from reportgen.stats.clustered import FEWEST_GROUPS
from reportgen.stats.distributions import t_p_value
from reportgen.stats.grouped_rows import GroupedRows

# Choices. With fewer levels a column is a factor, unless its name says that they are groups.
FEWEST_UNNAMED = 5
# The most levels of text that are still read as kinds of thing, such as sectors.
MOST_CATEGORIES = 12
# The level at which the response is held to rise or fall with a number, which is then a quantity and no id.
TREND_BELOW = 0.001
# The share of the rows that may lack a group, and that must share one with an earlier row.
MOST_MISSING, LEAST_REPEATED = 0.1, 0.1
# A choice: no one group of many holds this share of the rows, but the zeros of a count often do.
LEAST_AT_ZERO = 0.3
# Enough rows to see that a column has fractions, without reading it all.
GLANCE = 32

Naming = Literal["groups", "calendar", "quantity", "nothing"]


@dataclass(frozen=True, eq=False)
class SpareGrouping:
    """The groups that one column marks, or two together. `naming` is what its name says of it.

    `numbers` holds each group's value, if the column is numeric. A row with no value is a group by itself.
    """

    names: tuple[str, ...]
    groups: GroupedRows
    naming: Naming
    numbers: Vector | None = field(default=None, repr=False)

    @property
    def name(self) -> str:
        return ":".join(self.names)

    @property
    def is_named(self) -> bool:
        return self.naming == "groups"

    @property
    def is_few(self) -> bool:
        return self.groups.count < FEWEST_GROUPS

    @property
    def is_label(self) -> bool:
        """Whether its many values are plainly no quantity, being text or a calendar's."""
        return not self.is_few and (self.numbers is None or self.naming == "calendar")

    @cached_property
    def is_balanced(self) -> bool:
        return not np.ptp(self.groups.sizes)

    @property
    def is_category(self) -> bool:
        """Whether it is more like a predictor than a design: a few levels of uneven size, not named as groups."""
        is_short = self.is_few or (self.numbers is None and self.groups.count <= MOST_CATEGORIES)
        return is_short and not self.is_named and not self.is_balanced

    @property
    def is_tally(self) -> bool:
        """Whether it counts something rare: it is often 0, and 1 and 2 are each rarer than the last."""
        if self.numbers is None or self.naming != "nothing" or self.numbers[:3].tolist() != [0, 1, 2]:
            return False
        sizes = self.groups.sizes
        return bool(sizes[0] >= LEAST_AT_ZERO * sizes.sum() and sizes[0] > sizes[1] > sizes[2])

    @cached_property
    def could_be_groups(self) -> bool:
        """Whether it is more than a factor of a few levels, or a small count."""
        if self.is_tally:
            return False
        if self.is_named or not self.is_few:
            return True
        return self.groups.count >= FEWEST_UNNAMED and (self.numbers is None or self.is_balanced)


# A column is read once, however many remedies are tried on its table.
_READ: WeakKeyDictionary[Table, dict[str, SpareGrouping]] = WeakKeyDictionary()


def table_groupings(table: Table) -> dict[str, SpareGrouping]:
    """Every column whose values repeat and are not plainly a quantity."""
    if table not in _READ:
        read = (_grouping(name, column) for name, column in table.columns.items() if name not in table.unreadable)
        _READ[table] = {each.name: each for each in read if each}
    return _READ[table]


def spare_groupings(model: Model) -> Iterator[SpareGrouping]:
    """Those that the model has no use for, and does not allow for already."""
    frame, allowed = model.frame, model.frame.groups
    used = {*model.formula.columns, model.options.weights, frame.order_name}
    for name, grouping in table_groupings(frame.table).items():
        is_season = frame.order_name is not None and grouping.naming == "calendar"
        is_allowed = allowed is not None and grouping.groups.lies_within(allowed)
        if name not in used and grouping.could_be_groups and not is_season and not is_allowed:
            yield grouping


def _grouping(name: str, column: Column) -> SpareGrouping | None:
    keys = keys_of(column)
    if not isinstance(column, Factor) and (keys[:GLANCE] % 1 > 0).any():
        return None
    naming, missing = _naming(name, column), column.missing
    if naming == "quantity" or missing.mean() > MOST_MISSING:
        return None
    distinct, codes = _numbered(keys[~missing] if missing.any() else keys)
    if not 2 <= len(distinct) <= (1 - LEAST_REPEATED) * len(codes) or (distinct % 1).any():
        return None
    if missing.any():
        known, codes = codes, len(distinct) - 1 + np.cumsum(missing)
        codes[~missing] = known
    numbers = None if isinstance(column, Factor) else np.append(distinct, np.full(missing.sum(), distinct.mean()))
    return SpareGrouping((name,), GroupedRows(codes), naming, numbers)


def _numbered(keys: Vector | Indices) -> tuple[Vector, np.ndarray]:
    """The distinct keys and each one's place among them: by counting, without a sort, where their range allows."""
    low, high = keys.min(), keys.max()
    if not np.isfinite(high - low):
        return np.empty(0), np.empty(0, dtype=np.intp)
    if high - low > 4 * len(keys) or ((steps := (keys - low).astype(np.intp)) != keys - low).any():
        return np.unique(keys, return_inverse=True)
    occurs = np.bincount(steps) > 0
    return np.flatnonzero(occurs) + low, (np.cumsum(occurs) - 1)[steps]


def _naming(name: str, column: Column) -> Naming:
    words, is_text = words_of(name), isinstance(column, Factor)
    if isinstance(column, Factor) and are_bands(column.levels):
        return "groups" if is_named_as_id(words) else "quantity"
    if (isinstance(column, Factor) and calendar_order(column.levels)) or (len(words) == 1 and words[0] in CALENDAR):
        return "calendar"
    nouns = words[:-1] if len(words) > 1 and words[-1] in NUMBERING else words
    if is_named_as_id(words) or (nouns and nouns[-1] in GROUPS | INDIVIDUALS and (is_text or len(nouns) == 1)):
        return "groups"
    is_quantity = column.unit or not (MEASURED | COUNTED | RATED | {"yrs"}).isdisjoint(words)
    return "quantity" if is_quantity and not is_text else "nothing"


def is_derived(grouping: SpareGrouping, model: Model) -> bool:
    """Whether the column is a quantity that the response follows, or only restates it, a predictor or the order."""
    groups, frame = grouping.groups, model.frame
    if gives_the_response(grouping, model):
        return True
    if grouping.is_named:
        return False
    names = [*model.formula.columns, *filter(None, [frame.order_name])]
    columns = [frame.table.column(name) for name in names]
    numbers = [column.values for column in columns if not isinstance(column, Factor)]
    if _bins(groups, model.fit.problem.y, even_singly=True) or _is_followed(grouping, model.fit.problem.y):
        return True
    if any(_bins(groups, values, even_singly=_is_monotone(grouping, values)) for values in numbers):
        return True
    is_designed = all(isinstance(value, Factor) for value in model.design.values.values()) or grouping.is_few
    if not is_designed or not model.formula.terms:
        return False
    settings = GroupedRows(predictor_groups(model))
    return settings.count <= model.fit.n / 2 and settings.lies_within(groups)


def gives_the_response(grouping: SpareGrouping, model: Model) -> bool:
    """Whether the response is a coarser form of the column, as "yes" and "perhaps" may both count as 1."""
    lows, highs = grouping.groups.ranges(model.fit.problem.y)
    steps = np.diff(lows)
    is_cut = grouping.numbers is not None and not grouping.is_named and ((steps >= 0).all() or (steps <= 0).all())
    return bool((lows == highs).all() and (grouping.is_few or is_cut))


def _is_followed(grouping: SpareGrouping, response: Vector) -> bool:
    """Whether the response rises or falls with the column's numbers, by Spearman's test on the groups' means."""
    count = grouping.groups.count
    if grouping.numbers is None or grouping.naming == "calendar" or grouping.is_balanced or count < FEWEST_UNNAMED:
        return False
    ranks = [np.argsort(np.argsort(each)) for each in (grouping.numbers, grouping.groups.means(response))]
    r = 1 - 6 * float(np.sum(np.square(ranks[0] - ranks[1], dtype=float))) / (count * (count**2 - 1))
    return t_p_value(r * math.sqrt((count - 2) / max(1 - r**2, 1e-12)), count - 2) < TREND_BELOW


def _bins(groups: GroupedRows, values: Vector, *, even_singly: bool) -> bool:
    """Whether each group has a stretch of the values to itself. A trait of true groups gives each a single value."""
    lows, highs = groups.ranges(values)
    order = np.lexsort((highs, lows))
    gaps = lows[order][1:] - highs[order][:-1]
    if not (highs > lows).any():
        return even_singly and bool((gaps > 0).all())
    return bool((gaps >= 0).all() if even_singly else (gaps > 0).all())


def _is_monotone(grouping: SpareGrouping, values: Vector) -> bool:
    steps = np.diff(grouping.groups.means(values))
    return grouping.numbers is not None and bool((steps > 0).all() or (steps < 0).all())

"""A pile of cases at the lowest or the highest value of a measurement."""

from dataclasses import dataclass
from math import comb
from typing import Literal

from reportgen.arrays import Indices
from reportgen.data.meaning.described import DescribedColumn

# Choices, tried on the data sets that docs/methods/variables.md lists.
FEWEST_DISTINCT = 8
FEWEST_CASES = 5
LEAST_SHARE = 0.02
NEIGHBOURS = 5
TIMES_ITS_NEIGHBOURS = 3
CHANCE = 0.001
# Past this many ties the ratio alone rules out chance.
MOST_TESTED = 100


@dataclass(frozen=True)
class Pile:
    side: Literal["floor", "ceiling"]
    value: float
    count: int
    share: float


def piles(column: DescribedColumn) -> tuple[Pile, ...]:
    """The ends at which far more cases tie than at the values next to them, the larger first."""
    if len(column.distinct) < FEWEST_DISTINCT:
        return ()
    n, counts = len(column.values), column.counts
    ends = (
        (Pile("floor", float(column.distinct[0]), int(counts[0]), counts[0] / n), counts[1 : NEIGHBOURS + 1]),
        (Pile("ceiling", float(column.distinct[-1]), int(counts[-1]), counts[-1] / n), counts[-NEIGHBOURS - 1 : -1]),
    )
    return tuple(sorted((pile for pile, near in ends if _stands_out(pile, near)), key=lambda pile: -pile.count))


def _stands_out(pile: Pile, neighbours: Indices) -> bool:
    if pile.count < max(FEWEST_CASES, TIMES_ITS_NEIGHBOURS * neighbours.max()) or pile.share < LEAST_SHARE:
        return False
    # A value's first case only shows that it occurs. If rounding made the ties, each is as likely at any of these.
    own = pile.count - 1
    ties, p = own + int((neighbours - 1).sum()), 1 / (NEIGHBOURS + 1)
    return own > MOST_TESTED or sum(comb(ties, k) * p**k * (1 - p) ** (ties - k) for k in range(own, ties + 1)) < CHANCE

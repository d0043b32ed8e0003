"""Where each random effect stands in the penalized equations, so that nearly all of them are solved group by group.

The grouping with the most effects leads: its part of the equations is one small block for each group. The other
effects fall into bins that share no case, each solved densely. Nested groups give many small bins, crossed ones one.
"""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices
from reportgen.stats.mixed.design import Grouping, RandomDesign

# Small sets of linked effects share a bin of this size, at which the arithmetic outweighs Python's loop.
BIN_SIZE = 32
# Limits that keep one evaluation of the likelihood near a second and within about 500 MB.
MOST_LINKED_EFFECTS = 1_500
MOST_CELLS = 20_000_000


class TooManyEffects(ArithmeticError):
    """The equations pass the limits above."""


@dataclass(frozen=True)
class Bin:
    """Some leading `groups` and the other `effects` that they touch, with the cells of their two matrices."""

    groups: slice
    effects: slice
    coupling: slice
    square: slice


@dataclass(frozen=True, eq=False)
class Layout:
    """`effects[j, i]` is the effect that row i's jth random column multiplies, the columns taken block by block.

    `cells[j, k, i]` is where the entry for that row's jth and kth effects is stored. `members` holds each block's
    effects, one row for each group, and `columns` its share of the random columns.
    """

    lead_shape: tuple[int, int]
    bins: tuple[Bin, ...]
    members: tuple[Indices, ...]
    columns: tuple[slice, ...]
    effects: Indices
    cells: Indices
    effect_count: int
    cell_count: int


def arrange(design: RandomDesign) -> Layout:
    widths = {each: sum(design.blocks[k].width for k in design.blocks_of(each)) for each in design.groupings}
    lead, *others = sorted(widths, key=lambda each: -widths[each] * len(each))
    width, n = widths[lead], len(lead.codes)
    if n * sum(widths.values()) ** 2 > 2 * MOST_CELLS:
        raise TooManyEffects
    lead_bins, other_bins = _bins_of_groups(lead, others, widths)
    sizes = np.concatenate([np.full(len(each), widths[each]) for each in (lead, *others)])
    order = np.argsort(np.concatenate([lead_bins - len(sizes), other_bins]), kind="stable")
    firsts = np.empty(len(sizes), dtype=np.intp)
    firsts[order] = np.cumsum(sizes[order]) - sizes[order]
    bins = _bins(np.bincount(lead_bins), np.bincount(other_bins, sizes[len(lead) :]).astype(np.intp), width)

    free = dict(
        zip((lead, *others), np.split(firsts, np.cumsum([len(each) for each in (lead, *others)])), strict=False)
    )
    members, columns, start = [], [], 0
    for block in design.blocks:
        members.append(free[block.grouping][:, None] + np.arange(block.width))
        free[block.grouping] = free[block.grouping] + block.width
        columns.append(slice(start, start := start + block.width))
    effects = np.vstack([own[block.grouping.codes].T for own, block in zip(members, design.blocks, strict=True)])
    cells = _cells(effects, (len(lead), width), bins, lead_bins[lead.codes])
    cell_count = bins[-1].square.stop if bins else len(lead) * width**2
    return Layout(
        (len(lead), width), bins, tuple(members), tuple(columns), effects, cells, int(sizes.sum()), cell_count
    )


def _bins_of_groups(lead: Grouping, others: list[Grouping], widths: dict[Grouping, int]) -> tuple[Indices, Indices]:
    """The bin of each leading group, and of each group of the other groupings in turn."""
    sizes = np.repeat([widths[each] for each in others], [len(each) for each in others])
    if sizes.sum() <= BIN_SIZE:
        return np.zeros(len(lead), dtype=np.intp), np.zeros(len(sizes), dtype=np.intp)
    from scipy import sparse

    starts = np.cumsum([len(each) for each in (lead, *others)])
    ends = np.concatenate([each.codes + start for each, start in zip(others, starts, strict=False)])
    links = sparse.coo_array((np.ones(len(ends)), (np.tile(lead.codes, len(others)), ends)), shape=(starts[-1],) * 2)
    parts = sparse.csgraph.connected_components(links, directed=False)[1]
    part_sizes = np.bincount(parts[len(lead) :], sizes)
    bins = np.unique(np.cumsum(part_sizes) // BIN_SIZE, return_inverse=True)[1][parts]
    return bins[: len(lead)], bins[len(lead) :]


def _bins(group_counts: Indices, effect_counts: Indices, width: int) -> tuple[Bin, ...]:
    group, effect = 0, int(group_counts.sum()) * width
    bins, cell = [], effect * width
    for groups, effects in zip(group_counts.tolist(), effect_counts.tolist(), strict=False):
        own = slice(group, group := group + groups), slice(effect, effect := effect + effects)
        bins.append(
            Bin(*own, slice(cell, cell := cell + groups * width * effects), slice(cell, cell := cell + effects**2))
        )
    if effect_counts.max(initial=0) > MOST_LINKED_EFFECTS or cell > MOST_CELLS:
        raise TooManyEffects
    return tuple(bins)


def _cells(effects: Indices, lead_shape: tuple[int, int], bins: tuple[Bin, ...], row_bins: Indices) -> Indices:
    groups, width = lead_shape
    first, second = effects[:, None], effects[None]
    within_lead: Indices = first * width + second % width
    if not bins:
        return within_lead
    corners = [(b.groups.start, b.effects.start, b.effects.stop, b.coupling.start, b.square.start) for b in bins]
    group, start, stop, coupling, square = np.array(corners)[row_bins].T
    low, high = np.minimum(first, second), np.maximum(first, second)
    across = coupling + (low - group * width) * (stop - start) + high - start
    within_bin = square + (first - start) * (stop - start) + second - start
    return np.where(high < groups * width, within_lead, np.where(low < groups * width, across, within_bin))

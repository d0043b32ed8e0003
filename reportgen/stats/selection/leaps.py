"""Branch and bound for least squares subsets (Furnival and Wilson 1974), on thousands of nodes at a time.

A node is a model whose columns are each settled or still free. Dropping free column j raises its sum of squares by
b_j² / V_jj, and dropping any k of them raises it by at least the k-th smallest of those rises (Hofmann, Gatu and
Kontoghiorghes 2007). A node is abandoned when that leaves no size of subset under its ceiling.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reportgen.arrays import Indices, Mask, Matrix, Vector
from reportgen.stats.selection.linear_fits import LinearFits

Bits: TypeAlias = NDArray[np.uint64]
# From the sizes and deviances found so far: for each size, the deviance that a subset must beat to be wanted.
Ceilings = Callable[[Indices, Vector], Vector]

# A subset is held in the bits of one 64-bit word.
MOST_TERMS = 64
# The search updates V, so it loses digits in proportion to V's condition number. SLACK covers that loss.
WORST_CONDITION = 1e9
SLACK = 1 + 1e-6
# Choices that bound memory: 2 MB for a batch of nodes, and far more subsets than a report can use.
BATCH_CELLS = 250_000
MOST_FOUND = 20_000


class Nodes(NamedTuple):
    """A batch of nodes. `p` counts the columns settled in; `required` holds their terms and all that those need."""

    b: Matrix
    columns: Indices
    rss: Vector
    p: Indices
    dropped: Bits
    required: Bits
    v: Matrix

    def take(self, which: Indices | slice) -> "Nodes":
        return Nodes._make(part[which] for part in self)


def can_leap(fits: LinearFits) -> bool:
    if fits.aliased or len(fits.space.needs) > MOST_TERMS or fits.space.pinned == fits.space.full:
        return False
    return bool(np.linalg.cond(_root(fits).v[0]) < WORST_CONDITION)


def _root(fits: LinearFits) -> Nodes:
    space, full = fits.space, fits.full
    free = np.setdiff1d(full.kept, space.columns(space.pinned))
    lengths = np.linalg.norm(full.r_inverse[free], axis=1)
    rows = full.r_inverse[free] / lengths[:, None]
    b, p = full.coefficients[free] / lengths, full.rank - len(free)
    dropped, required = np.zeros(1, dtype=np.uint64), np.array([space.pinned], dtype=np.uint64)
    return Nodes(b[None], free[None], np.array([full.rss]), np.array([p]), dropped, required, (rows @ rows.T)[None])


def _next_batch(batches: list[Nodes]) -> list[Nodes]:
    """The same nodes, with as many as make a batch gathered first."""
    nodes = batches[0] if len(batches) == 1 else Nodes._make(map(np.concatenate, zip(*batches, strict=True)))
    size = BATCH_CELLS // nodes.v[0].size + 1
    return [nodes] if len(nodes.rss) <= size else [nodes.take(slice(size)), nodes.take(slice(size, None))]


class Leaps:
    """One search. What the fits already know sets the first ceilings, so good guesses make it much shorter."""

    def __init__(self, fits: LinearFits, ceilings_from: Ceilings) -> None:
        space = fits.space
        self.fits = fits
        self.work = 0.0
        self._ceilings_from = ceilings_from
        self._bits = np.array([1 << owner if owner >= 0 else 0 for owner in space.owners], dtype=np.uint64)
        self._needs = np.array([space.needs[owner] if owner >= 0 else 0 for owner in space.owners], dtype=np.uint64)
        self._entangled = len(np.unique(self._needs)) < len(self._needs) or bool((self._needs != self._bits).any())
        self._found: tuple[Bits, Indices, Vector] = np.zeros(0, np.uint64), np.zeros(0, np.intp), np.zeros(0)
        p, rss = zip(*fits.known.values(), strict=True)
        self._record(np.array(list(fits.known), dtype=np.uint64), np.array(p), np.array(rss))

    def run(self, limit: float) -> bool:
        """Searches, and says whether it finished within the limit. The fits measure afresh whatever it found."""
        root = _root(self.fits)
        waiting = {root.b.shape[1]: [root]}
        while waiting and self.work < limit and len(self._found[0]) < MOST_FOUND:
            # Wide nodes first makes big batches; a full batch goes at once, which bounds the memory.
            ready = [free for free, batches in waiting.items() if sum(n.v.size for n in batches) >= BATCH_CELLS]
            free = min(ready) if ready else max(waiting)
            nodes, *rest = _next_batch(waiting.pop(free))
            if rest:
                waiting[free] = rest
            self.work += 2e5 + len(nodes.rss) * (150 + 45 * free + 2 * free**2)
            for child in self._branch(nodes):
                if len(child.rss):
                    waiting.setdefault(free - 1, []).append(child)
        self.fits.measure(self._found[0].tolist())
        return not waiting

    def _record(self, subsets: Bits, p: Indices, rss: Vector) -> None:
        subsets, distinct = np.unique(np.append(self._found[0], subsets), return_index=True)
        p, rss = np.append(self._found[1], p)[distinct], np.append(self._found[2], rss)[distinct]
        self._ceilings = SLACK * self._ceilings_from(p, rss)
        wanted = rss <= self._ceilings[p]
        self._found = subsets[wanted], p[wanted], rss[wanted]

    def _branch(self, nodes: Nodes) -> tuple[Nodes, ...]:
        """Settle each node's most important free column, both ways."""
        self._move_pivot_last(nodes)
        pivot, columns, free = nodes.columns[:, -1], nodes.columns[:, :-1], nodes.b.shape[1] - 1
        edge, corner, last = nodes.v[:, -1, :-1], nodes.v[:, -1, -1], nodes.b[:, -1]
        diagonal, ratio = np.einsum("kii->ki", nodes.v)[:, :-1], edge / corner[:, None]
        kept = nodes._replace(
            b=nodes.b[:, :-1],
            columns=columns,
            p=nodes.p + 1,
            required=nodes.required | self._needs[pivot],
            v=nodes.v[:, :-1, :-1],
        )
        gone = kept._replace(
            b=kept.b - ratio * last[:, None],
            rss=nodes.rss + last**2 / corner,
            p=nodes.p,
            dropped=nodes.dropped | self._bits[pivot],
            required=nodes.required,
        )
        self._offer(gone)
        if not free:
            return ()
        keeping, going = self._promising(kept, diagonal), self._promising(gone, diagonal - ratio * edge)
        kept, gone = kept.take(keeping), gone.take(going)
        gone.v[:] -= np.einsum("ki,kj->kij", ratio[going], edge[going])
        return kept, gone

    def _move_pivot_last(self, nodes: Nodes) -> None:
        importance = nodes.b**2 / np.einsum("kii->ki", nodes.v)
        if self._entangled:
            importance[self._bits[nodes.columns] & nodes.required[:, None] != 0] = np.finfo(float).max
            importance[self._doomed(nodes.columns, nodes.dropped)] = np.inf
        each, pivot = np.arange(len(importance)), importance.argmax(axis=1)
        for part in (nodes.b, nodes.columns, nodes.v, nodes.v.transpose(0, 2, 1)):
            chosen = part[each, pivot]
            part[each, pivot] = part[:, -1]
            part[:, -1] = chosen

    def _doomed(self, columns: Indices, dropped: Bits) -> Mask:
        """The free columns whose term, or one that it rests on, has lost a column."""
        return np.asarray(self._needs[columns] & dropped[:, None] != 0)

    def _offer(self, nodes: Nodes) -> None:
        p = nodes.p + nodes.b.shape[1]
        good = np.flatnonzero((nodes.rss < self._ceilings[p]) & (nodes.dropped & nodes.required == 0))
        good = good[~self._doomed(nodes.columns[good], nodes.dropped[good]).any(axis=1)]
        if good.size:
            self._record(np.uint64(self.fits.space.full) ^ nodes.dropped[good], p[good], nodes.rss[good])

    def _promising(self, nodes: Nodes, diagonal: Matrix) -> Indices:
        free = nodes.b.shape[1]
        rises = np.sort(nodes.b**2 / diagonal, axis=1)
        ceilings = np.lib.stride_tricks.sliding_window_view(self._ceilings, free)[:, ::-1]
        room = (ceilings[nodes.p] - rises).max(axis=1)
        return np.flatnonzero((nodes.rss < room) & (nodes.dropped & nodes.required == 0))

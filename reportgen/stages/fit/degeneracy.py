"""Why a coefficient has no estimate: what an aliased column repeats, and which terms separate the outcomes."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Indices, Mask
from reportgen.data.table import Factor
from reportgen.errors import InputError
from reportgen.formula.terms import Term
from reportgen.model.model import Model
from reportgen.stages.fit.inference import Inference
from reportgen.stats.separation import Separation

# Naming the terms takes a refit or two for each, so past this many cases × terms all the infinite ones are named.
# Both limits are choices, to bound the time.
MOST_SEARCHED = 200_000
MOST_CELLS_NAMED = 50


@dataclass(frozen=True)
class Alias:
    """A design column that is the sum of weight × column over `combination`. `constant` is its only value, if so.

    A term of factors alone is `confounded_with` the other terms in that sum, but for those beneath it.
    """

    name: str
    term: str
    combination: tuple[tuple[str, float], ...]
    constant: float | None
    confounded_with: tuple[str, ...]
    empty_cell: tuple[tuple[str, str], ...]

    def has_cause_of(self, other: "Alias") -> bool:
        """Whether one sentence explains both."""
        if self.empty_cell or other.empty_cell:
            return self.empty_cell == other.empty_cell
        return bool(self.confounded_with) and (self.term, self.confounded_with) == (other.term, other.confounded_with)


@dataclass(frozen=True)
class PureCell:
    """A level, or a combination of levels, all of whose `count` cases have the same extreme `outcome`."""

    levels: tuple[tuple[str, str], ...]
    count: int
    outcome: float


def find_aliases(model: Model) -> tuple[Alias, ...]:
    inference, design = Inference(model), model.design
    aliases: list[Alias] = []
    for column, weights in zip(inference.aliased.tolist(), inference.alias_combinations.T, strict=True):
        coded, values = design.columns[column], design.matrix[:, column]
        combination = tuple((design.names[model.fit.kept[k]], float(weights[k])) for k in np.flatnonzero(weights))
        constant = float(values[0]) if np.ptp(values) == 0 else None
        crosses = sum(isinstance(design.values[part.variable], Factor) for part in coded.parts) > 1
        empty = _empty_cell(model, coded.term) if crosses and coded.term and len(aliases) < MOST_CELLS_NAMED else ()
        partners = [design.columns[model.fit.kept[k]].term for k in np.flatnonzero(weights)]
        confounded = _confounders(model, coded.term, partners) if coded.term else ()
        aliases.append(Alias(coded.name, str(coded.term), combination, constant, confounded, empty))
    return tuple(aliases)


def _confounders(model: Model, term: Term, partners: Iterable[Term | None]) -> tuple[str, ...]:
    if len(_factors(model, term)) < len(term.variables):
        return ()
    return tuple(
        dict.fromkeys(str(other) for other in partners if other and other != term and not term.contains(other))
    )


def _factors(model: Model, term: Term) -> dict[str, Factor]:
    return {str(node): value for node in term.variables if isinstance(value := model.design.values[node], Factor)}


def _cell_codes(factors: Collection[Factor]) -> Indices:
    return np.ravel_multi_index([factor.codes for factor in factors], [len(factor.levels) for factor in factors])


def _empty_cell(model: Model, term: Term) -> tuple[tuple[str, str], ...]:
    """The first combination of the term's levels that no case has."""
    factors = _factors(model, term)
    shape = [len(factor.levels) for factor in factors.values()]
    counts = np.bincount(_cell_codes(factors.values()), minlength=math.prod(shape))
    if counts.all():
        return ()
    codes = np.unravel_index(np.argmin(counts), shape)
    return tuple((name, factor.levels[code]) for (name, factor), code in zip(factors.items(), codes, strict=True))


def separating_terms(model: Model, separation: Separation) -> tuple[Term, ...]:
    """The terms that cause the separation. Innocent ones may have no finite estimate either."""
    owners = {model.design.columns[column].term for column in separation.columns.tolist()}
    suspects = [term for term in model.formula.terms if term in owners]
    if len(suspects) < 2 or model.fit.n * len(suspects) > MOST_SEARCHED:
        return tuple(suspects)
    alone: list[Term] = []
    explained = np.zeros(model.fit.n, dtype=bool)
    for term in suspects:
        rows = _separated_by(model, [term])
        if rows.any() and not (any(term.contains(lower) for lower in alone) and explained[rows].all()):
            alone.append(term)
            explained |= rows
    if explained[separation.rows].all():
        return tuple(alone)
    needed = list(suspects)
    for term in reversed(suspects):
        rest = [other for other in needed if other != term]
        if term not in alone and _separated_by(model, rest)[separation.rows].all():
            needed = rest
    return tuple(needed)


def _separated_by(model: Model, terms: Iterable[Term]) -> Mask:
    try:
        separation = model.with_formula(replace(model.formula.with_terms(terms), intercept=True)).separation
    except InputError:
        separation = None
    return separation.rows if separation else np.zeros(model.fit.n, dtype=bool)


def pure_cells(model: Model, separation: Separation, terms: Iterable[Term]) -> tuple[PureCell, ...]:
    cells = []
    for term in terms:
        factors = _factors(model, term)
        if len(factors) < len(term.variables):
            continue
        codes = _cell_codes(factors.values())
        for code in np.unique(codes[separation.rows])[:MOST_CELLS_NAMED]:
            rows = np.flatnonzero(codes == code)
            if separation.rows[rows].all() and np.ptp(model.response.values[rows]) == 0:
                levels = tuple((name, factor.levels[factor.codes[rows[0]]]) for name, factor in factors.items())
                cells.append(PureCell(levels, len(rows), float(model.response.values[rows[0]])))
    return tuple(cells)

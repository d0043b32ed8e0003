"""How far the terms overlap, and which are entangled with which."""

import math
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Indices, Matrix
from reportgen.data.table import Factor
from reportgen.formula.marginality import missing_lower_terms, rests_on, term_powers
from reportgen.formula.terms import Term
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.thresholds import Thresholds
from reportgen.stats.inflation import dual_basis, generalized_vifs, log_inflation, orthogonal_to, partial_overlaps

# A choice: as many as a sentence can name.
MOST_PARTNERS = 6
# A term's partners are the fewest terms that give it this share of its log VIF. The share is a choice.
SHARE_EXPLAINED = 0.75


@dataclass(frozen=True)
class TermInflation:
    """One term's variance inflation.

    `essential` is what remains of `comparable` once each power or product is freed of its own lower terms.
    `partners` are named only for a term that `is_high`. With `has_more_partners`, they give only part of its VIF.
    """

    term: str
    df: int
    vif: float
    essential: float
    is_high: bool = False
    partners: tuple[str, ...] = ()
    has_more_partners: bool = False

    @property
    def is_generalized(self) -> bool:
        return self.df > 1

    @property
    def tolerance(self) -> float:
        return 1 / self.vif

    @property
    def comparable(self) -> float:
        """The VIF for each column, GVIF^(1/df): the scale on which one cut-off is fair to every term."""
        return float(self.vif ** (1 / self.df))

    @property
    def widening(self) -> float:
        """How many times wider the term's intervals are than if it were unrelated to the others."""
        return math.sqrt(self.comparable)

    @property
    def is_inflated_by_coding(self) -> bool:
        return self.comparable > 1.05 * self.essential


@dataclass(frozen=True)
class CollinearGroup:
    """High terms that are linked through their partners, worst first."""

    members: tuple[TermInflation, ...]

    @property
    def worst(self) -> TermInflation:
        return self.members[0]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*(member.term for member in self.members), *self.worst.partners]))


@dataclass(frozen=True)
class Collinearity:
    """Every term's variance inflation, and the groups of terms that overlap.

    `by_coding` names the terms that pass the cut-off only because of how a power or an interaction is coded.
    """

    terms: tuple[TermInflation, ...]
    groups: tuple[CollinearGroup, ...]
    by_coding: tuple[str, ...]
    is_centred: bool

    @property
    def mean_vif(self) -> float:
        return sum(term.comparable for term in self.terms) / len(self.terms)

    @property
    def worst_first(self) -> tuple[TermInflation, ...]:
        return tuple(sorted(self.terms, key=lambda term: -term.comparable))

    @property
    def is_generalized(self) -> bool:
        return any(term.is_generalized for term in self.terms)


def measure_collinearity(model: Model, thresholds: Thresholds) -> Collinearity | Omitted:
    if len(model.formula.terms) < 2:
        return Omitted("it takes two terms to overlap")
    if not model.fit.converged or model.separation is not None:
        return Omitted("the fit has no finite standard errors to compare")
    model = _with_implied_intercept(model)
    columns, blocks = _term_columns(model)
    if len(blocks) < 2:
        return Omitted("fewer than two terms can be estimated")
    freed = _freed_of_lower_terms(model, columns, blocks)
    vifs = generalized_vifs(columns, list(blocks.values()))
    remaining = vifs if freed is columns else np.minimum(vifs, generalized_vifs(freed, list(blocks.values())))
    terms = [
        TermInflation(term.label, len(block), float(vif), float(rest ** (1 / len(block))))
        for (term, block), vif, rest in zip(blocks.items(), vifs, remaining, strict=True)
    ]
    cutoff = min(thresholds.vif_note, thresholds.vif_warning)
    if any(term.essential > cutoff for term in terms):
        named, dual = {term.label: block for term, block in blocks.items()}, dual_basis(freed)
        terms = [_with_partners(term, freed, dual, named) if term.essential > cutoff else term for term in terms]
    by_coding = tuple(term.term for term in terms if term.comparable > cutoff and not term.is_high)
    return Collinearity(tuple(terms), _collinear_groups(terms), by_coding, model.formula.intercept)


def _with_implied_intercept(model: Model) -> Model:
    """The model with an intercept, if a factor stands in for one: y ~ 0 + g + x overlaps just as y ~ g + x does."""
    formula, values = model.formula, model.design.values
    implied = any(all(isinstance(values[node], Factor) for node in term.variables) for term in formula.terms)
    if formula.intercept or not implied or not model.fit.df_residual:
        return model
    return model.with_formula(replace(formula, intercept=True))


def _term_columns(model: Model) -> tuple[Matrix, dict[Term, Indices]]:
    """The factor R of the centred columns (R less its first row and column), and each term's place in it."""
    skip = int(model.formula.intercept)
    kept = model.fit.kept[skip:]
    blocks = {term: np.flatnonzero(np.isin(kept, own)) for term, own in model.design.term_columns.items()}
    return model.fit.triangle.r[skip:, skip:], {term: block for term, block in blocks.items() if len(block)}


def _freed_of_lower_terms(model: Model, columns: Matrix, blocks: dict[Term, Indices]) -> Matrix:
    """Residual centring (Lance 1988): the same model, with no overlap that an origin or a reference level causes."""
    higher = [term for term in blocks if term_powers(term).total() > 1 and _can_be_recoded(model, term)]
    freed = columns.copy() if higher else columns
    for term in higher:
        if lower := [block for other, block in blocks.items() if rests_on(term, other)]:
            freed[:, blocks[term]] = orthogonal_to(columns[:, blocks[term]], columns[:, np.concatenate(lower)])
    return freed


def _can_be_recoded(model: Model, term: Term) -> bool:
    """Whether centring leaves the model the same. It would change x + x³, but not a term nested in a factor."""
    nested = any(isinstance(model.design.values[node], Factor) for node in term.variables)
    return nested or not missing_lower_terms(model.formula, term)


def _with_partners(term: TermInflation, columns: Matrix, dual: Matrix, blocks: dict[str, Indices]) -> TermInflation:
    own = blocks[term.term]
    others = [name for name in blocks if name != term.term]
    overlaps = partial_overlaps(dual, own, [blocks[name] for name in others])
    closest = [others[index] for index in np.argsort(-overlaps.round(12), kind="stable")[:MOST_PARTNERS]]
    needed = SHARE_EXPLAINED * term.df * math.log(term.essential)
    for count in range(1, len(closest) + 1):
        beside = np.concatenate([blocks[name] for name in closest[:count]])
        if log_inflation(columns[:, own], columns[:, beside]) >= needed:
            return replace(term, is_high=True, partners=tuple(closest[:count]))
    return replace(term, is_high=True, partners=tuple(closest), has_more_partners=True)


def _collinear_groups(terms: list[TermInflation]) -> tuple[CollinearGroup, ...]:
    high = sorted((term for term in terms if term.is_high), key=lambda term: -term.essential)
    linked_sets: list[set[str]] = []
    for term in high:
        linked = {term.term, *term.partners}
        touching = [names for names in linked_sets if names & linked]
        linked_sets = [names for names in linked_sets if not names & linked] + [linked.union(*touching)]
    groups = [CollinearGroup(tuple(term for term in high if term.term in names)) for names in linked_sets]
    return tuple(sorted(groups, key=lambda group: -group.worst.essential))

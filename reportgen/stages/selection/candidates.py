"""A model's terms as candidates for selection."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import or_

import numpy as np

from reportgen.arrays import Mask, Matrix
from reportgen.errors import InputError, excerpt, suggestion
from reportgen.formula.design import Design, build_design
from reportgen.formula.expand import parse_formula
from reportgen.formula.marginality import rests_on, term_powers
from reportgen.formula.terms import Formula, Term
from reportgen.kinds.selection import SubsetSearch
from reportgen.model.model import Model
from reportgen.spec.analysis import Spec
from reportgen.stages.fit.roles import focus_column
from reportgen.stats.fitted import Problem
from reportgen.stats.selection.criteria import Criteria
from reportgen.stats.selection.folds import Folds
from reportgen.stats.selection.space import Subset, SubsetSpace
from reportgen.stats.selection.subset_fits import SubsetFits

# A choice, about the square root of machine precision: a smaller relative residual is rounding.
IN_SPAN = 1e-8


@dataclass(frozen=True, eq=False)
class Candidates:
    """The subsets of a model's terms, and the means to fit and rank them.

    The space's columns are the model's own, except that a `recoded` term takes its columns from another design.
    Without an intercept, `0 + a + b` gives b one column fewer than it has levels, but `0 + b` needs them all.
    """

    model: Model
    method: SubsetSearch
    space: SubsetSpace
    recoded: dict[Term, Design]

    def terms(self, subset: Subset) -> tuple[Term, ...]:
        return tuple(self.model.formula.terms[term] for term in self.space.terms(subset))

    def labels(self, subset: Subset) -> tuple[str, ...]:
        return tuple(term.label for term in self.terms(subset))

    def formula(self, subset: Subset) -> Formula:
        return self.model.formula.with_terms(self.terms(subset))

    def widened(self, x: Matrix, recoded: dict[Term, Matrix]) -> Matrix:
        """The space's columns, from rows of the model's design and of the recoded ones."""
        extra = [recoded[term][:, design.term_columns[term]] for term, design in self.recoded.items()]
        return np.asfortranarray(np.column_stack([x, *extra])) if extra else x

    @cached_property
    def problem(self) -> Problem:
        x = self.widened(self.model.design.matrix, {term: design.matrix for term, design in self.recoded.items()})
        return replace(self.model.fit.problem, x=x)

    @cached_property
    def fits(self) -> SubsetFits:
        return self.method.fits(self.space, self.model.fit, self.problem)

    @cached_property
    def criteria(self) -> Criteria:
        model = self.model
        criteria = _criteria(self.fits, self.problem, np.ones(model.fit.n, dtype=bool))
        return self.method.calibrated(criteria, model.fit, model.information_criterion(2))

    @property
    def offered_criteria(self) -> tuple[str, ...]:
        return self.method.offered_criteria(self.model.family)

    def without_fold(self, folds: Folds, fold: int) -> tuple[SubsetFits, Criteria]:
        fits = self.fits.without_fold(folds, fold)
        return fits, _criteria(fits, self.problem, folds.labels != fold)


def _criteria(fits: SubsetFits, problem: Problem, used: Mask) -> Criteria:
    family, n, space = problem.family, int(np.count_nonzero(used)), fits.space
    full, null = fits.measure([space.full, 0])
    if space.pinned:
        del fits.known[0]
    null_deviance = null.deviance if np.isfinite(null.deviance) else 1e12 * full.deviance
    dispersion = 1.0
    if family.estimates_dispersion:
        dispersion = max(fits.pearson_chi_squared(space.full), 1e-30 * null_deviance, 1e-300) / max(n - full.p, 1)
    return Criteria(family, n, float(problem.weights @ used), dispersion, null_deviance, null.p)


def find_candidates(model: Model, method: SubsetSearch, spec: Spec) -> Candidates:
    terms = model.formula.terms
    needs = [_needs(position, terms) for position in range(len(terms))]
    positions = {term: position for position, term in enumerate(terms)}
    owners = [-1 if column.term is None else positions[column.term] for column in model.design.columns]
    recoded = {}
    for term, position in positions.items():
        alone = model.formula.with_terms(lower for k, lower in enumerate(terms) if needs[position] >> k & 1)
        if (design := _wider_coding(model, term, alone)) is None:
            continue
        if _is_within(model, design.matrix[:, design.term_columns[term]]):
            recoded[term] = design
            owners += [position] * len(design.term_columns[term])
            continue
        # R codes a:b in a:x + a:b as if a were a term. Alone it would reach outside the model, so it needs a:x.
        for k, earlier in enumerate(terms[:position]):
            if set(earlier.variables) & set(term.variables) and not needs[k] >> position & 1:
                needs = [held | needs[k] if held >> position & 1 else held for held in needs]
    pinned = reduce(or_, (needs[positions[term]] for term in kept_terms(model.formula, spec)), 0)
    return Candidates(model, method, SubsetSpace(tuple(owners), tuple(needs), pinned), recoded)


def _needs(position: int, terms: tuple[Term, ...]) -> Subset:
    term = terms[position]
    if len(term.variables) == 1 and term_powers(term).total() == 1:
        return 1 << position
    return sum(1 << k for k, lower in enumerate(terms) if k == position or rests_on(term, lower))


def _wider_coding(model: Model, term: Term, alone: Formula) -> Design | None:
    """The design of the term with only what it rests on, if the term has more columns there."""
    own = model.design.term_columns[term]
    if not any(part.contrast for part in model.design.columns[own[0]].parts):
        return None
    margins = all(Term(tuple(set(term.variables) - {variable})) in alone.terms for variable in term.variables)
    if margins or (len(term.variables) == 1 and alone.intercept):
        return None
    design = build_design(alone, model.frame.columns, model.frame.cases, model.design.coding)
    return design if len(design.term_columns[term]) > len(own) else None


def _is_within(model: Model, columns: Matrix) -> bool:
    weighted = columns * model.fit.root_weights[:, None]
    return bool(np.linalg.norm(model.fit.residualize(weighted)) <= IN_SPAN * np.linalg.norm(weighted))


def kept_terms(formula: Formula, spec: Spec) -> list[Term]:
    """The terms in selection.keep, and the focus's own. An entry is a term's name, or formula text such as a * b."""
    by_label = {term.label: term for term in formula.terms}
    kept: list[Term] = []
    for position, text in enumerate(spec.selection.keep):
        named = [by_label[text]] if text in by_label else _parsed_terms(formula, text)
        if not named or not set(named) <= set(formula.terms):
            advice = suggestion(text, by_label, "terms")
            message = f"selection.keep names {excerpt(text)}, which is not a term of the model. {advice}"
            raise spec.origin.error(message, "selection", "keep", position)
        kept += named
    focus = focus_column(formula, spec)
    holding = [term for term in formula.terms if focus in term.columns]
    return kept + ([term for term in holding if term.columns == (focus,)] or holding)


def _parsed_terms(formula: Formula, text: str) -> list[Term]:
    try:
        return list(parse_formula(f"{formula.response.source} ~ {text}").terms)
    except InputError:
        return []

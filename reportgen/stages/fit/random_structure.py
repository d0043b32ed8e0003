"""Comparing random structures by maximum likelihood, and finding a simpler one for a fit that failed or is singular."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from reportgen.errors import InputError
from reportgen.formula.random_terms import grouping_variables
from reportgen.formula.terms import Formula, RandomTerm
from reportgen.model.model import Model
from reportgen.stages.fit.inference import RestrictionTest
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.mixed.fitted import MixedFit

# Limits on the work: each candidate costs a fit.
MOST_STEPS = 4
MOST_CANDIDATES = 4


@dataclass(frozen=True, eq=False)
class SimplerStructure:
    """A model with fewer random effects that fits without fault, and its test against the user's."""

    model: Model
    test: RestrictionTest


def likelihood_ratio(smaller: Model, larger: Model) -> RestrictionTest:
    """As R's anova: by full maximum likelihood, and conservative when a variance is zero under the null."""
    df = larger.parameter_count - smaller.parameter_count
    change = 2 * (larger.log_likelihood - smaller.log_likelihood)
    if df < 1 or math.isnan(change) or not (smaller.fit.converged and larger.fit.converged):
        return RestrictionTest(max(df, 0))
    change = change if change > 1e-4 else 0.0
    return RestrictionTest(df, change, change, chi_squared_p_value(change, df))


def has_random_terms_of(larger: Formula, smaller: Formula) -> bool:
    """Whether each of the smaller formula's random blocks is part of one of the larger's."""

    def holds(whole: RandomTerm, part: RandomTerm) -> bool:
        same_groups = set(grouping_variables(whole.group)) == set(grouping_variables(part.group))
        return same_groups and whole.intercept >= part.intercept and set(whole.terms) >= set(part.terms)

    return all(any(holds(whole, part) for whole in larger.random_blocks) for part in smaller.random_blocks)


def simpler_structure(model: Model) -> SimplerStructure | None:
    """Removes one thing at a time from the faulty blocks, each time taking the fit with the lowest AIC."""
    current = model
    for _ in range(MOST_STEPS):
        fits = []
        for formula in list(_simplifications(current))[:MOST_CANDIDATES]:
            try:
                fits.append(current.with_formula(formula))
            except InputError:
                continue
        if not fits:
            return None
        current = min(fits, key=lambda each: each.information_criterion(2) if each.fit.converged else math.inf)
        if not _faulty_blocks(current):
            return SimplerStructure(current, likelihood_ratio(current, model)) if current.is_regular else None
    return None


def _faulty_blocks(model: Model) -> list[int]:
    if not isinstance(model.fit, MixedFit):
        return []
    return model.fit.singular_blocks if model.fit.converged else list(range(len(model.fit.random.blocks)))[::-1]


def _simplifications(model: Model) -> Iterator[Formula]:
    blocks = model.formula.random_blocks
    for index in _faulty_blocks(model):
        for parts in _simpler_blocks(blocks[index]):
            yield replace(model.formula, random=(*blocks[:index], *parts, *blocks[index + 1 :]))


def _simpler_blocks(block: RandomTerm) -> Iterator[tuple[RandomTerm, ...]]:
    if len(block.terms) + block.intercept == 1:
        yield ()
        return
    for term in reversed(block.terms):
        if not any(other.contains(term) for other in block.terms):
            yield (replace(block, terms=tuple(other for other in block.terms if other != term)),)
    yield (replace(block, correlated=False),)

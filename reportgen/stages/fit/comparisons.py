"""The model against a smaller or larger one, on the same cases."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reportgen.data.table import Table
from reportgen.errors import InputError, excerpt, listed
from reportgen.formula.expand import parse_formula
from reportgen.formula.terms import Formula
from reportgen.model.loading import free_columns
from reportgen.model.model import Model, fit_model
from reportgen.spec.analysis import Spec
from reportgen.stages.fit.inference import Inference, RestrictionTest
from reportgen.stages.fit.random_structure import has_random_terms_of, likelihood_ratio
from reportgen.stats.restrictions import in_kept_columns, rows_excluding

# The share of a column that may lie outside the larger model: R's tolerance for an aliased column.
NESTED_TOLERANCE = 1e-7

Obstacle = Literal["unconverged", "no_scatter", "infinite", "too_little_for_errors"]


@dataclass(frozen=True)
class NestedComparison:
    """The model against another `formula`.

    `extra_terms` are those that only the larger has. `cases_lost` lack a column that only `formula` uses.
    `other` is that formula's fit. An `obstacle` says why the test has no p-value.
    """

    formula: str
    is_larger: bool
    extra_terms: tuple[str, ...]
    n: int
    cases_lost: int
    test: RestrictionTest
    changes_random_terms: bool
    other: Model
    obstacle: Obstacle | None


def compare(model: Model, text: str, spec: Spec) -> NestedComparison:
    formula = parse_formula(text, free_columns(spec, model.frame.table))
    if formula.response != model.formula.response:
        raise InputError(
            f"{excerpt(text)} has a different response from the model, so no test can compare them. "
            f"Start it with {excerpt(model.formula.response.source)} ~."
        )
    own, other = _on_shared_cases(model, formula)
    is_larger = other.parameter_count > own.parameter_count
    smaller, larger = (own, other) if is_larger else (other, own)
    test = nested_test(smaller, larger)
    if test is None:
        raise _not_nested(text, own.formula, formula)
    if not test.df:
        raise InputError(
            f"{excerpt(text)} gives the same fit as the model, so there is nothing to test. Add or drop a term."
        )
    extra = tuple(term.label for term in larger.formula.terms if term not in smaller.formula.terms)
    changes_random = not has_random_terms_of(smaller.formula, larger.formula)
    obstacle = _obstacle(smaller, larger) if test.p_value is None else None
    lost = model.fit.n - own.fit.n
    return NestedComparison(text, is_larger, extra, own.fit.n, lost, test, changes_random, other, obstacle)


def _obstacle(smaller: Model, larger: Model) -> Obstacle:
    if not (smaller.has_estimates and larger.has_estimates):
        return "unconverged"
    if not Inference(larger).can_test:
        return "no_scatter"
    return "infinite" if larger.separation else "too_little_for_errors"


def nested_test(smaller: Model, larger: Model) -> RestrictionTest | None:
    """Tests the smaller model against the larger, as terms are tested. None if they are not nested."""
    shift = smaller.design.offset - larger.design.offset
    columns = np.column_stack([smaller.design.matrix[:, smaller.fit.kept], shift])
    combinations, unexplained = in_kept_columns(larger.fit, columns)
    if unexplained.max() > NESTED_TOLERANCE:
        return None
    if not has_random_terms_of(larger.formula, smaller.formula):
        return None
    if not has_random_terms_of(smaller.formula, larger.formula):
        return likelihood_ratio(smaller, larger)
    inference, df = Inference(larger), larger.fit.rank - smaller.fit.rank
    if not df or not smaller.has_estimates:
        return RestrictionTest(df)
    change = inference.decomposition.change_from(smaller.fit) if inference.decomposition else None
    rows = rows_excluding(combinations[:, :-1], inference.lengths)
    if not inference.tests_are_wald:
        return inference.judged(rows, change)
    return replace(inference.wald_test(rows, rows @ combinations[:, -1]), change=change)


def _on_shared_cases(model: Model, formula: Formula) -> tuple[Model, Model]:
    table: Table = model.frame.table
    added = {name: table.column(name) for name in formula.columns if name not in model.frame.columns}
    if not added:
        return model, model.with_formula(formula)
    known = ~np.logical_or.reduce([column.missing for column in added.values()])
    frame = replace(model.frame, columns={**model.frame.columns, **added}).take(known)
    own = model if known.all() else fit_model(model.formula, frame, model.options)
    return own, fit_model(formula, frame, model.options)


def _not_nested(text: str, own: Formula, other: Formula) -> InputError:
    def only_in(first: Formula, second: Formula) -> str:
        parts: list[object] = [
            *(term for term in first.terms if term not in second.terms),
            *set(first.offsets) - set(second.offsets),
            *set(first.random) - set(second.random),
        ]
        return listed(sorted(map(str, parts)) + ["an intercept"] * (first.intercept > second.intercept))

    sides = (("it", only_in(other, own)), ("the model", only_in(own, other)))
    differences = ", and ".join(f"only {owner} has {parts}" for owner, parts in sides if parts)
    return InputError(
        f"{excerpt(text)} and the model are not nested ({differences}), so no F or likelihood-ratio test applies. "
        "Compare a formula that only drops terms or only adds them, or run each model and compare their AIC."
    )

"""A column of the data that the model does not use, and that its residuals follow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.table import Factor
from reportgen.formula.syntax import Name, column_names
from reportgen.formula.terms import Formula, Term
from reportgen.model.loading import free_columns
from reportgen.model.model import Model
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import addition_matters, addition_test
from reportgen.stages.checks.check import CheckResults, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.clustering import CLUSTERING
from reportgen.stages.checks.seasons import SEASONS, season_columns
from reportgen.stages.checks.spare_groupings import table_groupings
from reportgen.stages.predictors import Predictor

# Limits on the work, and on what could be read as a factor.
MOST_COLUMNS = 30
MOST_LEVELS = 20
# Unasked-for advice needs stronger evidence than a check does.
STRICTNESS = 5


@dataclass(frozen=True, eq=False)
class LeftOut:
    """`share` is the part of the residual sum of squares, or deviance, that adding the column removes."""

    name: str
    value: Vector | Factor
    test: Test
    share: float
    formula: Formula


def find_left_out(checked: CheckedFit, spec: Spec, checks: CheckResults) -> LeftOut | None:
    model = checked.model
    table = model.frame.table
    taken = {*model.formula.columns, *_of_the_design(model, spec, checks)}
    # A column named like the response, such as score_2 beside score_1, is another outcome.
    stems = set(map(_stem, column_names(model.formula.response)))
    unused = [name for name in free_columns(spec, table) if name not in taken and _stem(name) not in stems]
    unused = unused[:MOST_COLUMNS]
    if model.has_quasi_form and model.fit.pearson_dispersion > 1:
        checked = CheckedFit(model, model.as_quasi().fit)
    found = []
    for name in unused:
        if name in table.unreadable or (column := table.column(name)).missing.any():
            continue
        value = column.without_unused_levels() if isinstance(column, Factor) else column.values
        if not _could_be_predictor(value, model.fit.problem.y):
            continue
        if (addition := checked.addition(Predictor(Name(name), value, 1, 0).columns())) is not None:
            found.append((addition, name, value))
    if not found:
        return None
    addition, name, value = min(found, key=lambda entry: (entry[0].p_value, -entry[0].share))
    if addition.p_value * len(found) * STRICTNESS >= spec.alpha or not addition_matters(addition, checked, (name,)):
        return None
    formula = model.formula.with_terms([*model.formula.terms, Term((Name(name),))])
    fit, columns = checked.fit, Predictor(Name(name), value, 1, 0).columns()
    larger = model.refit(fit.problem.with_columns(columns), fit.eta)
    if larger is None:
        return None
    # A refit estimates variance components or θ afresh, so its deviance is on another scale.
    share = (
        addition.share if model.formula.random or model.family.has_own_spread else 1 - larger.deviance / fit.deviance
    )
    test = addition_test("left_out", "Added column", addition, (name,))
    return LeftOut(name, value, test, share, formula)


def _stem(name: str) -> str:
    return name.casefold().rstrip("0123456789._ ")


def _of_the_design(model: Model, spec: Spec, checks: CheckResults) -> Iterator[str]:
    """The columns that mark groups or seasons. Those have findings of their own, and an id has no slope."""
    yield from (each.name for each in table_groupings(model.frame.table).values() if each.is_named and not each.is_few)
    if (groups := checks.of(CLUSTERING)) and groups.is_suggestive(spec.alpha):
        yield from groups.terms if groups.matters or groups.evidence.grouping.is_named else ()
    if (season := checks.of(SEASONS)) and season.is_suggestive(spec.alpha):
        yield from season_columns(season.evidence, model)


def _could_be_predictor(value: Vector | Factor, response: Vector) -> bool:
    """Whether a column is neither an id nor the response over again on another scale."""
    if isinstance(value, Factor):
        return 2 <= len(value.levels) <= min(MOST_LEVELS, len(response) // 3)
    if np.abs(value).max() > 1e100:
        return False
    steps = np.diff(response[:1000][np.lexsort((response[:1000], value[:1000]))])
    return not ((steps >= 0).all() or (steps <= 0).all())

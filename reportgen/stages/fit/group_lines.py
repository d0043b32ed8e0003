"""For a factor crossed with a covariate: each group's line, and what the lines share."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Factor
from reportgen.errors import InputError
from reportgen.formula.syntax import Node, column_names
from reportgen.stages.fit.inference import CombinationEstimate, Inference, RestrictionTest
from reportgen.stages.fit.predictors import ExplanatoryVariable, Grid, values_of, variables_using

# Choices, to bound the length of the section.
MOST_PAIRS = 2
MOST_GROUPS = 30


@dataclass(frozen=True)
class GroupLine:
    """One group's intercept and slope. None marks a part that cannot be estimated."""

    level: str
    intercept: CombinationEstimate | None
    slope: CombinationEstimate | None


@dataclass(frozen=True)
class GroupLines:
    """Lines of the linear predictor, less any offset, on `covariate`. A test is None where it cannot be made."""

    factor: str
    covariate: str
    lines: tuple[GroupLine, ...]
    same_slope: RestrictionTest | None
    same_intercept: RestrictionTest | None
    same_intercept_if_parallel: RestrictionTest | None
    same_line: RestrictionTest | None
    zero_is_outside: bool


def find_group_lines(inference: Inference, grid: Grid, alpha: float) -> tuple[GroupLines, ...]:
    found: list[GroupLines] = []
    # An ordinal model has no one intercept to give each group.
    for term in () if inference.model.family.is_ordinal else inference.model.formula.terms:
        if len(term.variables) == len(term.columns) == 2 and len(found) < MOST_PAIRS:
            for covariate, grouping in (term.variables, term.variables[::-1]):
                factor = grid.predictors[column_names(grouping)[0]]
                is_grouping = factor.has_levels and 1 < len(factor.settings) <= MOST_GROUPS
                if is_grouping and (lines := _group_lines(inference, grid, factor, covariate, alpha)):
                    found.append(lines)
    return tuple(found)


def _covariate_values(grid: Grid, variable: Node) -> Vector | None:
    """A numeric variable's values, if its column enters in this form only, so that each group has a straight line."""
    value, predictor = grid.model.design.values[variable], grid.predictors[column_names(variable)[0]]
    if isinstance(value, Factor) or value.ndim > 1 or predictor.has_levels or np.ptp(value) == 0:
        return None
    return value if variables_using(grid.model, predictor.column) == [variable] else None


def _group_lines(
    inference: Inference, grid: Grid, factor: ExplanatoryVariable, covariate: Node, alpha: float
) -> GroupLines | None:
    if (values := _covariate_values(grid, covariate)) is None:
        return None
    try:
        intercepts, slopes = _line_rows(grid, factor, column_names(covariate)[0], values)
    except InputError:
        return None

    def estimate(row: Vector) -> CombinationEstimate | None:
        usable = inference.is_estimable(row)
        return inference.estimate(row[inference.fit.kept], alpha) if usable and row.any() else None

    def test(*blocks: Matrix) -> RestrictionTest | None:
        if not all(inference.is_determined(row) for block in blocks for row in block):
            return None
        found = inference.tests_in_turn([block[:, inference.fit.kept] for block in blocks])[-1]
        return found if found.p_value is not None else None

    levels = (level.text or "" for level in factor.settings)
    lines = tuple(map(GroupLine, levels, map(estimate, intercepts), map(estimate, slopes)))
    gaps, tilts = intercepts[1:] - intercepts[0], slopes[1:] - slopes[0]
    both = test(np.vstack([tilts, gaps])) if gaps.any() else None
    outside = bool(values.min() > 0 or values.max() < 0)
    return GroupLines(factor.name, str(covariate), lines, test(tilts), test(gaps), test(tilts, gaps), both, outside)


def _line_rows(grid: Grid, factor: ExplanatoryVariable, column: str, values: Vector) -> tuple[Matrix, Matrix]:
    """Each group's intercept and slope as design rows, from its fit at the covariate's two extremes."""
    seen, ends = values_of(grid.model.frame.columns[column]), (int(values.argmin()), int(values.argmax()))
    low, high = (
        grid.rows([{factor.column: level.value, column: float(seen[row])} for level in factor.settings])[0]
        for row in ends
    )
    slopes = (high - low) / (values[ends[1]] - values[ends[0]])
    return np.where(slopes == 0, low, 0.0), slopes

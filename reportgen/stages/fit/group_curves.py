"""Each group's own fitted line in a mixed model, along a predictor that varies within the groups."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.data.table import Numeric
from reportgen.errors import InputError
from reportgen.formula.syntax import column_names
from reportgen.stages.fit.group_forecasts import random_rows
from reportgen.stages.fit.random_effects import RandomEffects
from reportgen.stats.mixed.design import Grouping

# Choices: more lines than this only blacken a panel, and this many points make a smooth curve.
MOST_GROUPS = 60
POINTS = 25


@dataclass(frozen=True, eq=False)
class GroupCurve:
    """`own` is the group's fitted mean at `x`, and `typical` that of the fixed terms alone."""

    label: str
    rows: Indices
    x: Vector
    own: Vector
    typical: Vector


@dataclass(frozen=True, eq=False)
class GroupCurves:
    """Unless it `covers_model`, another predictor varies within groups, and is held at one case's value in each."""

    grouping: Grouping
    column: str
    curves: tuple[GroupCurve, ...]
    covers_model: bool


def group_curves(random: RandomEffects) -> GroupCurves | None:
    """The curves along a column with a random slope, or else along the first that varies within groups."""
    model = random.model
    formula, columns = model.formula, model.frame.columns
    sloped = [(str(term.group), name) for term in formula.random for name in column_names(*term.variables)]
    largest_first = sorted(random.groupings, key=random.variation.share, reverse=True)
    others = [(grouping.name, name) for grouping in largest_first for name in formula.predictor_columns]
    for group, name in sloped + others:
        grouping = next((each for each in random.groupings if each.name == group), None)
        if grouping and isinstance(columns[name], Numeric) and name in _varying(random, grouping):
            try:
                return _curves(random, grouping, name)
            except InputError:  # It is used as a factor, so it has no values between its levels.
                continue
    return None


def _varying(random: RandomEffects, grouping: Grouping) -> list[str]:
    formula, columns = random.model.formula, random.model.frame.columns
    slopes = (variable for term in formula.random for variable in term.variables)
    names = column_names(*formula.variables, *formula.offsets, *slopes)
    values = (each.values if isinstance(each := columns[name], Numeric) else each.codes * 1.0 for name in names)
    return [name for name, own in zip(names, values, strict=True) if grouping.varies_within(own)]


def _curves(random: RandomEffects, grouping: Grouping, name: str) -> GroupCurves:
    model, fit = random.model, random.fit
    column = model.frame.columns[name]
    assert isinstance(column, Numeric)
    by_effect = np.argsort(random.effects[grouping].estimates[:, -1], kind="stable")
    chosen = np.sort(by_effect[np.linspace(0, len(grouping) - 1, min(len(grouping), MOST_GROUPS)).round().astype(int)])
    members = [np.flatnonzero(grouping.codes == code) for code in chosen]
    x = np.concatenate([np.linspace(column.values[rows].min(), column.values[rows].max(), POINTS) for rows in members])
    held = np.repeat([rows[len(rows) // 2] for rows in members], POINTS)
    columns = {key: each.take(held) for key, each in model.frame.columns.items()} | {name: Numeric(x)}
    design, offset = model.design.encode(columns, model.frame.cases[held])
    typical = design[:, fit.kept] @ fit.estimates + offset
    own, layout = typical.copy(), fit.equations.loadings.layout
    rows = random_rows(model, columns, model.frame.cases[held])
    for block, effects, factor, z in zip(fit.random.blocks, layout.members, fit.factors, rows, strict=True):
        if grouping.is_within(block.grouping):
            own += np.sum(z @ factor * fit.u[effects[block.grouping.codes[held]]], axis=1)
    parts = (np.split(each, len(chosen)) for each in (x, *map(fit.family.link.inverse, (own, typical))))
    curves = map(GroupCurve, (grouping.labels[code] for code in chosen), members, *parts)
    return GroupCurves(grouping, name, tuple(curves), _varying(random, grouping) == [name])

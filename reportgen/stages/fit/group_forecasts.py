"""What a mixed model's random effects add to a prediction, for groups that it has seen and for new ones."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.data.table import Column
from reportgen.formula.design import build_design
from reportgen.model.model import Model
from reportgen.stages.fit.new_cases import NewCase
from reportgen.stats.mixed.fitted import MixedFit


@dataclass(frozen=True, eq=False)
class GroupShift:
    """The known groups move the linear predictor by `shift`.

    Their effects take `absorbed` from the row of the design, and err with `known_variance` of their own (Henderson
    1975). The other groups' effects are drawn afresh, with `new_variance`.
    """

    shift: float
    absorbed: Vector
    known_variance: float
    new_variance: float


def random_rows(model: Model, columns: Mapping[str, Column], numbers: Indices) -> list[Matrix]:
    """Each block's random columns for new cases."""
    frame, formula = model.frame, model.formula
    blocks = (term.effects(formula.response) for term in formula.random_blocks)
    designs = (build_design(block, frame.columns, frame.cases, model.design.coding) for block in blocks)
    return [design.encode(columns, numbers, "prediction")[0] for design in designs]


def group_shift(model: Model, case: NewCase) -> GroupShift | None:
    if not isinstance(fit := model.fit, MixedFit):
        return None
    rows = random_rows(model, case.columns, np.array([case.number]))
    loadings, new_variance = np.zeros(len(fit.u)), 0.0
    for block, members, factor, row in zip(
        fit.random.blocks, fit.equations.loadings.layout.members, fit.factors, rows, strict=True
    ):
        if block.grouping.name in case.groups:
            loadings[members[block.grouping.codes[case.groups[block.grouping.name]]]] = row[0] @ factor
        else:
            new_variance += float(np.square(row[0] @ factor).sum())
    known_variance = float(loadings @ fit.equations.solve(loadings))
    absorbed = loadings @ fit.absorbed_design[0]
    return GroupShift(float(loadings @ fit.u), absorbed, fit.dispersion * known_variance, fit.dispersion * new_variance)

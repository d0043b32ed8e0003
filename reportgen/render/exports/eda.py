"""`eda` in results.json."""

from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from reportgen.render.exports.records import fields_of
from reportgen.stages.eda.design import FactorialDesign
from reportgen.stages.eda.distances import Distances
from reportgen.stages.eda.stage import EdaResult

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# A choice that holds the pairs to about 5,000.
MOST_CORRELATED = 100
STATISTICS = ("mean", "sd", "min", "q1", "median", "q3", "max")


def export_eda(analysis: "Analysis") -> dict[str, Any]:
    eda = analysis.eda
    assert isinstance(eda, EdaResult)
    correlated = eda.variables if len(eda.variables) <= MOST_CORRELATED else eda.relations.leading(MOST_CORRELATED)
    return {
        "variables": [
            {"name": variable.name, **fields_of(variable.summary, *STATISTICS)} for variable in eda.variables
        ],
        "missing": [
            {"name": name, "count": count} for name, count in analysis.model.frame.dropped.missing_by_column.items()
        ],
        "correlations": [
            {"pair": [first.name, second.name], "r": eda.relations.between(first, second)}
            for first, second in combinations(correlated, 2)
        ],
        "groups": [
            {"variable": grouping.name, "level": level.name, "n": level.n, "mean": level.mean, "sd": level.sd}
            for grouping in eda.groupings
            for level in grouping.levels
        ],
        "design": _design(eda.design) if eda.design else None,
        "mahalanobis": _mahalanobis(eda.distances) if isinstance(eda.distances, Distances) else None,
    }


def _design(design: FactorialDesign) -> dict[str, Any]:
    return {
        "factors": design.factors,
        "complete": design.is_complete,
        "balanced": design.is_balanced,
        "replicated": design.is_replicated,
    }


def _mahalanobis(distances: Distances) -> dict[str, Any]:
    return {
        "variables": distances.variables,
        "df": distances.df,
        "cutoff": distances.cutoff,
        "expected": distances.expected,
        "cases": np.sort(distances.cases),
    }

"""Describes the data that the model uses, before anything is concluded from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Matrix
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.eda.design import FactorialDesign, factorial_design
from reportgen.stages.eda.distances import Distances, measure_distances
from reportgen.stages.eda.groups import CellMeans, GroupMeans, crossings, group_by, replicated_predictors, worth_showing
from reportgen.stages.eda.relations import Relations, relate
from reportgen.stages.eda.response import ObservedResponse, observed_response
from reportgen.stages.eda.variables import Categories, Variable, numeric_variables, predictor_factors
from reportgen.stats.multivariate import correlation_root

# Choices that keep the table, and the histograms, to half a page each.
MOST_SUMMARIES = 21
MOST_HISTOGRAMS = 12


@dataclass(frozen=True, eq=False)
class EdaResult:
    variables: tuple[Variable, ...]
    factors: tuple[Categories, ...]
    response: ObservedResponse
    groupings: tuple[GroupMeans, ...]
    crossings: tuple[CellMeans, ...]
    design: FactorialDesign | None
    relations: Relations
    distances: Distances | Omitted

    @property
    def shown_groupings(self) -> tuple[GroupMeans, ...]:
        return worth_showing(self.groupings)

    @property
    def summarized(self) -> tuple[Variable, ...]:
        """The variables in the table of summaries. Dates have a sentence instead."""
        numbers = tuple(variable for variable in self.variables if not variable.is_date)
        leading = self.relations.leading(MOST_SUMMARIES)
        return numbers if len(numbers) <= MOST_SUMMARIES else tuple(each for each in numbers if each in leading)

    @property
    def in_histograms(self) -> tuple[Variable, ...]:
        return self.relations.leading(MOST_HISTOGRAMS)

    @property
    def leading_predictors(self) -> tuple[Variable, ...]:
        """The leading predictors that no grouping already shows the response against."""
        grouped = {grouping.name for grouping in self.shown_groupings}
        return tuple(each for each in self.relations.in_matrix if each.is_predictor and each.name not in grouped)


def run_eda(model: Model, spec: Spec) -> EdaResult | Omitted:
    if len(model.frame) < 2:
        return Omitted("one case has no spread to describe")
    variables, factors, response = numeric_variables(model), predictor_factors(model), observed_response(model)
    groupings = tuple(group_by(each, response) for each in (*factors, *replicated_predictors(variables)))
    varying = tuple(variable for variable in variables if variable.varies)
    scores = _z_scores(varying, len(model.frame))
    root = correlation_root(scores) if varying else np.empty((0, 0))
    return EdaResult(
        variables,
        factors,
        response,
        groupings,
        crossings(groupings, response, model.formula),
        factorial_design(factors) if factors else None,
        relate(varying, scores, root, model, response),
        measure_distances(varying, scores, root, model.frame.cases, spec.thresholds.mahalanobis_level),
    )


def _z_scores(variables: Sequence[Variable], n: int) -> Matrix:
    scores = np.empty((n, len(variables)), order="F")
    for column, variable in enumerate(variables):
        scores[:, column] = (variable.values - variable.summary.mean) / variable.summary.sd
    return scores

"""What the section on the data says."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from reportgen.findings.remarks import applying
from reportgen.model.model import Model
from reportgen.pipeline import Analysis
from reportgen.sections.eda_distances import DistancesPart, distances_part
from reportgen.sections.eda_groups import GroupsPart, groups_part
from reportgen.sections.eda_relations import RelationsPart, relations_part
from reportgen.stages.eda.stage import EdaResult
from reportgen.stages.eda.variables import Variable
from reportgen.stats.families import Support

# A choice of what a paragraph can hold.
MOST_DATES = 3

OverviewRemark: TypeAlias = Literal[
    "all_cases", "some_cases", "repeated", "none_missing", "event_count", "mean_share", "pooled_share", "pooled_rate",
    "zeros", "grades", "scored",    "dates", "constants", "weights_ignored", "weights_in_shares",
]  # fmt: skip


@dataclass(frozen=True)
class EdaSection:
    """The opening paragraph, and the section's parts. `unsummarized` counts the variables that the table leaves out."""

    remarks: tuple[OverviewRemark, ...]
    has_whole_weights: bool
    grades: tuple[tuple[str, int], ...]
    dates: tuple[Variable, ...]
    constants: tuple[str, ...]
    unsummarized: int
    has_correlations: bool
    relations: RelationsPart
    groups: GroupsPart | None
    distances: DistancesPart | None


def _grade_counts(model: Model) -> tuple[tuple[str, int], ...]:
    if (grades := model.response.grades) is None:
        return ()
    return tuple(zip(grades.labels, np.unique(model.response.values, return_counts=True)[1].tolist(), strict=True))


def eda_section(analysis: Analysis) -> EdaSection:
    eda, model = analysis.eda, analysis.model
    assert isinstance(eda, EdaResult)
    response, uses_all = eda.response, model.fit.n == len(analysis.table)
    is_share, weights = response.kind == "share", model.frame.weights is not None
    dates = tuple(variable for variable in eda.variables if variable.is_date)
    constants = tuple(variable.name for variable in eda.variables if not variable.varies)
    grades, is_repeated = _grade_counts(model), model.options.weights_are == "frequency"
    return EdaSection(
        remarks=applying(
            {
                "all_cases": uses_all and not is_repeated,
                "some_cases": not uses_all and not is_repeated,
                "repeated": is_repeated,
                "none_missing": not model.frame.dropped.missing_by_column,
                "event_count": is_share and response.is_unweighted and response.event,
                "mean_share": is_share and response.is_unweighted and not response.event,
                "pooled_share": is_share and not response.is_unweighted,
                "pooled_rate": response.kind == "rate",
                "zeros": model.family.support is Support.COUNT and response.zeros,
                "grades": grades,
                "scored": model.response.grades and model.response.grades.order != "numbers",
                "dates": dates,
                "constants": constants,
                "weights_ignored": weights and not is_share,
                "weights_in_shares": weights and is_share,
            }
        ),
        has_whole_weights=response.total_weight.is_integer(),
        grades=grades,
        dates=dates[:MOST_DATES],
        constants=constants,
        unsummarized=len(eda.variables) - len(dates) - len(eda.summarized),
        has_correlations=len(eda.variables) > 1,
        relations=relations_part(eda, model.formula),
        groups=groups_part(eda, model) if eda.groupings else None,
        distances=distances_part(eda, analysis.spec.alpha),
    )

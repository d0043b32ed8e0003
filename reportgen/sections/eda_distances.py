"""What the section on the data says of unusual combinations of predictors."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.findings.remarks import applying
from reportgen.stages.eda.distances import Distances
from reportgen.stages.eda.stage import EdaResult

# Choices: as many cases as a sentence can name, and as many points as a quantile plot needs.
MOST_CASES_NAMED = 8
MOST_QUANTILES = 800
# A choice: a smaller expected count is not worth its figures.
HARDLY_ANY = 0.1

DistancesRemark: TypeAlias = Literal[
    "none_beyond", "named_beyond", "counted_beyond", "cannot_pass", "rough_guide", "excess", "no_surprise",
    "expected", "furthest_of_several", "lone_extreme", "few_cases", "not_wrong",
]  # fmt: skip


@dataclass(frozen=True)
class DistancesPart:
    """The cases beyond the cut-off. `is_extreme` says that the furthest is significantly far, of all the cases."""

    remarks: tuple[DistancesRemark, ...]
    two_valued: tuple[str, ...]
    is_extreme: bool
    is_rare: bool
    is_full_rank: bool
    is_thinned: bool


def distances_part(eda: EdaResult, alpha: float) -> DistancesPart | None:
    far = eda.distances
    if not isinstance(far, Distances):
        return None
    count, can_pass = len(far.cases), far.bound > far.cutoff
    two_valued = tuple(each.name for each in eda.variables if each.is_predictor and each.summary.distinct == 2)
    is_testable = can_pass and not two_valued
    is_extreme = is_testable and count > 0 and far.furthest_p_value < alpha
    is_excess = count > far.expected and far.excess_p_value < alpha
    return DistancesPart(
        remarks=applying(
            {
                "none_beyond": not count,
                "named_beyond": 0 < count <= MOST_CASES_NAMED,
                "counted_beyond": count > MOST_CASES_NAMED,
                "cannot_pass": not can_pass,
                "rough_guide": can_pass and two_valued,
                "excess": is_testable and is_excess,
                "no_surprise": is_testable and count and not is_excess,
                "expected": is_testable and not count,
                "furthest_of_several": is_extreme and count > 1,
                "lone_extreme": is_extreme and count == 1,
                "few_cases": is_testable and far.has_few_cases,
                "not_wrong": count,
            }
        ),
        two_valued=two_valued,
        is_extreme=is_extreme,
        is_rare=far.expected < HARDLY_ANY,
        is_full_rank=far.df == len(far.variables),
        is_thinned=far.n > MOST_QUANTILES,
    )

"""What the section on the data says of the numeric variables, alone and in pairs."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.findings.remarks import applying
from reportgen.formula.syntax import Name, is_call
from reportgen.formula.terms import Formula
from reportgen.stages.eda.stage import EdaResult

# A choice of what a caption can hold.
MOST_SPLITS = 3
# A correlation that prints as 0.00.
NO_CORRELATION = 0.005

HistogramsCaption: TypeAlias = Literal[
    "one_histogram", "histogram_pair", "all_histograms", "some_histograms", "long_tails", "one_unskewed",
    "pair_unskewed", "all_unskewed", "pair_correlation",
]  # fmt: skip
MatrixCaption: TypeAlias = Literal[
    "whole_matrix", "partial_matrix", "closest_to_response", "uncorrelated", "two_predictors", "closest_predictors"
]
GridCaption: TypeAlias = Literal["whole_grid", "partial_grid", "closest_predictors"]


@dataclass(frozen=True)
class MedianSplit:
    """The share of events at a predictor's low and high values, and the decimals that their percentages need."""

    name: str
    low: float
    high: float
    decimals: int


@dataclass(frozen=True)
class RelationsPart:
    """The captions of the figures of numeric variables. A figure whose caption, or `splits`, is empty is not drawn.

    `others` counts the variables besides the response, and `others_in_matrix` those of them that are drawn.
    """

    histograms: tuple[HistogramsCaption, ...]
    has_ellipse: bool
    long_tails: dict[str, tuple[str, ...]]
    splits: tuple[MedianSplit, ...]
    matrix: tuple[MatrixCaption, ...]
    matrix_has_ellipse: bool
    is_transformed: bool
    others: int
    others_in_matrix: int
    grid: tuple[GridCaption, ...]


def relations_part(eda: EdaResult, formula: Formula) -> RelationsPart:
    relations, drawn = eda.relations, eda.in_histograms
    total = len(relations.ranked)
    tails = {side: tuple(each.name for each in drawn if each.long_tail == side) for side in ("right", "left")}
    return RelationsPart(
        histograms=_histograms_caption(eda) if drawn else (),
        has_ellipse=all(each.summary.distinct > 2 for each in drawn),
        long_tails={side: names for side, names in tails.items() if names},
        splits=_splits(eda) if eda.response.kind == "share" else (),
        matrix=_matrix_caption(eda) if total > 2 else (),
        matrix_has_ellipse=sum(each.summary.distinct > 2 for each in relations.in_matrix) > 1,
        is_transformed=any(
            not isinstance(node, Name) and not is_call(node, "factor", "as.factor", "relevel")
            for node in (formula.response, *formula.variables)
        ),
        others=sum(not each.is_response for each in relations.ranked),
        others_in_matrix=sum(not each.is_response for each in relations.in_matrix),
        grid=_grid_caption(eda) if len(relations.in_matrix) < total else (),
    )


def _histograms_caption(eda: EdaResult) -> tuple[HistogramsCaption, ...]:
    drawn, total = eda.in_histograms, len(eda.relations.ranked)
    is_even = not any(each.is_skewed for each in drawn)
    return applying(
        {
            "one_histogram": total == 1,
            "histogram_pair": total == 2,
            "all_histograms": 2 < total == len(drawn),
            "some_histograms": len(drawn) < total,
            "long_tails": any(each.long_tail for each in drawn),
            "one_unskewed": is_even and total == 1,
            "pair_unskewed": is_even and total == 2,
            "all_unskewed": is_even and total > 2,
            "pair_correlation": total == 2,
        }
    )


def _splits(eda: EdaResult) -> tuple[MedianSplit, ...]:
    splits = []
    for variable in eda.leading_predictors[:MOST_SPLITS]:
        low, high = eda.response.means_either_side(variable)
        edges = (0.05, 0.005)  # A further decimal for each of these that both shares are within, of 0 or of 1.
        decimals = sum(max(low, high) <= edge or min(low, high) >= 1 - edge for edge in edges)
        splits.append(MedianSplit(variable.name, low, high, decimals))
    return tuple(splits)


def _matrix_caption(eda: EdaResult) -> tuple[MatrixCaption, ...]:
    relations = eda.relations
    is_whole = len(relations.in_matrix) == len(relations.ranked)
    pair = relations.closest_predictors if is_whole else None
    are_related = pair and abs(pair.r) >= NO_CORRELATION
    predictors = sum(each.is_predictor for each in relations.ranked)
    return applying(
        {
            "whole_matrix": is_whole,
            "partial_matrix": not is_whole,
            "closest_to_response": relations.closest_to_response,
            "uncorrelated": pair and not are_related,
            "two_predictors": are_related and predictors == 2,
            "closest_predictors": are_related and predictors != 2,
        }
    )


def _grid_caption(eda: EdaResult) -> tuple[GridCaption, ...]:
    relations = eda.relations
    is_whole = len(relations.in_grid) == len(relations.ranked)
    return applying(
        {"whole_grid": is_whole, "partial_grid": not is_whole, "closest_predictors": relations.closest_predictors}
    )

"""What the section on the data says of the design, and of the response at each level."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.findings.remarks import applying
from reportgen.model.model import Model
from reportgen.sections.rounding import read_alike
from reportgen.stages.eda.design import FactorialDesign
from reportgen.stages.eda.groups import GroupMeans, LevelMean, LineGap
from reportgen.stages.eda.stage import EdaResult

# Choices of what a sentence or a caption can hold.
MOST_FACTORS_IN_A_CELL = 4
MOST_CELLS_COUNTED = 10**9
MOST_RANGES = 3
# A choice: lines are said to cross when the lesser side of the gap is this share of its whole range.
CLEAR_CROSSING = 0.1

DesignRemark: TypeAlias = Literal[
    "levels_replicated", "levels_single", "levels_partly_single", "balanced_replicated", "balanced_single",
    "unbalanced_replicated", "unbalanced_partly_single", "all_occur", "some_occur", "fraction", "incomplete",
    "empty_cells", "rests_on_form",
]  # fmt: skip
InteractionCaption: TypeAlias = Literal["too_few_cells", "parallel", "gap_changes", "if_additive", "on_link_scale"]


@dataclass(frozen=True)
class DesignPart:
    """How the cases fall into the combinations of levels. `unnamed_empty` counts the empty ones that go unnamed."""

    remarks: tuple[DesignRemark, ...]
    counts: Literal["equal", "two", "range"]
    replication: Literal["full", "partial", "none"]
    has_higher_interactions: bool
    is_countless: bool
    unnamed_empty: int


@dataclass(frozen=True)
class MeansRange:
    """How far one variable's levels differ. `spreads` are the least and the greatest SD, if they read differently."""

    grouping: GroupMeans
    is_flat: bool
    spreads: tuple[float, float] | None


@dataclass(frozen=True)
class InteractionPart:
    """The caption of the interaction plots, which describes the first."""

    remarks: tuple[InteractionCaption, ...]
    has_many_lines: bool
    lines_cross: bool
    has_other_predictors: bool


@dataclass(frozen=True)
class GroupsPart:
    """The table of levels, and what goes with it. `variables` has a name at its first level and is otherwise blank."""

    design: DesignPart | None
    measure: Literal["mean", "share", "rate"]
    levels: tuple[LevelMean, ...]
    variables: tuple[str, ...]
    has_several_variables: bool
    unshown: int
    ranges: tuple[MeansRange, ...]
    interaction: InteractionPart | None


def groups_part(eda: EdaResult, model: Model) -> GroupsPart:
    shown, kind = eda.shown_groupings, eda.response.kind
    levels = tuple(level for grouping in shown for level in grouping.shown)
    rows_are_cases = kind != "share" or eda.response.is_unweighted
    return GroupsPart(
        design=_design(eda.design, rows_are_cases) if eda.design else None,
        measure="mean" if kind == "value" else kind,
        levels=levels,
        variables=tuple("" if row else grouping.name for grouping in shown for row in range(len(grouping.shown))),
        has_several_variables=len(shown) > 1,
        unshown=sum(len(grouping.levels) for grouping in eda.groupings) - len(levels),
        ranges=tuple(_range(grouping, kind == "share") for grouping in shown[:MOST_RANGES]),
        interaction=_interaction(eda, model) if eda.crossings else None,
    )


def _design(design: FactorialDesign, rows_are_cases: bool) -> DesignPart:
    """Describes the design. Where a row holds many trials, counts of rows say nothing of balance or replication."""
    is_one_way, is_replicated = len(design.factors) == 1, design.is_replicated
    counts_levels = rows_are_cases and is_one_way
    counts_cells = rows_are_cases and design.is_complete and not is_one_way
    is_fraction = rows_are_cases and not design.is_complete and design.is_balanced_in_pairs
    return DesignPart(
        remarks=applying(
            {
                "levels_replicated": counts_levels and is_replicated,
                "levels_single": counts_levels and design.most == 1,
                "levels_partly_single": counts_levels and design.most > 1 and not is_replicated,
                "balanced_replicated": counts_cells and design.is_balanced and is_replicated,
                "balanced_single": counts_cells and design.is_balanced and not is_replicated,
                "unbalanced_replicated": counts_cells and not design.is_balanced and is_replicated,
                "unbalanced_partly_single": counts_cells and not design.is_balanced and not is_replicated,
                "all_occur": not rows_are_cases and design.is_complete and not is_one_way,
                "some_occur": not rows_are_cases and not design.is_complete,
                "fraction": is_fraction,
                "incomplete": rows_are_cases and not design.is_complete and not is_fraction,
                "empty_cells": design.first_empty and len(design.factors) <= MOST_FACTORS_IN_A_CELL and not is_fraction,
                "rests_on_form": not design.is_complete,
            }
        ),
        counts="equal" if design.fewest == design.most else "two" if design.cells == 2 else "range",
        replication="full" if is_replicated else "none" if design.most == 1 else "partial",
        has_higher_interactions=len(design.factors) > 2,
        is_countless=design.cells >= MOST_CELLS_COUNTED,
        unnamed_empty=design.cells - design.filled - len(design.first_empty),
    )


def _range(grouping: GroupMeans, is_share: bool) -> MeansRange:
    low, high, sds = grouping.lowest.mean, grouping.highest.mean, [level.sd for level in grouping.by_spread]
    is_flat = round(100 * low, 1) == round(100 * high, 1) if is_share else read_alike(low, high)
    return MeansRange(grouping, is_flat, (sds[0], sds[-1]) if sds and not read_alike(sds[0], sds[-1]) else None)


def _interaction(eda: EdaResult, model: Model) -> InteractionPart:
    first, unit = eda.crossings[0], 100 if eda.response.kind == "share" else 1
    gap, is_identity = first.gap, model.family.link_name == "identity"
    changes = gap is not None and not read_alike(unit * gap.low, unit * gap.high)
    return InteractionPart(
        remarks=applying(
            {
                "too_few_cells": not gap,
                "parallel": gap and not changes,
                "gap_changes": changes,
                "if_additive": changes and is_identity,
                "on_link_scale": changes and not is_identity,
            }
        ),
        has_many_lines=len(first.lines.levels) > 2,
        lines_cross=gap is not None and _crosses(gap),
        has_other_predictors=len(model.formula.predictor_columns) > 2,
    )


def _crosses(gap: LineGap) -> bool:
    return bool(min(-gap.low, gap.high) > CLEAR_CROSSING * (gap.high - gap.low))

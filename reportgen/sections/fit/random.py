"""The fit section's part on a mixed model's random effects."""

import math
from dataclasses import dataclass
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.stages.fit.group_curves import GroupCurves
from reportgen.stages.fit.random_effects import Component, RandomEffects
from reportgen.stages.fit.stage import FitResult
from reportgen.stats.mixed.design import Grouping

# Choices of what a figure or a paragraph can hold.
MOST_NAMED = 30
MOST_IN_CATERPILLAR = 80
MOST_PANELS_OF_LINES = 30
MOST_WORDED = 3
# 95% of a normal distribution lies within this many standard deviations.
REACH = 1.96
# A choice: with fewer groups a variance's interval spans more than a factor of twenty, and a reader should be told.
FEW_GROUPS = 5

ComponentForm = Literal["no_variation", "level", "ratio", "slope", "contrast", "centred_effect", "moderated"]
GroupRemark = Literal["share_is_correlation", "share", "nested_correlation", "extra_spread", "few_groups"]
ScaleRemark = Literal["r_squared", "latent_scale", "log_scale", "conditional"]


@dataclass(frozen=True)
class WordedComponent:
    """`limits` hold 95% of the groups: their slopes, or their ratios to the typical group.

    An intercept is the level where the columns in `at_zero` are zero, since their slopes vary.
    """

    component: Component
    form: ComponentForm
    limits: tuple[float, float]
    at_zero: tuple[str, ...] = ()


@dataclass(frozen=True)
class GroupingPart:
    name: str
    count: int
    sizes: tuple[int, int]
    size_form: Literal["equal_sizes", "unequal_sizes"]
    components: tuple[WordedComponent, ...]
    share: float
    correlation: float
    has_slopes: bool
    remarks: tuple[GroupRemark, ...]


@dataclass(frozen=True)
class ComponentRow:
    group: str
    count: int | Literal[""]
    effect: str
    sd: float
    variance: float
    correlations: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class LinesFigure:
    curves: GroupCurves
    form: Literal["own_panels", "all_lines", "some_lines"]


@dataclass(frozen=True)
class RandomPart:
    groupings: tuple[GroupingPart, ...]
    rows: tuple[ComponentRow, ...]
    has_correlations: bool
    marginal: float
    conditional: float
    remarks: tuple[ScaleRemark, ...]
    thinned_to: int | None
    lines: LinesFigure | None


def has_own_panels(curves: GroupCurves) -> bool:
    return curves.covers_model and len(curves.grouping) <= MOST_PANELS_OF_LINES


def random_part(result: FitResult) -> RandomPart | None:
    random, model = result.random, result.model
    if random is None or not model.is_regular:
        return None
    rows = [row for grouping in random.groupings for row in _rows(random, grouping)]
    if model.normal_errors:
        rows.append(ComponentRow("Residual", "", "", model.fit.sigma, model.fit.dispersion))
    conditions: dict[ScaleRemark, object] = {
        "r_squared": model.formula.terms,
        "latent_scale": model.response.event is not None,
        "log_scale": model.family.link_name == "log",
        "conditional": not model.normal_errors and model.formula.terms,
    }
    return RandomPart(
        tuple(_grouping(random, grouping) for grouping in random.groupings),
        tuple(rows),
        any(row.correlations for row in rows),
        random.variation.marginal_r_squared,
        random.variation.conditional_r_squared,
        applying(conditions),
        MOST_IN_CATERPILLAR if max(map(len, random.groupings)) > MOST_IN_CATERPILLAR else None,
        _lines(result.group_curves) if result.group_curves else None,
    )


def _lines(curves: GroupCurves) -> LinesFigure:
    if has_own_panels(curves):
        return LinesFigure(curves, "own_panels")
    return LinesFigure(curves, "all_lines" if len(curves.curves) == len(curves.grouping) else "some_lines")


def _rows(random: RandomEffects, grouping: Grouping) -> list[ComponentRow]:
    return [
        ComponentRow(
            "" if position else grouping.name,
            "" if position else len(grouping),
            each.effect,
            each.sd,
            each.sd**2,
            tuple((other, value) for other, value in each.correlations if value is not None),
        )
        for position, each in enumerate(random.components_of(grouping))
    ]


def _grouping(random: RandomEffects, grouping: Grouping) -> GroupingPart:
    components, variation = random.components_of(grouping), random.variation
    slopes = tuple(each.effect for each in components if not each.is_intercept and each.sd)
    share, correlation = variation.share(grouping), variation.intraclass_correlation(grouping)
    varies, is_inner = any(each.sd for each in components), correlation > share + 1e-6
    conditions: dict[GroupRemark, object] = {
        "share_is_correlation": varies and grouping.has_replicates and not is_inner,
        "share": varies and grouping.has_replicates and is_inner,
        "nested_correlation": varies and grouping.has_replicates and is_inner,
        "extra_spread": varies and not grouping.has_replicates,
        "few_groups": len(grouping) < FEW_GROUPS,
    }
    sizes = int(grouping.sizes.min()), int(grouping.sizes.max())
    return GroupingPart(
        grouping.name,
        len(grouping),
        sizes,
        "equal_sizes" if sizes[0] == sizes[1] else "unequal_sizes",
        tuple(_worded(random, each, slopes) for each in components[:MOST_WORDED]),
        share,
        correlation,
        bool(slopes),
        applying(conditions),
    )


def _worded(random: RandomEffects, component: Component, slopes: tuple[str, ...]) -> WordedComponent:
    reach, formula, design = REACH * component.sd, random.model.formula, random.model.design
    if not component.sd:
        return WordedComponent(component, "no_variation", (0, 0))
    if component.is_intercept and random.model.family.link_name in ("logit", "log"):
        return WordedComponent(component, "ratio", (math.exp(-reach), math.exp(min(reach, 700))), slopes)
    if component.is_intercept:
        return WordedComponent(component, "level", (-reach, reach), slopes)
    if component.mean is None:
        return WordedComponent(component, "centred_effect", (-reach, reach))
    term = design.columns[design.names.index(component.effect)].term
    if term and any(set(term.columns) < set(other.columns) for other in formula.terms):
        return WordedComponent(component, "moderated", (-reach, reach))
    form: ComponentForm = "slope" if component.effect in map(str, formula.variables) else "contrast"
    return WordedComponent(component, form, (component.mean - reach, component.mean + reach))

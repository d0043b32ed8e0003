"""Could the groups' effects be normal?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Vector
from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Priority, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.normality import Shape
from reportgen.stats.mixed.effects import GroupEffects
from reportgen.stats.mixed.errors import informed_effects
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.normality import SHAPIRO_WILK_LIMIT, jarque_bera, shapiro_wilk, skewness_and_kurtosis

# A choice: fewer values have no shape to speak of.
FEWEST_GROUPS = 8
# Choices: a prediction that its cases tell less of has the shape of their errors. Counts make it lumpy as well.
RELIABILITY, RELIABILITY_OF_COUNTS = 0.3, 0.6
# The share of a grouping that must be told so well, since those left out are not a random few.
SHARE_TOLD = 0.8


@dataclass(frozen=True, eq=False)
class EffectShape:
    """One random effect's standardized predictions, with NaN for the groups that tell too little of it."""

    effects: GroupEffects
    column: int
    values: Vector
    shape: Shape
    test: Test

    @property
    def effect(self) -> str:
        return self.effects.names[self.column]


@dataclass(frozen=True)
class EffectShapes:
    shapes: tuple[EffectShape, ...]

    @property
    def lead(self) -> EffectShape:
        return min(self.shapes, key=lambda each: each.test.p_value or 0.0)


def check_effect_shape(checked: CheckedFit, spec: Spec) -> CheckResult[EffectShapes] | Omitted:
    """It never warns: the fixed effects and their tests bear effects of other shapes (Schielzeth et al. 2020)."""
    assert isinstance(checked.fit, MixedFit)
    reliability = RELIABILITY if checked.model.normal_errors else RELIABILITY_OF_COUNTS
    if not (shapes := tuple(_shapes(checked.fit, reliability))):
        return Omitted("the groups are too few, or each tells too little of its own effect, to show a shape")
    found = EffectShapes(shapes)
    lead = found.lead.test
    p_value = min((lead.p_value or 0.0) * len(shapes), 1.0)
    return CheckResult(lead, tuple(each.test for each in shapes), p_value, False, found, terms=lead.terms)


def _shapes(fit: MixedFit, reliability: float) -> Iterator[EffectShape]:
    for grouping in fit.random.groupings:
        effects = GroupEffects(fit, grouping)
        for column, name in enumerate(effects.names):
            values = informed_effects(effects, column, reliability)
            known = values[np.isfinite(values)]
            if len(known) < max(FEWEST_GROUPS, SHARE_TOLD * len(grouping)) or np.ptp(known) < 1e-8:
                continue
            terms = (f"{name} | {grouping.name}",)
            if len(known) <= SHAPIRO_WILK_LIMIT:
                test = Test("effects_shapiro_wilk", "Shapiro–Wilk", "W", *shapiro_wilk(known), terms=terms)
            else:
                test = Test("effects_jarque_bera", "Jarque–Bera", "χ²", *jarque_bera(known), (2,), terms)
            yield EffectShape(effects, column, values, Shape(*skewness_and_kurtosis(known)), test)


EFFECT_SHAPE: Check[EffectShapes] = Check(
    name="effect_shape",
    code="assumption.non_normal_effects",
    title="Normal group effects",
    topic="the shape of the groups’ effects",
    priority=Priority.SHAPE,
    assumption=Assumption.RANDOM_EFFECTS,
    run=check_effect_shape,
)

"""A mixed model's variance components, the variation that each grouping holds, and each group's effects."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from reportgen.formula.terms import INTERCEPT
from reportgen.model.model import Model
from reportgen.stats.mixed.design import Grouping
from reportgen.stats.mixed.effects import GroupEffects
from reportgen.stats.mixed.fitted import SINGULAR, MixedFit
from reportgen.stats.mixed.variation import Variation, variation_of


@dataclass(frozen=True)
class Component:
    """One effect that varies between groups. `mean` is its fixed coefficient, if it has one.

    `correlations` are with the effects before it in its block, and are None where a variance is zero.
    """

    group: str
    effect: str
    sd: float
    mean: float | None
    correlations: tuple[tuple[str, float | None], ...]

    @property
    def name(self) -> str:
        return f"{self.effect} | {self.group}"

    @property
    def is_intercept(self) -> bool:
        return self.effect == INTERCEPT


@dataclass(frozen=True, eq=False)
class RandomEffects:
    model: Model
    fit: MixedFit

    @cached_property
    def groupings(self) -> tuple[Grouping, ...]:
        """In the formula's order."""
        return tuple(dict.fromkeys(block.grouping for block in self.fit.random.blocks))

    @cached_property
    def variation(self) -> Variation:
        return variation_of(self.fit)

    @cached_property
    def effects(self) -> dict[Grouping, GroupEffects]:
        return {grouping: GroupEffects(self.fit, grouping) for grouping in self.groupings}

    @cached_property
    def components(self) -> tuple[Component, ...]:
        fit, found = self.fit, []
        means = {self.model.design.names[k]: float(b) for k, b in zip(fit.kept, fit.estimates, strict=True)}
        for block, covariance in zip(fit.random.blocks, fit.effect_covariances, strict=True):
            sds = np.sqrt(np.diag(covariance))
            sds[sds * np.sqrt(np.mean(block.z**2, axis=0)) < SINGULAR * fit.sigma] = 0
            paired: list[list[tuple[str, float | None]]] = [[] for _ in block.names]
            for first, second in combinations(range(block.width), 2):
                scale = sds[first] * sds[second]
                correlation = float(np.clip(covariance[first, second] / scale, -1, 1)) if scale else None
                paired[second].append((block.names[first], correlation))
            for name, sd, own in zip(block.names, sds.tolist(), paired, strict=True):
                found.append(Component(block.grouping.name, name, sd, means.get(name), tuple(own)))
        return tuple(found)

    def components_of(self, grouping: Grouping) -> tuple[Component, ...]:
        return tuple(component for component in self.components if component.group == grouping.name)


def random_effects(model: Model) -> RandomEffects | None:
    return RandomEffects(model, model.fit) if isinstance(model.fit, MixedFit) else None

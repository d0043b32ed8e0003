"""The count part and the zero part of a two-part model, and the mean that they give together."""

from dataclasses import dataclass, replace

from reportgen.kinds.kind import PartName
from reportgen.sections.fit.effects import EffectItem, EffectsPart, effect_items, effects_part
from reportgen.stages.fit.stage import FitResult


@dataclass(frozen=True)
class ModelPart:
    """One part's coefficients, under the name `table`, and its effects in words."""

    name: PartName
    table: str
    result: FitResult
    items: tuple[EffectItem, ...]
    has_infinite: bool


@dataclass(frozen=True)
class TwoParts:
    """`together` holds what applies to both parts, and the curves of the whole model's mean."""

    parts: tuple[ModelPart, ...]
    together: EffectsPart | None


def two_parts(result: FitResult) -> TwoParts:
    has_effects = result.model.has_estimates and bool(result.interpretation.effects)
    tables = zip(result.parts, ("coefficients", "zero-coefficients"), strict=True)
    parts = tuple(_part(part, table, has_effects) for part, table in tables)
    if not has_effects:
        return TwoParts(parts, None)
    whole = effects_part(result)
    preamble = tuple(name for name in whole.preamble if name not in ("by_deviance", "rates"))
    closing = tuple(name for name in whole.closing if name not in ("modifier", "intercept"))
    return TwoParts(parts, replace(whole, preamble=preamble, closing=closing))


def _part(result: FitResult, table: str, has_effects: bool) -> ModelPart:
    assert result.model.kind.part
    items = effect_items(result) if has_effects and not result.is_wholly_separated else ()
    has_infinite = any(row.infinite for row in result.coefficients)
    return ModelPart(result.model.kind.part, table, result, tuple(map(_pointed_at_own_table, items)), has_infinite)


def _pointed_at_own_table(item: EffectItem) -> EffectItem:
    """A part has no table of comparisons."""
    remarks = ("more_in_part" if name.startswith("more_in_") else name for name in item.remarks)
    return replace(item, remarks=tuple(remarks))

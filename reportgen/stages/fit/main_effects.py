"""A model's main effects on the response's own scale, in a form that lets two models of the same data be compared."""

from dataclasses import dataclass, replace
from itertools import pairwise

from reportgen.model.model import Model
from reportgen.stages.fit.effects import MOST_CONTRASTS, Contrast, Effect
from reportgen.stages.fit.inference import Inference, RestrictionTest
from reportgen.stages.fit.interpretation import Interpretation
from reportgen.stages.fit.moves import Move, is_monotone
from reportgen.stages.fit.predictors import ExplanatoryVariable, Setting
from reportgen.stages.fit.scale import Quantity


@dataclass(frozen=True)
class MainEffect:
    """How the `quantity` of `subject` differs along one predictor, with the others at typical values.

    Each contrast runs from `move.start` to `move.end`. Its estimate and limits are for `after` − `before`.
    `test` asks whether the predictor matters. `depends_on` are its moderators, if the interaction is clear.
    """

    column: str
    name: str
    quantity: Quantity
    subject: str
    contrasts: tuple[Contrast, ...]
    test: RestrictionTest
    depends_on: tuple[str, ...]
    may_turn: bool


def main_effects(model: Model, alpha: float, in_halves: frozenset[str] = frozenset()) -> tuple[MainEffect, ...]:
    """The effect of each predictor that has one, clearest first, under the model's own errors.

    A level is set against the first. A number goes from low to high, by way of its median if its column is `in_halves`.
    These values depend only on the data, so they are the same for every model of the same cases.
    """
    if not model.has_estimates:
        return ()
    read = Interpretation(Inference(model), alpha)
    effects = (replace(effect, scale=effect.scale.translated()) for effect in read.clearest_first)
    found = (_main_effect(effect, effect.predictor, in_halves) for effect in effects if effect.predictor)
    return tuple(effect for effect in found if effect.contrasts)


def _main_effect(effect: Effect, predictor: ExplanatoryVariable, in_halves: frozenset[str]) -> MainEffect:
    contrasts = map(effect.overall, _moves(predictor, predictor.column in in_halves))
    is_moderated = bool(effect.moderators) and effect.interaction_test.rejects(effect.alpha)
    return MainEffect(
        predictor.column,
        predictor.name,
        effect.scale.quantity,
        effect.scale.subject,
        tuple(filter(None, contrasts)),
        effect.test,
        effect.moderator_names if is_moderated else (),
        may_turn=not predictor.has_levels and not is_monotone(effect.grid.model, predictor),
    )


def _moves(predictor: ExplanatoryVariable, in_halves: bool) -> list[Move]:
    first, *rest = predictor.settings
    if predictor.has_levels:
        return [Move("level", start=first, end=level) for level in rest[:MOST_CONTRASTS]]
    stops: list[Setting] = [first, *(rest if in_halves else rest[-1:])]
    return [Move("between", start=start, end=end) for start, end in pairwise(stops)]

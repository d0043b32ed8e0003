"""What each predictor does to the response, as differences between design rows.

Reading rows rather than coefficients gives one method for logs, powers, interactions and any coding of a factor.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise, product

import numpy as np

from reportgen.arrays import Vector
from reportgen.errors import InputError
from reportgen.formula.marginality import missing_lower_terms
from reportgen.formula.syntax import Node, column_names
from reportgen.formula.terms import Term
from reportgen.stages.fit.anova import rows_without
from reportgen.stages.fit.inference import Inference, RestrictionTest
from reportgen.stages.fit.moves import DesignRow, Move, moves_of, turning_point, unit_step
from reportgen.stages.fit.predictors import ExplanatoryVariable, Grid, Setting
from reportgen.stages.fit.scale import EffectScale
from reportgen.stages.fit.splines import is_splined, turning_settings
from reportgen.stats.multiplicity import bonferroni

# Choices: as many comparisons as one table, and one sentence, can hold and still be read.
MOST_CONTRASTS = 24
MOST_IN_A_SENTENCE = 6
MOST_CROSSED_IN_A_SENTENCE = 4


@dataclass(frozen=True)
class Contrast:
    """The effect of one `move` when the moderators are `at` these settings: a ratio or a difference, as the scale says.

    `before` and `after` are the fitted response on its natural scale, with all else typical. It `is_extrapolation`
    when it compares a level at a value of a covariate that the level's cases do not reach.
    """

    move: Move
    at: tuple[Setting, ...]
    estimate: float
    conf_low: float | None
    conf_high: float | None
    p_value: float | None
    distance: float
    before: float
    after: float
    is_extrapolation: bool

    @property
    def has_fitted_values(self) -> bool:
        return math.isfinite(self.before) and math.isfinite(self.after)


@dataclass(frozen=True, eq=False)
class Effect:
    """One predictor's comparisons and tests. A term such as I(a/b) has no `predictor`, but is read whole."""

    inference: Inference
    grid: Grid
    scale: EffectScale
    alpha: float
    name: str
    terms: tuple[Term, ...]
    predictor: ExplanatoryVariable | None

    @cached_property
    def test(self) -> RestrictionTest:
        """Tests dropping every term that holds the predictor."""
        rows = rows_without(self.inference, self.terms)
        test = self.inference.test(rows)
        if test.df and test.change is None and self.inference.decomposition:
            # Without the terms some links have no valid fit to compare with.
            test = self.inference.wald_test(rows, np.zeros(len(rows)))
        if self.predictor and self.predictor.column in column_names(*self.grid.model.formula.offsets):
            # The column acts through the offset too, so only its contrasts show whether it matters (Bonferroni).
            p_values = [contrast.p_value for contrast in self.contrasts if contrast.p_value is not None]
            test = RestrictionTest(test.df, p_value=bonferroni(p_values) if p_values else None)
        return test

    @property
    def is_clear(self) -> bool:
        return self.test.rejects(self.alpha)

    @property
    def is_unclear(self) -> bool:
        """Whether it was tested, and is not significant."""
        return self.test.p_value is not None and not self.is_clear

    @property
    def is_curved(self) -> bool:
        return bool(self.contrasts) and self.contrasts[0].move.kind == "between"

    @property
    def is_dated(self) -> bool:
        return self.predictor is not None and self.predictor.typical.text is not None

    @property
    def moderator_names(self) -> tuple[str, ...]:
        return tuple(moderator.name for moderator in self.moderators)

    @property
    def moderators(self) -> tuple[ExplanatoryVariable, ...]:
        return tuple(self.grid.predictors[name] for name in self.predictor.moderators) if self.predictor else ()

    @cached_property
    def interaction_test(self) -> RestrictionTest:
        """Tests its interactions together. With a lower term missing there is no test: they may carry main effects."""
        crossed = [term for term in self.terms if len(term.columns) > 1]
        if any(missing_lower_terms(self.grid.model.formula, term) for term in crossed):
            return RestrictionTest(0)
        return self.inference.test(rows_without(self.inference, crossed))

    @property
    def contrasts(self) -> tuple[Contrast, ...]:
        return tuple(found for found in self._attempts if isinstance(found, Contrast))

    @property
    def has_infinite(self) -> bool:
        return "infinite" in self._attempts

    @property
    def has_undetermined(self) -> bool:
        return "undetermined" in self._attempts

    @property
    def is_cut_short(self) -> bool:
        return len(self._moves) * math.prod(map(len, self._moderator_settings)) > MOST_CONTRASTS

    @property
    def fits_a_sentence(self) -> bool:
        is_crossed = bool(self.moderators) and len(self._moves) > 1
        return len(self.contrasts) <= (MOST_CROSSED_IN_A_SENTENCE if is_crossed else MOST_IN_A_SENTENCE)

    @property
    def needs_table(self) -> bool:
        """Whether it has many contrasts, and they are not simply its coefficients."""
        return not self.fits_a_sentence and bool(self.moderators or self.scale.is_ratio)

    @property
    def is_steady(self) -> bool:
        """Whether it has moderators, and there is no clear sign that it depends on them."""
        p_value = self.interaction_test.p_value if self.moderators else None
        return p_value is not None and p_value >= self.alpha

    @property
    def highlights(self) -> tuple[Contrast, ...]:
        """Those that stand for all: a spline's legs, or the two extremes (of the largest move, if moderated)."""
        chosen = tuple(contrast for contrast in self.contrasts if not contrast.is_extrapolation) or self.contrasts
        typical = tuple(moderator.typical for moderator in self.moderators)
        if self.is_steady:
            chosen = tuple(contrast for contrast in chosen if contrast.at == typical) or chosen
        if len(chosen) <= 2 or self.turns:
            return chosen
        largest = max(chosen, key=lambda contrast: abs(contrast.distance))
        one_place = chosen[0].at == chosen[-1].at
        alike = sorted((c for c in chosen if one_place or c.move is largest.move), key=lambda c: c.distance)
        return tuple(contrast for contrast in chosen if contrast is alike[0] or contrast is alike[-1])

    @cached_property
    def turning_point(self) -> Setting | None:
        if self.predictor is None or self.moderators or not self.contrasts or self._moves[0].kind != "between":
            return None
        return None if self.is_spline else turning_point(self.grid, self.predictor)

    @property
    def is_spline(self) -> bool:
        return self.predictor is not None and is_splined(self.grid.model, self.predictor)

    @cached_property
    def turns(self) -> tuple[Setting, ...]:
        """A spline's ends and the clear turns between them, if it has any."""
        return turning_settings(self.grid, self.predictor) if self.predictor else ()

    @cached_property
    def _moves(self) -> tuple[Move, ...]:
        if self.turns:
            return tuple(Move("between", start=start, end=end) for start, end in pairwise(self.turns))
        if self.predictor:
            return moves_of(self.grid.model, self.predictor)
        return (Move("step", step=unit_step(self.grid.model.design.matrix[:, self._own_column])),)

    @property
    def _own_column(self) -> int:
        return int(self.grid.model.design.term_columns[self.terms[0]][0])

    @property
    def _moderator_settings(self) -> list[tuple[Setting, ...]]:
        """The values at which each moderator is held. Among several, a numeric one is only low or high."""
        several = len(self.moderators) > 1
        return [
            other.settings[:: max(len(other.settings) - 1, 1)] if several and not other.has_levels else other.settings
            for other in self.moderators
        ]

    @cached_property
    def _attempts(self) -> list[Contrast | str]:
        pairs = ((move, at) for move in self._moves for at in product(*self._moderator_settings))
        try:
            return [self._contrast(move, at) for move, at in islice(pairs, MOST_CONTRASTS)]
        except InputError:
            return ["undetermined"]

    def _contrast(self, move: Move, at: tuple[Setting, ...]) -> Contrast | str:
        inference, kept = self.inference, self.inference.fit.kept
        start, step = self._start_and_step(move, at)
        if not step.row.any() or not inference.is_determined(step.row):
            return "undetermined"
        if not inference.is_finite(step.row[kept]):
            return "infinite"
        found = inference.estimate(step.row[kept], self.alpha, step.offset)
        eta = start.row[kept] @ inference.fit.estimates + start.offset + np.array([0, found.estimate])
        known = inference.is_estimable(start.row)
        before, after = self.scale.natural_values(eta).tolist() if known else (math.nan, math.nan)
        low, high = (
            None if found.p_value is None else self.scale.effect(end) for end in (found.conf_low, found.conf_high)
        )
        estimate, beyond = self.scale.effect(found.estimate), self._reaches_beyond(move, at)
        return Contrast(move, at, estimate, low, high, found.p_value, found.estimate, before, after, beyond)

    def _reaches_beyond(self, move: Move, at: tuple[Setting, ...]) -> bool:
        if self.is_spline and move.start and move.end:
            return not self.grid.reaches(at, (move.start, move.end))
        if move.kind != "level" or self.predictor is None:
            return False
        levels = (move.start, move.end) if move.start and move.end else self.predictor.settings
        return not all(self.grid.covers(level, setting) for level in levels for setting in at)

    def _start_and_step(self, move: Move, at: tuple[Setting, ...]) -> tuple[DesignRow, DesignRow]:
        if self.predictor:
            return move.start_and_step(self.grid, self.predictor, {setting.column: setting.value for setting in at})
        rows, offsets = self.grid.rows([{}])
        step: Vector = np.zeros(rows.shape[1])
        step[self._own_column] = move.step
        return DesignRow(rows[0], float(offsets[0])), DesignRow(step, 0.0)


def find_effects(inference: Inference, grid: Grid, scale: EffectScale, alpha: float) -> tuple[Effect, ...]:
    """An effect for each predictor, in the formula's order."""
    formula, effects = inference.model.formula, {}
    for variable in formula.variables:
        alone = Term((variable,))
        if _is_compound(grid, variable):
            effects[alone.label] = Effect(inference, grid, scale, alpha, alone.label, (alone,), None)
            continue
        for predictor in map(grid.predictors.__getitem__, alone.columns):
            effects[predictor.column] = Effect(
                inference, grid, scale, alpha, predictor.name, predictor.terms, predictor
            )
    return tuple(effects.values())


def _is_compound(grid: Grid, variable: Node) -> bool:
    """Whether it is one number made from several columns, which the model uses in no other way."""
    term = Term((variable,))
    if len(term.columns) < 2 or any(grid.predictors[column].terms != (term,) for column in term.columns):
        return False
    value = grid.model.design.values[variable]
    return isinstance(value, np.ndarray) and value.ndim == 1

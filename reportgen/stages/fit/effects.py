"""What each predictor does to the response, as differences between design rows.

Reading rows rather than coefficients gives one method for logs, powers, interactions and any coding of a factor.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise, product

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.errors import InputError
from reportgen.formula.marginality import missing_lower_terms
from reportgen.formula.syntax import Node, column_names
from reportgen.formula.terms import Term
from reportgen.stages.fit.anova import rows_without
from reportgen.stages.fit.inference import Inference, RestrictionTest
from reportgen.stages.fit.moves import DesignRow, Move, is_monotone, moves_of, turning_point, unit_step
from reportgen.stages.fit.predictors import ExplanatoryVariable, Grid, Setting
from reportgen.stages.fit.scale import EffectScale
from reportgen.stages.fit.splines import is_splined, turning_settings
from reportgen.stats.curved_difference import curved_difference_limits
from reportgen.stats.distributions import t_critical
from reportgen.stats.multiplicity import bonferroni

# Choices: as many comparisons as one table, and one sentence, can hold and still be read.
MOST_CONTRASTS = 24
MOST_IN_A_SENTENCE = 6
MOST_CROSSED_IN_A_SENTENCE = 4
# The most cells that an effect is averaged over: a choice, to bound memory.
MOST_AVERAGED = 500
# A choice: levels are averaged with equal weights until one has more than this many times the cases of another.
MOST_UNEVEN = 2


@dataclass(frozen=True)
class Contrast:
    """The effect of one `move` when the moderators are `at` these settings: a ratio or a difference, as the scale says.

    It is averaged over the levels of the moderators in `over`, equally or `by_cases`. `before` and `after` are the
    fitted response on its natural scale, with all else typical. It `is_extrapolation` when it reads a level at a value
    of a covariate that the level's cases do not reach.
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
    over: tuple[str, ...] = ()
    by_cases: bool = False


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
        """Tests dropping every term that holds the predictor, or if it is steady, its own terms by Type II."""
        is_alone = self.is_steady and len(self._crossed) < len(self.terms)
        test = _test_dropping(self.inference, self.terms, self._crossed if is_alone else ())
        if self.is_in_offset:
            # The column acts through the offset too, so only its contrasts show whether it matters (Bonferroni).
            p_values = [contrast.p_value for contrast in self.contrasts if contrast.p_value is not None]
            test = RestrictionTest(test.df, p_value=bonferroni(p_values) if p_values else None)
        return test

    @property
    def column(self) -> str | None:
        return self.predictor.column if self.predictor else None

    @property
    def is_in_offset(self) -> bool:
        return self.column in column_names(*self.grid.model.formula.offsets)

    def is_about(self, column: str | None) -> bool:
        return column in ((self.predictor.column,) if self.predictor else self.terms[0].columns)

    @property
    def is_clear(self) -> bool:
        return self.test.rejects(self.alpha)

    @property
    def is_unclear(self) -> bool:
        """Whether it was tested, and is not significant."""
        return self.test.p_value is not None and not self.is_clear

    @property
    def is_curved(self) -> bool:
        """Whether it is read between values, having no single slope on the scale that it is told on."""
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
        crossed = self._crossed
        if any(missing_lower_terms(self.grid.model.formula, term) for term in crossed):
            return RestrictionTest(0)
        return self.inference.test(rows_without(self.inference, crossed))

    @property
    def _crossed(self) -> list[Term]:
        return [term for term in self.terms if len(term.columns) > 1]

    @cached_property
    def contrasts(self) -> tuple[Contrast, ...]:
        """Each move at each setting of the moderators, or averaged over them if the data supply only that."""
        found = tuple(found for found in self._attempts if isinstance(found, Contrast))
        return found if found or not self.moderators else self.averaged

    @cached_property
    def averaged(self) -> tuple[Contrast, ...]:
        """Each move, averaged over the levels of the moderators. A numeric one is at its median.

        Very uneven levels are weighted by their cases, unless the design confounds that average with something else.
        """
        over = tuple(other for other in self.moderators if other.has_levels)
        if math.prod(len(other.settings) for other in over) > MOST_AVERAGED:
            return ()
        margins = (self.grid.cell_shares((other,)) for other in over)
        # Rounded, so that a ratio of exactly the limit is within it.
        is_uneven = any(round(shares.max() / shares.min(), 9) > MOST_UNEVEN for shares in margins)
        return (self._averaged(over, self.grid.cell_shares(over)) if is_uneven else ()) or self._averaged(over, None)

    def _averaged(self, over: tuple[ExplanatoryVariable, ...], shares: Vector | None) -> tuple[Contrast, ...]:
        return tuple(filter(None, (self._overall(move, over, shares) for move in self.moves[:MOST_CONTRASTS])))

    def _overall(self, move: Move, over: tuple[ExplanatoryVariable, ...], shares: Vector | None) -> Contrast | None:
        at = tuple(other.typical for other in self.moderators if not other.has_levels)
        try:
            found = self._contrast(move, at, over, shares)
        except InputError:
            return None
        return found if isinstance(found, Contrast) else None

    @property
    def has_infinite(self) -> bool:
        return "infinite" in self._attempts

    @property
    def has_undetermined(self) -> bool:
        return "undetermined" in self._attempts

    @property
    def is_cut_short(self) -> bool:
        return len(self.moves) * math.prod(map(len, self._moderator_settings)) > MOST_CONTRASTS

    @property
    def fits_a_sentence(self) -> bool:
        is_crossed = bool(self.moderators) and len(self.moves) > 1
        return len(self.contrasts) <= (MOST_CROSSED_IN_A_SENTENCE if is_crossed else MOST_IN_A_SENTENCE)

    @property
    def needs_table(self) -> bool:
        """Whether it has many contrasts, and they are not simply its coefficients."""
        is_restated = self.moderators or self.scale.is_ratio or self.scale.is_translated
        return not self.fits_a_sentence and bool(is_restated)

    @property
    def is_steady(self) -> bool:
        """Whether it has moderators, and there is no clear sign that it depends on them."""
        p_value = self.interaction_test.p_value if self.moderators else None
        return p_value is not None and p_value >= self.alpha

    @property
    def is_moderated(self) -> bool:
        """Whether it clearly depends on its moderators."""
        return bool(self.moderators) and self.interaction_test.rejects(self.alpha)

    @property
    def summarizing(self) -> tuple[Contrast, ...]:
        """The contrasts for a summary: the averaged ones, unless the effect clearly depends on a moderator."""
        is_whole = self.is_steady and len(self.averaged) == len(self.moves[:MOST_CONTRASTS])
        return self.averaged if is_whole and not any(c.is_extrapolation for c in self.averaged) else self.contrasts

    @property
    def highlights(self) -> tuple[Contrast, ...]:
        """Those that stand for all: a spline's legs, or the two extremes (of the largest move, if moderated)."""
        chosen = tuple(contrast for contrast in self.summarizing if not contrast.is_extrapolation) or self.summarizing
        if len(chosen) <= 2 or self.turns:
            return chosen
        largest = max(chosen, key=lambda contrast: abs(contrast.distance))
        one_place = chosen[0].at == chosen[-1].at
        alike = sorted((c for c in chosen if one_place or c.move is largest.move), key=lambda c: c.estimate)
        return tuple(contrast for contrast in chosen if contrast is alike[0] or contrast is alike[-1])

    @cached_property
    def turning_point(self) -> Setting | None:
        if self.predictor is None or self.moderators or not self.contrasts or self.moves[0].kind != "between":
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
    def moves(self) -> tuple[Move, ...]:
        if self.turns:
            return tuple(Move("between", start=start, end=end) for start, end in pairwise(self.turns))
        if self.predictor:
            return moves_of(self.grid.model, self.predictor, is_translated=self.scale.is_translated)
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
        pairs = ((move, at) for move in self.moves for at in product(*self._moderator_settings))
        try:
            return [self._contrast(move, at) for move, at in islice(pairs, MOST_CONTRASTS)]
        except InputError:
            return ["undetermined"]

    def _contrast(
        self,
        move: Move,
        at: tuple[Setting, ...],
        over: tuple[ExplanatoryVariable, ...] = (),
        shares: Vector | None = None,
    ) -> Contrast | str:
        inference, kept = self.inference, self.inference.fit.kept
        start, step = self._start_and_step(move, at, over, shares)
        needed = [step.row, start.row] if self.scale.is_translated else [step.row]
        if not step.row.any() or not all(map(inference.is_determined, needed)):
            return "undetermined"
        if not all(inference.is_finite(row[kept]) for row in needed):
            return "infinite"
        found = inference.estimate(step.row[kept], self.alpha, step.offset)
        eta = start.row[kept] @ inference.fit.estimates + start.offset + np.array([0, found.estimate])
        known = inference.is_estimable(start.row)
        before, after = self.scale.natural_values(eta).tolist() if known else (math.nan, math.nan)
        estimate, *limits = map(self.scale.effect, (found.estimate, found.conf_low, found.conf_high))
        if self.scale.is_translated:
            if not math.isfinite(estimate := after - before):
                return "undetermined"
            rows = np.array([start.row[kept], step.row[kept]])
            limits = self._translated_limits(rows, float(eta[0]), found.estimate) if found.std_error else [math.nan]
        is_bounded = found.p_value is not None and not np.isnan(limits).any()
        low, high = limits if is_bounded else (None, None)
        beyond, names = self._reaches_beyond(move, at, over), tuple(other.name for other in over)
        return Contrast(
            move,
            at,
            estimate,
            low,
            high,
            found.p_value,
            found.estimate,
            before,
            after,
            beyond,
            names,
            shares is not None,
        )

    def _translated_limits(self, rows: Matrix, start: float, step: float) -> list[float]:
        critical = t_critical(self.alpha, self.inference.model.covariance.df(rows[1:]))
        covariance = self.inference.covariance_of(rows)
        limits = curved_difference_limits(self.scale.natural_values, start, step, covariance, critical)
        return list(limits) if np.isfinite(limits).all() else [math.nan]

    def _reaches_beyond(self, move: Move, at: tuple[Setting, ...], over: tuple[ExplanatoryVariable, ...]) -> bool:
        if move.kind == "between" and self.predictor and move.start and move.end:
            # An average of straight lines stays tame, but one level's curve can run away beyond its cases.
            curves = () if is_monotone(self.grid.model, self.predictor) else over
            held = [*at, *(level for other in curves for level in other.settings)]
            return not self.grid.reaches(held, (move.start, move.end))
        if move.kind != "level" or self.predictor is None:
            return False
        levels = (move.start, move.end) if move.start and move.end else self.predictor.settings
        return not all(self.grid.covers(level, setting) for level in levels for setting in at)

    def _start_and_step(
        self, move: Move, at: tuple[Setting, ...], over: tuple[ExplanatoryVariable, ...], shares: Vector | None
    ) -> tuple[DesignRow, DesignRow]:
        if self.predictor:
            cells = product(*(other.settings for other in over))
            points = [{setting.column: setting.value for setting in (*at, *cell)} for cell in cells]
            return move.start_and_step(self.grid, self.predictor, points, shares)
        rows, offsets = self.grid.rows([{}])
        step: Vector = np.zeros(rows.shape[1])
        step[self._own_column] = move.step
        return DesignRow(rows[0], float(offsets[0])), DesignRow(step, 0.0)


def joint_test(effects: Sequence[Effect]) -> RestrictionTest:
    """Tests dropping every term that holds any of these predictors."""
    terms = dict.fromkeys(term for effect in effects for term in effect.terms)
    return _test_dropping(effects[0].inference, tuple(terms))


def _test_dropping(inference: Inference, terms: Sequence[Term], already_out: Sequence[Term] = ()) -> RestrictionTest:
    rows = rows_without(inference, terms)
    test = inference.test(rows, rows_without(inference, already_out) if already_out else None)
    if test.df and test.change is None and inference.decomposition:
        # Without the terms some links have no valid fit to compare with.
        return inference.wald_test(rows, np.zeros(len(rows)))
    return test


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

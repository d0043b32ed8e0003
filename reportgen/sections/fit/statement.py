"""One predictor's effect as a sentence: the form of each figure, and the evidence that goes with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.sections.fit.shape import CurveShape, curve_shape
from reportgen.stages.fit.anova import TermTest
from reportgen.stages.fit.effects import Contrast, Effect
from reportgen.stages.fit.moves import Move
from reportgen.stages.fit.predictors import Setting
from reportgen.stages.fit.scale import EffectScale

# Ratios in this range read best as percentages, and others as multiples (a choice).
PERCENTAGE_RANGE = (0.01, 2)
# A ratio whose limits are within each distance of 1 takes that many figures, so that two of them differ from 1.000.
RATIO_FIGURES = ((0.001, 6), (0.01, 5), (0.1, 4))

Size = Literal["unchanged", "multiple", "percentage", "bare_difference", "difference"]
Limits = Literal["difference_limits", "multiple_limits", "percentage_limits", "ratio_limits"]
Aside = Limits | Literal["fitted_values", "extrapolation"]
MoveForm = Literal["step", "doubling", "tenfold", "rise", "between", "level"]


@dataclass(frozen=True)
class Ends:
    """The ends of a difference, with no signs: the sentence gives the direction, or both if it `straddles` zero."""

    sizes: tuple[float, float]
    straddles: bool


@dataclass(frozen=True)
class Quote:
    """One contrast as it is quoted: `amount` in the form `size`, then its `asides` in brackets.

    `joint` leads to the next quote of a cause.
    """

    contrast: Contrast
    scale: EffectScale
    name: str
    is_first: bool
    opens_move: bool
    size: Size
    amount: float
    direction: Literal["lower", "higher"]
    asides: tuple[Aside, ...]
    ends: Ends | None
    ratio_figures: int
    joint: Literal["", ", ", " and ", "; "]


@dataclass(frozen=True)
class EffectStatement:
    """The sentence for some of an effect's contrasts. Unless it `has_one_move`, each quote names its own.

    It `is_named` when it stands in a paragraph, with no heading to say which predictor it is about.
    """

    effect: Effect
    is_causal: bool
    form: MoveForm
    move: Move
    has_one_move: bool
    quotes: tuple[Quote, ...]
    shape: CurveShape | None
    is_named: bool = False

    @property
    def shared_at(self) -> tuple[Setting, ...]:
        """The moderators' settings, if all its figures have the same."""
        first = self.quotes[0].contrast.at
        return first if all(quote.contrast.at == first for quote in self.quotes) else ()

    @property
    def over(self) -> tuple[str, ...]:
        """The moderators that its figures are averaged over."""
        return self.quotes[0].contrast.over

    @property
    def is_by_cases(self) -> bool:
        """Whether that average weights each level by its cases."""
        return self.quotes[0].contrast.by_cases

    @property
    def tests_levels(self) -> bool:
        """Whether the effect's test is of differences between levels, with no interaction in it."""
        return self.form == "level" and (not self.effect.moderators or self.effect.is_steady)

    @property
    def shows_a_difference(self) -> bool:
        """Whether the interval of some quoted contrast leaves out "no difference"."""
        null = 1 if self.effect.scale.is_ratio else 0
        limits = ((quote.contrast.conf_low, quote.contrast.conf_high) for quote in self.quotes)
        return any(low is not None and high is not None and (low > null or high < null) for low, high in limits)


def statement(effect: Effect, contrasts: Sequence[Contrast], *, is_causal: bool) -> EffectStatement:
    move = contrasts[0].move
    quotes = tuple(_quote(effect, contrasts, position) for position in range(len(contrasts)))
    return EffectStatement(
        effect, is_causal, _form(move), move, move is contrasts[-1].move, quotes, curve_shape(effect)
    )


def _form(move: Move) -> MoveForm:
    if move.kind != "times":
        return move.kind
    return "doubling" if move.step == 2 else "tenfold" if move.step == 10 else "rise"


def _quote(effect: Effect, contrasts: Sequence[Contrast], position: int) -> Quote:
    scale, contrast = effect.scale, contrasts[position]
    size, limits = _forms(scale, contrast.estimate)
    change = 100 * (contrast.estimate - 1) if scale.is_ratio else contrast.estimate
    asides: dict[Aside, object] = {
        limits: contrast.conf_low is not None,
        "fitted_values": scale.is_translated,
        "extrapolation": contrast.is_extrapolation,
    }
    return Quote(
        contrast,
        scale,
        effect.name,
        is_first=not position,
        opens_move=not position or contrast.move is not contrasts[position - 1].move,
        size=size,
        amount=contrast.estimate if size == "multiple" else abs(change),
        direction="lower" if change < 0 else "higher",
        asides=applying(asides),
        ends=_ends(contrast, scale),
        ratio_figures=_ratio_figures(contrast),
        joint=_joint(contrast, contrasts[position + 1 :]),
    )


def _forms(scale: EffectScale, estimate: float) -> tuple[Size, Limits]:
    if not scale.is_ratio:
        size: Size = "bare_difference" if scale.quantity == "probability" else "difference"
        return size if estimate else "unchanged", "difference_limits"
    if not PERCENTAGE_RANGE[0] <= estimate < PERCENTAGE_RANGE[1]:
        return "multiple", "multiple_limits"
    limits: Limits = "percentage_limits" if scale.quantity in ("mean", "median") else "ratio_limits"
    return "unchanged" if estimate == 1 else "percentage", limits


def _ends(contrast: Contrast, scale: EffectScale) -> Ends | None:
    low, high = contrast.conf_low, contrast.conf_high
    if low is None or high is None:
        return None
    if scale.is_ratio:
        low, high = 100 * (low - 1), 100 * (high - 1)
    if low < 0 < high:
        return Ends((-low, high), straddles=True)
    return Ends((min(abs(low), abs(high)), max(abs(low), abs(high))), straddles=False)


def _ratio_figures(contrast: Contrast) -> int:
    reach = max(abs((limit or 0.0) - 1) for limit in (contrast.conf_low, contrast.conf_high))
    return next((figures for within, figures in RATIO_FIGURES if reach < within), 3)


def _joint(contrast: Contrast, later: Sequence[Contrast]) -> Literal["", ", ", " and ", "; "]:
    """The punctuation after a quote. Under an interaction each move is a list of its own."""
    is_one_place = all(other.at == contrast.at for other in later)
    in_list = [other for other in later if is_one_place or other.move is contrast.move]
    if not in_list:
        return "; " if later else ""
    return " and " if len(in_list) == 1 else ", "


def dissenting_term(effect: Effect, term_tests: Sequence[TermTest]) -> TermTest | None:
    """The clearest of a predictor's terms that is significant by its Type II test, when together they are not."""
    if len(effect.terms) < 2 or not effect.moderators or not effect.is_unclear:
        return None
    labels = {term.label for term in effect.terms}
    significant = [test for test in term_tests if test.term in labels and test.rejects(effect.alpha)]
    return min(significant, key=lambda test: test.p_value or 0.0, default=None)


def has_untold_interaction(effect: Effect, earlier: Sequence[Effect]) -> bool:
    """Whether its interaction has a test, which was not given already under its one partner."""
    if not effect.moderators or effect.interaction_test.p_value is None:
        return False
    told = {other.name for other in earlier if other.is_clear}
    return len(effect.moderators) > 1 or effect.moderators[0].column not in told

"""What the coefficients say: a sentence for each predictor, the table of comparisons, and the two figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.model.model import Model
from reportgen.sections.fit.statement import EffectStatement, dissenting_term, has_untold_interaction, statement
from reportgen.stages.fit.anova import TermTest
from reportgen.stages.fit.comparable import MOST_PLOTTED
from reportgen.stages.fit.effects import Effect
from reportgen.stages.fit.interpretation import Interpretation
from reportgen.stages.fit.predictors import Setting
from reportgen.stages.fit.stage import FitResult

# A choice: a caption that lists more held values than this is not read.
MOST_HELD_NAMED = 5
# A choice: the rows of the table of coefficients that fit on a page.
MOST_COEFFICIENTS = 32

Preamble = Literal[
    "clearest_only",
    "others_fixed",
    "causes",
    "focus_causes",
    "associations",
    "medians",
    "translated",
    "rates",
    "hazards",
    "by_deviance",
    "typically",
]
EffectRemark = Literal[
    "matters_as_a_whole",
    "more_in_contrasts",
    "more_in_coefficients",
    "more_in_part",
    "turns",
    "others_infinite",
    "infinite",
    "others_undetermined",
    "confounded",
    "mixed",
    "unclear",
    "unclear_as_a_whole",
    "depends",
    "steady",
]
Closing = Literal["conditional", "modifier", "extrapolations", "curves", "read_at_turns", "intercept"]
CurveRemark = Literal["cases_drawn", "held_at", "held_typical", "held_remote", "infinite_undrawn", "first_levels"]
CoefficientRemark = Literal["all_exclude", "none_exclude", "some_exclude", "lower_in_grey"]


@dataclass(frozen=True)
class EffectItem:
    """One predictor's entry. It has no `statement` when none of its comparisons can be estimated."""

    effect: Effect
    statement: EffectStatement | None
    remarks: tuple[EffectRemark, ...]
    dissent: TermTest | None


@dataclass(frozen=True)
class ContrastRow:
    name: str
    comparison: str
    when: str
    estimate: float
    conf_low: float | None
    conf_high: float | None
    p_value: float | None
    is_extrapolation: bool


@dataclass(frozen=True)
class ContrastTable:
    rows: tuple[ContrastRow, ...]
    has_moderators: bool
    has_extrapolation: bool
    is_partial: bool


@dataclass(frozen=True)
class CurvesCaption:
    """`against` says which predictors have a panel, and `first` names the first of them."""

    against: Literal["one_predictor", "each_predictor", "some_predictors"]
    first: str
    count: int
    held: tuple[Setting, ...]
    remarks: tuple[CurveRemark, ...]


@dataclass(frozen=True)
class CoefficientsCaption:
    count: int
    excluding_zero: int
    is_partial: bool
    is_scaled: bool
    remarks: tuple[CoefficientRemark, ...]


@dataclass(frozen=True)
class EffectsPart:
    """`names_response` says that the intercept's sentence must name the response, which is not a plain column."""

    interpretation: Interpretation
    preamble: tuple[Preamble, ...]
    items: tuple[EffectItem, ...]
    closing: tuple[Closing, ...]
    names_response: bool
    table: ContrastTable | None
    curves: CurvesCaption | None
    coefficients: CoefficientsCaption | None


def effects_part(result: FitResult) -> EffectsPart:
    model = result.model
    return EffectsPart(
        result.interpretation,
        _preamble(result),
        effect_items(result),
        _closing(result),
        bool(model.normal_errors) and str(model.formula.response) not in model.frame.table.names,
        _table(result.interpretation),
        _curves_caption(result),
        _coefficients_caption(result),
    )


def effect_items(result: FitResult) -> tuple[EffectItem, ...]:
    effects = result.interpretation.worded
    return tuple(_item(result, effect, effects[:position]) for position, effect in enumerate(effects))


def _preamble(result: FitResult) -> tuple[Preamble, ...]:
    inference, read, roles = result.inference, result.interpretation, result.roles
    differs_from_wald = not inference.tests_are_wald and not (
        result.model.normal_errors or result.model.kind.distrusts_wald
    )
    conditions: dict[Preamble, object] = {
        "clearest_only": len(read.effects) > len(read.worded),
        "others_fixed": len(read.effects) > 1 and not read.scale.is_translated,
        "causes": roles.is_experiment and not roles.focus,
        "focus_causes": roles.is_experiment and roles.focus,
        "associations": not roles.is_experiment,
        "medians": read.scale.quantity == "median" and read.scale.is_ratio,
        "translated": read.scale.is_translated,
        "rates": read.scale.quantity == "rate",
        "hazards": read.scale.quantity == "hazard",
        "by_deviance": differs_from_wald and any(effect.is_unclear for effect in read.worded),
        "typically": read.scale.is_translated and len(read.typical) > 1,
    }
    return applying(conditions)


def _item(result: FitResult, effect: Effect, earlier: Sequence[Effect]) -> EffectItem:
    quoted = effect.contrasts if effect.fits_a_sentence else effect.highlights
    said = statement(effect, quoted, is_causal=result.roles.is_cause(effect.column)) if quoted else None
    dissent = dissenting_term(effect, result.term_tests)
    interacts = said and not effect.is_unclear and has_untold_interaction(effect, earlier)
    conditions: dict[EffectRemark, object] = {
        "matters_as_a_whole": said and effect.is_clear and not said.shows_a_difference,
        "more_in_contrasts": effect.needs_table,
        "more_in_coefficients": not effect.fits_a_sentence and not effect.needs_table and _is_tabled(result, effect),
        "turns": effect.turning_point,
        "others_infinite": said and effect.has_infinite,
        "infinite": not said and effect.has_infinite,
        "others_undetermined": said and effect.has_undetermined and not effect.has_infinite and not said.over,
        "confounded": not said and not effect.has_infinite,
        "mixed": dissent,
        "unclear": effect.is_unclear and not dissent and not (said and said.shows_a_difference),
        "unclear_as_a_whole": effect.is_unclear and not dissent and said and said.shows_a_difference,
        "depends": interacts and effect.is_moderated,
        "steady": interacts and effect.is_steady,
    }
    return EffectItem(effect, said, applying(conditions), dissent)


def _is_tabled(result: FitResult, effect: Effect) -> bool:
    """Whether the table of coefficients has room for all of this predictor's."""
    return all(result.model.design.term_columns[term].max() < MOST_COEFFICIENTS for term in effect.terms)


def _closing(result: FitResult) -> tuple[Closing, ...]:
    read = result.interpretation
    is_crossed = any(effect.moderators for effect in read.worded) and read.lower_terms
    has_intercept = result.model.formula.intercept and not result.grades and result.coefficients[0].estimate is not None
    conditions: dict[Closing, object] = {
        "conditional": is_crossed,
        "modifier": is_crossed and read.modifiers,
        "extrapolations": any(contrast.is_extrapolation for effect in read.worded for contrast in effect.contrasts),
        "curves": read.has_curves and not read.scale.is_translated,
        "read_at_turns": any(effect.turns for effect in read.worded),
        "intercept": has_intercept and not result.inference.aliased.size and read.intercept_is_a_case,
    }
    return applying(conditions)


def _table(read: Interpretation) -> ContrastTable | None:
    rows = tuple(
        ContrastRow(
            named.name,
            str(contrast.move),
            ", ".join(map(str, contrast.at)),
            contrast.estimate,
            contrast.conf_low,
            contrast.conf_high,
            contrast.p_value,
            contrast.is_extrapolation,
        )
        for named in read.tabled_contrasts
        for contrast in [named.contrast]
    )
    if not rows:
        return None
    extrapolates = any(row.is_extrapolation for row in rows)
    return ContrastTable(rows, any(row.when for row in rows), extrapolates, read.omits_contrasts)


def _curves_caption(result: FitResult) -> CurvesCaption | None:
    if not (panels := result.effect_curves):
        return None
    plotted = [set(table.columns) for table in result.means]
    if all(panel.predictor.column in result.roles.nuisance or panel.columns in plotted for panel in panels):
        return None  # The plot of means shows the same.
    held = () if panels[0].covers_model else tuple(result.held_in_curves)
    conditions: dict[CurveRemark, object] = {
        "cases_drawn": panels[0].covers_model,
        "held_at": 0 < len(held) <= MOST_HELD_NAMED,
        "held_typical": len(held) > MOST_HELD_NAMED,
        "held_remote": held and result.curves_extrapolate,
        "infinite_undrawn": result.model.separation,
        "first_levels": any(panel.is_cut_short for panel in panels),
    }
    shown = set().union(*(panel.columns for panel in panels))
    is_whole = all(effect.predictor and effect.predictor.column in shown for effect in result.interpretation.effects)
    return CurvesCaption(
        "one_predictor" if len(panels) == 1 else "each_predictor" if is_whole else "some_predictors",
        panels[0].predictor.name,
        len(panels),
        held,
        applying(conditions),
    )


def _coefficients_caption(result: FitResult) -> CoefficientsCaption | None:
    rows, model = result.comparable_coefficients, result.model
    if len(rows) < 2:
        return None
    apart = sum(row.excludes_zero for row in rows)
    conditions: dict[CoefficientRemark, object] = {
        "all_exclude": apart == len(rows),
        "none_exclude": not apart,
        "some_exclude": 0 < apart < len(rows),
        "lower_in_grey": any(row.is_lower for row in rows),
    }
    is_partial = len(rows) == MOST_PLOTTED and len(rows) < _plain_slopes(model)
    return CoefficientsCaption(len(rows), apart, is_partial, any(row.is_scaled for row in rows), applying(conditions))


def _plain_slopes(model: Model) -> int:
    terms = [model.design.columns[column].term for column in model.fit.kept.tolist()]
    return sum(term is not None and term not in model.design.spline_terms for term in terms)

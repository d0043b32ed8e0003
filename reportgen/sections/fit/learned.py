"""Page one's "what the model says": a short list and a few sentences, however many terms there are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.formula.marginality import missing_lower_terms
from reportgen.pipeline import Analysis
from reportgen.sections.fit.caveats import trusted_fit
from reportgen.sections.fit.covariates import UnevenCovariate, uneven_covariate
from reportgen.sections.fit.means import FamilySummary, overall_summary
from reportgen.sections.fit.statement import EffectStatement, dissenting_term, has_untold_interaction, statement
from reportgen.stages.fit.anova import response_varies, rows_without
from reportgen.stages.fit.effects import Effect, joint_test
from reportgen.stages.fit.grade_effects import GradeMove
from reportgen.stages.fit.inference import RestrictionTest
from reportgen.stages.fit.performance import Performance
from reportgen.stages.fit.stage import FitResult

# A choice: what fits on page one beside the verdict and the card.
MOST_TOLD = 3
MOST_TOLD_OF_A_PART = 2

Tail = Literal["among_others", "others_between"]
PointRemark = Literal["matters_as_a_whole", "no_evidence", "no_evidence_as_a_whole", "depends", "no_sign_it_depends"]
Obstacle = Literal["unconverged", "all_zero", "separated", "no_predictors", "constant", "exact"]
LearnedRemark = Literal[
    "others_fixed",
    "in_probabilities",
    "also_clear",
    "untestable",
    "mixed",
    "unclear",
    "interactions",
    "allows_for",
    "saturated",
    "share",
    "grouped_share",
    "group_shares",
    "auc",
    "widened",
]
Proviso = Literal["size_unknown", "may_be_chance"]


@dataclass(frozen=True)
class LearnedPoint:
    """One predictor's line. `tail` ends its sentence, and the `remarks` follow it.

    A factor whose levels were all compared has a `summary` of them in place of the sentence.
    """

    statement: EffectStatement
    tail: Tail | None
    remarks: tuple[PointRemark, ...]
    summary: FamilySummary | None


@dataclass(frozen=True)
class ShareExplained:
    """`bound` stands in for a share too near 0 or 1 to print."""

    value: float
    decimals: int
    bound: Literal["under", "over"] | None
    measure: Literal["squares", "deviance"]


@dataclass(frozen=True)
class UntoldInteraction:
    """The test of the interaction of some `columns`. With none, it is the joint test of several interactions."""

    columns: tuple[str, ...]
    test: RestrictionTest
    is_clear: bool


@dataclass(frozen=True)
class LearnedSection:
    """Beside the `points`, each predictor is in one list: `clear`, `untestable`, `mixed`, `unclear` or `nuisance`.

    `together` is the joint test of the `unclear` ones, if there are several and it is significant.
    """

    result: FitResult
    response: str
    remarks: tuple[Obstacle | LearnedRemark, ...]
    points: tuple[LearnedPoint, ...] = ()
    predictors: tuple[str, ...] = ()
    clear: tuple[str, ...] = ()
    untestable: tuple[str, ...] = ()
    mixed: tuple[str, ...] = ()
    unclear: tuple[str, ...] = ()
    nuisance: tuple[str, ...] = ()
    clear_interact: bool = False
    proviso: Proviso | None = None
    together: RestrictionTest | None = None
    share: ShareExplained | None = None
    performance: Performance | None = None
    interactions: tuple[UntoldInteraction, ...] = ()
    covariate: UnevenCovariate | None = None

    def are_causes(self, names: Sequence[str]) -> bool:
        effects = self.result.interpretation.effects
        return all(self.result.roles.is_cause(effect.column) for effect in effects if effect.name in names)

    @property
    def told(self) -> int:
        """How many predictors have a sentence of their own, the focus among them."""
        return len(self.points) + bool(self.result.roles.focus)

    @property
    def example(self) -> GradeMove | None:
        """An ordinal model's first odds ratio, told again as a change in the probability of a grade."""
        effects, told = self.result.grade_effects, [point.statement.effect for point in self.points]
        return effects.plain_move(told[0]) if effects and told and told[0].scale.is_ratio else None

    @property
    def has_several(self) -> bool:
        return len(self.predictors) > 1


def learned_section(analysis: Analysis, own: FitResult) -> LearnedSection:
    result = trusted_fit(analysis, own)
    response = result.model.response
    is_counted = response.event is not None and response.other is None
    name = str(response.event) if is_counted else result.interpretation.scale.natural_subject
    section = LearnedSection(result, name, ())
    if obstacle := obstacle_to_learning(result):
        has_groups = obstacle == "no_predictors" and result.random and result.model.is_regular
        return replace(section, remarks=(obstacle, "group_shares") if has_groups else (obstacle,))
    section = replace(_with_predictors(section), performance=own.performance)
    section = replace(section, interactions=_untold_interactions(section), covariate=uneven_covariate(result))
    conditions: dict[LearnedRemark, object] = {
        "others_fixed": (section.points or result.roles.focus) and section.has_several,
        "in_probabilities": section.example,
        "also_clear": section.clear,
        "untestable": section.untestable,
        "mixed": section.mixed,
        "unclear": section.unclear,
        "interactions": section.interactions,
        "allows_for": section.nuisance,
        "saturated": not result.model.fit.df_residual,
        "share": section.share,
        "grouped_share": result.random and any(each.has_replicates for each in result.random.groupings),
        "auc": own.performance,
        "widened": result is not own,
    }
    return replace(section, remarks=applying(conditions))


def obstacle_to_learning(result: FitResult) -> Obstacle | None:
    model, varies = result.model, response_varies(result.model)
    if not model.has_estimates:
        return "unconverged"
    if result.is_wholly_separated:
        return (
            "all_zero" if model.response.event is None and not result.grades else "separated" if varies else "constant"
        )
    if not result.interpretation.effects:
        return "no_predictors"
    if model.fit.is_exact:
        return "exact" if varies else "constant"
    return None


def _with_predictors(section: LearnedSection) -> LearnedSection:
    result = section.result
    every = result.interpretation.effects
    nuisance = [effect for effect in every if effect.column in result.roles.nuisance]
    effects = [effect for effect in every if effect not in nuisance and not effect.is_about(result.roles.focus)]
    room = MOST_TOLD - bool(result.roles.focus)
    clear = [effect for effect in result.interpretation.clearest_first if effect.is_clear and effect in effects]
    told = _told_by_part(result, clear) if result.parts else [each for each in clear if _can_be_told(each)][:room]
    rest = [effect for effect in clear if effect.name not in _names(told)]
    mixed = [effect for effect in effects if dissenting_term(effect, result.term_tests)]
    unclear = [effect for effect in effects if effect.is_unclear and effect not in mixed]
    provisos: dict[Proviso, object] = {
        "size_unknown": any(effect.has_infinite for effect in rest) if result.model.separation else False,
        "may_be_chance": len(effects) * result.alpha >= 1,
    }
    return replace(
        section,
        points=tuple(learned_point(result, effect, told[:position]) for position, effect in enumerate(told)),
        predictors=_names(every),
        nuisance=_names(nuisance),
        clear=_names(rest),
        untestable=_names([effect for effect in effects if effect.test.p_value is None]),
        mixed=_names(mixed),
        unclear=_names(unclear),
        clear_interact=any(effect.moderators for effect in rest),
        proviso=next(iter(applying(provisos)), None),
        together=_together(unclear, result.alpha),
        share=_share(result),
    )


def _untold_interactions(section: LearnedSection) -> tuple[UntoldInteraction, ...]:
    """The highest interactions that no predictor's own sentence speaks of. More than two are tested together."""
    result, formula = section.result, section.result.model.formula
    focus = [learned_point(part, effect, ()) for part, effect in result.focus_effects if effect.highlights]
    points = [point for point in (*focus, *section.points) if {"depends", "no_sign_it_depends"} & set(point.remarks)]
    told = {term for point in points for term in point.statement.effect.terms}
    terms = [
        term
        for term in formula.terms
        if len(term.variables) > 1 and len(term.columns) > 1 and term not in told
        if not missing_lower_terms(formula, term)
        if not any(other != term and other.contains(term) for other in formula.terms)
    ]
    sets = [((), terms)] if len(terms) > 2 else [(term.columns, [term]) for term in terms]
    tests = ((names, result.inference.test(rows_without(result.inference, each))) for names, each in sets)
    return tuple(
        UntoldInteraction(names, test, test.rejects(result.alpha)) for names, test in tests if test.p_value is not None
    )


def _together(unclear: Sequence[Effect], alpha: float) -> RestrictionTest | None:
    """Correlated predictors can hide one another. One that is in the offset too is not removed with its terms."""
    if len(unclear) < 2 or any(effect.is_in_offset for effect in unclear):
        return None
    test = joint_test(unclear)
    return test if test.rejects(alpha) else None


def _told_by_part(result: FitResult, clear: Sequence[Effect]) -> list[Effect]:
    """The clearest effects in each part, of the predictors that matter to the model as a whole."""
    told: list[Effect] = []
    for part in result.parts:
        own = (effect for effect in part.interpretation.clearest_first if effect.name in _names(clear))
        told += [effect for effect in own if effect.is_clear and _can_be_told(effect)][:MOST_TOLD_OF_A_PART]
    return told


def _names(effects: Sequence[Effect]) -> tuple[str, ...]:
    return tuple(effect.name for effect in effects)


def _can_be_told(effect: Effect) -> bool:
    return bool(effect.contrasts) and not effect.has_infinite and not effect.highlights[0].is_extrapolation


def learned_point(result: FitResult, effect: Effect, earlier: Sequence[Effect]) -> LearnedPoint:
    said = statement(effect, effect.highlights, is_causal=result.roles.is_cause(effect.column))
    summary = overall_summary(result, effect.column) if effect.column and not effect.scale.part else None
    # The summary is of marginal means, which weight every level of a moderator alike.
    if summary and not effect.is_moderated and not said.is_by_cases:
        return LearnedPoint(
            said, None, ("matters_as_a_whole",) if summary.case == "none_differ" and effect.is_clear else (), summary
        )
    conditions: dict[PointRemark, object] = {
        "matters_as_a_whole": effect.is_clear and not said.shows_a_difference,
        "no_evidence": effect.is_unclear and not said.shows_a_difference,
        "no_evidence_as_a_whole": effect.is_unclear and said.shows_a_difference,
        "depends": effect.is_moderated and (said.shared_at or has_untold_interaction(effect, earlier)),
        "no_sign_it_depends": effect.is_steady and has_untold_interaction(effect, earlier),
    }
    return LearnedPoint(said, _tail(effect), applying(conditions), None)


def _tail(effect: Effect) -> Tail | None:
    contrasts, moderators = effect.summarizing, effect.moderators
    if len(effect.highlights) == len(contrasts):
        return None
    estimates = sorted(contrast.estimate for contrast in effect.highlights)
    are_between = all(estimates[0] <= contrast.estimate <= estimates[-1] for contrast in contrasts)
    is_whole = not (effect.is_cut_short or effect.has_undetermined or effect.has_infinite)
    varies_both_ways = contrasts[0].at != contrasts[-1].at and contrasts[0].move is not contrasts[-1].move
    if not are_between or not is_whole or len(contrasts[0].at) > 1 or varies_both_ways:
        return "among_others"
    by_level = contrasts[0].at == contrasts[-1].at or moderators[0].has_levels
    return "others_between" if by_level else None


def _share(result: FitResult) -> ShareExplained | None:
    """The share explained. With no intercept it is measured about zero, which flatters the model, so none is given."""
    share, decomposition, model = result.summary.explained, result.inference.decomposition, result.model
    if share is None or not decomposition or not model.formula.intercept or not model.fit.df_residual:
        return None
    return ShareExplained(
        min(max(share, 0.001), 0.999),
        0 if 0.01 < share < 0.99 else 1,
        "under" if share < 0.001 else "over" if share >= 0.999 else None,
        decomposition.measure,
    )

"""`selection.*`: the model to prefer, and how it fared on cases that took no part in choosing it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.findings.finding import Finding, Severity
from reportgen.findings.remarks import applying
from reportgen.model.model import Model
from reportgen.stages.results import Results
from reportgen.stages.selection.ranking import CRITERION_NAMES, ON_AIC_SCALE, criterion_names
from reportgen.stages.selection.second_file import SecondFile
from reportgen.stages.selection.stage import SelectionResult, SubsetDifference
from reportgen.stages.selection.validation import Reselection

# Choices: errors on new cases half as large again as on the fitted ones are worth a caution, and the root mean square
# of fewer than 15 errors has a standard error of about a fifth of itself or more.
MUCH_WORSE = 1.5
FEW_CASES = 15
# Choices of what a sentence can hold.
MOST_TERMS_NAMED = 5
MOST_TERMS_IN_FORMULA = 12

Recommendation: TypeAlias = Literal[
    "no_choice", "overruled", "always_full", "full", "no_terms", "without_some", "with_only", "with_many"
]
RecommendationRemark: TypeAlias = Literal[
    "formula", "formula_too_long", "nothing_left", "margin", "scores", "unproven", "plain_r_squared", "one_tie",
    "many_ties", "no_ties", "disputed", "undisputed", "quasi_agrees", "quasi_differs", "separation", "flattered",
    "not_unrelated",
]  # fmt: skip
ValidationRemark: TypeAlias = Literal[
    "same_choice", "other_choice", "comparison", "errors", "incomplete", "unseen", "few_cases", "quote_larger"
]


@dataclass(frozen=True)
class OtherChoice:
    """A subset that other criteria, named as the report names them, prefer to the recommended one."""

    criteria: tuple[str, ...]
    difference: SubsetDifference


@dataclass(frozen=True)
class RecommendationEvidence:
    """The recommended subset, and what stands for and against it. `quasi` is the choice under overdispersion.

    `margin` is its lead over the full model. AIC and BIC are quoted only so, since their constant is arbitrary.
    """

    selection: SelectionResult
    headline: Recommendation
    remarks: tuple[RecommendationRemark, ...]
    margin: float
    ties: tuple[SubsetDifference, ...]
    agreeing: tuple[str, ...]
    quasi: OtherChoice | None


@dataclass(frozen=True)
class ValidationEvidence:
    """The errors on a second file, which is then the `source`, or on a held-out share."""

    validation: SecondFile | Reselection
    source: str | None
    headline: Literal["useless", "worse", "holds"]
    remarks: tuple[ValidationRemark, ...]


def selection_findings(results: Results) -> Iterator[Finding]:
    selection = results.selection
    if not isinstance(selection, SelectionResult):
        return
    evidence = _recommendation(selection, results.model)
    yield Finding("selection.recommended", Severity.NOTE, terms=selection.recommended.terms, evidence=evidence)
    for validation in (selection.second_file, selection.holdout):
        if isinstance(validation, SecondFile | Reselection):
            yield Finding("selection.validation", Severity.NOTE, evidence=_validation(validation))


def _recommendation(selection: SelectionResult, model: Model) -> RecommendationEvidence:
    subsets, quasi = selection.subsets, selection.overdispersed
    full, best = (row.scores[selection.criterion] for row in (selection.full, selection.recommended))
    return RecommendationEvidence(
        selection,
        headline=_headline(selection),
        remarks=_remarks(selection, model),
        margin=(full or 0.0) - (best or 0.0),
        ties=tuple(selection.difference(tie.terms) for tie in subsets.near_ties),
        agreeing=criterion_names(subsets.agreeing),
        quasi=OtherChoice((CRITERION_NAMES[quasi.criterion],), selection.difference(quasi.terms)) if quasi else None,
    )


def _headline(selection: SelectionResult) -> Recommendation:
    held, dropped = len(selection.recommended.terms), len(selection.dropped)
    if not selection.has_choice:
        return "no_choice"
    if selection.is_overruled:
        return "overruled"
    if not dropped:
        return "always_full" if selection.criterion == "r_squared" else "full"
    if not held:
        return "no_terms"
    if dropped <= 3 or dropped <= held <= MOST_TERMS_NAMED:
        return "without_some"
    return "with_only" if held <= MOST_TERMS_NAMED else "with_many"


def _remarks(selection: SelectionResult, model: Model) -> tuple[RecommendationRemark, ...]:
    subsets, held, has_choice = selection.subsets, len(selection.recommended.terms), selection.has_choice
    weighs_size, ties = selection.criterion != "r_squared", len(subsets.near_ties)
    is_on_aic_scale = selection.criterion in ON_AIC_SCALE
    # Small differences between the candidates mean little once the criterion itself is in doubt.
    is_sound = has_choice and not selection.overdispersed and not model.separation
    compares = selection.dropped and selection.full.scores[selection.criterion] is not None and is_sound
    is_alone = is_sound and not ties and subsets.best.is_proven and not subsets.rivals
    return applying(
        {
            "formula": held <= MOST_TERMS_IN_FORMULA and (held or model.formula.intercept),
            "formula_too_long": held > MOST_TERMS_IN_FORMULA,
            "nothing_left": not held and not model.formula.intercept,
            "margin": compares and is_on_aic_scale and not ties,
            "scores": compares and not is_on_aic_scale and not ties,
            "unproven": not subsets.best.is_proven,
            "plain_r_squared": not weighs_size,
            "undisputed": is_sound and subsets.agreeing and not subsets.rivals and not ties,
            "disputed": is_sound and subsets.rivals and not ties,
            "one_tie": is_sound and weighs_size and ties == 1,
            "many_ties": is_sound and weighs_size and ties > 1,
            "no_ties": is_alone and is_on_aic_scale,
            "quasi_agrees": has_choice and selection.overdispersed and not selection.is_overruled,
            "quasi_differs": has_choice and selection.is_overruled,
            "separation": model.separation,
            "flattered": selection.dropped and held and not selection.is_overruled,
            "not_unrelated": selection.dropped and not selection.is_overruled,
        }
    )


def _validation(validation: SecondFile | Reselection) -> ValidationEvidence:
    file = validation if isinstance(validation, SecondFile) else None
    holdout = validation if isinstance(validation, Reselection) else None
    is_worse = validation.error("selected").rmse > MUCH_WORSE * validation.fitted_rmse
    holds = not validation.is_useless and not is_worse
    return ValidationEvidence(
        validation,
        source=file.source if file else None,
        headline="useless" if validation.is_useless else "worse" if is_worse else "holds",
        remarks=applying(
            {
                "same_choice": holdout and holdout.agreeing,
                "other_choice": holdout and not holdout.agreeing,
                "comparison": holds,
                "errors": not holds,
                "incomplete": file and file.incomplete,
                "unseen": file and file.unseen,
                "few_cases": validation.n < FEW_CASES,
                "quote_larger": validation.n >= FEW_CASES and not holds,
            }
        ),
    )

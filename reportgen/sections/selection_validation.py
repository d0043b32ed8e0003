"""What the selection section says of predicting new cases: cross-validation, held-out cases and the lasso."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.findings.remarks import applying
from reportgen.model.model import Model
from reportgen.sections.column import Column
from reportgen.sections.rounding import read_alike
from reportgen.stages.selection.lasso import Lasso, LassoFit
from reportgen.stages.selection.stage import SelectionResult
from reportgen.stages.selection.validation import PredictionError, Reselection, Validation

# Choices of what a sentence can hold.
MOST_WAVERING = 3
MOST_LASSO_TERMS = 6

FoldsRemark: TypeAlias = Literal[
    "fold_errors", "mean_deviance", "folds_of_groups", "no_help", "other_search", "every_fold", "some_folds", "no_fold"
]
ValidationNote: TypeAlias = Literal["rmse_of_response", "rmse_of_mean", "dashes", "holdout_search"]
LassoRemark: TypeAlias = Literal["one_penalty", "penalties_agree", "penalties_differ", "by_column", "approximated"]
LassoTerms: TypeAlias = Literal["no_term", "every_term", "recommended_terms", "named_terms", "counted_terms"]


@dataclass(frozen=True)
class CrossValidationPart:
    """The cross-validated errors, those `compared` with the selection's, and the terms that the folds dispute."""

    remarks: tuple[FoldsRemark, ...]
    compared: tuple[PredictionError, ...]
    is_above_smallest: bool
    wavering: tuple[str, ...]


@dataclass(frozen=True)
class ValidationTable:
    """The errors on a held-out share or a second file, beside those of cross-validation."""

    columns: list[Column]
    notes: tuple[ValidationNote, ...]


@dataclass(frozen=True)
class LassoPart:
    """Which terms the lasso keeps, at the best penalty and at the largest that is about as good."""

    remarks: tuple[LassoRemark, ...]
    has_one_penalty: bool
    best: LassoTerms
    simplest: LassoTerms


def cross_validation_part(selection: SelectionResult, model: Model) -> CrossValidationPart | None:
    folds = selection.cross_validation
    if not isinstance(folds, Reselection):
        return None
    selected, full, smallest = folds.errors
    is_above_smallest, has_choice = len(selection.recommended.terms) > len(selection.kept), selection.subsets.count != 1
    # The folds cannot be expected to find the recommended model by a search that misses it with all the cases.
    misses = folds.search == "stepwise" and selection.stepping.searches[-1].terms != selection.recommended.terms
    has_choice = has_choice and not misses
    others = ((full, bool(selection.dropped)), (smallest, is_above_smallest))
    return CrossValidationPart(
        remarks=applying(
            {
                "fold_errors": True,
                "mean_deviance": all(error.mean_deviance is not None for error in folds.errors),
                "folds_of_groups": model.groups,
                "no_help": folds.is_useless,
                "other_search": misses,
                "every_fold": has_choice and folds.agreeing == folds.folds,
                "some_folds": has_choice and 0 < folds.agreeing < folds.folds,
                "no_fold": has_choice and not folds.agreeing,
            }
        ),
        compared=tuple(error for error, differs in others if differs or not read_alike(error.rmse, selected.rmse)),
        is_above_smallest=is_above_smallest,
        wavering=tuple(folds.wavering(selection.terms)[:MOST_WAVERING]),
    )


def validation_table(selection: SelectionResult) -> ValidationTable | None:
    holdout, has_deviance = selection.holdout, selection.predicts_by_deviance
    if not holdout and not selection.second_file:
        return None
    titled = {
        "Cross-validation": selection.cross_validation,
        "Held-out share": holdout,
        "Second file": selection.second_file,
    }
    columns = []
    for title, check in titled.items():
        if isinstance(check, Validation):
            columns.append(Column("RMSE", [error.rmse for error in check.errors], group=title))
            if has_deviance:
                columns.append(Column("Mean deviance", [error.mean_deviance for error in check.errors], group=title))
    errors = [error for check in titled.values() if isinstance(check, Validation) for error in check.errors]
    return ValidationTable(
        columns,
        notes=applying(
            {
                "rmse_of_response": not has_deviance,
                "rmse_of_mean": has_deviance,
                "dashes": has_deviance and any(error.mean_deviance is None for error in errors),
                "holdout_search": isinstance(holdout, Reselection) and holdout.search != "exhaustive",
            }
        ),
    )


def lasso_part(selection: SelectionResult, model: Model) -> LassoPart | None:
    lasso = selection.lasso
    if not isinstance(lasso, Lasso):
        return None
    return LassoPart(
        remarks=applying(
            {
                "one_penalty": lasso.simplest == lasso.best,
                "penalties_agree": lasso.simplest != lasso.best and lasso.simplest.terms == lasso.best.terms,
                "penalties_differ": lasso.simplest.terms != lasso.best.terms,
                "by_column": selection.has_marginality or len(model.design.names) > len(selection.terms) + 1,
                "approximated": not lasso.is_exact,
            }
        ),
        has_one_penalty=lasso.simplest == lasso.best,
        best=_lasso_terms(lasso.best, selection),
        simplest=_lasso_terms(lasso.simplest, selection),
    )


def _lasso_terms(fit: LassoFit, selection: SelectionResult) -> LassoTerms:
    if not fit.terms:
        return "no_term"
    if fit.terms == selection.terms:
        return "every_term"
    if fit.terms == selection.recommended.terms:
        return "recommended_terms"
    return "named_terms" if len(fit.terms) <= MOST_LASSO_TERMS else "counted_terms"

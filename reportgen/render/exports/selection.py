"""The `selection` part of results.json."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from reportgen.omitted import Omitted
from reportgen.stages.selection.lasso import Lasso, LassoFit
from reportgen.stages.selection.ranking import SubsetRow
from reportgen.stages.selection.searches import StepwiseSearch
from reportgen.stages.selection.stage import SelectionResult
from reportgen.stages.selection.validation import Reselection, Validation

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis


def export_selection(analysis: "Analysis") -> dict[str, Any]:
    selection = analysis.selection
    assert isinstance(selection, SelectionResult)
    subsets, stepping, second = selection.subsets, selection.stepping, selection.second_file
    best = {"method": "exhaustive", "terms": selection.recommended.terms, "algorithm": subsets.method}
    # A deviance at one θ cannot be compared with that at another.
    has_deviances = not (analysis.model.family.has_own_spread or analysis.model.formula.random)
    return {
        "criterion": selection.criterion,
        "recommended": _model(selection.recommended),
        "near_ties": [_model(row) for row in subsets.near_ties],
        "choices": [
            {"criterion": choice.criterion, "terms": choice.row.terms, "proven": choice.is_proven}
            for choice in subsets.choices
        ],
        "smallest_cp_near_p": subsets.smallest_near_p and _model(subsets.smallest_near_p),
        "searches": [
            best | {"proven": subsets.best.is_proven},
            *(_search(search, "f" if stepping.f_to_enter else stepping.criterion) for search in stepping.searches),
        ],
        "subsets": [
            {"terms": row.terms, "p": row.p, selection.misfit: row.deviance if has_deviances else None, **row.scores}
            for row in subsets.rows
        ],
        "lasso": _lasso(selection.lasso) if isinstance(selection.lasso, Lasso) else None,
        "cross_validation": _repeats(selection.cross_validation),
        "holdout": _repeats(selection.holdout),
        "validation": _errors(second) | {"source": second.source, "sha256": second.sha256}
        if isinstance(second, Validation)
        else None,
    }


def _model(row: SubsetRow) -> dict[str, Any]:
    return {"terms": row.terms, "formula": str(row.formula)}


def _search(search: StepwiseSearch, by: str) -> dict[str, Any]:
    return {"method": search.method, "terms": search.terms, "by": by, "steps": [asdict(step) for step in search.steps]}


def _lasso(lasso: Lasso) -> dict[str, Any]:
    def point(fit: LassoFit) -> dict[str, Any]:
        coefficients = [{"term": name, "estimate": estimate} for name, estimate in fit.estimates.items()]
        return {"penalty": fit.penalty, "error": fit.error, "terms": fit.terms, "coefficients": coefficients}

    return {"exact": lasso.is_exact, "best": point(lasso.best), "simplest": point(lasso.simplest)}


def _errors(validation: Validation) -> dict[str, Any]:
    return {"n": validation.n, "errors": [asdict(error) for error in validation.errors]}


def _repeats(repeats: Reselection | Omitted | None) -> dict[str, Any] | None:
    if not isinstance(repeats, Reselection):
        return None
    return _errors(repeats) | {"search": repeats.search, "chosen": repeats.chosen}

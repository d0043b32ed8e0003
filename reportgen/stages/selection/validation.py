"""How well the selection predicts cases that it has not seen: in k folds, or on a held-out share."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from reportgen.arrays import Indices, Matrix
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.selection.candidates import Candidates
from reportgen.stages.selection.ranking import Subsets
from reportgen.stages.selection.searches import stepping_criterion
from reportgen.stats.selection import search
from reportgen.stats.selection.criteria import Criteria
from reportgen.stats.selection.folds import Folds, dealt, shuffled, split
from reportgen.stats.selection.linear_fits import LinearFits
from reportgen.stats.selection.space import Subset
from reportgen.stats.selection.stepwise import Walk
from reportgen.stats.selection.subset_fits import SubsetFits

# Chosen limits on the work of all the repeats, in about nanoseconds: exact if that is quick, else up to half a minute.
EXACT_WORK = 2e8
STEPWISE_WORK = 3e10
# Holding out the row of one outcome in a cell leaves only the opposite outcome there to learn from.
TABULATED = Omitted("each row stands for several cases with the same outcome, so rows cannot be held out fairly")

FoldSearch: TypeAlias = Literal["exhaustive", "limited", "approximate", "stepwise"]


@dataclass(frozen=True)
class PredictionError:
    """One model's error on new cases. `rmse` is on the scale of the response.

    `mean_deviance` is None when it would repeat `rmse`, or when a prediction ruled a case out.
    """

    model: str
    rmse: float
    mean_deviance: float | None


@dataclass(frozen=True)
class Validation:
    """The errors of the `selected` model, the `full` one and the `smallest` candidate, all on the same new cases."""

    n: int
    errors: tuple[PredictionError, ...]
    fitted_rmse: float

    def error(self, model: str) -> PredictionError:
        return next(error for error in self.errors if error.model == model)

    @property
    def is_useless(self) -> bool:
        """Whether the selected model predicts worse than the smallest candidate, beyond rounding."""
        return self.error("selected").rmse > self.error("smallest").rmse * (1 + 1e-6)


@dataclass(frozen=True)
class Reselection(Validation):
    """The selection made again without each fold."""

    search: FoldSearch
    chosen: tuple[tuple[str, ...], ...]
    agreeing: int

    @property
    def folds(self) -> int:
        return len(self.chosen)

    def times_chosen(self, term: str) -> int:
        return sum(term in terms for terms in self.chosen)

    def wavering(self, terms: tuple[str, ...]) -> list[str]:
        """The terms that some folds chose and others did not, the most evenly split first."""
        mixed = [term for term in terms if 0 < self.times_chosen(term) < self.folds]
        return sorted(mixed, key=lambda term: abs(2 * self.times_chosen(term) - self.folds))


MODELS = ("selected", "full", "smallest")


def summarized(candidates: Candidates, totals: Matrix, n: int, weight: float) -> tuple[PredictionError, ...]:
    """The mean errors, from a row of total squared errors and a row of deviances for the MODELS."""
    has_deviance = not candidates.model.normal_errors
    return tuple(
        PredictionError(
            model, math.sqrt(squares / weight), deviance / n if has_deviance and not math.isinf(deviance) else None
        )
        for model, (squares, deviance) in zip(MODELS, totals.T.tolist(), strict=True)
    )


def fitted_rmse(candidates: Candidates, subset: Subset) -> float:
    """The subset's root mean squared error on the cases that it was fitted to."""
    cases = candidates.problem
    return math.sqrt(candidates.fits.prediction_errors([subset], cases)[0, 0] / cases.weights.sum())


def _units(candidates: Candidates) -> tuple[Indices, Indices]:
    """Each row's unit, which is its group if it has one, and the order in which the units go to folds.

    The order spreads a binary outcome evenly, so no fold gets all of a rare one.
    """
    response, groups = candidates.model.response, candidates.model.groups
    shares = groups.means(response.values) if groups else response.values
    return groups.codes if groups else np.arange(len(shares)), shuffled(
        len(shares), shares if response.is_binary else None
    )


def _rows_pool_outcomes(candidates: Candidates) -> bool:
    model = candidates.model
    return model.response.is_tabulated and model.frame.weights is not None and not model.groups


def make_folds(candidates: Candidates, count: int) -> Folds | Omitted:
    if _rows_pool_outcomes(candidates):
        return TABULATED
    fit, (units, order) = candidates.model.fit, _units(candidates)
    folds = Folds(candidates.problem, dealt(order, min(count, len(order)))[units])
    if fit.n - folds.sizes.max() <= fit.rank:
        return Omitted(f"the cases outside a fold are too few to fit the full model's {fit.rank} coefficients")
    return folds


def cross_validate(candidates: Candidates, subsets: Subsets, folds: Folds | Omitted) -> Reselection | Omitted:
    if isinstance(folds, Omitted):
        return folds
    return _repeat(candidates, subsets, folds, len(folds))


def hold_out(candidates: Candidates, subsets: Subsets, spec: Spec) -> Reselection | Omitted | None:
    if spec.selection.holdout is None:
        return None
    if _rows_pool_outcomes(candidates):
        return TABULATED
    fit, (units, order) = candidates.model.fit, _units(candidates)
    folds = Folds(candidates.problem, split(order, max(round(spec.selection.holdout * len(order)), 1))[units])
    if fit.n - (held := int(folds.sizes[0])) <= fit.rank:
        return Omitted(f"holding out {held:,} of {fit.n:,} cases leaves too few to fit the full model")
    return _repeat(candidates, subsets, folds, 1)


def _repeat(candidates: Candidates, subsets: Subsets, folds: Folds, count: int) -> Reselection | Omitted:
    """Leave out each of the first `count` folds in turn."""
    space, best = candidates.space, subsets.best
    method = _affordable_search(candidates, subsets, count)
    if method is None:
        return Omitted(f"repeating a search among {len(space.owners):,} coefficients would take too long")
    totals, chosen, was_cut_short = np.zeros((2, len(MODELS))), [], False
    for fold in range(count):
        fits, criteria = candidates.without_fold(folds, fold)
        subset, is_proven = _choose(fits, criteria, best.criterion, method)
        was_cut_short |= method == "exhaustive" and not is_proven
        totals += fits.prediction_errors([subset, space.full, space.pinned], folds.cases_in(fold))
        chosen.append(subset)
    if not np.isfinite(totals[0]).all():
        return Omitted("a model fitted to part of the cases gives no finite prediction for the others")
    held = folds.labels < count
    n, weight = int(np.count_nonzero(held)), float(folds.problem.weights @ held)
    return Reselection(
        n=n,
        errors=summarized(candidates, totals, n, weight),
        fitted_rmse=fitted_rmse(candidates, best.row.subset),
        search="limited" if was_cut_short else method,
        chosen=tuple(map(candidates.labels, chosen)),
        agreeing=chosen.count(best.row.subset),
    )


def _affordable_search(candidates: Candidates, subsets: Subsets, count: int) -> FoldSearch | None:
    fits = candidates.fits
    if subsets.best.is_proven and count * subsets.work <= EXACT_WORK:
        return "exhaustive"
    steps = len(subsets.best.row.terms) + 1
    if fits.guide is not fits and candidates.model.separation is None:
        return "approximate" if count * (3 + steps / 10) * fits.cost <= 10 * STEPWISE_WORK else None
    fits_per_step = 3 if isinstance(fits, LinearFits) and not fits.aliased else len(fits.space.needs)
    return "stepwise" if count * steps * fits_per_step * fits.cost <= STEPWISE_WORK else None


def _choose(fits: SubsetFits, criteria: Criteria, criterion: str, method: FoldSearch) -> tuple[Subset, bool]:
    stepping = stepping_criterion(criterion)
    if method != "stepwise":
        guide = fits.guide if method == "approximate" else fits
        limit = EXACT_WORK if method == "exhaustive" else EXACT_WORK / 10
        status = search.find_best(guide, criteria, criterion, 1, 0, limit, search.list_every(guide, limit))
        # PRESS is undefined for every subset when the fold leaves a case with leverage 1.
        best = search.ranked(guide, criteria, criterion, 1) or search.ranked(guide, criteria, stepping, 1)
        return best[0][0], status.is_proven
    return Walk(fits, criteria, stepping).by_criterion(fits.space.pinned)[-1], False

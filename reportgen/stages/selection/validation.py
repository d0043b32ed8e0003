"""How well the selection predicts cases that it has not seen: in k folds, or on a held-out share."""

import math
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Matrix
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.selection.candidates import Candidates
from reportgen.stages.selection.ranking import Subsets
from reportgen.stages.selection.searches import stepping_criterion
from reportgen.stats.fitted import Problem
from reportgen.stats.selection import search
from reportgen.stats.selection.criteria import Yardstick
from reportgen.stats.selection.folds import Folds, dealt, prediction_errors, shuffled, split
from reportgen.stats.selection.glm_fits import Fits, GlmFits
from reportgen.stats.selection.space import Subset
from reportgen.stats.selection.stepwise import Walk

# Limits on the work of all the repeats together, in about nanoseconds.
EXACT_WORK = 2e8
STEPWISE_WORK = 3e10


@dataclass(frozen=True)
class Error:
    """`rmse` is on the scale of the response. A GLM's `mean_deviance` is None when a prediction ruled a case out."""

    model: str
    rmse: float
    mean_deviance: float | None


@dataclass(frozen=True)
class Validation:
    """`errors` are of the `selected` model, the `full` one and the `smallest` candidate, all on the same new cases."""

    n: int
    errors: tuple[Error, ...]
    fitted_rmse: float

    def error(self, model: str) -> Error:
        return next(error for error in self.errors if error.model == model)

    @property
    def is_useless(self) -> bool:
        """Whether the selected model predicts worse than the smallest candidate, beyond rounding."""
        return self.error("selected").rmse > self.error("smallest").rmse * (1 + 1e-6)


@dataclass(frozen=True)
class Repeats(Validation):
    """The selection made again without each fold. `search` is exhaustive, limited, approximate or stepwise."""

    search: str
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


def summarized(totals: Matrix, n: int, weight: float, is_linear: bool) -> tuple[Error, ...]:
    """`totals` has a row of squared errors and a row of deviances, with a column for each of the MODELS."""
    return tuple(
        Error(model, math.sqrt(squares / weight), None if is_linear or math.isinf(deviance) else deviance / n)
        for model, (squares, deviance) in zip(MODELS, totals.T.tolist(), strict=True)
    )


def fitted_rmse(cases: Problem, coefficients: Matrix) -> float:
    return math.sqrt(prediction_errors(cases, coefficients[:1])[0][0] / cases.weights.sum())


def _order(candidates: Candidates) -> Indices:
    """A binary outcome is spread evenly, so that no fold gets all of a rare one."""
    response = candidates.model.response
    return shuffled(len(response.values), response.values.astype(np.int8) if response.is_binary else None)


def make_folds(candidates: Candidates, count: int) -> Folds | Omitted:
    fit = candidates.model.fit
    count = min(count, fit.n)
    if fit.n - math.ceil(fit.n / count) <= fit.rank:
        return Omitted(f"the cases outside a fold are too few to fit the full model's {fit.rank} coefficients")
    return Folds(candidates.problem, dealt(_order(candidates), count))


def cross_validate(candidates: Candidates, subsets: Subsets, folds: Folds | Omitted) -> Repeats | Omitted:
    if isinstance(folds, Omitted):
        return folds
    return _repeat(candidates, subsets, folds, len(folds))


def hold_out(candidates: Candidates, subsets: Subsets, spec: Spec) -> Repeats | Omitted | None:
    if spec.selection.holdout is None:
        return None
    fit = candidates.model.fit
    held = max(round(spec.selection.holdout * fit.n), 1)
    if fit.n - held <= fit.rank:
        return Omitted(f"holding out {held:,} of {fit.n:,} cases leaves too few to fit the full model")
    return _repeat(candidates, subsets, Folds(candidates.problem, split(_order(candidates), held)), 1)


def _repeat(candidates: Candidates, subsets: Subsets, folds: Folds, count: int) -> Repeats | Omitted:
    """Leave out each of the first `count` folds in turn."""
    space, best = candidates.space, subsets.best
    method = _affordable_search(candidates, subsets, count)
    if method is None:
        return Omitted(f"repeating a search among {len(space.owners):,} coefficients would take too long")
    totals, chosen, was_cut_short = np.zeros((2, len(MODELS))), [], False
    for fold in range(count):
        fits, yardstick = candidates.without_fold(folds, fold)
        subset, is_proven = _choose(fits, yardstick, best.criterion, method)
        was_cut_short |= method == "exhaustive" and not is_proven
        coefficients = fits.coefficients([subset, space.full, space.pinned])
        totals += prediction_errors(folds.cases_in(fold), coefficients)
        chosen.append(subset)
    if not np.isfinite(totals[0]).all():
        return Omitted("a model fitted to part of the cases gives no finite prediction for the others")
    held = folds.labels < count
    n, weight = int(np.count_nonzero(held)), float(folds.problem.weights @ held)
    return Repeats(
        n=n,
        errors=summarized(totals, n, weight, candidates.model.family.is_linear),
        fitted_rmse=fitted_rmse(folds.problem, candidates.fits.coefficients([best.row.subset])),
        search="limited" if was_cut_short else method,
        chosen=tuple(map(candidates.labels, chosen)),
        agreeing=chosen.count(best.row.subset),
    )


def _affordable_search(candidates: Candidates, subsets: Subsets, count: int) -> str | None:
    fits = candidates.fits
    if subsets.best.is_proven and count * subsets.work <= EXACT_WORK:
        return "exhaustive"
    steps = len(subsets.best.row.terms) + 1
    if isinstance(fits, GlmFits) and candidates.model.separation is None:
        return "approximate" if count * (3 + steps / 10) * fits.cost <= 10 * STEPWISE_WORK else None
    fits_per_step = len(fits.space.needs) if isinstance(fits, GlmFits) or fits.aliased else 3
    return "stepwise" if count * steps * fits_per_step * fits.cost <= STEPWISE_WORK else None


def _choose(fits: Fits, yardstick: Yardstick, criterion: str, method: str) -> tuple[Subset, bool]:
    stepping = stepping_criterion(criterion)
    if method != "stepwise":
        guide = fits.quadratic if isinstance(fits, GlmFits) and method == "approximate" else fits
        limit = EXACT_WORK if method == "exhaustive" else EXACT_WORK / 10
        outcome = search.find_best(guide, yardstick, criterion, 1, 0, limit, search.list_every(guide, limit))
        # PRESS is undefined for every subset when the fold leaves a case with leverage 1.
        best = search.ranked(guide, yardstick, criterion, 1) or search.ranked(guide, yardstick, stepping, 1)
        return best[0][0], outcome.is_proven
    return Walk(fits, yardstick, stepping).by_criterion(fits.space.pinned)[-1], False

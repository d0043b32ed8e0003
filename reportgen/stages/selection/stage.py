"""Runs the selection stage."""

from dataclasses import dataclass, replace
from typing import Literal

from reportgen.formula.terms import Formula
from reportgen.kinds.selection import Misfit
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.dispersion import DISPERSION_THAT_MATTERS
from reportgen.stages.selection.candidates import Candidates, find_candidates, kept_terms
from reportgen.stages.selection.lasso import Lasso, run_lasso
from reportgen.stages.selection.ranking import CRITERION_NAMES, SubsetRow, Subsets
from reportgen.stages.selection.searches import StepSearches, f_limits, step_searches
from reportgen.stages.selection.second_file import SecondFile, read_second_file, validate_on_file
from reportgen.stages.selection.subsets import TABLE_WORK, compare_subsets
from reportgen.stages.selection.validation import Reselection, cross_validate, hold_out, make_folds
from reportgen.stats.overdispersion import pearson_p_value
from reportgen.stats.selection import search
from reportgen.stats.selection.linear_fits import LinearFits


@dataclass(frozen=True)
class QuasiChoice:
    """What the criterion's quasi-likelihood form chooses, when the counts vary more than the family allows."""

    dispersion: float
    criterion: str
    terms: tuple[str, ...]


@dataclass(frozen=True)
class SubsetDifference:
    """How a subset differs from the recommended one. It is `reduced_further` if that has itself dropped terms."""

    case: Literal["same", "exchanged", "put_back", "reduced_further", "reduced"]
    added: tuple[str, ...]
    removed: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SelectionResult:
    """The best subsets of the terms, and how well they predict.

    `criterion` is the spec's, unless the family does not offer that one. `kept` are in every candidate.
    """

    criterion: str
    misfit: Misfit
    predicts_by_deviance: bool
    terms: tuple[str, ...]
    kept: tuple[str, ...]
    has_marginality: bool
    full: SubsetRow
    subsets: Subsets
    stepping: StepSearches
    overdispersed: QuasiChoice | None
    lasso: Lasso | Omitted
    cross_validation: Reselection | Omitted
    holdout: Reselection | Omitted | None
    second_file: SecondFile | Omitted | None

    @property
    def recommended(self) -> SubsetRow:
        return self.subsets.best.row

    @property
    def dropped(self) -> tuple[str, ...]:
        return tuple(term for term in self.terms if term not in self.recommended.terms)

    @property
    def has_choice(self) -> bool:
        return len(self.kept) < len(self.terms)

    @property
    def criterion_name(self) -> str:
        return CRITERION_NAMES[self.criterion]

    @property
    def is_overruled(self) -> bool:
        """Whether allowing for overdispersion changes the choice."""
        return self.overdispersed is not None and self.overdispersed.terms != self.recommended.terms

    def difference(self, terms: tuple[str, ...]) -> SubsetDifference:
        added = tuple(term for term in terms if term not in self.recommended.terms)
        removed = tuple(term for term in self.recommended.terms if term not in terms)
        if added:
            return SubsetDifference("exchanged" if removed else "put_back", added, removed)
        if not removed:
            return SubsetDifference("same", added, removed)
        return SubsetDifference("reduced_further" if self.dropped else "reduced", added, removed)


def run_selection(model: Model, spec: Spec) -> SelectionResult | Omitted:
    if isinstance(method := model.kind.subset_search, Omitted):
        return method
    candidates, limits = find_candidates(model, method, spec), f_limits(spec)
    if reason := _obstacle(candidates, spec):
        return Omitted(reason)
    space, criterion = candidates.space, _usable_criterion(candidates, spec.selection.criterion)
    listed = search.list_every(candidates.fits)
    stepping = step_searches(candidates, criterion, limits)
    subsets = compare_subsets(candidates, criterion, listed, [space.full, *(end.subset for end in stepping.searches)])
    folds = make_folds(candidates, spec.selection.folds)
    return SelectionResult(
        criterion=subsets.best.criterion,
        misfit=method.misfit,
        predicts_by_deviance=not model.normal_errors,
        terms=candidates.labels(space.full),
        kept=candidates.labels(space.pinned),
        has_marginality=any(needs.bit_count() > 1 for needs in space.needs),
        full=subsets.row(space.full),
        subsets=subsets,
        stepping=stepping,
        overdispersed=_allowing_for_dispersion(candidates, criterion, listed, spec.alpha),
        lasso=run_lasso(candidates, folds),
        cross_validation=cross_validate(candidates, subsets, folds),
        holdout=hold_out(candidates, subsets, spec),
        second_file=validate_on_file(candidates, subsets.best.row.subset, spec),
    )


def check_selection_spec(formula: Formula, spec: Spec) -> None:
    """Refuse what run_selection would, as far as that needs no fit."""
    kept_terms(formula, spec)
    f_limits(spec)
    if spec.selection.validation is not None:
        read_second_file(formula, spec)


def _obstacle(candidates: Candidates, spec: Spec) -> str | None:
    model, space = candidates.model, candidates.space
    if model.separation and model.separation.is_complete:
        return "the predictors separate the outcomes completely, so the likelihood cannot rank one model above another"
    if model.fit.is_exact:
        return "the model fits exactly, so there is no error to weigh against the number of terms"
    if not model.has_estimates:
        return "the fit did not converge"
    if space.pinned == space.full and not (spec.selection.validation or spec.selection.holdout):
        keys = [key for key, given in (("selection.keep", spec.selection.keep), ("fit.focus", spec.fit.focus)) if given]
        pinning = f"{' and '.join(keys)} {'pin' if keys[1:] else 'pins'} every term"
        return pinning if space.needs else "the model has no terms to choose among"
    return None


def _usable_criterion(candidates: Candidates, asked: str) -> str:
    """The criterion asked for, or its quasi-likelihood form, or else the first that this model offers."""
    offered = candidates.offered_criteria
    if asked == "press" and isinstance(fits := candidates.fits, LinearFits):
        # A case of leverage 1 in the smallest candidate has it in every other.
        return asked if fits.press([candidates.space.pinned])[0] < float("inf") else "aic"
    return next((name for name in (asked, f"q{asked}") if name in offered), offered[0])


def _allowing_for_dispersion(
    candidates: Candidates, criterion: str, listed: search.SearchStatus, alpha: float
) -> QuasiChoice | None:
    model = candidates.model
    if not model.has_quasi_form or not model.fit.df_residual:
        return None
    dispersion = model.fit.pearson_dispersion
    if dispersion < DISPERSION_THAT_MATTERS or pearson_p_value(model.fit) >= alpha:
        return None
    criteria, quasi = replace(candidates.criteria, dispersion=dispersion), f"q{criterion}"
    search.find_best(candidates.fits, criteria, quasi, 1, 0, TABLE_WORK, listed)
    return QuasiChoice(dispersion, quasi, candidates.labels(search.ranked(candidates.fits, criteria, quasi, 1)[0][0]))

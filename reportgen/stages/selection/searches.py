"""Forward, backward and stepwise search."""

from dataclasses import dataclass
from itertools import pairwise

from reportgen.spec.analysis import Spec
from reportgen.stages.selection.candidates import Candidates
from reportgen.stats.selection.space import Subset
from reportgen.stats.selection.stepwise import Walk, as_arrays, is_screened

STEPPING_CRITERIA = ("aic", "bic", "cp", "qaic", "qbic")


@dataclass(frozen=True)
class SearchStep:
    """One term added or removed. `value` is the criterion after the step; `statistic` is the term's partial F."""

    term: str
    added: bool
    p: int
    value: float
    statistic: float


@dataclass(frozen=True)
class StepwiseSearch:
    """The path of one search, and the subset at which it ends."""

    method: str
    subset: Subset
    terms: tuple[str, ...]
    start_value: float
    steps: tuple[SearchStep, ...]


@dataclass(frozen=True)
class StepSearches:
    """The three searches. They go by F when the two limits are set, and otherwise by `criterion`."""

    criterion: str
    f_to_enter: float | None
    f_to_remove: float | None
    is_screened: bool
    searches: tuple[StepwiseSearch, ...]

    @property
    def most_steps(self) -> int:
        return max(len(search.steps) for search in self.searches)

    @property
    def distinct_paths(self) -> list[tuple[list[str], StepwiseSearch]]:
        """Each path with the methods that took it: stepwise often only repeats forward."""
        paths: dict[tuple[float, tuple[SearchStep, ...]], tuple[list[str], StepwiseSearch]] = {}
        for search in self.searches:
            paths.setdefault((search.start_value, search.steps), ([], search))[0].append(search.method)
        return list(paths.values())


def stepping_criterion(criterion: str) -> str:
    """The criterion that the steps go by. As in R's step, AIC stands in for one with no fixed price for a term."""
    return criterion if criterion in STEPPING_CRITERIA else "aic"


def f_limits(spec: Spec) -> tuple[float, float] | None:
    """The F to enter and the F to remove, if the spec sets either. One limit stands for both."""
    to_enter = spec.selection.f_to_enter or spec.selection.f_to_remove
    if to_enter is None:
        return None
    to_remove = spec.selection.f_to_remove or to_enter
    if to_remove > to_enter:
        raise spec.origin.error(
            f"selection.f_to_remove ({to_remove:g}) is above selection.f_to_enter ({to_enter:g}), so a term could "
            "enter and leave for ever. Make it no larger than f_to_enter.",
            "selection",
            "f_to_remove",
        )
    return to_enter, to_remove


def step_searches(candidates: Candidates, criterion: str, limits: tuple[float, float] | None) -> StepSearches:
    space, criterion = candidates.space, stepping_criterion(criterion)
    plans = (("forward", True, False), ("backward", False, True), ("stepwise", True, True))
    searches = []
    for method, adds, removes in plans:
        walk = Walk(candidates.fits, candidates.criteria, criterion, adds, removes)
        start = space.pinned if adds else space.full
        searches.append(
            _search(candidates, method, walk, walk.by_f(start, *limits) if limits else walk.by_criterion(start))
        )
    to_enter, to_remove = limits or (None, None)
    return StepSearches(criterion, to_enter, to_remove, is_screened(candidates.fits), tuple(searches))


def _search(candidates: Candidates, method: str, walk: Walk, path: list[Subset]) -> StepwiseSearch:
    p, deviance = as_arrays(walk.fits.measure(path))
    values = walk.criteria.value(walk.criterion, p, deviance).tolist()
    steps = tuple(
        SearchStep(
            candidates.labels(old ^ new)[0], new > old, int(p[k]), values[k], walk.partial_f(old & new, old | new)
        )
        for k, (old, new) in enumerate(pairwise(path), start=1)
    )
    return StepwiseSearch(method, path[-1], candidates.labels(path[-1]), values[0], steps)

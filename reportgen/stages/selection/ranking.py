"""The subsets that the searches found, as the report presents them."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from reportgen.formula.terms import Formula
from reportgen.stats.selection.space import Subset

# Choices that keep the table of subsets to a third of a page, and its names to a line.
MOST_SHOWN = 16
MOST_CHANGES_NAMED = 4
LONGEST_LIST = 32
# Choices, by eye: how far above the recommended and the full model the plot reaches, and the fewest models in it.
PLOTTED_RANGE = 20
FEWEST_PLOTTED = 5

CRITERION_NAMES = {
    "aic": "AIC",
    "bic": "BIC",
    "qaic": "QAIC",
    "qbic": "QBIC",
    "cp": "Cp",
    "press": "PRESS",
    "r_squared": "R²",
    "adj_r_squared": "adjusted R²",
    "s_squared": "s²",
    "tukey": "Tukey’s s²/df",
}
# Only differences in these mean anything, so they are printed to a fixed decimal place.
ON_AIC_SCALE = ("aic", "bic", "qaic", "qbic", "cp")


def criterion_names(criteria: Iterable[str]) -> tuple[str, ...]:
    return tuple(CRITERION_NAMES[criterion] for criterion in criteria)


@dataclass(frozen=True, eq=False)
class SubsetRow:
    """One fitted subset. `scores` has each criterion that the family offers; an undefined one is None."""

    subset: Subset
    terms: tuple[str, ...]
    formula: Formula
    p: int
    deviance: float
    scores: dict[str, float | None]


@dataclass(frozen=True)
class Choice:
    """The subset that a criterion chooses. Unless `is_proven`, it is only the best of those that were measured."""

    criterion: str
    row: SubsetRow
    is_proven: bool


@dataclass(frozen=True)
class Rival:
    """A subset that other criteria prefer to the recommended one."""

    terms: tuple[str, ...]
    criteria: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Subsets:
    """The best subsets found. `rows` go by size and then by fit; `leaders` go by the criterion.

    `count` is the number of candidates if all were measured, else None. `work` is what the choice took.
    """

    rows: tuple[SubsetRow, ...]
    count: int | None
    sizes_are_proven: bool
    best: Choice
    leaders: tuple[SubsetRow, ...]
    near_ties: tuple[SubsetRow, ...]
    has_more_ties: bool
    choices: tuple[Choice, ...]
    smallest_near_p: SubsetRow | None
    work: float

    def row(self, subset: Subset) -> SubsetRow:
        return next(row for row in self.rows if row.subset == subset)

    @property
    def method(self) -> str:
        if self.count is not None:
            return "enumeration"
        if self.best.is_proven:
            return "branch_and_bound"
        return "limited" if math.isfinite(self.work) else "stepwise"

    @property
    def _other_choices(self) -> list[Choice]:
        """The choices that are news: R² always takes the full model, and s² always ranks as adjusted R² does.

        A criterion that is undefined for the recommended model has not weighed it, and so has no say.
        """
        silent, scores = ("r_squared", "s_squared", self.best.criterion), self.best.row.scores
        return [each for each in self.choices if each.criterion not in silent and scores[each.criterion] is not None]

    @property
    def unproven(self) -> list[str]:
        return [choice.criterion for choice in self._other_choices if not choice.is_proven]

    @property
    def agreeing(self) -> list[str]:
        return [choice.criterion for choice in self._other_choices if choice.row is self.best.row]

    @property
    def rivals(self) -> list[Rival]:
        """The subsets that other criteria prefer, the most widely preferred first."""
        votes = Counter(choice.row for choice in self._other_choices if choice.row is not self.best.row)
        return [
            Rival(row.terms, tuple(choice.criterion for choice in self._other_choices if choice.row is row))
            for row, _ in votes.most_common()
        ]

    @property
    def shared_terms(self) -> list[str]:
        return [term for term in self.best.row.terms if all(term in tie.terms for tie in self.near_ties)]

    @property
    def plotted_score(self) -> str:
        return "cp" if "cp" in self.best.row.scores else self.best.criterion

    @property
    def plotted(self) -> list[SubsetRow]:
        """The rows to plot against size. A few dreadful models would squash all the others, so they are left off."""
        name, full = self.plotted_score, self.rows[-1]
        scores = [math.inf if (score := row.scores[name]) is None else score for row in self.rows]
        near = max(self.best.row.scores[name] or 0.0, full.scores[name] or 0.0) + max(PLOTTED_RANGE, full.p)
        ceiling = max(near, sorted(scores)[:FEWEST_PLOTTED][-1])
        return [row for row, score in zip(self.rows, scores, strict=True) if score <= ceiling]

    @property
    def shown(self) -> list[SubsetRow]:
        """Every model that the text names, and then the best few of the sizes nearest the recommended one."""
        named = {self.best.row, self.smallest_near_p, *self.near_ties[:2], *(choice.row for choice in self.choices)}
        seen: Counter[int] = Counter()
        priority = {}
        for row in self.rows:
            distance = abs(row.p - self.best.row.p)
            priority[row] = (row not in named, seen[row.p] * 4 + distance)
            seen[row.p] += 1
        wanted = set(sorted(self.rows, key=priority.__getitem__)[:MOST_SHOWN])
        return [row for row in self.rows if row in wanted]

    def name_of(self, row: SubsetRow) -> str:
        """Its terms, or how they differ from the recommended ones where a list would be long."""
        best, whole = self.best.row.terms, ", ".join(row.terms) or "(none)"
        if len(whole) <= LONGEST_LIST or len(row.terms) <= MOST_CHANGES_NAMED:
            return whole
        changes = []
        for sign, some, others in (("+", row.terms, best), ("−", best, row.terms)):
            if terms := [term for term in some if term not in others]:
                names = ", ".join(terms) if len(terms) <= MOST_CHANGES_NAMED else f"{len(terms)} terms"
                changes.append(f"{sign} {names}")
        return " ".join(changes) or (whole if len(best) <= 2 * MOST_CHANGES_NAMED else f"{len(best)} terms")

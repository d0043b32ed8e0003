"""Findings on what a model fits where the data have nothing of the kind."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.data.table import Factor
from reportgen.findings.finding import Finding, Severity
from reportgen.model.model import Model
from reportgen.stages.influence.diagnostics import worst_first
from reportgen.stages.predictors import predictors_of
from reportgen.stages.results import Results
from reportgen.stats.families import Support

# A choice: even an exponential response falls under a fifth of its mean less than one time in five, and this mean is
# set against the largest response of all.
WILD_RATIO = 5
# A choice: chance leaves a cell that should have this many cases empty about three times in ten thousand.
FEWEST_MISSED = 8


@dataclass(frozen=True)
class WildMean:
    """The worst case's `fitted` mean and `observed` response, and the `largest` response of any case."""

    fitted: float
    observed: float
    largest: float


@dataclass(frozen=True)
class EmptyGrade:
    """A level of `size` cases has none in a grade that `elsewhere` cases of the other levels have."""

    name: str
    level: str
    size: int
    grade: str
    elsewhere: int


@dataclass(frozen=True)
class EmptyGrades:
    cells: tuple[EmptyGrade, ...]


def implausible_fit_findings(results: Results) -> Iterator[Finding]:
    model = results.model
    if not model.has_estimates or model.separation:
        return
    yield from _wild_means(model)
    if cells := sorted(_empty_grades(model), key=lambda cell: -cell.size * cell.elsewhere):
        terms = tuple(dict.fromkeys(cell.name for cell in cells))
        yield Finding("fit.empty_grade", Severity.NOTE, terms=terms, evidence=EmptyGrades(tuple(cells)))


def _wild_means(model: Model) -> Iterator[Finding]:
    fit, y = model.fit, model.fit.problem.y
    if fit.family.support not in (Support.COUNT, Support.POSITIVE) or y.max() <= 0:
        return
    if len(rows := worst_first(fit.mu > WILD_RATIO * y.max(), fit.mu)):
        evidence = WildMean(float(fit.mu[rows[0]]), float(y[rows[0]]), float(y.max()))
        yield Finding("fit.wild_mean", Severity.WARNING, cases=model.frame.cases_at(rows), evidence=evidence)


def _empty_grades(model: Model) -> Iterator[EmptyGrade]:
    if not (grades := model.response.grades) or not model.family.is_ordinal:
        return
    codes = np.unique(model.fit.problem.y, return_inverse=True)[1]
    for predictor in predictors_of(model):
        if isinstance(factor := predictor.value, Factor):
            table = np.zeros((len(factor.levels), len(grades.labels)), dtype=int)
            np.add.at(table, (factor.codes, codes), 1)
            sizes, totals = table.sum(axis=1).tolist(), table.sum(axis=0).tolist()
            for level, grade in np.argwhere((table == 0) & (np.outer(sizes, totals) >= FEWEST_MISSED * len(codes))):
                yield EmptyGrade(
                    predictor.name, factor.levels[level], sizes[level], grades.labels[grade], totals[grade]
                )

"""Has each term the same effect at every split of the grades?"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.formula.terms import Term
from reportgen.kinds.kind import Assumption
from reportgen.kinds.ordinal.kind import as_ordinal
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Priority, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stats.families import family_named
from reportgen.stats.irls import NoValidFit, fit_problem
from reportgen.stats.ordinal.parallel import SplitDeparture, SplitScores
from reportgen.stats.ordinal.pooling import pooled_grades
from reportgen.stats.separation import find_separation

# The score test is too quick to reject where a grade is rare, so grades are pooled until each has this many cases, and
# this many for each coefficient of the widest term. Chosen by simulation, as docs/methods/ordinal.md tells.
FEWEST_IN_GRADE, FEWEST_FOR_EACH_COLUMN = 8, 3
# A choice: more splits than this spread a real departure over too many degrees of freedom, and overfill the table.
MOST_GRADES_TESTED = 7
# A bound on the size of the larger model, whose information takes about a second at this many coefficients.
MOST_COEFFICIENTS = 1500
# Choices, made by reading reports on real data: a departure matters if it moves a probability by this much, and by
# this share of what the term itself does; or by the last figure, whatever the term does.
VISIBLE_ERROR, PART_OF_EFFECT, LARGE_ERROR = 0.025, 1 / 3, 0.06
# A choice: however rare the grade, it matters that a typical case's odds differ between the splits by a factor of e.
LARGE_SHIFT = 1.0
# A choice, to bound the table.
MOST_COLUMNS_SHOWN = 12


@dataclass(frozen=True)
class TermAcrossSplits:
    term: Term
    departure: SplitDeparture

    @property
    def matters(self) -> bool:
        error, effect = self.departure.error, self.departure.effect
        is_far = (self.departure.shift or 0) >= LARGE_SHIFT
        return is_far or error >= min(max(VISIBLE_ERROR, PART_OF_EFFECT * effect), LARGE_ERROR)

    @property
    def test(self) -> Test:
        found = self.departure
        title = "Own effect at each split" + ("" if found.shift is None else ", by likelihood ratio")
        return Test("proportional_odds", title, "χ²", found.statistic, found.p_value, (found.df,), (self.term.label,))


@dataclass(frozen=True)
class AtSplit:
    """An effect on being above the grade `above`. It is None where it has no finite estimate."""

    above: str
    effect: float | None


@dataclass(frozen=True)
class ColumnAcrossSplits:
    """One coefficient in the model, and in a yes-or-no model of each split. Under the logit they are odds ratios."""

    name: str
    common: float
    splits: tuple[AtSplit, ...]
    spread: float

    @property
    def extremes(self) -> tuple[AtSplit, ...]:
        """The two splits that differ most, in the order of the grades. Empty unless two have an estimate."""
        ranked = sorted((each for each in self.splits if each.effect is not None), key=lambda each: each.effect or 0)
        return tuple(each for each in self.splits if each in (ranked[0], ranked[-1])) if len(ranked) > 1 else ()


@dataclass(frozen=True, eq=False)
class Proportionality:
    """`terms` are in the formula's order, and `faulty` strongest first. `splits` are those left by any pooling."""

    model: Model
    splits: tuple[int, ...]
    terms: tuple[TermAcrossSplits, ...]
    faulty: tuple[TermAcrossSplits, ...]

    @property
    def is_pooled(self) -> bool:
        return len(self.splits) < len(as_ordinal(self.model.fit).cuts)

    @property
    def split_labels(self) -> tuple[str, ...]:
        """The grade just below each split."""
        assert self.model.response.grades
        return tuple(self.model.response.grades.labels[split] for split in self.splits)

    @property
    def quoted(self) -> ColumnAcrossSplits | None:
        """The column of the worst term that differs most between the splits."""
        names = [
            self.model.design.names[k] for each in self.faulty[:1] for k in self.model.design.term_columns[each.term]
        ]
        own = [column for column in self.columns if column.name in names and column.extremes]
        return max(own, key=lambda column: column.spread, default=None)

    @cached_property
    def columns(self) -> tuple[ColumnAcrossSplits, ...]:
        """The faulty terms' columns, but for a spline's, which mean nothing one by one."""
        model, design = self.model, self.model.design
        shown = [each.term for each in self.faulty if each.term not in design.spline_terms]
        columns = [k for term in shown for k in design.term_columns[term].tolist() if k in model.fit.kept]
        if not columns:
            return ()
        table = np.array([model.fit.spread(model.fit.estimates), *map(self._apart, self.splits)])
        with np.errstate(over="ignore"):
            effects = np.exp(table) if model.family.link_name == "logit" else table
        spreads = (np.nanmax(table, axis=0, initial=-np.inf) - np.nanmin(table, axis=0, initial=np.inf))[columns]
        return tuple(
            ColumnAcrossSplits(design.names[k], float(effects[0, k]), self._at_splits(effects[1:, k]), float(spread))
            for k, spread in zip(columns, spreads * design.matrix[:, columns].std(axis=0), strict=True)
        )[:MOST_COLUMNS_SHOWN]

    def _at_splits(self, effects: Vector) -> tuple[AtSplit, ...]:
        known = (effect if np.isfinite(effect) else None for effect in effects.tolist())
        return tuple(map(AtSplit, self.split_labels, known))

    def _apart(self, split: int) -> Vector:
        """The coefficients of a binomial model of being above this split. NaN marks one with no finite estimate."""
        fit = as_ordinal(self.model.fit)
        family = family_named("binomial", fit.family.link_name)
        try:
            binary = fit_problem(replace(fit.problem, y=(fit.likelihood.codes > split).astype(float), family=family))
        except NoValidFit:
            return np.full(fit.problem.x.shape[1], np.nan)
        estimates = binary.spread(binary.estimates)
        if separation := find_separation(binary):
            estimates[separation.columns] = np.nan
        return estimates if separation or binary.converged else estimates * np.nan


def check_proportional_odds(checked: CheckedFit, spec: Spec) -> CheckResult[Proportionality] | Omitted:
    model, own = checked.model, as_ordinal(checked.fit)
    kept = {term: np.flatnonzero(np.isin(own.kept, columns)) for term, columns in model.design.term_columns.items()}
    if not (kept := {term: columns for term, columns in kept.items() if columns.size}):
        return Omitted("the model has no term whose effect could differ between the grades")
    if len(own.grades) < 3:
        return Omitted("two grades have only one split")
    bands = _bands(own.likelihood.codes, max(map(len, kept.values())))
    if bands[-1] < 2:
        return Omitted("too few cases lie outside the commonest grades to compare two splits")
    if bands[-1] * own.rank > MOST_COEFFICIENTS:
        return Omitted("the model has too many coefficients to give each split its own")
    pooled = replace(own.problem, y=bands[own.likelihood.codes].astype(float))
    fit = own if bands[-1] == len(own.cuts) else model.refit(pooled, own.eta)
    if fit is None or not fit.converged or model.kind.separation(fit):
        return Omitted("with the rare grades pooled, as the test needs, an estimate is infinite")
    scores = SplitScores(as_ordinal(fit), model.has_sampling_design, model.groups)
    terms = tuple(TermAcrossSplits(term, found) for term in kept if (found := scores.departure(kept[term])))
    if not terms:
        return Omitted("there are too few groups to test so many coefficients")
    ranked = sorted(terms, key=lambda each: (each.departure.p_value, -each.departure.error))
    significant = [each for each in ranked if each.departure.p_value * len(terms) < spec.alpha]
    faulty = tuple([each for each in significant if each.matters] or significant)
    lead = (faulty or ranked)[0]
    return CheckResult(
        lead.test,
        tuple(each.test for each in terms),
        min(1.0, lead.departure.p_value * len(terms)),
        lead.matters,
        Proportionality(model, tuple(np.flatnonzero(np.diff(bands)).tolist()), terms, faulty),
        terms=tuple(each.term.label for each in faulty),
    )


def _bands(codes: Indices, widest: int) -> Indices:
    fewest = max(FEWEST_IN_GRADE, FEWEST_FOR_EACH_COLUMN * widest)
    return pooled_grades(np.bincount(codes).astype(float), MOST_GRADES_TESTED, fewest)


PROPORTIONAL_ODDS: Check[Proportionality] = Check(
    name="proportional_odds",
    code="assumption.proportional_odds",
    title="Proportional odds",
    topic="proportional odds",
    priority=Priority.SHAPE,
    assumption=Assumption.PROPORTIONAL_ODDS,
    run=check_proportional_odds,
)

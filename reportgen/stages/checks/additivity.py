"""Does one predictor's association depend on another, where the model says that it does not?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from reportgen.arrays import Matrix
from reportgen.formula.marginality import term_powers
from reportgen.formula.syntax import Node
from reportgen.formula.terms import Term
from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import TERMS_TRIED, addition_matters, addition_test
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.predictors import strongest
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.added_columns import Addition, standardized
from reportgen.stats.multiplicity import bonferroni

# Limits on the work. Choosing by the coefficients does not bias the tests: they are independent of the residuals.
MOST_PREDICTORS = 12
MOST_COLUMNS = 60
# A choice: with evidence this strong a pair is named, though Tukey's test of no pair in particular be stronger.
NAMES_A_PAIR = 1e-3


@dataclass(frozen=True, eq=False)
class Interaction:
    term: Term
    addition: Addition
    p_value: float
    matters: bool

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(map(str, self.term.variables))

    @property
    def test(self) -> Test:
        test = addition_test("interaction", "Added product", self.addition, (self.term.label,))
        return replace(test, variables=self.names)


@dataclass(frozen=True)
class Additivity:
    """The pairs that were tested, strongest first. `searched` is how many of the predictors were paired."""

    pairs: tuple[Interaction, ...]
    searched: int
    predictors: int

    def significant(self, alpha: float) -> list[Interaction]:
        """The pairs that are significant by Bonferroni's rule, strongest first; only those that matter, if any does."""
        found = [pair for pair in self.pairs if pair.p_value * len(self.pairs) < alpha]
        return [pair for pair in found if pair.matters] or found


def check_additivity(checked: CheckedFit, spec: Spec) -> CheckResult[Additivity] | Omitted:
    predictors = strongest(checked.predictors, MOST_PREDICTORS)
    if len({name for predictor in predictors for name in Term((predictor.variable,)).columns}) < 2:
        return Omitted("there is no second predictor to interact with")
    coded = [
        (each.variable, each.columns()) for each in predictors if each.distinct <= MOST_COLUMNS or not each.is_factor
    ]
    found = (pair for first, second in combinations(coded, 2) if (pair := _pair(checked, *first, *second)))
    pairs = tuple(sorted(found, key=lambda pair: (pair.p_value, -pair.addition.share)))
    tukey = checked.addition(standardized(checked.model.fit.fixed_eta)[:, None] ** 2) if _wants_tukey(checked) else None
    if not pairs and not tukey:
        return Omitted("no further interaction of two predictors can be estimated")

    evidence = Additivity(pairs, len(predictors), len(checked.predictors))
    tests = tuple(pair.test for pair in pairs)
    pair = next(iter(evidence.significant(spec.alpha) or pairs), None)
    pair_p = pair.p_value * len(pairs) if pair else 1.0
    if tukey:
        tests = (replace(addition_test("tukey_nonadditivity", "Tukey", tukey), is_customary=True), *tests)
    p_value = bonferroni([pair_p] if pair else [], [tukey.p_value] if tukey else [])
    if tukey and (pair is None or pair_p > max(tukey.p_value, NAMES_A_PAIR)):
        return CheckResult(tests[0], tests, p_value, addition_matters(tukey, checked), evidence)
    assert pair
    terms = tuple(each.term.label for each in evidence.significant(spec.alpha) or (pair,))
    return CheckResult(pair.test, tests, p_value, pair.matters, evidence, terms=terms)


def _wants_tukey(checked: CheckedFit) -> bool:
    """Whether Tukey's test is made. Where there is a link, the same column tests that."""
    return Assumption.LINK not in checked.model.assumptions and all(
        len(term.variables) == 1 for term in checked.model.formula.terms
    )


def _pair(checked: CheckedFit, first: Node, left: Matrix, second: Node, right: Matrix) -> Interaction | None:
    term = Term((first, second))
    present = any(other == term or term_powers(other) == term_powers(term) for other in checked.model.formula.terms)
    width = left.shape[1] * right.shape[1]
    if present or len(term.columns) < 2 or width > MOST_COLUMNS:
        return None
    products = (left.T[:, None] * right.T).reshape(width, checked.fit.n).T
    addition = checked.addition(products)
    if addition is None:
        return None
    matters = addition_matters(addition, checked, term.columns)
    return Interaction(term, addition, checked.sturdy_p(products, addition), matters)


def _add_interaction(result: CheckResult[Additivity], situation: Situation) -> Iterator[Offer]:
    for pair in result.evidence.significant(situation.alpha)[:TERMS_TRIED]:
        mains = (Term((variable,)) for variable in pair.term.variables)
        added = tuple(term for term in (*mains, pair.term) if term not in situation.model.formula.terms)
        yield Offer(Remedy(RemedyKind.TERMS, pair.names, added=added), 2 * math.log(len(result.evidence.pairs)))


ADDITIVITY: Check[Additivity] = Check(
    name="additivity",
    code="assumption.nonadditive",
    title="Missing interactions",
    topic="missing interactions",
    fault="the missing interaction",
    priority=Priority.MEAN,
    assumption=Assumption.LINEAR_PREDICTOR,
    run=check_additivity,
    remedies=_add_interaction,
)

"""Does one predictor's association depend on another, where the model says that it does not?"""

from dataclasses import dataclass
from itertools import combinations

from reportgen.arrays import Matrix
from reportgen.formula.marginality import term_powers
from reportgen.formula.syntax import Node
from reportgen.formula.terms import Term
from reportgen.omitted import Omitted
from reportgen.stages.assumptions.check import Check, addition_matters, addition_test
from reportgen.stages.assumptions.subject import Subject, strongest
from reportgen.stats.added_columns import Addition, standardized
from reportgen.stats.multiplicity import bonferroni

# Choosing by the coefficients does not bias the tests: they are independent of the residuals.
MOST_PREDICTORS = 12
MOST_COLUMNS = 60


@dataclass(frozen=True, eq=False)
class Interaction:
    term: Term
    addition: Addition
    p_value: float

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(map(str, self.term.variables))


@dataclass(frozen=True)
class Additivity:
    """`pairs` are ranked by strength of evidence. `searched` is how many of the predictors were paired."""

    pairs: tuple[Interaction, ...]
    searched: int
    predictors: int


def check_additivity(subject: Subject) -> Check | Omitted:
    predictors = strongest(subject.predictors, MOST_PREDICTORS)
    if len({name for predictor in predictors for name in Term((predictor.variable,)).columns}) < 2:
        return Omitted("there is no second predictor to interact with")
    coded = [
        (each.variable, each.columns()) for each in predictors if each.distinct <= MOST_COLUMNS or not each.is_factor
    ]
    found = (pair for first, second in combinations(coded, 2) if (pair := _pair(subject, *first, *second)))
    pairs = tuple(sorted(found, key=lambda pair: (pair.p_value, -pair.addition.share)))
    tukey = subject.addition(standardized(subject.model.fit.eta)[:, None] ** 2) if _wants_tukey(subject) else None
    if not pairs and not tukey:
        return Omitted("no further interaction of two predictors can be estimated")

    tests = [addition_test("interaction", pair.addition, (pair.term.label,)) for pair in pairs]
    overall = [addition_test("tukey_nonadditivity", tukey)] if tukey else []
    p_value = bonferroni([pair.p_value for pair in pairs], [tukey.p_value] if tukey else [])
    by_pair = pairs and (not tukey or pairs[0].p_value * len(pairs) <= max(tukey.p_value, 1e-3))
    lead, addition = (tests[0], pairs[0].addition) if by_pair or not tukey else (overall[0], tukey)
    evidence = Additivity(pairs, len(predictors), len(subject.predictors))
    return Check(lead, (*overall, *tests), p_value, addition_matters(addition, subject.fit), evidence)


def _wants_tukey(subject: Subject) -> bool:
    """In a GLM the same column tests the link."""
    return subject.fit.family.is_linear and all(len(term.variables) == 1 for term in subject.model.formula.terms)


def _pair(subject: Subject, first: Node, left: Matrix, second: Node, right: Matrix) -> Interaction | None:
    term = Term((first, second))
    present = any(other == term or term_powers(other) == term_powers(term) for other in subject.model.formula.terms)
    width = left.shape[1] * right.shape[1]
    if present or len(term.columns) < 2 or width > MOST_COLUMNS:
        return None
    products = (left[:, :, None] * right[:, None, :]).reshape(subject.fit.n, width)
    addition = subject.addition(products)
    return Interaction(term, addition, subject.confirmed_p(products, addition)) if addition else None

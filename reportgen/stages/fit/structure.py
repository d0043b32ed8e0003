"""What a formula leaves out beneath its terms, and where centring would make it easier to read."""

from dataclasses import dataclass, replace

from reportgen.data.table import Factor
from reportgen.errors import InputError
from reportgen.formula.functions import bound_arguments, switch
from reportgen.formula.marginality import missing_lower_terms, powers, term_powers
from reportgen.formula.syntax import Binary, Call, Logical, Node, Number, Parenthesized
from reportgen.formula.terms import Formula, Term
from reportgen.model.model import Model
from reportgen.stages.fit.comparisons import nested_test
from reportgen.stages.fit.inference import RestrictionTest
from reportgen.stages.fit.predictors import round_within

# The completed model is fitted only if it adds at most this many terms: a choice, to bound the time.
MOST_ADDED = 64


@dataclass(frozen=True)
class Completion:
    """The `formula` that adds what is `missing` beneath `terms`. Its `test` has 0 df if the model spans it already."""

    terms: tuple[Term, ...]
    missing: tuple[Term, ...]
    formula: Formula
    test: RestrictionTest | None

    @property
    def changes_fit(self) -> bool:
        return self.test is None or self.test.df > 0


@dataclass(frozen=True)
class Centre:
    variable: str
    centre: float
    low: float
    high: float


@dataclass(frozen=True)
class Centring:
    centres: tuple[Centre, ...]
    formula: Formula


def marginality_gap(model: Model) -> Completion | None:
    gaps = {term: lower for term in model.formula.terms if (lower := missing_lower_terms(model.formula, term))}
    if not gaps:
        return None
    missing = tuple(dict.fromkeys(term for lower in gaps.values() for term in lower))
    formula = model.formula.with_terms(
        sorted((*model.formula.terms, *missing), key=lambda term: term_powers(term).total())
    )
    return Completion(
        tuple(gaps), missing, formula, _test_against(model, formula) if len(missing) <= MOST_ADDED else None
    )


def intercept_gap(model: Model) -> Completion | None:
    if model.formula.intercept:
        return None
    formula = replace(model.formula, intercept=True)
    return Completion((), (), formula, _test_against(model, formula))


def _test_against(model: Model, formula: Formula) -> RestrictionTest | None:
    try:
        return nested_test(model, model.with_formula(formula))
    except InputError:
        return None


def centring(model: Model) -> Centring | None:
    """Centres each variable in a power or an interaction whose range leaves out zero. No lower term may be missing."""
    formula, centres = model.formula, []
    evaluator = model.frame.evaluator()
    products = [product for product in map(term_powers, formula.terms) if product.total() > 1]
    for base in dict.fromkeys(base for product in products for base in product):
        values = evaluator.value(base)
        if isinstance(values, Factor) or values.min() <= 0 <= values.max() or values.min() == values.max():
            continue
        low, high = float(values.min()), float(values.max())
        centre = round_within(float(values.mean()), high - low)
        if centred := _centred_formula(formula, base, Binary("-" if centre > 0 else "+", base, Number(abs(centre)))):
            formula = centred
            centres.append(Centre(str(base), centre, low, high))
    return Centring(tuple(centres), formula) if centres else None


def _centred_formula(formula: Formula, base: Node, shifted: Node) -> Formula | None:
    """The formula with the base shifted. None if some use of the base is already shifted, scaled or orthogonal."""
    replacements = {}
    for variable in formula.variables:
        replacement = Call("I", (shifted,)) if variable == base else _centred(variable, base, shifted)
        if replacement is None:
            return None
        replacements[variable] = replacement
    return replace(
        formula, terms=tuple(Term(tuple(map(replacements.__getitem__, term.variables))) for term in formula.terms)
    )


def _centred(node: Node, base: Node, shifted: Node) -> Node | None:
    if node == base:
        return Parenthesized(shifted)
    if base not in powers(node):
        return node
    match node:
        case Call("I", (inner,)) if centred := _centred(inner, base, shifted):
            return Call("I", (centred,))
        case Call("poly", (inner, *rest)) if inner == base and switch(bound_arguments(node).get("raw", Logical(False))):
            return replace(node, arguments=(shifted, *rest))
        case Binary("^" | "*", left, right):
            first, second = _centred(left, base, shifted), _centred(right, base, shifted)
            return Binary(node.operator, first, second) if first and second else None
    return None

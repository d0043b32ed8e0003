"""Formula text becomes terms, by the algebra of Wilkinson and Rogers (1973) as R applies it."""

from collections.abc import Iterable, Sequence

from reportgen.errors import InputError, excerpt
from reportgen.formula.limits import MOST_DEGREE, MOST_TERMS
from reportgen.formula.parser import parse_sides
from reportgen.formula.random_terms import bar_of, grouping_variables, groupings
from reportgen.formula.syntax import (
    Binary,
    Call,
    Dot,
    Name,
    Node,
    Not,
    Number,
    Parenthesized,
    Unary,
    column_names,
    constant,
    is_call,
    walk,
)
from reportgen.formula.terms import Formula, RandomTerm, Term
from reportgen.formula.tokens import pointing_error

Product = frozenset[int]


def named_columns(text: str) -> tuple[str, ...]:
    """The columns that a formula names, known before the data are read."""
    response, summands = parse_sides(text)
    return column_names(response, *(node for _, node in summands))


def category_columns(text: str) -> tuple[str, ...]:
    """The columns that a formula uses only as factor(x) or as groups, so that only their spelling matters."""
    response, summands = parse_sides(text)
    parts = [part for node in (response, *(node for _, node in summands)) for part in walk(node)]
    uses = [part.name for part in parts if isinstance(part, Name)]
    arguments = [argument for part in parts if is_call(part, "factor", "as.factor") for argument in part.arguments]
    as_factor = [argument.name for argument in arguments if isinstance(argument, Name)] + group_columns(text)
    return tuple(name for name in dict.fromkeys(as_factor) if as_factor.count(name) == uses.count(name))


def group_columns(text: str) -> list[str]:
    """The columns that stand bare after the bar of a random term, once for each time that they do."""
    bars = filter(None, (bar_of(node) for _, node in parse_sides(text)[1]))
    variables = (variable for bar in bars for variable in grouping_variables(bar.right, nested=True))
    return [variable.name for variable in variables if isinstance(variable, Name)]


def parse_formula(text: str, dot: Sequence[str] = ()) -> Formula:
    """`dot` holds the columns that `.` may stand for; those in the response or an offset are left out of it."""
    response, summands = parse_sides(text, dot)
    offsets = [part for _, node in summands for part in walk(node) if is_call(part, "offset")]
    bars = [bar for sign, node in summands if sign == "+" and (bar := bar_of(node))]
    summands = [(sign, node) for sign, node in summands if sign == "-" or not bar_of(node)]
    taken = column_names(response, *offsets, *(bar.right for bar in bars))
    expansion = _Expansion(text, [name for name in dot if name not in taken])
    expansion.check_variable(response, allowed="cbind")
    if not column_names(response):
        raise pointing_error("The response must use a column of the data.", text, response.span)

    products: list[Product] = []
    for sign, node in summands:
        products = expansion.combine(sign, products, node)
    terms = expansion.terms(products)
    for term in terms:
        if response in term.variables:
            raise InputError(f"{excerpt(response)} is on both sides of the ~. Take it out of the predictors.")
        if len(term.variables) > 1 and any(is_call(variable, "offset") for variable in term.variables):
            raise InputError(f"An offset cannot be part of an interaction, as it is in {excerpt(term)}.")
    kept_offsets = tuple(term.variables[0] for term in terms if is_call(term.variables[0], "offset"))
    random = tuple(dict.fromkeys(term for bar in bars for term in _random_terms(bar, response, text)))
    formula = Formula(response, (), expansion.intercept, kept_offsets, random=random)
    formula = formula.with_terms(term for term in terms if term.variables[0] not in kept_offsets)
    if not formula.terms and not formula.intercept:
        raise InputError("The formula has nothing to estimate: add a predictor, or keep the intercept.")
    return formula


def _random_terms(bar: Binary, response: Node, text: str) -> list[RandomTerm]:
    expansion, groups = _Expansion(text, ()), groupings(bar.right, text)
    terms = sorted(expansion.terms(expansion.expand(bar.left)), key=lambda term: len(term.variables))
    if not terms and not expansion.intercept:
        raise expansion.error("Nothing varies in this random term. For an intercept, write 1 before the bar.", bar)
    for variable in (*expansion.variables, *grouping_variables(groups[-1])):
        expansion.check_variable(variable, allowed="")
        if variable == response:
            raise expansion.error(f"{excerpt(response)} is the response, so it cannot be in a random term.", bar)
    correlated = bar.operator == "|" or len(terms) + expansion.intercept < 2
    return [RandomTerm(group, tuple(terms), expansion.intercept, correlated) for group in groups]


class _Expansion:
    """Variables are numbered as they first appear, which is the order that R names them in within a term."""

    def __init__(self, text: str, dot: Sequence[str]) -> None:
        self.text = text
        self.dot = dot
        self.variables: dict[Node, int] = {}
        self.intercept = True
        self.adding = True

    def error(self, message: str, node: Node) -> InputError:
        return pointing_error(message, self.text, node.span)

    def terms(self, products: list[Product]) -> list[Term]:
        variables = list(self.variables)
        return [Term(tuple(variables[index] for index in sorted(product))) for product in products]

    def distinct(self, products: Iterable[Product], node: Node) -> list[Product]:
        found: dict[Product, None] = {}
        for product in products:
            found[product] = None
            if len(found) > MOST_TERMS:
                raise self.error(f"The formula expands to more than {MOST_TERMS} terms, which is the limit.", node)
        return list(found)

    def combine(self, sign: str, left: list[Product], right: Node) -> list[Product]:
        if sign == "+":
            return self.distinct([*left, *self.expand(right)], right)
        self.adding = not self.adding
        removed = set(self.expand(right))
        self.adding = not self.adding
        return [product for product in left if product not in removed]

    def expand(self, node: Node) -> list[Product]:
        match node:
            case Number(0 | 1 as value):
                self.intercept = bool(value) == self.adding
                return []
            case Parenthesized(inner):
                return self.expand(inner)
            case Unary(sign, operand):
                return self.combine(sign, [], operand)
            case Binary("+" | "-" as sign, left, right):
                return self.combine(sign, self.expand(left), right)
            case Binary("^"):
                return self.power(node)
            case Binary("|" | "||"):
                advice = "Write it as in y ~ x + (1 | g). For “or”, write I(a | b)."
                raise self.error(f"({excerpt(node)}) is a random effect, so it must stand alone. {advice}", node)
            case Not() | Binary("&") | Binary("%in%", _, Call("c")):
                raise self.error(f"Put a condition inside I(), as in I({excerpt(node.source)}).", node)
            case Binary("%%" | "%/%"):
                raise self.error(f"Put arithmetic inside I(), as in I({excerpt(node.source)}).", node)
            case Binary("*" | ":" | "/" | "%in%"):
                return self.distinct(self.cross(node), node)
            case Dot():
                if not self.dot:
                    raise self.error("There is no other column for “.” to stand for.", node)
                return self.distinct((self.variable(Name(name)) for name in self.dot), node)
            case Name() | Call() if column_names(node):
                self.check_variable(node, allowed="offset")
                return [self.variable(node)]
        raise self.error(f"{excerpt(node)} is not a term. Put arithmetic on a column inside I(), as in I(2 * x).", node)

    def variable(self, node: Node) -> Product:
        return frozenset({self.variables.setdefault(node, len(self.variables))})

    def check_variable(self, node: Node, allowed: str) -> None:
        """Refuses what has a meaning only between terms, or only as a whole response or term."""
        lists = [part.right for part in walk(node) if isinstance(part, Binary) and part.operator == "%in%"]
        listed = {id(inner) for values in lists for inner in walk(values)}
        for part in walk(node):
            if isinstance(part, Dot):
                raise self.error("“.” can stand only as a term, on the right of the ~.", part)
            if isinstance(part, Binary) and part.operator == ":" and id(part) not in listed:
                raise self.error("“:” joins terms. To multiply two columns here, write *.", part)
            if isinstance(part, Binary) and part.operator == "||":
                raise self.error("“||” belongs to a random term. Write | for “or”.", part)
            if is_call(part, "is.na"):
                raise self.error("is.na() serves in data.where. A model uses only cases with no missing value.", part)
            if is_call(part, "cbind") and not (part is node and allowed == "cbind"):
                raise self.error("cbind(successes, failures) can only be the whole response.", part)
            if is_call(part, "offset") and not (part is node and allowed == "offset"):
                raise self.error("offset() can only be a term of its own.", part)

    def cross(self, node: Binary) -> Iterable[Product]:
        left, right = self.expand(node.left), self.expand(node.right)
        if not left or not right:
            hint = f"I({excerpt(node.source)})"
            raise self.error(f"Between terms, “{node.operator}” is not arithmetic. For that, write {hint}.", node)
        if node.operator == "/":
            return [*left, *(frozenset().union(*left, product) for product in right)]
        if node.operator == "%in%":
            return (product.union(*right) for product in left)
        crossed = self.distinct((first | second for first in left for second in right), node)
        return [*left, *right, *crossed] if node.operator == "*" else crossed

    def power(self, node: Binary) -> list[Product]:
        base, order = self.expand(node.left), constant(node.right)
        if len(base) < 2 or order is None or order < 1 or not order.is_integer():
            hint = f"I({excerpt(node.source)})"
            raise self.error(f"Between terms, “^” crosses them; it does not raise to a power. Write {hint}.", node)
        if order > MOST_DEGREE:
            raise self.error(f"The highest order of interaction is {MOST_DEGREE}.", node)
        products = base
        for _ in range(int(order) - 1):
            products = self.distinct((first | second for first in base for second in products), node)
        return products

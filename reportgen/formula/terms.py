"""A model formula: its response, terms and offsets."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from reportgen.formula.syntax import Node, column_names

INTERCEPT = "(Intercept)"


@dataclass(frozen=True, eq=False)
class Term:
    """A product of variables, each a column or an expression of columns. a:b and b:a are the same term."""

    variables: tuple[Node, ...]

    @cached_property
    def _identity(self) -> frozenset[Node]:
        return frozenset(self.variables)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __str__(self) -> str:
        return self.label

    @cached_property
    def label(self) -> str:
        return ":".join(map(str, self.variables))

    @property
    def source(self) -> str:
        return ":".join(variable.source for variable in self.variables)

    @property
    def columns(self) -> tuple[str, ...]:
        return column_names(*self.variables)

    def contains(self, other: "Term") -> bool:
        """Whether this is a higher interaction of the other, as R sees it: I(x^2) does not contain x."""
        return other._identity < self._identity


@dataclass(frozen=True)
class RandomTerm:
    """Terms whose coefficients vary between groups: (x | g), or with `correlated` false, (x || g)."""

    group: Node
    terms: tuple[Term, ...] = ()
    intercept: bool = True
    correlated: bool = True

    def __str__(self) -> str:
        parts = ["1" if self.intercept else "0", *(term.source for term in self.terms)]
        return f"({' + '.join(parts)} {'|' if self.correlated else '||'} {self.group.source})"

    @property
    def variables(self) -> tuple[Node, ...]:
        return tuple(variable for term in self.terms for variable in term.variables)

    @property
    def blocks(self) -> tuple["RandomTerm", ...]:
        """Its independent parts. As in lme4, the columns of one factor stay correlated."""
        if self.correlated:
            return (self,)
        slopes = (RandomTerm(self.group, (term,), intercept=False) for term in self.terms)
        return (RandomTerm(self.group), *slopes) if self.intercept else tuple(slopes)

    def effects(self, response: Node) -> "Formula":
        """The formula whose design gives the columns that vary."""
        return Formula(response, self.terms, self.intercept)


@dataclass(frozen=True)
class Formula:
    response: Node
    terms: tuple[Term, ...]
    intercept: bool = True
    offsets: tuple[Node, ...] = ()
    intercept_name: str = field(default=INTERCEPT, compare=False)
    random: tuple[RandomTerm, ...] = ()

    def __str__(self) -> str:
        """Text that parses back to this formula, ready to paste into a spec."""
        parts = [term.source for term in self.terms] + [offset.source for offset in self.offsets]
        if not self.intercept:
            parts.insert(0, "0")
        parts = [*(parts or ["1"]), *map(str, self.random)]
        return f"{self.response.source} ~ {' + '.join(parts)}"

    @cached_property
    def variables(self) -> tuple[Node, ...]:
        return tuple(dict.fromkeys(variable for term in self.terms for variable in term.variables))

    @cached_property
    def predictor_columns(self) -> tuple[str, ...]:
        """The data columns that the terms use. Those of the offsets are not among them."""
        return column_names(*self.variables)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return column_names(self.response, *self.variables, *self.offsets, *self.random_variables)

    @property
    def measured_columns(self) -> tuple[str, ...]:
        """The columns, less those that only mark the groups of random terms."""
        slopes = (variable for term in self.random for variable in term.variables)
        return column_names(self.response, *self.variables, *self.offsets, *slopes)

    @property
    def random_blocks(self) -> tuple[RandomTerm, ...]:
        return tuple(block for term in self.random for block in term.blocks)

    @property
    def random_variables(self) -> tuple[Node, ...]:
        """The groups of the random terms, and what varies between them."""
        return tuple(node for term in self.random for node in (*term.variables, term.group))

    def with_terms(self, terms: Iterable[Term]) -> Self:
        """The formula with these terms in place of its own. Main effects come before interactions, as in R."""
        return replace(self, terms=tuple(sorted(dict.fromkeys(terms), key=lambda term: len(term.variables))))

    def with_variable(self, old: Node, new: Node) -> Self:
        """The same terms, with one variable in place of another."""
        terms = (Term(tuple(new if each == old else each for each in term.variables)) for term in self.terms)
        return replace(self, terms=tuple(terms))

    def with_random_variable(self, old: Node, new: Node) -> Self:
        """The same random terms, with one variable's slopes in place of another's."""
        random = (replace(each, terms=each.effects(old).with_variable(old, new).terms) for each in self.random)
        return replace(self, random=tuple(random))

    def with_slope(self, slope: RandomTerm) -> Self:
        """The formula with this random term, joined to that of the same groups where one term can say both."""
        for position, term in enumerate(self.random):
            is_apart = not slope.intercept and term.correlated
            if term.group == slope.group and slope.terms and not (is_apart and term.terms):
                terms = tuple(dict.fromkeys((*term.terms, *slope.terms)))
                joined = replace(term, terms=terms, correlated=term.correlated and not is_apart)
                return replace(self, random=(*self.random[:position], joined, *self.random[position + 1 :]))
        return replace(self, random=(*self.random, slope))

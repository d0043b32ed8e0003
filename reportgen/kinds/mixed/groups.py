"""A formula's random terms become arrays, or are refused with the reason."""

from itertools import combinations

import numpy as np

from reportgen.arrays import Matrix
from reportgen.data.dates import date_text
from reportgen.data.table import Factor
from reportgen.errors import InputError, excerpt
from reportgen.formula.design import build_design
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.random_terms import grouping_variables
from reportgen.formula.syntax import Node, is_call, number_text
from reportgen.formula.terms import Formula, RandomTerm
from reportgen.spec.analysis import Coding
from reportgen.stats.mixed.design import Grouping, RandomBlock, RandomDesign
from reportgen.stats.qr import least_squares

# A limit on the work: one block of 10 columns has 55, and few data sets can support so many.
MOST_PARAMETERS = 60


def random_design(formula: Formula, evaluator: Evaluator, coding: Coding) -> RandomDesign:
    groupings: dict[frozenset[Node], Grouping] = {}
    blocks: list[RandomBlock] = []
    for term in formula.random_blocks:
        key = frozenset(grouping_variables(term.group))
        if key not in groupings:
            groupings[key] = grouping_of(term.group, evaluator)
        design = build_design(term.effects(formula.response), evaluator.columns, evaluator.cases, coding)
        if sum(each.width * (each.width + 1) for each in blocks) + len(design.names) ** 2 > 2 * MOST_PARAMETERS:
            raise InputError(
                f"With {excerpt(term)} the random effects have too many variances and correlations; the limit is "
                f"{MOST_PARAMETERS}. Let fewer terms vary, or for a factor write (1 | group/factor)."
            )
        _check_block(term, groupings[key], design.matrix)
        blocks.append(RandomBlock.of(groupings[key], design.names, design.matrix))
    for first, second in combinations(blocks, 2):
        _check_distinct(first, second)
    return RandomDesign(tuple(blocks))


def grouping_of(node: Node, evaluator: Evaluator) -> Grouping:
    """The combinations that occur. An id is a factor, however it is spelt."""
    codes, labels = np.zeros(len(evaluator.cases), dtype=np.intp), [""]
    for position, variable in enumerate(grouping_variables(node)):
        factor = _as_factor(variable.arguments[0] if is_call(variable, "factor", "as.factor") else variable, evaluator)
        pairs, codes = np.unique(codes * len(factor.levels) + factor.codes, return_inverse=True)
        parts = (divmod(pair, len(factor.levels)) for pair in pairs.tolist())
        labels = [labels[outer] + ":" * bool(position) + factor.levels[inner] for outer, inner in parts]
    return Grouping(str(node), codes, tuple(labels))


def _as_factor(variable: Node, evaluator: Evaluator) -> Factor:
    if isinstance(value := evaluator.value(variable), Factor):
        return value
    distinct, codes = np.unique(evaluator.numbers(variable), return_inverse=True)
    text_of = date_text if evaluator.is_date(variable) else _id_text
    return Factor(codes, tuple(map(text_of, distinct.tolist())))


def _id_text(value: float) -> str:
    return f"{value:.0f}" if value.is_integer() else number_text(value)


def _check_block(term: RandomTerm, grouping: Grouping, z: Matrix) -> None:
    name = excerpt(grouping.name)
    if len(grouping) < 2:
        raise InputError(f"{name} has only one group among the cases used. Take {excerpt(term)} out of the formula.")
    if least_squares(z, z[:, 0]).rank < z.shape[1]:
        raise InputError(f"In {excerpt(term)}, a column is constant or repeats the others. Take it out.")


def _check_distinct(first: RandomBlock, second: RandomBlock) -> None:
    one, other = first.grouping, second.grouping
    shared = set(first.names) & set(second.names)
    if shared and len(one) == len(other) and one.is_within(other):
        cause = (
            f"{excerpt(min(shared))} varies by {excerpt(one.name)} twice"
            if one is other
            else f"{excerpt(one.name)} and {excerpt(other.name)} mark the same groups"
        )
        raise InputError(f"{cause}, so the two variances cannot be told apart. Keep one of the random terms.")

"""The functions that make or rearrange categories: cut(), relevel() and ifelse()."""

from itertools import pairwise

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.table import Factor
from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.formula.functions import bound_arguments, option, whole_number
from reportgen.formula.limits import MOST_COLUMNS
from reportgen.formula.literals import is_logical, listed_numbers
from reportgen.formula.scope import Scope
from reportgen.formula.syntax import Call, Logical, Node, Quoted, constant, is_call, unwrapped

# As R's cut: the digits of a band's name, and the share of the range by which equal bands reach past the data.
FEWEST_DIGITS, MOST_DIGITS, OVERHANG = 3, 17, 0.001


def cut(scope: Scope, call: Call) -> Factor:
    """Bands of a number. R drops a case that is in no band, and here it is refused."""
    subject = call.arguments[0]
    x = scope.numbers(subject)
    if call not in scope.learned.breaks:
        scope.learned.breaks[call] = _breaks(call, x)
    breaks = scope.learned.breaks[call]
    right, closed = option(call, "right", default=True), option(call, "include.lowest", default=False)
    codes = np.searchsorted(breaks, x, side="left" if right else "right") - 1
    if closed:
        codes[x == breaks[0]], codes[x == breaks[-1]] = 0, len(breaks) - 2
    if (strays := np.flatnonzero((codes < 0) | (codes > len(breaks) - 2))).size:
        row = strays[0]
        advice = "Add include.lowest = TRUE." if x[row] in breaks else "Widen the breaks; -Inf and Inf may end them."
        raise InputError(
            f"{excerpt(call)} has no band for {scope.noun} {scope.cases[row]}, "
            f"where {excerpt(subject)} is {x[row]:g}. {advice}"
        )
    return _with_fitted_levels(scope, call, Factor(codes, _band_names(call, breaks, right, closed)))


def _breaks(call: Call, x: Vector) -> Vector:
    breaks = np.sort(listed_numbers(call, "breaks", MOST_COLUMNS))
    if len(breaks) == 1:
        breaks = np.linspace(x.min(), x.max(), whole_number(call, "breaks", 2, MOST_COLUMNS, default=2) + 1)
        breaks[[0, -1]] += np.array([-1, 1]) * OVERHANG * np.ptp(x)
    if len(np.unique(breaks)) < len(breaks):
        raise InputError(f"The breaks of {excerpt(call)} must all differ.")
    return breaks


def _band_names(call: Call, breaks: Vector, right: bool, closed: bool) -> tuple[str, ...]:
    if (labels := bound_arguments(call).get("labels")) is not None:
        given = labels.arguments if is_call(labels, "c") else ()
        names = tuple(label.value if isinstance(label, Quoted) else str(label) for label in given)
        if not len(set(names)) == len(names) == len(breaks) - 1:
            raise InputError(f"{excerpt(call)} has {len(breaks) - 1} bands, so labels must list as many names.")
        return names
    for digits in range(whole_number(call, "dig.lab", 1, MOST_DIGITS, default=FEWEST_DIGITS), MOST_DIGITS + 1):
        ends = [f"{end + 0.0:.{digits}g}".replace("-inf", "-Inf").replace("inf", " Inf") for end in breaks]
        if len(set(ends)) == len(ends):
            break
    bands = [f"({low},{high}]" if right else f"[{low},{high})" for low, high in pairwise(ends)]
    if closed:
        outer = 0 if right else -1
        bands[outer] = f"[{bands[outer][1:-1]}]"
    return tuple(bands)


def relevel(scope: Scope, call: Call) -> Factor:
    """Makes `ref` the first level. As in R, text is a level's name and a number is its position."""
    subject, reference = call.arguments[0], unwrapped(bound_arguments(call)["ref"])
    factor = scope.value(subject)
    if not isinstance(factor, Factor):
        raise InputError(f"{excerpt(subject)} holds numbers. Write relevel(factor({excerpt(subject.source)}), …).")
    if isinstance(reference, Quoted):
        if reference.value not in factor.levels:
            advice = suggestion(reference.value, factor.levels, "levels")
            raise InputError(f"{excerpt(subject)} has no level {excerpt(reference)} among the cases used. {advice}")
        first = reference.value
    elif (position := constant(reference)) in range(1, len(factor.levels) + 1):
        first = factor.levels[int(position or 1) - 1]
    else:
        raise InputError(f"In {excerpt(call)}, ref must be a level in quotes: one of {listed(factor.levels)}.")
    return _recoded(factor, tuple(dict.fromkeys((first, *factor.levels))))


def ifelse(scope: Scope, call: Call) -> Vector | Factor:
    """`yes` where the test holds and `no` where it fails. A side need have a value only where it is chosen."""
    arguments = bound_arguments(call)
    test, lenient = scope.truth(arguments["test"]), scope.keeping_missing()
    nodes = [unwrapped(arguments[side]) for side in ("yes", "no")]
    sides = [_side(lenient, node) for node in nodes]
    factors = [side for side in sides if isinstance(side, Factor)]
    if len(factors) < 2:
        if not all(map(is_logical, factors)):
            raise InputError(f"{excerpt(call)} gives text in some cases and a number in others. Make both the same.")
        return np.where(np.isnan(test), np.nan, np.where(test == 1, *map(lenient.numbers, nodes)))
    levels = tuple(
        sorted(
            {level for factor in factors for level in factor.levels},
            key=lambda name: (name.casefold(), name.swapcase()),
        )
    )
    yes, no = (_recoded(factor, levels).codes for factor in factors)
    chosen = Factor(np.where(np.isnan(test), -1, np.where(test == 1, yes, no)), levels)
    return chosen if scope.keeps_missing else _with_fitted_levels(scope, call, chosen)


def _side(scope: Scope, node: Node) -> Vector | Factor:
    if isinstance(node, Quoted | Logical):
        return Factor(np.zeros(len(scope.cases), np.intp), (node.value if isinstance(node, Quoted) else str(node),))
    return scope.value(node)


def _recoded(factor: Factor, levels: tuple[str, ...]) -> Factor:
    """The same cases under these levels. A case whose level is not among them becomes missing."""
    positions = {level: position for position, level in enumerate(levels)}
    return Factor(np.array([*(positions.get(level, -1) for level in factor.levels), -1])[factor.codes], levels)


def _with_fitted_levels(scope: Scope, call: Call, factor: Factor) -> Factor:
    """Keeps the levels that the fitted cases have, as R's lm does. A new case cannot bring another."""
    levels = scope.learned.levels.setdefault(call, factor.without_unused_levels().levels)
    kept = _recoded(factor, levels)
    if (strangers := np.flatnonzero(kept.missing)).size:
        row = strangers[0]
        raise InputError(
            f"No case used has the level {factor.levels[factor.codes[row]]} of {excerpt(call)} "
            f"({scope.noun} {scope.cases[row]}). Its levels are {listed(levels)}."
        )
    return kept

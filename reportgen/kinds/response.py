"""The response as a fit needs it, and the refusals that every kind of model shares."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.data.table import Factor
from reportgen.errors import InputError, excerpt, listed
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Node, is_call
from reportgen.spec.analysis import WeightsMeaning

# Far above the rounding of a count that was stored as a float, and far below any fraction that is meant.
WHOLE_TOLERANCE = 1e-6
ORDERED_OR_NUMERIC = (
    "If they are ordered grades, add family: ordinal under model. If not, choose a numeric response, or compare one "
    "category with the rest under family: binomial, since reportgen does not fit multinomial models."
)

GradesOrder = Literal["numbers", "declared", "words", "file"]


@dataclass(frozen=True)
class Grades:
    """The labels of an ordinal response's distinct values, lowest first, and what gave that order."""

    labels: tuple[str, ...]
    order: GradesOrder


@dataclass(frozen=True, eq=False)
class Response:
    """The response's values and prior weights.

    For a binomial, `values` is the share of trials that gave `event`; `other` names the other outcome.
    """

    values: Vector
    weights: Vector
    event: str | None = None
    other: str | None = None
    trials: Vector | None = None  # Only where they differ from the weights.
    weights_are: WeightsMeaning | None = None
    grades: Grades | None = None

    @property
    def is_binary(self) -> bool:
        return self.event is not None and bool(((self.values == 0) | (self.values == 1)).all())

    def grade_of(self, value: float) -> str:
        """The label of one of an ordinal response's values."""
        assert self.grades
        return self.grades.labels[int(np.searchsorted(np.unique(self.values), value))]

    @property
    def is_tabulated(self) -> bool:
        """Whether a row of the data stands for several cases, and so cannot be judged as one."""
        if self.weights_are in ("frequency", "sampling"):
            return self.weights_are == "frequency"
        return self.is_binary and bool((self.weights != 1).any())


def numeric_response(node: Node, evaluator: Evaluator) -> Vector:
    """One number for each case. Categories, and successes out of trials, are refused."""
    if is_call(node, "cbind"):
        raise InputError("cbind(successes, failures) is a binomial response. Add family: binomial under model.")
    value = evaluator.value(node)
    if isinstance(value, Factor):
        advice = "Add family: binomial under model." if len(value.levels) == 2 else ORDERED_OR_NUMERIC
        raise InputError(f"The response {excerpt(node)} holds categories ({listed(value.levels)}). {advice}")
    return evaluator.numbers(node)


def one_outcome(node: Node, label: str | None) -> InputError:
    return InputError(f"{excerpt(node)} is {excerpt(label)} in every case used. A binomial model needs both outcomes.")


def is_fractional(values: Vector) -> Mask:
    return np.asarray(np.abs(values - np.round(values)) > WHOLE_TOLERANCE)


def refuse_cases(
    bad: Mask,
    values: Vector,
    node: Node,
    evaluator: Evaluator,
    rule: str,
    advice: str = "Correct the value, or list the case under data.exclude.",
) -> None:
    if (rows := np.flatnonzero(bad)).size:
        others = f" (and {len(rows) - 1:,} more break the rule)" if len(rows) > 1 else ""
        place = f"case {evaluator.cases[rows[0]]}"
        raise InputError(f"{rule}, but {excerpt(node)} is {values[rows[0]]:g} for {place}{others}. {advice}")

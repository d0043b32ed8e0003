"""Link functions: the scale on which a model is linear."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from reportgen.arrays import Vector

EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Link:
    """A link function and its inverse.

    `slope` is dμ/dη and `bend` is d log|slope|/dη, given η and μ. Means are held just inside their range, as in R.
    """

    name: str
    apply: Callable[[Vector], Vector]
    inverse: Callable[[Vector], Vector]
    slope: Callable[[Vector, Vector], Vector]
    bend: Callable[[Vector, Vector], Vector | float]
    needs_positive: bool = False


def _probability(values: Vector) -> Vector:
    return np.clip(values, EPSILON, 1 - EPSILON)


def _exp(eta: Vector) -> Vector:
    return np.maximum(np.exp(np.minimum(eta, 300)), EPSILON)


LINKS = {
    link.name: link
    for link in (
        Link("identity", lambda mu: mu, lambda eta: eta, lambda eta, mu: np.ones_like(eta), lambda eta, mu: 0),
        Link("log", np.log, _exp, lambda eta, mu: mu, lambda eta, mu: 1),
        Link(
            "logit",
            special.logit,
            lambda eta: _probability(1 / (1 + _exp(-eta))),
            lambda eta, mu: mu * (1 - mu),
            lambda eta, mu: 1 - 2 * mu,
        ),
        Link(
            "probit",
            special.ndtri,
            lambda eta: _probability(special.ndtr(eta)),
            lambda eta, mu: np.maximum(np.exp(-(eta**2) / 2) / np.sqrt(2 * np.pi), EPSILON),
            lambda eta, mu: -eta,
        ),
        Link(
            "cloglog",
            lambda mu: np.log(-np.log1p(-mu)),
            lambda eta: _probability(-np.expm1(-_exp(eta))),
            lambda eta, mu: _exp(eta - _exp(eta)),
            lambda eta, mu: 1 - _exp(eta),
        ),
        Link("inverse", lambda mu: 1 / mu, lambda eta: 1 / eta, lambda eta, mu: -(mu**2), lambda eta, mu: -2 * mu),
        Link("sqrt", np.sqrt, np.square, lambda eta, mu: 2 * eta, lambda eta, mu: 1 / eta, needs_positive=True),
    )
}

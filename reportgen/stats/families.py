"""Response distributions. A family is one of them with a link."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from typing import Literal, NoReturn

import numpy as np
from scipy import special

from reportgen.arrays import Vector
from reportgen.stats import count_density
from reportgen.stats.links import LINKS, Link

ZeroModel = Literal["hurdle", "inflated"]


class Support(StrEnum):
    REAL = "real"
    PROPORTION = "proportion"
    COUNT = "count"
    POSITIVE = "positive"
    GRADE = "grade"


@dataclass(frozen=True)
class Distribution:
    """How a response varies about its mean. A binomial one is a proportion, and its weight is the number of trials.

    `log_likelihood` takes y, μ, the weights and the deviance. `cdf` takes y, μ, the weights and the dispersion.
    `variance_curvature` is the coefficient of μ² in the variance function.
    """

    support: Support
    mean_range: tuple[float, float]
    links: tuple[str, ...]
    variance: Callable[[Vector], Vector]
    unit_deviance: Callable[[Vector, Vector], Vector]
    start: Callable[[Vector, Vector], Vector]
    log_likelihood: Callable[[Vector, Vector, Vector, float], float]
    cdf: Callable[[Vector, Vector, Vector, float], Vector]
    variance_curvature: float = 0.0

    def saturated_log_likelihood(self, y: Vector, weights: Vector) -> float:
        """The log-likelihood of counts that are their own means. Zero for a grade, and for a measurement."""
        return self.log_likelihood(y, y, weights, 0.0) if self.support in (Support.PROPORTION, Support.COUNT) else 0.0

    @property
    def is_discrete(self) -> bool:
        return self.support in (Support.PROPORTION, Support.COUNT, Support.GRADE)


def _gaussian_log_likelihood(y: Vector, mu: Vector, weights: Vector, deviance: float) -> float:
    n = len(y)
    with np.errstate(divide="ignore"):
        return float(np.log(weights).sum() - n * (np.log(2 * np.pi * deviance / n) + 1)) / 2


def _binomial_deviance(y: Vector, mu: Vector) -> Vector:
    if ((y == 0) | (y == 1)).all():
        return -2 * np.log(np.abs(1 - y - mu))
    return np.asarray(2 * (special.xlogy(y, y / mu) + special.xlogy(1 - y, (1 - y) / (1 - mu))))


def binomial_log_probability(y: Vector, mu: Vector, trials: Vector) -> Vector:
    """For each case, the log of the chance of this share of successes."""
    trials, successes = np.round(trials), np.round(trials * y)
    ways = special.gammaln(trials + 1) - special.gammaln(successes + 1) - special.gammaln(trials - successes + 1)
    return np.asarray(ways + special.xlogy(successes, mu) + special.xlog1py(trials - successes, -mu))


def _binomial_cdf(y: Vector, mu: Vector, trials: Vector, dispersion: float) -> Vector:
    whole = np.maximum(np.round(trials), 1)
    return np.asarray(special.bdtr(np.round(whole * y), whole.astype(int), mu))


def _gamma_log_likelihood(y: Vector, mu: Vector, weights: Vector, deviance: float) -> float:
    shape = weights.sum() / max(deviance, np.finfo(float).tiny)
    return float(weights @ (shape * (np.log(shape * y / mu) - y / mu) - np.log(y) - special.gammaln(shape)))


GAUSSIAN = Distribution(
    Support.REAL,
    (-np.inf, np.inf),
    ("identity", "log", "inverse"),
    variance=np.ones_like,
    unit_deviance=lambda y, mu: (y - mu) ** 2,
    start=lambda y, weights: y,
    log_likelihood=_gaussian_log_likelihood,
    cdf=lambda y, mu, weights, dispersion: special.ndtr((y - mu) * np.sqrt(weights / dispersion)),
)
BINOMIAL = Distribution(
    Support.PROPORTION,
    (0, 1),
    ("logit", "probit", "cloglog", "log"),
    variance=lambda mu: mu * (1 - mu),
    unit_deviance=_binomial_deviance,
    start=lambda y, trials: (trials * y + 0.5) / (trials + 1),
    log_likelihood=lambda y, mu, trials, deviance: float(binomial_log_probability(y, mu, trials).sum()),
    cdf=_binomial_cdf,
    variance_curvature=-1,
)
POISSON = Distribution(
    Support.COUNT,
    (0, np.inf),
    ("log", "sqrt", "identity"),
    variance=lambda mu: mu,
    unit_deviance=lambda y, mu: 2 * (special.xlogy(y, y / mu) - (y - mu)),
    start=lambda y, weights: y + 0.1,
    log_likelihood=lambda y, mu, weights, deviance: float(
        weights @ (special.xlogy(y, mu) - mu - special.gammaln(y + 1))
    ),
    cdf=lambda y, mu, weights, dispersion: special.pdtr(y, mu),
)
GAMMA = Distribution(
    Support.POSITIVE,
    (0, np.inf),
    ("inverse", "log", "identity"),
    variance=np.square,
    unit_deviance=lambda y, mu: 2 * ((y - mu) / mu - np.log(y / mu)),
    start=lambda y, weights: y,
    log_likelihood=_gamma_log_likelihood,
    cdf=lambda y, mu, weights, dispersion: special.gammainc(weights / dispersion, y * weights / (dispersion * mu)),
    variance_curvature=1,
)


def _needs_thresholds(*_: object) -> NoReturn:
    raise TypeError("No mean fixes the distribution of a grade. Ask the fit, which has the thresholds.")


ORDINAL = "ordinal"
# The link and the range are those of the chance of a grade above some split.
GRADES = Distribution(
    Support.GRADE,
    (0, 1),
    ("logit", "probit"),
    variance=_needs_thresholds,
    unit_deviance=_needs_thresholds,
    start=_needs_thresholds,
    log_likelihood=_needs_thresholds,
    cdf=_needs_thresholds,
)
DISTRIBUTIONS = {"gaussian": GAUSSIAN, "binomial": BINOMIAL, "poisson": POISSON, "gamma": GAMMA, ORDINAL: GRADES}
NEGATIVE_BINOMIAL = "negative_binomial"


@lru_cache(maxsize=64)
def negative_binomial(theta: float) -> Distribution:
    """Counts of variance μ + μ²/θ. With θ infinite they are Poisson."""
    return replace(
        POISSON,
        variance=lambda mu: mu + mu**2 / theta,
        unit_deviance=lambda y, mu: count_density.unit_deviance(y, mu, theta),
        log_likelihood=lambda y, mu, weights, deviance: float(weights @ count_density.log_probability(y, mu, theta)),
        cdf=lambda y, mu, weights, dispersion: count_density.cumulative_probability(y, mu, theta),
        variance_curvature=1 / theta,
    )


@dataclass(frozen=True)
class Family:
    """A distribution and a link, by name so that it pickles. The first of a distribution's links is its default.

    A negative binomial's `theta` is the estimate of the fit that holds this family. With `zeros`, the
    distribution and the link are those of the count part.
    """

    name: str
    link_name: str
    theta: float = math.inf
    zeros: ZeroModel | None = None

    @property
    def distribution(self) -> Distribution:
        return negative_binomial(self.theta) if self.has_theta else DISTRIBUTIONS[self.name.removeprefix("quasi")]

    @property
    def has_theta(self) -> bool:
        return self.name == NEGATIVE_BINOMIAL

    @property
    def is_ordinal(self) -> bool:
        return self.name == ORDINAL

    @property
    def has_own_spread(self) -> bool:
        """Whether its counts have a fitted spread that is no multiple of a Poisson's, and so have no quasi form."""
        return self.has_theta or self.zeros is not None

    @property
    def parts(self) -> int:
        """How many coefficients each column of the design has."""
        return 1 if self.zeros is None else 2

    @property
    def link(self) -> Link:
        return LINKS[self.link_name]

    @property
    def title(self) -> str:
        """The family's name within a sentence."""
        name = {"hurdle": "hurdle ", "inflated": "zero-inflated ", None: ""}[self.zeros] + self.name.replace("_", " ")
        return name.replace("quasi", "quasi-").replace("poisson", "Poisson").replace("gaussian", "Gaussian")

    @property
    def support(self) -> Support:
        return self.distribution.support

    @property
    def is_linear(self) -> bool:
        return self.distribution is GAUSSIAN and self.link_name == "identity"

    @property
    def has_likelihood(self) -> bool:
        return not self.name.startswith("quasi")

    @property
    def estimates_dispersion(self) -> bool:
        return not (self.has_likelihood and self.distribution.is_discrete)

    @property
    def parent(self) -> "Family":
        """The family with a likelihood that a quasi family comes from."""
        return replace(self, name=self.name.removeprefix("quasi"))

    @property
    def base(self) -> "Family":
        """The family of the count part alone."""
        return replace(self, zeros=None)

    @property
    def quasi(self) -> "Family":
        """The same means, with the dispersion estimated, unless the spread is estimated already."""
        has_none = self.estimates_dispersion or self.has_own_spread or self.is_ordinal
        return self if has_none else Family(f"quasi{self.name}", self.link_name)


def family_named(name: str, link: str | None = None, zeros: ZeroModel | None = None) -> Family:
    return Family(name, link or Family(name, "").distribution.links[0], zeros=zeros)


LINEAR = family_named("gaussian")
